//! The report on studies of every shape.

use std::collections::BTreeMap;

use cophase_analysis::Models;
use cophase_analysis::Thresholds;
use cophase_analysis::enrich::{Enrichment, enrich};
use cophase_analysis::evaluate::{self, GeneList};
use cophase_analysis::subsets;
use cophase_core::Silent;
use cophase_core::data::{Annotation, Dataset, PeriodRange, Trend};
use cophase_core::model::{Model, Settings};
use cophase_core::score::{GeneScore, Interval};
use cophase_core::score::{OwnClock, SecondRhythm};
use cophase_models::BothModels;
use cophase_read::GeneSets;
use cophase_simulate::{Recipe, simulate};

use super::*;
use crate::gallery::RECIPES;
use crate::heatmap::Shuffled;

fn dataset(genes: usize, experiments: usize) -> Dataset {
    let recipe = Recipe { genes, experiments, periodic: 0.6, amplitude: Some(0.6), ..Recipe::default() };
    simulate(&recipe).unwrap().dataset().unwrap()
}

fn analysed(dataset: Dataset, chains: usize) -> Analysis {
    let settings = Settings::default()
        .with(|it| (it.model, it.chains, it.warmup, it.draws) = (Model::Paper, chains, Some(20), Some(20)));
    let mut fit = BothModels.fit(&dataset, &settings, &Silent).unwrap();
    // One background gene for each real one, as in a large study, keeps the tests quick.
    fit.study_genes = 5000;
    let scores = BothModels.score(&dataset, &fit, &Silent).unwrap();
    Analysis::conclude(dataset, fit, scores)
}

fn list(analysis: &Analysis, name: &str, step: usize) -> GeneList {
    let genes = analysis.dataset.genes.iter().step_by(step).cloned();
    GeneList { name: name.into(), genes: genes.chain(["no such gene".into()]).collect() }
}

/// More groups of sets than the clock face holds, with long names, and all at one time.
fn crowded_sets(analysis: &Analysis) -> Enrichment {
    let name =
        |number| format!("Set {number}, with a name that is far too long to stand beside a clock face");
    let sets = GeneSets::new((0..25).map(|number| (name(number), analysis.dataset.genes.clone()))).unwrap();
    let mut enrichment = enrich(analysis, sets.as_ref()).unwrap();
    for (index, set) in enrichment.sets.iter_mut().enumerate() {
        (set.leader, set.peak_time, set.clustering.as_mut().unwrap().q_value) = (Some(index), Some(1.0), 0.0);
        set.concentration = Some(0.9);
    }
    enrichment
}

/// Renders everything, checks what must hold for any study, and gives the text files.
fn checked(analysis: &Analysis, follow_ups: FollowUps) -> BTreeMap<String, String> {
    let (subject, shuffled) = (
        Subject::new(analysis, follow_ups, cophase_analysis::evaluate::held_out_agreement(analysis)),
        Shuffled::new(analysis),
    );
    for (name, recipe) in RECIPES {
        let faults = recipe(&subject, &shuffled).map(|drawing| drawing.figure.misplaced_labels());
        assert_eq!(faults.unwrap_or_default(), [""; 0], "in {name}");
    }
    let files = render(analysis, follow_ups).unwrap().into_iter();
    let texts: BTreeMap<_, _> =
        files.filter_map(|(name, bytes)| Some((name, String::from_utf8(bytes).ok()?))).collect();
    for (name, text) in &texts {
        let outside_data = text.split("<script id=\"data\"").next().unwrap_or_default();
        let mut words =
            outside_data.split([' ', '"', '<', '>', '\t', '\n', '%', '-']).filter(|word| word.len() < 30);
        assert_eq!(
            words.find(|word| word.contains("NaN") || ["inf", "None"].contains(word)),
            None,
            "in {name}"
        );
    }
    texts
}

#[test]
fn one_gene_in_one_experiment_with_one_chain_and_nothing_to_search() {
    let mut dataset = dataset(1, 1);
    let experiment = &mut dataset.experiments[0];
    (experiment.trend, experiment.damping) = (Trend::None, false);
    experiment.period = PeriodRange { shortest: 150.0, longest: 150.0 };
    let files = checked(&analysed(dataset, 1), FollowUps::default());
    assert!(files["report.html"].contains("The period was held at 150 min."));
    assert!(!files.contains_key("figures/periods.svg") && !files.contains_key("figures/held_out.svg"));
    assert_eq!(files["figures/clustering.gtr"], "");
}

#[test]
fn thirty_experiments_with_long_names() {
    let mut dataset = dataset(10, 30);
    let long =
        "with a name far too long for any panel, legend or axis that it may have to stand in ".repeat(2);
    dataset.experiments.iter_mut().for_each(|experiment| experiment.name += &long);
    dataset.genes.iter_mut().for_each(|gene| *gene += &long);
    let page = &checked(&analysed(dataset, 2), FollowUps::default())["report.html"];
    assert!(page.contains("the 12 experiments with the worst R-hat"));
}

#[test]
fn every_figure_is_drawn_once_the_comparisons_exist() {
    let mut dataset = dataset(170, 4);
    for (index, experiment) in dataset.experiments.iter_mut().enumerate() {
        experiment.tags.insert("group".into(), format!("group {}", index % 3));
        let labels = (0..experiment.times.len()).map(|sample| format!("batch {}", sample % 2)).collect();
        experiment.annotations.push(Annotation { name: "batch".into(), labels });
    }
    dataset.experiments[0].own_period = true;
    let mut analysis = analysed(dataset, 2);
    let period = Interval { mean: 24.0, low: 23.0, high: 25.0 };
    analysis.scores[0].series[0].own_clock = Some(OwnClock { period, ..OwnClock::default() });
    (analysis.scores[1].second, analysis.calls[1].second_q_value) =
        (Some(SecondRhythm::default()), Some(0.01));
    let lists: Vec<_> = (2..7).map(|step| list(&analysis, &format!("list {step}"), step)).collect();
    let odd = analysis.dataset.genes.iter().skip(1).step_by(2).cloned().collect();
    let negatives = GeneList { name: "negatives".into(), genes: odd };
    let evaluation =
        evaluate::evaluate(&analysis, &lists[0], Some(&negatives), &BothModels, &Silent).unwrap();
    let subsets = subsets::subsets(&analysis, "group", &lists, &BothModels, &Silent).unwrap();
    let enrichment = crowded_sets(&analysis);
    let follow_ups =
        FollowUps { evaluation: Some(&evaluation), subsets: Some(&subsets), enrichment: Some(&enrichment) };
    let files = checked(&analysis, follow_ups);
    for (name, _) in RECIPES.into_iter().filter(|it| it.0 != "subjects") {
        assert!(files.contains_key(&format!("figures/{name}.svg")), "{name}");
        let on_page = files["report.html"].contains(&format!("data-name=\"{name}\""));
        assert_eq!(on_page, name != "gene_fits", "{name}");
    }

    // TreeView needs a full row for each gene, and a tree that names each row once.
    let rows: Vec<Vec<&str>> =
        files["figures/clustering.cdt"].lines().map(|row| row.split('\t').collect()).collect();
    let samples: usize = analysis.dataset.experiments.iter().map(|experiment| experiment.times.len()).sum();
    assert_eq!(rows.len(), 2 + 170);
    assert!(rows.iter().all(|row| row.len() == 4 + samples));
    assert!(rows[2..].iter().all(|row| files["figures/clustering.gtr"].matches(row[0]).count() == 1));

    // The first stratum holds the best genes by peak time.
    let genes =
        files["figures/heatmap.cdt"].lines().skip(2).take(26).map(|row| row.split('\t').next().unwrap());
    let genes: Vec<usize> =
        genes.map(|name| analysis.dataset.genes.iter().position(|gene| gene == name).unwrap()).collect();
    assert!(genes.iter().all(|&gene| analysis.calls[gene].rank <= 26));
    assert!(genes.is_sorted_by_key(|&gene| analysis.scores[gene].peak_time.mean));

    let alone = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    assert!(
        alone.install(|| render(&analysis, FollowUps::default()).unwrap())
            == render(&analysis, FollowUps::default()).unwrap()
    );
}

#[test]
fn missing_statistics_and_empty_backgrounds_leave_gaps() {
    let mut analysis = analysed(dataset(60, 2), 1);
    let nan = f32::NAN;
    let unknown = Interval { mean: nan, low: nan, high: nan };
    for (score, call) in analysis.scores.iter_mut().zip(&mut analysis.calls) {
        let mut series = std::mem::take(&mut score.series);
        series.iter_mut().for_each(|series| (series.curve_amplitude, series.band[3]) = (nan, f32::INFINITY));
        let (amplitude, peak_time, snr) = (unknown, unknown, unknown);
        *score = GeneScore {
            amplitude,
            peak_time,
            snr,
            lpi: nan,
            bic: nan,
            variance_explained: nan,
            series,
            ..GeneScore::default()
        };
        (call.p_value, call.q_value) = (f64::NAN, f64::NAN);
    }
    let thresholds = Thresholds { background_genes: 0, snr: f32::INFINITY, lpi: nan, strict: nan };
    (analysis.permuted_thresholds, analysis.simulated_thresholds) = (thresholds, thresholds);
    assert!(checked(&analysis, FollowUps::default())["report.html"].contains("SNR above –"));
}
