//! What is asked of a fit. Nothing here knows how a model is fitted: see [`Models`].
//!
//! An [`Analysis`] compares all genes' scores: it has the [`Thresholds`], a [`GeneCall`] for each gene, and a check of
//! the [`samples`]. The other modules are named for their commands.

mod calls;
pub mod diff;
pub mod enrich;
pub mod evaluate;
mod fit;
mod plausibility;
pub mod power;
pub mod samples;
mod second;
mod sensitivity;
pub mod stages;
pub mod subjects;
pub mod subsets;
pub mod time;
pub mod wells;

pub use calls::{Analysis, GeneCall, Thresholds};
pub use fit::{Fit, FittedModel, Models, is_whole, known_period};
pub use sensitivity::Sensitivity;
