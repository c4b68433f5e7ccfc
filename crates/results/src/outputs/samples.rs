//! The columns of `samples.tsv`.

use cophase_analysis::Analysis;
use cophase_analysis::samples::{FittedTime, SampleCheck};
use cophase_core::data::Experiment;
use cophase_priors::Factor;

use crate::table::{Table, TableBuilder};

struct SampleRow<'a> {
    experiment: &'a Experiment,
    index: usize,
    check: &'a SampleCheck,
    factors: &'a [Factor],
}

/// The samples of these analyses, one after another.
pub fn sample_table<'a>(analyses: impl IntoIterator<Item = &'a Analysis>) -> Table {
    let mut rows = Vec::new();
    for Analysis { dataset, fit, samples, .. } in analyses {
        for (number, (experiment, checks)) in dataset.experiments.iter().zip(samples).enumerate() {
            let factors = fit.model.robust().map_or(&[][..], |priors| priors.factors(number));
            rows.extend(checks.iter().enumerate().map(|(index, check)| SampleRow {
                experiment,
                index,
                check,
                factors,
            }));
        }
    }
    let fitted = |row: &SampleRow, part: fn(FittedTime) -> f64| row.check.fitted.map_or(f64::NAN, part);
    let mut table = TableBuilder::new(&rows)
        .text("experiment", |row| &row.experiment.name)
        .text("sample", |row| &row.experiment.samples[row.index])
        .exact("time", |row| row.experiment.times[row.index])
        .number("noise", |row| row.check.noise)
        .flag("outlier", |row| row.check.outlier)
        .number("fitted_time", |row| fitted(row, |it| it.time))
        .flag("mislabelled", |row| row.check.is_mislabelled());
    for factor in 0..rows.iter().map(|row| row.factors.len()).max().unwrap_or(0) {
        let score = |row: &SampleRow| row.factors.get(factor).map_or(f64::NAN, |it| it.scores[row.index]);
        table = table.number(&format!("factor_{}", factor + 1), score);
    }
    table
        .number("fitted_time_low", |row| fitted(row, |it| it.low))
        .number("fitted_time_high", |row| fitted(row, |it| it.high))
        .text("condition", |row| &row.experiment.condition)
        .text("subject", |row| row.experiment.subjects.as_ref().map_or("", |it| it.name_of(row.index)))
        .text("columns", |row| {
            row.experiment.merged_columns.get(row.index).unwrap_or(&row.experiment.samples[row.index])
        })
        .finish()
}
