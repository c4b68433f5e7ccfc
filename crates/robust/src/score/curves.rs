//! Each series' curves and their band, at its likeliest shape.

use cophase_core::data::Trend;
use cophase_core::model::{Angle, Clock, MOST_HARMONICS, Overtones, TrendCurve};
use cophase_core::score::{BAND_KNOTS, SeriesScore};
use cophase_kernel::{Isa, LeastSquares, V, vectorised};
use cophase_priors::{WavePrior, pivot, wave};

use crate::series::{SHARES, SeriesModel, Shape, Summary, Values, release};

/// A block's series in one experiment, in multiples of its scale.
pub struct Curves<I: Isa> {
    /// The intercept, the rise over the experiment and the block-release height: with the rhythm, and without.
    trends: [[V<I>; 3]; 2],
    release_end: V<I>,
    /// The means of `A`, `A²`, `A·cos φ` and `A·sin φ`.
    rhythm: [V<I>; 4],
    overtones: [V<I>; 2 * MOST_HARMONICS],
    band: [V<I>; BAND_KNOTS],
    /// Of a value.
    variance: V<I>,
    /// The trend in the middle of the experiment, and its variance.
    pub level: [V<I>; 2],
}

/// What allowing the overtones adds to a series' cosine and trend.
struct Added<I: Isa> {
    trend: [V<I>; 3],
    arrows: [V<I>; 2 * MOST_HARMONICS],
    /// Of the wave, at the pivot.
    variance: V<I>,
}

impl<I: Isa> Added<I> {
    /// The difference of two fits. In the second, each overtone has the prior that shrinks it as its posterior does.
    /// That is the prior of all series, or the `expected` variance of a harmonic beside such a cosine if that keeps more.
    #[inline(never)]
    fn new(
        model: &SeriesModel,
        values: &Values<I>,
        summary: &Summary<I>,
        shape: &Shape<I>,
        expected: V<I>,
    ) -> Self {
        let isa = values.count.isa;
        vectorised!(isa, {
            let (zero, mut fit) = (V::zero(isa), LeastSquares::new(isa));
            let mut added = Self { trend: [zero; 3], arrows: [zero; _], variance: zero };
            if model.overtones.is_empty() {
                return added;
            }
            model.fit_at(&mut fit, values, &summary.weighted.variances, shape);
            let (first, mut before, mut after) = (fit.integrated(), Vec::new(), Vec::new());
            fit.keep_integrated();
            for column in &model.wave {
                let column = fit.add_shared(column);
                fit.integrate(column, None);
            }
            let data = values.add_to(&mut fit);
            fit.coefficients(data, &mut before);
            fit.keep_integrated();
            for (place, wave) in model.overtones.iter().enumerate() {
                let (harmonic, expected) = (&summary.wave.harmonics[place + 1], expected * SHARES[place]);
                let [xx, _, yy] = harmonic.scale;
                let kept = summary
                    .wave
                    .kept(place)
                    .max(harmonic.covered * expected / (xx + yy).mul_add(0.5, expected));
                added.variance.add_product((xx + yy).min(summary.variance * 2.0) * kept, 0.5);
                for column in wave {
                    let column = fit.add_shared(column);
                    let information = fit.product(column, column).max(0.5);
                    fit.integrate(column, Some(information * (1.0 / kept.max(1e-6) - 1.0).max(1e-4)));
                }
            }
            let data = values.add_to(&mut fit);
            fit.coefficients(data, &mut after);
            for (after, &before) in after.iter_mut().zip(&before) {
                *after -= before;
            }
            added.trend[0] = after[0];
            added.trend[1..][..first - model.flat.len()].copy_from_slice(&after[model.flat.len()..first]);
            added.arrows[..after.len() - first].copy_from_slice(&after[first..]);
            added
        })
    }
}

impl<I: Isa> Curves<I> {
    /// Given the arrow, the trend is a least-squares fit, so it is linear in the arrow.
    #[inline(never)]
    pub fn new(
        model: &SeriesModel,
        clock: &Clock,
        values: &Values<I>,
        summary: &Summary<I>,
        rhythm: [V<I>; 4],
        waves: &WavePrior,
    ) -> Self {
        let (isa, experiment) = (values.count.isa, model.experiment);
        let knots: [f64; BAND_KNOTS] = std::array::from_fn(|knot| knot as f64 / (BAND_KNOTS - 1) as f64);
        let knot_times = knots.iter().map(|knot| knot * experiment.span());
        let knot_wave = wave(clock, pivot(experiment, model.profile.damping), knot_times);
        vectorised!(isa, {
            let (zero, shape, mut fit) =
                (V::zero(isa), summary.likeliest_shape(model), LeastSquares::new(isa));
            let data = model.fit_at(&mut fit, values, &summary.weighted.variances, &shape);
            let columns = [data, fit.add_shared(&model.wave[0]), fit.add_shared(&model.wave[1])];
            // The intercept is the first column, and the trend's come last.
            let places = [0, model.flat.len(), model.flat.len() + 1];
            let (mut work, mut fitted) = (Vec::new(), [[zero; 3]; 3]);
            for (column, fitted) in columns.into_iter().zip(&mut fitted) {
                fit.coefficients(column, &mut work);
                for (slot, place) in fitted.iter_mut().zip(places) {
                    *slot = work.get(place).copied().unwrap_or(zero);
                }
            }
            let ([null, of_cosine, of_sine], [_, squares, x, y]) = (fitted, rhythm);
            let mut trend = null;
            for ((slot, cosine), sine) in trend.iter_mut().zip(of_cosine).zip(of_sine) {
                *slot = slot.minus_product(cosine, x).minus_product(sine, y);
            }
            let added = Added::new(model, values, summary, &shape, squares * waves.harmonic_variance());
            for (slot, added) in trend.iter_mut().zip(added.trend) {
                *slot += added;
            }
            let arrow_variance = squares.minus_product(x, x).minus_product(y, y).max(0.0) * 0.5;
            let variance = summary.variance;
            // The last point is the middle, without the rhythm.
            let (mut band, mut level) = ([zero; BAND_KNOTS], [zero; 2]);
            for knot in 0..=BAND_KNOTS {
                let time = knots.get(knot).map_or(0.5, |&time| time as f32);
                let point = [zero + 1.0, zero + time, release(time, shape.release_end)];
                let [mut cosine, mut sine] =
                    [0, 1].map(|part| V::splat(isa, knot_wave[part].get(knot).copied().unwrap_or(0.0)));
                let mut mean = zero;
                work.clear();
                work.resize(fit.integrated(), zero);
                for (term, place) in
                    places.into_iter().enumerate().filter(|&(_, place)| place < fit.integrated())
                {
                    work[place] = point[term];
                    cosine = cosine.minus_product(of_cosine[term], point[term]);
                    sine = sine.minus_product(of_sine[term], point[term]);
                    mean.add_product(trend[term], point[term]);
                }
                let of_trend = fit.prediction_variance(&mut work) * variance;
                let total = cosine.mul_add(cosine, sine * sine).mul_add(arrow_variance, of_trend);
                match band.get_mut(knot) {
                    Some(slot) => {
                        *slot = added
                            .variance
                            .mul_add(knot_wave[0][knot].powi(2) + knot_wave[1][knot].powi(2), total)
                            .sqrt()
                    }
                    None => level = [mean, total],
                }
            }
            Self {
                trends: [trend, null],
                release_end: shape.release_end,
                rhythm,
                overtones: added.arrows,
                band,
                variance,
                level,
            }
        })
    }

    /// One lane, in the study's units. `unit` turns an amplitude into log2 at the first sample.
    pub fn describe(&self, lane: usize, model: &SeriesModel, unit: f32) -> SeriesScore {
        let (scale, span) = (model.profile.scale as f32, model.experiment.span() as f32);
        let has_release = model.profile.trend == Trend::BlockRelease;
        let release_time = if has_release { self.release_end.lane(lane) * span } else { 0.0 };
        let [trend, null_trend] = self.trends.each_ref().map(|[intercept, rise, height]| TrendCurve {
            intercept: intercept.lane(lane) * scale,
            slope: rise.lane(lane) * scale / span,
            release_size: if release_time > 0.0 {
                height.lane(lane) * scale / release_time.powi(2)
            } else {
                0.0
            },
            release_time,
        });
        let [amplitude, _, x, y] = self.rhythm.each_ref().map(|part| part.lane(lane) * unit);
        SeriesScore {
            amplitude,
            noise_sd: self.variance.lane(lane).sqrt() * scale,
            trend,
            null_trend,
            curve_amplitude: x.hypot(y),
            curve_phase: Angle::of(x.into(), y.into()),
            band: self.band.each_ref().map(|sd| sd.lane(lane) * scale),
            overtones: Overtones { arrows: self.overtones.each_ref().map(|part| part.lane(lane) * unit) },
            ..SeriesScore::default()
        }
    }
}
