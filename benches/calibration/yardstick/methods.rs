//! Each method's calls, and the table that sets them side by side.

use std::collections::HashMap;
use std::error::Error;

use cophase::internals::q_values;
use cophase::{InputTable, Settings, Silent, Study};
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
            (Self::Cophase, [course]) => {
                let results = cophase::run(&study(course)?, &Settings::default(), &Silent)?;
                let called: HashMap<String, bool> = crate::calls(&results).into_iter().collect();
                Ok(genes.iter().map(|gene| called.get(gene) == Some(&true)).collect())
            }
            (Self::Cophase, _) => Err("cophase is measured on one course at a time".into()),
        }
    }
}

fn study(course: &Course) -> cophase::Result<Study> {
    let headers = (1..).zip(&course.times).map(|(number, time)| format!("ZT{time}_{number}")).collect();
    let table = InputTable::new(course.genes.clone(), headers, course.rows.concat())?;
    let values = match course.scale {
        Scale::Counts => "counts",
        Scale::Linear => "linear",
    };
    Study::from_tables(&serde_json::json!({ "period": 24, "values": values }), vec![("a".into(), table)])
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
