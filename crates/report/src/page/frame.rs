//! What the page of a single study and that of a comparison share, and the filling of their templates.

use std::collections::BTreeSet;

use base64::prelude::{BASE64_STANDARD, Engine};
use cophase_core::{Error, Result};
use minijinja::{Environment, HtmlEscape, UndefinedBehavior, Value, context};

use super::genes::Payload;
use crate::draw::font_for_page;
use crate::gallery::Exhibit;
use crate::wording;

/// A name and its source.
type Template = (&'static str, &'static str);

const SHARED_TEMPLATES: [Template; 8] = [
    ("subjects.html", include_str!("templates/subjects.html")),
    ("frame.html", include_str!("templates/frame.html")),
    ("parts.html", include_str!("templates/parts.html")),
    ("sections.html", include_str!("templates/sections.html")),
    ("samples.html", include_str!("templates/samples.html")),
    ("noise.html", include_str!("templates/noise.html")),
    ("citation.html", include_str!("templates/citation.html")),
    ("inputs.html", include_str!("templates/inputs.html")),
];
/// Where the data go. They are most of a page, and a template would copy them several times. Users' text is escaped,
/// so it cannot hold this.
const DATA_MARK: &str = "<!--data-->";
const SHARED_STYLE: &str = include_str!("assets/page.css");
const SAVING_SCRIPT: &str = concat!(
    include_str!("assets/common.js"),
    include_str!("assets/pdf_marks.js"),
    include_str!("assets/pdf.js"),
    include_str!("assets/saving.js")
);
const SHARED_SCRIPT: &str = concat!(
    include_str!("assets/data.js"),
    include_str!("assets/times.js"),
    include_str!("assets/chart.js"),
    include_str!("assets/traces.js"),
    include_str!("assets/collection.js"),
    include_str!("assets/gene_parts.js"),
    include_str!("assets/subjects.js"),
    include_str!("assets/table.js"),
    include_str!("assets/set_table.js"),
    include_str!("assets/figures.js"),
);

/// What a kind of page adds to the shared parts. It starts from the template `page.html`.
pub struct Page {
    pub templates: &'static [Template],
    pub style: &'static str,
    pub scripts: &'static [&'static str],
}

impl Page {
    pub fn write(&self, facts: Value, payload: Option<&Payload>, exhibits: &[Exhibit]) -> Result<Vec<u8>> {
        let facts = context! {
            version => env!("CARGO_PKG_VERSION"),
            style => Value::from_safe_string([SHARED_STYLE, self.style].concat()),
            script => Value::from_safe_string([SAVING_SCRIPT, SHARED_SCRIPT, &self.scripts.concat()].concat()),
            plain_script => Value::from_safe_string([SAVING_SCRIPT, include_str!("assets/plain.js")].concat()),
            fonts => fonts(payload, exhibits),
            figures => Value::from_pairs(exhibits.iter().map(|exhibit| (exhibit.name, picture(exhibit)))),
            ..facts
        };
        let page = fill(self.templates, facts);
        let page = page.map_err(|error| Error::Internal(format!("cannot write the page: {error:#}")))?;
        Ok(match page.split_once(DATA_MARK).zip(payload) {
            Some(((before, after), payload)) => payload.between([before, after], exhibits)?.into_bytes(),
            None => page.into_bytes(),
        })
    }
}

/// Regular and bold, with every letter that a figure or the page's own pictures can hold.
fn fonts(payload: Option<&Payload>, exhibits: &[Exhibit]) -> Value {
    let drawn = exhibits.iter().flat_map(|it| it.drawing.figure.letters()).map(|it| it.0);
    let named = payload.into_iter().flat_map(Payload::rare_letters);
    let letters: BTreeSet<char> =
        drawn.chain(named).filter(|it| !it.is_ascii()).chain(' '..='~').chain("−–…’×·".chars()).collect();
    let fonts = serde_json::json!([false, true].map(|bold| font_for_page(letters.iter().copied(), bold)));
    Value::from_safe_string(fonts.to_string().replace('<', "\\u003c"))
}

fn picture(exhibit: &Exhibit) -> Value {
    let (width, height) = exhibit.drawing.figure.size();
    let source = Value::from_safe_string(BASE64_STANDARD.encode(&exhibit.svg));
    context! { title => exhibit.drawing.figure.title(), width => width as u32, height => height as u32, source }
}

/// A message, with what it has between backticks set as code.
fn prose(message: &str) -> Value {
    let parts: Vec<String> = message.split('`').map(|part| HtmlEscape(part).to_string()).collect();
    let part = |(at, part): (usize, &String)| match (at % 2, at + 1 < parts.len()) {
        (0, _) => part.clone(),
        (_, true) => format!("<code>{part}</code>"),
        (_, false) => format!("`{part}"),
    };
    Value::from_safe_string(parts.iter().enumerate().map(part).collect())
}

/// The least and the greatest of phrases that all start with a number, and else nothing.
fn ends(phrases: Vec<String>) -> Vec<String> {
    let numbered = phrases.iter().map(|it| Some((it.split(' ').next()?.parse::<f64>().ok()?, it)));
    let mut numbered: Vec<_> = numbered.collect::<Option<_>>().unwrap_or_default();
    numbered.sort_by(|a, b| a.0.total_cmp(&b.0));
    numbered
        .first()
        .zip(numbered.last())
        .map_or(Vec::new(), |(least, most)| vec![least.0.to_string(), most.1.clone()])
}

fn fill(templates: &[Template], facts: Value) -> std::result::Result<String, minijinja::Error> {
    let mut environment = Environment::new();
    environment.set_undefined_behavior(UndefinedBehavior::SemiStrict);
    environment.add_filter("thousands", wording::count);
    environment.add_filter("counted", wording::counted);
    let or_nan = |value: Option<f64>| value.unwrap_or(f64::NAN);
    environment.add_filter("decimals", move |value, places| wording::decimals(or_nan(value), places));
    environment.add_filter("significant", move |value, digits| wording::significant(or_nan(value), digits));
    environment.add_filter("percent", wording::percent);
    environment.add_filter("prose", prose);
    environment.add_filter("ends", ends);
    for (name, source) in SHARED_TEMPLATES.iter().chain(templates) {
        environment.add_template(name, source)?;
    }
    environment.get_template("page.html")?.render(facts)
}
