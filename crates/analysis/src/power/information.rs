//! How precisely a list of times measures a rhythm, by generalised least squares.

use cophase_core::data::{Experiment, PeriodRange, Sampling, Trend};
use cophase_core::model::Clock;
use cophase_priors::{Design, MEMORIES, MEMORY_LAG, Terms, WHITE_SHARES};
use nalgebra::{DMatrix, Matrix2};

use crate::Analysis;

/// What, besides its times, sets an experiment's precision.
#[derive(Clone, Copy)]
pub struct Protocol {
    clock: Clock,
    range: PeriodRange,
    trend: Trend,
    /// The share of the variance that is independent between samples, and the rest's correlation over a lag. That is
    /// zero for what the animals of one harvest share.
    white: f64,
    memory: f64,
}

/// The error of a rhythm's arrow, for noise of variance one.
pub struct Precision {
    pub covariance: Matrix2<f64>,
    /// What the samples leave for estimating the noise.
    pub df: f64,
}

impl Precision {
    /// The mean over phases.
    pub fn variance(&self) -> f64 {
        0.5 * self.covariance.trace()
    }
}

impl Protocol {
    /// That of an experiment, with the noise of its average gene.
    pub fn of(analysis: &Analysis, index: usize) -> Self {
        let mean = |weights: &[f64], values: &[f32]| {
            weights.iter().zip(values).map(|(w, &v)| w * f64::from(v)).sum()
        };
        let serial =
            analysis.fit.model.robust().filter(|it| it.experiments[index].sampling == Sampling::Serial);
        let (experiment, clock) =
            (&analysis.dataset.experiments[index], analysis.fit.experiments[index].clock());
        let ratio = analysis.fit.model.robust().and_then(|priors| priors.harvest_ratio(index)).unwrap_or(1.0);
        let of_harvests = (1.0 / (1.0 + (ratio - 1.0) / experiment.samples_per_time()), 0.0);
        let (white, memory) = serial.map(|priors| &priors.plainest().noise).map_or(of_harvests, |noise| {
            (mean(&noise.experiments[index].white, &WHITE_SHARES), mean(&noise.memory, &MEMORIES))
        });
        Self { clock, range: experiment.period, trend: experiment.trend, white, memory }
    }

    /// `(Xᵀ·C⁻¹·X)⁻¹`, for the rhythm at its first sample. `None` if the ascending `times` cannot show every phase.
    pub fn precision(&self, times: &[f64]) -> Option<Precision> {
        /// An error that is this many times a single value's variance is no measurement.
        const LARGEST_VARIANCE: f64 = 1e4;
        let planned = Experiment {
            times: times.to_vec(),
            period: self.range,
            trend: self.trend,
            ..Experiment::default()
        };
        let columns = Design::new(&planned, Terms::of(&planned, None), &self.clock, 0.0).columns();
        let mut design = DMatrix::from_columns(&[columns.wave, columns.kept].concat());
        let terms = design.ncols();
        design.as_mut_slice().chunks_mut(times.len()).for_each(|column| self.whiten(column, times));
        let covariance: Matrix2<f64> =
            design.tr_mul(&design).cholesky()?.inverse().fixed_view::<2, 2>(0, 0).into();
        (covariance.trace() < LARGEST_VARIANCE)
            .then_some(Precision { covariance, df: (times.len() - terms) as f64 })
    }

    /// The standardised innovations of a Kalman filter for slow noise plus white noise.
    fn whiten(&self, column: &mut [f64], times: &[f64]) {
        let (slow, lag) = (1.0 - self.white, MEMORY_LAG * self.range.middle());
        let (mut mean, mut variance, mut last) = (0.0, slow, times[0]);
        for (value, &time) in column.iter_mut().zip(times) {
            let kept = self.memory.powf((time - last) / lag);
            (mean, variance, last) = (mean * kept, slow + kept * kept * (variance - slow), time);
            let (innovation, total) = (*value - mean, variance + self.white);
            *value = innovation / total.sqrt();
            (mean, variance) = (mean + innovation * variance / total, variance * self.white / total);
        }
    }
}

#[cfg(test)]
mod tests {
    use cophase_core::model::Angle;

    use super::*;

    fn daily(white: f64, memory: f64) -> Protocol {
        let clock = Clock { period: 24.0, phase_shift: Angle::default(), damping: 0.0 };
        Protocol {
            clock,
            range: PeriodRange { shortest: 24.0, longest: 24.0 },
            trend: Trend::None,
            white,
            memory,
        }
    }

    #[test]
    fn even_times_have_the_variance_two_over_their_number() {
        let precision = daily(1.0, 0.0).precision(&[0.0, 4.0, 8.0, 12.0, 16.0, 20.0]).unwrap();
        assert!((precision.covariance - Matrix2::identity() / 3.0).norm() < 1e-6 && precision.df == 3.0);
        assert!(daily(1.0, 0.0).precision(&[0.0, 12.0, 24.0, 36.0]).is_none());
    }

    #[test]
    fn another_day_buys_more_than_another_animal_where_harvests_differ() {
        let variance = |days: usize, animals: usize| {
            let times: Vec<f64> =
                (0..6 * days * animals).map(|sample| 4.0 * (sample / animals) as f64).collect();
            daily(0.6, 0.0).precision(&times).unwrap().variance()
        };
        // A harvest's mean has the variance 0.4 + 0.6/animals, and a cosine two over the harvests times that.
        assert!((variance(1, 4) - 0.55 / 3.0).abs() < 1e-6 && (variance(2, 2) - 0.7 / 6.0).abs() < 1e-6);
    }

    #[test]
    fn whitening_inverts_the_covariance_of_slow_noise() {
        let (times, values) = ([0.0, 0.0, 2.0, 7.0f64], [1.0, -2.0, 0.5, 3.0]);
        let entry = |i: usize, j: usize| {
            0.7 * 0.6f64.powf((times[i] - times[j]).abs() / 2.4) + 0.3 * f64::from(i == j)
        };
        let vector = DMatrix::from_column_slice(4, 1, &values);
        let expected = vector.dot(&(DMatrix::from_fn(4, 4, entry).try_inverse().unwrap() * &vector));
        let mut whitened = values;
        daily(0.3, 0.6).whiten(&mut whitened, &times);
        assert!((whitened.iter().map(|value| value * value).sum::<f64>() - expected).abs() < 1e-9);
    }
}
