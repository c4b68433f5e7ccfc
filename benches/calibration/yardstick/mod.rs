//! cophase beside a moderated cosinor, on the real noise of the studies of `docs/public-studies.md`.
//!
//! A `Course` is one table of samples. Both measures take a slice of courses, one for each condition, and
//! `methods` gives each method's q values for it. `confirmed` checks calls in other animals, and `planted` puts
//! known rhythms into real reads. For `diff` alone, `classes` holds classes and intervals against what was planted,
//! and `halves` compares animals that cannot differ.

mod classes;
mod confirmed;
mod cosinor;
mod course;
mod halves;
mod methods;
mod planted;

use std::error::Error;
use std::path::Path;

pub use methods::Method;

type Outcome<T> = Result<T, Box<dyn Error>>;
type Measure = fn(&Path, &[Method]) -> Outcome<()>;

/// By the names that choose them on the command line.
pub const MEASURES: [(&str, Measure); 6] = [
    ("true-times", planted::at_true_times),
    ("confirmed", confirmed::rhythms),
    ("planted", planted::rhythms),
    ("confirmed-differences", confirmed::differences),
    ("planted-differences", planted::differences),
    ("halves", halves::table),
];

pub fn tables(wanted: impl Fn(&str) -> bool, methods: &[Method]) -> Outcome<()> {
    let data = crate::studies();
    for (name, measure) in MEASURES.into_iter().filter(|(name, _)| wanted(name)) {
        match data.is_dir() {
            true => measure(&data, methods)?,
            false => println!("\nskipped: `{name}` needs COPHASE_STUDIES"),
        }
    }
    Ok(())
}
