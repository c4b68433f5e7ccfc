//! Known genes missed against permuted genes let through: the paper's Figure 5.

use cophase_analysis::evaluate::{Evaluation, Method, Performance, Scope};

use crate::draw::palette::{BLUE, GREEN, INK, ORANGE, PINK, SKY};
use crate::draw::{Axis, FULL_WIDTH, Figure, Key, Line};

/// The methods that are compared in each part of the study.
pub const MAIN_METHODS: [Method; 3] = [Method::Rank, Method::Snr, Method::Lichtenberg];
const MISSED: &str = "Known genes missed (FNR)";
const PASSED: &str = "Permuted genes that pass (FPR, log scale)";

pub fn method_name(method: Method) -> &'static str {
    match method {
        Method::Rank => "Rank",
        Method::Snr => "SNR",
        Method::Lpi => "LPI",
        Method::Bic => "BIC",
        Method::LogBayesFactor => "Bayes factor",
        Method::Lichtenberg => "de Lichtenberg score",
    }
}

fn line(method: Method) -> Line {
    match method {
        Method::Rank => Line::solid(BLUE, 2.2),
        Method::Snr => Line::solid(ORANGE, 1.3),
        Method::Lpi => Line::solid(GREEN, 1.3),
        Method::Bic => Line::solid(PINK, 1.3),
        Method::LogBayesFactor => Line::solid(SKY, 1.3),
        Method::Lichtenberg => Line::dashed(INK, 1.3),
    }
}

fn legend(figure: &mut Figure, methods: impl IntoIterator<Item = Method>) {
    figure.legend(methods.into_iter().map(|method| (Key::Line(line(method)), method_name(method))));
}

/// The rows of each scope, all experiments first.
pub fn scopes(evaluation: &Evaluation) -> impl Iterator<Item = &[Performance]> {
    evaluation.rows.chunk_by(|a, b| a.scope == b.scope)
}

/// The curve from the loosest threshold that no permuted gene passes, since a log axis has no room before it.
fn errors(row: &Performance) -> impl Iterator<Item = (f64, f64)> {
    let spotless = row.curve.partition_point(|at| at.false_positive_rate == 0.0);
    let shown = &row.curve[spotless.saturating_sub(1)..];
    shown.iter().map(|at| (at.false_positive_rate.into(), at.false_negative_rate.into()))
}

fn error_axes(rows: &[Performance]) -> (Axis, Axis) {
    let points = || rows.iter().flat_map(errors);
    let smallest = points().map(|point| point.0).filter(|&rate| rate > 0.0).fold(0.01, f64::min);
    let most_missed = points().map(|point| 1.05 * point.1).fold(0.1, f64::max);
    (Axis::log([smallest.max(1e-4), 1.0]), Axis::linear(0.0, most_missed.min(1.0)).percent())
}

/// Every method, with all experiments together.
pub fn together(evaluation: &Evaluation) -> Option<Figure> {
    let rows = scopes(evaluation).next()?;
    let mut figure = Figure::new("Finding the known genes", FULL_WIDTH);
    legend(&mut figure, rows.iter().map(|row| row.method));
    let cells = figure.cells(2, 2, 290.0);

    let (x, y) = error_axes(rows);
    let mut panel = figure.panel(cells[0], "Errors: lower is better", x.label(PASSED), y.label(MISSED));
    rows.iter().for_each(|row| panel.line(errors(row), line(row.method)));

    let found = |row: &Performance| -> Vec<(f64, f64)> {
        let counts = row.known_in_top.iter().map(|&(top, known)| (top as f64, known as f64));
        [(0.0, 0.0)].into_iter().chain(counts).collect()
    };
    let x =
        Axis::up_to(rows.iter().flat_map(found).map(|point| point.0)).whole().label("Length of the top list");
    let y = Axis::up_to([evaluation.known.matched as f64]).whole().label("Known genes in it");
    let mut panel = figure.panel(cells[1], "Top lists: higher is better", x, y);
    for row in rows {
        panel.line(found(row), line(row.method));
        panel.dots(found(row).into_iter().skip(1), 2.2, line(row.method).colour);
    }
    Some(figure)
}

/// The main methods in each experiment alone, and in each group of experiments that share a tag's value.
pub fn by_part(evaluation: &Evaluation) -> Option<Figure> {
    let parts: Vec<_> = scopes(evaluation).filter(|rows| rows[0].scope != Scope::All).collect();
    if parts.is_empty() {
        return None;
    }
    let mut figure = Figure::for_multiples("Finding the known genes in parts of the study", parts.len());
    legend(&mut figure, MAIN_METHODS);
    let (x, y) = error_axes(&evaluation.rows);
    for (rows, cell) in parts.iter().zip(figure.multiples(parts.len(), PASSED, MISSED)) {
        let mut panel = figure.panel(cell, &rows[0].scope.label(), x.clone(), y.clone());
        let main = rows.iter().filter(|row| MAIN_METHODS.contains(&row.method));
        main.for_each(|row| panel.line(errors(row), line(row.method)));
        if rows[0].known == 0 {
            panel.excuse("no known gene");
        }
    }
    Some(figure)
}
