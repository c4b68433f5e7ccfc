//! The page: one HTML file that needs nothing else. Rust supplies the facts, and the templates the words.

mod follow_ups;
mod frame;
pub mod gene_sets;
pub mod genes;
pub mod methods;
mod rules;
pub mod samples;
pub mod study;
mod waves;

use cophase_core::Result;
use minijinja::context;

use crate::Subject;
use crate::figures::{chains, residuals};
use crate::gallery::Exhibit;
use crate::heatmap::{Clustering, exported_genes};
pub use frame::Page;

const PAGE: Page = Page {
    templates: &[
        ("page.html", include_str!("templates/page.html")),
        ("answer.html", include_str!("templates/answer.html")),
        ("genes.html", include_str!("templates/genes.html")),
        ("waves.html", include_str!("templates/waves.html")),
        ("gene_sets.html", include_str!("templates/gene_sets.html")),
        ("heatmaps.html", include_str!("templates/heatmaps.html")),
        ("evidence.html", include_str!("templates/evidence.html")),
        ("follow_ups.html", include_str!("templates/follow_ups.html")),
        ("fit.html", include_str!("templates/fit.html")),
        ("methods.html", include_str!("templates/methods.html")),
    ],
    style: "",
    scripts: &[
        include_str!("assets/single/study.js"),
        include_str!("assets/single/gene.js"),
        include_str!("assets/single/columns.js"),
        include_str!("assets/single/sets.js"),
        include_str!("assets/single/main.js"),
    ],
};

pub fn write(subject: &Subject, payload: &genes::Payload, exhibits: &[Exhibit]) -> Result<Vec<u8>> {
    let analysis = subject.analysis;
    let limits = context! {
        listed => payload.listed,
        drawn => payload.drawn,
        clustered => Clustering::size(analysis),
        exported => exported_genes(analysis),
        traced => chains::TRACED_EXPERIMENTS,
        chains => chains::TRACED_CHAINS,
        averaged => residuals::AVERAGED_GENES,
    };
    let facts = context! {
        limits,
        study => study::facts(subject),
        settings => study::settings(analysis),
        samples => samples::facts(&[analysis]),
        methods => methods::facts(&[analysis]),
        rules => rules::facts(analysis),
        waves => waves::facts(analysis),
        gene_sets => subject.follow_ups.enrichment.map(|enrichment| gene_sets::facts(analysis, enrichment)),
        held_out => subject.held_out.as_ref().and_then(follow_ups::held_out),
        evaluation => subject.follow_ups.evaluation.map(follow_ups::evaluation),
        subsets => subject.follow_ups.subsets.map(follow_ups::subsets),
    };
    PAGE.write(facts, Some(payload), exhibits)
}
