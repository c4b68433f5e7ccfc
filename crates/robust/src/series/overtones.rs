//! Least squares of a series' overtones, at one shape of its noise.
//!
//! It is done once for all shapes of trend, with a wide one allowed. The overtones then take the same share of the
//! residuals at each, which is exact where there is no trend.

use cophase_core::data::Trend;
use cophase_kernel::{ColumnId, Isa, LeastSquares, V, vectorised};
use cophase_priors::changing;

use super::columns::{SeriesModel, Sharing, Values};
use super::likelihood::{Likelihood, apply, invert};
use super::wave::{OVERTONES, Standing};
use super::weights::Weighted;

/// A series with gaps has only the harmonics that leave it this many residuals.
const FEWEST_DF: f32 = 2.0;
/// It keeps a harmonic that gaps have made one with the others from dividing by zero.
const RIDGE: f32 = 1e-3;
/// Two of the trend, those of the wave, and the values.
const MOST_COLUMNS: usize = 2 + 2 * (OVERTONES + 1) + 1;

#[derive(Clone, Copy)]
pub struct OvertoneFit<I: Isa> {
    /// For each, its arrow and the three entries of its scale.
    pub estimates: [[V<I>; 5]; OVERTONES],
    /// The share that they leave of the cosine's residual squares, with the prior's.
    pub left: V<I>,
    /// The log likelihood with them allowed, over that without.
    pub log_evidence: V<I>,
}

/// One for each overtone that a series with so many residuals bears.
#[inline(always)]
pub fn covered<I: Isa>(model: &SeriesModel, residual_df: V<I>) -> [V<I>; OVERTONES] {
    let mut covered = [V::zero(residual_df.isa); _];
    for (place, slot) in covered.iter_mut().enumerate().take(model.overtones.len()) {
        slot.replace(residual_df.above(2.0 * (place + 1) as f32 + FEWEST_DF - 0.5), 1.0);
    }
    covered
}

#[inline(always)]
pub fn likelihood<I: Isa>([x, y, xx, xy, yy]: [V<I>; 5], df: V<I>, covered: V<I>) -> Likelihood<I> {
    Likelihood { arrow: [x, y], scale: [xx.max(1e-12), xy, yy.max(1e-12)], df, covered }
}

/// The products of some columns, in the lower triangle.
struct Products<I: Isa> {
    entries: [[V<I>; MOST_COLUMNS]; MOST_COLUMNS],
    size: usize,
}

impl<I: Isa> Products<I> {
    /// Takes a column out of the later ones, under a prior of this precision, in the lanes where `counts` is one.
    #[inline(always)]
    fn integrate(&mut self, column: usize, precision: V<I>, counts: V<I>) {
        let inverse = counts / (self.entries[column][column].max(0.0) + precision);
        for row in column + 1..self.size {
            let along = self.entries[row][column] * inverse;
            for other in column + 1..=row {
                self.entries[row][other] =
                    self.entries[row][other].minus_product(along, self.entries[other][column]);
            }
        }
    }
}

impl<I: Isa> OvertoneFit<I> {
    #[inline(always)]
    fn none(zero: V<I>) -> Self {
        Self { estimates: [[zero; 5]; _], left: zero + 1.0, log_evidence: zero }
    }

    /// `fit` has its flat columns integrated out, and holds the cosine, the sine and the values. `prior_squares` and
    /// `df` are those of `σ²` once all the harmonics are fitted.
    #[inline(never)]
    pub fn new(
        model: &SeriesModel,
        fit: &mut LeastSquares<I>,
        [cosine, sine, values]: [ColumnId; 3],
        (covered, has_trend): ([V<I>; OVERTONES], bool),
        [prior_squares, df]: [V<I>; 2],
    ) -> Self {
        if model.overtones.is_empty() {
            return vectorised!(df.isa, Self::none(V::zero(df.isa)));
        }
        vectorised!(df.isa, {
            let zero = V::zero(df.isa);
            let (wide, ridge, one) = (model.wide_shape(zero), zero + RIDGE, zero + 1.0);
            let (mut columns, before) = (Vec::with_capacity(MOST_COLUMNS), fit.columns());
            if has_trend {
                columns.push((fit.add_shared(&model.times), wide.slope_precision));
            }
            if has_trend && model.profile.trend == Trend::BlockRelease {
                columns.push((model.add_release(fit, wide.release_end), wide.release_precision));
            }
            columns.extend([(cosine, zero + 1e-6), (sine, zero + 1e-6)]);
            let first = columns.len();
            for column in model.overtones.iter().flatten() {
                columns.push((fit.add_shared(column), ridge));
            }
            let last = columns.len();
            columns.push((values, zero));
            let mut products = Products { entries: [[zero; _]; _], size: columns.len() };
            for (row, &(own, _)) in columns.iter().enumerate() {
                for (place, &(other, _)) in columns[..=row].iter().enumerate() {
                    products.entries[row][place] = fit.product(own, other);
                }
            }
            fit.keep_first(before);
            let floor = products.entries[last][last].mul_add(1e-6, 1e-12);
            for (column, &(_, precision)) in columns[..first].iter().enumerate() {
                products.integrate(column, precision, one);
            }

            let (mut this, mut explained) = (Self::none(zero), [zero; OVERTONES]);
            let before = products.entries[last][last].max(floor);
            for place in 0..model.overtones.len() {
                let (x, y, entries) = (first + 2 * place, first + 2 * place + 1, &products.entries);
                let inverse =
                    invert([entries[x][x].max(0.0) + RIDGE, entries[y][x], entries[y][y].max(0.0) + RIDGE]).0;
                let signal = [entries[last][x] * covered[place], entries[last][y] * covered[place]];
                let arrow = apply(inverse, signal);
                explained[place] = arrow[0].mul_add(signal[0], arrow[1] * signal[1]).clamp(0.0, before);
                this.estimates[place] = [arrow[0], arrow[1], inverse[0], inverse[1], inverse[2]];
                products.integrate(x, ridge, covered[place]);
                products.integrate(y, ridge, covered[place]);
            }
            let after = (before - explained[0] - explained[1]).max(floor);
            let variance = (after + prior_squares) / df;
            for estimate in &mut this.estimates {
                for entry in &mut estimate[2..] {
                    *entry *= variance;
                }
            }
            let standing =
                Standing { squared_z: [explained[0] / variance, explained[1] / variance], covered, df };
            if let Some(prior) = &model.noise.harmonics {
                this.log_evidence = standing.posterior(prior).1;
            }
            Self {
                left: (after + prior_squares) / (after + explained[0] + explained[1] + prior_squares),
                ..this
            }
        })
    }
}

/// The second harmonic in white noise, where the cosine may change from cycle to cycle.
#[inline(never)]
pub fn second_if_white<I: Isa>(
    model: &SeriesModel,
    values: &Values<I>,
    weighted: &Weighted<I>,
    covered: [V<I>; OVERTONES],
) -> Likelihood<I> {
    let change = changing(model.experiment, &model.wave, 1);
    vectorised!(values.count.isa, {
        let (fit, prior_df) = (&mut LeastSquares::new(values.count.isa), model.noise.variance.df as f32);
        model.integrate_flat(fit, &values.points, &weighted.variances, Sharing::Nothing);
        for column in &change {
            let column = fit.add_shared(column);
            fit.integrate(column, None);
        }
        let df = (values.count - fit.rank - (covered[0] + covered[1] + 1.0) * 2.0).max(0.0) + prior_df;
        let kept = [fit.add_shared(&model.wave[0]), fit.add_shared(&model.wave[1]), values.add_to(fit)];
        let fitted = OvertoneFit::new(
            model,
            fit,
            kept,
            (covered, model.has_free_slope),
            [weighted.prior_variance * prior_df, df],
        );
        likelihood(fitted.estimates[0], df, covered[0])
    })
}
