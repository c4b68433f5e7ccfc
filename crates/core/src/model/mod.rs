//! The curve, its priors and its parameters. No sampling and no I/O.
//!
//! - A series' curve is a [`TrendCurve`] (`a`, `b`, `c`, `d`) plus a cosine of amplitude `A` at the gene's phase `φ`,
//!   an [`Angle`]. Its experiment's [`Clock`] holds the rest: the period `2π/μ`, the shift `ψ` and the damping `λ`.
//! - [`ScaledDesign`] and [`ScaledClock`] are an experiment and its clock with time as a share of the span.
//! - [`PaperPriors`] are the paper's constants for one experiment.
//! -  [`Settings`] chooses the [`Model`].

mod angle;
mod curve;
mod design;
mod fdr;
mod normal_tail;
mod overtones;
mod paper_priors;
mod settings;

pub use angle::Angle;
pub use curve::{Clock, TrendCurve};
pub use design::{ScaledClock, ScaledDesign};
pub use fdr::{LEAST_NULL_SHARE, arrow_p_value, q_values, study_q_values};
pub use normal_tail::{FAR_TAIL, log_odds_above, log_upper_tail};
pub use overtones::{Crest, MOST_HARMONICS, Overtones};
pub use paper_priors::PaperPriors;
pub use settings::{Model, Settings};
