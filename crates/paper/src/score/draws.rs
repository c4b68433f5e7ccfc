//! The draws of a block's gene-level statistics, and their summaries.

use cophase_core::quantile::neighbours;
use cophase_core::score::Interval;
use cophase_kernel::{Direction, Isa, V, vectorised};

use crate::sampler::{Genes, Observed};

/// One entry for each sweep.
pub struct Draws<I: Isa> {
    pub snr: Vec<V<I>>,
    /// The mean of `A` over the gene's experiments, in log2.
    pub amplitude: Vec<V<I>>,

    phase: Vec<Direction<I>>,
}

impl<I: Isa> Draws<I> {
    pub fn with_capacity(sweeps: usize) -> Self {
        let room = || Vec::with_capacity(sweeps);
        Self { snr: room(), amplitude: room(), phase: Vec::with_capacity(sweeps) }
    }

    #[inline(never)]
    pub fn record(&mut self, genes: &Genes<I>, data: &[Observed<I>]) {
        vectorised!(genes.isa(), {
            self.snr.push(snr(genes));
            self.amplitude.push(mean_amplitude(genes, data));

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

/// The signal-to-noise ratio of one draw (section 2.5.4):
///
/// `SNR = Σₑ Σₜ {Aₑ·cos(μₑ·Tₑₜ + ψₑ + φ)·exp(−λₑ·Tₑₜ)}² / σₑ²`
///
/// The inner sum, over a series' observed times, is its `rhythm_squares`.
#[inline(always)]
fn snr<I: Isa>(genes: &Genes<I>) -> V<I> {
    let mut snr = V::zero(genes.isa());
    for series in &genes.series {
        snr += series.rhythm_squares / series.variance;
    }
    snr
}

/// The length of the central 95% posterior interval of the phase `φ + ψ₁` (section 2.5.4):
///
/// `LPI = q₀.₉₇₅ − q₀.₀₂₅`, of the draws' `offsets` from their circular mean.
pub fn lpi(offsets: Vec<f32>) -> f32 {
    let interval = interval(offsets);
    interval.high - interval.low
}

/// The mean of `A` over the experiments that cover each gene, in log2.
#[inline(always)]
pub fn mean_amplitude<I: Isa>(genes: &Genes<I>, data: &[Observed<I>]) -> V<I> {
    let [mut sum, mut count] = [V::zero(genes.isa()); 2];
    for (series, observed) in genes.series.iter().zip(data) {
        let covered = observed.count.min(1.0);
        sum.add_product(series.amplitude, covered);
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

/// The ends are the median-unbiased sample quantiles, which stay honest with few draws.
pub fn interval(mut values: Vec<f32>) -> Interval {
    let (mean, count) = (mean(&values), values.len());
    let mut quantile = |share: f32| {
        let place = ((count as f32 + 1.0 / 3.0) * share - 2.0 / 3.0).clamp(0.0, (count - 1) as f32);
        let [below, above] = neighbours(&mut values, place as usize);
        below + (above - below) * place.fract()
    };
    Interval { mean, low: quantile(0.025), high: quantile(0.975) }
}
