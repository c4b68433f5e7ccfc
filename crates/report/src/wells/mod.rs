//! The report of a plate: of wells that each have a clock of their own, and of the test between their groups.

mod figures;
mod plate;
mod tables;

use cophase_analysis::Analysis;
use cophase_analysis::diff::Comparison;
use cophase_core::Result;
use minijinja::{Value, context};

use crate::gallery::{Exhibit, plain};
use crate::page::Page;
use crate::wording;
use plate::Plate;

const PAGE: Page = Page { templates: &[("page.html", include_str!("page.html"))], style: "", scripts: &[] };

pub fn of_analysis(analysis: &Analysis) -> Result<Vec<(String, Vec<u8>)>> {
    render(&Plate::of_analysis(analysis), &analysis.dataset.notes, &analysis.warnings)
}

pub fn of_comparison(comparison: &Comparison) -> Result<Vec<(String, Vec<u8>)>> {
    render(&Plate::of_comparison(comparison), &comparison.notes(), &comparison.warnings)
}

/// What a terminal says of a plate: a sentence, and a table with its header.
pub fn summary(analysis: &Analysis) -> (String, Vec<Vec<String>>) {
    let plate = Plate::of_analysis(analysis);
    (tables::headline(&plate), tables::groups(&plate))
}

pub fn summary_of_comparison(comparison: &Comparison) -> (String, Vec<Vec<String>>) {
    let plate = Plate::of_comparison(comparison);
    (tables::headline(&plate), tables::groups(&plate))
}

fn render(plate: &Plate, notes: &[String], warnings: &[String]) -> Result<Vec<(String, Vec<u8>)>> {
    let exhibit = |name, figure: Option<_>| figure.and_then(plain).map(|drawing| Exhibit::new(name, drawing));
    let (periods, traces) = rayon::join(
        || exhibit("own_periods", figures::periods(plate)),
        || exhibit("wells", figures::traces(plate)),
    );
    let exhibits = periods.into_iter().chain(traces).collect::<Result<Vec<_>>>()?;
    let (study, range) = (plate.study, plate.study.experiments[0].period);
    let facts = context! {
        notes => notes.to_vec(),
        warnings => warnings.to_vec(),
        noun => plate.noun,
        headline => tables::headline(plate),
        groups => tables::groups(plate),
        wells => tables::wells(plate),
        effects => plate.comparison.map(tables::effects),
        has_groups => plate.groups.len() > 1,
        drawn => figures::MOST_GROUPS.min(plate.groups.len()),
        total => plate.groups.len(),
        fdr => plate.comparison.map(|it| it.settings().fdr),
        along => study.along(),
        signed => study.is_signed(),
        middle => plate.middle(),
        range => [range.shortest, range.longest],
        unit => wording::unit(study),
        design => crate::design::in_words(study),
        study => context! {
            skipped => study.skipped.len(),
            inputs => Value::from_iter(study.inputs.iter().map(|input| context! { file => &input.file, sha256 => &input.sha256 })),
        },
    };
    let mut files = vec![("report.html".into(), PAGE.write(facts, None, &exhibits)?)];
    files.extend(exhibits.into_iter().flat_map(Exhibit::into_files));
    Ok(files)
}
