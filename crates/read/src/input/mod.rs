//! Bytes to a table: separators, workbooks, layouts and sample times.
//!
//! [`read`] gives an experiment's [`Contents`]: one or more [`Measurements`], each with its [`Sample`]s and their
//! [`Time`]s. `grid` cuts a file into rows, `table` finds the header, `layouts` or `sample_files` gather the values,
//! and `design` says which columns are samples, with `headers` reading the times in their names.

mod contents;
mod design;
mod grid;
mod headers;
mod kind;
mod layouts;
mod lists;
mod measurements;
mod sample_files;
mod survey;
mod table;
mod tally;
mod time;
mod vocabulary;

pub use contents::{Contents, read};
pub use design::design_sheet;
pub use design::possible::{
    Likelihood, PossibleConditions, is_absorbed, possible_conditions, run_side_by_side,
};
pub use design::replicates::REPLICATE;
pub use design::split::{are_conditions, conditions_beside_times, conditions_in_headers, strip_times};
pub use grid::numbers::is_gap;
pub use headers::{Group, counts_individuals};
pub use kind::{Kind, kind_of};
pub use lists::{read_aliases, read_gene_list};
pub use measurements::{Annotations, Measurements, Names, Sample, label_in};
pub use sample_files::folder::holds_one_sample;
pub use survey::{Obstacle, find_obstacle};
pub use tally::partition;
pub use time::{Time, Unit, named_clock};
pub use vocabulary::{
    folded, is_library_accession, mentions_group, names_identifier, names_subject, numbers_a_repeat,
};
