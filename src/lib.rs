//! Finds the genes that cycle by fitting one Bayesian model to many time courses at once.
//!
//! Describe a [`Study`], [`run`] it, and read the [`Results`] as tables of typed columns.
//!
//! ```
//! use cophase::{Column, InputTable, Settings, Silent, Study};
//!
//! # fn main() -> cophase::Result<()> {
//! // Two days of log2 values. `Study::load` reads a study file instead.
//! let genes = vec!["Actb".to_string(), "Dbp".to_string()];
//! let headers = (0..48).step_by(4).map(|hour| format!("ZT{hour}")).collect();
//! let actb = [9.1, 8.9, 9.0, 9.1, 9.0, 8.8, 8.9, 9.1, 9.0, 8.9, 9.2, 9.0];
//! let dbp = [5.1, 6.9, 8.0, 7.1, 5.0, 4.1, 4.9, 7.0, 8.1, 6.9, 5.1, 3.9];
//! let liver = InputTable::new(genes, headers, actb.into_iter().chain(dbp))?;
//! let keys = serde_json::json!({ "period": 24, "values": "log2" });
//! let study = Study::from_tables(&keys, vec![("liver".into(), liver)])?;
//!
//! let results = cophase::run(&study, &Settings::default(), &Silent)?;
//!
//! let table = results.genes();
//! let (Some(Column::Text(names)), Some(Column::Number(peaks))) = (table.column("gene"), table.column("peak_time"))
//! else {
//!     unreachable!("every gene table has these columns")
//! };
//! assert_eq!(names[0], "Dbp");
//! assert!((peaks[0] - 8.0).abs() < 0.5);
//!
//! # let scratch = tempfile::tempdir().unwrap();
//! # let folder = scratch.path();
//! results.save_without_report(folder)?;
//! assert!(cophase::load(folder)?.plot("Dbp")?.svg().contains("<svg"));
//! # Ok(())
//! # }
//! ```
//!
//! The library never prints. Work runs on the current `rayon` pool, and one seed gives the same numbers on any
//! number of threads. An [`Observer`] sees the progress and can stop the job.
//!
//! The default feature, `cli`, is the command. Without it, the library also builds for WebAssembly.

#![warn(missing_docs)]

mod api;
#[cfg(feature = "cli")]
mod cli;
#[doc(hidden)]
pub mod internals;

pub use api::{Clock, DiffResults, Power, Results, TimeSettings, Times, diff, load, load_diff, run, time};
#[cfg(feature = "cli")]
pub use cli::run_command;
pub use cophase_analysis::diff::{ClockRule, DiffSettings, Pairs};
pub use cophase_core::data::TimeUnit;
pub use cophase_core::model::{Model, Settings};
pub use cophase_core::{Error, Observer, Progress, Result, Silent, Stage, VERSION};
pub use cophase_read::GeneSets;
pub use cophase_read::study::{Study, Table as InputTable};
pub use cophase_report::Figure;
pub use cophase_report::plot::PlotSettings;
pub use cophase_results::{Column, Table};
