//! The body's time in samples that need state none. `docs/time-method.md` has the method in words.
//!
//! A [`Template`] says how some genes run through the cycle. `courses` and `learn` make one from finished analyses.
//! For each `batch` of new samples, `evidence` boils the genes down to four numbers a sample, and a `chain` draws
//! the samples' times and strengths under the `prior`. `summary` turns the draws into a [`Timing`].

mod batch;
mod chain;
mod courses;
mod evidence;
mod learn;
mod levels;
mod matching;
mod parts;
mod prior;
mod subjects;
mod summary;
mod template;
#[cfg(test)]
mod tests;
mod timing;

pub use learn::derive_table;
pub use matching::Like;
pub use summary::{ConditionTime, SampleTime};
pub use template::{ClockGene, Template};
pub use timing::{FoundGene, Timing};
