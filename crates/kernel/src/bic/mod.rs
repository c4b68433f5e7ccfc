//! The paper's BIC, which both models report.
//!
//! [`release_grid`] gathers a series' products at each value of `d`. With its priors they make a [`Problem`], and
//! [`Modes::find`] climbs from a gene's problems to the modes of M1 and M0.

mod modes;
mod release_grid;

pub use modes::{Modes, Problem};
pub use release_grid::release_grid;
