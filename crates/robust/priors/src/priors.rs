//! What the robust model learns from a study: all that a gene needs to be scored by itself.
//!
//! Values are in multiples of each experiment's `scale`. The weights of the grids here are stored in fits, so the
//! grids belong to the stored format.

use cophase_core::data::{Experiment, Sampling, Trend};
use cophase_core::text::counted;
use serde::{Deserialize, Serialize};

use crate::Background;

/// The slow noise's correlation over [`MEMORY_LAG`] of a cycle.
pub const MEMORIES: [f32; 4] = [0.2, 0.45, 0.68, 0.86];
pub const MEMORY_LAG: f64 = 0.1;
/// The share of a series' variance that is independent from sample to sample.
pub const WHITE_SHARES: [f32; 4] = [0.04, 0.35, 0.7, 1.0];
/// Standard deviations, in `σ`, of the trend's rise over the experiment.
pub const SLOPE_SDS: [f32; 3] = [0.25, 2.0, 12.0];
/// The block-release end `d`, as a share of its upper limit, and the standard deviations of that term's height.
pub const RELEASE_ENDS: [f32; 4] = [0.1, 0.22, 0.45, 0.9];
pub const RELEASE_SDS: [f32; 2] = [2.5, 15.0];
/// No block-release term, then each end with each standard deviation.
pub const RELEASE_SHAPES: usize = 1 + RELEASE_ENDS.len() * RELEASE_SDS.len();
/// The variance of the subjects' own levels, in `σ²`.
pub const LEVEL_RATIOS: [f32; 4] = [0.1, 1.0, 8.0, 100.0];
/// The variance of their own arrows, over what the noise gives one subject's. One plus it grows by 1.75 a step.
pub const RHYTHM_RATIOS: [f32; 9] = [0.0, 0.75, 2.06, 4.36, 8.38, 15.4, 27.7, 49.3, 87.0];
/// The sizes that a rhythm can have.
pub const SIZES: usize = 12;

/// With fewer genes, a pathway cannot be told from a factor.
pub const FEWEST_GENES_FOR_FACTORS: usize = 200;
/// The covariance of more samples would take longer than all else.
const MOST_SAMPLES_FOR_FACTORS: usize = 3000;
/// With fewer genes than this, nobody expects a factor.
const PANEL: usize = 20;

/// Whether hidden factors are sought, unless the user gives their number.
pub fn can_show_factors(experiment: &Experiment) -> bool {
    experiment.genes.len() >= FEWEST_GENES_FOR_FACTORS && experiment.times.len() <= MOST_SAMPLES_FOR_FACTORS
}

/// The learned part of a robust fit.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RobustPriors {
    pub experiments: Vec<ExperimentProfile>,
    pub sizes: SizeGrid,
    /// One, or two: with the hidden factors removed, and plain. A factor may be a real rhythm, which only the
    /// plain view can find.
    pub views: Vec<View>,
    /// The standard deviation of the first experiment's phase against the others, in radians.
    pub origin_sd: f64,
}

/// What holds for an experiment in every view.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ExperimentProfile {
    pub sampling: Sampling,
    /// Whether the design could not tell the sampling, and the user did not.
    pub sampling_assumed: bool,
    /// As given, or as suits the sampling.
    pub trend: Trend,
    pub damping: bool,
    /// The log2 value that counts as one: about the noise of a typical series.
    pub scale: f64,
    /// How strongly the experiment shows a gene's size.
    pub gain: f64,
    /// Whether the experiment shows a rhythm, by itself or in step with the others.
    pub rhythmic: bool,
    pub samples: Vec<SampleNoise>,
}

/// How far a sample lies from the curves, over all genes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct SampleNoise {
    /// The root mean square of its standardised residuals, over that of the experiment's median sample.
    pub noise: f64,
    pub outlier: bool,
    /// Whether it looks mislabelled, and so counts as a gap in every series.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub set_aside: bool,
}

/// A gene's size is `smallest·e^(step·k)`. Its amplitude in an experiment is normal about size times gain, with a
/// standard deviation of `spread` times that, and cut off at zero.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct SizeGrid {
    /// In multiples of an experiment's scale, at a gain of one.
    pub smallest: f64,
    /// In natural logs.
    pub step: f64,
    /// As a share of the size.
    pub spread: f64,
}

impl SizeGrid {
    /// The size at a place on the grid, from zero.
    pub fn size(&self, index: usize) -> f64 {
        self.smallest * (self.step * index as f64).exp()
    }
}

/// One account of a study's noise, with the sizes and the background that follow from it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct View {
    pub noise: StudyNoise,
    pub sizes: SizePrior,
    pub background: Background,
}

/// The noise of every experiment.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StudyNoise {
    /// Weights of [`MEMORIES`]. A gene has one memory in all its serial experiments.
    pub memory: [f64; MEMORIES.len()],
    pub experiments: Vec<Noise>,
}

/// How many genes have a rhythm, and of which size.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SizePrior {
    pub no_rhythm: f64,
    /// Among the genes that have one.
    pub weights: [f64; SIZES],
}

/// The priors of one experiment's noise and trends.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Noise {
    /// Each sample's variance against the others'.
    pub sample_variances: Vec<f64>,
    /// For counts: the squared coefficient of variation beyond Poisson's.
    pub dispersion: Option<f64>,
    pub factors: Vec<Factor>,
    pub variance: VariancePrior,
    /// The share of single values that are wild.
    pub outlier_rate: f64,
    pub white: [f64; WHITE_SHARES.len()],
    pub slope: [f64; SLOPE_SDS.len()],
    pub release: [f64; RELEASE_SHAPES],
    pub misfit: Misfit,
    /// Where subjects were sampled again, and their samples are otherwise independent.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub subjects: Option<SubjectPrior>,
}

/// Weights of [`LEVEL_RATIOS`] and [`RHYTHM_RATIOS`]. Each series has one of each.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct SubjectPrior {
    pub level: [f64; LEVEL_RATIOS.len()],
    pub rhythm: [f64; RHYTHM_RATIOS.len()],
}

impl SubjectPrior {
    /// Each step of the rhythm's ratio is about half as likely as the one before.
    pub const BROAD: Self =
        Self { level: [0.25; 4], rhythm: [0.44, 0.24, 0.13, 0.08, 0.05, 0.03, 0.015, 0.01, 0.005] };
}

/// Something unknown that moves many genes at once.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Factor {
    /// One for each sample.
    pub scores: Vec<f64>,
    /// The variance along the factor, over that of the remaining noise.
    pub strength: f64,
}

/// `σ²` is scaled Inv-χ²(`df`, ζ), where ln ζ is piecewise linear in a series' level and in the log of its mean
/// squared loading: genes that the factors move much are noisier in other ways too.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct VariancePrior {
    pub df: f64,
    pub intercept: f64,
    pub by_level: Vec<Ramp>,
    pub by_loading: Vec<Ramp>,
    /// The geometric mean of ζ over the series.
    pub typical: f64,
}

/// `slope · (clamp(x, low, high) − low)`
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Ramp {
    pub low: f64,
    pub high: f64,
    pub slope: f64,
}

impl Ramp {
    pub fn at(&self, x: f64) -> f64 {
        self.slope * (x.clamp(self.low, self.high) - self.low)
    }
}

/// How much further real estimates scatter than the model says, as decoy rhythms show it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Misfit {
    /// The variance grows by this share,
    pub inflation: f64,
    /// and by this share of the variance that the series' factors have for each degree of freedom.
    pub leak: f64,
    /// Added to one over the degrees of freedom.
    pub inverse_df: f64,
}

impl RobustPriors {
    /// The same for some of the experiments. The backgrounds hold for all of them together only.
    pub fn within(&self, experiments: &[usize]) -> Self {
        let mut part = self.clone();
        part.experiments = experiments.iter().map(|&index| self.experiments[index].clone()).collect();
        for View { noise, .. } in &mut part.views {
            noise.experiments = experiments.iter().map(|&index| noise.experiments[index].clone()).collect();
        }
        part
    }

    /// The view with no hidden factors, unless it was set aside.
    pub fn plainest(&self) -> &View {
        &self.views[self.views.len() - 1]
    }

    /// What the fit chose for an experiment where the user did not, a clause each.
    pub fn choices(&self, index: usize, given: &Experiment) -> Vec<String> {
        let (profile, factors) = (&self.experiments[index], self.factors(index).len());
        let sampling = match (profile.sampling, profile.sampling_assumed) {
            (_, true) => {
                "samples are taken as independent, as the design cannot tell (for one culture or body sampled again and again, add --sampling serial)"
            }
            (Sampling::Independent, false) => {
                "noise does not carry over from sample to sample, so sampling = \"independent\""
            }
            (Sampling::Serial, false) => "noise carries over from sample to sample, so sampling = \"serial\"",
        };
        let samples = given.samples.iter().zip(&profile.samples);
        let outliers: Vec<&str> =
            samples.filter(|(_, sample)| sample.outlier).map(|(name, _)| name.as_str()).collect();
        let aside = given.samples.iter().zip(&profile.samples).filter(|(_, sample)| sample.set_aside);
        let aside: Vec<&str> = aside.map(|(name, _)| name.as_str()).collect();
        let is_unsought = given.factors.is_none() && given.genes.len() >= PANEL && !can_show_factors(given);
        let has_own_rhythms = self.has_own_rhythms(index);
        let clauses = [
            has_own_rhythms
                .then(|| "each subject has a rhythm of its own, so P values count subjects".to_owned()),
            (given.sampling.is_none() && !has_own_rhythms).then(|| sampling.to_owned()),
            (profile.trend != given.trend).then(|| "the trend is a line".to_owned()),
            (profile.damping != given.damping).then(|| "rhythms do not fade".to_owned()),
            (given.factors.map_or(factors > 0, |wanted| wanted != factors))
                .then(|| format!("the fit allows for {}", counted(factors, "hidden factor"))),
            is_unsought.then(|| {
                format!("no hidden factor is sought with under {FEWEST_GENES_FOR_FACTORS} genes or over {MOST_SAMPLES_FOR_FACTORS} samples")
            }),
            (!aside.is_empty()).then(|| format!("it gives no weight to {}", aside.join(", "))),
            (!outliers.is_empty()).then(|| {
                format!(
                    "it weighs down {} ({})",
                    counted(outliers.len(), "noisy sample"),
                    outliers.join(", ")
                )
            }),
        ];
        clauses.into_iter().flatten().collect()
    }

    /// Whether each of an experiment's subjects was given a random level and rhythm.
    pub fn has_own_rhythms(&self, experiment: usize) -> bool {
        self.views
            .first()
            .and_then(|view| view.noise.experiments.get(experiment))
            .is_some_and(|it| it.subjects.is_some())
    }

    /// Whether a sample looks mislabelled, and has no weight.
    pub fn sets_aside(&self, experiment: usize, sample: usize) -> bool {
        self.experiments[experiment].samples[sample].set_aside
    }

    /// An experiment's hidden factors.
    pub fn factors(&self, experiment: usize) -> &[Factor] {
        &self.views[0].noise.experiments[experiment].factors
    }

    /// Whether every length agrees with experiments of so many samples.
    pub fn suits(&self, samples: &[usize]) -> bool {
        let suits = |(noise, &count): (&Noise, &usize)| {
            noise.sample_variances.len() == count && noise.factors.iter().all(|one| one.scores.len() == count)
        };
        let whole = |View { noise, .. }: &View| {
            noise.experiments.len() == samples.len() && noise.experiments.iter().zip(samples).all(suits)
        };
        self.experiments.iter().map(|profile| profile.samples.len()).eq(samples.iter().copied())
            && !self.views.is_empty()
            && self.views.iter().all(whole)
    }
}

impl Noise {
    /// Broad priors: where learning starts, and what it falls back on in a small study.
    pub fn broad(samples: usize) -> Self {
        let release = std::array::from_fn(|shape| if shape == 0 { 0.4 } else { [0.05, 0.1][shape % 2] });
        Self {
            sample_variances: vec![1.0; samples],
            dispersion: None,
            factors: Vec::new(),
            variance: VariancePrior {
                df: 4.0,
                intercept: 0.0,
                by_level: Vec::new(),
                by_loading: Vec::new(),
                typical: 1.0,
            },
            outlier_rate: 0.003,
            white: [0.25; WHITE_SHARES.len()],
            slope: [0.5, 0.35, 0.15],
            release,
            misfit: Misfit::default(),
            subjects: None,
        }
    }
}
