//! Normalising, so that the commonest rhythm is none.
//!
//! Where many genes peak together, a sample's median follows them, and every flat gene gets the opposite rhythm. So the
//! flat genes' cosines crowd about one point that is not zero. A mean shift (Fukunaga and Hostetler 1975) finds it.

use cophase_core::data::Experiment;
use cophase_priors::Residuals;
use nalgebra::{DVector, Vector2};

const MOST_STEPS: usize = 100;
/// The share of the series that must seem to lie at the point, for it to count at all and to count in full. Where nearly
/// all genes cycle, the densest point is one of their rhythms.
const FLAT_SHARES: [f64; 2] = [0.15, 0.3];

/// Traces and small panels are not normalised, as they may all rise and fall together.
pub fn are_wanted(experiment: &Experiment) -> bool {
    experiment.preparation.is_normalised()
}

/// Where the series' cosines are densest.
pub struct Mode {
    /// That cosine at each sample, as far as it counts.
    pub wave: DVector<f64>,
    /// The share of the series that seem to have it.
    pub flat_share: f64,
}

impl Mode {
    pub fn of(series: &Residuals) -> Self {
        let (plane, variances) = (series.wave_basis(), &series.variances);
        if plane.ncols() < 2 {
            return Self { wave: DVector::zeros(plane.nrows()), flat_share: 1.0 };
        }
        let plane = plane.fixed_columns::<2>(0);
        let cosines = plane.tr_mul(&series.values);
        let (mut mode, mut flat_share) = (Vector2::zeros(), 0.0);
        for _ in 0..MOST_STEPS {
            let (mut pull, mut total, mut near) = (Vector2::zeros(), 0.0, 0.0);
            for (cosine, variance) in cosines.column_iter().zip(variances) {
                let apart = cosine - mode;
                let kernel = (-0.5 * apart.norm_squared() / variance).exp();
                (pull, total, near) =
                    (pull + apart * (kernel / variance), total + kernel / variance, near + kernel);
            }
            // The kernel of a series with no rhythm is a half on average.
            flat_share = 2.0 * near / variances.len() as f64;
            mode += pull / total.max(1e-300);
            if pull.norm_squared() <= 1e-4 * total {
                break;
            }
        }
        let say = ((flat_share - FLAT_SHARES[0]) / (FLAT_SHARES[1] - FLAT_SHARES[0])).clamp(0.0, 1.0);
        Self { wave: plane * mode * say, flat_share }
    }
}
