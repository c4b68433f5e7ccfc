//! Average-linkage clustering by correlation, as the program Cluster does it: what the paper compares with.

use cophase_analysis::Analysis;
use cophase_core::data::Symbols;
use kodama::{Method, Step};

use super::picture::{self, NAMED_ROW};
use super::{Block, distances, profiles};
use crate::draw::palette::MUTED;
use crate::draw::{FULL_WIDTH, Figure, Line, Rect, Text};
use crate::wording::count;

/// Time and memory grow with the square of this, and the linkage runs on one thread while the others draw.
const MOST_GENES: usize = 3000;
/// The most that genes² × samples may be. It binds in studies of more than 1,000 samples.
const MOST_WORK: u64 = (MOST_GENES * MOST_GENES) as u64 * 1000;
const TREE_WIDTH: f64 = 96.0;
/// Branches that span less height than this would only blot the tree.
const THINNEST_BRANCH: f64 = 2.5;

/// A tree over the best genes. Its nodes are numbered with the leaves first, then a node for each step.
pub struct Clustering {
    /// The gene of each leaf.
    pub(super) genes: Vec<usize>,
    pub(super) steps: Vec<Step<f32>>,
    /// The leaves from top to bottom.
    pub(super) order: Vec<usize>,
}

impl Clustering {
    /// How many genes of a study are clustered.
    pub fn size(analysis: &Analysis) -> usize {
        let affordable =
            (MOST_WORK / profiles::columns(&analysis.dataset) as u64).isqrt() as usize / 100 * 100;
        analysis.calls.len().min(affordable.clamp(100, MOST_GENES))
    }

    pub fn new(analysis: &Analysis, ranked: &[usize]) -> Self {
        let genes = ranked[..Self::size(analysis)].to_vec();
        let rows = genes.iter().map(|&gene| profiles::profile(&analysis.dataset, gene));
        let mut distances = distances::condensed(rows, profiles::columns(&analysis.dataset));
        let steps = kodama::linkage(&mut distances, genes.len(), Method::Average).steps().to_vec();
        Self { order: leaf_order(&steps), genes, steps }
    }
}

fn leaf_order(steps: &[Step<f32>]) -> Vec<usize> {
    let mut order = Vec::new();
    let mut pending = vec![2 * steps.len()];
    while let Some(node) = pending.pop() {
        match node.checked_sub(steps.len() + 1) {
            Some(step) => pending.extend([steps[step].cluster2, steps[step].cluster1]),
            None => order.push(node),
        }
    }
    order
}

pub fn clustered(analysis: &Analysis, clustering: &Clustering, symbols: &Symbols) -> (Figure, Vec<Block>) {
    let dataset = &analysis.dataset;
    let genes: Vec<usize> = clustering.order.iter().map(|&leaf| clustering.genes[leaf]).collect();
    let names = picture::room_for_names(dataset, symbols);
    let (margin, height) = match names {
        Some(room) => (room, NAMED_ROW * genes.len() as f64),
        None => (4.0, (genes.len() as f64).clamp(300.0, 480.0)),
    };
    let title = match genes.len() == dataset.genes.len() {
        true => "Hierarchical clustering of all genes".into(),
        false => format!("Hierarchical clustering of the best {} genes by rank", count(genes.len())),
    };

    let mut figure = Figure::new(&title, FULL_WIDTH);
    let header = figure.row(24.0);
    let area = figure.row(height).inset(margin, 0.0, TREE_WIDTH + 6.0, 0.0);
    figure.row(4.0);
    figure.text(area.x, header.y + 10.0, Text::heading(title));
    picture::draw_cells(&mut figure, area, dataset, &genes);
    if names.is_some() {
        picture::name_genes(&mut figure, area, dataset, &genes, symbols, |_| false);
    }
    draw_tree(&mut figure, Rect { x: area.right() + 3.0, width: TREE_WIDTH, ..area }, clustering);
    picture::name_experiments(&mut figure, &[area], dataset);
    picture::draw_scale(&mut figure, area.x, dataset);
    let block = picture::block(&figure, area, analysis, &genes);
    (figure, vec![block])
}

fn draw_tree(figure: &mut Figure, area: Rect, clustering: &Clustering) {
    let row = area.height / clustering.genes.len() as f64;
    let farthest = clustering.steps.iter().map(|step| step.dissimilarity).fold(f32::EPSILON, f32::max);
    let mut places = vec![(area.x, 0.0); clustering.genes.len()];
    for (position, &leaf) in clustering.order.iter().enumerate() {
        places[leaf].1 = area.y + (position as f64 + 0.5) * row;
    }
    let mut branches = Vec::new();
    for step in &clustering.steps {
        let (first, second) = (places[step.cluster1], places[step.cluster2]);
        let (x, y) =
            (area.x + area.width * f64::from(step.dissimilarity / farthest), (first.1 + second.1) / 2.0);
        if step.size as f64 * row >= THINNEST_BRANCH {
            branches.extend([first, (x, first.1), (x, second.1), second, (f64::NAN, f64::NAN)]);
            places.push((x, y));
        } else {
            places.push((area.x, y));
        }
    }
    figure.line(branches, Line::solid(MUTED, if row < 2.0 { 0.4 } else { 0.8 }));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn alike_profiles_become_neighbours() {
        let profiles = [[1.0, 0.0, -1.0], [-1.0, 0.1, 1.0], [1.0, 0.2, -1.0], [-1.0, 0.0, 1.0]];
        let mut distances = distances::condensed(profiles.iter().map(|profile| profile.to_vec()), 3);
        assert_eq!(leaf_order(kodama::linkage(&mut distances, 4, Method::Average).steps()), [1, 3, 0, 2]);
        assert_eq!(leaf_order(&[]), [0]);
    }
}
