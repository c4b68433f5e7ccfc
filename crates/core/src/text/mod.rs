//! The wording that messages and tables share.
//!
//! A [`Message`] holds facts, a [`Place`] and any [`Remedy`] apart. [`Findings`] gather the notes and warnings, and
//! [`inert()`] keeps a user's text from running as a formula.

mod digits;
mod findings;
mod inert;
mod kinds;
mod message;
mod place;
mod remedy;
mod wording;

pub use digits::to_digits;
pub use findings::{Finding, Findings, said_once, sentences};
pub use inert::{inert, is_formula};
pub use kinds::{Doubt, FindingKind, Note, Warning};
pub use message::{Fact, Message, either, in_terminal};
pub use place::Place;
pub use remedy::{Remedy, Wording};
pub use wording::{counted, likeness, listed, nearest, quoted, rounded};
