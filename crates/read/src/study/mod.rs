//! The study file, as validated settings.
//!
//! [`Keys`] are what a study file, the flags or Python gave. A [`Study`] is those keys checked, with a [`Plan`] for
//! each experiment: where its [`Data`] are, the [`Reading`] that finds its samples, and how to prepare and model it.

mod file;
mod keys;
mod reading;
mod settings;
mod table;
mod values;

pub use cophase_core::data::{Replicates, Scale};
pub use keys::Keys;
pub use reading::{Columns, DecimalMark, Layout, Reading, Sheet, Specimen, TimeSource};
pub use settings::{Data, Plan, Study, distinct_names, safe_name};
pub use table::Table;
pub use values::{LARGEST_TIME, Location, Period, Times};
