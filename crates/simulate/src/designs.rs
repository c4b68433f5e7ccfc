//! When each simulated experiment samples, and how many of the genes it covers.

use std::collections::BTreeMap;

use cophase_core::data::{Dataset, PeriodRange, TimeUnit, Trend};

use crate::Recipe;

/// The genes of the paper's combined data.
pub(super) const PAPER_GENES: usize = 4994;

/// The cycle, in minutes, for which the simulation's time constants are stated.
const REFERENCE_PERIOD: f64 = 150.0;

/// The paper's Table 1: lab, method, genes covered, samples, and the minutes between samples. Where the table
/// gives only the range of the steps, the pattern within it is ours.
const TABLE_1: [(&str, &str, usize, usize, &[f64]); 10] = [
    ("Rustici", "elutriation", 4113, 20, &[15.0]),
    ("Rustici", "elutriation", 3921, 20, &[15.0]),
    ("Rustici", "elutriation", 4176, 20, &[15.0]),
    ("Rustici", "cdc25", 4281, 19, &[15.0]),
    ("Rustici", "cdc25", 4173, 18, &[15.0]),
    ("Peng", "elutriation", 4263, 33, &[10.0]),
    ("Peng", "cdc25", 4571, 38, &[10.0]),
    ("Oliva", "elutriation", 4543, 33, &[15.0, 15.0, 18.0, 15.0, 21.0, 15.0, 16.0]),
    ("Oliva", "elutriation", 4400, 50, &[8.0, 10.0, 8.0, 2.0, 10.0, 8.0, 6.0, 10.0, 10.0]),
    ("Oliva", "cdc25", 4727, 52, &[10.0, 10.0, 10.0, 15.0, 10.0]),
];

/// The designs that a simulation cycles through.
#[derive(Clone, Debug)]
pub struct Layout {
    pub(super) time_unit: Option<TimeUnit>,
    designs: Vec<Design>,
    /// Whether names run `Exp1`, `Exp2`, ... rather than repeat the designs' own.
    numbered: bool,
    /// Whether the samples are read counts of separate animals, and not log2 values of a culture.
    pub(super) counts: bool,
}

/// One experiment without its values.
#[derive(Clone, Debug)]
pub(super) struct Design {
    pub name: String,
    pub tags: BTreeMap<String, String>,
    /// Ascending. Replicates repeat a time.
    pub times: Vec<f64>,
    /// The share of the study's genes.
    pub coverage: f64,
    pub period: PeriodRange,
    pub trend: Trend,
    pub damping: bool,
}

impl Design {
    /// How long a minute of the reference cycle lasts here, in the study's unit.
    pub fn minute(&self) -> f64 {
        self.period.middle() / REFERENCE_PERIOD
    }

    /// The same, named and tagged for a condition.
    pub fn in_condition(&self, recipe: &Recipe, index: usize, is_alone: bool) -> Self {
        let condition = condition_name(recipe, index);
        let name = if is_alone { condition.clone() } else { format!("{condition}_{}", self.name) };
        let factors = [("genotype", GENOTYPES[index % 2]), ("diet", DIETS[index / 2 % 2])]
            .into_iter()
            .filter(|_| recipe.two_factors);
        let tags = factors
            .chain([("condition", &*condition)])
            .map(|(tag, level)| (tag.into(), level.into()))
            .collect();
        Self { name, tags, ..self.clone() }
    }

    /// The samples of the first time.
    pub fn replicates(&self) -> usize {
        self.times.partition_point(|&time| time == self.times[0])
    }
}

const GENOTYPES: [&str; 2] = ["WT", "KO"];
const DIETS: [&str; 2] = ["chow", "fat"];

/// The first is `condition1`, or with two factors `WT_chow`, or beside one knockout of the clock `wild_type`.
pub(super) fn condition_name(recipe: &Recipe, index: usize) -> String {
    match recipe.two_factors {
        true => format!("{}_{}", GENOTYPES[index % 2], DIETS[index / 2 % 2]),
        false if recipe.conditions == 2 && !recipe.clock_genes.is_empty() => {
            ["wild_type", "knockout"][index].into()
        }
        false => format!("condition{}", index + 1),
    }
}

impl Layout {
    pub(super) fn paper() -> Self {
        let designs = TABLE_1.map(|(lab, method, genes, samples, steps)| Design {
            name: String::new(),
            tags: [("lab".into(), lab.into()), ("method".into(), method.into())].into(),
            times: (0..samples)
                .map(|sample| steps.iter().cycle().take(sample).fold(0.0, |t, s| t + s))
                .collect(),
            coverage: genes as f64 / PAPER_GENES as f64,
            period: PeriodRange { shortest: 120.0, longest: 180.0 },
            trend: Trend::BlockRelease,
            damping: true,
        });
        Self { time_unit: Some(TimeUnit::Minutes), designs: designs.into(), numbered: true, counts: false }
    }

    /// One day of RNA-seq, with this many animals every four hours.
    pub fn one_day(replicates: usize) -> Self {
        let design = Design {
            name: String::new(),
            tags: BTreeMap::new(),
            times: (0..24).step_by(4).flat_map(|hour| vec![f64::from(hour); replicates]).collect(),
            coverage: 1.0,
            period: PeriodRange { shortest: 24.0, longest: 24.0 },
            trend: Trend::None,
            damping: false,
        };
        Self { time_unit: Some(TimeUnit::Hours), designs: vec![design], numbered: true, counts: true }
    }

    pub(super) fn of(dataset: &Dataset) -> Self {
        let designs = dataset.experiments.iter().map(|experiment| Design {
            name: experiment.name.clone(),
            tags: experiment.tags.clone(),
            times: experiment.times.clone(),
            coverage: experiment.genes.len() as f64 / dataset.genes.len() as f64,
            period: experiment.period,
            trend: experiment.trend,
            damping: experiment.damping,
        });
        Self { time_unit: dataset.time_unit, designs: designs.collect(), numbered: false, counts: false }
    }

    /// The designs of `count` experiments, with distinct names.
    pub(super) fn designs(&self, count: usize) -> Vec<Design> {
        let mut designs: Vec<Design> = Vec::with_capacity(count);
        for (index, design) in self.designs.iter().cycle().take(count).enumerate() {
            let stem = if self.numbered { format!("Exp{}", index + 1) } else { design.name.clone() };
            let (mut name, mut repeat) = (stem.clone(), index / self.designs.len());
            while designs.iter().any(|earlier| earlier.name == name) {
                repeat += 1;
                name = format!("{stem}_{repeat}");
            }
            designs.push(Design { name, ..design.clone() });
        }
        designs
    }
}
