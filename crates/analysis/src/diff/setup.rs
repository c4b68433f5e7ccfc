//! Which conditions are compared, on which clock, and the fit of each.

use cophase_core::message;
use cophase_core::text::{Fact, Findings, Message, Remedy, Warning};
use std::collections::{BTreeMap, BTreeSet};

use cophase_core::data::{Covariate, distinct};
use cophase_core::data::{Dataset, Experiment, PeriodRange, Sampling};
use cophase_core::model::Settings;
use cophase_core::parallel::in_parallel;
use cophase_core::score::OwnWave;
use cophase_core::text::{counted, listed, nearest, quoted, rounded};
use cophase_core::{Error, Observer, Result, Silent};
use serde::{Deserialize, Serialize};

use super::side_by_side::side_by_side;
use crate::{Analysis, Fit};
use crate::{Models, wells};

/// The paper's fit does not say whether it found a rhythm, so a sample of this many genes is scored.
const PROBED_GENES: usize = 2000;

/// How the conditions' times are matched.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ClockRule {
    /// ZT4 is ZT4 in every condition
    Shared,
    /// Each condition has its own period and shift, and the cycles are lined up first
    Own,
}

/// Which conditions are set against which.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Pairs {
    /// Each against the reference
    #[default]
    Reference,
    /// Every two of them
    All,
}

/// One of the factors whose combinations are the conditions.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Factor {
    pub name: String,
    /// Its level in each condition.
    pub levels: Vec<String>,
}

/// What a comparison needs beside [`Settings`]. Start from [`DiffSettings::default`] and change what you need.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct DiffSettings {
    /// The tag, or the column of the sample sheet or long table, that holds the condition. With `None`, each
    /// table, or each condition in a table's headers, is one. Names with commas between are several factors.
    pub by: Option<String>,
    /// A column of numbers, such as age or dose, in place of `by`. Its 10th and 90th percentiles are the two conditions.
    pub along: Option<String>,
    /// The condition that the others are compared with. `None` takes the first.
    pub reference: Option<String>,
    /// `None` shares the clock when one fixed period holds for all experiments.
    pub clock: Option<ClockRule>,
    /// `None` compares each condition with the reference alone.
    pub pairs: Option<Pairs>,
}

/// The choices of a comparison, settled against its data.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Setup {
    pub by: Option<String>,
    pub clock: ClockRule,
    /// The reference comes first.
    pub conditions: Vec<String>,
    /// The period that a condition is held at: that of its wells, or of another if it showed no rhythm.
    pub borrowed_periods: Vec<Option<f64>>,
    /// What was defaulted, a sentence each.
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
    #[serde(default)]
    pub pairs: Pairs,
    /// None, or several.
    #[serde(default)]
    pub factors: Vec<Factor>,
    #[serde(default)]
    pub along: Option<String>,
    /// Once it is fitted: for each experiment that has wells, the clock of each.
    #[serde(default)]
    pub wells: Vec<Vec<Option<OwnWave>>>,
}

impl Setup {
    /// `dataset` comes from `prepare_conditions`.
    pub fn new(dataset: &Dataset, settings: &DiffSettings) -> Result<Self> {
        let mut conditions: Vec<String> = Vec::new();
        for experiment in &dataset.experiments {
            if !conditions.contains(&experiment.condition) {
                conditions.push(experiment.condition.clone());
            }
        }
        let mut notes = Vec::new();
        match &settings.reference {
            Some(name) => {
                let reference = find_condition(&conditions, name, &Remedy::key("reference").to_message())?;
                conditions[..=reference].rotate_right(1);
            }
            None if settings.along.is_some() => {}
            None => notes.push(format!(
                "the reference is the first condition, {}; `reference` (--reference) names another",
                quoted(&conditions[0])
            )),
        }
        let period = dataset.experiments[0].period;
        let is_one_period = period.is_fixed() && dataset.experiments.iter().all(|it| it.period == period);
        let usual = if is_one_period { ClockRule::Shared } else { ClockRule::Own };
        let clock =
            if dataset.compares_wells() { ClockRule::Shared } else { settings.clock.unwrap_or(usual) };
        if settings.clock.is_none() && clock == ClockRule::Own {
            notes.push(
                "no one fixed period holds for all, so the conditions' cycles are lined up before genes are compared (--clock own)"
                    .into(),
            );
        }
        let (by, borrowed_periods) = (settings.by.clone(), vec![None; conditions.len()]);
        notes.extend(describe_subjects(dataset).filter(|_| settings.along.is_none()));
        let factors = factors(dataset, &conditions, by.as_deref())?;
        let mut findings = Findings::default();
        unlike_levels(dataset).inspect(|it| findings.add(Warning::UnlikeExperiments, it.into()));
        lone_subjects(dataset, &conditions).inspect(|it| findings.add(Warning::LoneSubject, it.into()));
        wells::warn_of_lone_wells(dataset, &mut findings);
        let warnings = findings.into_warnings();
        Ok(Self {
            by,
            clock,
            conditions,
            borrowed_periods,
            notes,
            warnings,
            pairs: settings.pairs.unwrap_or_default(),
            factors,
            along: settings.along.clone(),
            wells: Vec::new(),
        })
    }

    /// The pairs of conditions that are compared, those with the reference first.
    pub fn compared(&self) -> Vec<[usize; 2]> {
        let others = 1..self.conditions.len();
        let further = others.clone().flat_map(|second| (1..second).map(move |first| [first, second]));
        others.map(|other| [0, other]).chain(further.filter(|_| self.pairs == Pairs::All)).collect()
    }

    /// What is tested of several factors, by their places. The first names none, and is all interactions at once. Then
    /// comes each factor's own effect and, with three or more, the interaction of each two.
    pub fn effects(&self) -> Vec<Vec<usize>> {
        let count = self.factors.len();
        let twos = (0..count).flat_map(|first| (first + 1..count).map(move |second| vec![first, second]));
        let own = (0..count).map(|factor| vec![factor]);
        (count > 0).then(Vec::new).into_iter().chain(own).chain(twos.filter(|_| count > 2)).collect()
    }

    /// The experiments of one condition, with the genes that they cover.
    pub fn dataset_of(&self, study: &Dataset, condition: usize) -> Dataset {
        let is_member = |index: &usize| study.experiments[*index].condition == self.conditions[condition];
        let mut dataset =
            study.select_experiments(&(0..study.experiments.len()).filter(is_member).collect::<Vec<_>>());
        if condition > 0 {
            dataset.experiments.iter_mut().for_each(free_shared_baseline);
        }
        if let Some(period) = self.borrowed_periods[condition] {
            let searched = dataset.experiments.iter_mut().filter(|it| !it.period.is_fixed());
            searched.for_each(|it| it.period = PeriodRange { shortest: period, longest: period });
        }
        dataset
    }

    /// Fits each condition alone. One that shows no rhythm is fitted again, at the period of the first that does.
    pub fn fit(
        &mut self,
        study: &Dataset,
        settings: &Settings,
        models: &dyn Models,
        observer: &dyn Observer,
    ) -> Result<Vec<Fit>> {
        if study.compares_wells() {
            self.wells = in_parallel(study.measured().iter(), |it| models.fit_wells(it))
                .into_iter()
                .collect::<Result<_>>()?;
            self.borrowed_periods = wells::periods(study, self);
        }
        let fit = |condition: usize, observer: &dyn Observer| {
            let dataset = self.dataset_of(study, condition);
            let fit = models.fit(&dataset, settings, observer)?;
            let has_period =
                dataset.experiments[0].period.is_fixed() || shows_rhythm(&dataset, &fit, models)?;
            Ok((fit, has_period))
        };
        let (mut fits, has_period): (Vec<_>, Vec<_>) =
            side_by_side(self.conditions.len(), observer, fit)?.into_iter().unzip();
        for (condition, sampling) in outvoted(study, &self.conditions, &fits) {
            let mut dataset = self.dataset_of(study, condition);
            dataset.experiments[0].sampling = Some(sampling);
            fits[condition] = models.fit(&dataset, settings, observer)?;
        }
        let Some(lender) = has_period.iter().position(|&has| has) else { return Ok(fits) };
        let period = rounded(fits[lender].experiments[0].period.mean);
        let unit = study.unit_suffix();
        let mut findings = Findings::default();
        for condition in (0..fits.len()).filter(|&condition| !has_period[condition]) {
            self.borrowed_periods[condition] = Some(period);
            findings.add(Warning::BorrowedPeriod, format!(
                "The condition {} shows no rhythm of its own, so it takes the period of {}, {period:.2}{unit}.",
                self.conditions[condition], self.conditions[lender]).into());
            fits[condition] = models.fit(&self.dataset_of(study, condition), settings, observer)?;
        }
        self.warnings.extend(findings.into_warnings());
        Ok(fits)
    }

    /// The place of the condition that a flag names.
    pub fn find(&self, name: &str, flag: &str) -> Result<usize> {
        find_condition(&self.conditions, name, &flag.into())
    }
}

fn find_condition(conditions: &[String], name: &str, key: &Message) -> Result<usize> {
    let mut alike = (0..conditions.len()).filter(|&index| conditions[index].eq_ignore_ascii_case(name));
    // The levels of several factors may be given as `by` gives the factors.
    let spelled = |name: &str| conditions.iter().position(|condition| condition == name);
    let found = spelled(name).or_else(|| spelled(&name.replace(',', "_")));
    found.or_else(|| alike.next().filter(|_| alike.next().is_none())).ok_or_else(|| {
        let help = match nearest(name, conditions.iter().map(String::as_str)) {
            Some(near) => format!("did you mean {}? The conditions are {}", quoted(near), listed(conditions)),
            None => format!("the conditions are {}", listed(conditions)),
        };
        Error::input(message!("{} names {}, but there is no such condition", key, quoted(name)))
            .with_help(help)
    })
}

/// Conditions that were measured at the same times and on one scale were sampled in one way. These are the ones that
/// chose otherwise than most, with what most chose. A tie goes to the warier choice.
fn outvoted(study: &Dataset, conditions: &[String], fits: &[Fit]) -> Vec<(usize, Sampling)> {
    let vote = |(condition, fit): (usize, &Fit)| {
        let experiment = study.experiments.iter().find(|it| it.condition == conditions[condition])?;
        let profile =
            fit.model.profile(0).filter(|_| fit.experiments.len() == 1 && experiment.sampling.is_none())?;
        Some((
            condition,
            (distinct(experiment.times.iter().copied()), experiment.preparation.values),
            profile.sampling,
        ))
    };
    let votes: Vec<_> = fits.iter().enumerate().filter_map(vote).collect();
    let overruled = votes.iter().filter_map(|(condition, design, own)| {
        let count =
            |sampling: Sampling| votes.iter().filter(|it| it.1 == *design && it.2 == sampling).count();
        let chosen = [Sampling::Independent, Sampling::Serial].into_iter().max_by_key(|&it| count(it))?;
        (chosen != *own).then_some((*condition, chosen))
    });
    overruled.collect()
}

fn shows_rhythm(dataset: &Dataset, fit: &Fit, models: &dyn Models) -> Result<bool> {
    if let Some(priors) = fit.model.robust() {
        return Ok(priors.experiments.iter().any(|experiment| experiment.rhythmic));
    }
    let step = dataset.genes.len().div_ceil(PROBED_GENES);
    let genes: Vec<usize> = (0..dataset.genes.len()).step_by(step).collect();
    let sample = dataset.select(&genes, &(0..dataset.experiments.len()).collect::<Vec<_>>());
    let scores = models.score(&sample, fit, &Silent)?;
    Ok(Analysis::conclude(sample, fit.clone(), scores).calls.iter().any(|call| call.periodic))
}

/// A baseline was taken before any treatment, so it lies on the reference's curve. It would lend a part of that rhythm
/// to an arm that has lost it. So the other arms give it a level of its own, where their later times show a rhythm alone.
fn free_shared_baseline(experiment: &mut Experiment) {
    const FEWEST_LATER_TIMES: usize = 5;
    let Some(marks) = experiment.annotations.iter().find(|it| it.name == Experiment::SHARED_BASELINE) else {
        return;
    };
    let column: Vec<f64> = marks.labels.iter().map(|label| f64::from(label == "yes")).collect();
    let is_the_start = experiment
        .times
        .iter()
        .zip(&column)
        .all(|(&time, &mark)| (time == experiment.start()) == (mark > 0.0));
    if is_the_start && distinct(experiment.times.iter().copied()).len() > FEWEST_LATER_TIMES {
        experiment
            .covariates
            .insert(0, Covariate { name: "the shared baseline".into(), columns: vec![column] });
    }
}

/// Preparation has tagged each experiment with its level of each.
fn factors(dataset: &Dataset, conditions: &[String], by: Option<&str>) -> Result<Vec<Factor>> {
    let factor = |name: &str| {
        let level = |condition: &String| {
            dataset.experiments.iter().find(|it| it.condition == *condition)?.tags.get(name.trim()).cloned()
        };
        Some(Factor {
            name: name.trim().into(),
            levels: conditions.iter().map(level).collect::<Option<_>>()?,
        })
    };
    let names = by.filter(|by| by.contains(',')).into_iter().flat_map(|by| by.split(','));
    let factors: Vec<Factor> = names.map(factor).collect::<Option<_>>().unwrap_or_default();
    let pairs = (0..factors.len()).flat_map(|second| (0..second).map(move |first| [first, second]));
    for [first, second] in pairs.map(|pair| pair.map(|at| &factors[at])) {
        let count = |a: &Factor, b: &Factor| a.levels.iter().zip(&b.levels).collect::<BTreeSet<_>>().len();
        if count(first, second) < count(first, first) + count(second, second) {
            return Err(Error::input(format!(
                "{} and {} are not crossed, so their effects cannot be told apart: the conditions are {}",
                quoted(&first.name),
                quoted(&second.name),
                listed(conditions)
            ))
            .with_help(message!(
                "an interaction needs two levels of each in all four combinations; otherwise leave one out of {}",
                Remedy::flag("by")
            )));
        }
    }
    Ok(factors)
}

/// Says whether subjects lie within conditions, across them, or some of each.
fn describe_subjects(study: &Dataset) -> Option<String> {
    let column = quoted(&study.experiments.iter().find_map(|it| it.subjects.as_ref())?.column);
    let mut conditions_of: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
    for experiment in &study.experiments {
        for name in experiment.subjects.iter().flat_map(|subjects| &subjects.names) {
            conditions_of.entry(name).or_default().insert(&experiment.condition);
        }
    }
    let (all, across) = (conditions_of.len(), conditions_of.values().filter(|it| it.len() > 1).count());
    let subjects = format!("the {} of {column}", counted(all, "subject"));
    Some(match across {
        0 => format!(
            "{subjects} lie within conditions, so a difference must exceed what differs between subjects"
        ),
        _ if across == all => format!("{subjects} lie across conditions, so each is compared with itself"),
        _ => format!(
            "of {subjects}, {across} lie across conditions and are compared with themselves, and {} within one",
            all - across
        ),
    })
}

fn lone_subjects(dataset: &Dataset, conditions: &[String]) -> Option<String> {
    let is_lone = |condition: &&String| {
        let own =
            dataset.experiments.iter().filter(|it| it.condition == **condition).flat_map(|it| &it.subjects);
        own.flat_map(|subjects| &subjects.names).collect::<BTreeSet<_>>().len() == 1
    };
    let lone = Some(listed(conditions.iter().filter(is_lone))).filter(|lone| !lone.is_empty())?;
    Some(format!(
        "There is one subject alone in {lone}, so P values hold for that subject, and say nothing of others."
    ))
}

/// Warns where a gene's level cannot mean the same in all experiments.
fn unlike_levels(dataset: &Dataset) -> Option<String> {
    /// One tissue on one platform agrees far better than this, and two platforms worse.
    const LEAST_CORRELATION: f64 = 0.9;
    const FEWEST_GENES: usize = 100;
    let first = &dataset.experiments[0];
    let reason = |other: &Experiment| {
        let scales = [first, other].map(|it| it.preparation.values.map(|scale| scale.name()));
        if let [Some(a), Some(b)] = scales
            && a != b
        {
            return Some(format!("{} holds {a} values and {} {b}", first.name, other.name));
        }
        let shared = first.genes.iter().zip(&first.means).filter_map(|(&gene, &level)| {
            Some([level, other.means[other.row_of(gene as usize)?]].map(f64::from))
        });
        let shared: Vec<_> = shared.collect();
        let correlation = correlation(&shared);
        (shared.len() >= FEWEST_GENES
            && first.preparation.file != other.preparation.file
            && correlation < LEAST_CORRELATION)
            .then(|| {
                format!(
                    "the genes' levels in {} and {} correlate by only {correlation:.2}",
                    first.name, other.name
                )
            })
    };
    let warn = |reason| {
        format!(
            "The experiments are unlike: {reason}. If they come from different platforms, level_change means \
             little. Rhythms can still be compared."
        )
    };
    dataset.experiments[1..].iter().find_map(reason).map(warn)
}

fn correlation(points: &[[f64; 2]]) -> f64 {
    let means = [0, 1].map(|axis| points.iter().map(|point| point[axis]).sum::<f64>() / points.len() as f64);
    let product = |a: usize, b: usize| {
        points.iter().map(|point| (point[a] - means[a]) * (point[b] - means[b])).sum::<f64>()
    };
    product(0, 1) / (product(0, 0) * product(1, 1)).sqrt()
}
