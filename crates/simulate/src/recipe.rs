//! What to simulate.

use cophase_core::data::Dataset;
use cophase_core::{Error, Result};

use crate::designs::{Layout, PAPER_GENES};

const MOST_GENES: usize = 5_000_000;
const MOST_EXPERIMENTS: usize = 1000;
const MOST_FACTORS: usize = 50;
const MOST_LANES: usize = 8;
const LARGEST_HARVEST_RATIO: f64 = 100.0;

/// The noise about each series' curve.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Noise {
    /// Independent and normal, as the paper assumes.
    #[default]
    White,
    /// Autocorrelated, more strongly in some genes than in others.
    Red,
    /// Red with heavy tails, and some series start with a transient that the model does not have.
    Rough,
}

/// Where the experiments start in the cycle, relative to the first.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Shifts {
    /// Within one radian, as after synchronisation by similar methods.
    #[default]
    Near,
    /// Anywhere on the circle.
    Anywhere,
    /// In radians, one for each experiment. The first is subtracted from all.
    Given(Vec<f64>),
}

/// Whether the replicates of the one-day design are people, each sampled at every time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Subjects {
    /// Each sample is another animal.
    #[default]
    None,
    /// Each condition has people of its own.
    Within,
    /// The same people are in every condition.
    Across,
}

/// The settings of a simulation. The default has the shape of the paper's study.
#[derive(Clone, Debug)]
pub struct Recipe {
    /// Every gene is in at least one experiment.
    pub genes: usize,
    /// The experiments take the layout's designs in turn.
    pub experiments: usize,
    /// The share of genes that cycle.
    pub periodic: f64,
    pub noise: Noise,
    pub seed: u64,
    pub shifts: Shifts,
    /// One size for all periodic genes (half of peak-to-trough, log2). It still varies between experiments.
    pub amplitude: Option<f64>,
    /// Hidden factors, which all genes of a sample share.
    pub factors: usize,
    /// In the one-day design, the variance of a harvest's mean over what its replicates predict.
    pub harvest_ratio: f64,
    /// The share of its genes that rise or fall over the day.
    pub drifting: f64,
    /// Each has all of the experiments. Only the one-day design may have several.
    pub conditions: usize,
    /// Whether the four conditions are two genotypes on two diets.
    pub two_factors: bool,
    pub subjects: Subjects,
    /// The lanes that each library's reads are dealt into.
    pub lanes: usize,
    pub layout: Layout,
    /// The first genes of the one-day design. Further conditions lose their rhythms.
    pub clock_genes: Vec<ClockGene>,
}

/// A gene with a name, which must sort before `gene`, and a rhythm that is not drawn.
#[derive(Clone, Debug)]
pub struct ClockGene {
    pub name: String,
    /// In log2, about that of a well-read gene.
    pub level: f64,
    pub amplitude: f64,
    /// In radians of the cycle.
    pub peak: f64,
}

impl Default for Recipe {
    fn default() -> Self {
        Self {
            genes: PAPER_GENES,
            experiments: 10,
            periodic: 0.3,
            noise: Noise::default(),
            seed: 1,
            shifts: Shifts::default(),
            amplitude: None,
            factors: 0,
            harvest_ratio: 1.0,
            drifting: 0.0,
            conditions: 1,
            two_factors: false,
            subjects: Subjects::None,
            lanes: 1,
            layout: Layout::paper(),
            clock_genes: Vec::new(),
        }
    }
}

impl Recipe {
    /// The demo's study. Its noise is red, as real noise is.
    pub fn demo() -> Self {
        Self { noise: Noise::Red, ..Self::default() }
    }

    /// One day of RNA-seq: counts of three animals at each of six times.
    pub fn one_day() -> Self {
        Self { genes: 10_000, experiments: 1, periodic: 0.15, layout: Layout::one_day(3), ..Self::default() }
    }

    /// A study with the genes' number, the times, coverage, periods, trends and tags of a real one.
    pub fn like(dataset: &Dataset) -> Self {
        Self {
            genes: dataset.genes.len(),
            experiments: dataset.experiments.len(),
            layout: Layout::of(dataset),
            ..Self::default()
        }
    }

    pub(super) fn validate(&self) -> Result<()> {
        let refuse = |name: &str, value: &dyn std::fmt::Display, rule: String| {
            Err(Error::input(format!("{name} is {value}, but must be {rule}")))
        };
        let fewest = self.clock_genes.len().max(1);
        if !(fewest..=MOST_GENES).contains(&self.genes) {
            return refuse("genes", &self.genes, format!("from {fewest} to {MOST_GENES}"));
        }
        if !(1..=MOST_EXPERIMENTS).contains(&self.experiments) {
            return refuse("experiments", &self.experiments, format!("from 1 to {MOST_EXPERIMENTS}"));
        }
        let most_conditions = MOST_EXPERIMENTS / self.experiments;
        if !(1..=most_conditions).contains(&self.conditions) {
            return refuse("conditions", &self.conditions, format!("from 1 to {most_conditions}"));
        }
        if self.conditions > 1 && !self.layout.counts {
            return refuse("conditions", &self.conditions, "1 in any design but one-day".into());
        }
        if self.two_factors && self.conditions != 4 {
            return refuse("conditions", &self.conditions, "4 with two factors".into());
        }
        if !(1..=MOST_LANES).contains(&self.lanes) {
            return refuse("lanes", &self.lanes, format!("from 1 to {MOST_LANES}"));
        }
        if (self.lanes > 1 || self.subjects != Subjects::None) && !self.layout.counts {
            return Err(Error::input("only the one-day design has lanes and subjects")
                .with_help("use --design one-day"));
        }
        if !(1.0..=LARGEST_HARVEST_RATIO).contains(&self.harvest_ratio) {
            return refuse(
                "harvest-ratio",
                &self.harvest_ratio,
                format!("from 1 to {LARGEST_HARVEST_RATIO}"),
            );
        }
        if !(0.0..=1.0).contains(&self.drifting) {
            return refuse("drifting", &self.drifting, "a share from 0 to 1".into());
        }
        if (self.harvest_ratio > 1.0 || self.drifting > 0.0) && !self.layout.counts {
            return Err(Error::input("only the one-day design has harvest noise and drift")
                .with_help("use --design one-day"));
        }
        if !self.clock_genes.is_empty() && !self.layout.counts {
            return Err(
                Error::input("only the one-day design has the core clock").with_help("use --design one-day")
            );
        }
        if self.noise != Noise::White && self.layout.counts {
            let noise = format!("{:?}", self.noise).to_lowercase();
            return refuse(
                "noise",
                &noise,
                "white in the one-day design, whose animals are independent".into(),
            );
        }
        if self.factors > MOST_FACTORS {
            return refuse("factors", &self.factors, format!("at most {MOST_FACTORS}"));
        }
        if !(0.0..=1.0).contains(&self.periodic) {
            return refuse("periodic", &self.periodic, "a share from 0 to 1".into());
        }
        if let Some(amplitude) = self.amplitude
            && !(amplitude > 0.0 && amplitude <= 100.0)
        {
            return refuse("amplitude", &amplitude, "above 0 and at most 100".into());
        }
        if let Shifts::Given(shifts) = &self.shifts
            && (shifts.len() != self.experiments || !shifts.iter().all(|shift| shift.is_finite()))
        {
            return refuse("shifts", &format!("{shifts:?}"), format!("{} angles", self.experiments));
        }
        Ok(())
    }
}
