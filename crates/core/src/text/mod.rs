//! The wording that messages and tables share.
//!
//! A [`Place`] locates an error, [`Findings`] gather the notes and warnings, and [`inert()`] keeps a user's text from
//! running as a formula.

mod digits;
mod inert;
mod place;
mod said_once;
mod wording;

pub use digits::to_digits;
pub use inert::{inert, is_formula};
pub use place::Place;
pub use said_once::SaidOnce;
pub use wording::{Findings, counted, likeness, listed, nearest, quoted, rounded};
