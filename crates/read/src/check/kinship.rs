//! Whether the samples of several labels differ, throughout the course, by more than replicates do.

use std::f64::consts::TAU;

use statrs::distribution::{ContinuousCDF, FisherSnedecor};

use crate::span::Span;
use crate::tally::partition;

pub const MOST_ROWS: usize = 1000;
/// The cost grows with the square of the levels.
const MOST_LEVELS: usize = 40;
const FEWEST_ROWS: usize = 30;
const FEWEST_DEGREES: usize = 3;
/// Among replicates, this share of the genes seems to differ.
const CHANCE: f64 = 0.01;
/// Noise that whole samples share spreads that share by a few times. Ten times is a cause.
const MOST_IF_ALIKE: f64 = 4.0 * CHANCE;
const LEAST_IF_UNLIKE: f64 = 10.0 * CHANCE;

/// What the values say of some labels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kinship {
    Alike,
    Unknown,
    /// With the share of the genes that show it.
    Unlike(f64),
}

/// Samples at these times, parted into levels.
pub struct Labelling<'a> {
    pub times: &'a [f64],
    pub period: f64,
    pub levels: &'a [Vec<usize>],
}

impl Labelling<'_> {
    /// Tests each row of logarithms for a mean, a cosine and a sine of each level's own, beside a mean for each time.
    pub fn kinship<'r>(&self, rows: impl Iterator<Item = &'r [f32]>) -> Kinship {
        let peers = partition(self.times.iter().map(|time| time.to_bits()));
        let within_times = |mut column: Vec<f64>| {
            for peers in &peers {
                let mean = peers.iter().map(|&sample| column[sample]).sum::<f64>() / peers.len() as f64;
                peers.iter().for_each(|&sample| column[sample] -= mean);
            }
            column
        };
        let (mut span, mut terms, degrees) =
            (Span::of_constant(self.times.len()), 0, self.times.len() - peers.len());
        let waves: [fn(f64) -> f64; 3] = [|_| 1.0, f64::cos, f64::sin];
        for (wave, level) in
            waves.iter().flat_map(|wave| self.levels.iter().take(MOST_LEVELS).map(move |level| (wave, level)))
        {
            let mut column = vec![0.0; self.times.len()];
            level.iter().for_each(|&sample| column[sample] = wave(TAU * self.times[sample] / self.period));
            terms += usize::from(span.extend(&within_times(column)));
        }
        let left = degrees.saturating_sub(terms);
        // A course of four times leaves a gene too little to measure its noise by, so the others lend it theirs.
        let lent = FEWEST_DEGREES.saturating_sub(left) as f64;
        let Some(null) = FisherSnedecor::new(terms as f64, left as f64 + lent).ok().filter(|_| left > 0)
        else {
            return Kinship::Unknown;
        };
        let square = |column: &[f64]| column.iter().map(|value| value * value).sum::<f64>();
        let squares = |row: &[f32]| {
            let values = within_times(row.iter().copied().map(f64::from).collect());
            Some((square(&values), square(&span.residual(&values)))).filter(|(total, _)| *total > 1e-9)
        };
        let squares: Vec<(f64, f64)> = rows.filter_map(squares).collect();
        let usual = squares.iter().map(|(_, noise)| noise).sum::<f64>() / (squares.len() * left) as f64;
        let differs = |&(total, noise): &(f64, f64)| {
            let variance = (noise + lent * usual).max(1e-12) / (left as f64 + lent);
            null.sf((total - noise).max(0.0) / terms as f64 / variance) < CHANCE
        };
        let verdicts: Vec<bool> = squares.iter().map(differs).collect();
        let (count, tested) =
            (verdicts.iter().filter(|&&differs| differs).count() as f64, verdicts.len() as f64);
        match () {
            () if count >= (LEAST_IF_UNLIKE * tested).max(4.0) => Kinship::Unlike(count / tested),
            () if verdicts.len() >= FEWEST_ROWS && count <= (MOST_IF_ALIKE * tested).max(2.0) => {
                Kinship::Alike
            }
            () => Kinship::Unknown,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Two labels at six times, in white noise. In the first `changed` of 200 genes, the second has a rhythm.
    fn kinship(changed: usize) -> Kinship {
        let times: Vec<f64> = (0..12).map(|sample| f64::from(sample % 6 * 4)).collect();
        let mut state = 1_u64;
        let mut uniform = || {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            (state >> 40) as f32 / (1 << 24) as f32
        };
        let mut value = |gene: usize, sample: usize| {
            let rhythm =
                if gene < changed && sample >= 6 { 3.0 * (TAU * times[sample] / 24.0).cos() } else { 0.0 };
            rhythm as f32 + 0.2 * (uniform() + uniform() + uniform())
        };
        let values: Vec<f32> = (0..200 * 12).map(|cell| value(cell / 12, cell % 12)).collect();
        let levels = [(0..6).collect(), (6..12).collect()];
        Labelling { times: &times, period: 24.0, levels: &levels }.kinship(values.chunks(12))
    }

    #[test]
    fn the_share_is_that_of_the_genes_that_differ() {
        assert_eq!(kinship(0), Kinship::Alike);
        assert!(matches!(kinship(50), Kinship::Unlike(share) if (0.25..0.29).contains(&share)));
        assert_eq!(kinship(12), Kinship::Unknown);
    }
}
