//! Step 4: whether the table of samples will do for the command at hand.
//!
//! `obstacles` judges it before any value is kept, `times` against the period, and `columns` and `pooling` against
//! the values, which a `Course` tests.

pub(crate) mod columns;
pub(crate) mod course;
mod effects;
pub(crate) mod obstacles;
pub(crate) mod pooling;
pub(crate) mod possible;
pub(crate) mod times;

pub use obstacles::OnObstacle;

pub use possible::{Likelihood, possible_conditions};
pub use times::check_design;
