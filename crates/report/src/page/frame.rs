//! What the page of a single study and that of a comparison share, and the filling of their templates.

use base64::prelude::{BASE64_STANDARD, Engine};
use cophase_core::{Error, Result};
use minijinja::{Environment, UndefinedBehavior, Value, context};

use super::genes::Payload;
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
const SHARED_SCRIPT: &str = concat!(
    include_str!("assets/common.js"),
    include_str!("assets/data.js"),
    include_str!("assets/times.js"),
    include_str!("assets/chart.js"),
    include_str!("assets/traces.js"),
    include_str!("assets/pdf.js"),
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
            script => Value::from_safe_string(SHARED_SCRIPT.to_owned() + &self.scripts.concat()),
            plain_script => Value::from_safe_string(concat!(include_str!("assets/common.js"), include_str!("assets/plain.js")).into()),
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

fn picture(exhibit: &Exhibit) -> Value {
    let (width, height) = exhibit.drawing.figure.size();
    let source = Value::from_safe_string(BASE64_STANDARD.encode(&exhibit.svg));
    context! { title => exhibit.drawing.figure.title(), width => width as u32, height => height as u32, source }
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
    for (name, source) in SHARED_TEMPLATES.iter().chain(templates) {
        environment.add_template(name, source)?;
    }
    environment.get_template("page.html")?.render(facts)
}
