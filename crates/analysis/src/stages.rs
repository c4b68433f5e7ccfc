//! The stage of the cycle in which each gene peaks, learned from the peaks of marker genes.
//!
//! The stages are equally likely. Each is a von Mises distribution about its markers' mean peak, with one spread for
//! all, and a gene's own uncertainty widens them.

use std::f64::consts::{PI, TAU};

use cophase_core::model::Angle;
use cophase_core::quantile::quantile;
use cophase_core::score::GeneScore;

use crate::Analysis;

/// The median distance from the centre of a normal distribution, in standard deviations.
const MEDIAN_DISTANCE: f64 = 0.6745;

pub struct Stages<'a> {
    /// With the phase of each.
    stages: Vec<(&'a str, Angle)>,
    /// Of peaks within a stage, in squared radians.
    variance: f64,
    period: f64,
}

/// Of a gene's phase, in squared radians, from the length of its 95% interval.
fn uncertainty(score: &GeneScore, period: f64) -> f64 {
    let length = f64::from(score.peak_time.high - score.peak_time.low).rem_euclid(period);
    (if length > 0.0 { length / period * TAU } else { TAU } / 3.92).powi(2)
}

impl<'a> Stages<'a> {
    /// `None` unless two stages have a marker that is called periodic. The others have no peak to go by.
    pub fn of(analysis: &'a Analysis) -> Option<Self> {
        let marker = |(gene, stage): &'a (String, String)| {
            let gene = analysis.dataset.genes.binary_search(gene).ok()?;
            analysis.calls[gene].periodic.then(|| (stage.as_str(), analysis.scores[gene].phase))
        };
        let markers: Vec<_> = analysis.dataset.stages.iter().filter_map(marker).collect();
        Self::of_markers(&markers, analysis.fit.experiments.first()?.period.mean)
    }

    fn of_markers(markers: &[(&'a str, Angle)], period: f64) -> Option<Self> {
        let mut names: Vec<&str> = markers.iter().map(|it| it.0).collect();
        names.sort_unstable();
        names.dedup();
        let (mut stages, mut distances) = (Vec::new(), Vec::new());
        for name in names {
            let own = || markers.iter().filter(|it| it.0 == name).map(|it| it.1);
            let centre =
                Angle::of(own().map(|it| it.radians().cos()).sum(), own().map(|it| it.radians().sin()).sum());
            distances.extend(own().map(|it| (it - centre).radians().abs()));
            stages.push((name, centre));
        }
        // However few the markers, peaks fill a stage's share of the cycle.
        let filled = (PI / stages.len() as f64).powi(2) / 3.0;
        (stages.len() > 1).then(|| {
            let variance = (quantile(&mut distances, 0.5) / MEDIAN_DISTANCE).powi(2).max(filled);
            Self { stages, variance, period }
        })
    }

    /// The number and the name of the stage whose centre is nearest.
    pub fn at(&self, phase: Angle) -> (usize, &'a str) {
        let distance = |at: &usize| (phase - self.stages[*at].1).radians().abs();
        let nearest = (0..self.stages.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0);
        (nearest, self.stages[nearest].0)
    }

    /// The likeliest stage, and its probability given that the gene cycles.
    pub fn assign(&self, score: &GeneScore) -> (&'a str, f64) {
        self.judge(score.phase, uncertainty(score, self.period))
    }

    fn judge(&self, phase: Angle, uncertainty: f64) -> (&'a str, f64) {
        let density = |at: usize| {
            (((phase - self.stages[at].1).radians().cos() - 1.0) / (self.variance + uncertainty)).exp()
        };
        let (nearest, name) = self.at(phase);
        (name, density(nearest) / (0..self.stages.len()).map(density).sum::<f64>())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_opposite_stages_give_logistic_odds_across_the_wrap() {
        let markers = [("M", PI - 0.1), ("M", 0.1 - PI), ("S", 0.1), ("S", -0.1)]
            .map(|(name, at)| (name, Angle::new(at)));
        let stages = Stages::of_markers(&markers, 60.0).unwrap();
        // Each fills half of the cycle, whose variance is π² / 12.
        let odds = (2.0 * 0.4_f64.cos() / (PI * PI / 12.0 + 0.3)).exp();
        let (name, chance) = stages.judge(Angle::new(0.4 - PI), 0.3);
        assert!(name == "M" && (chance - odds / (1.0 + odds)).abs() < 1e-5, "{name} {chance}");
        assert!(Stages::of_markers(&markers[..2], 60.0).is_none());
    }
}
