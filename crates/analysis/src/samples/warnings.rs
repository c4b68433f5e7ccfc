//! What to tell the user of samples that belong at other times.

use cophase_core::data::{Dataset, Experiment};
use cophase_core::text::{Findings, Warning};

use super::check::SampleCheck;
use crate::Fit;

const MOST_NAMED: usize = 8;

/// Pairs of marked samples of which each lies at the other's stated time: within its interval, or an eighth of a
/// cycle. The closest are paired first.
pub fn swapped_pairs(experiment: &Experiment, checks: &[SampleCheck], period: f64) -> Vec<[usize; 2]> {
    let marked = checks.iter().enumerate().filter_map(|(sample, check)| Some((sample, check.fitted?)));
    let marked: Vec<_> = marked.filter(|(_, fitted)| fitted.mislabelled).collect();
    let distance = |own: usize, other: usize| {
        let (fitted, stated) = (marked[own].1, experiment.times[marked[other].0]);
        let apart = ((fitted.time - stated + 0.5 * period).rem_euclid(period) - 0.5 * period).abs();
        (apart <= (fitted.high - fitted.time).max(period / 8.0)).then_some(apart)
    };
    let all = (0..marked.len()).flat_map(|second| (0..second).map(move |first| (first, second)));
    let mut candidates: Vec<(f64, [usize; 2])> = all
        .filter_map(|(a, b)| Some((distance(a, b)? + distance(b, a)?, [marked[a].0, marked[b].0])))
        .collect();
    candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut pairs: Vec<[usize; 2]> = Vec::new();
    for (_, pair) in candidates {
        if !pairs.iter().flatten().any(|taken| pair.contains(taken)) {
            pairs.push(pair);
        }
    }
    pairs.sort_unstable();
    pairs
}

/// One for each experiment that has a marked sample.
pub fn check_times(dataset: &Dataset, fit: &Fit, checks: &[Vec<SampleCheck>]) -> Findings {
    Findings::of_each(&dataset.experiment_names(), |index, findings| {
        let (experiment, period) = (&dataset.experiments[index], fit.experiments[index].period.mean);
        let are_aside = (0..checks[index].len()).any(|sample| fit.model.sets_aside(index, sample));
        if let Some(sentence) = warning(experiment, &checks[index], period, &dataset.unit_suffix(), are_aside)
        {
            findings.add(Warning::Mislabelled, sentence.into());
        }
    })
}

fn warning(
    experiment: &Experiment,
    checks: &[SampleCheck],
    period: f64,
    unit: &str,
    are_aside: bool,
) -> Option<String> {
    let places = (2.0 - period.log10().floor()).max(0.0) as usize;
    let describe = |((check, name), stated): ((&SampleCheck, &String), &f64)| {
        let fitted = check.fitted.filter(|fitted| fitted.mislabelled)?.time;
        // A day that starts at 0 has no hour −4.
        let fitted = if fitted < experiment.start() - period / 12.0 { fitted + period } else { fitted };
        Some(format!(
            "{name} (stated {}{unit}, fitted {fitted:.places$}{unit})",
            cophase_core::text::rounded(*stated)
        ))
    };
    let marked: Vec<String> =
        checks.iter().zip(&experiment.samples).zip(&experiment.times).filter_map(describe).collect();
    let (subject, them) = match marked.len() {
        0 => return None,
        1 => ("A sample looks".to_owned(), "it"),
        count => (format!("{count} samples look"), "them"),
    };
    let more = if marked.len() > MOST_NAMED { ", and more in samples.tsv" } else { "" };
    let swapped = |&[a, b]: &[usize; 2]| {
        format!(" {} and {} look swapped.", experiment.samples[a], experiment.samples[b])
    };
    let swapped: String =
        swapped_pairs(experiment, checks, period).iter().take(MOST_NAMED / 2).map(swapped).collect();
    let outcome = match are_aside {
        true => format!("Nothing was relabelled, and the fit gives {them} no weight"),
        false => "Nothing was relabelled, and a wrong time can cost many calls".into(),
    };
    Some(format!(
        "{subject} mislabelled, as the rhythmic genes put {them} at another time: {}{more}.{swapped} \
         {outcome}. Check your records, then correct {them} or \
         leave {them} out, and run again.",
        marked[..marked.len().min(MOST_NAMED)].join(", "),
    ))
}
