//! The data behind the page's table and its gene panels. `assets/study.js` reads it.

use std::collections::{BTreeMap, HashSet};

use base64::prelude::{BASE64_STANDARD, Engine};
use cophase_analysis::stages::Stages;
use cophase_analysis::{Analysis, GeneCall};
use cophase_core::data::{Dataset, FileScale, Symbols};
use cophase_core::model::{Model, TrendCurve};
use cophase_core::score::{BAND_KNOTS, GeneScore, OwnClock};
use cophase_core::text::to_digits;
use cophase_core::{Error, Result};
use rayon::prelude::*;
use serde::Serialize;
use serde_json::{Value, json};

use crate::draw::palette::CATEGORIES;
use crate::figures::fitted_series::FittedSeries;
use crate::figures::trace::scale_label;
use crate::gallery::Exhibit;
use crate::timeline::Timeline;
use crate::{Subject, wording};

/// More rows would make the page slow to open and to search.
pub const MOST_LISTED: usize = 100_000;
/// Bytes of packed fits, before base64 adds a third.
const FITS_BUDGET: usize = 24_000_000;
/// An experiment's index, two trends, the curve's amplitude and phase, the own peak, the scale, the mean, the
/// overtones and the own period.
const SERIES_HEAD: usize = 4 * 23;
const BLOCK: usize = 256;
const GAP: i16 = i16::MIN;

type Column = (&'static str, fn(&GeneScore, &GeneCall) -> f64);
type Flag = (&'static str, fn(&GeneScore, &GeneCall) -> bool);

/// By their names in `genes.tsv`.
const COLUMNS: [Column; 16] = [
    ("p_value", |_, call| call.p_value),
    ("q_value", |_, call| call.q_value),
    ("amplitude", |score, _| score.amplitude.mean.into()),
    ("amplitude_low", |score, _| score.amplitude.low.into()),
    ("amplitude_high", |score, _| score.amplitude.high.into()),
    ("peak_time", |score, _| score.peak_time.mean.into()),
    ("peak_time_low", |score, _| score.peak_time.low.into()),
    ("peak_time_high", |score, _| score.peak_time.high.into()),
    ("snr", |score, _| score.snr.mean.into()),
    ("lpi", |score, _| score.lpi.into()),
    ("bic", |score, _| score.bic.into()),
    ("log_bayes_factor", |score, _| score.log_bayes_factor.into()),
    ("experiments", |score, _| score.series.len() as f64),
    ("second_q_value", |_, call| call.second_q_value.unwrap_or(f64::NAN)),
    ("second_amplitude", |score, _| score.second.as_ref().map_or(f64::NAN, |it| it.amplitude.into())),
    ("second_peak_time", |score, _| score.second.as_ref().map_or(f64::NAN, |it| it.peak_time.into())),
];
const FLAGS: [Flag; 6] = [
    ("periodic", |_, call| call.periodic),
    ("periodic_snr", |_, call| call.periodic_snr),
    ("periodic_lpi", |_, call| call.periodic_lpi),
    ("periodic_bic", |_, call| call.periodic_bic),
    ("periodic_strict", |_, call| call.periodic_strict),
    ("phase_conflict", |score, _| score.phase_conflict),
];

/// What needs no figure, and so is made while those are drawn.
pub struct Payload {
    /// An object.
    json: String,
    /// Genes in the table, from the best.
    pub listed: usize,
    /// Genes whose fits are included, from the best.
    pub drawn: usize,
}

/// Lists of genes are in rank order.
#[derive(Serialize)]
struct Data<'a> {
    unit: String,
    /// Whether the calls rest on the paper's statistics.
    paper: bool,
    colours: [String; CATEGORIES.len()],
    knots: usize,
    experiments: Vec<Design<'a>>,
    #[serde(flatten)]
    names: Names<'a>,
    cycle: Value,
    columns: Vec<(&'static str, Vec<f64>)>,
    /// A digit for each gene.
    flags: Vec<(&'static str, String)>,
    /// Where there are markers: each gene's stage and its probability.
    stages: Vec<(&'a str, f64)>,
    fits: Vec<String>,
}

/// What the listed genes are called.
#[derive(Serialize)]
pub struct Names<'a> {
    names: Vec<String>,
    aliases: Vec<&'a [&'a str]>,
    /// The names in the tables, where those are not the ones shown.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    ids: Vec<&'a str>,
    /// Whether amplitudes are in the file's unit.
    signed: bool,
}

impl<'a> Names<'a> {
    pub fn new(study: &'a Dataset, genes: &[usize], symbols: &'a Symbols) -> Self {
        let ids = || genes.iter().map(|&gene| study.genes[gene].as_str());
        Self {
            names: ids().map(|id| symbols.label(id)).collect(),
            aliases: ids().map(|id| symbols.others(id)).collect(),
            signed: study.is_signed(),
            ids: if symbols.are_aliases() { ids().collect() } else { Vec::new() },
        }
    }
}

/// The way back to a file's values, as `inFile` in `assets/data.js` takes it.
pub fn scale_facts(scale: FileScale) -> Value {
    json!({ "label": scale_label(scale), "perLog2": scale.per_log2(), "offset": scale.offset() })
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Design<'a> {
    name: &'a str,
    times: &'a [f64],
    period: f64,
    shift: f64,
    damping: f64,
    scale: Value,
    level_offset: f32,
    /// Along a number, how far each sample lies towards its other end.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    far: Vec<f64>,
    timeline: Value,
    /// Where subjects were sampled again: the name of each sample's.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    subjects: Vec<&'a str>,
}

pub fn payload(subject: &Subject) -> Result<Payload> {
    let Analysis { dataset, scores, calls, .. } = subject.analysis;
    let listed = &subject.ranked[..subject.ranked.len().min(MOST_LISTED)];
    let drawn = &listed[..affordable(subject.analysis, listed)];
    let digit = |holds: bool| if holds { '1' } else { '0' };
    let column = |&(name, value): &Column| {
        (name, listed.iter().map(|&g| rounded(value(&scores[g], &calls[g]))).collect())
    };
    let flag =
        |&(name, holds): &Flag| (name, listed.iter().map(|&g| digit(holds(&scores[g], &calls[g]))).collect());
    let mut flags: Vec<_> = FLAGS.iter().map(flag).collect();
    flags.push((
        "second_rhythm",
        listed.iter().map(|&gene| digit(subject.analysis.has_second_rhythm(gene))).collect(),
    ));
    let period = subject.analysis.fit.experiments[0].period.mean;
    let wave = |&gene: &usize| {
        let crest = scores[gene].crest();
        (rounded(scores[gene].wave_peak_time(&crest, period)), rounded(crest.height.exp2()))
    };
    let (peaks, swings) = listed.par_iter().map(wave).unzip();
    if let Some(subsets) = subject.follow_ups.subsets {
        let lone: HashSet<&str> = subsets.overlap.only_combined.iter().map(String::as_str).collect();
        flags.push((
            "only_combined",
            listed.iter().map(|&gene| digit(lone.contains(&*dataset.genes[gene]))).collect(),
        ));
    }
    let stages = Stages::of(subject.analysis);
    let data = Data {
        stages: stages
            .iter()
            .flat_map(|it| listed.iter().map(|&gene| it.assign(&scores[gene])))
            .map(|(name, chance)| (name, rounded(chance)))
            .collect(),
        unit: wording::unit(dataset),
        paper: subject.analysis.fit.settings.model == Model::Paper,
        colours: CATEGORIES.map(|colour| colour.css()),
        knots: BAND_KNOTS,
        experiments: designs(subject.analysis),
        names: Names::new(dataset, listed, &subject.symbols),
        cycle: Timeline::of_first(dataset).folded(period).facts(),
        columns: COLUMNS
            .par_iter()
            .map(column)
            .chain([("wave_peak_time", peaks), ("wave_swing", swings)])
            .collect(),
        flags,
        fits: drawn.par_iter().map(|&gene| BASE64_STANDARD.encode(packed(subject.analysis, gene))).collect(),
    };
    Payload::new(&data, listed.len(), drawn.len())
}

impl Payload {
    /// Those of its names that are not ASCII.
    pub fn rare_letters(&self) -> impl Iterator<Item = char> {
        // Most of it is base64, which is passed over a block at a time.
        let (bytes, text) = (self.json.as_bytes(), &self.json);
        let rare = bytes.chunks(BLOCK).enumerate().filter(|(_, block)| !block.is_ascii());
        rare.flat_map(|(at, block)| at * BLOCK..at * BLOCK + block.len())
            .filter_map(|at| text.get(at..)?.chars().next())
    }

    pub fn new(data: &impl Serialize, listed: usize, drawn: usize) -> Result<Self> {
        Ok(Self { json: for_script(data)?, listed, drawn })
    }

    /// The data, with the heatmaps' blocks as their last key, between two parts of a page.
    pub fn between(&self, [before, after]: [&str; 2], exhibits: &[Exhibit]) -> Result<String> {
        let heatmaps = exhibits.iter().map(|exhibit| (exhibit.name, exhibit.drawing.blocks.as_slice()));
        let heatmaps: BTreeMap<_, _> = heatmaps.filter(|(_, blocks)| !blocks.is_empty()).collect();
        let unclosed = self.json.strip_suffix('}').unwrap_or(&self.json);
        Ok([before, unclosed, r#","heatmaps":"#, &for_script(&heatmaps)?, "}", after].concat())
    }
}

/// JSON that is safe inside a script element.
fn for_script(data: &impl Serialize) -> Result<String> {
    let json = serde_json::to_string(data).map_err(|error| Error::Internal(error.to_string()))?;
    Ok(if json.contains('<') { json.replace('<', "\\u003c") } else { json })
}

pub fn designs(Analysis { dataset, fit, .. }: &Analysis) -> Vec<Design<'_>> {
    let designs = dataset.experiments.iter().zip(&fit.experiments).map(|(design, fit)| Design {
        name: &design.name,
        times: &design.times,
        period: fit.period.mean,
        shift: fit.phase_shift.mean,
        damping: fit.damping.mean,
        scale: scale_facts(FileScale::of(design)),
        level_offset: design.level_offset,
        far: design.towards_other_end().unwrap_or_default().iter().map(|&it| rounded(it)).collect(),
        timeline: Timeline::of(dataset, [design]).facts(design.start(), design.start() + design.span()),
        subjects: design
            .repeated_subjects()
            .iter()
            .flat_map(|it| (0..design.times.len()).map(|sample| it.name_of(sample)))
            .collect(),
    });
    designs.collect()
}

/// To five digits, which keeps the page small.
fn rounded(value: f64) -> f64 {
    to_digits(value, 5)
}

/// How many of the genes, from the first, have fits within the budget.
fn affordable(analysis: &Analysis, genes: &[usize]) -> usize {
    let mut bytes = 0;
    let within = |&&gene: &&usize| {
        bytes += packed_size(analysis, gene);
        bytes <= FITS_BUDGET
    };
    genes.iter().take_while(within).count()
}

pub fn packed_size(analysis: &Analysis, gene: usize) -> usize {
    let designs =
        analysis.scores[gene].series.iter().map(|s| &analysis.dataset.experiments[s.experiment as usize]);
    designs.map(|design| SERIES_HEAD + 2 * (BAND_KNOTS + design.times.len())).sum()
}

/// Little-endian: the gene's phase, then for each series its head as `f32`, and its band and its values as `i16`
/// multiples of the scale. The values' lowest bit says whether they were weighed down.
pub fn packed(analysis: &Analysis, gene: usize) -> Vec<u8> {
    let mut bytes = (analysis.scores[gene].phase.radians() as f32).to_le_bytes().to_vec();
    let (first_clock, start) =
        (analysis.fit.experiments[0].clock(), analysis.dataset.experiments[0].start_in_cycle());
    let terms = |trend: TrendCurve| [trend.intercept, trend.slope, trend.release_size, trend.release_time];
    for series in FittedSeries::of(analysis, gene) {
        let FittedSeries { score, values, mean, .. } = series;
        let small = || score.band.iter().chain(values);
        let largest =
            small().filter(|value| value.is_finite()).fold(f32::EPSILON, |most, value| value.abs().max(most));
        let scale = largest / f32::from(i16::MAX - 1);
        let own_peak = first_clock.peak_time(score.own_phase, start) as f32;
        let rhythm =
            [score.curve_amplitude, score.curve_phase.radians() as f32, own_peak, scale, mean as f32];
        let head =
            [score.experiment as f32].into_iter().chain(terms(score.trend)).chain(terms(score.null_trend));
        let own = score
            .own_clock
            .map_or([f32::NAN; 3], |OwnClock { period, .. }| [period.mean, period.low, period.high]);
        bytes.extend(head.chain(rhythm).chain(score.overtones.arrows).chain(own).flat_map(f32::to_le_bytes));
        let multiple = |value: &f32| if value.is_finite() { (value / scale) as i16 } else { GAP };
        let marked = |(sample, value): (usize, &f32)| match multiple(value) {
            GAP => GAP,
            multiple => multiple & !1 | i16::from(series.is_weighed_down(sample)),
        };
        let multiples = score.band.iter().map(multiple).chain(values.iter().enumerate().map(marked));
        bytes.extend(multiples.flat_map(i16::to_le_bytes));
    }
    bytes
}
