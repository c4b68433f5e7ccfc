//! The data behind the page's table and its gene panels. `assets/comparison.js` reads it.

use std::collections::BTreeMap;

use base64::prelude::{BASE64_STANDARD, Engine};
use cophase_analysis::diff::{Class, Comparison, Condition, Difference};
use cophase_core::Result;
use cophase_core::data::FileScale;
use cophase_core::score::{BAND_KNOTS, Interval};
use rayon::prelude::*;
use serde::Serialize;
use serde_json::{Value, json};

use crate::diff::classes::{SHOWN, colour};
use crate::diff::figures::curves;
use crate::diff::subject::Subject;
use crate::page::genes::{MOST_LISTED, Names, Payload, designs, packed, packed_size, scale_facts};
use crate::timeline::Timeline;
use crate::wording;

/// Of genes × conditions. More would make the page slow to open.
const MOST_ROWS: usize = 200_000;
/// Bytes of packed fits, before base64 adds a third.
const FITS_BUDGET: usize = 16_000_000;

#[derive(Serialize)]
struct Data<'a> {
    #[serde(flatten)]
    names: Names<'a>,
    conditions: Vec<Value>,
    #[serde(flatten)]
    rest: Value,
}

/// How many of the first genes the page lists.
pub fn listed_genes(comparison: &Comparison) -> usize {
    comparison.study.genes.len().min(MOST_LISTED).min(MOST_ROWS / comparison.conditions.len())
}

/// Lists of genes are in the subject's order.
pub fn payload(subject: &Subject) -> Result<Payload> {
    let Comparison { study, conditions, verdicts, .. } = subject.comparison;
    let listed = &subject.ranked[..listed_genes(subject.comparison)];
    let mut bytes = 0;
    let affordable = listed.iter().take_while(|&&gene| {
        bytes += conditions
            .iter()
            .filter_map(|it| Some(packed_size(&it.analysis, it.place(gene)?)))
            .sum::<usize>();
        bytes <= FITS_BUDGET
    });
    let drawn = &listed[..affordable.count()];
    let ends = || study.experiments.iter().flat_map(|it| [it.start(), it.start() + it.span()]);
    let condition = |(index, condition): (usize, &Condition)| {
        let fits = |&gene: &usize| condition.place(gene).map(|place| packed(&condition.analysis, place));
        let mut columns = rhythm_columns(subject.comparison, condition, listed);
        if index > 0 {
            columns.extend(difference_columns(subject.comparison, condition, listed));
        }
        json!({
            "name": condition.name,
            "colour": curves::colour(index, conditions.len()).css(),
            "offset": condition.phase_offset,
            "experiments": designs(&condition.analysis),
            "columns": columns,
            "fits": drawn.iter().map(|gene| BASE64_STANDARD.encode(fits(gene).unwrap_or_default())).collect::<Vec<_>>(),
        })
    };
    let data = json!({
        "unit": wording::unit(study),
        "knots": BAND_KNOTS,
        "classes": Class::ALL.map(Class::name),
        "classColours": BTreeMap::from(SHOWN.map(|class| (class.name(), colour(class).css()))),
        "cycle": curves::cycle(subject.comparison).facts(),
        "timeline": Timeline::of_all(study).facts(ends().fold(f64::MAX, f64::min), ends().fold(f64::MIN, f64::max)),
        "scale": scale_facts(FileScale::common(&study.experiments)),
        "along": subject.comparison.setup.along,
        "columns": {
            "differs": column(listed, |gene| Some(u8::from(verdicts[gene].differs).into())),
            "q_value": column(listed, |gene| Some(verdicts[gene].q_value.log10())),
        },
    });
    let conditions = conditions.par_iter().enumerate().map(condition).collect();
    let data = Data { names: Names::new(study, listed, &subject.symbols), conditions, rest: data };
    Payload::new(&data, listed.len(), drawn.len())
}

/// Little-endian `f32` in base64, with NaN for no value. P and q values go in as their log10, which cannot underflow.
fn column(genes: &[usize], value: impl Fn(usize) -> Option<f64>) -> String {
    let bytes = genes.iter().flat_map(|&gene| (value(gene).unwrap_or(f64::NAN) as f32).to_le_bytes());
    BASE64_STANDARD.encode(bytes.collect::<Vec<_>>())
}

fn rhythm_columns(
    comparison: &Comparison,
    condition: &Condition,
    genes: &[usize],
) -> BTreeMap<String, String> {
    let columns = [
        ("periodic", column(genes, |gene| Some(u8::from(condition.is_periodic(gene)).into()))),
        ("amplitude", column(genes, |gene| Some(condition.gene(gene)?.0.amplitude.mean.into()))),
        ("peak_time", column(genes, |gene| comparison.aligned_peak_time(condition, gene))),
        (
            "wave_peak_time",
            column(genes, |gene| {
                let (score, period) = (condition.gene(gene)?.0, comparison.reference().period());
                let lead = (score.crest().phase - score.phase).radians() / std::f64::consts::TAU;
                Some((comparison.aligned_peak_time(condition, gene)? - lead * period).rem_euclid(period))
            }),
        ),
        ("wave_amplitude", column(genes, |gene| Some(0.5 * condition.gene(gene)?.0.crest().height))),
    ];
    columns.map(|(name, column)| (name.to_owned(), column)).into()
}

/// By their names in `differences.tsv`.
fn difference_columns(
    comparison: &Comparison,
    condition: &Condition,
    genes: &[usize],
) -> Vec<(String, String)> {
    type Change = (&'static str, fn(&Difference) -> Interval);
    const CHANGES: [Change; 3] = [
        ("amplitude_change", |it| it.amplitude_change),
        ("peak_shift", |it| it.peak_shift),
        ("level_change", |it| it.level_change),
    ];
    let of = |value: &dyn Fn(&Difference) -> f64| column(genes, |gene| condition.difference(gene).map(value));
    let mut columns = vec![
        ("class".into(), column(genes, |gene| Some((condition.class(gene) as u8).into()))),
        (
            "both".into(),
            column(genes, |gene| Some(u8::from(comparison.cycles_in_both(condition, gene)).into())),
        ),
        ("level_differs".into(), of(&|it| f64::from(it.level_q_value < comparison.settings().fdr))),
        ("q_value".into(), of(&|it| it.q_value.log10())),
    ];
    for (name, change) in CHANGES {
        columns.push((name.into(), of(&|it| change(it).mean.into())));
        columns.push((format!("{name}_low"), of(&|it| change(it).low.into())));
        columns.push((format!("{name}_high"), of(&|it| change(it).high.into())));
    }
    columns
}
