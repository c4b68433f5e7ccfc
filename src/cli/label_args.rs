//! What can be said of a study after its fit.

use std::path::PathBuf;

use clap::Args;
use cophase_core::Result;
use cophase_core::data::Darkness;

use crate::api::Saved;

#[derive(Debug, Args)]
pub struct LabelArgs {
    /// A table of other names for the study's genes, such as symbols beside Ensembl ids
    #[arg(long, value_name = "FILE")]
    aliases: Option<PathBuf>,
    /// The hours of darkness (12:24), which figures shade
    #[arg(long, value_name = "OFF:ON")]
    dark: Option<Darkness>,
}

impl LabelArgs {
    pub fn are_given(&self) -> bool {
        self.aliases.is_some() || self.dark.is_some()
    }

    pub fn apply(&self, results: &mut impl Saved) -> Result<()> {
        if let Some(dark) = self.dark {
            results
                .studies_mut()
                .flat_map(|study| &mut study.experiments)
                .for_each(|it| it.preparation.dark = Some(dark));
        }
        self.aliases.iter().try_for_each(|file| results.learn_aliases(file))
    }
}
