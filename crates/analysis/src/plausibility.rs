//! A last look at the leading genes, against their own values.

use cophase_core::data::{Dataset, Experiment};
use cophase_core::score::GeneScore;
use cophase_core::text::{Findings, Warning};
use cophase_core::text::{counted, listed};

use crate::GeneCall;

/// A gene that is neither called nor among so many of the best has only its prior's amplitude, which claims nothing.
const LEADING: u32 = 100;

fn series_of(dataset: &Dataset, gene: usize) -> impl Iterator<Item = (&Experiment, &[f32])> {
    dataset.experiments.iter().filter_map(move |it| Some((it, it.series(it.row_of(gene)?))))
}

fn lowest(series: &[f32]) -> f32 {
    series.iter().copied().fold(f32::INFINITY, f32::min)
}

/// Whether a figure is no number, or the amplitude passes the range of every series.
fn is_impossible(dataset: &Dataset, gene: usize, score: &GeneScore) -> bool {
    let range = |series: &[f32]| series.iter().copied().fold(f32::NEG_INFINITY, f32::max) - lowest(series);
    let widest = series_of(dataset, gene).map(|(_, series)| range(series)).fold(0.0, f32::max);
    ![score.amplitude.mean, score.peak_time.mean, score.strength].iter().all(|figure| figure.is_finite())
        || score.amplitude.mean > widest
}

/// Takes the call from each leading gene whose figures cannot be true, and ranks it last. Returns a warning.
pub fn withdraw_impossible(dataset: &Dataset, scores: &[GeneScore], calls: &mut [GeneCall]) -> Findings {
    let mut order: Vec<usize> = (0..calls.len()).collect();
    order.sort_by_key(|&gene| calls[gene].rank);
    let (mut kept, mut withdrawn) = (Vec::new(), Vec::new());
    for gene in order {
        let leads = calls[gene].periodic || (kept.len() as u32) < LEADING.min(calls.len() as u32 / 10);
        match leads && is_impossible(dataset, gene, &scores[gene]) {
            true => withdrawn.push(gene),
            false => kept.push(gene),
        }
    }
    for &gene in &withdrawn {
        calls[gene] = GeneCall { p_value: 1.0, q_value: 1.0, ..GeneCall::default() };
    }
    kept.iter().chain(&withdrawn).zip(1..).for_each(|(&gene, rank)| calls[gene].rank = rank);
    let mut findings = Findings::default();
    if !withdrawn.is_empty() {
        let sentence = format!(
            "The fit cannot be true of {}, whose amplitude passes the whole range of the values: {}. Such genes are not \
             called, and rank last. Look at their values, and at whether the times cover the cycle.",
            counted(withdrawn.len(), "gene"),
            listed(withdrawn.iter().map(|&gene| &dataset.genes[gene]))
        );
        findings.add(Warning::ImpossibleFit, sentence.into());
    }
    findings
}

#[cfg(test)]
mod tests {
    use cophase_core::score::Interval;

    use super::*;

    #[test]
    fn an_amplitude_beyond_the_values_loses_its_call_and_its_rank() {
        let values = [-1.0, 0.0, 1.0, f32::NAN].repeat(3);
        let experiment =
            Experiment { times: vec![0.0; 4], genes: vec![0, 1, 2], values, ..Experiment::default() };
        let genes = ["wild", "sound", "broken"].map(String::from).into();
        let dataset = Dataset { genes, experiments: vec![experiment], ..Dataset::default() };
        let score =
            |mean| GeneScore { amplitude: Interval { mean, low: 0.0, high: 9.0 }, ..GeneScore::default() };
        let mut calls = [1, 2, 3].map(|rank| GeneCall { rank, periodic: true, ..GeneCall::default() });

        let warning = withdraw_impossible(&dataset, &[2.1, 1.9, f32::NAN].map(score), &mut calls)
            .into_warnings()
            .concat();
        assert_eq!(calls.map(|call| (call.rank, call.periodic)), [(2, false), (1, true), (3, false)]);
        assert!(warning.contains("2 genes") && warning.contains("\"wild\""), "{warning}");
    }
}
