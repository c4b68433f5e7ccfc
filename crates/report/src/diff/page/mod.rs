//! A comparison's page. It shares its frame, style, table and charts with a single study's.

mod facts;
mod gene_sets;
mod genes;

use cophase_core::Result;
use minijinja::context;

use super::subject::Subject;
use crate::gallery::Exhibit;
use crate::page::genes::Payload;
use crate::page::{Page, methods, samples, study};
pub use genes::{listed_genes, payload};

const PAGE: Page = Page {
    templates: &[
        ("page.html", include_str!("templates/page.html")),
        ("answer.html", include_str!("templates/answer.html")),
        ("interactions.html", include_str!("templates/interactions.html")),
        ("periodic.html", include_str!("templates/periodic.html")),
        ("genes.html", include_str!("templates/genes.html")),
        ("gene_sets.html", include_str!("templates/gene_sets.html")),
        ("heatmaps.html", include_str!("templates/heatmaps.html")),
        ("methods.html", include_str!("templates/methods.html")),
    ],
    style: include_str!("assets/page.css"),
    scripts: &[
        include_str!("assets/comparison.js"),
        include_str!("assets/curves.js"),
        include_str!("assets/gene.js"),
        include_str!("assets/columns.js"),
        include_str!("assets/sets.js"),
        include_str!("assets/main.js"),
    ],
};

pub fn write(subject: &Subject, payload: &Payload, exhibits: &[Exhibit]) -> Result<Vec<u8>> {
    let facts = context! {
        limits => context! { listed => payload.listed, drawn => payload.drawn },
        study => facts::study(subject.comparison),
        classes => facts::classes(),
        settings => study::settings(&subject.comparison.reference().analysis),
        samples => samples::facts(&subject.analyses),
        methods => methods::facts(&subject.analyses),
        gene_sets => subject.sets.map(|changes| gene_sets::facts(subject, changes)),
    };
    PAGE.write(facts, Some(payload), exhibits)
}
