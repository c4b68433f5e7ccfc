//! Joining shards into one analysis.
//!
//! A [`StreamedMerge`] keeps the scores on disk. [`join`] holds them in memory, as a comparison needs.

mod in_memory;
mod score_file;
mod streamed;

pub use in_memory::join;
pub use streamed::StreamedMerge;
