//! The results folder, written and read.

mod inert;

pub use inert::inert;
