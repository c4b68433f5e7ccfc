//! Each method's calls, and the table that sets them side by side.

use std::collections::HashMap;
use std::error::Error;

use cophase::internals::q_values;
use cophase::{ClockRule, Column, DiffResults, DiffSettings, InputTable, Settings, Silent, Study, Table};
use statrs::statistics::Statistics;

use super::cosinor::cosinor;
use super::course::{Course, Scale};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    Cosinor,
    Cophase,
}

impl Method {
    /// For each gene, whether q < 0.05: for a rhythm in one course, and for a difference between two.
    pub fn calls(self, courses: &[Course], genes: &[String]) -> Result<Vec<bool>, Box<dyn Error>> {
        match (self, courses) {
            (Self::Cosinor, _) => {
                let p_values: Vec<f64> = cosinor(courses, genes).iter().map(|gene| gene.p_value).collect();
                Ok(q_values(&p_values).into_iter().map(|q| q < 0.05).collect())
            }
            (Self::Cophase, [_]) => {
                let results = cophase::run(&study(courses)?, &Settings::default(), &Silent)?;
                let called: HashMap<String, bool> = crate::calls(&results).into_iter().collect();
                Ok(genes.iter().map(|gene| called.get(gene) == Some(&true)).collect())
            }
            (Self::Cophase, _) => {
                let differences = diff(courses, None)?.differences();
                Ok(by_gene(&differences, "q_value", genes).into_iter().map(|q| q < 0.05).collect())
            }
        }
    }
}

pub fn diff(courses: &[Course], clock: Option<ClockRule>) -> cophase::Result<DiffResults> {
    let mut choices = DiffSettings::default();
    choices.clock = clock;
    cophase::diff(&study(courses)?, &Settings::default(), &choices, &Silent)
}

pub fn numbers<'a>(table: &'a Table, name: &str) -> &'a [f64] {
    let Some(Column::Number(values)) = table.column(name) else { unreachable!("{name} holds numbers") };
    values
}

pub fn texts<'a>(table: &'a Table, name: &str) -> &'a [String] {
    let Some(Column::Text(values)) = table.column(name) else { unreachable!("{name} holds text") };
    values
}

/// A column in the order of `genes`, with NaN for those that the table lacks.
fn by_gene(table: &Table, name: &str, genes: &[String]) -> Vec<f64> {
    let values: HashMap<_, _> = texts(table, "gene").iter().zip(numbers(table, name)).collect();
    genes.iter().map(|gene| values.get(gene).map_or(f64::NAN, |&&value| value)).collect()
}

fn study(courses: &[Course]) -> cophase::Result<Study> {
    let table = |(name, course): (char, &Course)| {
        let headers = (1..).zip(&course.times).map(|(number, time)| format!("ZT{time}_{number}")).collect();
        Ok((name.to_string(), InputTable::new(course.genes.clone(), headers, course.rows.concat())?))
    };
    let values = match courses[0].scale {
        Scale::Counts => "counts",
        Scale::Linear => "linear",
    };
    let tables = ('a'..).zip(courses).map(table).collect::<cophase::Result<_>>()?;
    Study::from_tables(&serde_json::json!({ "period": 24, "values": values }), tables)
}

/// A Markdown table with a row for each case: each method's figures, and cophase's score over the cosinor's.
pub struct Comparison {
    columns: usize,
    ratios: Vec<f64>,
}

impl Comparison {
    /// The last of `figures` is the score.
    pub fn start(methods: &[Method], figures: &[&str]) -> Self {
        let titles = methods
            .iter()
            .flat_map(|method| figures.iter().map(move |figure| format!("{method:?}: {figure}")));
        let titles: Vec<String> = titles.map(|title| title.to_lowercase()).collect();
        crate::header(
            &[&["case"], &Vec::from_iter(titles.iter().map(String::as_str))[..], &["ratio"]].concat(),
        );
        Self { columns: titles.len(), ratios: Vec::new() }
    }

    /// Takes each method's cells and score, the cosinor's first.
    pub fn row(&mut self, case: &str, outcomes: &[(String, f64)]) {
        let ratio = match outcomes {
            [(_, baseline), (_, ours)] => Some(ours / baseline),
            _ => None,
        };
        self.ratios.extend(ratio);
        let cells: String = outcomes.iter().map(|(cells, _)| format!(" {cells} |")).collect();
        println!("| {case} |{cells} {} |", ratio.map_or(String::new(), |ratio| format!("{ratio:.2}")));
    }

    pub fn finish(self) {
        if !self.ratios.is_empty() {
            println!("| geometric mean |{} {:.2} |", " |".repeat(self.columns), self.ratios.geometric_mean());
        }
    }
}
