//! The command and its results folder, tried as a user would.

mod commands;
mod comparisons;
mod designs;
mod diff;
mod diff_report;
mod exports;
mod figures;
mod gene_sets;
mod names;
mod pieces;
mod planted;
mod plates;
mod power;
mod reading;
mod safety;
mod sample_checks;
mod specimens;
mod stored;
mod subjects;
mod support;
mod systems;
mod time;
mod tutorials;
mod waves;
mod wild_answers;
