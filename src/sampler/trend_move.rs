//! The move of `d`, and of the trend's learned scales, with `a`, `b`, `c` and `A` integrated out: the paper's
//! second MIPS. Its pass over the data also brings the Gram matrix up to date.

use super::block::{Genes, Observed, Series, TrendShape};
use super::prior_lanes::inverse_size;
use super::sweep::{Rhythm, Scene};
use crate::kernel::{Direction, Gram, GramPass, Isa, Streams, TrendFactor, V, vectorised};
use crate::model::learned::{RELEASE_COLUMNS, RELEASE_ROWS};
use crate::model::{LearnedExperiment, Priors};
use crate::study::Trend;

/// The longest step of the paper's `d`, as a share of its range.
const PAPER_REACH: f32 = 0.4;

/// The same under the robust model, in bins.
const ROBUST_REACH: f32 = 2.0;

/// How many more times a sweep of a fit moves an experiment's trend shapes. Where most series start with a large
/// block-release term, `d` trades off against the period and would hold the whole chain back.
pub fn extra_trend_moves(priors: &Priors, experiment: usize) -> usize {
    let large = |learned: &LearnedExperiment| {
        learned.release.weights()[RELEASE_ROWS / 2 * RELEASE_COLUMNS..].iter().sum::<f64>()
    };
    let mostly_large = priors.learned_for(experiment).is_some_and(|learned| large(learned) > 0.5);
    if mostly_large && priors.designs[experiment].trend == Trend::BlockRelease { 2 } else { 0 }
}

impl<I: Isa> Genes<I> {
    pub fn move_trend_shapes(&mut self, scene: &Scene<'_>, data: &[Observed<I>], pass: &mut GramPass<I>) {
        for (experiment, observed) in data.iter().enumerate() {
            self.move_trend_shape(scene, experiment, observed, false, pass);
        }
    }

    /// Leaves `pass` at the shape that was kept, with the `late` columns if asked.
    pub fn move_trend_shape(
        &mut self,
        scene: &Scene<'_>,
        experiment: usize,
        observed: &Observed<I>,
        late: bool,
        pass: &mut GramPass<I>,
    ) {
        let (series, basis) = (&self.series[experiment], &scene.bases[experiment]);
        let (mut rival, mut log_prior) = (series.shape, series.variance);
        let proposed = propose(scene, experiment, &mut rival, &mut log_prior, &mut self.random);
        let rival_rate =
            (scene.priors.designs[experiment].trend == Trend::BlockRelease).then_some(&rival.release_rate);
        pass.gather_trend(
            &observed.points,
            basis,
            series.noise.as_ref(),
            &series.shape.release_rate,
            rival_rate,
        );
        pass.gather_rhythm(basis);
        if late {
            pass.gather_late(basis);
        }
        if proposed {
            self.judge_shape(scene, experiment, pass, &rival, &log_prior);
        }
        self.series[experiment].gram = pass.gram;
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

/// Turns `shape` into a proposal, with the prior's part of its log ratio. False if it has nothing to move.
#[inline(never)]
fn propose<I: Isa>(
    scene: &Scene<'_>,
    experiment: usize,
    shape: &mut TrendShape<I>,
    log_prior: &mut V<I>,
    random: &mut Streams<I>,
) -> bool {
    vectorised!(log_prior.isa, {
        let (mut slope, mut release) = (shape.slope_position, shape.release_position);
        *log_prior = V::zero(slope.isa);
        match (scene.priors.learned_for(experiment), scene.priors.designs[experiment].trend, scene.turn % 3) {
            (_, Trend::None, _) | (None, Trend::Linear, _) => return false,
            (None, Trend::BlockRelease, 0) => release = random.uniform(),
            (None, Trend::BlockRelease, _) => {
                release += random.centred() * random.uniform() * (2.0 * PAPER_REACH);
                log_prior.replace(release.below(0.0) | release.above(1.0), -1e9);
            }
            (Some(learned), Trend::Linear, _) => slope = learned.slope.draw_lanes(random),
            (Some(learned), Trend::BlockRelease, 0) => release = learned.release.draw_lanes(random),
            (Some(learned), Trend::BlockRelease, turn) => {
                // A step in `d`, and with it either a new scale of the slope or, in half the lanes, the next row.
                let mut rival = (random.centred() * random.uniform()).mul_add(2.0 * ROBUST_REACH, release);
                if turn == 1 {
                    slope = learned.slope.draw_lanes(random);
                } else {
                    rival.add_product(random.centred().mul_add(2.0, 0.5).floor(), RELEASE_COLUMNS as f32);
                }
                *log_prior = learned.release.log_density(rival) - learned.release.log_density(release);
                release = rival;
            }
        }
        *shape = TrendShape::at(scene.priors, experiment, slope, release);
        true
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
