//! The move of the block-release time `d`, with `a`, `b`, `c` and `A` integrated out: the paper's second MIPS
//! (appendix A.3). Its pass over the data also brings the Gram matrix up to date.

use cophase_core::data::Trend;
use cophase_kernel::{Direction, Gram, GramPass, Isa, Streams, TrendFactor, V, vectorised};

use crate::sampler::block::{Genes, Observed, Series, TrendShape};
use crate::sampler::context::{Rhythm, SweepContext};

/// The longest step of `d`, as a share of its range.
const REACH: f32 = 0.4;

impl<I: Isa> Genes<I> {
    pub fn move_release_times(
        &mut self,
        context: &SweepContext<'_>,
        data: &[Observed<I>],
        pass: &mut GramPass<I>,
    ) {
        for (experiment, observed) in data.iter().enumerate() {
            self.move_release_time(context, experiment, observed, false, pass);
        }
    }

    /// Accepts `d′` with probability `min(1, p(Y | d′, φ, σ²) / p(Y | d, φ, σ²))`, as its prior is flat and its
    /// proposals are symmetric. Leaves `pass` at the shape that was kept, with the `late` columns if asked.
    pub fn move_release_time(
        &mut self,
        context: &SweepContext<'_>,
        experiment: usize,
        observed: &Observed<I>,
        late: bool,
        pass: &mut GramPass<I>,
    ) {
        let (series, basis) = (&self.series[experiment], &context.bases[experiment]);
        let (mut candidate, mut log_prior) = (series.shape, series.variance);
        let proposed = context.priors.designs[experiment].trend == Trend::BlockRelease;
        if proposed {
            propose(context, experiment, &mut candidate, &mut log_prior, &mut self.random);
        }
        pass.gather_trend(&observed.points, basis, [&series.shape.release_rate, &candidate.release_rate]);
        pass.gather_rhythm(basis);
        if late {
            pass.gather_late(basis);
        }
        if proposed {
            self.accept_shape(context, experiment, pass, &candidate, &log_prior);
        }
        self.series[experiment].gram = pass.gram;
    }

    #[inline(never)]
    fn accept_shape(
        &mut self,
        context: &SweepContext<'_>,
        experiment: usize,
        pass: &mut GramPass<I>,
        candidate: &TrendShape<I>,
        log_prior: &V<I>,
    ) {
        vectorised!(log_prior.isa, {
            let series = &mut self.series[experiment];
            let candidate_gram = pass.gram.with_release(&pass.candidate);
            let log_ratio = if context.moves.release_with_trend {
                log_target(context, experiment, series, self.phase, &candidate_gram, candidate)
                    - log_target(context, experiment, series, self.phase, &pass.gram, &series.shape)
            } else {
                // The paper holds `c`, so the height `c·d²` follows `d`.
                let height = series.trend[2] * (series.shape.release_rate / candidate.release_rate).square();
                log_release_fit(series, &candidate_gram, height)
                    - log_release_fit(series, &pass.gram, series.trend[2])
            };
            let accepted = self.random.accept(log_ratio + *log_prior);
            pass.adopt_candidate(accepted);
            let shape = &mut series.shape;
            shape.release_share.replace(accepted, candidate.release_share);
            shape.release_rate.replace(accepted, candidate.release_rate);

            shape.variances[2].replace(accepted, candidate.variances[2]);
        });
    }
}

/// Turns `shape` into a proposal, with the prior's part of its log ratio: from the prior in every third sweep,
/// and otherwise by a step.
#[inline(never)]
fn propose<I: Isa>(
    context: &SweepContext<'_>,
    experiment: usize,
    shape: &mut TrendShape<I>,
    log_prior: &mut V<I>,
    random: &mut Streams<I>,
) {
    vectorised!(log_prior.isa, {
        let mut share = shape.release_share;
        *log_prior = V::zero(share.isa);
        if context.sweep.is_multiple_of(3) {
            share = random.uniform();
        } else {
            share += random.centred() * random.uniform() * (2.0 * REACH);
            log_prior.replace(share.below(0.0) | share.above(1.0), -1e9);
        }
        *shape = TrendShape::at(&context.priors.designs[experiment], share);
    });
}

/// `ln p(Y | d, φ, σ²)`, up to a constant.
#[inline(always)]
fn log_target<I: Isa>(
    context: &SweepContext<'_>,
    experiment: usize,
    series: &Series<I>,
    phase: Direction<I>,
    gram: &Gram<I>,
    shape: &TrendShape<I>,
) -> V<I> {
    let factor = TrendFactor::new(gram, shape.variances, series.variance);
    match context.rhythm {
        Rhythm::Absent => factor.log_marginal(),
        Rhythm::Free => factor.log_marginal() + factor.rhythm(gram).log_likelihood(series.rhythm),
        Rhythm::Shared => {
            let (signal, precision) = factor.rhythm(gram).along(phase);
            factor.log_marginal()
                + context.laws[experiment].lanes(signal.isa).given(signal, precision).log_marginal()
        }
    }
}

/// The log likelihood that the block-release term adds at this height, with all other coefficients held.
#[inline(always)]
fn log_release_fit<I: Isa>(series: &Series<I>, gram: &Gram<I>, height: V<I>) -> V<I> {
    let residual = gram.release.data
        - gram.release.one * series.trend[0]
        - gram.release.time * series.trend[1]
        - gram.rhythm.cosine.release * series.rhythm[0]
        - gram.rhythm.sine.release * series.rhythm[1];
    height * (residual - height * gram.release.release * 0.5) / series.variance
}
