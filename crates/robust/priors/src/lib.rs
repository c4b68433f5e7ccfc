//! The part of the robust model that the rest of cophase needs: the [`RobustPriors`] that a fit stores, and the
//! [`Residuals`] that samples are judged by and that [`hidden`] factors are found in.
//!
//! It has no vector code. Being a crate of its own, it lets the model change without compiling the store and the report.

mod background;
mod design;
pub mod grid_search;
pub mod hidden;
mod priors;
pub mod residuals;
pub mod variance;
mod wave;

pub use background::Background;
pub use design::{Design, FEWEST_REPLICATES, Terms, harvest_patterns};
pub use priors::*;
pub use residuals::{Columns, Residuals};
pub use wave::{
    Wave, as_columns, changing, elapsed, other_rhythm, overtone_waves, pivot, release_columns, settling_time,
    wave,
};
