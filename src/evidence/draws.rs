//! The draws of a block's gene-level statistics, and their summaries.

use super::Interval;
use crate::kernel::{Direction, Isa, V, vectorised};
use crate::sampler::block::{Genes, Observed};

/// One entry for each sweep.
pub struct Draws<I: Isa> {
    pub snr: Vec<V<I>>,
    /// The mean of `A` over the gene's experiments, in log2.
    pub amplitude: Vec<V<I>>,
    pub size_position: Vec<V<I>>,
    phase: Vec<Direction<I>>,
}

impl<I: Isa> Draws<I> {
    pub fn with_capacity(sweeps: usize) -> Self {
        let room = || Vec::with_capacity(sweeps);
        Self { snr: room(), amplitude: room(), size_position: room(), phase: Vec::with_capacity(sweeps) }
    }

    /// `amplitude_units` turn each experiment's amplitudes into log2.
    #[inline(never)]
    pub fn record(&mut self, genes: &Genes<I>, data: &[Observed<I>], amplitude_units: &[f32]) {
        vectorised!(genes.size_position.isa, {
            let mut snr = V::zero(genes.size_position.isa);
            for series in &genes.series {
                snr += series.rhythm_squares / series.variance;
            }
            self.snr.push(snr);
            self.amplitude.push(mean_amplitude(genes, data, amplitude_units));
            self.size_position.push(genes.size_position);
            self.phase.push(genes.phase);
        });
    }

    /// The circular mean of the phase, and each draw's angle from it.
    #[inline(never)]
    pub fn centred_phases(&self) -> (Direction<I>, Vec<V<I>>) {
        let isa = self.snr[0].isa;
        vectorised!(isa, {
            let (mut cos, mut sin) = (V::zero(isa), V::zero(isa));
            for phase in &self.phase {
                (cos, sin) = (cos + phase.cos, sin + phase.sin);
            }
            let (mean, mut offsets) = (Direction::of_point(cos, sin).0, Vec::with_capacity(self.phase.len()));
            for phase in &self.phase {
                offsets.push(phase.minus(mean).radians());
            }
            (mean, offsets)
        })
    }
}

/// The mean of `A` over the experiments that cover each gene, in log2.
#[inline(always)]
pub fn mean_amplitude<I: Isa>(genes: &Genes<I>, data: &[Observed<I>], amplitude_units: &[f32]) -> V<I> {
    let [mut sum, mut count] = [V::zero(genes.size_position.isa); 2];
    for ((series, observed), &unit) in genes.series.iter().zip(data).zip(amplitude_units) {
        let covered = observed.count.min(1.0);
        sum.add_product(series.amplitude * unit, covered);
        count += covered;
    }
    sum / count.max(1.0)
}

/// One lane of each draw.
pub fn lane_of<I: Isa>(draws: &[V<I>], lane: usize) -> Vec<f32> {
    draws.iter().map(|draw| draw.lane(lane)).collect()
}

pub fn mean(values: &[f32]) -> f32 {
    (values.iter().map(|&value| f64::from(value)).sum::<f64>() / values.len() as f64) as f32
}

impl Interval {
    /// The ends are the median-unbiased sample quantiles, which stay honest with few draws.
    pub fn of(mut values: Vec<f32>) -> Self {
        let (mean, count) = (mean(&values), values.len());
        let mut quantile = |share: f32| {
            let place = ((count as f32 + 1.0 / 3.0) * share - 2.0 / 3.0).clamp(0.0, (count - 1) as f32);
            let (_, &mut below, rest) = values.select_nth_unstable_by(place as usize, f32::total_cmp);
            let above = rest.iter().copied().reduce(f32::min).unwrap_or(below);
            below + (above - below) * place.fract()
        };
        Self { mean, low: quantile(0.025), high: quantile(0.975) }
    }

    pub fn length(&self) -> f32 {
        self.high - self.low
    }
}
