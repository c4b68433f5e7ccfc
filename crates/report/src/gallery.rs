//! The list of figures, and their rendering in parallel.

use cophase_core::Result;
use rayon::prelude::*;

use crate::figures::{
    backgrounds, chains, gene_fits, gene_sets, held_out, known_genes, overlap, overview, own_periods,
    residuals, samples, subsets,
};
use crate::heatmap::{self, Block, Clustering, Shuffled, Strata};
use crate::{Figure, Subject};

/// A figure with what belongs to it.
pub struct Drawing {
    pub figure: Figure,
    /// The genes under a heatmap's cells.
    pub blocks: Vec<Block>,
    /// Files of the same name, by their extension.
    pub attachments: Vec<(&'static str, Vec<u8>)>,
}

/// A drawing as the bytes of its files.
pub struct Exhibit {
    pub name: &'static str,
    pub drawing: Drawing,
    pub svg: String,
    png: Option<Vec<u8>>,
}

type Recipe = fn(&Subject, &Shuffled) -> Option<Drawing>;

/// The slowest come first, so that no thread is left to finish alone.
pub const RECIPES: [(&str, Recipe); 28] = [
    ("clustering", |s, _| Some(clustering(s))),
    ("heatmap", |s, shuffled| Some(strata(s, shuffled))),
    ("called_genes", |s, _| crate::plot::called_genes(s.analysis)),
    ("traces", |s, _| plain(chains::traces(s.with_chains()?))),
    ("residuals", |s, shuffled| plain(residuals::autocorrelation(s.analysis, &s.ranked, &shuffled.dataset))),
    ("known_genes_by_part", |s, _| plain(known_genes::by_part(s.follow_ups.evaluation?)?)),
    ("gene_fits", |s, _| plain(gene_fits::gene(s.analysis, *s.ranked.first()?, &s.symbols))),
    ("best_genes", |s, _| {
        plain(gene_fits::best_genes(
            "The best genes, folded onto one cycle",
            s.analysis,
            &s.ranked,
            &s.symbols,
        ))
    }),
    ("second_rhythms", |s, _| {
        let genes = s.analysis.second_rhythms().filter(|genes| !genes.is_empty())?;
        plain(gene_fits::best_genes(
            "The clearest rhythms at half the period",
            s.analysis,
            &genes,
            &s.symbols,
        ))
    }),
    ("own_periods", |s, _| plain(own_periods::draw(s.analysis, &s.symbols)?)),
    ("subjects", |s, _| {
        let clocks = cophase_analysis::subjects::clocks(s.analysis);
        plain(crate::figures::subjects::draw(
            &s.analysis.dataset,
            s.analysis.fit.experiments[0].period.mean,
            &clocks,
        )?)
    }),
    ("statistics", |s, _| plain(backgrounds::statistics(s.analysis))),
    ("chain_autocorrelation", |s, _| plain(chains::autocorrelation(s.with_chains()?))),
    ("periods", |s, _| plain(chains::periods(s.analysis)?)),
    ("held_out", |s, _| plain(held_out::agreement(s.held_out.as_ref()?))),
    ("known_genes", |s, _| plain(known_genes::together(s.follow_ups.evaluation?)?)),
    ("subset_overlap", |s, _| {
        plain(overlap::draw("Overlap of the subsets' calls", &s.follow_ups.subsets?.overlap))
    }),
    ("list_overlap", |s, _| {
        plain(overlap::draw("Overlap of the published lists", s.follow_ups.subsets?.list_overlap.as_ref()?))
    }),
    ("reproducible_genes", |s, _| plain(subsets::reproducible_genes(s.follow_ups.subsets?)?)),
    ("growth", |s, _| plain(subsets::growth(s.follow_ups.subsets?))),
    ("variance_explained", |s, _| plain(backgrounds::variance_explained(s.analysis, &s.ranked))),
    ("gene_sets", |s, _| plain(gene_sets::clock_face(s.analysis, s.follow_ups.enrichment?)?.figure)),
    ("fitted_times", |s, _| plain(samples::fitted_times(&[s.analysis])?)),
    ("components", |s, _| plain(samples::components_by_time(&[s.analysis], &s.components)?)),
    ("components_by_label", |s, _| plain(samples::components_by_column(&[s.analysis], &s.components)?)),
    ("sample_noise", |s, _| plain(samples::noise(&[s.analysis]))),
    ("peak_times", |s, _| plain(overview::peak_times(s.analysis)?)),
    ("swings", |s, _| plain(overview::swings(Some(s.analysis).filter(|it| !it.dataset.is_signed())?))),
];

pub fn plain(figure: Figure) -> Option<Drawing> {
    Some(Drawing { figure, blocks: Vec::new(), attachments: Vec::new() })
}

fn clustering(Subject { analysis, ranked, symbols, .. }: &Subject) -> Drawing {
    let clustering = Clustering::new(analysis, ranked);
    let (figure, blocks) = heatmap::clustered(analysis, &clustering, symbols);
    let (table, tree) = heatmap::clustered_files(analysis, &clustering, symbols);
    Drawing { figure, blocks, attachments: vec![("cdt", table), ("gtr", tree)] }
}

fn strata(Subject { analysis, ranked, symbols, .. }: &Subject, shuffled: &Shuffled) -> Drawing {
    let strata = Strata::new(analysis, ranked);
    let (figure, blocks) = heatmap::stratified(analysis, &strata, shuffled, symbols);
    Drawing {
        figure,
        blocks,
        attachments: vec![("cdt", heatmap::stratified_file(analysis, &strata, symbols))],
    }
}

/// Every figure that the subject has something to show in, by name.
pub fn render(subject: &Subject) -> Result<Vec<Exhibit>> {
    let shuffled = Shuffled::new(subject.analysis);
    let exhibit =
        |(name, recipe): (&'static str, Recipe)| Some(Exhibit::new(name, recipe(subject, &shuffled)?));
    // Unlike a split of the list, the bridge hands the recipes out in order.
    let mut exhibits = RECIPES.into_iter().par_bridge().filter_map(exhibit).collect::<Result<Vec<_>>>()?;
    exhibits.sort_by_key(|exhibit| exhibit.name);
    Ok(exhibits)
}

impl Exhibit {
    pub fn new(name: &'static str, drawing: Drawing) -> Result<Self> {
        let png = drawing.figure.is_printable().then(|| drawing.figure.png()).transpose()?;
        Ok(Self { name, svg: drawing.figure.svg(), png, drawing })
    }

    pub fn into_files(self) -> impl Iterator<Item = (String, Vec<u8>)> {
        let files = [("svg", self.svg.into_bytes())]
            .into_iter()
            .chain(self.png.map(|png| ("png", png)))
            .chain(self.drawing.attachments);
        files.map(move |(extension, bytes)| (format!("figures/{}.{extension}", self.name), bytes))
    }
}
