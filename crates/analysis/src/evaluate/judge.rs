//! Scores the genes from each part of a study, and judges every statistic on a list of known genes.

use cophase_core::data::Dataset;
use cophase_core::score::{BackgroundScore, GeneScore};
use cophase_core::{Observer, Result};

use super::evaluation::TOP_SIZES;
use super::gene_list::quote;
use super::lichtenberg::Lichtenberg;
use super::roc::Scores;
use super::{Evaluation, GeneList, Method, Performance, Scope, groups};
use crate::Analysis;
use crate::Models;

/// Reads a statistic so that larger is more periodic.
type Statistic = fn(&BackgroundScore) -> f32;

const STATISTICS: [(Method, Statistic); 5] = [
    (Method::Rank, |score| score.strength),
    (Method::Snr, |score| score.snr),
    (Method::Lpi, |score| -score.lpi),
    (Method::Bic, |score| score.bic),
    (Method::LogBayesFactor, |score| score.log_bayes_factor),
];

/// Measures how well each statistic finds the `known` genes.
pub fn evaluate(
    analysis: &Analysis,
    known: &GeneList,
    negatives: Option<&GeneList>,
    models: &dyn Models,
    observer: &dyn Observer,
) -> Result<Evaluation> {
    let Analysis { dataset, fit, .. } = analysis;
    let (is_known, known) = known.look_up(dataset)?;
    let (is_negative, negatives) = negatives.map(|list| list.look_up(dataset)).transpose()?.unzip();
    let mut warnings: Vec<String> =
        negatives.iter().chain([&known]).filter_map(|list| list.warning()).collect();
    if let Some(is_negative) = &is_negative {
        let both = (0..dataset.genes.len()).filter(|&gene| is_known[gene] && is_negative[gene]);
        let both: Vec<String> = both.map(|gene| dataset.genes[gene].clone()).collect();
        if !both.is_empty() {
            warnings.push(format!("Genes in both lists count as known: {}.", quote(&both)));
        }
    }
    let judge = Judge {
        analysis,
        is_known,
        is_negative,
        baseline: Lichtenberg::new(dataset, fit),
        permuted_baseline: Lichtenberg::new(&cophase_core::score::permuted(dataset, fit.settings.seed), fit),
    };
    let mut rows: Vec<Performance> = Vec::new();
    for (scope, experiments) in scopes(dataset) {
        let names = groups::names(dataset, &experiments);
        // A tag's value often picks the same experiments as an earlier scope, and scoring is the costly part.
        let same = rows.iter().filter(|row| row.experiments == names).take(STATISTICS.len() + 1);
        let same: Vec<_> = same.map(|row| Performance { scope: scope.clone(), ..row.clone() }).collect();
        rows.extend(if same.is_empty() { judge.rows(&scope, &experiments, models, observer)? } else { same });
    }
    Ok(Evaluation { known, negatives, rows, warnings })
}

fn scopes(dataset: &Dataset) -> Vec<(Scope, Vec<usize>)> {
    let mut scopes = vec![(Scope::All, (0..dataset.experiments.len()).collect())];
    if dataset.experiments.len() > 1 {
        let alone = groups::each_alone(dataset).into_iter();
        scopes.extend(alone.map(|group| (Scope::Experiment(group.value), group.experiments)));
        for tag in groups::tags(dataset) {
            let tagged = groups::by_tag(dataset, tag).into_iter();
            scopes.extend(
                tagged.map(|group| (Scope::Tag { tag: tag.into(), value: group.value }, group.experiments)),
            );
        }
    }
    scopes
}

struct Judge<'a> {
    analysis: &'a Analysis,
    is_known: Vec<bool>,
    is_negative: Option<Vec<bool>>,
    baseline: Lichtenberg,
    permuted_baseline: Lichtenberg,
}

impl Judge<'_> {
    /// A row for each method.
    fn rows(
        &self,
        scope: &Scope,
        experiments: &[usize],
        models: &dyn Models,
        observer: &dyn Observer,
    ) -> Result<Vec<Performance>> {
        let Analysis { dataset, fit, scores, .. } = self.analysis;
        let (real, permuted): (Vec<Option<BackgroundScore>>, Vec<BackgroundScore>) = if *scope == Scope::All {
            let permuted = scores.iter().flat_map(|score| &score.permuted).copied();
            (scores.iter().map(|score| Some(statistics(score))).collect(), permuted.collect())
        } else {
            let partial = models.score_within(dataset, fit, experiments, observer)?;
            let permuted = partial.iter().flatten().map(|score| score.permuted);
            (partial.iter().map(|score| score.map(|score| score.real)).collect(), permuted.collect())
        };
        let row = |method, real: Vec<Option<f64>>, permuted: Scores| {
            let among = |chosen: &dyn Fn(usize) -> bool| -> Scores {
                real.iter().enumerate().filter_map(|(gene, score)| score.filter(|_| chosen(gene))).collect()
            };
            let (all, known) = (among(&|_| true), among(&|gene| self.is_known[gene]));
            let listed = |gene: usize| self.is_negative.as_ref().is_none_or(|is_negative| is_negative[gene]);
            let negatives = among(&|gene| !self.is_known[gene] && listed(gene));
            Performance {
                method,
                scope: scope.clone(),
                experiments: groups::names(dataset, experiments),
                genes: all.len(),
                known: known.len(),
                negatives: negatives.len(),
                auc: known.auc(&negatives),
                auc_permuted: known.auc(&permuted),
                known_in_top: TOP_SIZES.map(|size| (size, known.in_top(size, &all))).into(),
                curve: known.curve(&permuted),
            }
        };
        let mut rows = Vec::from(STATISTICS.map(|(method, statistic)| {
            let read = |score: &BackgroundScore| f64::from(statistic(score));
            let real = real.iter().map(|score| score.as_ref().map(read));
            row(method, real.collect(), permuted.iter().map(read).collect())
        }));
        let permuted = self.permuted_baseline.scores(experiments).into_iter().flatten();
        rows.push(row(Method::Lichtenberg, self.baseline.scores(experiments), permuted.collect()));
        Ok(rows)
    }
}

/// The part of a real gene's score that a background gene has too.
fn statistics(score: &GeneScore) -> BackgroundScore {
    let GeneScore { lpi, bic, log_bayes_factor, strength, .. } = *score;
    BackgroundScore { snr: score.snr.mean, lpi, bic, log_bayes_factor, strength, ..Default::default() }
}
