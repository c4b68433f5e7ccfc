//! The study file, as validated settings.

mod design;
mod file;
mod keys;
mod priors;
mod reading;
mod settings;
mod table;
mod values;

pub use design::{PeriodRange, Sampling, TimeUnit, Trend};
pub use keys::Keys;
pub use priors::PriorOverrides;
pub use reading::{Columns, Contrast, DecimalMark, Layout, Reading, Replicates, Scale, Sheet, TimeSource};
pub use settings::{Data, Plan, Study, distinct_names, safe_name};
pub use table::Table;
pub use values::{Factors, LARGEST_TIME, MinCount, Period, Share, Times, Words, keyword};
