//! The heatmaps' genes, a row each, as CDT and GTR files for Java TreeView.

use cophase_analysis::Analysis;
use cophase_core::data::Symbols;
use cophase_core::text::inert;
use rayon::prelude::*;

use super::profiles::{columns, profile};
use super::{Clustering, Strata};

/// Keeps a file to some 50 MB.
const MOST_VALUES: usize = 10_000_000;

/// How many genes, from the best, the stratified file holds.
pub fn exported_genes(analysis: &Analysis) -> usize {
    analysis.calls.len().min(MOST_VALUES / columns(&analysis.dataset))
}

pub fn stratified_file(analysis: &Analysis, strata: &Strata, symbols: &Symbols) -> Vec<u8> {
    let limit = exported_genes(analysis);
    let genes = strata.0.iter().flatten().filter(|&&gene| analysis.calls[gene].rank as usize <= limit);
    table(analysis, &genes.map(|&gene| (None, gene)).collect::<Vec<_>>(), symbols)
}

/// The table and its tree.
pub fn clustered_files(
    analysis: &Analysis,
    clustering: &Clustering,
    symbols: &Symbols,
) -> (Vec<u8>, Vec<u8>) {
    let rows: Vec<_> = clustering.order.iter().map(|&leaf| (Some(leaf), clustering.genes[leaf])).collect();
    let node = |node: usize| match node.checked_sub(clustering.genes.len()) {
        Some(step) => format!("NODE{}X", step + 1),
        None => format!("GENE{node}X"),
    };
    let steps = clustering.steps.iter().zip(clustering.genes.len()..);
    let tree: String = steps
        .map(|(step, joined)| {
            let [joined, first, second] = [joined, step.cluster1, step.cluster2].map(node);
            format!("{joined}\t{first}\t{second}\t{:.6}\n", 1.0 - step.dissimilarity)
        })
        .collect();
    (table(analysis, &rows, symbols), tree.into_bytes())
}

/// A row is a gene, with its leaf when the table has a tree.
fn table(analysis: &Analysis, rows: &[(Option<usize>, usize)], symbols: &Symbols) -> Vec<u8> {
    let dataset = &analysis.dataset;
    let (leaf_header, leaf_space) =
        if matches!(rows, [(Some(_), _), ..]) { ("GID\t", "\t") } else { ("", "") };
    let samples =
        dataset.experiments.iter().flat_map(|e| e.times.iter().map(|time| format!("{} {time}", e.name)));
    let headers: String = samples.map(|sample| format!("\t{}", inert(&sample))).collect();
    let weights = "\t1".repeat(columns(dataset));
    let head = format!("{leaf_header}UNIQID\tNAME\tGWEIGHT{headers}\nEWEIGHT{leaf_space}\t\t{weights}\n");

    let line = |&(leaf, gene): &(Option<usize>, usize)| {
        let name = &dataset.genes[gene];
        let leaf = leaf.map_or_else(String::new, |leaf| format!("GENE{leaf}X\t"));
        let mut line = format!("{leaf}{}\t{}\t1", inert(name), inert(&symbols.label(name))).into_bytes();
        profile(dataset, gene).into_iter().for_each(|value| push_cell(&mut line, value));
        line.push(b'\n');
        line
    };
    let mut file = head.into_bytes();
    for some_rows in rows.chunks(1024) {
        file.extend(some_rows.par_iter().map(line).collect::<Vec<_>>().concat());
    }
    file
}

/// A tab and two decimals. The general formatter takes ten times as long, over millions of cells.
fn push_cell(line: &mut Vec<u8>, value: f32) {
    line.push(b'\t');
    if value.abs() >= 9.99 {
        line.extend(format!("{value:.2}").bytes());
    } else if value.is_finite() {
        let hundredths = (value.abs() * 100.0 + 0.5) as u32;
        if value < 0.0 && hundredths > 0 {
            line.push(b'-');
        }
        let digit = |place: u32| b'0' + (hundredths / place % 10) as u8;
        line.extend_from_slice(&[digit(100), b'.', digit(10), digit(1)]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cells_have_two_decimals_and_gaps_are_empty() {
        let mut line = Vec::new();
        [1.236, -0.5, f32::NAN, -0.001, -12.5, 9.996]
            .into_iter()
            .for_each(|value| push_cell(&mut line, value));
        assert_eq!(String::from_utf8(line).unwrap(), "\t1.24\t-0.50\t\t0.00\t-12.50\t10.00");
    }
}
