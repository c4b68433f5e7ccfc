//! Whole analyses against known answers: mathematics, simulated truths and an independent implementation.

use std::collections::BTreeMap;
use std::f64::consts::PI;
use std::path::PathBuf;

use cophase_analysis::Analysis;
use cophase_analysis::Fit;
use cophase_analysis::Models;
use cophase_core::Silent;
use cophase_core::data::{Dataset, PeriodRange};
use cophase_core::model::{Angle, Model, Settings};
use cophase_core::quantile::upper_median;
use cophase_models::BothModels;
use cophase_read::prepare::prepare;
use cophase_read::study::Study;
use cophase_simulate::{Noise, Recipe, Shifts, Simulation, simulate};

/// A folder of real data, or a visible skip.
fn shared(study: &str) -> Option<(PathBuf, Dataset)> {
    let folder = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../../shared/data").join(study);
    if !folder.is_dir() {
        // The test harness hides what `eprintln!` writes.
        std::io::Write::write_all(
            &mut std::io::stderr(),
            format!("skipped: no ../shared/data/{study}\n").as_bytes(),
        )
        .unwrap();
        return None;
    }
    let dataset = prepare(&Study::load(&folder.join("study.toml")).unwrap()).unwrap();
    Some((folder, dataset))
}

/// The rows of a table of numbers, in order, each with its name.
fn expected(path: PathBuf) -> Vec<(String, BTreeMap<String, f64>)> {
    let text = std::fs::read_to_string(path).unwrap();
    let mut lines = text.lines().map(|line| line.split('\t').map(String::from).collect::<Vec<_>>());
    let header = lines.next().unwrap();
    lines
        .map(|row| {
            (
                row[0].clone(),
                header
                    .iter()
                    .cloned()
                    .zip(&row)
                    .skip(1)
                    .map(|(name, cell)| (name, cell.parse().unwrap()))
                    .collect(),
            )
        })
        .collect()
}

fn paper() -> Settings {
    Settings::default().with(|it| it.model = Model::Paper)
}

fn simulated(genes: usize, experiments: usize, change: impl FnOnce(&mut Recipe)) -> (Simulation, Dataset) {
    let mut recipe = Recipe { genes, experiments, ..Recipe::default() };
    change(&mut recipe);
    let simulation = simulate(&recipe).unwrap();
    let dataset = simulation.dataset().unwrap();
    (simulation, dataset)
}

/// Enough for a test that is not about the length of the chains.
fn brief(settings: Settings) -> Settings {
    settings.with(|it| (it.chains, it.warmup, it.draws) = (2, Some(40), Some(200)))
}

#[test]
fn the_oracle_study_matches_an_independent_implementation() {
    let Some((folder, dataset)) = shared("oracle") else { return };
    let analysis = Analysis::run(dataset, &paper(), &BothModels, &Silent).unwrap();
    for (fitted, (_, row)) in
        analysis.fit.experiments.iter().zip(expected(folder.join("expected_experiments.tsv")))
    {
        for (name, estimate) in [
            ("period", fitted.period),
            ("phase_shift", fitted.phase_shift),
            ("damping", fitted.damping),
            ("noise", fitted.noise),
        ] {
            assert!(
                (estimate.mean - row[name]).abs() <= 0.3 * row[&format!("{name}_sd")],
                "{} {name}: {estimate:?}",
                fitted.name
            );
        }
    }
    let (mut snr, mut lpi, mut bic, mut close_factors) = (vec![], vec![], vec![], 0);
    for (gene, row) in expected(folder.join("expected_genes.tsv")) {
        let score = &analysis.scores[analysis.dataset.genes.binary_search(&gene).unwrap()];
        snr.push((f64::from(score.snr.mean) / row["snr"] - 1.0).abs());
        lpi.push((f64::from(score.lpi) / row["lpi"] - 1.0).abs());
        bic.push((f64::from(score.bic) - row["bic"]).abs());
        let factor = row["log_bayes_factor"];
        close_factors +=
            usize::from((f64::from(score.log_bayes_factor) - factor).abs() < 0.3 + 0.01 * factor.abs());
        assert!(
            row["lpi"] >= 1.0 || (score.phase - Angle::new(row["phase"])).radians().abs() < 0.05,
            "{gene}"
        );
    }
    let errors = [snr, lpi, bic].map(upper_median);
    assert!(
        errors[0] < 0.03 && errors[1] < 0.05 && errors[2] < 1.0 && close_factors >= 95,
        "{errors:?} {close_factors}"
    );
}

#[test]
fn yeast_and_liver_find_their_periods_with_no_hints() {
    for study in ["yeast", "liver"] {
        let Some((folder, dataset)) = shared(study) else { continue };
        let fit = BothModels
            .fit(&dataset, &brief(paper()).with(|it| (it.warmup, it.draws) = (Some(10), Some(20))), &Silent)
            .unwrap();
        for (fitted, (_, row)) in
            fit.experiments.iter().zip(expected(folder.join("expected_experiments.tsv")))
        {
            assert_eq!([fitted.genes as f64, fitted.samples as f64], [row["genes"], row["samples"]]);
            assert!((fitted.period.mean / row["period"] - 1.0).abs() < 0.01, "{fitted:?}");
            assert!((fitted.phase_shift.mean - row["phase_shift"]).abs() < 0.1, "{fitted:?}");
        }
    }
}

#[test]
fn shifts_come_back_from_anywhere_on_the_circle() {
    let shifts = [0.0, PI, -2.0];
    let (simulation, dataset) = simulated(400, 3, |recipe| {
        (recipe.shifts, recipe.amplitude) = (Shifts::Given(shifts.to_vec()), Some(0.8))
    });
    for settings in [paper(), Settings::default()] {
        let fit = BothModels.fit(&dataset, &brief(settings), &Silent).unwrap();
        for (fitted, truth) in fit.experiments.iter().zip(&simulation.experiments) {
            assert!((fitted.period.mean / truth.clock.period - 1.0).abs() < 0.015, "{fitted:?}");
            assert!(
                (fitted.clock().phase_shift - truth.clock.phase_shift).radians().abs() < 0.1,
                "{fitted:?}"
            );
            assert!(fitted.phase_shift.sd < 0.1, "{fitted:?}");
        }
    }
}

#[test]
fn white_noise_passes_few_of_the_papers_calls_and_is_said_to_have_no_rhythm() {
    let (_, dataset) = simulated(1700, 3, |recipe| recipe.periodic = 0.0);
    let analysis = Analysis::run(dataset, &brief(paper()), &BothModels, &Silent).unwrap();
    let passed = analysis
        .calls
        .iter()
        .filter(|call| call.periodic_snr || call.periodic_lpi || call.periodic_bic || call.periodic_strict);
    assert!(passed.count() * 50 <= analysis.calls.len());
    let said: Vec<_> = analysis.warnings.iter().filter(|warning| warning.contains("no rhythm")).collect();
    assert!(said.len() == 1 && said[0].contains("Exp1, Exp2, Exp3: The data show no rhythm"), "{said:?}");
}

#[test]
fn a_period_beyond_its_range_is_reported() {
    let (simulation, mut dataset) = simulated(200, 1, |recipe| recipe.amplitude = Some(0.8));
    let period = simulation.experiments[0].clock.period;
    for (longest, warned) in [(0.95, true), (1.2, false)] {
        dataset.experiments[0].period = PeriodRange { shortest: 0.7 * period, longest: longest * period };
        let warnings = BothModels.fit(&dataset, &brief(paper()), &Silent).unwrap().warnings;
        assert_eq!(warnings.iter().any(|warning| warning.contains("may be longer")), warned, "{warnings:?}");
    }
}

#[test]
fn red_noise_gives_honest_calls_and_a_reversed_series_is_flagged() {
    let (simulation, mut dataset) = simulated(1700, 3, |recipe| recipe.noise = Noise::Red);
    let covered = |name: &String| {
        let gene = dataset.genes.binary_search(name).ok()?;
        dataset.experiments.iter().all(|experiment| experiment.row_of(gene).is_some()).then_some(gene)
    };
    let strongest = simulation
        .genes
        .iter()
        .filter(|gene| covered(&gene.name).is_some())
        .max_by(|a, b| a.amplitude.total_cmp(&b.amplitude))
        .unwrap();
    let reversed = covered(&strongest.name).unwrap();
    let (row, samples) =
        (dataset.experiments[1].row_of(reversed).unwrap(), dataset.experiments[1].times.len());
    dataset.experiments[1].values[row * samples..][..samples].iter_mut().for_each(|value| *value = -*value);

    let analysis = Analysis::run(dataset, &brief(Settings::default()), &BothModels, &Silent).unwrap();
    let recovery = simulation.recovery(&analysis);
    assert!(recovery.false_discovery_share() < 0.1 && recovery.power().unwrap() > 0.2, "{recovery:?}");
    assert!((0.88..=0.995).contains(&recovery.peak_time_coverage().unwrap()), "{recovery:?}");
    // No rhythm can gain more than the log likelihood of removing its whole variance from the noise.
    for score in analysis.scores.iter().filter(|score| score.snr.mean > 1000.0) {
        let power = score.observations() as f32 + 20.0;
        assert!(score.log_bayes_factor < 0.5 * power * (score.snr.high / power).ln_1p(), "{score:?}");
    }
    assert!(analysis.scores.iter().any(|score| score.snr.mean > 1000.0));
    assert!(analysis.scores[reversed].phase_conflict);
    assert!(analysis.scores.iter().filter(|score| score.phase_conflict).count() <= 3);
}

#[test]
fn a_minimum_amplitude_calls_only_what_is_above_it() {
    let (simulation, dataset) = simulated(1700, 1, |recipe| recipe.periodic = 0.8);
    let analysis = Analysis::run(
        dataset,
        &brief(Settings::default()).with(|it| it.min_amplitude = 0.4),
        &BothModels,
        &Silent,
    )
    .unwrap();
    let called = |name: &String| {
        analysis.dataset.genes.binary_search(name).is_ok_and(|gene| analysis.calls[gene].periodic)
    };
    let sizes: Vec<f64> =
        simulation.genes.iter().filter(|gene| called(&gene.name)).map(|gene| gene.amplitude).collect();
    assert!(
        sizes.len() >= 3 && sizes.iter().filter(|&&size| size < 0.4).count() * 5 <= sizes.len(),
        "{sizes:?}"
    );
}

#[test]
fn results_depend_on_neither_the_threads_nor_the_split_of_the_genes() {
    let (_, dataset) = simulated(300, 2, |_| {});
    let on = |threads: usize| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| {
            BothModels
                .fit(&dataset, &brief(Settings::default()).with(|it| it.draws = Some(20)), &Silent)
                .unwrap()
        })
    };
    let fit = on(1);
    assert_eq!(fit, on(3));
    // As in a study so large that no background repeats.
    let fit = Fit { study_genes: 5000, ..fit };
    let part = |genes| {
        format!("{:?}", BothModels.score(&dataset.select_genes(genes), &fit, &Silent).unwrap().last())
    };
    assert_eq!(part(0..21), part(20..21));
}
