//! The command and its results folder, tried as a user would.

mod commands;
mod comparisons;
mod diff;
mod diff_report;
mod exports;
mod gene_sets;
mod names;
mod pieces;
mod power;
mod reading;
mod safety;
mod sample_checks;
mod stored;
mod support;
mod systems;
mod tutorials;
