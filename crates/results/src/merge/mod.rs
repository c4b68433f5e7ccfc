//! Joining shards into one analysis.
//!
//! [`merge`] holds all of it in memory, as a report needs. A [`StreamedMerge`] writes the same tables and store with
//! the scores on disk.

mod in_memory;
mod score_file;
mod streamed;

pub use in_memory::{join, merge};
pub use streamed::StreamedMerge;
