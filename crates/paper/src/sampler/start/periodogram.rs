//! A periodogram pooled over genes, taken with each series' current noise and trend.

use cophase_core::model::ScaledClock;
use cophase_kernel::{Basis, GramPass, Isa, TrendFactor, V, vectorised};

use crate::priors::Priors;
use crate::sampler::block::{Observed, Series};
use crate::sampler::population::Population;

/// The shares of rhythmic genes that the pooled evidence tries, as natural logs.
const LOG_SHARES: [f32; 3] = [-6.0, -3.0, -0.9];

/// The prior variance of a rhythm's coefficients, in `σ²`.
const RHYTHM_VARIANCE: f32 = 2.0;

/// A complex number for each gene of a block.
pub type Arrows<I> = [V<I>; 2];

/// What the genes of one experiment say about one clock.
#[derive(Clone, Copy, Debug, Default)]
pub struct Peak {
    /// The log Bayes factor of some genes having a rhythm, each at a phase of its own.
    pub free: f64,
    /// The log likelihood that is gained by giving the genes the phases of a template, turned as one.
    pub matched: f64,
}

/// Gathers what does not depend on the clock, and returns the data's own sum of squares .
#[inline(never)]
fn prepare<I: Isa>(
    series: &Series<I>,
    observed: &Observed<I>,
    basis: &[Basis],
    pass: &mut GramPass<I>,
) -> V<I> {
    pass.gather_trend(&observed.points, basis, [&series.shape.release_rate; 2]);
    vectorised!(series.variance.isa, {
        let mut squares = V::zero(series.variance.isa);
        for point in &observed.points {
            squares.add_product(point.value, point.value);
        }
        squares
    })
}

/// One series at one clock: its log Bayes factor, and an arrow to its phase whose length is a z-score.
#[inline(always)]
fn fit_free_rhythm<I: Isa>(
    series: &Series<I>,
    observed: &Observed<I>,
    basis: &[Basis],
    (squares, df): (V<I>, f32),
    pass: &mut GramPass<I>,
) -> (V<I>, Arrows<I>) {
    pass.gather_rhythm(basis);
    let factor = TrendFactor::new(&pass.gram, series.shape.variances, series.variance);
    let block = factor.rhythm(&pass.gram);
    let (explained, log_volume) =
        block.free_fit(series.variance * RHYTHM_VARIANCE * observed.count.max(1.0).sqrt());
    // With `σ²` integrated out, a strong rhythm stands out even though the current `σ²` includes it.
    let unexplained = (squares * factor.precision - factor.log_peak() * 2.0).max(0.0) + df;
    let left = (1.0 - explained / unexplained).max(1e-3);
    let log_factor =
        (left.ln().mul_add(observed.count + df - 2.0, log_volume) * -0.5).when(observed.covered(), 0.0);
    let ([x, y], precision) = block.rounded();
    let scale = 1.0 / precision.max(1e-12).sqrt();
    (log_factor, [x * scale, y * scale])
}

impl<I: Isa> Population<I> {
    /// Weighs each clock for one experiment. An empty `template` matches nothing.
    #[inline(never)]
    pub fn scan(
        &mut self,
        priors: &Priors,
        experiment: usize,
        clocks: &[ScaledClock],
        template: &[Arrows<I>],
    ) -> Vec<Peak> {
        let (isa, df) = (self.isa, priors.noise_df(experiment) as f32);
        let bases: Vec<_> =
            clocks.iter().map(|&clock| Basis::of_samples(&priors.designs[experiment], clock)).collect();
        let tallies = self.visit(
            || vec![[V::zero(isa); 6]; clocks.len()],
            |tally, block, genes, data, scratch| {
                vectorised!(isa, {
                    let (series, observed) = (&genes.series[experiment], &data[experiment]);
                    let squares = prepare(series, observed, &bases[0], &mut scratch.pass);
                    let [along, across] = template.get(block).copied().unwrap_or([V::zero(isa); 2]);
                    for (sums, basis) in tally.iter_mut().zip(&bases) {
                        let (log_factor, [x, y]) =
                            fit_free_rhythm(series, observed, basis, (squares, df), &mut scratch.pass);
                        for (sum, log_share) in sums.iter_mut().zip(LOG_SHARES) {
                            let without = V::splat(isa, (-log_share.exp()).ln_1p());
                            *sum += (log_factor + log_share).log_add(without).when(observed.covered(), 0.0);
                        }
                        sums[3] += x * along + y * across;
                        sums[4] += y * along - x * across;
                        sums[5] += (along.square() + across.square()) * (x.square() + y.square());
                    }
                });
            },
        );
        let peak = |clock: usize| {
            let sums: [f64; 6] =
                std::array::from_fn(|sum| tallies.iter().map(|tally| tally[clock][sum].total()).sum());
            Peak {
                free: sums[0].max(sums[1]).max(sums[2]),
                matched: (sums[3].powi(2) + sums[4].powi(2)) / sums[5].max(1e-12),
            }
        };
        (0..clocks.len()).map(peak).collect()
    }

    /// Each series' arrow at one clock, shortened as far as its rhythm is in doubt.
    #[inline(never)]
    pub fn arrows(&mut self, priors: &Priors, experiment: usize, clock: ScaledClock) -> Vec<Arrows<I>> {
        let (isa, df) = (self.isa, priors.noise_df(experiment) as f32);
        let basis = Basis::of_samples(&priors.designs[experiment], clock);
        let groups = self.visit(Vec::new, |arrows, _, genes, data, scratch| {
            vectorised!(isa, {
                let (series, observed) = (&genes.series[experiment], &data[experiment]);
                let squares = prepare(series, observed, &basis, &mut scratch.pass);
                let (log_factor, [x, y]) =
                    fit_free_rhythm(series, observed, &basis, (squares, df), &mut scratch.pass);
                let belief = 1.0 / ((-log_factor - LOG_SHARES[1]).min(12.0).exp() + 1.0);
                arrows.push([x * belief, y * belief]);
            });
        });
        groups.concat()
    }
}
