//! The arguments that name a study: a study file, or data files with the study's keys as flags.

use std::path::PathBuf;

use clap::Args;
use cophase_core::{Error, Result};
use cophase_read::detect::{is_study_file, locations};
use cophase_read::study::{Keys, Study};
use cophase_read::text::{Disk, NamedFile};

/// The input of a command.
#[derive(Clone, Debug, Args)]
pub struct InputArgs {
    /// A study file (.toml), or a table or folder for each experiment, or a file for each sample; - is standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    keys: Keys,
}

impl InputArgs {
    /// The study that the arguments describe.
    pub fn study(&self) -> Result<Study> {
        self.study_with(self.keys.clone())
    }

    /// For a command that uses no period.
    pub fn study_of_any_period(&self) -> Result<Study> {
        self.study_with(self.keys.clone().with_any_period())
    }

    fn study_with(&self, keys: Keys) -> Result<Study> {
        match (&self.inputs[..], self.inputs.iter().find(|path| is_study_file(path))) {
            ([_], Some(path)) => Study::load_with(&Disk::files(), path, keys),
            (_, Some(path)) => {
                Err(Error::input(format!("{}: a study file must be the only input", path.display()))
                    .with_help("add the other files to it, each as an [[experiment]]"))
            }
            (files, None) if keys.period.is_none() => {
                // A mistyped study file is the likelier fault.
                files
                    .iter()
                    .filter(|path| !path.exists())
                    .try_for_each(|path| NamedFile::at(path).open().map(drop))?;
                Err(Error::input("data files need --period")
                    .with_help("give --period 24 to hold it fixed, or --period 20:28 to search; a study file's name ends in .toml"))
            }
            (files, None) => Study::from_files(&Disk::files(), locations(&Disk::files(), files), keys),
        }
    }
}
