//! Amplitudes and curves that agree with their gene's class.
//!
//! A condition alone shrinks a faint rhythm towards its many genes with none, and gives a flat gene its prior's least
//! size. The comparison knows more. Where the two disagree, the weaker amplitude is estimated again: from the
//! condition's own arrow, with a flat prior over the shares of the stronger amplitude that the class allows.

use std::f64::consts::TAU;

use cophase_core::score::{GeneScore, Interval};
use rayon::prelude::*;

use super::comparison::Condition;
use super::covariance::Complex;
use super::estimates::Estimates;
use super::pair::{Class, LOST_SHARE, SAME_SHARE};
use super::rhythm::Rhythm;
use super::views::{ADJUSTED, PLAIN};

const LENGTHS: usize = 40;
const ANGLES: usize = 32;

/// The posterior of an arrow's length between two limits, whatever its angle.
fn length_within(rhythm: Rhythm, [low, high]: [f64; 2]) -> Interval {
    let lengths: [f64; LENGTHS] =
        std::array::from_fn(|at| low + (high - low) * (at as f64 + 0.5) / LENGTHS as f64);
    let directions: [Complex; ANGLES] =
        std::array::from_fn(|step| Complex::cis(rhythm.arrow.arg() + TAU * step as f64 / ANGLES as f64));
    let log_density = |length: f64, step: usize| {
        let truth = length * directions[step];
        let distance = Rhythm { arrow: rhythm.arrow - truth, ..rhythm }.distance();
        -(0.5 * rhythm.df + 1.0) * (distance / rhythm.df).ln_1p()
    };
    let logs = lengths.map(|length| std::array::from_fn::<_, ANGLES, _>(|step| log_density(length, step)));
    let highest = logs.iter().flatten().copied().fold(f64::MIN, f64::max);
    let weights = logs.map(|logs| logs.iter().map(|log| (log - highest).exp()).sum::<f64>());
    let total: f64 = weights.iter().sum();
    let quantile = |share: f64| {
        let mut below = 0.0;
        let is_past = |weight: &f64| {
            below += weight;
            below >= share * total
        };
        lengths[weights.iter().position(is_past).unwrap_or(LENGTHS - 1)] as f32
    };
    let mean =
        (lengths.iter().zip(weights).map(|(length, weight)| length * weight).sum::<f64>() / total) as f32;
    Interval { mean, low: quantile(0.025).min(mean), high: quantile(0.975).max(mean) }
}

/// A new amplitude for one gene in one condition.
#[derive(Clone, Copy, Debug)]
pub struct Amendment {
    pub condition: usize,
    /// Among the condition's own genes.
    pub gene: usize,
    amplitude: Interval,
}

impl Amendment {
    pub fn apply(&self, score: &mut GeneScore) {
        let factor = self.amplitude.mean / score.amplitude.mean.max(f32::MIN_POSITIVE);
        for series in &mut score.series {
            series.amplitude *= factor;
            series.overtones = series.overtones.scaled(factor.min(1.0));
            // A curve is flattened by doubt of whether there is a peak, which the class has settled.
            series.curve_amplitude =
                if factor > 1.0 { series.amplitude } else { series.curve_amplitude * factor };
        }
        score.amplitude = self.amplitude;
    }
}

/// If one side of a pair must change: which, and the limits of its amplitude.
fn conflict(class: Class, amplitudes: [f64; 2]) -> Option<(usize, [f64; 2])> {
    let fainter = usize::from(amplitudes[1] < amplitudes[0]);
    let (side, shares) = match class {
        Class::Loss => (1, [0.0, LOST_SHARE]),
        Class::Gain => (0, [0.0, LOST_SHARE]),
        Class::Change => (fainter, [LOST_SHARE, 1.0]),
        Class::Same => (fainter, [1.0 - SAME_SHARE, 1.0]),
        Class::None | Class::Unclear => return None,
    };
    let [low, high] = shares.map(|share| share * amplitudes[1 - side]);
    (amplitudes[side] < low || amplitudes[side] > high).then_some((side, [low, high]))
}

/// The reference is settled first, as every pair holds it. Returns what was applied, in order.
pub fn reconcile(conditions: &mut [Condition], estimates: &Estimates) -> Vec<Amendment> {
    let mut applied = Vec::new();
    for turn in [0, 1] {
        for other in 1..conditions.len() {
            let pair = [0, other];
            let settled = |gene: usize| {
                let amplitudes = pair.map(|at| conditions[at].amplitude(gene));
                let (_, limits) =
                    conflict(conditions[other].class(gene), amplitudes).filter(|it| it.0 == turn)?;
                let (views, index) =
                    (estimates.own(pair[turn], gene)?.views, conditions[pair[turn]].place(gene)?);
                let view =
                    if views[PLAIN].distance() > views[ADJUSTED].distance() { PLAIN } else { ADJUSTED };
                Some(Amendment {
                    condition: pair[turn],
                    gene: index,
                    amplitude: length_within(views[view], limits),
                })
            };
            let genes = (0..conditions[0].places.len()).into_par_iter();
            for amendment in genes.filter_map(settled).collect::<Vec<_>>() {
                amendment.apply(&mut conditions[pair[turn]].analysis.scores[amendment.gene]);
                applied.push(amendment);
            }
        }
    }
    let (reference, others) = conditions.split_at_mut(1);
    others.iter_mut().for_each(|other| follow_amplitudes(&reference[0], other));
    applied
}

/// Two pairs can ask opposite things of the reference's amplitude. The class that is left at odds with it gives way.
fn follow_amplitudes(reference: &Condition, other: &mut Condition) {
    for gene in 0..other.places.len() {
        let amplitudes = [reference, &*other].map(|condition| condition.amplitude(gene));
        let Some(difference) = &mut other.differences[gene] else { continue };
        if conflict(difference.class, amplitudes).is_some() {
            let mut kinds = Class::DIFFERENT.into_iter().filter(|_| difference.class != Class::Same);
            difference.class = kinds
                .find(|&kind| {
                    conflict(kind, amplitudes).is_none() && kind.allows(difference.amplitude_change.mean)
                })
                .unwrap_or(Class::Unclear);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::covariance::Covariance;
    use super::*;

    #[test]
    fn a_length_follows_its_arrow_where_that_is_sharp_and_its_limits_where_not() {
        let arrow = |variance| Rhythm {
            arrow: Complex::new(0.3, 0.4),
            covariance: Covariance::new(variance, 0.0, variance),
            df: 1e4,
        };
        let sharp = length_within(arrow(0.0004), [0.3, 0.7]);
        assert!((sharp.mean - 0.5).abs() < 0.002 && (sharp.high - 0.5 - 1.96 * 0.02).abs() < 0.01);
        assert!((length_within(arrow(1e4), [0.3, 0.9]).mean - 0.6).abs() < 1e-3);
    }
}
