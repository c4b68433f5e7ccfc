//! A check that needs no model: do genes peak, in an experiment left out, when the other experiments say?

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use cophase_core::data::Dataset;
use cophase_core::model::Angle;
use cophase_core::score::{GeneScore, SeriesScore};
use serde::{Deserialize, Serialize};

use crate::Analysis;

const MOST_BINS: usize = 20;
/// Smaller bins would show mostly sampling noise.
const FEWEST_IN_A_BIN: usize = 25;

/// Agreement of peak times by rank, with each experiment left out in turn.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct HeldOutAgreement {
    /// The mean over the experiments left out, best genes first.
    pub pooled: Vec<HeldOutBin>,
    /// Those experiments that share genes with another.
    pub experiments: Vec<HeldOutExperiment>,
}

/// The check with one experiment left out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct HeldOutExperiment {
    pub name: String,
    pub bins: Vec<HeldOutBin>,
}

/// A run of genes, ranked by the other experiments alone.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct HeldOutBin {
    /// From 1.
    pub first_rank: usize,
    pub last_rank: usize,
    /// The series that were compared.
    pub series: usize,
    /// The share that peak within a quarter cycle of the prediction.
    pub agreement: f64,
    /// The same share when the left-out experiment's gene names are shuffled within the run.
    pub chance: f64,
}

/// What the check needs of each series, by experiment. A study too large for memory adds its genes piece by piece.
#[derive(Default)]
pub struct HeldOutSeries(Vec<Vec<LeftOut>>);

struct LeftOut {
    own_phase: Angle,
    left_out_phase: Angle,
    left_out_strength: f32,
}

impl HeldOutSeries {
    pub fn add(&mut self, scores: &[GeneScore]) {
        let all = scores.iter().flat_map(|score| &score.series);
        for &SeriesScore { experiment, own_phase, left_out_phase, left_out_strength, .. } in all {
            if !left_out_strength.is_nan() {
                self.0.resize_with(self.0.len().max(experiment as usize + 1), Vec::new);
                self.0[experiment as usize].push(LeftOut { own_phase, left_out_phase, left_out_strength });
            }
        }
    }

    /// `None` when no gene is in two experiments.
    pub fn agreement(self, dataset: &Dataset) -> Option<HeldOutAgreement> {
        agreement(self.0, dataset)
    }
}

/// `None` when no gene is in two experiments.
pub fn held_out_agreement(analysis: &Analysis) -> Option<HeldOutAgreement> {
    let mut series = HeldOutSeries::default();
    series.add(&analysis.scores);
    series.agreement(&analysis.dataset)
}

fn agreement(held_out: Vec<Vec<LeftOut>>, dataset: &Dataset) -> Option<HeldOutAgreement> {
    let most = held_out.iter().map(Vec::len).max().filter(|&most| most > 0)?;
    let width = most.div_ceil((most / FEWEST_IN_A_BIN).clamp(1, MOST_BINS));
    let experiments: Vec<HeldOutExperiment> = (dataset.experiments.iter().zip(held_out))
        .filter(|(_, series)| !series.is_empty())
        .map(|(experiment, series)| HeldOutExperiment {
            name: experiment.name.clone(),
            bins: bin(series, width),
        })
        .collect();
    let pooled = (0..most.div_ceil(width))
        .filter_map(|index| experiments.iter().filter_map(|one| one.bins.get(index)).copied().reduce(pool))
        .collect();
    Some(HeldOutAgreement { pooled, experiments })
}

fn bin(mut series: Vec<LeftOut>, width: usize) -> Vec<HeldOutBin> {
    series.sort_by(|a, b| b.left_out_strength.total_cmp(&a.left_out_strength));
    let bins = series.chunks(width).enumerate().map(|(index, run)| {
        // Names are shuffled within the run: the best genes' peaks cluster in a way that the rest do not share.
        let mut phases: Vec<f64> = run.iter().map(|series| series.own_phase.radians()).collect();
        phases.sort_by(f64::total_cmp);
        let agrees = |one: &&LeftOut| (one.own_phase - one.left_out_phase).radians().abs() < FRAC_PI_2;
        let by_chance = run.iter().map(|one| share_within_quarter_cycle(&phases, one.left_out_phase));
        HeldOutBin {
            first_rank: index * width + 1,
            last_rank: index * width + run.len(),
            series: run.len(),
            agreement: run.iter().filter(agrees).count() as f64 / run.len() as f64,
            chance: by_chance.sum::<f64>() / run.len() as f64,
        }
    });
    bins.collect()
}

/// The chance that a random one of these genes agrees with `predicted`: the mean over every shuffle of names.
fn share_within_quarter_cycle(sorted_phases: &[f64], predicted: Angle) -> f64 {
    let start = (predicted - Angle::new(FRAC_PI_2)).radians();
    let below = |limit: f64| sorted_phases.partition_point(|&phase| phase < limit);
    // The last term is the part of the half circle that wraps past π.
    let within = below(start + PI) - below(start) + below(start + PI - TAU);
    within as f64 / sorted_phases.len() as f64
}

fn pool(a: HeldOutBin, b: HeldOutBin) -> HeldOutBin {
    let series = a.series + b.series;
    let mean = |of_a: f64, of_b: f64| (of_a * a.series as f64 + of_b * b.series as f64) / series as f64;
    HeldOutBin {
        first_rank: a.first_rank,
        last_rank: a.last_rank.max(b.last_rank),
        series,
        agreement: mean(a.agreement, b.agreement),
        chance: mean(a.chance, b.chance),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clustered_peaks_raise_the_chance_line() {
        // Three genes peak around the seam at ±π and one opposite; the weakest is predicted wrongly.
        let series = || {
            [(3.0, 3.1, 4.0), (0.1, 3.0, 1.0), (-3.0, 3.0, 3.0), (2.9, -3.1, 2.0)].map(
                |(own, predicted, left_out_strength)| LeftOut {
                    own_phase: Angle::new(own),
                    left_out_phase: Angle::new(predicted),
                    left_out_strength,
                },
            )
        };
        let bins = bin(series().into(), 2);
        let figures = |bin: HeldOutBin| (bin.first_rank, bin.last_rank, bin.agreement, bin.chance);
        assert_eq!(figures(bin(series().into(), 4)[0]), (1, 4, 0.75, 0.75));
        assert_eq!([figures(bins[0]), figures(bins[1])], [(1, 2, 1.0, 1.0), (3, 4, 0.5, 0.5)]);
    }
}
