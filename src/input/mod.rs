//! Bytes to a table: separators, workbooks, layouts and sample times.

mod delimited;
mod head;
mod headers;
mod layout;
mod lists;
mod measurements;
mod numbers;
mod open;
mod row;
mod sample_sheet;
mod samples;
mod time;
mod vocabulary;
mod wide;

pub use layout::{Contents, read};
pub use lists::{read_aliases, read_gene_list};
pub use measurements::{Measurements, Names, Sample};
pub use time::{Unit, distinct};
