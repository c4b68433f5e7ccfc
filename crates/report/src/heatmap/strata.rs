//! Genes in strata by rank, sorted by peak time within each, beside permuted genes treated in the same way.

use cophase_analysis::Analysis;
use cophase_core::data::Dataset;
use cophase_core::data::Symbols;
use cophase_core::model::Angle;
use cophase_core::score::BackgroundScore;

use super::Block;
use super::picture::{self, NAMED_ROW};
use crate::draw::{FULL_WIDTH, Figure, Rect, Text};
use crate::wording::count;

const MOST_STRATA: usize = 6;
const GENES_A_STRATUM: usize = 50;
/// Strata grow down the ranking; the first of six holds a twentieth of the genes, much as in the paper.
const GROWTH: f64 = 1.7;
const SPACE: f64 = 4.0;

/// Gene indices: the best stratum first, and the earliest peak first within each.
pub struct Strata(pub(super) Vec<Vec<usize>>);

/// The genes that have a permuted background, with their series permuted.
pub struct Shuffled {
    pub dataset: Dataset,
    scores: Vec<BackgroundScore>,
}

impl Shuffled {
    pub fn new(analysis: &Analysis) -> Self {
        let first = |gene: usize| Some((gene, *analysis.scores[gene].permuted.first()?));
        let (genes, scores): (Vec<usize>, _) = (0..analysis.scores.len()).filter_map(first).unzip();
        let experiments: Vec<usize> = (0..analysis.dataset.experiments.len()).collect();
        let chosen = analysis.dataset.select(&genes, &experiments);
        Self { dataset: cophase_core::score::permuted(&chosen, analysis.fit.settings.seed), scores }
    }

    fn strata(&self, analysis: &Analysis, strata: usize) -> Strata {
        let strength = |gene: usize| self.scores[gene].strength.max(f32::MIN);
        let mut ranked: Vec<usize> = (0..self.scores.len()).collect();
        ranked.sort_by(|&a, &b| strength(b).total_cmp(&strength(a)));
        Strata::split(analysis, &ranked, strata, |gene| self.scores[gene].phase)
    }
}

impl Strata {
    pub fn new(analysis: &Analysis, ranked: &[usize]) -> Self {
        let strata = (ranked.len() / GENES_A_STRATUM).clamp(1, MOST_STRATA);
        Self::split(analysis, ranked, strata, |gene| analysis.scores[gene].phase)
    }

    fn split(analysis: &Analysis, ranked: &[usize], strata: usize, phase: impl Fn(usize) -> Angle) -> Self {
        let (clock, start) =
            (analysis.fit.experiments[0].clock(), analysis.dataset.experiments[0].start_in_cycle());
        let stratum = |index: usize| {
            let mut genes =
                ranked[edge(index, strata, ranked.len())..edge(index + 1, strata, ranked.len())].to_vec();
            // The bits of floats that are not negative sort as the floats do.
            genes.sort_by_cached_key(|&gene| clock.peak_time(phase(gene), start).to_bits());
            genes
        };
        Self((0..strata).map(stratum).collect())
    }
}

/// The number of genes above a stratum, rounded to two digits.
fn edge(index: usize, strata: usize, genes: usize) -> usize {
    if index == strata {
        return genes;
    }
    let exact = (genes as f64 * (index as f64 / strata as f64).powf(GROWTH)) as usize;
    let step = 10usize.pow(exact.max(10).ilog10() - 1);
    exact / step * step
}

pub fn stratified(
    analysis: &Analysis,
    strata: &Strata,
    shuffled: &Shuffled,
    symbols: &Symbols,
) -> (Figure, Vec<Block>) {
    let dataset = &analysis.dataset;
    let names = picture::room_for_names(dataset, symbols);
    let (margin, height) = match names {
        Some(room) => (room, NAMED_ROW * dataset.genes.len() as f64),
        None => (64.0, (300.0 / strata.0.len() as f64).max(100.0)),
    };
    let halves = |row: Rect| {
        let width = (row.width - margin - 20.0) / 2.0;
        [0.0, width + 16.0].map(|offset| Rect { x: row.x + margin + offset, width, ..row })
    };

    let mut figure = Figure::new("The data in strata by rank, beside permuted data", FULL_WIDTH);
    let header = halves(figure.row(24.0));
    for (area, title) in header.iter().zip(["Real data", "Permuted data, ranked and sorted alike"]) {
        figure.text(area.x, area.y + 10.0, Text::heading(title));
    }
    let mut above = 0;
    let mut areas = Vec::new();
    for (genes, permuted) in strata.0.iter().zip(&shuffled.strata(analysis, strata.0.len()).0) {
        let [left, right] = halves(figure.row(height));
        figure.row(SPACE);
        picture::draw_cells(&mut figure, left, dataset, genes);
        picture::draw_cells(&mut figure, right, &shuffled.dataset, permuted);
        if names.is_some() {
            picture::name_genes(&mut figure, left, dataset, genes, symbols, |_| false);
        } else {
            let (x, y) = (left.x - 7.0, left.middle().1);
            figure.text(x, y - 14.0, Text::minor("Ranks").right());
            figure.text(x, y, Text::new(format!("{} to", count(above + 1))).size(11.0).right());
            figure.text(x, y + 14.0, Text::new(count(above + genes.len())).size(11.0).right());
        }
        above += genes.len();
        areas.push(left);
    }
    picture::name_experiments(&mut figure, &header, dataset);
    picture::draw_scale(&mut figure, header[0].x, dataset);
    let blocks =
        areas.iter().zip(&strata.0).map(|(&area, genes)| picture::block(&figure, area, analysis, genes));
    let blocks = blocks.collect();
    (figure, blocks)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn strata_have_round_edges_and_cover_every_gene() {
        assert_eq!(
            (0..=6).map(|index| edge(index, 6, 6612)).collect::<Vec<_>>(),
            [0, 310, 1000, 2000, 3300, 4800, 6612]
        );
        for genes in 0..2000 {
            assert!((0..6).all(|index| edge(index, 6, genes) <= edge(index + 1, 6, genes)), "{genes}");
        }
    }
}
