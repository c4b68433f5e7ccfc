//! Measures how far the calls can be trusted, and prints the tables of `docs/calibration.md`.
//!
//! `cargo bench --bench calibration -- [--seeds N] [--genes N] [yardstick] [simulated] [extremes] [invariance] [real]`
//!
//! `true-times`, `confirmed`, `planted`, `confirmed-differences`, `planted-differences` and `halves` are the yardstick's measures,
//! alone. With `--cosinor-only` they leave cophase out.
//! `--robust-only` leaves the columns of `--model paper` empty, which saves most of the time.

mod invariance;
mod real;
mod simulated;
mod yardstick;

use cophase::{Column, Model, Results, Settings};
use yardstick::Method;

/// The size of the simulations, and the models to try.
#[derive(Clone, Copy)]
struct Effort {
    seeds: u64,
    genes: usize,
    models: &'static [Model],
}

/// The folder of `docs/public-studies.md`.
fn studies() -> std::path::PathBuf {
    std::env::var_os("COPHASE_STUDIES")
        .unwrap_or(concat!(env!("CARGO_MANIFEST_DIR"), "/../shared/data").into())
        .into()
}

fn settings(model: Model, seed: u64) -> Settings {
    let mut settings = Settings::default();
    (settings.model, settings.seed) = (model, seed);
    settings
}

/// Each gene's name, in rank order, and whether its q value is below 0.05.
fn calls(results: &Results) -> Vec<(String, bool)> {
    let genes = results.genes();
    let (Some(Column::Text(names)), Some(Column::Number(q_values))) =
        (genes.column("gene"), genes.column("q_value"))
    else {
        unreachable!("every gene table has these columns")
    };
    names.iter().cloned().zip(q_values.iter().map(|&q| q < 0.05)).collect()
}

fn header(columns: &[&str]) {
    println!("\n| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (mut effort, mut parts) =
        (Effort { seeds: 1, genes: 4994, models: &[Model::Robust, Model::Paper] }, Vec::new());
    let mut methods = vec![Method::Cosinor, Method::Cophase];
    let mut arguments = std::env::args().skip(1);
    while let Some(argument) = arguments.next() {
        match argument.as_str() {
            "--bench" => {}
            "--seeds" => effort.seeds = arguments.next().unwrap_or_default().parse()?,
            "--genes" => effort.genes = arguments.next().unwrap_or_default().parse()?,
            "--robust-only" => effort.models = &[Model::Robust],
            "--cosinor-only" => methods.truncate(1),
            part if yardstick::MEASURES.iter().any(|measure| measure.0 == part) => parts.push(argument),
            "yardstick" | "simulated" | "extremes" | "invariance" | "real" => parts.push(argument),
            _ => return Err(format!("unknown argument {argument}").into()),
        }
    }
    let wanted = |part: &str| parts.is_empty() || parts.iter().any(|wanted| wanted == part);
    yardstick::tables(|measure| wanted("yardstick") || wanted(measure), &methods)?;
    if wanted("simulated") {
        simulated::discoveries(effort)?;
    }
    if wanted("extremes") {
        simulated::extremes(effort)?;
    }
    if wanted("invariance") {
        invariance::table(effort)?;
    }
    if wanted("real") {
        real::table(effort)?;
    }
    Ok(())
}
