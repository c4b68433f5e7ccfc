//! Bytes to a table: separators, workbooks, layouts and sample times.

mod archive;
mod contents;
mod delimited;
mod design_columns;
mod head;
mod headers;
mod lists;
mod long;
mod measurements;
mod numbers;
mod open;
mod orientation;
mod replicates;
mod row;
mod sample_sheet;
mod samples;
mod split;
mod survey;
mod time;
mod transposed;
mod vocabulary;
mod wide;
mod workbook;

pub use contents::{Contents, read};
pub use headers::partition;
pub use lists::{read_aliases, read_gene_list};
pub use measurements::{Measurements, Names, Sample};
pub use numbers::is_gap;
pub use replicates::REPLICATE;
pub use split::header_conditions;
pub use survey::{Obstacle, find_obstacle};
pub use time::{Time, Unit, distinct};
pub use vocabulary::{folded, names_identifier};
