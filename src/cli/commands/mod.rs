//! The commands: each file has their arguments, and the calls that carry them out.

pub mod check;
pub mod demo;
pub mod diff;
pub mod enrich;
pub mod evaluate;
pub mod export;
pub mod init;
pub mod pieces;
pub mod plot;
pub mod power;
pub mod report;
pub mod run;
pub mod simulate;
pub mod subsets;
pub mod time;
