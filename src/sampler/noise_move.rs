//! Moves of the noise, given the curve: its memory and white share with `σ²` integrated out, then `σ²`.

use super::block::{Genes, Observed, Series};
use super::outlier_move::move_outliers;
use super::prior_lanes::{fill_carry, white_share};
use super::sweep::{Scene, Scratch};
use crate::kernel::{Basis, Isa, Noise, V, Whitened, vectorised};
use crate::model::LearnedPriors;

/// The longest steps of the memory and of the white share, in bins.
const MEMORY_REACH: f32 = 5.0;
const WHITE_REACH: f32 = 4.0;

/// Keeps `σ²` within what `f32` can weigh against the data, should a curve fit exactly.
const LEAST_VARIANCE: f32 = 1e-10;

impl<I: Isa> Genes<I> {
    pub fn move_noise(&mut self, scene: &Scene<'_>, data: &[Observed<I>], scratch: &mut Scratch<I>) {
        match &scene.priors.learned {
            Some(learned) if scene.turn % 2 == 1 => self.move_correlation(scene, learned, data, scratch),
            _ => {
                for (experiment, (series, observed)) in self.series.iter_mut().zip(data).enumerate() {
                    let basis = &scene.bases[experiment];
                    series.find_residuals(observed, basis, &mut scratch.residuals);
                    if let Some(learned) = scene.priors.learned_for(experiment) {
                        move_outliers(series, observed, basis, &learned.outliers, &mut self.random, scratch);
                    }
                }
            }
        }
        self.draw_variances(scene, data);
    }

    /// Proposes a white share for each series, and then one memory for all of a gene's.
    #[inline(never)]
    fn move_correlation(
        &mut self,
        scene: &Scene<'_>,
        learned: &LearnedPriors,
        data: &[Observed<I>],
        scratch: &mut Scratch<I>,
    ) {
        vectorised!(self.size_position.isa, {
            let stepping = scene.turn % 4 == 1;
            let (memory, mut log_ratio) = learned.memory.propose(
                self.memory_position,
                stepping.then_some(MEMORY_REACH),
                &mut self.random,
            );
            scratch.rival_fits.clear();
            for (experiment, (series, observed)) in self.series.iter_mut().zip(data).enumerate() {
                let basis = &scene.bases[experiment];
                series.find_residuals(observed, basis, &mut scratch.residuals);
                let Some(noise) = &mut series.noise else { continue };
                let histogram = &learned.experiments[experiment].white;
                let (position, log_prior) = histogram.propose(
                    series.white_position,
                    (!stepping).then_some(WHITE_REACH),
                    &mut self.random,
                );
                let white = white_share(position);
                fill_carry(&scene.priors.designs[experiment], memory, &mut scratch.rival_carry);
                let mut fits =
                    whiten_four_ways(observed, basis, &scratch.residuals, noise, white, &scratch.rival_carry);

                let df = scene.priors.noise_df(experiment) as f32;
                let (power, floor) = (observed.count + df, df * scene.noise_scales[experiment]);
                let accepted = self.random.accept(log_gain(fits[0], fits[1], power, floor) + log_prior);
                series.white_position.replace(accepted, position);
                noise.white.replace(accepted, white);
                for kept in [0, 2] {
                    let rival = fits[kept + 1];
                    fits[kept][0].replace(accepted, rival[0]);
                    fits[kept][1].replace(accepted, rival[1]);
                }
                log_ratio += log_gain(fits[0], fits[2], power, floor);
                [series.residual_squares, series.log_determinant] = fits[0];
                scratch.rival_fits.push(fits[2]);
            }
            let accepted = self.random.accept(log_ratio);
            self.memory_position.replace(accepted, memory);
            for ((series, design), rival) in
                self.series.iter_mut().zip(&scene.priors.designs).zip(&scratch.rival_fits)
            {
                series.residual_squares.replace(accepted, rival[0]);
                series.log_determinant.replace(accepted, rival[1]);
                if let Some(noise) = &mut series.noise {
                    fill_carry(design, self.memory_position, &mut noise.carry);
                }
            }
        });
    }

    #[inline(never)]
    fn draw_variances(&mut self, scene: &Scene<'_>, data: &[Observed<I>]) {
        vectorised!(self.size_position.isa, {
            let mut random = self.random;
            for (experiment, (series, observed)) in self.series.iter_mut().zip(data).enumerate() {
                let df = scene.priors.noise_df(experiment) as f32;
                let gamma = random.gamma(((observed.count + df) * 0.5).max(1.0));
                let half_squares = (series.residual_squares + df * scene.noise_scales[experiment]) * 0.5;
                series.variance = (half_squares / gamma.max(1e-6)).max(LEAST_VARIANCE);
            }
            self.random = random;
        });
    }
}

impl<I: Isa> Series<I> {
    /// Also sets the sums of squares, that of the residuals as if they were white.
    #[inline(never)]
    fn find_residuals(&mut self, observed: &Observed<I>, basis: &[Basis], residuals: &mut Vec<V<I>>) {
        let isa = self.variance.isa;
        vectorised!(isa, {
            let (mut rhythm_squares, mut residual_squares) = (V::zero(isa), V::zero(isa));
            let (trend, release_rate, rhythm) = (self.trend, self.shape.release_rate, self.rhythm);
            if residuals.len() < basis.len() {
                residuals.resize(basis.len(), V::zero(isa));
            }
            for ((point, basis), slot) in observed.points.iter().zip(basis).zip(residuals.iter_mut()) {
                let rhythm = basis.rhythm(&rhythm) * point.present;
                let residual =
                    (point.value - rhythm).minus_product(basis.trend(&trend, release_rate), point.present);
                rhythm_squares.add_product(rhythm, rhythm);
                residual_squares.add_product(residual, residual);
                *slot = residual;
            }
            (self.rhythm_squares, self.residual_squares) = (rhythm_squares, residual_squares);
        });
    }
}

/// The sum of squares and the log determinant for: the noise as it is, the rival white share, the rival memory,
/// and both. Each filter waits on a division, so four take little longer than one.
#[inline(always)]
fn whiten_four_ways<I: Isa>(
    observed: &Observed<I>,
    basis: &[Basis],
    residuals: &[V<I>],
    noise: &Noise<I>,
    rival_white: V<I>,
    rival_carry: &[V<I>],
) -> [[V<I>; 2]; 4] {
    let (mut kept, mut whiter) = (Whitened::new(noise.white), Whitened::new(rival_white));
    let (mut longer, mut both) = (kept, whiter);
    let samples = observed.points.iter().zip(basis).zip(residuals).zip(&noise.wildness);
    for (sample, (((point, basis), &residual), &wildness)) in samples.enumerate() {
        let (carry, rival) = (noise.carry[basis.step as usize], rival_carry[basis.step as usize]);
        kept.push(sample, residual, point.present, wildness, carry);
        whiter.push(sample, residual, point.present, wildness, carry);
        longer.push(sample, residual, point.present, wildness, rival);
        both.push(sample, residual, point.present, wildness, rival);
    }
    [kept.finish(), whiter.finish(), longer.finish(), both.finish()]
}

/// The log likelihood ratio of two noise shapes with `σ²` integrated out.
#[inline(always)]
fn log_gain<I: Isa>(from: [V<I>; 2], to: [V<I>; 2], power: V<I>, floor: f32) -> V<I> {
    ((from[0] + floor) / (to[0] + floor)).ln().mul_add(power, from[1] - to[1]) * 0.5
}
