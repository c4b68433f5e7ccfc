//! Where the chains start, with no hint from the user.
//!
//! The `periodogram` pools the genes' evidence for each period. The `search` takes its peaks, and lines the genes'
//! phases up across experiments for the shifts. [`train`] climbs from there, and tunes the proposals.

mod periodogram;
mod search;
mod training;

pub use training::train;
