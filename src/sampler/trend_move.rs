//! The move of `d`, and of the trend's learned scales, with `a`, `b`, `c` and `A` integrated out: the paper's
//! second MIPS. Its pass over the data also brings the Gram matrix up to date.

use super::block::{Genes, Observed, Series, TrendShape};
use super::prior_lanes::inverse_size;
use super::sweep::{Rhythm, Scene};
use crate::kernel::{Direction, Gram, GramPass, Isa, Streams, TrendFactor, V, vectorised};
use crate::model::learned::RELEASE_COLUMNS;
use crate::study::Trend;

/// The longest step of the paper's `d`, as a share of its range.
const PAPER_REACH: f32 = 0.25;

impl<I: Isa> Genes<I> {
    pub fn move_trend_shapes(&mut self, scene: &Scene<'_>, data: &[Observed<I>]) {
        for (experiment, observed) in data.iter().enumerate() {
            self.move_trend_shape::<false>(scene, experiment, observed);
        }
    }

    /// Returns the pass at the shape that was kept, with the late columns if `LATE`.
    pub fn move_trend_shape<const LATE: bool>(
        &mut self,
        scene: &Scene<'_>,
        experiment: usize,
        observed: &Observed<I>,
    ) -> GramPass<I> {
        let (series, basis) = (&self.series[experiment], &scene.bases[experiment]);
        let rival = propose(scene, experiment, &series.shape, &mut self.random);
        let rates = [series.shape.release_rate, rival.map_or(series.shape, |(shape, _)| shape).release_rate];
        let mut pass = match scene.priors.designs[experiment].trend {
            Trend::BlockRelease => {
                GramPass::over::<true, LATE>(&observed.points, basis, series.noise.as_ref(), &rates)
            }
            _ => GramPass::over::<false, LATE>(&observed.points, basis, series.noise.as_ref(), &rates),
        };
        if let Some((shape, log_prior)) = &rival {
            self.judge_shape(scene, experiment, &mut pass, shape, log_prior);
        }
        self.series[experiment].gram = pass.gram;
        pass
    }

    #[inline(never)]
    fn judge_shape(
        &mut self,
        scene: &Scene<'_>,
        experiment: usize,
        pass: &mut GramPass<I>,
        rival: &TrendShape<I>,
        log_prior: &V<I>,
    ) {
        vectorised!(log_prior.isa, {
            let series = &mut self.series[experiment];
            let rival_gram = pass.gram.with_release(&pass.rival);
            let log_ratio = if scene.moves.release_with_trend {
                let inverse_size = inverse_size(scene.priors.learned.as_ref(), self.size_position);
                let gene = (self.phase, inverse_size);
                log_target(scene, experiment, series, gene, &rival_gram, rival)
                    - log_target(scene, experiment, series, gene, &pass.gram, &series.shape)
            } else {
                // The paper holds `c`, so the height `c·d²` follows `d`.
                let height = series.trend[2] * (series.shape.release_rate / rival.release_rate).square();
                log_release_fit(series, &rival_gram, height)
                    - log_release_fit(series, &pass.gram, series.trend[2])
            };
            let accepted = self.random.accept(log_ratio + *log_prior);
            pass.adopt_rival(accepted);
            let shape = &mut series.shape;
            shape.slope_position.replace(accepted, rival.slope_position);
            shape.release_position.replace(accepted, rival.release_position);
            shape.release_rate.replace(accepted, rival.release_rate);
            shape.variances[1].replace(accepted, rival.variances[1]);
            shape.variances[2].replace(accepted, rival.variances[2]);
        });
    }
}

/// A rival shape and the prior's part of its log ratio, if the shape has anything to move.
#[inline(never)]
fn propose<I: Isa>(
    scene: &Scene<'_>,
    experiment: usize,
    current: &TrendShape<I>,
    random: &mut Streams<I>,
) -> Option<(TrendShape<I>, V<I>)> {
    let (mut slope, mut release) = (current.slope_position, current.release_position);
    vectorised!(slope.isa, {
        let mut log_prior = V::zero(slope.isa);
        match (scene.priors.learned_for(experiment), scene.priors.designs[experiment].trend, scene.turn % 3) {
            (_, Trend::None, _) | (None, Trend::Linear, _) => return None,
            (None, Trend::BlockRelease, 0 | 1) => release = random.uniform(),
            (None, Trend::BlockRelease, _) => {
                release += random.centred() * random.uniform() * (2.0 * PAPER_REACH);
                log_prior.replace(release.below(0.0) | release.above(1.0), -1e9);
            }
            (Some(learned), Trend::Linear, _) => slope = learned.slope.draw_lanes(random),
            (Some(learned), Trend::BlockRelease, 0) => release = learned.release.draw_lanes(random),
            (Some(learned), Trend::BlockRelease, 1) => {
                slope = learned.slope.draw_lanes(random);
                release.replace(random.uniform().below(0.5), learned.release.draw_lanes(random));
            }
            (Some(learned), Trend::BlockRelease, _) => {
                // A step in `d`, and in half of the lanes one to a neighbouring row as well.
                let rows = random.centred().mul_add(2.0, 0.5).floor();
                let rival = release
                    + (random.centred() * random.uniform()).mul_add(3.0, rows * RELEASE_COLUMNS as f32);
                log_prior = learned.release.log_density(rival) - learned.release.log_density(release);
                release = rival;
            }
        }
        Some((TrendShape::at(scene.priors, experiment, slope, release), log_prior))
    })
}

#[inline(always)]
fn log_target<I: Isa>(
    scene: &Scene<'_>,
    experiment: usize,
    series: &Series<I>,
    (phase, inverse_size): (Direction<I>, V<I>),
    gram: &Gram<I>,
    shape: &TrendShape<I>,
) -> V<I> {
    let factor = TrendFactor::new(gram, shape.variances, series.variance);
    match scene.rhythm {
        Rhythm::Absent => factor.log_marginal(),
        Rhythm::Free => factor.log_marginal() + factor.rhythm(gram).log_likelihood(series.rhythm),
        Rhythm::Shared => {
            let (signal, precision) = factor.rhythm(gram).along(phase);
            factor.log_marginal()
                + scene.laws[experiment].at(inverse_size).given(signal, precision).log_marginal()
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
