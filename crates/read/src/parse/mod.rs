//! Step 2: a table's genes and values, and whatever the file says of its samples. Nothing here reads a time.
//!
//! Every layout gives `RawSamples` and `Values`. Where samples are columns or files, the values are read once the
//! samples are chosen, so that what is left out takes no memory and can hold anything.

pub mod descriptions;
pub mod join;
pub mod long;
pub mod memory;
mod plate;
pub mod raw_samples;
mod sample_file;
pub mod transposed;
pub mod values;
pub mod wide;
