//! A cohort's samples, timed batch by batch.

use cophase_core::message;
use cophase_core::text::{Findings, Remedy, Warning};
use std::f64::consts::TAU;
use std::sync::atomic::{AtomicUsize, Ordering};

use cophase_core::data::{Cohort, Member};
use cophase_core::model::Angle;
use cophase_core::parallel::in_parallel;
use cophase_core::progress::checkpoint;
use cophase_core::score::Interval;
use cophase_core::text::{counted, listed};
use cophase_core::{Error, Observer, Result, Stage};
use nalgebra::Vector4;

use super::batch::Draw;
use super::matching::{FEWEST_GENES, Like, Matched};
use super::parts::{Part, SAMPLES_PER_COVARIATE, parts};
use super::prior::STOPPED_CLOCK;
use super::subjects;
use super::summary::{Arc, ConditionTime, MeanOffset, SampleTime, central};
use super::template::{Template, harmonics};
use crate::subjects::SubjectClock;

/// A clock is weak under the first strength, and surely so if its interval ends under the second.
const WEAK_CLOCK: f32 = 0.3;
const SURELY_WEAK: f32 = 0.5;

/// The times of a cohort's samples.
#[derive(Clone, Debug)]
pub struct Timing {
    /// Without its series, and with all notes and warnings.
    pub cohort: Cohort,
    /// Of the genes that were found.
    pub template: Template,
    pub is_built_in: bool,
    /// Whether the hours are a mouse's, and the samples another species'. Only their differences then mean early or late.
    pub is_foreign: bool,
    pub seed: u64,
    pub genes: Vec<FoundGene>,
    /// One for each member.
    pub samples: Vec<SampleTime>,
    pub conditions: Vec<ConditionTime>,
    pub subjects: Vec<SubjectClock>,
}

/// One of the template's genes in the cohort.
#[derive(Clone, Debug)]
pub struct FoundGene {
    /// Its index in the cohort's study.
    pub gene: usize,
    /// In log2 for each member, less the offset of its subject or batch. NaN where it has none.
    pub values: Vec<f32>,
}

/// A member's angle and strength in each draw.
pub(super) type Draws = Vec<[f32; 2]>;

impl Timing {
    pub fn run(mut cohort: Cohort, like: Like, seed: u64, observer: &dyn Observer) -> Result<Self> {
        let Matched { template, genes, note } = like.matched(&cohort.study)?;
        let parts = parts(&cohort, &template, &genes);
        let draws = draw(&parts, cohort.members.len(), seed, observer)?;
        let stated = |member: &Member| cohort.stated_time(member, template.unit);
        let mut batches = vec![0; draws.len()];
        parts.iter().for_each(|part| part.members.iter().for_each(|&at| batches[at] = part.members.len()));
        let samples =
            in_parallel(cohort.members.iter().zip(&draws).zip(batches), |((member, draws), batch)| {
                sample_time(draws, batch, stated(member), template.period)
            });
        let conditions = conditions(&cohort, &samples, &draws, template.period);
        let subjects = subjects::clocks(&cohort, &samples, &draws, template.period);
        let is_of_rodent = |name: &str| {
            name.contains(|c: char| c.is_lowercase())
                || name.starts_with("ENSMUS")
                || name.starts_with("ENSRNO")
        };
        let is_foreign = matches!(like, Like::Mammal)
            && !genes.iter().all(|&gene| is_of_rodent(&cohort.study.genes[gene]));
        let genes = found_genes(&genes, &parts, &draws);
        cohort.study = cohort.study.without_series();
        cohort.study.notes.push(note);
        let mut timing = Self {
            cohort,
            template,
            is_built_in: matches!(like, Like::Mammal),
            is_foreign,
            subjects,
            seed,
            genes,
            samples,
            conditions,
        };
        let warnings = timing.doubts(&parts);
        timing.cohort.study.warnings.extend(warnings);
        Ok(timing)
    }

    /// How many samples have a fitted time.
    pub fn timed(&self) -> usize {
        self.conditions.iter().map(|it| it.timed).sum()
    }

    fn doubts(&self, parts: &[Part]) -> Vec<String> {
        let mut findings = Findings::default();
        let mut warn = |kind: Warning, sentence: String| findings.add(kind, sentence.into());
        let names = |is_meant: fn(&SampleTime) -> bool| -> Vec<&str> {
            let members = self.cohort.members.iter().zip(&self.samples);
            members.filter(|(_, time)| is_meant(time)).map(|(member, _)| self.cohort.name(member)).collect()
        };
        if self.template.has_one_axis() {
            warn(Warning::ClockOfOneAxis,
                "the clock's genes all peak together, or opposite, so a rise cannot be told from a fall. A fitted time then lies between two that fit as well: go by its interval"
                    .into(),
            );
        }
        let unmeasured = names(|it| it.strength.is_none());
        if !unmeasured.is_empty() {
            let count = counted(unmeasured.len(), "sample");
            warn(
                Warning::UntoldTimes,
                format!(
                    "fewer than {FEWEST_GENES} of the clock's genes have a value in {count}: {}",
                    listed(unmeasured)
                ),
            );
        }
        let untimed = names(|it| it.strength.is_some() && it.fitted.is_none());
        if !untimed.is_empty() {
            warn(
                Warning::UntoldTimes,
                format!(
                    "the data cannot tell the time of {}: {}. Either the clock is weak, or the tissue and platform are too unlike the template's for so few samples. More samples from other hours, in the same table, help",
                    counted(untimed.len(), "sample"),
                    listed(untimed)
                ),
            );
        }
        let weak = |is_sure: bool| {
            let is_weak = |it: Interval| it.mean < WEAK_CLOCK && (it.high < SURELY_WEAK) == is_sure;
            listed(
                self.conditions
                    .iter()
                    .filter(|it| it.samples > 1 && it.strength.is_some_and(is_weak))
                    .map(|it| &it.name),
            )
        };
        if !weak(true).is_empty() {
            warn(
                Warning::WeakClock,
                format!(
                    "the clock is weak in {}. Before you call it stopped, compare controls of the same tissue, taken at the same hours",
                    weak(true)
                ),
            );
        }
        if !weak(false).is_empty() {
            warn(
                Warning::WeakClock,
                format!(
                    "the clock seems weak in {}, but may as well run, if the samples were all taken at one time of day. Samples from a second time would settle it",
                    weak(false)
                ),
            );
        }
        let covariates =
            |part: &Part| self.cohort.experiment(&self.cohort.members[part.members[0]]).covariates.len();
        if parts.iter().any(|part| part.members.len() < SAMPLES_PER_COVARIATE * covariates(part)) {
            warn(
                Warning::UntoldTimes,
                format!(
                    "the covariates that hold numbers were not allowed for in batches of under {SAMPLES_PER_COVARIATE} samples for each"
                ),
            );
        }
        findings.into_warnings()
    }
}

fn draw(parts: &[Part], members: usize, seed: u64, observer: &dyn Observer) -> Result<Vec<Draws>> {
    let jobs: Vec<_> =
        parts.iter().flat_map(|part| (0..part.batch.chains()).map(move |chain| (part, chain))).collect();
    let started = AtomicUsize::new(0);
    let chains = in_parallel(jobs.iter(), |&(part, chain)| -> Result<Vec<Draw>> {
        checkpoint(observer, Stage::Sample, started.fetch_add(1, Ordering::Relaxed), jobs.len())?;
        part.batch.draws(seed, chain).ok_or_else(|| {
            Error::input("the values of the clock's genes are too extreme to tell a time by")
                .with_help(message!("check {}", Remedy::key("values")))
        })
    });
    let mut draws = vec![Draws::new(); members];
    for ((part, _), chain) in jobs.iter().zip(chains) {
        for draw in chain? {
            part.members.iter().zip(draw).for_each(|(&member, own)| draws[member].push(own));
        }
    }
    Ok(draws)
}

fn term(draws: &Draws, term: usize) -> Vec<f64> {
    draws.iter().map(|draw| f64::from(draw[term])).collect()
}

fn sample_time(draws: &Draws, batch: usize, stated: Option<f64>, period: f64) -> SampleTime {
    // A stopped clock has no time, so the time is told given that it runs, unless the odds against that are three to one.

    let running: Draws = draws.iter().copied().filter(|draw| f64::from(draw[1]) > STOPPED_CLOCK).collect();
    let arc = Arc::of_sample(&term(&running, 0), batch).filter(|_| 4 * running.len() > draws.len());
    let fitted = arc.map(|arc| arc.on_cycle(period));
    let offset = |(fitted, stated): (f32, f64)| {
        Angle::new((f64::from(fitted) - stated) * TAU / period).radians() * period / TAU
    };
    SampleTime {
        fitted,
        strength: central(term(draws, 1)),
        stated,
        offset: fitted.map(|it| it.mean).zip(stated).map(offset),
    }
}

fn conditions(cohort: &Cohort, samples: &[SampleTime], draws: &[Draws], period: f64) -> Vec<ConditionTime> {
    let members =
        |condition: usize| (0..samples.len()).filter(move |&it| cohort.members[it].condition == condition);
    let offset = |condition: usize| {
        let own = |member: usize| {
            let stated = samples[member].offset.and(samples[member].stated)? * TAU / period;
            Some((
                cohort.members[member].subject,
                term(&draws[member], 0).iter().map(|it| it - stated).collect(),
            ))
        };
        MeanOffset::new(&members(condition).filter_map(own).collect::<Vec<_>>())
    };
    let offsets = in_parallel(0..cohort.conditions.len(), offset);
    let condition = |(index, name): (usize, &String)| {
        let measured: Vec<&Draws> = members(index).map(|it| &draws[it]).filter(|it| !it.is_empty()).collect();
        let mean = |draw: usize| {
            measured.iter().map(|it| f64::from(it[draw % it.len()][1])).sum::<f64>() / measured.len() as f64
        };
        let own = offsets[index].as_ref();
        ConditionTime {
            name: name.clone(),
            samples: members(index).count(),
            timed: members(index).filter(|&it| samples[it].fitted.is_some()).count(),
            strength: central((0..measured.iter().map(|it| it.len()).max().unwrap_or(0)).map(mean).collect()),
            offset: own.and_then(|it| Arc::between_labs(&it.draws, it.error)).map(|arc| arc.signed(period)),
            shift: own
                .zip(offsets[0].as_ref())
                .filter(|_| index > 0)
                .and_then(|(own, first)| own.less(first))
                .map(|arc| arc.signed(period)),
        }
    };
    cohort.conditions.iter().enumerate().map(condition).collect()
}

/// An offset is what the template leaves of the values, on average.
fn found_genes(genes: &[usize], parts: &[Part], draws: &[Draws]) -> Vec<FoundGene> {
    /// Enough for a picture.
    const DRAWS: usize = 16;
    let mut found: Vec<FoundGene> =
        genes.iter().map(|&gene| FoundGene { gene, values: vec![f32::NAN; draws.len()] }).collect();
    for Part { batch, members, genes } in parts {
        let mean_clock = |&member: &usize| {
            let some = draws[member].iter().step_by(draws[member].len().div_ceil(DRAWS));
            let clocks = some.map(|&[angle, strength]| harmonics(angle.into()) * f64::from(strength));
            clocks.clone().sum::<Vector4<f64>>() / clocks.count() as f64
        };
        let clocks: Vec<_> = members.iter().map(mean_clock).collect();
        let are_repeated = batch.subjects.iter().max().is_some_and(|last| last + 1 < members.len());
        let group = |sample: usize| if are_repeated { batch.subjects[sample] } else { 0 };
        // A lone sample would fit any offsets of its own, so it is shown about the template's levels.
        let alone = (members.len() == 1).then(|| {
            batch.values.mean() - batch.template.levels().mean() - (batch.template.waves() * clocks[0]).mean()
        });
        for ((values, own), &gene) in batch.values.row_iter().zip(&batch.template.genes).zip(genes) {
            let mut sums = vec![[0.0; 2]; members.len()];
            for (sample, value) in values.iter().enumerate().filter(|(_, value)| !value.is_nan()) {
                let [sum, count] = &mut sums[group(sample)];
                (*sum, *count) = (*sum + value - own.wave.dot(&clocks[sample]), *count + 1.0);
            }
            if let Some(zero) = alone {
                sums[0] = [own.level + zero, 1.0];
            }
            for (sample, &member) in members.iter().enumerate() {
                found[gene].values[member] =
                    (values[sample] - sums[group(sample)][0] / sums[group(sample)][1]) as f32;
            }
        }
    }
    found
}
