//! Which of the samples' genes tell the time.

use cophase_core::data::{Dataset, GeneIndex, Symbols, TimeUnit, is_about_a_day};
use cophase_core::text::{Remedy, counted, either, listed};
use cophase_core::{Error, Result, message};
use nalgebra::{Matrix2, Vector2};

use super::courses::Course;
use super::learn::learn;
use super::template::Template;
use crate::Analysis;

/// The waves take four dimensions, and the level one.
pub const FEWEST_GENES: usize = 5;
/// More genes than these add little, as their errors go together.
const MOST_GENES: usize = 50;
const MOST_CANDIDATES: usize = 200;

/// Where the clock comes from.
#[derive(Clone, Copy)]
pub enum Like<'a> {
    Mammal,
    /// With the study that has the aliases, which for a condition is the whole one.
    Analysis(&'a Analysis, &'a Dataset),
}

/// A template, and each of its genes' place among the samples' genes.
pub struct Matched {
    pub template: Template,
    pub genes: Vec<usize>,
    pub note: String,
}

impl Like<'_> {
    pub fn matched(self, study: &Dataset) -> Result<Matched> {
        match self {
            Self::Mammal => of_mammal(study),
            Self::Analysis(analysis, named) => of_analysis(analysis, named, study),
        }
    }
}

/// Finds genes by any of their names, and none twice.
fn finder(study: &Dataset) -> impl FnMut(&[String]) -> Option<usize> {
    let (index, mut taken) = (GeneIndex::new(study), std::collections::HashSet::new());
    move |names| names.iter().find_map(|name| index.find(name)).filter(|&gene| taken.insert(gene))
}

fn too_few<'a>(
    found: usize,
    clock: &str,
    wanted: impl Iterator<Item = &'a String>,
    study: &Dataset,
) -> Error {
    Error::input(format!(
        "the samples have {found} of {clock}, and telling the time takes at least {FEWEST_GENES}: the clock has names such as {}, and the samples such as {}",
        listed(wanted.take(3)),
        listed(study.genes.iter().skip(study.genes.len() / 2).take(3)),
    ))
}

fn of_mammal(study: &Dataset) -> Result<Matched> {
    let (whole, mut find) = (Template::mammal(), finder(study));
    let found: Vec<Option<usize>> = whole.genes.iter().map(|gene| find(&gene.names)).collect();
    let (kept, lacked): (Vec<usize>, Vec<usize>) = (0..found.len()).partition(|&gene| found[gene].is_some());
    let clock = format!("the {} genes of the built-in mammalian clock", found.len());
    let symbols = lacked.iter().map(|&gene| &whole.genes[gene].names[0]);
    if kept.len() < FEWEST_GENES {
        return Err(too_few(kept.len(), &clock, symbols, study).with_help(message!(
            "it knows mouse and human symbols and Ensembl ids, and {} links other names to \
             those; for another clock, {}",
            Remedy::key("aliases"),
            either(
                message!("give finished results to {}", Remedy::key("like")),
                message!("add a folder of earlier results")
            )
        )));
    }
    let note = match lacked.len() {
        0 => format!("the time is told by {clock}"),
        _ => format!("the time is told by {} of {clock}; the samples lack {}", kept.len(), listed(symbols)),
    };
    Ok(Matched { template: whole.of_genes(&kept), genes: found.into_iter().flatten().collect(), note })
}

fn of_analysis(analysis: &Analysis, named: &Dataset, study: &Dataset) -> Result<Matched> {
    let (source, mut find) = (&analysis.dataset, finder(study));
    let symbols = Symbols::new(named);
    let names = |gene: usize| -> Vec<String> {
        let own = &source.genes[gene];
        [symbols.of(own)].iter().chain(symbols.others(own)).map(|&name| name.into()).collect()
    };
    let mut called: Vec<usize> =
        (0..source.genes.len()).filter(|&gene| analysis.calls[gene].periodic).collect();
    called.sort_by_key(|&gene| analysis.calls[gene].rank);
    if called.len() < FEWEST_GENES {
        return Err(Error::input(message!(
            "the results in {} call {} periodic, and a clock takes at least {}",
            Remedy::key("like"),
            counted(called.len(), "gene"),
            FEWEST_GENES
        )));
    }
    // The gene's own name goes first, as several probes may share a symbol.
    let pair = |&gene: &usize| Some((gene, find(&[vec![source.genes[gene].clone()], names(gene)].concat())?));
    let pairs: Vec<(usize, usize)> = called.iter().filter_map(pair).take(MOST_CANDIDATES).collect();
    let clock = format!("the {} of the earlier results", counted(called.len(), "periodic gene"));
    if pairs.len() < FEWEST_GENES {
        let wanted = called.iter().map(|&gene| &source.genes[gene]);
        return Err(too_few(pairs.len(), &clock, wanted, study)
            .with_help(message!("{} can match the names", Remedy::key("aliases"))));
    }
    let (period, unit) = cycle_of(analysis);
    let learned = |pairs: &[(usize, usize)]| {
        let courses = Course::all(0, analysis, &pairs.iter().map(|pair| Some(pair.0)).collect::<Vec<_>>());
        match courses.is_empty() {
            true => Err(Error::input(message!(
                "the results in {} have too few samples to learn a clock from",
                Remedy::key("like")
            ))),
            false => Ok(learn(&courses, pairs.iter().map(|pair| names(pair.0)).collect(), period, unit)),
        }
    };
    let pairs: Vec<_> = most_telling(&learned(&pairs)?).into_iter().map(|place| pairs[place]).collect();
    let note = format!("the time is told by {} of {clock}", pairs.len());
    Ok(Matched { template: learned(&pairs)?, genes: pairs.iter().map(|pair| pair.1).collect(), note })
}

/// The first experiment's, as are the peak times.
fn cycle_of(analysis: &Analysis) -> (f64, Option<TimeUnit>) {
    let (period, unit) = (analysis.fit.experiments[0].clock().period, analysis.dataset.time_unit);
    let is_daily = matches!(unit, None | Some(TimeUnit::Hours)) && is_about_a_day(period);
    if is_daily { (24.0, Some(TimeUnit::Hours)) } else { (period, unit) }
}

/// Each gene in turn is the one that adds most to the determinant of the information, so all peak times have a say.
fn most_telling(template: &Template) -> Vec<usize> {
    /// The share of a gene's stray in level that the other genes leave unknown, in a batch that covers part of the cycle.
    const LEVEL_SHARE: f64 = 0.05;
    let arrow = |gene: usize| {
        let own = &template.genes[gene];
        let variance = template.noise[(gene, gene)]
            + own.wave_variance
            + LEVEL_SHARE * template.between_batches[(gene, gene)];
        Vector2::new(own.wave[0], own.wave[1]) / variance.sqrt()
    };
    let (mut left, mut chosen) = (Vec::from_iter(0..template.genes.len()), Vec::new());
    let mut information = Matrix2::identity();
    while chosen.len() < MOST_GENES {
        let inverse = information.try_inverse().unwrap_or_else(Matrix2::identity);
        let gain = |place: &usize| arrow(left[*place]).dot(&(inverse * arrow(left[*place])));
        let Some(place) = (0..left.len()).max_by(|a, b| gain(a).total_cmp(&gain(b))) else { break };
        information += arrow(left[place]) * arrow(left[place]).transpose();
        chosen.push(left.remove(place));
    }
    chosen
}
