//! What the page asks for: the arguments of the command that it shows.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cophase::internals::results_of;
use cophase::{DiffSettings, Error, GeneSets, Result, Results, Settings, Study};
use cophase_read::detect::{is_study_file, locations};
use cophase_read::study::Keys;
use cophase_read::text::{Files, NamedFile};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};

pub const STORED_ANALYSIS: &str = "cophase-store/analysis.bin";

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Request {
    inputs: Vec<PathBuf>,
    sets: Option<PathBuf>,
    /// Those of a study file.
    keys: Value,
    /// Those that differ from the defaults.
    settings: Map<String, Value>,
    pub comparison: Option<DiffSettings>,
    pub time: Option<TimeRequest>,
    pub paste: Option<crate::jobs::Paste>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TimeRequest {
    like: Option<PathBuf>,
}

impl TimeRequest {
    /// The results that the clock is learned from.
    pub fn like(&self, files: &Arc<dyn Files>) -> Result<Option<Results>> {
        let Some(folder) = &self.like else { return Ok(None) };
        let mut stored = Vec::new();
        let read =
            files.open(&folder.join(STORED_ANALYSIS)).and_then(|mut file| file.read_to_end(&mut stored));
        read.ok().and_then(|_| results_of(&stored)).map(Some).ok_or_else(|| {
            Error::input(format!("{} holds no whole analysis of one condition", folder.display()))
                .with_help("add the unpacked folder of all results, from a search for rhythms")
        })
    }
}

fn read<T: DeserializeOwned>(value: Value) -> Result<T> {
    serde_json::from_value(value).map_err(|error| Error::input(error.to_string()))
}

impl Request {
    pub fn parse(text: &str) -> Result<Self> {
        serde_json::from_str(text)
            .map_err(|error| Error::Internal(format!("the page's request is wrong: {error}")))
    }

    pub fn study(&self, files: &Arc<dyn Files>) -> Result<Study> {
        let keys: Keys = read(self.keys.clone())?;
        let keys = if self.time.is_some() { keys.with_any_period() } else { keys };
        match (&self.inputs[..], self.inputs.iter().find(|path| is_study_file(path))) {
            ([_], Some(path)) => Study::load_with(files, path, keys),
            (_, Some(path)) => {
                Err(Error::input(format!("{}: a study file names its own data", path.display()))
                    .with_help("mark the other files of data as not used"))
            }
            (inputs, None) => Study::from_files(files, locations(files, inputs), keys),
        }
    }

    pub fn settings(&self) -> Result<Settings> {
        let mut all = json!(Settings::default());
        self.settings.iter().for_each(|(name, value)| all[name] = value.clone());
        let settings: Settings = read(all)?;
        settings.validate().map(|()| settings)
    }

    pub fn gene_sets(&self, files: &Arc<dyn Files>) -> Result<Option<GeneSets>> {
        self.sets
            .as_ref()
            .map(|path| GeneSets::of_file(&NamedFile::new(files, Path::new(""), path)))
            .transpose()
    }
}
