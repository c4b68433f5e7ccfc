//! Puts two tests to an analysis: its calls are the flags, and the called genes' peak times the angles.

use std::f64::consts::TAU;
use std::path::Path;

use cophase_core::data::Dataset;
use cophase_core::data::SetCollection;
use cophase_core::model::{Angle, q_values};
use cophase_core::text::counted;
use cophase_core::{Error, Result};
use rayon::prelude::*;

use super::enrichment::Significance;
use super::matching::Matching;
use super::over_representation::OverRepresentation;
use super::phase_clustering::PhaseClustering;
use super::redundancy::{self, Candidate};
use super::{Enrichment, FEWEST_GENES, TestedSet};
use crate::Analysis;

/// Tests each set for an excess of periodic genes, and for a shared peak time.
pub fn enrich(analysis: &Analysis, collection: &SetCollection) -> Result<Enrichment> {
    let Analysis { dataset, fit, scores, calls, .. } = analysis;
    let peak_times =
        scores.iter().zip(calls).map(|(score, call)| call.periodic.then(|| score.peak_time.mean.into()));
    let (period, fdr) = (fit.experiments[0].period.mean, fit.settings.fdr);
    Rhythms { peak_times: peak_times.collect(), levels: levels(dataset), period, fdr }
        .test(collection, dataset)
}

/// What the tests need of a study's genes.
pub struct Rhythms {
    /// `None` for a gene that is not periodic.
    pub peak_times: Vec<Option<f64>>,
    pub levels: Vec<f64>,
    pub period: f64,
    pub fdr: f64,
}

impl Rhythms {
    /// `dataset` has the genes' names.
    pub fn test(&self, collection: &SetCollection, dataset: &Dataset) -> Result<Enrichment> {
        let Matching { members, matched_names, warning } = Matching::new(collection, dataset)?;
        if members.iter().all(|set| set.len() < FEWEST_GENES) {
            let problem =
                format!("{}: no set has {FEWEST_GENES} genes that the study measured", collection.source);
            return Err(Error::input(problem).with_help("use larger sets; `cophase plot` shows single genes"));
        }
        let (period, fdr) = (self.period, self.fdr);
        let angles = self
            .peak_times
            .iter()
            .map(|time| time.filter(|it| it.is_finite()).map(|it| Angle::new(TAU * (it / period))));
        let clustering = PhaseClustering::new(angles.collect());
        let excess =
            OverRepresentation::new(self.peak_times.iter().map(Option::is_some).collect(), &self.levels);
        let tests: Vec<_> = members.par_iter().map(|set| (excess.test(set), clustering.test(set))).collect();

        let enrichments = adjusted(
            tests
                .iter()
                .zip(&members)
                .map(|((test, _), set)| (set.len() >= FEWEST_GENES).then_some(test.p_value)),
        );
        let clusterings = adjusted(
            tests.iter().map(|(_, test)| Some(test.as_ref().filter(|it| it.genes >= FEWEST_GENES)?.p_value)),
        );
        let sets = members.into_iter().zip(tests).enumerate().map(|(index, (members, (excess, cluster)))| {
            TestedSet {
                name: collection.sets[index].name.clone(),
                description: collection.sets[index].description.clone(),
                members,
                periodic: excess.flagged,
                expected: excess.expected,
                enrichment: enrichments[index],
                peak_time: cluster.as_ref().map(|it| it.direction.radians().rem_euclid(TAU) / TAU * period),
                concentration: cluster.filter(|it| it.genes > 1).map(|it| it.concentration),
                clustering: clusterings[index],
                leader: None,
            }
        });
        let mut sets: Vec<TestedSet> = sets.collect();
        sets.sort_by(|a, b| {
            let by_evidence = combined_log_p(a).total_cmp(&combined_log_p(b));
            by_evidence.then(b.members.len().cmp(&a.members.len())).then_with(|| a.name.cmp(&b.name))
        });

        let called = self.peak_times.iter().flatten().count();
        let too_few = (called < FEWEST_GENES).then(|| {
            format!(
                "The analysis calls {} periodic, which is too few to find a set by.",
                counted(called, "gene")
            )
        });
        let source =
            Path::new(&collection.source).file_name().unwrap_or_default().to_string_lossy().into_owned();
        let warnings = collection.warnings.iter().cloned().chain(warning).chain(too_few).collect();
        let names = collection.names.len();
        let mut enrichment = Enrichment { source, names, matched_names, fdr, sets, warnings };
        group(&mut enrichment, &self.peak_times);
        Ok(enrichment)
    }
}

/// Each gene's quantile of mean expression, averaged over its experiments, whose scales need not agree.
pub fn levels(dataset: &Dataset) -> Vec<f64> {
    let mut sums = vec![(0.0, 0.0); dataset.genes.len()];
    for experiment in &dataset.experiments {
        let mut sorted = experiment.means.clone();
        sorted.sort_unstable_by(f32::total_cmp);
        for (&gene, mean) in experiment.genes.iter().zip(&experiment.means) {
            let (sum, count) = &mut sums[gene as usize];
            *sum += sorted.partition_point(|other| other < mean) as f64 / sorted.len() as f64;
            *count += 1.0;
        }
    }
    sums.iter().map(|(sum, count)| sum / count).collect()
}

/// Adds q values, among the sets that have a P value.
pub fn adjusted(p_values: impl Iterator<Item = Option<f64>> + Clone) -> Vec<Option<Significance>> {
    let mut q_values = q_values(&p_values.clone().flatten().collect::<Vec<_>>()).into_iter();
    p_values.map(|p_value| Some(Significance { p_value: p_value?, q_value: q_values.next()? })).collect()
}

/// `ln P₁ + ln P₂`, the order of Fisher's combination. The second test is given the count that the first is about.
fn combined_log_p(set: &TestedSet) -> f64 {
    [set.enrichment, set.clustering].iter().flatten().fold(0.0, |sum, test| sum + test.p_value.ln())
}

/// The share of a set's genes that each finding surely holds beyond chance: of richness, and of a shared peak.
fn strengths(set: &TestedSet, fdr: f64) -> [f64; 2] {
    let genes = [set.periodic as f64 - set.expected, set.periodic as f64 * set.concentration.unwrap_or(0.0)];
    let sure = |test: Option<Significance>, genes: f64| {
        test.map_or(0.0, |it| it.sure_part(genes / set.members.len() as f64, fdr))
    };
    [sure(set.enrichment, genes[0]), sure(set.clustering, genes[1])]
}

/// Groups the sets that pass a test. The sets that name the groups then come first, and their near-duplicates next.
fn group(enrichment: &mut Enrichment, peak_times: &[Option<f64>]) {
    let (mut found, rest): (Vec<_>, Vec<_>) = std::mem::take(&mut enrichment.sets)
        .into_iter()
        .partition(|set| enrichment.is_enriched(set) || enrichment.leans(set));
    let strength = |set: &TestedSet| strengths(set, enrichment.fdr).into_iter().fold(0.0, f64::max);
    found.sort_by(|a, b| strength(b).total_cmp(&strength(a)));
    let periodic = |set: &TestedSet| -> Vec<u32> {
        set.members.iter().copied().filter(|&gene| peak_times[gene as usize].is_some()).collect()
    };
    let candidates: Vec<_> =
        found.iter().map(|set| Candidate { name: &set.name, members: &set.members }).collect();
    let groups =
        redundancy::groups(&candidates, &found.iter().map(periodic).collect::<Vec<_>>(), peak_times.len());

    // The two questions take turns, so that the answers to one cannot crowd out the other's.
    let mut turns = [0; 2];
    let mut turn = |set: &TestedSet| {
        let [rich, peak] = strengths(set, enrichment.fdr);
        let question = match enrichment.peaks_together(set) && peak >= rich {
            true => 1,
            false if enrichment.is_enriched(set) => 0,
            false => return usize::MAX,
        };
        turns[question] += 1;
        turns[question]
    };
    let mut groups: Vec<_> = groups.into_iter().map(|group| (turn(&found[group[0]]), group)).collect();
    groups.sort_by_key(|(turn, _)| *turn);
    let led = |leader: usize, set: usize| TestedSet { leader: Some(leader), ..found[set].clone() };
    let leaders = groups.iter().enumerate().map(|(leader, (_, group))| led(leader, group[0]));
    let others = groups
        .iter()
        .enumerate()
        .flat_map(|(leader, (_, group))| group[1..].iter().map(move |&set| led(leader, set)));
    enrichment.sets = leaders.chain(others).chain(rest).collect();
}
