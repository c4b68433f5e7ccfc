//! The top of a table. A `Head` has its headers, and the first rows, by which each column's `Content` is judged.

pub mod head;
mod header_rows;
pub mod sections;
