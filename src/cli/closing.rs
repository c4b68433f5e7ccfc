//! The paragraphs that a command ends with.

use std::path::Path;

use cophase_analysis::{Analysis, Fit, known_period};
use cophase_core::data::Symbols;
use cophase_core::data::{Dataset, Sampling};
use cophase_core::fit::Estimate;
use cophase_core::model::Model;
use cophase_priors::{ExperimentProfile, RobustPriors};
use cophase_report::wording::{count, counted, unit};
use cophase_results::names;

/// Indented rows, with each column as wide as its widest cell.
pub fn aligned(rows: impl IntoIterator<Item = impl Into<Vec<String>>>) -> String {
    let rows: Vec<Vec<String>> = rows.into_iter().map(Into::into).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
    let line = |row: &Vec<String>| {
        let cells: String = row.iter().zip(&widths).map(|(cell, width)| format!("  {cell:width$}")).collect();
        cells.trim_end().to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

pub fn design(study: &Dataset) -> String {
    format!("Design: {}", cophase_report::design::in_words(study))
}

/// A plate's sentence, and its groups.
pub fn plate((headline, groups): (String, Vec<Vec<String>>)) -> String {
    const MOST_ROWS: usize = 50;
    format!("{headline}\n{}", aligned(groups.into_iter().take(MOST_ROWS)))
}

/// How many genes were called, by which rule, and how large their rhythms are.
pub fn calls(analysis: &Analysis) -> String {
    if analysis.is_plate() {
        return plate(cophase_report::wells::summary(analysis));
    }
    let settings = &analysis.fit.settings;
    let mut rule = match settings.model == Model::Robust {
        true => format!("false discovery rate {}, against noise like the study's own", settings.fdr),
        false => {
            format!("the paper's SNR, LPI and BIC rules together, false-positive rate {}", settings.fpr)
        }
    };
    if settings.min_amplitude > 0.0 {
        rule += &format!("; amplitude above {}", settings.min_amplitude);
    }
    let called: Vec<usize> =
        analysis.ranked().into_iter().filter(|&gene| analysis.calls[gene].periodic).collect();
    let genes = counted(analysis.calls.len(), "gene");
    let mut text = format!("Periodic: {} of {genes} ({rule})", count(called.len()));
    if !called.is_empty() {
        let swings =
            analysis.called_by_swing().map(|(fold, genes)| format!("{} at least {fold}-fold", count(genes)));
        let symbols = Symbols::new(&analysis.dataset);
        let best: Vec<_> =
            called.iter().take(5).map(|&gene| symbols.label(&analysis.dataset.genes[gene])).collect();
        text += &match analysis.dataset.is_signed() {
            true => format!("\n  amplitudes are in the file's unit\n  best: {}", best.join(", ")),
            false => format!("\n  peak to trough: {}\n  best: {}", swings.join(", "), best.join(", ")),
        };
    }
    if let Some(genes) = analysis.second_rhythms().filter(|genes| !genes.is_empty()) {
        text += &format!("\nAt half the period: {} (second_q_value)", counted(genes.len(), "gene"));
    }
    let series = analysis.scores.iter().flat_map(|score| &score.series);
    if analysis.dataset.has_own_periods() {
        let fitted =
            series.filter(|series| analysis.dataset.experiments[series.experiment as usize].own_period);
        let (clear, unclear): (Vec<_>, Vec<_>) = fitted.partition(|series| series.own_clock.is_some());
        text += &format!("\nOwn periods: {} series, in {}", count(clear.len()), names::SERIES);
        if !unclear.is_empty() {
            text += &format!(
                "\n  {} more: no clear rhythm, or a period outside the range of --period",
                count(unclear.len())
            );
        }
    }
    text
}

pub fn periods(dataset: &Dataset, fit: &Fit) -> String {
    let unit = unit(dataset);
    let rows =
        dataset.experiments.iter().zip(&fit.experiments).enumerate().map(|(index, (design, fitted))| {
            let Estimate { mean, low, high, .. } = fitted.period;
            // Four significant digits.
            let places = (3.0 - mean.log10().floor()).max(0.0) as usize;
            let (period, interval) = match design.period.is_fixed() {
                true => (format!("{}{unit}", design.period.shortest), "(held fixed)".to_owned()),
                false if known_period(fit, index).is_none() => {
                    ("unknown".into(), "(no rhythm was found)".into())
                }
                false => (format!("{mean:.places$}{unit}"), format!("({low:.places$} to {high:.places$})")),
            };
            let overtones =
                fit.model.profile(index).map(|profile| profile.overtones).filter(|&count| count > 0);
            [
                fitted.name.clone(),
                period,
                interval,
                overtones.map_or(String::new(), |count| format!("up to {} harmonics", count + 1)),
            ]
        });
    let searched = dataset.experiments.iter().any(|experiment| !experiment.period.is_fixed());
    let periods = format!("Period{}:\n{}", if searched { " (95% interval)" } else { "" }, aligned(rows));
    match fit.model.robust() {
        Some(priors) => format!("{periods}\n\n{}", noise(dataset, priors)),
        None => periods,
    }
}

/// What the robust model found or assumed of each experiment's samples.
fn noise(dataset: &Dataset, priors: &RobustPriors) -> String {
    let row = |(index, profile): (usize, &ExperimentProfile)| {
        let sampling = match (profile.sampling, profile.sampling_assumed) {
            (Sampling::Serial, _) => "serial samples",
            (Sampling::Independent, false) => "independent samples",
            (Sampling::Independent, true) => "independent samples (assumed: see --sampling)",
        };
        let (factors, outliers) =
            (priors.factors(index).len(), profile.samples.iter().filter(|one| one.outlier).count());
        let found =
            [(factors, "hidden factor"), (outliers, "outlier")].into_iter().filter(|&(count, _)| count > 0);
        let clauses: Vec<String> = [sampling.to_owned()]
            .into_iter()
            .chain(found.map(|(count, what)| counted(count, what)))
            .chain(priors.harvest_ratio(index).map(|ratio| format!("harvest ratio {ratio:.1}")))
            .collect();
        [dataset.experiments[index].name.clone(), clauses.join(", ")]
    };
    format!("Noise:\n{}", aligned(priors.experiments.iter().enumerate().map(row)))
}

pub fn places(folder: &Path, with_report: bool) -> String {
    let tables = format!("Genes:  {} (also in {})", folder.join(names::GENES).display(), names::WORKBOOK);
    if with_report { format!("{tables}\n{}", report_place(folder)) } else { tables }
}

pub fn report_place(folder: &Path) -> String {
    format!("Report: {}", folder.join(names::REPORT).display())
}
