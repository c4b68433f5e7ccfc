//! `cophase init`: a commented study file, from the data files.

use cophase_core::text::Doubt;
use std::collections::HashSet;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use cophase_core::data::{PeriodRange, TimeUnit, distinct};
use cophase_core::text::{Findings, counted, rounded};
use cophase_core::{Error, Result};
use cophase_read::check::{Likelihood, OnObstacle, possible_conditions};
use cophase_read::detect::locations;
use cophase_read::prepare::{Guess, guess_scale, zeros_are_gaps};
use cophase_read::study::{
    Columns, Data, Keys, Location, Period, Plan, Study, TimeSource, distinct_names, safe_name,
};
use cophase_read::text::Disk;
use cophase_read::{Aim, Measurements, Time, Unit, partition, read};
use serde::Serialize;

use crate::cli::console::{Console, print};

const A_DAY: PeriodRange = PeriodRange { shortest: 20.0, longest: 28.0 };

/// Write a study file for data files, with its guesses marked
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  cophase init liver.tsv kidney.xlsx --period 20:28 -o study.toml")]
pub struct InitArgs {
    /// A table or folder for each experiment, or a file for each sample
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The study file to create [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    keys: Keys,
}

/// An experiment as it was found in a file.
struct Entry {
    name: String,
    file: Location,
    /// The pattern of one condition among several.
    columns: Option<String>,
    /// The labels of one condition in the sample sheet.
    filter: Vec<(String, Vec<String>)>,
    scale: Guess,
    zeros_are_gaps: bool,
    /// Empty if the file has no times.
    times: Vec<Time>,
    summary: String,
}

pub fn run(arguments: &InitArgs, console: &Console) -> Result<()> {
    let keys = arguments.keys.clone();
    let files = locations(&Disk::files(), &arguments.files);
    let study = Study::from_files(
        &Disk::files(),
        files.clone(),
        Keys { period: Some(Period(A_DAY)), ..keys.clone() },
    )?;
    let mut entries = Vec::new();
    for (plan, file) in study.plans.iter().zip(&files) {
        entries.extend(find_entries(plan, file, console)?);
    }
    distinct_names(entries.iter_mut().map(|entry| &mut entry.name), HashSet::new());
    let folder = arguments.output.as_deref().and_then(Path::parent).unwrap_or(Path::new(""));
    let mut text = study_keys(&keys, &entries, folder);
    text.extend(entries.iter().map(|entry| experiment_keys(&keys, entry, folder)));
    match &arguments.output {
        None => print(|out| out.write_all(text.as_bytes())),
        Some(path) => {
            create(path, folder, &text)?;
            console.say(&format!("Wrote {0}. Review its guesses, then: cophase check {0}", path.display()));
            Ok(())
        }
    }
}

/// Writes a whole new file or nothing.
fn create(path: &Path, folder: &Path, text: &str) -> Result<()> {
    let create_new = |draft: &Path| std::fs::File::create_new(draft);
    let written =
        tempfile::Builder::new().make_in(Path::new(".").join(folder), create_new).and_then(|mut draft| {
            draft.write_all(text.as_bytes())?;
            draft.persist_noclobber(path).map(drop).map_err(|error| error.error)
        });
    written.map_err(|error| match error.kind() {
        ErrorKind::AlreadyExists => {
            Error::input(format!("{}: the file exists, and was left as it is", path.display()))
        }
        ErrorKind::NotFound => Error::input(format!("{}: there is no such folder", folder.display())),
        _ => Error::io(path, error),
    })
}

fn find_entries(plan: &Plan, path: &Location, console: &Console) -> Result<Vec<Entry>> {
    if matches!(&plan.data, Data::File(file) if file.path().is_none()) {
        return Err(
            Error::input("a study file cannot name standard input").with_help("save the table as a file")
        );
    }
    if matches!(plan.reading.times, TimeSource::SampleSheet(_)) {
        return entries_by_sheet(plan, path, console);
    }
    let refusal = match read_entries(plan, path, console) {
        Err(refusal) if matches!(plan.reading.times, TimeSource::Headers) => refusal,
        other => return other,
    };
    let parts =
        read(plan, Aim::OneCondition, OnObstacle::Warn).map(|contents| contents.parts).unwrap_or_default();
    let [Measurements { part: None, samples, .. }] = &parts[..] else { return Err(refusal) };
    let mut own = plan.clone();
    if samples.rows.len() >= 4 && samples.rows.iter().all(|sample| sample.time_from.is_none()) {
        console.warn(&format!("{}: the headers have no times; fill in `times` in the study file", plan.name));
        own.reading.times = TimeSource::Given(vec![0.0; samples.rows.len()]);
        let untimed = |entry| Entry { times: Vec::new(), ..entry };
        return Ok(read_entries(&own, path, console)?.into_iter().map(untimed).collect());
    }
    let mut entries = Vec::new();
    for condition in &samples.conditions {
        let pattern = samples.pattern_of(&condition.headers);
        own.name =
            safe_name(format!("{}_{}", plan.name, condition.name.to_lowercase()).trim_end_matches('_'));
        own.reading.columns = Some(Columns::try_from(pattern.clone()).map_err(Error::input)?);
        let chosen = |entry| Entry { columns: Some(pattern.clone()), ..entry };
        entries.extend(read_entries(&own, path, console)?.into_iter().map(chosen));
    }
    if entries.is_empty() { Err(refusal) } else { Ok(entries) }
}

/// An entry for each condition that the sample sheet names.
fn entries_by_sheet(plan: &Plan, path: &Location, console: &Console) -> Result<Vec<Entry>> {
    let contents = read(plan, Aim::OneCondition, OnObstacle::Stop)?;
    let samples = contents.parts.first().map_or(&[][..], |table| &table.samples.rows);
    let possible = possible_conditions(samples, &plan.reading);
    let likeliest = possible.first().map(|column| column.likelihood).filter(|&it| it <= Likelihood::Worded);
    let columns: Vec<_> =
        possible.into_iter().filter(|it| Some(it.likelihood) == likeliest).map(|it| it.column).collect();
    let labels = |sample: usize| {
        columns.iter().map(|name| samples[sample].label(name).unwrap_or_default()).collect::<Vec<_>>()
    };
    let groups = partition((0..samples.len()).map(labels));
    let is_course = |group: &Vec<usize>| {
        distinct(group.iter().map(|&sample| samples[sample].time.comparable())).len() >= 4
            && !labels(group[0]).contains(&"")
    };
    if groups.len() < 2 || !groups.iter().all(is_course) {
        return read_entries(plan, path, console);
    }
    let mut entries = Vec::new();
    for labels in groups.iter().map(|group| labels(group[0])) {
        let mut own =
            Plan { name: safe_name(&format!("{}_{}", plan.name, labels.join("_"))), ..plan.clone() };
        own.reading
            .filter
            .extend(columns.iter().cloned().zip(labels.iter().map(|label| vec![label.to_string()])));
        entries.extend(read_entries(&own, path, console)?);
    }
    Ok(entries)
}

fn read_entries(plan: &Plan, path: &Location, console: &Console) -> Result<Vec<Entry>> {
    let contents = read(plan, Aim::OneCondition, OnObstacle::Stop)?;
    let mut findings = contents.findings;
    findings.settle(Doubt::ALL)?;
    findings.warnings.iter().for_each(|warning| console.warn(&format!("{}: {warning}", plan.name)));
    let entry = |table: &Measurements| Entry {
        name: table.part.as_deref().map_or_else(|| plan.name.clone(), safe_name),
        file: path.clone(),
        columns: None,
        filter: plan.reading.filter.clone(),
        scale: guess_scale(&table.values.cells, table.samples.rows.len(), table.values.scale),
        zeros_are_gaps: plan.reading.scale.is_none()
            && table.values.scale.is_none()
            && zeros_are_gaps(&table.values.cells),
        times: table.samples.rows.iter().map(|sample| sample.time).collect(),
        summary: [
            counted(table.values.genes.len(), "row"),
            counted(table.samples.rows.len(), "sample"),
            contents.layout.clone(),
        ]
        .join(", "),
    };
    let entries: Vec<_> = contents.parts.iter().map(entry).collect();
    for entry in entries.iter().filter(|_| plan.reading.scale.is_none()) {
        let mut doubts = Findings::default();
        entry.scale.doubt.inspect(|doubt| doubt.report(&mut doubts));
        doubts.settle(Doubt::ALL)?;
        doubts.warnings.iter().for_each(|doubt| console.warn(&format!("{}: {doubt}", entry.name)));
    }
    Ok(entries)
}

/// `key = value  # remark`, or nothing for a key that is not set.
fn line(key: &str, value: Option<impl Serialize>, remark: &str) -> String {
    let Some(value) = value.and_then(|value| toml::Value::try_from(value).ok()) else { return String::new() };
    let assignment = format!("{key} = {value}");
    if remark.is_empty() { format!("{assignment}\n") } else { format!("{assignment:<28} # {remark}\n") }
}

/// A key as it was given, or else as a comment that shows its default.
fn line_or_default<T: Serialize>(key: &str, value: Option<T>, default: T, remark: &str) -> String {
    match value {
        Some(_) => line(key, value, remark),
        None => line(&format!("# {key}"), Some(default), remark),
    }
}

/// A path as the study file in `folder` must spell it.
fn seen_from(folder: &Path, path: &Path) -> String {
    let inside = path.strip_prefix(folder).map(PathBuf::from);
    inside.or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.into()).display().to_string()
}

fn spelled(folder: &Path, location: &Location) -> toml::Value {
    match location {
        Location::Path(path) => seen_from(folder, path).into(),
        Location::List(paths) => paths.iter().map(|path| seen_from(folder, path)).collect::<Vec<_>>().into(),
        Location::Text { name, .. } => name.as_str().into(),
    }
}

fn study_keys(keys: &Keys, entries: &[Entry], folder: &Path) -> String {
    let named = entries.iter().flat_map(|entry| &entry.times).filter_map(|time| time.unit).max();
    let unit = keys.time_unit.or(named.map(|unit| unit.of_study().unwrap_or(TimeUnit::Minutes)));
    let (period, remark) = match keys.period {
        Some(Period(period)) => (period, "a range to search, or one number to hold fixed"),
        None => guess_period(entries, unit),
    };
    [
        "# A cophase study. Review each line marked \"guessed\"; `cophase check` shows how the files are read.\n".into(),
        match keys.time_unit {
            None if unit.is_some() => line("time_unit", unit, "guessed from the headers: min, h or d"),
            given => line_or_default("time_unit", given, TimeUnit::Hours, "min, h or d"),
        },
        match period.is_fixed() {
            true => line("period", Some(period.shortest), remark),
            false => line("period", Some([period.shortest, period.longest]), remark),
        },
        line_or_default("trend", keys.trend, cophase_core::data::Trend::BlockRelease, "or \"linear\", \"none\""),
        line_or_default("damping", keys.damping, true, "whether rhythms may fade"),
        plain_keys(keys),
        line_or_default("normalise", keys.normalise, true, "by default, only tables of 500 rows or more"),
        line_or_default("max_missing", keys.max_missing.map(|share| share.0), 0.25, "the share of times that a series may lack"),
        line_or_default(
            "aliases",
            keys.aliases.as_ref().map(|path| seen_from(folder, path)),
            "aliases.tsv".into(),
            "renames genes; columns alias and gene",
        ),
        line("stages", keys.stages.as_ref().map(|path| seen_from(folder, path)), ""),
    ]
    .concat()
}

/// The keys that were given, and that have no line of their own here.
fn plain_keys(keys: &Keys) -> String {
    const WRITTEN_APART: &str = "time_unit values gene_column sample_column time_column missing exclude trend damping \
                                 normalise replicates max_missing aliases stages layout decimal";
    let given = serde_json::json!(Keys { aliases: None, stages: None, ..keys.clone() });
    let plain = Keys::FLAGS.iter().filter(|key| !WRITTEN_APART.split(' ').any(|apart| apart == **key));
    plain.map(|key| line(key, given.get(key).filter(|value| !value.is_null()), "")).collect()
}

/// A day where the times allow one, and otherwise whatever the sampling can show.
fn guess_period(entries: &[Entry], unit: Option<TimeUnit>) -> (PeriodRange, &'static str) {
    const CIRCADIAN: &str = "guessed: a daily rhythm. A range to search, or one number to hold fixed";
    let unit = unit.map(Unit::from);
    let times = entries.iter().map(|entry| distinct(entry.times.iter().map(|time| time.in_unit(unit))));
    let Some(times) = times.filter(|times| times.len() > 1).max_by_key(Vec::len) else {
        return (A_DAY, CIRCADIAN);
    };
    let span = times[times.len() - 1] - times[0];
    let step = span / (times.len() - 1) as f64;
    let hour = unit.map_or(1.0, |unit| Unit::Hours.seconds() / unit.seconds());
    if step <= 6.0 * hour && span >= 16.0 * hour && (unit.is_some() || step <= 4.0) {
        let (shortest, longest) = (rounded(A_DAY.shortest * hour), rounded(A_DAY.longest * hour));
        return (PeriodRange { shortest, longest }, CIRCADIAN);
    }
    let shortest = rounded((span / 4.0).max(3.0 * step));
    let range = PeriodRange { shortest, longest: rounded(span.max(1.5 * shortest)) };
    (range, "guessed from the sampling alone: narrow it to what you expect")
}

fn experiment_keys(keys: &Keys, entry: &Entry, folder: &Path) -> String {
    let Guess { scale, reason, doubt } = entry.scale;
    let one_or_list = |labels: &Vec<String>| {
        if let [label] = &labels[..] { label.as_str().into() } else { labels.clone().into() }
    };
    let filter: toml::Table =
        entry.filter.iter().map(|(column, labels)| (column.clone(), one_or_list(labels))).collect();
    let mut missing = keys.missing.clone().unwrap_or_default();
    missing.extend(entry.zeros_are_gaps.then(|| "0".into()));
    let scales = "log2, log10, ln, linear, counts or ct";
    let times = distinct(entry.times.iter().map(|time| time.value));
    [
        format!("\n# {}\n[[experiment]]\n", entry.summary),
        line("name", Some(&entry.name), ""),
        line("file", Some(spelled(folder, &entry.file)), ""),
        line("sheet", keys.sheet.as_ref().map(|sheet| &sheet.0), ""),
        line("layout", keys.layout, ""),
        line("decimal", keys.decimal, ""),
        line("gene_column", keys.gene_column.as_ref(), ""),
        match &entry.columns {
            Some(pattern) => line("columns", Some(pattern), "guessed: one of the conditions in the headers"),
            None => line("columns", keys.columns.as_ref().map(|pattern| pattern.0.as_str()), ""),
        },
        match keys.values {
            Some(given) => line("values", Some(given), scales),
            // A doubtful guess that was written down would pass for the user's word.
            None if doubt.is_some() => {
                format!("# {}", line("values", Some(scale), &format!("choose: {scales}")))
            }
            None => line("values", Some(scale), &format!("guessed, as {reason}: {scales}")),
        },
        line("samples", keys.samples.as_ref().map(|path| spelled(folder, path)), ""),
        line("where", Some(filter).filter(|filter| !filter.is_empty()), ""),
        line("sample_column", keys.sample_column.as_ref(), ""),
        line("time_column", keys.time_column.as_ref(), ""),
        line("value_column", keys.value_column.as_ref().map(|header| &header.0), ""),
        line("exclude", keys.exclude.as_ref(), ""),
        line(
            "missing",
            Some(missing).filter(|cells| !cells.is_empty()),
            if entry.zeros_are_gaps { "guessed: zeros among intensities are gaps" } else { "" },
        ),
        match (&keys.times, &times[..]) {
            (Some(given), _) => line("times", Some(&given.0), ""),
            (None, []) => format!(
                "{:<28} # needed: the headers have no times, so give one for each sample\n",
                "# times = [0, 2, 4]"
            ),
            (None, all) => format!(
                "# Its {} run from {} to {}.\n",
                counted(all.len(), "time"),
                all[0],
                all[all.len() - 1]
            ),
        },
        line_or_default(
            "replicates",
            keys.replicates,
            Default::default(),
            "or \"technical\", to average samples that share a time",
        ),
        "# tags = { lab = \"A\" }       # groups for `cophase subsets`\n".into(),
    ]
    .concat()
}
