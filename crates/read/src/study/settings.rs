//! A study whose keys have been checked.

use std::collections::{BTreeMap, HashSet};
use std::path::Path;
use std::sync::Arc;

use cophase_core::Result;
use cophase_core::data::{Darkness, PeriodRange, PriorOverrides, Sampling, TimeUnit, Trend};
use cophase_core::text::{Findings, Place, Remedy, either, quoted};
use cophase_core::{Error, message};
use serde::{Deserialize, Serialize};

use super::Specimen;
use super::file::read_keys;
use super::keys::explain;
use super::values::{Label, Location, distinct_words};
use super::{Keys, Reading, Replicates, Table, TimeSource};
use crate::text::{Disk, Files, NamedFile, Origin, limits};
use crate::vocabulary::{folded, names_subject};

const DEFAULT_MAX_MISSING: f64 = 0.25;

/// The experiments to analyse together, and how to read and model each.
#[derive(Clone, Debug)]
pub struct Study {
    pub(crate) time_unit: Option<TimeUnit>,
    pub(crate) aliases: Option<NamedFile>,
    pub(crate) stages: Option<NamedFile>,
    pub(crate) priors: PriorOverrides,
    #[doc(hidden)]
    pub plans: Vec<Plan>,
    pub(crate) findings: Findings,
}

/// One `[[experiment]]`, with what it inherits from the study. What is `None` depends on the data.
#[derive(Clone, Debug)]
pub struct Plan {
    pub name: String,
    /// Whether the user gave the name, which otherwise comes from the file's.
    pub is_named: bool,
    pub data: Data,
    pub reading: Reading,
    pub tags: BTreeMap<String, String>,
    pub period: PeriodRange,
    pub trend: Option<Trend>,
    pub damping: Option<bool>,
    pub harmonics: Option<usize>,
    pub own_period: Option<bool>,
    pub sampling: Option<Sampling>,
    pub factors: Option<usize>,
    pub min_count: Option<f64>,
    pub min_level: Option<f64>,
    pub trust_times: bool,
    pub dark: Option<Darkness>,
    pub normalise: Option<bool>,
    /// Empty for "none".
    pub reference_genes: Option<Vec<String>>,
    pub has_given_unit: bool,
    pub replicates: Replicates,
    pub max_missing: f64,
}

/// Turns a name that a study gives into its file.
type Find<'a> = &'a dyn Fn(&Path) -> NamedFile;

/// Where an experiment's measurements are.
#[derive(Clone, Debug)]
pub enum Data {
    /// A table, or a folder in which each file or subfolder is one sample.
    File(NamedFile),
    /// A file or folder for each sample.
    Files(Vec<NamedFile>),
    Memory(Arc<Table>),
}

impl Study {
    /// Reads a study file. The files that it names are read later, when the study is prepared.
    pub fn load(path: &Path) -> Result<Self> {
        Self::load_with(&Disk::files(), path, Keys::default())
    }

    /// Builds a study from named tables in memory.
    ///
    /// `keys` is any map with the keys of a study file, such as a JSON or TOML value. An entry of its
    /// `experiment` list gives more keys to the table of that `name`, or adds an experiment with a `file`.
    /// The tables come first, in their own order. Paths are relative to the working directory.
    pub fn from_tables(keys: &impl Serialize, tables: Vec<(String, Table)>) -> Result<Self> {
        let place = Place::from("the study");
        let keys = serde_json::to_value(keys).and_then(Keys::deserialize);
        let mut keys = keys.map_err(|error| explain(&place, &error.to_string()))?;
        let mut listed = std::mem::take(&mut keys.experiment);
        for (name, _) in &tables {
            let own = listed.iter().position(|keys| keys.name.as_ref().is_some_and(|label| &label.0 == name));
            let unlisted = || Keys { name: Some(Label(name.clone())), ..Keys::default() };
            keys.experiment.push(own.map_or_else(unlisted, |index| listed.remove(index)));
        }
        keys.experiment.extend(listed);
        let find = |name: &Path| NamedFile::at(name);
        Self::new(&place, &find, keys, tables.into_iter().map(|(_, table)| table).collect())
    }

    /// Reads a study file, and lets `flags` replace its keys in every experiment.
    #[doc(hidden)]
    pub fn load_with(files: &Arc<dyn Files>, path: &Path, mut flags: Keys) -> Result<Self> {
        let file = NamedFile::new(files, Path::new(""), path);
        let mut findings = Findings::default();
        let mut keys = read_keys(file.open()?, &mut findings)?;
        // Paths in flags start at the working directory, not at the study file.
        let absolute = |path: std::path::PathBuf| files.absolute(path);
        if let Some(Location::Path(path)) = &mut flags.samples {
            *path = absolute(path.clone());
        }
        keys.aliases = flags.aliases.take().map(absolute).or(keys.aliases);
        keys.stages = flags.stages.take().map(absolute).or(keys.stages);
        keys.time_unit = flags.time_unit.take().or(keys.time_unit);
        for experiment in &mut keys.experiment {
            let Keys { name, file, tags, time_unit, aliases, stages, priors, experiment: nested, .. } =
                experiment.clone();
            *experiment = Keys {
                name,
                file,
                tags,
                time_unit,
                aliases,
                stages,
                priors,
                experiment: nested,
                ..flags.clone().or(experiment)
            };
        }
        let find = |name: &Path| NamedFile::new(files, path.parent().unwrap_or(Path::new("")), name);
        let study = Self::new(&Place::file(&file.name), &find, keys, Vec::new())?;
        Ok(Self { findings, ..study })
    }

    /// A study with an experiment for each file.
    #[doc(hidden)]
    pub fn from_files(files: &Arc<dyn Files>, inputs: Vec<Location>, flags: Keys) -> Result<Self> {
        let experiment =
            inputs.into_iter().map(|file| Keys { file: Some(file), ..Keys::default() }).collect();
        let find = |name: &Path| NamedFile::new(files, Path::new(""), name);
        Self::new(&Place::command(), &find, Keys { experiment, ..flags }, Vec::new())
    }

    /// `tables` belong to the first experiments.
    fn new(place: &Place, find: Find, mut keys: Keys, tables: Vec<Table>) -> Result<Self> {
        if let Some(key) = keys.experiment_key() {
            return Err(place
                .error(format!("\"{key}\" belongs to an experiment"))
                .with_help("put it below a line that reads [[experiment]]"));
        }
        let experiments = std::mem::take(&mut keys.experiment);
        if experiments.is_empty() {
            return Err(place
                .error("there is no experiment")
                .with_help("add a line [[experiment]], and below it file = \"your table\""));
        }
        limits::EXPERIMENTS.check(experiments.len(), || place.clone())?;
        let priors = keys.priors.take().unwrap_or_default();
        check_priors(&priors, &place.to_string())?;
        let mut tables = tables.into_iter();
        let plan = |(index, own): (usize, Keys)| {
            let label = own.name.as_ref().map_or_else(|| (index + 1).to_string(), |name| quoted(&name.0));
            Plan::new(&place.part(&format!("experiment {label}")), find, own.or(&keys), tables.next())
        };
        let mut plans = experiments.into_iter().enumerate().map(plan).collect::<Result<Vec<_>>>()?;
        settle_names(place, &mut plans)?;
        plans.iter_mut().for_each(|plan| plan.has_given_unit = keys.time_unit.is_some());
        let reads_standard_input = |plan: &&Plan| matches!(&plan.data, Data::File(file) if matches!(file.origin, Origin::StandardInput));
        if plans.iter().filter(reads_standard_input).count() > 1 {
            return Err(place.error("only one experiment can come from standard input"));
        }
        let [aliases, stages] = [keys.aliases, keys.stages].map(|name| name.map(|name| find(&name)));
        Ok(Self { time_unit: keys.time_unit, aliases, stages, priors, plans, findings: Findings::default() })
    }
}

impl Plan {
    fn new(place: &Place, find: Find, keys: Keys, table: Option<Table>) -> Result<Self> {
        let wrong = |cause: &str| place.error(cause);
        if let Some(key) = keys.study_key() {
            return Err(wrong(&format!("\"{key}\" belongs to the whole study"))
                .with_help("move it above the first [[experiment]]"));
        }
        let filter = keys.filter();
        let one_file = |location: &Location| match location {
            Location::Path(path) => Ok(find(path)),
            Location::Text { name, text } => {
                Ok(NamedFile { name: name.clone(), origin: Origin::Memory(text.clone()) })
            }
            Location::List(_) => Err(wrong("\"samples\" must be one file")),
        };
        let data = match (table, &keys.file) {
            (Some(table), None) => Data::Memory(Arc::new(table)),
            (None, Some(Location::List(files))) => Data::Files(files.iter().map(|file| find(file)).collect()),
            (None, Some(file)) => Data::File(one_file(file)?),
            (Some(_), Some(_)) => return Err(wrong("it has both a table and a \"file\"")),
            (None, None) => return Err(wrong("the key \"file\" is missing")),
        };
        let Some(period) = keys.period else {
            return Err(place
                .error(either(message!("the key \"period\" is missing"), message!("there is no period")))
                .with_help(either(
                    message!("give period = 24 to hold it fixed, or period = [20, 28] to search"),
                    message!("type one under {}", Remedy::name("period")),
                )));
        };
        let own_period = keys.own_period;
        if own_period == Some(true) && period.0.is_fixed() {
            return Err(wrong("\"own_period\" needs a range of periods, and one period is given").with_help(
                either(
                    message!("give the range to search, such as period = [18, 34] (--period 18:34)"),
                    message!("type a range under {}, such as 18 to 34", Remedy::name("period")),
                ),
            ));
        }
        let times = match (keys.times, keys.samples) {
            (None, None) => TimeSource::Headers,
            (Some(times), None) => TimeSource::Given(times.0),
            (None, Some(sheet)) => TimeSource::SampleSheet(one_file(&sheet)?),
            (Some(_), Some(_)) => return Err(wrong("give \"times\" or \"samples\", not both")),
        };
        let is_named = keys.name.is_some();
        let name = match keys.name {
            Some(Label(name)) => name.trim().to_string(),
            None => match &keys.file {
                Some(Location::Path(file)) => name_from_file(file),
                Some(Location::List(files)) => {
                    let is_shared = |folder: &&Path| files.iter().all(|file| file.starts_with(folder));
                    name_from_file(files[0].ancestors().find(is_shared).unwrap_or(Path::new("")))
                }
                _ => safe_name(""),
            },
        };
        if name != safe_name(&name) {
            return Err(wrong("the name cannot stand in a table or a file name").with_help(format!(
                "begin with a letter or digit, use at most 100 characters and none of \" / \\, as in {}",
                quoted(&safe_name(&name))
            )));
        }
        let words = |words: Option<Vec<String>>| distinct_words(words.unwrap_or_default());
        let is_some = |name: &String| !name.eq_ignore_ascii_case("none");
        let unless_none =
            |list: Vec<String>| words(Some(list)).into_iter().filter(is_some).collect::<Vec<_>>();
        let states_subject = keys.subject.is_some() || keys.sampling == Some(Sampling::Serial);
        let states_covariates = keys.adjust.is_some();
        let mut adjust = keys.adjust.map(unless_none).unwrap_or_default();
        let subject =
            keys.subject.or_else(|| adjust.iter().find(|name| names_subject(name)).cloned()).filter(is_some);
        adjust.retain(|name| subject.as_ref().is_none_or(|subject| folded(subject) != folded(name)));
        let specimen = match keys.specimen {
            None => Specimen::Shown,
            Some(name) if name.eq_ignore_ascii_case("none") => Specimen::Apart,
            Some(name) => Specimen::Column(name),
        };
        let reading = Reading {
            columns: keys.columns,
            gene_column: keys.gene_column,
            sample_column: keys.sample_column,
            time_column: keys.time_column,
            value_column: keys.value_column.map(|header| header.0),
            filter,
            missing: words(keys.missing),
            exclude: words(keys.exclude),
            times,
            sheet: keys.sheet,
            layout: keys.layout,
            decimal: keys.decimal,
            adjust,
            states_covariates,
            states_subject,
            period: Some(period.0),
            specimen,
            subject,
            scale: keys.values,
            isoform_lengths: keys.isoform_lengths.unwrap_or(true),
            by: Vec::new(),
        };
        Ok(Self {
            name,
            is_named,
            data,
            reading,
            tags: keys.tags.into_iter().map(|(tag, value)| (tag, value.0)).collect(),
            period: period.0,
            trend: keys.trend,
            damping: keys.damping,
            harmonics: keys.harmonics.map(|count| count.0),
            own_period,
            sampling: keys.sampling,
            factors: keys.factors.map(|count| count.0),
            min_count: keys.min_count.map(|count| count.0),
            min_level: keys.min_level.map(|level| level.0),
            trust_times: keys.trust_times.unwrap_or(false),
            dark: keys.dark,
            normalise: keys.normalise,
            reference_genes: keys.reference_genes.map(unless_none),
            has_given_unit: false,
            replicates: keys.replicates.unwrap_or_default(),
            max_missing: keys.max_missing.map_or(DEFAULT_MAX_MISSING, |share| share.0),
        })
    }
}

/// Refuses a name that was given twice, and numbers the repeats among the names taken from files.
fn settle_names(place: &Place, plans: &mut [Plan]) -> Result<()> {
    let mut given = HashSet::new();
    if let Some(repeat) = plans.iter().find(|plan| plan.is_named && !given.insert(plan.name.clone())) {
        return Err(place.error(format!("two experiments have the name {}", quoted(&repeat.name))));
    }
    distinct_names(plans.iter_mut().filter(|plan| !plan.is_named).map(|plan| &mut plan.name), given);
    Ok(())
}

/// Adds `_2`, `_3` and so on to each name that is taken or came before.
pub fn distinct_names<'a>(names: impl Iterator<Item = &'a mut String>, mut taken: HashSet<String>) {
    for name in names {
        let stem = name.clone();
        let mut number = 1;
        while !taken.insert(name.clone()) {
            number += 1;
            *name = format!("{stem}_{number}");
        }
    }
}

/// A file's name without its folder and extensions.
fn name_from_file(file: &Path) -> String {
    if file == Path::new("-") {
        return "stdin".into();
    }
    let path = file.to_string_lossy();
    let name = path.trim_end_matches(['/', '\\']).rsplit(['/', '\\']).next().unwrap_or_default();
    let name = name.strip_suffix(".gz").unwrap_or(name);
    safe_name(name.rsplit_once('.').map_or(name, |(stem, _)| stem))
}

/// The nearest name that no TSV reader, spreadsheet or file system takes for anything but a name.
pub fn safe_name(name: &str) -> String {
    let is_unsafe = |c: char| c.is_control() || matches!(c, '"' | '/' | '\\');
    let name = name.trim_start_matches(|c: char| c.is_whitespace() || is_unsafe(c) || "=+-@.#'".contains(c));
    let name: String = name.chars().take(100).map(|c| if is_unsafe(c) { '_' } else { c }).collect();
    match name.trim_end() {
        "" => "experiment".into(),
        "NA" => "NA_".into(),
        name => name.into(),
    }
}

fn check_priors(priors: &PriorOverrides, place: &str) -> Result<()> {
    let constants = toml::Table::try_from(priors).map_err(|error| Error::Internal(error.to_string()))?;
    let is_usable =
        |value: &toml::Value| value.as_float().is_some_and(|value| (1e-15..=1e15).contains(&value));
    match constants.iter().find(|(_, value)| !is_usable(value)) {
        Some((key, value)) => Err(Error::input(format!(
            "{place}, [priors]: {key} is {value}, but must be a positive number from 1e-15 to 1e15"
        ))),
        None => Ok(()),
    }
}
