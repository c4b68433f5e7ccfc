//! The report on comparisons of every shape.

use std::collections::BTreeMap;

use cophase_analysis::diff::{Class, DiffSettings, Setup};
use cophase_analysis::enrich::enrich_comparison;
use cophase_core::Silent;
use cophase_core::model::Settings;
use cophase_models::BothModels;
use cophase_read::GeneSets;
use cophase_read::prepare::prepare_conditions;
use cophase_read::study::{Study, Table as InputTable};

use super::*;

/// Every second gene cycles in the first condition. `fate` gives its amplitude and delay in each.
fn compared(names: &[String], genes: usize, fate: fn(usize, usize) -> (f64, f64)) -> Comparison {
    let table = |(condition, name): (usize, &String)| {
        let hours = || (0..18).map(|sample| 4 * (sample / 3));
        let value = |gene: usize, (sample, hour): (usize, i32)| {
            let (amplitude, delay) = if gene.is_multiple_of(2) { fate(condition, gene) } else { (0.0, 0.0) };
            let noise =
                ((((condition * genes + gene) * 18 + sample) as f64).sin() * 43_758.5).rem_euclid(1.0);
            8.0 + amplitude * ((f64::from(hour) - gene as f64 - delay) / 24.0 * std::f64::consts::TAU).cos()
                + 0.4 * noise
        };
        let values = (0..genes).flat_map(|gene| hours().enumerate().map(move |sample| value(gene, sample)));
        let headers =
            hours().enumerate().map(|(sample, hour)| format!("ZT{hour}_{}", sample % 3 + 1)).collect();
        (
            name.clone(),
            InputTable::new((0..genes).map(|gene| format!("gene{gene:03}")).collect(), headers, values)
                .unwrap(),
        )
    };
    let keys = serde_json::json!({ "period": 24, "values": "log2", "normalise": false, "factors": 0 });
    let study = Study::from_tables(&keys, names.iter().enumerate().map(table).collect()).unwrap();
    let dataset = prepare_conditions(&study, None).unwrap();
    let setup = Setup::new(&dataset, &DiffSettings::default()).unwrap();
    Comparison::run(dataset, setup, &Settings::default(), &BothModels, &Silent).unwrap()
}

/// Renders everything, checks that no label is misplaced, and gives the text files.
fn checked(comparison: &Comparison, sets: Option<&SetChanges>) -> BTreeMap<String, String> {
    let subject = Subject::new(comparison, sets);
    let drawn =
        figures::RECIPES.into_iter().filter_map(|(name, recipe)| Some((name, recipe(&subject)?.figure)));
    for (name, figure) in drawn.chain([("gene", gene_figure(comparison, 0))]) {
        assert_eq!(figure.misplaced_labels(), [""; 0], "in {name}");
        assert!(!figure.svg().contains(">NaN"), "in {name}");
    }
    let files = render(comparison, sets).unwrap().into_iter();
    files.filter_map(|(name, bytes)| Some((name, String::from_utf8(bytes).ok()?))).collect()
}

#[test]
fn many_conditions_with_long_names_get_every_figure() {
    let long = "with a name far too long for any panel, legend or axis that it may have to stand in";
    let names: Vec<_> = (0..7).map(|index| format!("{index} {long}")).collect();
    let comparison = compared(&names, 48, |condition, gene| match gene < 16 && condition % 2 == 1 {
        true => (0.0, 0.0),
        false => (1.0, 0.2 * condition as f64),
    });
    assert_eq!(comparison.conditions[1].class(0), Class::Loss);
    let lost: Vec<_> = comparison.study.genes[..16].iter().step_by(2).cloned().collect();
    let sets =
        enrich_comparison(&comparison, GeneSets::new([(long.to_owned(), lost)]).unwrap().as_ref()).unwrap();
    let files = checked(&comparison, Some(&sets));
    for (name, _) in
        figures::RECIPES.into_iter().filter(|(name, _)| !["components_by_label", "subjects"].contains(name))
    {
        assert!(files.contains_key(&format!("figures/{name}.svg")), "{name}");
    }
}

#[test]
fn two_conditions_without_a_rhythm_claim_nothing() {
    let files = checked(&compared(&["a".into(), "b".into()], 12, |_, _| (0.0, 0.0)), None);
    assert!(!files.contains_key("figures/heatmap.svg") && !files.contains_key("figures/amplitudes.svg"));
    assert!(files["report.html"].contains("No rhythm is shown to differ between b and a"));
}
