//! A column of numbers as two conditions. Every experiment stands twice, once for each end, with covariates that take
//! its level and its rhythm along straight lines to that end.

use std::f64::consts::TAU;

use cophase_core::data::{Annotation, Covariate, Dataset, Experiment};
use cophase_core::span::Span;
use cophase_core::text::{Findings, Note, Remedy, counted, quoted};
use cophase_core::{Error, Result, message};

use super::covariates::{LEAST_SHARE_LEFT, find_column, number, require_labels};
use super::shared_covariates;
use crate::study::safe_name;

/// The share of the samples that lie beyond each end.
const TAIL: f64 = 0.1;
/// A condition with fewer samples has no time course.
const FEWEST_SAMPLES: usize = 6;

/// Where each number of a column has become a condition, with so many samples.
pub fn offer<'a>(
    column: &str,
    groups: impl Iterator<Item = (&'a str, usize)>,
    findings: &mut Findings,
) -> Result<()> {
    let sizes: Option<Vec<usize>> = groups.map(|(label, size)| number(label).and(Some(size))).collect();
    let Some(sizes) = sizes.filter(|sizes| sizes.len() > 2) else { return Ok(()) };
    let fact =
        message!("{} holds {}, and each is a condition", quoted(column), counted(sizes.len(), "number"));
    let help = message!("{} fits a line through them all", Remedy::set("along", column));
    if 2 * sizes.iter().filter(|&&size| size < FEWEST_SAMPLES).count() > sizes.len() {
        return Err(Error::input(message!("{} with too few samples", fact)).with_help(help));
    }
    findings.add(Note::NamedConditions, message!("{}; {}", fact, help));
    Ok(())
}

/// Each end, with the other.
pub fn ends(column: &str, mut numbers: Vec<f64>) -> Result<[[f64; 2]; 2]> {
    numbers.sort_by(f64::total_cmp);
    let ends_at = |tail: usize| [numbers[tail], numbers[numbers.len() - 1 - tail]];
    let ends = [(TAIL * (numbers.len() - 1) as f64).round() as usize, 0]
        .map(ends_at)
        .into_iter()
        .find(|[low, high]| low < high);
    let [low, high] =
        ends.ok_or_else(|| Error::input(format!("{} is {} in every sample", quoted(column), numbers[0])))?;
    Ok([[low, high], [high, low]])
}

pub fn at_both_ends(dataset: &mut Dataset, column: &str, findings: &mut Findings) -> Result<()> {
    let numbers: Vec<Vec<f64>> =
        dataset.experiments.iter().map(|it| of_samples(it, column)).collect::<Result<_>>()?;
    dataset.experiments.iter_mut().for_each(|it| it.condition.clear());
    shared_covariates::share(dataset, findings)?;
    let (measured, mut both) = (&dataset.experiments, Vec::new());
    for [own, other] in ends(column, numbers.concat())? {
        for (experiment, numbers) in measured.iter().zip(&numbers) {
            let mut end =
                at_end(experiment, column, numbers.iter().map(|it| (it - own) / (other - own)).collect())?;
            end.condition = format!("{column} {own}");
            let name = format!("{}_{column}_{}", experiment.name, own.to_string().replace('-', "minus_"));
            end.name = safe_name(if measured.len() > 1 { &name } else { &name[experiment.name.len() + 1..] });
            both.push(end);
        }
    }
    dataset.experiments = both;
    Ok(())
}

fn of_samples(experiment: &Experiment, name: &str) -> Result<Vec<f64>> {
    let column = find_column(&experiment.annotations, name, "along")?;
    if experiment.covariates.iter().any(|covariate| covariate.name == column.name) {
        return Err(Error::input(message!(
            "{} is compared along, so it cannot be allowed for as well",
            quoted(name)
        ))
        .with_help(message!(
            "leave it out of {} and {}",
            Remedy::key("adjust"),
            Remedy::key("subject")
        )));
    }
    numbers(column, &experiment.samples)
}

pub fn numbers(column @ Annotation { name, .. }: &Annotation, samples: &[String]) -> Result<Vec<f64>> {
    require_labels(column, samples, "along")?;
    let read = |(label, sample): (&String, &String)| {
        number(label).ok_or_else(|| {
            Error::input(format!(
                "the column {} has {} for {sample}, which is not a number",
                quoted(name),
                quoted(label)
            ))
            .with_help(message!(
                "write the number alone, or compare the labels as groups with {}",
                Remedy::set("by", name)
            ))
        })
    };
    column.labels.iter().zip(samples).map(read).collect()
}

/// `far` is how far each sample lies from this end, towards the other.
fn at_end(experiment: &Experiment, column: &str, far: Vec<f64>) -> Result<Experiment> {
    let Experiment { times, period, name, .. } = experiment;
    if !period.is_fixed() {
        return Err(Error::input(message!("{} needs one period, and not a range", Remedy::key("along")))
            .with_help(message!(
                "find it with {}, and give it as {}",
                Remedy::command("run", None),
                Remedy::key("period")
            )));
    }
    let wave = |part: fn(f64) -> f64| {
        times.iter().zip(&far).map(|(time, far)| far * part(TAU * time / period.middle())).collect()
    };
    let columns = vec![far.clone(), wave(f64::cos), wave(f64::sin)];
    let (mut span, mut end) = (Span::of_constant(times.len()), experiment.clone());
    let is_apart = columns.iter().all(|column| span.extend(column));
    end.covariates.iter_mut().for_each(|it| it.columns.retain(|column| span.extend(column)));
    // The line takes most of what is known of the rhythm at one end, however well the samples are spread.
    if !is_apart
        || span.rank() + 2 >= times.len()
        || span.share_of_rhythm_left(times, period.middle()) < 0.1 * LEAST_SHARE_LEFT
    {
        return Err(Error::input(format!(
            "{name}: {} cannot be told from the time in these {}",
            quoted(column),
            counted(times.len(), "sample")
        ))
        .with_help("both its low and its high values need samples from around the cycle, in one table"));
    }
    end.covariates.insert(0, Covariate { name: column.into(), columns });
    end.preparation.along = Some(column.into());
    Ok(end)
}
