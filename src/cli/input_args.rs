//! The arguments that name a study: a study file, or data files with the study's keys as flags.

use std::path::PathBuf;

use clap::Args;
use cophase_core::data::{Darkness, Sampling, TimeUnit, Trend};
use cophase_core::{Error, Result};

use cophase_read::detect::{is_study_file, locations};
use cophase_read::study::{
    Columns, DecimalMark, Factors, Harmonics, Keys, Label, Layout, Location, MinCount, MinLevel, Period,
    Replicates, Scale, Share, Sheet, Study, Times, Wanted, Words, keyword,
};
use cophase_read::text::{Disk, NamedFile};

/// The input of a command.
#[derive(Clone, Debug, Args)]
pub struct InputArgs {
    /// A study file (.toml), or a table or folder for each experiment, or a file for each sample; - is standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    keys: KeyArgs,
}

/// The keys of a study file, as flags. They hold for every experiment.
#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "Study (these replace a study file's keys)")]
pub struct KeyArgs {
    /// The period to hold fixed (24) or the range to search (20:28)
    #[arg(long, allow_hyphen_values = true)]
    period: Option<Period>,
    /// The unit of the period and of times that name none: min, h or d
    #[arg(long, value_name = "UNIT", value_parser = keyword::<TimeUnit>)]
    time_unit: Option<TimeUnit>,
    /// The scale of the values: log2, log10, ln, linear, counts or ct [default: guessed]
    #[arg(long, value_name = "SCALE", value_parser = keyword::<Scale>)]
    values: Option<Scale>,
    /// The samples' times, as FIRST:LAST:STEP (0:46:2) or a list (0,4,4,8) [default: from the headers]
    #[arg(long, allow_hyphen_values = true, conflicts_with = "samples")]
    times: Option<Times>,
    /// A sample sheet, with a column of the samples' names and one of their times
    #[arg(long, value_name = "FILE")]
    samples: Option<PathBuf>,
    /// Keep the samples whose headers match this regular expression
    #[arg(long, value_name = "REGEX", value_parser = |text: &str| Columns::try_from(text.to_string()))]
    columns: Option<Columns>,
    /// The header of the column of gene names [default: the first column]
    #[arg(long, value_name = "HEADER")]
    gene_column: Option<String>,
    /// The column of sample names in the sample sheet or long table [default: guessed]
    #[arg(long, value_name = "HEADER")]
    sample_column: Option<String>,
    /// The column of times in the sample sheet or long table [default: guessed]
    #[arg(long, value_name = "HEADER")]
    time_column: Option<String>,
    /// The column of values in a long table or a sample's file, or a proteomics table's measure [default: guessed]
    #[arg(long, value_name = "HEADER")]
    value_column: Option<String>,
    /// Keep the samples with this value in a column of the sample sheet or long table (genotype=WT); may be repeated
    #[arg(long = "where", value_name = "COLUMN=VALUE", value_parser = column_and_value)]
    filter: Vec<(String, String)>,
    /// Further cells that mean a gap (Filtered,0)
    #[arg(long, value_name = "CELLS", value_delimiter = ',', allow_hyphen_values = true)]
    missing: Option<Vec<String>>,
    /// Columns of the table to leave out (Weight,Age)
    #[arg(long, value_name = "HEADERS", value_delimiter = ',')]
    exclude: Option<Vec<String>>,
    /// block-release, linear or none [default: block-release for serial samples, linear for independent ones, none for a short course]
    #[arg(long, value_parser = keyword::<Trend>)]
    trend: Option<Trend>,
    /// Whether rhythms may fade [default: true for a long course of serial samples, else false]
    #[arg(long, value_name = "true|false", hide_possible_values = true)]
    damping: Option<bool>,
    /// The most harmonics in a wave, from 1 for the cosine alone to 3 [default: as many as the times can show]
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    harmonics: Option<Harmonics>,
    /// Also give each series a period of its own, within the range of --period [default: false]
    #[arg(long, value_name = "true|false", hide_possible_values = true, num_args = 0..=1, default_missing_value = "true")]
    own_period: Option<bool>,
    /// independent: each sample is another animal or dish; serial: one is sampled again and again [default: learned]
    #[arg(long, value_name = "KIND", value_parser = keyword::<Sampling>)]
    sampling: Option<Sampling>,
    /// The column that names the piece of tissue, whose lanes, runs, wells or cells are merged; or none [default: from the names]
    #[arg(long, value_name = "COLUMN")]
    specimen: Option<String>,
    /// The column that names the person or animal that gave several samples; replicate is the headers' label
    #[arg(long, value_name = "COLUMN")]
    subject: Option<String>,
    /// Columns of the sample sheet or long table to allow for (batch,sex)
    #[arg(long, value_name = "COLUMNS", value_delimiter = ',')]
    adjust: Option<Vec<String>>,
    /// The number of hidden factors; 0 for none [default: chosen]
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    factors: Option<Factors>,
    /// Drop a row of counts whose mean is under this [default: 10]
    #[arg(long, value_name = "COUNT", allow_hyphen_values = true)]
    min_count: Option<MinCount>,
    /// Drop a row of FPKM, TPM or other linear values whose mean is under this
    #[arg(long, value_name = "LEVEL", allow_hyphen_values = true)]
    min_level: Option<MinLevel>,
    /// Keep the full weight of a sample that looks mislabelled [default: false]
    #[arg(long, value_name = "true|false", hide_possible_values = true, num_args = 0..=1, default_missing_value = "true")]
    trust_times: Option<bool>,
    /// The hours of darkness (12:24), which figures shade
    #[arg(long, value_name = "OFF:ON")]
    dark: Option<Darkness>,
    /// Whether estimated counts allow for the lengths of isoforms; false for 3'-tag libraries [default: true]
    #[arg(long, value_name = "true|false", hide_possible_values = true)]
    isoform_lengths: Option<bool>,
    /// Whether to normalise the samples [default: true from 500 rows]
    #[arg(long, value_name = "true|false", hide_possible_values = true)]
    normalise: Option<bool>,
    /// biological replicates stay apart; technical averages all samples of a time [default: biological]
    #[arg(long, value_name = "KIND", value_parser = keyword::<Replicates>)]
    replicates: Option<Replicates>,
    /// Drop a series that has no value at more than this share of the times [default: 0.25]
    #[arg(long, value_name = "SHARE")]
    max_missing: Option<Share>,
    /// A table that renames genes, with the columns alias and gene
    #[arg(long, value_name = "FILE")]
    aliases: Option<PathBuf>,
    /// The sheet of a workbook, by name or number
    #[arg(long)]
    sheet: Option<String>,
    /// genes-in-rows, samples-in-rows or long [default: guessed]
    #[arg(long, value_parser = keyword::<Layout>)]
    layout: Option<Layout>,
    /// The decimal mark: point or comma [default: guessed]
    #[arg(long, value_name = "MARK", value_parser = keyword::<DecimalMark>)]
    decimal: Option<DecimalMark>,
}

impl InputArgs {
    /// The study that the arguments describe.
    pub fn study(&self) -> Result<Study> {
        self.study_with(self.keys.clone().into_keys())
    }

    /// For a command that uses no period.
    pub fn study_of_any_period(&self) -> Result<Study> {
        self.study_with(self.keys.clone().into_keys().with_any_period())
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

impl KeyArgs {
    pub fn into_keys(self) -> Keys {
        let mut filter = std::collections::BTreeMap::<_, Wanted>::new();
        self.filter.into_iter().for_each(|(column, value)| filter.entry(column).or_default().0.push(value));
        Keys {
            period: self.period,
            time_unit: self.time_unit,
            values: self.values,
            times: self.times,
            samples: self.samples.map(Location::Path),
            sample_column: self.sample_column,
            time_column: self.time_column,
            value_column: self.value_column.map(Label),
            r#where: filter,
            missing: self.missing.map(Words::new),
            exclude: self.exclude.map(Words::new),
            columns: self.columns,
            gene_column: self.gene_column,
            trend: self.trend,
            damping: self.damping,
            harmonics: self.harmonics,
            own_period: self.own_period,
            sampling: self.sampling,
            specimen: self.specimen,
            subject: self.subject,
            adjust: self.adjust.map(Words::new),
            factors: self.factors,
            min_count: self.min_count,
            min_level: self.min_level,
            trust_times: self.trust_times,
            dark: self.dark,
            isoform_lengths: self.isoform_lengths,
            normalise: self.normalise,
            replicates: self.replicates,
            max_missing: self.max_missing,
            aliases: self.aliases,
            sheet: self.sheet.map(Sheet),
            layout: self.layout,
            decimal: self.decimal,
            ..Keys::default()
        }
    }
}

fn column_and_value(text: &str) -> std::result::Result<(String, String), &'static str> {
    match text.split_once('=').map(|(column, value)| (column.trim(), value.trim_start_matches('=').trim())) {
        Some((column, value)) if !column.is_empty() && !value.is_empty() => Ok((column.into(), value.into())),
        _ => Err("write a column and its value, as in genotype=WT"),
    }
}
