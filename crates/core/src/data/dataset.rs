//! A study after preparation: what the model is fitted to.

use std::collections::BTreeMap;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::data::{PeriodRange, Preparation, PriorOverrides, Sampling, Subjects, TimeUnit, Trend};
use crate::model::MOST_HARMONICS;

/// The prepared series of every experiment, with the account of how they were read.
#[derive(Clone, Debug, Default)]
pub struct Dataset {
    pub time_unit: Option<TimeUnit>,
    /// Every gene that some experiment covers, sorted by name, so that row order changes no result.
    pub genes: Vec<String>,
    pub experiments: Vec<Experiment>,
    pub priors: PriorOverrides,
    /// Pairs of an alias and the gene's name in `genes`.
    pub aliases: Vec<(String, String)>,
    pub skipped: Vec<Skipped>,
    /// What was guessed or defaulted, a sentence each.
    pub notes: Vec<String>,
    /// What looks wrong in the input, a sentence each.
    pub warnings: Vec<String>,
    pub inputs: Vec<InputChecksum>,
    /// Pairs of a marker's name in `genes` and its stage of the cycle.
    pub stages: Vec<(String, String)>,
}

/// One experiment's series.
#[derive(Clone, Debug, Default)]
pub struct Experiment {
    pub name: String,
    pub tags: BTreeMap<String, String>,
    pub period: PeriodRange,
    pub trend: Trend,
    pub damping: bool,
    /// Sample times on the experiment's own clock, ascending. Biological replicates repeat a time.
    pub times: Vec<f64>,
    /// The gene of each row, as an ascending index into [`Dataset::genes`].
    pub genes: Vec<u32>,
    /// Centred log2 values, a row for each gene and a column for each time. NaN is a gap.
    pub values: Vec<f32>,
    /// The log2 mean that centring took from each row.
    pub means: Vec<f32>,
    pub preparation: Preparation,
    /// Each sample's name, in the order of `times`, as are the next three.
    pub samples: Vec<String>,
    pub annotations: Vec<Annotation>,
    /// One for each name in `adjust`, and last the subjects, if each can have a free level. Together with a constant,
    /// their columns have full rank.
    pub covariates: Vec<Covariate>,
    /// What each sample's counts were divided by. Empty for other scales, and when read from format 1.
    pub size_factors: Vec<f32>,
    pub sampling: Option<Sampling>,
    /// The number of hidden factors, if the user set it.
    pub factors: Option<usize>,
    /// Whether the user set `trend`, and `damping`.
    pub trend_given: bool,
    pub damping_given: bool,
    /// Empty unless conditions are compared.
    pub condition: String,
    /// What to add to `means` so that levels compare between experiments.
    pub level_offset: f32,
    /// For each sample, the input's columns that were merged into it, joined by `+`. Empty if none were.
    pub merged_columns: Vec<String>,
    /// Whether a sample that looks mislabelled keeps its weight.
    pub trust_times: bool,
    /// The most harmonics in a wave, if the user set it. One is the cosine alone.
    pub harmonics: Option<usize>,
    /// Whether each series is also given a period of its own.
    pub own_period: bool,
    pub subjects: Option<Subjects>,
    /// In a comparison, the columns of `adjust` as all experiments share them: each has the same list, and its own
    /// samples' values.
    pub shared_covariates: Vec<Vec<f64>>,
    /// In a comparison of wells, the units that are compared. Each row is then the mean of its gene's.
    pub wells: Vec<Well>,
}

/// One outcome of a well, a dish, an animal or a person that was followed for days.
#[derive(Clone, Debug)]
pub struct Well {
    pub name: String,
    /// An index into [`Dataset::genes`].
    pub gene: u32,
    pub times: Vec<f64>,
    /// In log2, and not centred.
    pub values: Vec<f32>,
    /// All wells have the same list.
    pub covariates: Vec<f64>,
    /// Along a number, how far it lies towards the other end.
    pub far: f64,
}

/// What a column of the sample sheet or long table says of each sample.
#[derive(Clone, Debug, PartialEq)]
pub struct Annotation {
    pub name: String,
    pub labels: Vec<String>,
}

/// A known cause of differences between samples.
#[derive(Clone, Debug, PartialEq)]
pub struct Covariate {
    pub name: String,
    /// Centred indicators of all levels but the first, or one standardised number. Columns that earlier ones
    /// imply are left out, so there may be none.
    pub columns: Vec<Vec<f64>>,
}

/// An input row that was dropped or merged.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Skipped {
    pub experiment: String,
    pub gene: String,
    pub reason: String,
}

/// An input file, by the name that the study gave it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct InputChecksum {
    pub file: String,
    pub sha256: String,
}

impl Experiment {
    /// The annotation that says `yes` of the samples that several conditions share.
    pub const SHARED_BASELINE: &str = "shared baseline";

    /// The values of one row.
    pub fn series(&self, row: usize) -> &[f32] {
        &self.values[row * self.times.len()..][..self.times.len()]
    }

    /// The row of a gene, if the experiment covers it.
    pub fn row_of(&self, gene: usize) -> Option<usize> {
        // Most experiments have every gene.
        match self.genes.get(gene) == Some(&(gene as u32)) {
            true => Some(gene),
            false => self.genes.binary_search(&(gene as u32)).ok(),
        }
    }

    /// The time of the first sample, from which the model counts `T`.
    pub fn start(&self) -> f64 {
        self.times[0]
    }

    /// That time less the whole cycles before it, from which peak times are counted. Where the period is sought, those
    /// are days, or else cycles of mid-range: a fitted period would multiply its error by their number.
    pub fn start_in_cycle(&self) -> f64 {
        /// In hours, minutes and days.
        const DAYS: [f64; 3] = [24.0, 1440.0, 1.0];
        let PeriodRange { shortest, longest } = self.period;
        let cycle =
            DAYS.into_iter().find(|day| (shortest..=longest).contains(day)).unwrap_or(self.period.middle());
        self.start() % cycle
    }

    /// The widest stretch of the cycle in which no sample falls: its start, as a `T`, and its length.
    pub fn widest_gap(&self, period: f64) -> (f64, f64) {
        let mut places: Vec<f64> = self.times.iter().map(|time| (time - self.start()) % period).collect();
        places.push(period);
        places.sort_by(f64::total_cmp);
        places
            .array_windows()
            .map(|[from, to]| (*from, to - from))
            .fold((0.0, 0.0), |a, b| if b.1 > a.1 { b } else { a })
    }

    /// The time from the first sample to the last.
    pub fn span(&self) -> f64 {
        self.times[self.times.len() - 1] - self.times[0]
    }

    /// Whether its times can tell a trend, or slow noise, from a rhythm.
    pub fn is_long(&self) -> bool {
        super::is_long(&self.times, self.period)
    }

    /// The distinct times that fall in one cycle.
    pub fn times_per_cycle(&self) -> f64 {
        super::distinct(self.times.iter().copied()).len() as f64 * self.period.middle() / self.span()
    }

    /// The mean number of samples that share a time.
    pub fn samples_per_time(&self) -> f64 {
        self.times.len() as f64 / super::distinct(self.times.iter().copied()).len() as f64
    }

    /// The separate chances that a search of its periods and dampings has to fit noise.
    pub fn clocks_tried(&self) -> f64 {
        /// For each cycle by which the range's two ends drift apart. It is `√(π·u/3)` (Davies 1987), at a `u = −ln P`
        /// of about 5.5.
        const PER_CYCLE: f64 = 2.4;
        let drift = self.span() * (1.0 / self.period.shortest - 1.0 / self.period.longest);
        // A fading wave and a steady one are about two chances.
        (1.0 + PER_CYCLE * drift) * if self.damping { 2.0 } else { 1.0 }
    }

    /// Subjects have no harmonics of their own, so a test of those would count samples. They get the cosine alone unless
    /// the user asks for more.
    pub fn most_harmonics(&self) -> usize {
        self.harmonics.unwrap_or(if self.repeated_subjects().is_some() { 1 } else { MOST_HARMONICS })
    }

    /// The subjects, where they matter within the experiment.
    pub fn repeated_subjects(&self) -> Option<&Subjects> {
        self.subjects.as_ref().filter(|subjects| subjects.are_repeated())
    }

    /// The covariates but the last, if that is the subjects' free levels; and those.
    pub fn covariates_and_levels(&self) -> (&[Covariate], Option<&Covariate>) {
        match (self.covariates.split_last(), &self.subjects) {
            (Some((last, others)), Some(subjects)) if last.name == subjects.column => (others, Some(last)),
            _ => (&self.covariates, None),
        }
    }

    /// Along a number, how far each sample lies from this experiment's end of it. The other end is at one.
    pub fn towards_other_end(&self) -> Option<&[f64]> {
        self.preparation.along.as_ref().and(self.covariates.first()?.columns.first()).map(Vec::as_slice)
    }

    /// The same design with no rows.
    pub fn emptied(&self) -> Self {
        Self {
            name: self.name.clone(),
            tags: self.tags.clone(),
            times: self.times.clone(),
            preparation: self.preparation.clone(),
            samples: self.samples.clone(),
            annotations: self.annotations.clone(),
            covariates: self.covariates.clone(),
            size_factors: self.size_factors.clone(),
            condition: self.condition.clone(),
            merged_columns: self.merged_columns.clone(),
            subjects: self.subjects.clone(),
            shared_covariates: self.shared_covariates.clone(),
            genes: Vec::new(),
            values: Vec::new(),
            means: Vec::new(),
            wells: Vec::new(),
            ..*self
        }
    }
}

impl Dataset {
    /// What follows a time in a sentence: a space and the unit, if there is one.
    pub fn unit_suffix(&self) -> String {
        self.time_unit.map_or(String::new(), |unit| format!(" {}", unit.symbol()))
    }

    /// Those of the experiment that has most.
    pub fn clocks_tried(&self) -> f64 {
        self.experiments.iter().map(Experiment::clocks_tried).fold(1.0, f64::max)
    }

    /// The column of numbers that the study is compared along.
    pub fn along(&self) -> Option<&str> {
        self.experiments.first()?.preparation.along.as_deref()
    }

    /// Each experiment once. Along a number, `experiments` has them all at one end, and then at the other.
    pub fn measured(&self) -> &[Experiment] {
        &self.experiments[..self.experiments.len() / if self.along().is_some() { 2 } else { 1 }]
    }

    /// Whether every series is a well with a clock of its own.
    pub fn is_plate(&self) -> bool {
        self.experiments.iter().all(|it| it.preparation.traces && it.own_period && it.subjects.is_none())
    }

    pub fn compares_wells(&self) -> bool {
        self.experiments.iter().any(|it| !it.wells.is_empty())
    }

    /// Whether amplitudes are in the file's unit, and so give no fold change.
    pub fn is_signed(&self) -> bool {
        self.experiments.iter().any(|it| it.preparation.values == Some(super::Scale::Signed))
    }

    pub fn has_own_periods(&self) -> bool {
        self.experiments.iter().any(|experiment| experiment.own_period)
    }

    /// The given genes (ascending indices) in the given experiments. Notes and skipped rows are left behind.
    pub fn select(&self, genes: &[usize], experiments: &[usize]) -> Self {
        Self { aliases: self.aliases.clone(), ..self.select_series(genes, experiments) }
    }

    /// The same with no aliases, whose number grows with the whole study.
    pub fn select_series(&self, genes: &[usize], experiments: &[usize]) -> Self {
        let pick = |source: &Experiment| {
            let mut picked = source.emptied();
            for (new_index, &gene) in genes.iter().enumerate() {
                if let Some(row) = source.row_of(gene) {
                    picked.genes.push(new_index as u32);
                    picked.values.extend_from_slice(source.series(row));
                    picked.means.push(source.means[row]);
                }
            }
            picked
        };
        Self {
            time_unit: self.time_unit,
            genes: genes.iter().map(|&gene| self.genes[gene].clone()).collect(),
            experiments: experiments.iter().map(|&index| pick(&self.experiments[index])).collect(),
            priors: self.priors.clone(),
            inputs: self.inputs.clone(),
            stages: self.stages.clone(),
            ..Self::default()
        }
    }

    pub fn experiment_names(&self) -> Vec<&str> {
        self.experiments.iter().map(|experiment| experiment.name.as_str()).collect()
    }

    /// The names, designs, notes and wells alone.
    pub fn without_series(self) -> Self {
        let emptied = |it: &Experiment| Experiment { wells: it.wells.clone(), ..it.emptied() };
        Self { experiments: self.experiments.iter().map(emptied).collect(), ..self }
    }

    /// A run of genes in every experiment.
    pub fn select_genes(&self, genes: Range<usize>) -> Self {
        self.select(&genes.collect::<Vec<_>>(), &(0..self.experiments.len()).collect::<Vec<_>>())
    }

    /// Some experiments, with the genes that they cover.
    pub fn select_experiments(&self, experiments: &[usize]) -> Self {
        let covered = |gene: &usize| experiments.iter().any(|&e| self.experiments[e].row_of(*gene).is_some());
        self.select(&(0..self.genes.len()).filter(covered).collect::<Vec<_>>(), experiments)
    }
}
