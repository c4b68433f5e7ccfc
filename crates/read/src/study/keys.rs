//! The keys of a study, as they were given. Each is declared once, for the study file and for the command's flags.

use std::collections::BTreeMap;
use std::path::PathBuf;

use cophase_core::Error;
use cophase_core::data::{Darkness, PriorOverrides, Replicates, Sampling, Scale, TimeUnit, Trend};
use cophase_core::text::{Place, nearest, quoted};
use serde::{Deserialize, Serialize};

use super::reading::{Columns, DecimalMark, Layout, Sheet};
use super::values::{
    Factors, Harmonics, Label, Location, MinCount, MinLevel, Period, Share, Times, columns_and_labels, words,
};
#[cfg(feature = "clap")]
use super::values::{column_and_value, keyword};

/// Takes each key's help, its name, its type, and in brackets what `clap` needs to make a flag of it.
macro_rules! keys {
    ($($(#[$about:meta])* $key:ident: $type:ty [$($flag:tt)*],)*) => {
        /// The top of a study file, one `[[experiment]]` table, or the flags of a command.
        #[derive(Clone, Debug, Default, Deserialize, Serialize)]
        #[cfg_attr(feature = "clap", derive(clap::Args))]
        #[cfg_attr(feature = "clap", command(next_help_heading = "Study (these replace a study file's keys)"))]
        #[serde(default, deny_unknown_fields, expecting = "a table of keys")]
        pub struct Keys {
            #[cfg_attr(feature = "clap", arg(skip))]
            pub priors: Option<PriorOverrides>,
            #[cfg_attr(feature = "clap", arg(skip))]
            pub experiment: Vec<Keys>,
            #[cfg_attr(feature = "clap", arg(skip))]
            pub name: Option<Label>,
            #[cfg_attr(feature = "clap", arg(skip))]
            #[serde(skip_serializing)]
            pub file: Option<Location>,
            #[cfg_attr(feature = "clap", arg(skip))]
            pub tags: BTreeMap<String, Label>,
            $(
                $(#[$about])*
                #[cfg_attr(feature = "clap", arg(long, $($flag)*))]
                pub $key: Option<$type>,
            )*
        }

        impl Keys {
            /// The keys that are flags too.
            pub const FLAGS: &[&str] = &[$(stringify!($key)),*];

            fn filled_from(self, fallback: Self) -> Self {
                Self { $($key: self.$key.or(fallback.$key),)* ..self }
            }
        }
    };
}

keys! {
    /// The period to hold fixed (24) or the range to search (20:28)
    #[serde(skip_serializing)]
    period: Period [allow_hyphen_values = true],
    /// The unit of the period and of times that name none: min, h or d
    time_unit: TimeUnit [value_name = "UNIT", value_parser = keyword::<TimeUnit>],
    /// The scale of the values: log2, log10, ln, linear, counts, ct or signed [default: guessed]
    values: Scale [value_name = "SCALE", value_parser = keyword::<Scale>],
    /// The samples' times, as FIRST:LAST:STEP (0:46:2) or a list (0,4,4,8) [default: from the headers]
    #[serde(skip_serializing)]
    times: Times [allow_hyphen_values = true, conflicts_with = "samples"],
    /// A sample sheet, with a column of the samples' names and one of their times
    #[serde(skip_serializing)]
    samples: Location [value_name = "FILE"],
    /// Keep the samples whose headers match this regular expression
    #[serde(skip_serializing)]
    columns: Columns [value_name = "REGEX"],
    /// The header of the column of gene names [default: the first column]
    gene_column: String [value_name = "HEADER"],
    /// The column of sample names in the sample sheet or long table [default: guessed]
    sample_column: String [value_name = "HEADER"],
    /// The column of times in the sample sheet or long table [default: guessed]
    time_column: String [value_name = "HEADER"],
    /// The column of values in a long table or a sample's file, or a proteomics table's measure [default: guessed]
    #[serde(skip_serializing)]
    value_column: Label [value_name = "HEADER"],
    /// Keep the samples with this value in a column of the sample sheet or long table (genotype=WT); may be repeated
    #[serde(deserialize_with = "columns_and_labels", skip_serializing)]
    r#where: Vec<(String, String)> [value_name = "COLUMN=VALUE", value_parser = column_and_value],
    /// Further cells that mean a gap (Filtered,0)
    #[serde(deserialize_with = "words")]
    missing: Vec<String> [value_name = "CELLS", value_delimiter = ',', allow_hyphen_values = true],
    /// Columns of the table to leave out (Weight,Age)
    #[serde(deserialize_with = "words")]
    exclude: Vec<String> [value_name = "HEADERS", value_delimiter = ','],
    /// block-release, linear or none [default: block-release for serial samples, linear for independent ones, none for a short course]
    trend: Trend [value_parser = keyword::<Trend>],
    /// Whether rhythms may fade [default: true for a long course of serial samples, else false]
    damping: bool [value_name = "true|false", hide_possible_values = true],
    /// The most harmonics in a wave, from 1 for the cosine alone to 3 [default: as many as the times can show]
    harmonics: Harmonics [value_name = "N", allow_hyphen_values = true],
    /// Also give each series a period of its own, within the range of --period [default: false]
    own_period: bool
        [value_name = "true|false", hide_possible_values = true, num_args = 0..=1, default_missing_value = "true"],
    /// independent: each sample is another animal or dish; serial: one is sampled again and again [default: learned]
    sampling: Sampling [value_name = "KIND", value_parser = keyword::<Sampling>],
    /// The column that names the piece of tissue, whose lanes, runs, wells or cells are merged; or none [default: from the names, the sheet and the values]
    specimen: String [value_name = "COLUMN"],
    /// The column that names the person or animal that gave several samples; replicate is the headers' label; or none [default: from the sheet and the values]
    subject: String [value_name = "COLUMN"],
    /// Columns of the sample sheet or long table to allow for (batch,sex), or none [default: from the sheet and the values]
    #[serde(deserialize_with = "words")]
    adjust: Vec<String> [value_name = "COLUMNS", value_delimiter = ','],
    /// The genes that qPCR cycles or a small panel's counts are taken against (Gapdh,Actb), or none [default: well-known ones]
    #[serde(deserialize_with = "words")]
    reference_genes: Vec<String> [value_name = "GENES", value_delimiter = ','],
    /// The number of hidden factors; 0 for none [default: chosen]
    factors: Factors [value_name = "N", allow_hyphen_values = true],
    /// Drop a row of counts whose mean is under this [default: 10]
    min_count: MinCount [value_name = "COUNT", allow_hyphen_values = true],
    /// Drop a row of FPKM, TPM or other linear values whose mean is under this
    min_level: MinLevel [value_name = "LEVEL", allow_hyphen_values = true],
    /// Keep the full weight of a sample that looks mislabelled [default: false]
    trust_times: bool
        [value_name = "true|false", hide_possible_values = true, num_args = 0..=1, default_missing_value = "true"],
    /// The hours of darkness (12:24), which figures shade
    dark: Darkness [value_name = "OFF:ON"],
    /// Whether estimated counts allow for the lengths of isoforms; false for 3'-tag libraries [default: true]
    isoform_lengths: bool [value_name = "true|false", hide_possible_values = true],
    /// Whether to normalise the samples [default: true from 30 rows of counts, or 500 others]
    normalise: bool [value_name = "true|false", hide_possible_values = true],
    /// biological replicates stay apart; technical averages all samples of a time [default: biological]
    replicates: Replicates [value_name = "KIND", value_parser = keyword::<Replicates>],
    /// Drop a series that has no value at more than this share of the times [default: 0.25]
    max_missing: Share [value_name = "SHARE"],
    /// A table that renames genes, with the columns alias and gene
    aliases: PathBuf [value_name = "FILE"],
    /// Marker genes and their stages of the cycle, with the columns gene and stage
    stages: PathBuf [value_name = "FILE"],
    /// The sheet of a workbook, by name or number
    #[serde(skip_serializing)]
    sheet: Sheet [],
    /// genes-in-rows, samples-in-rows or long [default: guessed]
    layout: Layout [value_parser = keyword::<Layout>],
    /// The decimal mark: point or comma [default: guessed]
    decimal: DecimalMark [value_name = "MARK", value_parser = keyword::<DecimalMark>],
}

impl Keys {
    /// For telling the time, which takes its period from the clock.
    pub fn with_any_period(self) -> Self {
        let day = Period(cophase_core::data::PeriodRange { shortest: 24.0, longest: 24.0 });
        Self { period: Some(day), own_period: Some(false), ..self }
    }

    /// These keys, with `fallback` filling in the ones that an experiment can inherit.
    pub(super) fn or(mut self, fallback: &Self) -> Self {
        let mut fallback = Self { time_unit: None, aliases: None, stages: None, ..fallback.clone() };
        if self.times.is_some() || self.samples.is_some() {
            (fallback.times, fallback.samples) = (None, None);
        }
        // Each column of `where` is inherited by itself.
        if let (Some(own), Some(inherited)) = (&mut self.r#where, &mut fallback.r#where) {
            inherited.retain(|(column, _)| own.iter().all(|(own, _)| own != column));
            own.append(inherited);
        }
        self.filled_from(fallback)
    }

    /// The columns of `where`, each with the labels to keep.
    pub(super) fn filter(&self) -> Vec<(String, Vec<String>)> {
        let mut filter = BTreeMap::<_, Vec<_>>::new();
        for (column, label) in self.r#where.iter().flatten().cloned() {
            filter.entry(column).or_default().push(label);
        }
        filter.into_iter().collect()
    }

    /// A key that is set here but belongs to the whole study.
    pub(super) fn study_key(&self) -> Option<&'static str> {
        first_set([
            ("time_unit", self.time_unit.is_some()),
            ("aliases", self.aliases.is_some()),
            ("stages", self.stages.is_some()),
            ("priors", self.priors.is_some()),
            ("experiment", !self.experiment.is_empty()),
        ])
    }

    /// A key that is set here but belongs to one experiment.
    pub(super) fn experiment_key(&self) -> Option<&'static str> {
        first_set([
            ("file", self.file.is_some()),
            ("name", self.name.is_some()),
            ("tags", !self.tags.is_empty()),
        ])
    }
}

fn first_set<const N: usize>(keys: [(&'static str, bool); N]) -> Option<&'static str> {
    keys.into_iter().find_map(|(key, is_set)| is_set.then_some(key))
}

/// Serde's complaint in the words of a study file, with the nearest key or value as advice.
pub(super) fn explain(place: &Place, complaint: &str) -> Error {
    for (opening, noun) in [("unknown field `", "key"), ("unknown variant `", "value")] {
        let Some((word, expected)) =
            complaint.strip_prefix(opening).and_then(|rest| rest.rsplit_once("`, expected"))
        else {
            continue;
        };
        let choices: Vec<_> = expected.split('`').skip(1).step_by(2).collect();
        let help = match nearest(word, choices.iter().copied()) {
            Some(choice) if noun == "key" => format!("did you mean \"{choice}\"?"),
            Some(choice) => format!("did you mean \"{choice}\"? The values are {}", choices.join(", ")),
            None => format!("the {noun}s are {}", choices.join(", ")),
        };
        return place.error(format!("unknown {noun} {}", quoted(word))).with_help(help);
    }
    let plain = complaint
        .replace(
            "invalid type: map, expected a sequence",
            "expected a list; an experiment begins with [[experiment]]",
        )
        .replace("invalid type:", "found")
        .replace("expected f64", "expected a number")
        .replace("expected a boolean", "expected true or false, without quotes");
    place.error(plain)
}
