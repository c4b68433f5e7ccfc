//! The page: one HTML file that needs nothing else. Rust supplies the facts, and the templates the words.

mod comparisons;
mod gene_sets;
mod genes;
mod methods;
mod rules;
mod samples;
mod study;

use base64::prelude::{BASE64_STANDARD, Engine};
use minijinja::{Environment, UndefinedBehavior, Value, context};

use super::figures::{chains, residuals};
use super::gallery::Exhibit;
use super::heatmap::{Clustering, exported_genes};
use super::{Subject, wording};
use crate::{Error, Result};

const TEMPLATES: [(&str, &str); 11] = [
    ("page.html", include_str!("templates/page.html")),
    ("parts.html", include_str!("templates/parts.html")),
    ("answer.html", include_str!("templates/answer.html")),
    ("genes.html", include_str!("templates/genes.html")),
    ("gene_sets.html", include_str!("templates/gene_sets.html")),
    ("heatmaps.html", include_str!("templates/heatmaps.html")),
    ("evidence.html", include_str!("templates/evidence.html")),
    ("comparisons.html", include_str!("templates/comparisons.html")),
    ("samples.html", include_str!("templates/samples.html")),
    ("fit.html", include_str!("templates/fit.html")),
    ("methods.html", include_str!("templates/methods.html")),
];
const STYLE: &str = include_str!("assets/page.css");
const SCRIPT: &str = concat!(
    include_str!("assets/common.js"),
    include_str!("assets/study.js"),
    include_str!("assets/chart.js"),
    include_str!("assets/gene.js"),
    include_str!("assets/table.js"),
    include_str!("assets/sets.js"),
    include_str!("assets/main.js"),
);

pub fn write(subject: &Subject, exhibits: &[Exhibit]) -> Result<Vec<u8>> {
    let analysis = subject.analysis;
    let payload = genes::payload(subject, exhibits)?;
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
        version => env!("CARGO_PKG_VERSION"),
        style => Value::from_safe_string(STYLE.into()),
        script => Value::from_safe_string(SCRIPT.into()),
        data => Value::from_safe_string(payload.json),
        figures => Value::from_pairs(exhibits.iter().map(|exhibit| (exhibit.name, picture(exhibit)))),
        limits,
        study => study::facts(subject),
        settings => study::settings(analysis),
        samples => samples::facts(analysis),
        methods => methods::facts(analysis),
        rules => rules::facts(analysis),
        gene_sets => subject.follow_ups.enrichment.map(|enrichment| gene_sets::facts(analysis, enrichment)),
        held_out => subject.held_out.as_ref().and_then(comparisons::held_out),
        evaluation => subject.follow_ups.evaluation.map(comparisons::evaluation),
        subsets => subject.follow_ups.subsets.map(comparisons::subsets),
    };
    let page = fill(facts).map_err(|error| Error::Internal(format!("cannot write the page: {error:#}")))?;
    Ok(page.into_bytes())
}

fn picture(exhibit: &Exhibit) -> Value {
    let (width, height) = exhibit.drawing.figure.size();
    let source = Value::from_safe_string(BASE64_STANDARD.encode(&exhibit.svg));
    context! { title => exhibit.drawing.figure.title(), width => width as u32, height => height as u32, source }
}

fn fill(facts: Value) -> std::result::Result<String, minijinja::Error> {
    let mut environment = Environment::new();
    environment.set_undefined_behavior(UndefinedBehavior::SemiStrict);
    environment.add_filter("thousands", wording::count);
    environment.add_filter("counted", wording::counted);
    let or_nan = |value: Option<f64>| value.unwrap_or(f64::NAN);
    environment.add_filter("decimals", move |value, places| wording::decimals(or_nan(value), places));
    environment.add_filter("significant", move |value, digits| wording::significant(or_nan(value), digits));
    environment.add_filter("percent", wording::percent);
    for (name, source) in TEMPLATES {
        environment.add_template(name, source)?;
    }
    environment.get_template("page.html")?.render(facts)
}
