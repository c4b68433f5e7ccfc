//! One gene across its experiments: from the series' likelihoods to its evidence and its estimates.
//!
//! A gene has one phase `φ` and one size. [`Quadrature`] sums over both, with each series' amplitude integrated
//! out in closed form. It gives the Bayes factor, and a [`Posterior`] with the means and intervals.

mod harmonics;
mod posterior;
mod quadrature;
mod statistic;

pub use harmonics::HarmonicEvidence;
pub use posterior::{Posterior, SeriesScale};
pub use quadrature::{Quadrature, log_bayes_factor};
pub use statistic::{TestStatistic, cosines, log_weights};
