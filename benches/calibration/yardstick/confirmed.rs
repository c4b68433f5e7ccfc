//! Calls made on some animals, and checked in others.
//!
//! `agree` is the share of the calls whose effect points the same way in the other animals: a half by chance.
//! `confirmed` counts those that also have a cosinor P below 0.01 there.

use std::error::Error;
use std::path::Path;

use super::cosinor::{cosinor, dot};
use super::course::{Course, Scale, common_genes};
use super::methods::{Comparison, Method};

/// Ways to take a small study out of two days of mice: a name, the animals at each time, and the hour it ends.
const SPLITS: [(&str, usize, f64); 3] =
    [("12 × 1", 1, f64::INFINITY), ("12 × 2", 2, f64::INFINITY), ("6 × 3", 3, 24.0)];

/// The courses that calls are made on, and those that check them: one of each for each condition.
struct Case {
    name: String,
    first: Vec<Course>,
    others: Vec<Course>,
}

pub fn rhythms(data: &Path, methods: &[Method]) -> Result<(), Box<dyn Error>> {
    let mut cases =
        splits("liver", &[Course::read(&data.join("per_knockout/wild_type.tsv.gz"), Scale::Counts)?]);
    for tissue in ["liver", "brown_fat"] {
        let read = |age| Course::read(&data.join(format!("ageing/{tissue}_{age}.tsv.gz")), Scale::Linear);
        let name = format!("young {}", tissue.replace('_', " "));
        cases.push(Case { name, first: vec![read("young")?], others: vec![read("aged")?] });
    }
    table(&cases, methods)
}

pub fn differences(data: &Path, methods: &[Method]) -> Result<(), Box<dyn Error>> {
    let read = |name| Course::read(&data.join(format!("per_knockout/{name}.tsv.gz")), Scale::Counts);
    table(&splits("knockout", &[read("wild_type")?, read("knockout")?]), methods)
}

fn splits(name: &str, conditions: &[Course]) -> Vec<Case> {
    let case = |(shape, animals, end)| {
        let (first, others) = conditions.iter().map(|course| course.split(animals, end)).unzip();
        Case { name: format!("{name} {shape}"), first, others }
    };
    SPLITS.map(case).into()
}

fn table(cases: &[Case], methods: &[Method]) -> Result<(), Box<dyn Error>> {
    let mut comparison = Comparison::start(methods, &["calls", "agree", "confirmed"]);
    for Case { name, first, others } in cases {
        let genes = common_genes(first.iter().chain(others));
        let (own, later) = (cosinor(first, &genes), cosinor(others, &genes));
        let mut outcomes = Vec::new();
        for method in methods {
            let calls = method.calls(first, &genes)?;
            let called = (0..genes.len()).filter(|&gene| calls[gene]);
            let agreeing = called.clone().filter(|&gene| dot(&own[gene].effect, &later[gene].effect) > 0.0);
            let confirmed = agreeing.clone().filter(|&gene| later[gene].p_value < 0.01).count();
            let agree = agreeing.count() as f64 / called.clone().count() as f64;
            outcomes.push((format!("{} | {agree:.3} | {confirmed}", called.count()), confirmed as f64));
        }
        comparison.row(name, &outcomes);
    }
    comparison.finish();
    Ok(())
}
