//! One series as a linear model: from its values to the likelihood of its rhythm.
//!
//! With the experiment's clock fixed, `y = X·β + C·r + noise`. `X` holds the intercept, covariates, hidden factors
//! and trend, and `r = A·(cos φ, sin φ)` is the series' *arrow*.
//!
//! - [`SeriesModel`] has the columns and the priors of one experiment, and [`Values`] a block of its series.
//! - [`Weighted`] adds a variance for each value: for its count, its sample, and for being an outlier.
//! - A [`Shape`] is one choice of memory and white share, or of the variance between harvests, and of trend scales; or, with `subjects`, of their
//!   ratios. For each, `β` and `σ²` integrate out in
//!   closed form, and leave a Student t for `r`.
//! - [`Likelihood`] is the one Student t that matches the sum over shapes. A [`WaveLikelihood`] has one for each
//!   harmonic. [`StudyModel`] does all of this.

mod columns;
mod likelihood;
mod neighbours;
mod overtones;
mod shapes;
mod study;
mod subjects;
mod summary;
mod wave;
mod weights;

pub use columns::{SeriesModel, Shape, Values, release};
pub use likelihood::{Likelihood, apply, invert, normalise_logs};
pub use study::StudyModel;
pub use summary::Summary;
pub use wave::{OVERTONES, SHARES, Standing, WaveLikelihood};
