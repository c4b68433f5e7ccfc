//! The priors that the robust model learns from a study, in the units of each [`Design`](super::Design).
//!
//! Most are histograms, and the constants here say what their positions mean. Stored fits depend on them.

use serde::{Deserialize, Serialize};

use super::Histogram;
use crate::prepare::{Dataset, Experiment};

/// The width of a size bin, in natural logs. The first bin stands for no rhythm.
pub const SIZE_STEP: f32 = 0.5;
pub const SIZE_BINS: usize = 16;

/// Memory runs evenly from 0 to this correlation.
pub const LONGEST_MEMORY: f32 = 0.9;
pub const MEMORY_BINS: usize = 9;

/// The white share runs from this floor to 1, in bins that narrow towards both ends.
pub const LEAST_WHITE: f32 = 0.01;
pub const WHITE_BINS: usize = 6;

/// The extra variance of a sample in each outlier class, in `σ²`.
pub const WILDNESS: [f32; 4] = [0.0, 6.0, 50.0, 600.0];

/// The standard deviation of the slope, as the log at position zero and the step for each bin.
pub const SLOPE_LOG_SD: (f32, f32) = (-2.0, 1.0);
pub const SLOPE_BINS: usize = 7;

/// The block-release histogram has a row for each standard deviation of the term's height at the first sample,
/// given as the log in the first row and the step. Along a row, `d` rises as the square of the position.
pub const RELEASE_LOG_SD: (f32, f32) = (-1.5, 1.1);
pub const RELEASE_ROWS: usize = 6;
pub const RELEASE_COLUMNS: usize = 6;

/// Series are centred, so the intercept only has to be free.
pub const INTERCEPT_SD: f32 = 100.0;

/// The priors that the robust model learns from a study.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LearnedPriors {
    /// Where the second size bin starts. A smaller rhythm could not be told from none.
    pub smallest_size: f64,
    /// A gene's size: what its amplitudes scatter around, before each experiment's gain.
    pub sizes: Histogram,
    /// The standard deviation of that scatter, as a share of its centre.
    pub spread: f64,
    /// A gene's memory: the correlation of its slow noise over a tenth of a cycle, in all its experiments.
    pub memory: Histogram,
    pub experiments: Vec<LearnedExperiment>,
}

/// The learned priors of one experiment's series.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LearnedExperiment {
    /// The log2 value that counts as one: about the noise of a typical series.
    pub scale: f64,
    /// How strongly the experiment shows a gene's size.
    pub gain: f64,
    pub noise_df: f64,
    pub white: Histogram,
    pub outliers: Histogram,
    pub slope: Histogram,
    pub release: Histogram,
}

impl LearnedPriors {
    /// Broad priors: where learning starts, and what it falls back on when a study has few genes.
    pub fn broad(dataset: &Dataset) -> Self {
        let samples: usize = dataset.experiments.iter().map(|experiment| experiment.times.len()).sum();
        let rhythmic = (1..SIZE_BINS).map(|bin| 0.25 * 0.75f64.powi(bin as i32 - 1));
        let experiment = |experiment| LearnedExperiment {
            scale: typical_noise(experiment),
            gain: 1.0,
            noise_df: 4.0,
            white: Histogram::new([1.0; WHITE_BINS]),
            outliers: Histogram::new([0.98, 0.012, 0.005, 0.003]),
            slope: Histogram::new([1.0; SLOPE_BINS]),
            release: Histogram::new(
                (0..RELEASE_ROWS * RELEASE_COLUMNS).map(|cell| 0.7f64.powi((cell / RELEASE_COLUMNS) as i32)),
            ),
        };
        Self {
            // Its SNR over all samples is one.
            smallest_size: (2.0 / samples as f64).sqrt(),
            sizes: Histogram::new([1.0].into_iter().chain(rhythmic)),
            spread: 0.5,
            memory: Histogram::new([1.0; MEMORY_BINS]),
            experiments: dataset.experiments.iter().map(experiment).collect(),
        }
    }

    pub fn scale_of(&self, experiment: usize) -> f64 {
        self.experiments[experiment].scale
    }

    /// The priors of M1: those of a gene that has a rhythm.
    pub fn rhythmic(&self) -> Self {
        let sizes = Histogram::new([0.0].into_iter().chain(self.sizes.weights()[1..].iter().copied()));
        Self { sizes, ..self.clone() }
    }
}

/// The median over series of the noise that their successive differences suggest.
fn typical_noise(experiment: &Experiment) -> f64 {
    /// The median distance between two standard normal draws.
    const MEDIAN_DISTANCE: f64 = 0.954;
    let median = |values: &mut Vec<f32>| {
        let middle = values.len() / 2;
        (!values.is_empty()).then(|| *values.select_nth_unstable_by(middle, f32::total_cmp).1)
    };
    let mut differences = Vec::new();
    let of_series = |series: &[f32]| {
        let observed = || series.iter().filter(|value| value.is_finite());
        differences.clear();
        differences
            .extend(observed().zip(observed().skip(1)).map(|(a, b)| (a - b).abs()).filter(|&gap| gap > 0.0));
        median(&mut differences)
    };
    let mut medians = experiment.values.chunks(experiment.times.len()).filter_map(of_series).collect();
    median(&mut medians).map_or(1.0, |value| f64::from(value) / MEDIAN_DISTANCE)
}
