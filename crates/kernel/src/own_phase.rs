//! Each series' phase fitted by itself: what the other experiments predict for it, and whether it conflicts.

use std::f64::consts::FRAC_PI_3;

use cophase_core::model::Angle;
use cophase_core::score::SeriesScore;

use crate::{Isa, RhythmBlock, V};

/// A series clearly cycles above this squared z-score, which white noise passes about once in 20,000.
const CLEAR: f64 = 20.0;

/// Two phases are incompatible when they lie further apart than a sixth of a cycle by this many standard errors.
/// Real experiments differ a little in every gene, so mere significance would flag most strong ones.
const MARGIN: f64 = 2.0;

/// A series' likelihood of its rhythm, as if it were equally precise at every phase.
#[derive(Clone, Copy)]
pub struct Arrow {
    signal: [f64; 2],
    precision: f64,
}

impl Arrow {
    /// One lane of a [rounded](RhythmBlock::rounded) block.
    pub fn new<I: Isa>(rounded: &([V<I>; 2], V<I>), lane: usize) -> Self {
        let signal = rounded.0.each_ref().map(|part| f64::from(part.lane(lane)));
        Self { signal, precision: f64::from(rounded.1.lane(lane)).max(1e-30) }
    }

    /// An estimated arrow with this squared z-score, in an experiment with this gain.
    pub fn of_estimate(arrow: [f64; 2], squared_z: f64, gain: f64) -> Self {
        let precision = (squared_z / (arrow[0].powi(2) + arrow[1].powi(2))).max(1e-30);
        Self { signal: arrow.map(|part| part * precision * gain), precision: precision * gain * gain }
    }

    fn phase(self) -> Angle {
        Angle::of(self.signal[0], self.signal[1])
    }

    fn squared_z(self) -> f64 {
        (self.signal[0].powi(2) + self.signal[1].powi(2)) / self.precision
    }

    fn plus(self, other: Self) -> Self {
        Self {
            signal: [0, 1].map(|part| self.signal[part] + other.signal[part]),
            precision: self.precision + other.precision,
        }
    }
}

/// Adds `weight` times a block to a running mean.
#[inline(always)]
pub fn add_block<I: Isa>(mean: &mut RhythmBlock<I>, block: &RhythmBlock<I>, weight: f32) {
    for (sum, &part) in
        mean.signal.iter_mut().zip(&block.signal).chain(mean.precision.iter_mut().zip(&block.precision))
    {
        sum.add_product(part, weight);
    }
}

/// Fills in each series' own and left-out phases. Returns whether two of them conflict.
pub fn compare(arrows: &[Arrow], scores: &mut [SeriesScore]) -> bool {
    for (index, score) in scores.iter_mut().enumerate() {
        let others = arrows[..index].iter().chain(&arrows[index + 1..]).copied().reduce(Arrow::plus);
        score.own_phase = arrows[index].phase();
        score.left_out_phase = others.map_or(Angle::default(), Arrow::phase);
        score.left_out_strength = others.map_or(f32::NAN, |others| others.squared_z() as f32);
    }
    let clear: Vec<(Angle, f64)> = arrows
        .iter()
        .map(|arrow| (arrow.phase(), arrow.squared_z()))
        .filter(|&(_, squared_z)| squared_z > CLEAR)
        .collect();
    let conflict = |a: &(Angle, f64), b: &(Angle, f64)| {
        (a.0 - b.0).radians().abs() > FRAC_PI_3 + MARGIN * (1.0 / a.1 + 1.0 / b.1).sqrt()
    };
    clear.iter().enumerate().any(|(index, a)| clear[..index].iter().any(|b| conflict(a, b)))
}
