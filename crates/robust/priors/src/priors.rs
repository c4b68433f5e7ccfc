//! What the robust model learns from a study: all that a gene needs to be scored by itself.
//!
//! Values are in multiples of each experiment's `scale`. The weights of the grids here are stored in fits, so the
//! grids belong to the stored format.

use cophase_core::data::{Dataset, Experiment, Sampling, Trend};
use cophase_core::message;
use cophase_core::model::{MOST_HARMONICS, study_q_values};
use cophase_core::text::Message;
use cophase_core::text::{counted, rounded};
use serde::{Deserialize, Serialize};

use crate::{Background, settling_time};

/// The slow noise's correlation over [`MEMORY_LAG`] of a cycle.
pub const MEMORIES: [f32; 4] = [0.2, 0.45, 0.68, 0.86];
pub const MEMORY_LAG: f64 = 0.1;
/// The share of a series' variance that is independent from sample to sample.
pub const WHITE_SHARES: [f32; 4] = [0.04, 0.35, 0.7, 1.0];
/// Standard deviations, in `σ`, of the trend's rise over the experiment.
pub const SLOPE_SDS: [f32; 4] = [0.0, 1.5, 4.0, 12.0];
pub type SlopePrior = [f64; SLOPE_SDS.len()];
/// The variance of a harvest's mean, over what its replicates predict.
pub const HARVEST_RATIOS: [f32; 4] = [1.0, 1.7, 3.5, 10.0];
pub type HarvestPrior = [f64; HARVEST_RATIOS.len()];
/// The block-release end `d`, as a share of its upper limit, and the standard deviations of that term's height.
pub const RELEASE_ENDS: [f32; 4] = [0.1, 0.22, 0.45, 0.9];
pub const RELEASE_SDS: [f32; 2] = [2.5, 15.0];
/// No block-release term, then each end with each standard deviation.
pub const RELEASE_SHAPES: usize = 1 + RELEASE_ENDS.len() * RELEASE_SDS.len();
/// The variance of the subjects' own levels, in `σ²`.
pub const LEVEL_RATIOS: [f32; 4] = [0.1, 1.0, 8.0, 100.0];
/// The variance of their own arrows, over what the noise gives one subject's. One plus it grows by 1.75 a step.
pub const RHYTHM_RATIOS: [f32; 9] = [0.0, 0.75, 2.06, 4.36, 8.38, 15.4, 27.7, 49.3, 87.0];
/// The variance of a series' second harmonic, over what the noise gives its estimate.
pub const HARMONIC_RATIOS: [f32; 6] = [0.0, 1.5, 6.0, 25.0, 120.0, 800.0];
pub type HarmonicPrior = [f64; HARMONIC_RATIOS.len()];
/// The third harmonic's variance over the second's: about that of a saw's, or of a peak a fifth of a cycle wide.
pub const THIRD_SHARE: f32 = 0.3;
/// The kinds of wave: a cosine, a wave of any shape, and a sharp peak. For each, the mean and the spread of its second
/// harmonic over its size. The mean peaks with the cosine.
pub const WAVE_KINDS: [[f32; 2]; 3] = [[0.0, 0.0], [0.0, 0.55], [0.6, 0.25]];
/// The sizes that a rhythm can have.
pub const SIZES: usize = 12;

/// With fewer genes, a pathway cannot be told from a factor.
pub const FEWEST_GENES_FOR_FACTORS: usize = 200;
/// The covariance of more samples would take longer than all else.
const MOST_SAMPLES_FOR_FACTORS: usize = 3000;
/// With fewer genes than this, nobody expects a factor.
const PANEL: usize = 20;

/// Whether hidden factors are sought, unless the user gives their number.
pub fn can_show_factors(genes: usize, samples: usize) -> bool {
    genes >= FEWEST_GENES_FOR_FACTORS && samples <= MOST_SAMPLES_FOR_FACTORS
}

/// The learned part of a robust fit.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RobustPriors {
    /// The form of the model that learned them. Those of an earlier one still describe its results, but cannot score.
    #[serde(default)]
    pub revision: u32,
    pub experiments: Vec<ExperimentProfile>,
    pub sizes: SizeGrid,
    /// One, or two: with the hidden factors removed, and plain. A factor may be a real rhythm, which only the
    /// plain view can find.
    pub views: Vec<View>,
    /// The standard deviation of the first experiment's phase against the others, in radians.
    pub origin_sd: f64,
    /// How many of the genes that were learned from would be called.
    #[serde(default)]
    pub calls: usize,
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
    /// The harmonics of a wave beyond its cosine.
    #[serde(default)]
    pub overtones: usize,
    /// What normalising left in each sample, in log2, of the rhythm that the commonest genes would otherwise have.
    #[serde(default)]
    pub offsets: Vec<f32>,
    /// The chance that noise lies as closely along the cosine as its hidden factors do, and along the second harmonic.
    #[serde(default)]
    pub alignment: [f64; 2],
    /// Memory that is slight, once the slowest rhythm may change from cycle to cycle, counts as white noise at a faster
    /// rhythm, with this times the variance. That rhythm is the second harmonic of a serial experiment, and the one
    /// that is sought in an independent one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub faster_noise: Option<f64>,
    /// The period of a stronger rhythm, which every series is allowed beside the one that is sought.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub other_period: Option<f64>,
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
    #[serde(default)]
    pub waves: WavePrior,
}

/// How the harmonics go with a rhythm's size.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct WavePrior {
    /// Weights of [`WAVE_KINDS`]. A gene has one in all its experiments.
    pub kinds: [f64; WAVE_KINDS.len()],
    /// The share of genes whose second harmonic is a rhythm of its own, with or without a cosine.
    pub second_alone: f64,
}

impl WavePrior {
    pub const COSINES: Self = Self { kinds: [1.0, 0.0, 0.0], second_alone: 0.0 };

    /// Of each coordinate of a second harmonic, over the squared amplitude of its cosine.
    pub fn harmonic_variance(&self) -> f32 {
        let of_kind = |(&weight, [mean, spread]): (&f64, [f32; 2])| {
            weight as f32 * 0.5 * (mean * mean + spread * spread)
        };
        self.kinds.iter().zip(WAVE_KINDS).map(of_kind).sum()
    }
}

impl Default for WavePrior {
    fn default() -> Self {
        Self::COSINES
    }
}

/// The priors of one experiment's noise and trends.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Noise {
    /// Each sample's variance against the others'.
    pub sample_variances: Vec<f64>,
    /// For counts: the squared coefficient of variation beyond Poisson's.
    pub dispersion: Option<f64>,
    pub factors: Vec<Factor>,
    /// So many of the last of those are too slight to name.
    #[serde(default)]
    pub slight_factors: usize,
    pub variance: VariancePrior,
    /// The share of single values that are wild.
    pub outlier_rate: f64,
    pub white: [f64; WHITE_SHARES.len()],
    /// Weights of [`HARVEST_RATIOS`], where independent samples share their times.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub harvests: Option<HarvestPrior>,
    /// Weights of [`SLOPE_SDS`]. With none, no series has a slope.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub slopes: Option<SlopePrior>,
    pub release: [f64; RELEASE_SHAPES],
    /// Weights of [`HARMONIC_RATIOS`]. With none, the harmonics count as noise.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub harmonics: Option<HarmonicPrior>,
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
    /// The part of those that lies along the rhythm and the slope, where no one series can show it.
    #[serde(default)]
    pub leaning: Vec<f64>,
    /// The variance along the factor, over that of the remaining noise. It is above one.
    pub strength: f64,
}

/// `σ²` is scaled Inv-χ²(`df`, ζ), where ln ζ is piecewise linear in a series' level.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct VariancePrior {
    pub df: f64,
    pub intercept: f64,
    pub by_level: Vec<Ramp>,
    /// The geometric mean of ζ over the series.
    pub typical: f64,
}

impl VariancePrior {
    pub const BROAD: Self = Self { df: 4.0, intercept: 0.0, by_level: Vec::new(), typical: 1.0 };

    /// ζ at a level.
    pub fn at(&self, level: f64) -> f64 {
        (self.intercept + self.by_level.iter().map(|ramp| ramp.at(level)).sum::<f64>()).exp()
    }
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
    /// The variance grows by this share.
    pub inflation: f64,
    /// Added to one over the degrees of freedom.
    pub inverse_df: f64,
    /// The share by which it grows further in the test of the second harmonic.
    #[serde(default)]
    pub second_inflation: f64,
    /// The covariance of the cosines in units of their errors, where that was measured: xx, xy and yy.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub scatter: Option<[f32; 3]>,
}

impl ExperimentProfile {
    /// Takes the offsets from a series. Values on a floor, as zeros are, do not move with their sample's scale.
    pub fn renormalise(&self, series: &mut [f32]) {
        let (lowest, weight) = floor(series);
        for (value, offset) in series.iter_mut().zip(&self.offsets) {
            *value -= if weight > 0.0 && *value == lowest { 0.0 } else { *offset };
        }
    }
}

/// A series' lowest value, and how far it counts as a floor: from 0, where under a third of the values tie for it, to
/// 1 where half of them do.
pub fn floor(series: &[f32]) -> (f32, f32) {
    let lowest = series.iter().copied().fold(f32::INFINITY, f32::min);
    let count = |holds: &dyn Fn(f32) -> bool| series.iter().filter(|&&value| holds(value)).count() as f32;
    let ties = count(&|value| value == lowest);
    (lowest, if ties > 1.0 { (6.0 * ties / count(&f32::is_finite) - 2.0).clamp(0.0, 1.0) } else { 0.0 })
}

impl RobustPriors {
    pub const REVISION: u32 = 1;

    /// The same for some experiments of a finished analysis, whose values have lost their offsets. The backgrounds
    /// hold for all the experiments together only.
    pub fn within(&self, experiments: &[usize]) -> Self {
        let mut part = self.clone();
        part.experiments = experiments.iter().map(|&index| self.experiments[index].clone()).collect();
        part.experiments.iter_mut().for_each(|profile| profile.offsets.clear());
        for View { noise, .. } in &mut part.views {
            noise.experiments = experiments.iter().map(|&index| noise.experiments[index].clone()).collect();
        }
        part
    }

    /// The view with no hidden factors.
    pub fn plainest(&self) -> &View {
        &self.views[self.views.len() - 1]
    }

    /// What the fit chose for an experiment where the user did not, a clause each.
    pub fn choices(&self, index: usize, given: &Experiment) -> Vec<Message> {
        let (profile, factors) = (&self.experiments[index], self.factors(index).len());
        let sampling = match (profile.sampling, profile.sampling_assumed) {
            (_, true) => "samples are taken as independent, as the design cannot tell",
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
        let is_unsought = given.factors.is_none()
            && given.genes.len() >= PANEL
            && !can_show_factors(given.genes.len(), given.times.len());
        let has_own_rhythms = self.has_own_rhythms(index);
        let clauses = [
            has_own_rhythms
                .then(|| "each subject has a rhythm of its own, so P values count subjects".to_owned()),
            (given.sampling.is_none() && !has_own_rhythms).then(|| sampling.to_owned()),
            (given.harmonics.is_none_or(|most| most != profile.overtones + 1)).then(|| match profile.overtones {
                0 if given.most_harmonics() == 1 => "a wave is the cosine alone, unless `harmonics` is set".to_owned(),
0 => "the times leave room for the cosine alone".to_owned(),
                more => format!("a wave has up to {} harmonics", more + 1),
            }),
            (profile.trend != given.trend).then(|| "the trend is a line".to_owned()),
            (profile.damping != given.damping).then(|| "rhythms do not fade".to_owned()),

            is_unsought.then(|| {
                format!("no hidden factor is sought with under {FEWEST_GENES_FOR_FACTORS} genes or over {MOST_SAMPLES_FOR_FACTORS} samples")
            }),
            Some(settling_time(given, profile.sampling, profile.trend)).filter(|&time| given.own_period && time > 0.0).map(|time| {
                format!("own periods are measured from the time {}, once the culture has settled", rounded(given.start() + time))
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
        let hidden = given.factors.map_or(factors > 0, |wanted| wanted != factors);
        let hidden =
            hidden.then(|| message!("the fit allows for {}", Message::count(factors, "hidden factor")));
        clauses.into_iter().flatten().map(Message::from).chain(hidden).collect()
    }

    /// Whether each of an experiment's subjects was given a random level and rhythm.
    pub fn has_own_rhythms(&self, experiment: usize) -> bool {
        self.views
            .first()
            .and_then(|view| view.noise.experiments.get(experiment))
            .is_some_and(|it| it.subjects.is_some())
    }

    /// A typical series' variance between harvests, over what its replicates predict: the prior's geometric mean.
    pub fn harvest_ratio(&self, experiment: usize) -> Option<f64> {
        let weights = self.plainest().noise.experiments[experiment].harvests?;
        Some(
            weights
                .iter()
                .zip(HARVEST_RATIOS)
                .map(|(weight, it)| weight * f64::from(it).ln())
                .sum::<f64>()
                .exp(),
        )
    }

    /// The plain view's weight: a half while most of the noise is each gene's own. The more of it is shared, the more the
    /// other view finds, and the more this one's genes pass or fail together.
    pub fn plain_weight(&self) -> f64 {
        const WEIGHTS: [f64; 2] = [0.02, 0.5];
        let each = self.views[0].noise.experiments.iter().zip(&self.plainest().noise.experiments);
        let shares = each.map(|(adjusted, plain)| adjusted.variance.typical / plain.variance.typical);
        let own = shares.sum::<f64>() / self.experiments.len() as f64;
        (WEIGHTS[1] * (2.0 * own).powi(3)).clamp(WEIGHTS[0], WEIGHTS[1])
    }

    /// Of each gene's rhythm, from its P value in each view.
    pub fn p_and_q_values(&self, genes: &[&[f64]], dataset: &Dataset) -> (Vec<f64>, Vec<f64>) {
        study_q_values(genes, self.plain_weight(), self.alignment(1), dataset.clocks_tried())
    }

    /// The P value of "no hidden factor follows this harmonic", where the cosine is the first.
    pub fn alignment(&self, harmonic: usize) -> f64 {
        let least = self.experiments.iter().map(|it| it.alignment[harmonic - 1]).fold(1.0, f64::min);
        (least * self.experiments.len() as f64).min(1.0)
    }

    /// An experiment's hidden factors, but for the slight ones.
    pub fn factors(&self, experiment: usize) -> &[Factor] {
        let Noise { factors, slight_factors, .. } = &self.views[0].noise.experiments[experiment];
        &factors[..factors.len().saturating_sub(*slight_factors)]
    }

    /// Whether every length agrees with experiments of so many samples.
    pub fn suits(&self, samples: &[usize]) -> bool {
        let suits = |(noise, &count): (&Noise, &usize)| {
            noise.sample_variances.len() == count
                && noise
                    .factors
                    .iter()
                    .all(|one| one.scores.len() == count && [0, count].contains(&one.leaning.len()))
        };
        let whole = |View { noise, .. }: &View| {
            noise.experiments.len() == samples.len() && noise.experiments.iter().zip(samples).all(suits)
        };
        self.experiments.iter().map(|profile| profile.samples.len()).eq(samples.iter().copied())
            && self.experiments.iter().all(|profile| {
                profile.overtones < MOST_HARMONICS
                    && [0, profile.samples.len()].contains(&profile.offsets.len())
            })
            && !self.views.is_empty()
            && self.views.iter().all(whole)
    }
}

impl Noise {
    pub const BROAD_HARMONICS: HarmonicPrior = [0.8, 0.1, 0.05, 0.03, 0.015, 0.005];
    pub const BROAD_SLOPES: SlopePrior = [0.5, 0.25, 0.15, 0.1];
    pub const BROAD_HARVESTS: HarvestPrior = [0.6, 0.25, 0.12, 0.03];

    /// Broad priors: where learning starts, and what it falls back on in a small study.
    pub fn broad(samples: usize, trend: Trend) -> Self {
        let release = std::array::from_fn(|shape| if shape == 0 { 0.4 } else { [0.05, 0.1][shape % 2] });
        Self {
            sample_variances: vec![1.0; samples],
            dispersion: None,
            factors: Vec::new(),
            slight_factors: 0,
            variance: VariancePrior::BROAD,
            outlier_rate: 0.003,
            white: [0.25; WHITE_SHARES.len()],
            harvests: None,
            slopes: (trend != Trend::None).then_some(Self::BROAD_SLOPES),
            release,
            harmonics: None,
            misfit: Misfit::default(),
            subjects: None,
        }
    }
}
