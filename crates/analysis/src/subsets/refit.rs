//! Refits groups of experiments, and compares their calls.

use std::collections::BTreeMap;

use cophase_core::data::Dataset;
use cophase_core::{Error, Observer, Result};
use rayon::prelude::*;

use super::reproducibility::peel;
use super::{GeneSet, Growth, Overlap, Region, Reproducibility, Subset, SubsetComparison};
use crate::Analysis;
use crate::Models;
use crate::evaluate::GeneList;
use crate::evaluate::gene_list::{count, quote};
use crate::evaluate::groups::{self, Group};

/// Makes each experiment a group of its own, unless the study has a tag of this name.
const EACH_EXPERIMENT: &str = "experiment";
/// Each point of the growth curve scores every gene again.
const MOST_GROWTH_STEPS: usize = 8;

/// Finds what would stop [`subsets`], before the combined analysis is paid for.
pub fn check_subsets(dataset: &Dataset, tag: &str, lists: &[GeneList]) -> Result<()> {
    split(dataset, tag)?;
    for (index, list) in lists.iter().enumerate() {
        if lists[..index].iter().any(|earlier| earlier.name == list.name) {
            return Err(Error::input(format!("two lists are named \"{}\"", list.name)));
        }
        list.look_up(dataset)?;
    }
    Ok(())
}

/// Refits the experiments of each value of `tag`, with the settings of `combined`, and compares the calls.
pub fn subsets(
    combined: &Analysis,
    tag: &str,
    lists: &[GeneList],
    models: &dyn Models,
    observer: &dyn Observer,
) -> Result<SubsetComparison> {
    let dataset = &combined.dataset;
    let groups = split(dataset, tag)?;
    let listed = lists.iter().map(|list| list.look_up(dataset));
    let (listed, lists): (Vec<_>, Vec<_>) = listed.collect::<Result<_>>()?;
    let mut warnings: Vec<String> = lists.iter().filter_map(|list| list.warning()).collect();
    let grouped = |index: &usize| groups.iter().any(|group| group.experiments.contains(index));
    let untagged: Vec<usize> = (0..dataset.experiments.len()).filter(|index| !grouped(index)).collect();
    if !untagged.is_empty() {
        let names = quote(&groups::names(dataset, &untagged));
        warnings.push(format!(
            "Experiments without the tag \"{tag}\" are in the combined analysis only: {names}."
        ));
    }

    let refits = groups.into_iter().map(|group| Refit::new(combined, group, models, observer));
    let refits = refits.collect::<Result<Vec<_>>>()?;
    for Refit { group, warnings: own, .. } in &refits {
        warnings.extend(own.iter().map(|warning| format!("With {tag} {} alone: {warning}", group.value)));
    }
    let pairs: Vec<_> = (0..refits.len()).flat_map(|a| (a + 1..refits.len()).map(move |b| (a, b))).collect();
    let subset_sets: Vec<_> = refits.iter().map(|refit| (&refit.group.value, &refit.called)).collect();
    let list_sets: Vec<_> = lists.iter().map(|list| &list.name).zip(&listed).collect();
    Ok(SubsetComparison {
        tag: tag.into(),
        combined_called: strict_calls(combined),
        subsets: refits.iter().map(|refit| refit.summary(dataset, &listed)).collect(),
        overlap: overlap(combined, &subset_sets),
        list_overlap: (!lists.is_empty()).then(|| overlap(combined, &list_sets)),
        lists,
        reproducibility: pairs.par_iter().map(|&(a, b)| reproducibility(&refits[a], &refits[b])).collect(),
        growth: growth(combined, models, observer)?,
        warnings,
    })
}

fn split(dataset: &Dataset, tag: &str) -> Result<Vec<Group>> {
    let tags = groups::tags(dataset);
    let groups = match tags.contains(tag) {
        true => groups::by_tag(dataset, tag),
        false if tag == EACH_EXPERIMENT => groups::each_alone(dataset),
        false => {
            let choices: Vec<String> = tags.into_iter().chain([EACH_EXPERIMENT]).map(String::from).collect();
            return Err(Error::input(format!("no experiment has the tag \"{tag}\"")).with_help(format!(
                "group by one of: {}. The study file gives an experiment tags like this: tags = {{ lab = \"A\" }}",
                quote(&choices)
            )));
        }
    };
    match &groups[..] {
        [only] => {
            Err(Error::input(format!("\"{tag}\" has one value, \"{}\": nothing to compare", only.value))
                .with_help("subsets needs at least two groups of experiments"))
        }
        _ => Ok(groups),
    }
}

/// A group's own analysis, by the genes of the whole study.
struct Refit {
    group: Group,
    /// `None` for a gene that the group does not cover.
    snr: Vec<Option<f32>>,
    called: Vec<bool>,
    warnings: Vec<String>,
}

impl Refit {
    fn new(combined: &Analysis, group: Group, models: &dyn Models, observer: &dyn Observer) -> Result<Self> {
        let part = combined.dataset.select_experiments(&group.experiments);
        let analysis = Analysis::run(part, &combined.fit.settings, models, observer)?;
        let own_indices =
            combined.dataset.genes.iter().map(|name| analysis.dataset.genes.binary_search(name).ok());
        let read = |own: Option<usize>| {
            (
                own.map(|own| analysis.scores[own].snr.mean),
                own.is_some_and(|own| analysis.calls[own].periodic_strict),
            )
        };
        let (snr, called) = own_indices.map(read).unzip();
        Ok(Self { group, snr, called, warnings: analysis.fit.warnings })
    }

    fn summary(&self, dataset: &Dataset, lists: &[Vec<bool>]) -> Subset {
        let called_in = |list: &Vec<bool>| list.iter().zip(&self.called).filter(|&(&a, &b)| a && b).count();
        Subset {
            name: self.group.value.clone(),
            experiments: groups::names(dataset, &self.group.experiments),
            genes: self.snr.iter().flatten().count(),
            called: count(&self.called),
            called_in_lists: lists.iter().map(called_in).collect(),
        }
    }
}

fn strict_calls(analysis: &Analysis) -> usize {
    analysis.calls.iter().filter(|call| call.periodic_strict).count()
}

fn overlap(combined: &Analysis, sets: &[(&String, &Vec<bool>)]) -> Overlap {
    let mut regions: BTreeMap<Vec<usize>, (usize, usize)> = BTreeMap::new();
    let mut only_combined = Vec::new();
    for gene in combined.ranked() {
        let holders: Vec<usize> = (0..sets.len()).filter(|&set| sets[set].1[gene]).collect();
        match (holders.is_empty(), combined.calls[gene].periodic_strict) {
            (true, true) => only_combined.push(combined.dataset.genes[gene].clone()),
            (true, false) => {}
            (false, true) => regions.entry(holders).or_default().0 += 1,
            (false, false) => regions.entry(holders).or_default().1 += 1,
        }
    }
    let mut regions: Vec<Region> =
        regions.into_iter().map(|(sets, (combined, others))| Region { sets, combined, others }).collect();
    regions.sort_by_key(|region| std::cmp::Reverse(region.combined + region.others));
    let sets = sets.iter().map(|&(name, holds)| GeneSet { name: name.clone(), genes: count(holds) });
    Overlap { sets: sets.collect(), regions, only_combined }
}

fn reproducibility(first: &Refit, second: &Refit) -> Reproducibility {
    let shared: Vec<(f32, f32)> = first.snr.iter().zip(&second.snr).filter_map(|(a, b)| a.zip(*b)).collect();
    let steps = peel(&shared);
    let last = steps[steps.len() - 1];
    Reproducibility {
        first: first.group.value.clone(),
        second: second.group.value.clone(),
        experiments: first.group.experiments.len() + second.group.experiments.len(),
        shared_genes: shared.len(),
        correlation: steps[0].correlation,
        top: last.top,
        reproducible: last.removed,
        curve: steps.iter().map(|step| (step.removed, step.correlation as f32)).collect(),
    }
}

fn growth(combined: &Analysis, models: &dyn Models, observer: &dyn Observer) -> Result<Vec<Growth>> {
    let Analysis { dataset, fit, .. } = combined;
    let all = dataset.experiments.len();
    let mut growth = Vec::new();
    for experiments in (1..all).step_by(all.div_ceil(MOST_GROWTH_STEPS)) {
        let scores = models.score_within(dataset, fit, &Vec::from_iter(0..experiments), observer)?;
        let limits = scores.iter().flatten().map(|score| score.permuted.snr_high);
        let threshold = cophase_core::score::upper_threshold(limits.collect(), fit.settings.fpr);
        let called = scores.iter().flatten().filter(|score| score.real.snr > threshold).count();
        growth.push(Growth { experiments, called });
    }
    growth.push(Growth { experiments: all, called: strict_calls(combined) });
    Ok(growth)
}
