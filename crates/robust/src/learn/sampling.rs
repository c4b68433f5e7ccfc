//! Whether noise carries over from one sample to the next.
//!
//! Let `L` be the log of the residuals' covariance, and `K` a kernel that falls with the time between samples, both
//! in the `d` residual dimensions. `L` is regressed on `K`, beside the identity and what samples of one time share.
//! Hidden factors make `L` large, but give it no reason to line up with `K`: if it is turned at random, their
//! correlation has the mean 0 and the variance `2/((d − 1)(d + 2))`. The log keeps one large factor from deciding.

use cophase_core::data::Experiment;
use cophase_core::span::extend;
use cophase_priors::residuals::{Residuals, clear_of};
use cophase_priors::{MEMORIES, MEMORY_LAG};
use nalgebra::{DMatrix, DVector};

const FEWEST_DF: usize = 4;
/// Sampling is serial when the slope is likely, and large: noise with the kernel's own memory has one near 1.
/// Separate animals show a small one, from rhythms that are no cosine.
const LIKELY_Z: f64 = 2.0;
const LARGE_SLOPE: f64 = 0.3;
/// Dense sampling makes even a small slope certain, and then it matters.
const CERTAIN_Z: f64 = 5.0;

/// The slope and its z-score, for a kernel that suits this period.
#[derive(Clone, Copy, Debug)]
pub struct Memory {
    period: f64,
    slope: f64,
    z: f64,
}

impl Memory {
    pub fn is_present(self) -> bool {
        self.z > CERTAIN_Z || (self.z > LIKELY_Z && self.slope > LARGE_SLOPE)
    }

    /// Where the noise is surely nearer to white than to the kernel: its variance along this wave over its mean.
    pub fn slight_excess(self, experiment: &Experiment, wave: &[DVector<f64>]) -> Option<f64> {
        let kernel = by_lag(experiment, self.period, &kernel);
        let along = wave.iter().map(|column| column.dot(&(&kernel * column))).sum::<f64>();
        let height = along / wave.iter().map(DVector::norm_squared).sum::<f64>();
        let is_slight = self.slope + LIKELY_Z * (self.slope / self.z).abs() < 0.5;
        is_slight.then(|| (self.slope * (height - 1.0)).exp().max(1.0))
    }
}

fn kernel(lag: f64) -> f64 {
    f64::from(MEMORIES[1]).powf(lag)
}

fn by_lag(experiment: &Experiment, period: f64, value: &dyn Fn(f64) -> f64) -> DMatrix<f64> {
    let (times, lag) = (&experiment.times, MEMORY_LAG * period);
    DMatrix::from_fn(times.len(), times.len(), |a, b| value((times[a] - times[b]).abs() / lag))
}

/// `None` where the residuals are too few to tell.
pub fn test(experiment: &Experiment, period: f64, residuals: &Residuals) -> Option<Memory> {
    let (df, samples, genes) = (residuals.df() as f64, experiment.times.len(), residuals.genes() as f64);
    if residuals.df() < FEWEST_DF || residuals.genes() == 0 {
        return None;
    }
    let covariance = residuals.covariance(&residuals.variances);
    let mean = covariance.trace() / df;
    let mut eigen = covariance.try_symmetric_eigen(1e-12, 100 * samples)?;
    // The ridge keeps the log finite when there are fewer genes than samples.
    eigen.eigenvalues.apply(|value| *value = (value.max(0.0) / mean + 0.02 + df / (df + genes)).ln());

    let entries =
        |matrix: DMatrix<f64>| DVector::from_column_slice(clear_of(&residuals.basis, &matrix).as_slice());
    let by_lag = |value: &dyn Fn(f64) -> f64| entries(by_lag(experiment, period, value));
    let beside = [entries(DMatrix::identity(samples, samples)), by_lag(&|lag| f64::from(lag == 0.0))];
    let beside = extend(DMatrix::zeros(samples * samples, 0), beside);
    let [kernel, log] = [by_lag(&kernel), entries(eigen.recompose())]
        .map(|entries| &entries - &beside * beside.tr_mul(&entries));
    let slope = log.dot(&kernel) / kernel.norm_squared();
    let z = slope * kernel.norm() / log.norm() * (0.5 * (df - 1.0) * (df + 2.0)).sqrt();
    z.is_finite().then_some(Memory { period, slope, z })
}
