//! qPCR cycles and a small panel's counts, taken against reference genes.

use cophase_core::data::gene_names::fold;
use cophase_core::quantile::median;
use cophase_core::text::{Doubt, Findings, Note, Remedy, listed, quoted};
use cophase_core::{Error, Result, message};

use crate::matrix::{Matrix, mean};
use crate::study::{Plan, Scale};
use crate::vocabulary::is_reference_gene;

/// A panel's raw cycles lie above this, and their differences from a reference gene below.
const FEWEST_RAW_CYCLES: f64 = 15.0;
/// With fewer rows, counts are of an outcome, such as steps or cells, and no gene can be spared.
const FEWEST_COUNTED: usize = 3;

/// The rows to take the others against. The values are still on the file's scale. `is_free` says whether nothing else
/// frees them of the amount of each sample.
pub fn find(
    matrix: &Matrix,
    plan: &Plan,
    scale: Scale,
    is_free: bool,
    findings: &mut Findings,
) -> Result<Vec<usize>> {
    let rows = |is_meant: &dyn Fn(&str) -> bool| {
        (0..matrix.height()).filter(|&row| is_meant(matrix.name(row))).collect::<Vec<_>>()
    };
    if let Some(given) = &plan.reference_genes {
        if let Some(absent) =
            given.iter().find(|gene| !matrix.names.iter().any(|name| fold(name) == fold(gene)))
        {
            let cause = message!(
                "{} names {}, but there is no such gene",
                Remedy::key("reference_genes"),
                quoted(absent)
            );
            return Err(
                Error::input(cause).with_help(format!("the genes are {}", listed(matrix.names.iter())))
            );
        }
        return Ok(rows(&|name| given.iter().any(|gene| fold(gene) == fold(name))));
    }
    let what = match scale {
        Scale::Ct if is_free && median(matrix.values.iter().copied()) > Some(FEWEST_RAW_CYCLES) => {
            "raw qPCR cycles"
        }
        Scale::Counts if is_free && matrix.height() >= FEWEST_COUNTED => "the counts of so few genes",
        _ => return Ok(Vec::new()),
    };
    let known =
        Some(rows(&is_reference_gene)).filter(|known| known.len() < matrix.height()).unwrap_or_default();
    if known.is_empty() {
        findings.doubt(
            Doubt::Values,
            message!(
                "{} follow the amount of each sample, and no well-known reference gene is among them",
                what
            ),
            message!(
                "name the references with {}, or give {}",
                Remedy::key("reference_genes"),
                Remedy::set("reference_genes", "none")
            ),
        );
    } else {
        let names = listed(known.iter().map(|&row| matrix.name(row)));
        findings.add(
            Note::ReferenceGenes,
            message!(
                "the values are taken against {}; {} names others",
                names,
                Remedy::key("reference_genes")
            ),
        );
    }
    Ok(known)
}

/// Frees the logarithms of each sample's amount, and drops the references. Returns their mean level.
pub fn subtract(matrix: &mut Matrix, references: &[usize], is_low: &mut Vec<bool>) -> f64 {
    let rows: Vec<&[f32]> =
        matrix.rows().enumerate().filter(|(row, _)| references.contains(row)).map(|it| it.1).collect();
    let levels: Vec<f32> = rows.iter().map(|row| mean(row.iter().copied()) as f32).collect();
    // Where one reference has a gap, the others tell the amount.
    let amount =
        |sample: usize| mean(rows.iter().zip(&levels).map(|(row, level)| row[sample] - level)) as f32;
    let amounts: Vec<f32> = (0..matrix.width()).map(amount).collect();
    for row in matrix.rows_mut() {
        row.iter_mut().zip(&amounts).for_each(|(value, amount)| *value -= amount);
    }
    matrix
        .size_factors
        .iter_mut()
        .zip(&amounts)
        .filter(|it| it.1.is_finite())
        .for_each(|(size, amount)| *size *= amount.exp2());
    let mut rows = 0..;
    is_low.retain(|_| rows.next().is_some_and(|row| !references.contains(&row)));
    matrix.drop_rows(|row, _| references.contains(&row).then(|| "a reference gene".into()));
    mean(levels.into_iter())
}
