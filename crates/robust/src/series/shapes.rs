//! The sum over the shapes of a series' noise and trend.
//!
//! At one shape, with a flat prior for the arrow, the restricted likelihood (Patterson and Thompson 1971) is
//!
//! ```text
//! |Σ|^−½ · |XᵀΣ⁻¹X + K|^−½ · |K|^½ · |P|^−½ · (ν·ζ + RSS)^−(ν + df)/2
//! ```
//!
//! where `K` is the trend's prior precision, and `P` the arrow's precision once the rest is integrated out. The
//! arrow then has a t distribution with `ν + df` degrees of freedom and the scale `P⁻¹·(ν·ζ + RSS)/(ν + df)`.

use cophase_core::data::Trend;
use cophase_kernel::{ColumnId, Isa, LeastSquares, V, vectorised};
use cophase_priors::{HARVEST_RATIOS, LEVEL_RATIOS, RHYTHM_RATIOS};
use cophase_priors::{MEMORIES, RELEASE_SDS, RELEASE_SHAPES, SLOPE_SDS, WHITE_SHARES};

use super::columns::{SeriesModel, Sharing, Values};
use super::likelihood::{Likelihood, Widening, apply, invert, normalise_logs};
use super::overtones::{self, OvertoneFit};
use super::subjects::SubjectModel;
use super::summary::Summary;
use super::wave::{OVERTONES, Standing, WaveLikelihood};
use super::weights::Weighted;

/// The products of the two rhythm columns `c`, `s` and the values `y`: cc, cs, ss, cy, sy, yy.
type Products<I> = [V<I>; 6];

/// A shape's place in each grid.
#[derive(Clone, Copy, Default)]
struct Places {
    white: u8,
    harvest: u8,
    slope: u8,
    release: u8,
    own_level: u8,
    own_rhythm: u8,
}

/// What one shape gives.
#[derive(Clone, Copy)]
struct AtShape<I: Isa> {
    log_weight: V<I>,
    arrow: [V<I>; 2],
    scale: [V<I>; 3],
    variance: V<I>,
    squares: V<I>,
    places: Places,
    /// The place of its overtones among those collected.
    fitted: u8,
}

/// Where each posterior mean stands in an array of them.
mod at {
    use super::*;
    pub const ARROW: usize = 0;
    /// The scale plus the arrow's own outer product.
    pub const SECOND_MOMENT: usize = 2;
    /// The log of the scale's trace, and its square.
    pub const LOG_SCALE: usize = 5;
    pub const VARIANCE: usize = 7;
    pub const LOG_SQUARES: usize = 8;
    pub const WHITE: usize = 9;
    pub const HARVEST: usize = WHITE + WHITE_SHARES.len();
    pub const SLOPE: usize = HARVEST + HARVEST_RATIOS.len();
    /// The last two again, for a series with no harmonics.
    pub const NULL_HARVEST: usize = SLOPE + SLOPE_SDS.len();
    pub const NULL_SLOPE: usize = NULL_HARVEST + HARVEST_RATIOS.len();
    pub const RELEASE: usize = NULL_SLOPE + SLOPE_SDS.len();
    pub const OWN_LEVEL: usize = RELEASE + RELEASE_SHAPES;
    pub const OWN_RHYTHM: usize = OWN_LEVEL + LEVEL_RATIOS.len();
    pub const OVERTONE: usize = OWN_RHYTHM + RHYTHM_RATIOS.len();
    pub const END: usize = OVERTONE + 5 * OVERTONES;
}

/// A series' posterior means at one memory, and its log likelihood there.
struct AtMemory<I: Isa> {
    log_likelihood: V<I>,
    means: [V<I>; at::END],
}

/// A series on its way to a [`Summary`].
struct Partial<I: Isa> {
    weighted: Weighted<I>,
    /// With the overtones that it has fitted.
    residual_df: V<I>,
    covered: [V<I>; OVERTONES],
    /// Arrows are summed as distances from this one, as their squares would otherwise cancel.
    origin: [V<I>; 2],
    memories: Vec<AtMemory<I>>,
}

/// Summarises a block of genes in every experiment. `memory` is the prior of a gene's memory.
#[inline(never)]
pub fn summarise<I: Isa>(
    models: &[SeriesModel],
    memory: &[f64],
    data: &[Values<I>],
    fit: &mut LeastSquares<I>,
) -> Vec<Summary<I>> {
    let isa = data[0].count.isa;
    let partials: Vec<_> =
        models.iter().zip(data).map(|(model, values)| sum_shapes(model, values, fit)).collect();
    vectorised!(isa, {
        let mut posterior = [V::zero(isa); MEMORIES.len()];
        for (place, slot) in posterior.iter_mut().enumerate() {
            *slot += memory[place].ln() as f32;
            for (partial, values) in
                partials.iter().zip(data).filter(|(partial, _)| partial.memories.len() > 1)
            {
                let relative = partial.memories[place].log_likelihood - partial.memories[0].log_likelihood;
                *slot += relative.when(values.count.above(0.5), 0.0);
            }
        }
        normalise_logs(&mut posterior);
        let mut summaries = Vec::with_capacity(models.len());
        for ((partial, model), values) in partials.into_iter().zip(models).zip(data) {
            summaries.push(partial.finish(model, values, posterior));
        }
        summaries
    })
}

/// Integrates out a column that has these products with `c`, `s` and `y`, and one over this pivot.
#[inline(always)]
fn without<I: Isa>(
    [cc, cs, ss, cy, sy, yy]: Products<I>,
    [c, s, y]: [V<I>; 3],
    inverse: V<I>,
) -> Products<I> {
    let (by_c, by_s) = (c * inverse, s * inverse);
    [
        cc.minus_product(by_c, c),
        cs.minus_product(by_c, s),
        ss.minus_product(by_s, s),
        cy.minus_product(by_c, y),
        sy.minus_product(by_s, y),
        yy.minus_product(y * inverse, y),
    ]
}

#[inline(always)]
fn crossed<I: Isa>(fit: &LeastSquares<I>, column: ColumnId, [c, s, y]: [ColumnId; 3]) -> [V<I>; 3] {
    [fit.product(column, c), fit.product(column, s), fit.product(column, y)]
}

/// Collects the shapes at one memory.
struct Collector<I: Isa> {
    shapes: Vec<AtShape<I>>,
    /// One for each shape of noise.
    overtones: Vec<OvertoneFit<I>>,
    covered: [V<I>; OVERTONES],
    /// `ν·ζ`, and `ν + df` before and after the overtones are fitted.
    prior_squares: V<I>,
    df: V<I>,
    wave_df: V<I>,
    residual_df: V<I>,
}

impl<I: Isa> Collector<I> {
    /// `residual_df` is what the cosine leaves.
    #[inline(always)]
    fn new(model: &SeriesModel, weighted: &Weighted<I>, residual_df: V<I>) -> Self {
        let (prior_df, covered) = (model.noise.variance.df as f32, overtones::covered(model, residual_df));
        let left = residual_df.minus_product(covered[0] + covered[1], 2.0);
        Self {
            shapes: Vec::new(),
            overtones: Vec::new(),
            covered,
            prior_squares: weighted.prior_variance * prior_df,
            df: residual_df + prior_df,
            wave_df: left + prior_df,
            residual_df: left,
        }
    }

    #[inline(always)]
    fn finish(self, weighted: Weighted<I>, origin: [V<I>; 2], memories: Vec<AtMemory<I>>) -> Partial<I> {
        Partial { weighted, residual_df: self.residual_df, covered: self.covered, origin, memories }
    }

    #[inline(always)]
    fn without_memory(mut self, weighted: Weighted<I>) -> Partial<I> {
        let origin = self.shapes[0].arrow;
        let memories = vec![self.average(origin)];
        self.finish(weighted, origin, memories)
    }

    /// `volume` is `|XᵀΣ⁻¹X + K| / |K|` of the trend's columns.
    #[inline(always)]
    fn push(&mut self, [cc, cs, ss, cy, sy, yy]: Products<I>, volume: V<I>, log_prior: V<I>, places: Places) {
        let (inverse, determinant) = invert([cc.max(0.0) + 1e-6, cs, ss.max(0.0) + 1e-6]);
        let arrow = apply(inverse, [cy, sy]);
        let squares = yy.minus_product(arrow[0], cy).minus_product(arrow[1], sy).max(yy * 1e-6).max(1e-12);
        let variance = (squares + self.prior_squares) / self.df;
        let log_weight = variance.ln().mul_add(self.df, (volume * determinant).ln()).mul_add(-0.5, log_prior);
        let fitted = self.overtones.len() - 1;
        let OvertoneFit { left, log_evidence, .. } = self.overtones[fitted];
        let (variance, log_weight) = (variance * left * self.df / self.wave_df, log_weight + log_evidence);
        let scale = [inverse[0] * variance, inverse[1] * variance, inverse[2] * variance];
        self.shapes.push(AtShape {
            log_weight,
            arrow,
            scale,
            variance,
            squares,
            places,
            fitted: fitted as u8,
        });
    }

    /// Every shape of trend, given a fit whose flat columns are integrated out.
    #[inline(always)]
    fn push_trends(
        &mut self,
        model: &SeriesModel,
        values: &Values<I>,
        fit: &mut LeastSquares<I>,
        log_prior: V<I>,
        places: Places,
    ) {
        let (noise, zero) = (model.noise, V::zero(log_prior.isa));
        let kept @ [c, s, y] =
            [fit.add_shared(&model.wave[0]), fit.add_shared(&model.wave[1]), values.add_to(fit)];
        let noise_prior = [self.prior_squares, self.wave_df];
        self.overtones.push(OvertoneFit::new(
            model,
            fit,
            kept,
            (self.covered, model.has_free_slope),
            noise_prior,
        ));
        let [cc, cs, cy] = crossed(fit, c, kept);
        let products = [cc, cs, fit.product(s, s), cy, fit.product(s, y), fit.product(y, y)];
        let Some(slopes) = noise.slopes else { return self.push(products, zero + 1.0, log_prior, places) };
        let line = fit.add_shared(&model.times);
        let (line_line, line_kept) = (fit.product(line, line).max(0.0), crossed(fit, line, kept));
        let mut releases = [(zero, zero, [zero; 3]); RELEASE_SHAPES / RELEASE_SDS.len()];
        let ends = if model.profile.trend == Trend::BlockRelease { releases.len() } else { 0 };
        for (slot, &end) in releases[..ends].iter_mut().zip(&model.release_ends) {
            let column = model.add_release(fit, zero + end);
            *slot = (fit.product(column, column), fit.product(column, line), crossed(fit, column, kept));
        }
        for (slope, sd) in SLOPE_SDS.into_iter().enumerate() {
            // Within one cycle a slope takes much of a harmonic, which a series with none must not lose.
            if slope == 1 && !model.has_free_slope {
                self.overtones.push(OvertoneFit::new(model, fit, kept, (self.covered, true), noise_prior));
            }
            let places = Places { slope: slope as u8, ..places };
            let volume = line_line.mul_add(sd * sd, 1.0);
            let inverse = sd * sd / volume;
            let products = without(products, line_kept, inverse);
            let log_prior = log_prior + (slopes[slope] as f32).ln();
            self.push(products, volume, log_prior + (noise.release[0] as f32).ln(), places);
            for (end, &(own, with_line, mut with_kept)) in releases[..ends].iter().enumerate() {
                let along = with_line * inverse;
                let own = own.minus_product(along, with_line).max(0.0);
                for (product, &line_product) in with_kept.iter_mut().zip(&line_kept) {
                    *product = product.minus_product(along, line_product);
                }
                for (height, sd) in RELEASE_SDS.into_iter().enumerate() {
                    let (release, widening) =
                        (1 + end * RELEASE_SDS.len() + height, own.mul_add(sd * sd, 1.0));
                    self.push(
                        without(products, with_kept, sd * sd / widening),
                        volume * widening,
                        log_prior + (noise.release[release] as f32).ln(),
                        Places { release: release as u8, ..places },
                    );
                }
            }
        }
    }

    #[inline(always)]
    fn average(&mut self, origin: [V<I>; 2]) -> AtMemory<I> {
        let zero = V::zero(self.df.isa);
        let (mut largest, mut total, mut means) = (self.shapes[0].log_weight, zero, [zero; at::END]);
        for shape in &self.shapes {
            largest = largest.max(shape.log_weight);
        }
        // What turns a shape's weight into that of a series with no harmonics.
        let (mut of_noise, mut unexplained) = (vec![zero; self.overtones.len()], Vec::new());
        for fitted in &self.overtones {
            unexplained.push((-fitted.log_evidence).clamp(-30.0, 30.0).exp());
        }
        for AtShape { log_weight, arrow, scale, variance, squares, places, fitted } in self.shapes.drain(..) {
            let weight = (log_weight - largest).max(-30.0).exp();
            let (x, y, log_scale) = (arrow[0] - origin[0], arrow[1] - origin[1], (scale[0] + scale[2]).ln());
            let second = [x.mul_add(x, scale[0]), x.mul_add(y, scale[1]), y.mul_add(y, scale[2])];
            let terms = [
                x,
                y,
                second[0],
                second[1],
                second[2],
                log_scale,
                log_scale.square(),
                variance,
                squares.ln(),
            ];
            for (mean, term) in means.iter_mut().zip(terms) {
                mean.add_product(term, weight);
            }
            let Places { white, harvest, slope, release, own_level, own_rhythm } = places;
            let grids = [
                (at::WHITE, white),
                (at::HARVEST, harvest),
                (at::SLOPE, slope),
                (at::RELEASE, release),
                (at::OWN_LEVEL, own_level),
                (at::OWN_RHYTHM, own_rhythm),
            ];
            for (first, place) in grids {
                means[first + usize::from(place)] += weight;
            }
            for (first, place) in [(at::NULL_HARVEST, harvest), (at::NULL_SLOPE, slope)] {
                means[first + usize::from(place)].add_product(weight, unexplained[usize::from(fitted)]);
            }
            of_noise[usize::from(fitted)] += weight;
            total += weight;
        }
        for (overtones, weight) in self.overtones.iter().zip(of_noise) {
            for (mean, &term) in means[at::OVERTONE..].iter_mut().zip(overtones.estimates.as_flattened()) {
                mean.add_product(term, weight);
            }
        }
        let inverse = 1.0 / total;
        for mean in &mut means {
            *mean *= inverse;
        }
        AtMemory { log_likelihood: largest + total.ln(), means }
    }
}

#[inline(never)]
fn sum_shapes<I: Isa>(model: &SeriesModel, values: &Values<I>, fit: &mut LeastSquares<I>) -> Partial<I> {
    let (weighted, isa) = (Weighted::new(model, values, fit), values.count.isa);
    let values = &weighted.without_leanings(model, values.clone());
    if let Some(subjects) = &model.subjects {
        return sum_subject_shapes(model, subjects, values, weighted, fit);
    }
    vectorised!(isa, {
        let zero = V::zero(isa);
        let mut collector = Collector::new(model, &weighted, (values.count - fit.rank).max(0.0));
        if !model.is_serial() {
            for (harvest, weight) in
                model.noise.harvests.as_ref().map_or(&[1.0][..], |it| it).iter().enumerate()
            {
                let sharing = match model.noise.harvests {
                    Some(_) => Sharing::Harvests(zero + model.harvest_variances[harvest]),
                    None => Sharing::Nothing,
                };
                model.integrate_flat(fit, &values.points, &weighted.variances, sharing);
                let log_prior = fit.log_volume().mul_add(-0.5, weight.ln() as f32);
                let places = Places { harvest: harvest as u8, ..Places::default() };
                collector.push_trends(model, values, fit, log_prior, places);
            }
            return collector.without_memory(weighted);
        }
        let (mut origin, mut averages) = (None, Vec::with_capacity(MEMORIES.len()));
        // Noise that is all white is the same at every memory.
        let mut all_white = Vec::new();
        for memory in MEMORIES {
            for (white, &share) in WHITE_SHARES.iter().enumerate() {
                let before = collector.shapes.len();
                if share == 1.0 && !all_white.is_empty() {
                    collector.shapes.extend_from_slice(&all_white);
                    continue;
                }
                let slow = Sharing::Slow { log_memory: zero + memory.ln(), white: zero + share };
                model.integrate_flat(fit, &values.points, &weighted.variances, slow);
                let log_prior = fit.log_volume().mul_add(-0.5, (model.noise.white[white] as f32).ln());
                collector.push_trends(
                    model,
                    values,
                    fit,
                    log_prior,
                    Places { white: white as u8, ..Places::default() },
                );
                if share == 1.0 {
                    all_white = collector.shapes[before..].to_vec();
                }
            }
            let origin = *origin.get_or_insert(collector.shapes[0].arrow);
            averages.push(collector.average(origin));
        }
        collector.finish(weighted, origin.unwrap_or([zero; 2]), averages)
    })
}

/// [`sum_shapes`] where the noise has a part for each subject, and no memory.
#[inline(never)]
fn sum_subject_shapes<I: Isa>(
    model: &SeriesModel,
    subjects: &SubjectModel,
    values: &Values<I>,
    weighted: Weighted<I>,
    fit: &mut LeastSquares<I>,
) -> Partial<I> {
    vectorised!(values.count.isa, {
        let mut collector = Collector::new(model, &weighted, values.count);
        for (level, level_weight) in subjects.prior.level.into_iter().enumerate() {
            for (rhythm, rhythm_weight) in subjects.prior.rhythm.into_iter().enumerate() {
                subjects.whiten(fit, &values.points, &weighted.variances, [level, rhythm]);
                model.integrate_first(fit, model.before_levels);
                if collector.shapes.is_empty() {
                    collector = Collector::new(model, &weighted, (values.count - fit.rank - 2.0).max(0.0));
                }
                let log_prior = fit.log_volume().mul_add(-0.5, (level_weight * rhythm_weight).ln() as f32);
                let places = Places { own_level: level as u8, own_rhythm: rhythm as u8, ..Places::default() };
                collector.push_trends(model, values, fit, log_prior, places);
            }
        }
        collector.without_memory(weighted)
    })
}

impl<I: Isa> Partial<I> {
    /// Matches one t to the mixture. A scale whose log has the variance `v` adds `v/2` to `1/df`, as in
    /// Satterthwaite (1946). The view's misfit then widens it.
    #[inline(always)]
    fn finish(self, model: &SeriesModel, values: &Values<I>, memory: [V<I>; MEMORIES.len()]) -> Summary<I> {
        let mut means = self.memories[0].means;
        for (other, &weight) in self.memories.iter().zip(&memory).skip(1) {
            for ((mean, &theirs), &first) in means.iter_mut().zip(&other.means).zip(&self.memories[0].means) {
                mean.add_product(theirs - first, weight);
            }
        }
        let misfit = model.noise.misfit;
        let (x, y, variance) = (means[at::ARROW], means[at::ARROW + 1], means[at::VARIANCE]);
        let doubt =
            means[at::LOG_SCALE + 1].minus_product(means[at::LOG_SCALE], means[at::LOG_SCALE]).max(0.0);
        let doubt = doubt.min(1.0);
        let misfit = Widening {
            factor: V::splat(doubt.isa, 1.0 + misfit.inflation as f32),
            inverse_df: V::splat(doubt.isa, misfit.inverse_df as f32),
        };
        let faster =
            Widening { factor: misfit.factor * model.profile.faster_noise.unwrap_or(1.0) as f32, ..misfit };
        let factor = if model.is_serial() { misfit.factor } else { faster.factor };
        let widening =
            Widening { factor: factor * (-doubt).exp(), inverse_df: doubt.mul_add(0.5, misfit.inverse_df) };
        let (second, df) = (&means[at::SECOND_MOMENT..], self.residual_df + model.noise.variance.df as f32);
        let cosine = Likelihood {
            arrow: [x + self.origin[0], y + self.origin[1]],
            scale: [
                second[0].minus_product(x, x).max(1e-12),
                second[1].minus_product(x, y),
                second[2].minus_product(y, y).max(1e-12),
            ],
            df,
            covered: values.count.min(1.0),
        };
        let fitted = means[at::OVERTONE..].as_chunks::<5>().0;
        let harmonics = [
            match model.noise.misfit.scatter {
                Some(scatter) => cosine.reshaped(scatter),
                None => cosine,
            },
            overtones::likelihood(fitted[0], df, self.covered[0]),
            overtones::likelihood(fitted[1], df, self.covered[1]),
        ];
        let wave = WaveLikelihood::new(harmonics, widening, model.noise.harmonics);
        // The overtones stay in the residuals as far as they are probably absent.
        let (returned, squares) = ((self.covered[0] + self.covered[1]) * 2.0, means[at::LOG_SQUARES].exp());
        let taken = (Standing::of(&harmonics).swelling() - wave.noise_ratio) * (df + returned) * variance;
        let (residual_df, squares) = (self.residual_df + returned, (squares - taken).max(squares * 1e-3));
        let mut summary = Summary {
            second: match model.is_serial() && model.profile.faster_noise.is_some() {
                true => faster.of(&overtones::second_if_white(model, values, &self.weighted, self.covered)),
                false => widening.of(&harmonics[1]),
            },
            variance: variance * wave.noise_ratio,
            wave,
            weighted: self.weighted,
            log_residual_variance: (squares / residual_df.max(1.0)).ln(),
            residual_df,
            memory,
            white: std::array::from_fn(|place| means[at::WHITE + place]),
            harvest: std::array::from_fn(|place| means[at::HARVEST + place]),
            slope: std::array::from_fn(|place| means[at::SLOPE + place]),
            null_harvest: std::array::from_fn(|place| means[at::NULL_HARVEST + place]),
            null_slope: std::array::from_fn(|place| means[at::NULL_SLOPE + place]),
            release: std::array::from_fn(|place| means[at::RELEASE + place]),
            own_level: std::array::from_fn(|place| means[at::OWN_LEVEL + place]),
            own_rhythm: std::array::from_fn(|place| means[at::OWN_RHYTHM + place]),
        };
        let factor = V::splat(doubt.isa, 1.0 + model.noise.misfit.second_inflation as f32);
        summary.second = Widening { factor, inverse_df: V::zero(doubt.isa) }.of(&summary.second);
        // Values that tie at a floor, as zeros do, agree whatever the noise is. Such a series is judged by all its
        // variance, as a permutation test would judge it.
        if values.floored.above(0.0).any() {
            let factor = (values.variance() / summary.variance - 1.0).max(0.0).mul_add(values.floored, 1.0);
            summary.widen(Widening { factor, inverse_df: V::zero(factor.isa) });
        }
        summary
    }
}
