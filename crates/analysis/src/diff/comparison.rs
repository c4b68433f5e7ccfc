//! A finished comparison: each condition's analysis, and what differs between them.

use std::f64::consts::TAU;

use cophase_core::data::Dataset;
use cophase_core::model::Settings;
use cophase_core::score::{GeneScore, Interval};
use cophase_core::text::{Findings, Warning, said_once};
use cophase_core::{Observer, Result};
use rayon::prelude::*;

use super::aligned::Aligned;
use super::amplitudes::{self, Amendment};
use super::digest::Digest;
use super::estimates::{Estimates, GeneEstimate};
use super::factorial::{Interaction, interactions};
use super::overall::{GeneVerdict, verdicts};
use super::pair::{Class, Difference};
use super::rhythm::t_quantile;
use super::setup::{ClockRule, Pairs, Setup};
use super::side_by_side::side_by_side;
use super::views::{ADJUSTED, PLAIN};
use super::whole_clock::{WholeClock, common_delay};
use crate::Models;
use crate::{Analysis, GeneCall};

/// A study's conditions, compared. A gene is an index into `study.genes`.
#[derive(Clone, Debug)]
pub struct Comparison {
    /// The genes, aliases, skipped rows, notes and designs of the whole study. The series are with the conditions.
    pub study: Dataset,
    pub setup: Setup,
    /// The reference comes first.
    pub conditions: Vec<Condition>,
    /// One for each gene.
    pub verdicts: Vec<GeneVerdict>,
    /// All warnings: the input's, each condition's and the comparison's own.
    pub warnings: Vec<String>,
    /// With `--pairs all`, those that do not hold the reference.
    pub pairs: Vec<Pair>,
    /// With two factors, one for each gene.
    pub interactions: Vec<Interaction>,
}

/// Two conditions compared, by their places.
#[derive(Clone, Debug)]
pub struct Pair {
    pub reference: usize,
    pub condition: usize,
    /// One for each gene of the study.
    pub differences: Vec<Option<Difference>>,
}

/// One condition. Its lists have an entry for each gene of the study.
#[derive(Clone, Debug)]
pub struct Condition {
    pub name: String,
    /// What `run` makes of this condition alone, but for amplitudes that a class rules out. It has only the condition's own genes.
    pub analysis: Analysis,
    /// Each gene's index in the analysis.
    pub places: Vec<Option<u32>>,
    /// Mean log2 values, comparable between conditions.
    pub levels: Vec<Option<Interval>>,
    /// `None` where either this condition or the reference lacks the gene. The reference's own list may be empty.
    pub differences: Vec<Option<Difference>>,
    pub clock: WholeClock,
    /// What to add to a phase of the analysis for the phase on the reference's clock, in radians.
    pub phase_offset: f64,
}

impl Condition {
    pub fn place(&self, gene: usize) -> Option<usize> {
        self.places[gene].map(|place| place as usize)
    }

    /// What the condition's own analysis says of a gene of the study.
    pub fn gene(&self, gene: usize) -> Option<(&GeneScore, &GeneCall)> {
        self.place(gene).map(|place| (&self.analysis.scores[place], &self.analysis.calls[place]))
    }

    pub fn is_periodic(&self, gene: usize) -> bool {
        self.gene(gene).is_some_and(|(_, call)| call.periodic)
    }

    pub fn difference(&self, gene: usize) -> Option<&Difference> {
        self.differences.get(gene)?.as_ref()
    }

    pub fn class(&self, gene: usize) -> Class {
        self.difference(gene).map_or(Class::Unclear, |difference| difference.class)
    }

    pub fn count(&self, class: Class) -> usize {
        (0..self.places.len()).filter(|&gene| self.class(gene) == class).count()
    }

    pub fn periodic_genes(&self) -> usize {
        self.analysis.calls.iter().filter(|call| call.periodic).count()
    }

    /// That of the condition's first experiment.
    pub fn period(&self) -> f64 {
        self.analysis.fit.experiments[0].period.mean
    }

    /// The genes, the clearest difference first. Those that could not be compared come last.
    pub fn ranked(&self) -> Vec<usize> {
        let key = |gene: usize| self.difference(gene).map_or(f64::INFINITY, |it| it.p_value);
        let mut genes: Vec<usize> = (0..self.places.len()).collect();
        genes.sort_by(|&a, &b| key(a).total_cmp(&key(b)));
        genes
    }
}

impl Comparison {
    /// Fits and scores each condition, and compares them. `study` comes from `prepare_conditions`.
    pub fn run(
        study: Dataset,
        mut setup: Setup,
        settings: &Settings,
        models: &dyn Models,
        observer: &dyn Observer,
    ) -> Result<Self> {
        let fits = setup.fit(&study, settings, models, observer)?;
        let analyse = |condition: usize, observer: &dyn Observer| {
            let dataset = setup.dataset_of(&study, condition);
            let scores = models.score(&dataset, &fits[condition], observer)?;
            Ok(Analysis::conclude(dataset, fits[condition].clone(), scores))
        };
        let analyses = side_by_side(fits.len(), observer, analyse)?;
        Ok(Self::conclude(study.without_series(), setup, analyses))
    }

    /// Compares the finished analyses of all conditions, in the order of the setup.
    pub fn conclude(study: Dataset, setup: Setup, analyses: Vec<Analysis>) -> Self {
        let digests = analyses.par_iter().map(|analysis| Digest::of(&analysis.scores)).collect();
        Self::of_outlines(study, setup, analyses, digests).0
    }

    /// The same for analyses whose scores may lack their lists. The whole scores must then be given the amendments.
    pub fn of_outlines(
        study: Dataset,
        setup: Setup,
        analyses: Vec<Analysis>,
        digests: Vec<Digest>,
    ) -> (Self, Vec<Amendment>) {
        let settings = analyses[0].fit.settings.clone();
        let period = analyses[0].fit.experiments[0].period.mean;
        let places: Vec<_> = analyses.par_iter().map(|analysis| places(&study, analysis)).collect();
        let origin = middle_time(&analyses);
        let estimates: Vec<_> = analyses
            .iter()
            .zip(digests)
            .zip(&places)
            .map(|((it, digest), places)| Estimates::new(it, digest, places, origin))
            .collect();
        let mut clocks = vec![WholeClock::UNCHANGED];
        clocks.par_extend(
            estimates[1..].par_iter().map(|other| WholeClock::new([&estimates[0], other], period)),
        );
        let delay = |condition: usize, view| match setup.clock {
            ClockRule::Own if condition > 0 => {
                common_delay([&estimates[0], &estimates[condition]], view).unwrap_or(0.0)
            }
            _ => 0.0,
        };
        let delays: Vec<[f64; 2]> =
            (0..estimates.len()).map(|it| [delay(it, ADJUSTED), delay(it, PLAIN)]).collect();
        let offset = |condition: usize| {
            estimates[condition].angle_at_origin - estimates[0].angle_at_origin + delays[condition][PLAIN]
        };
        let phase_offsets: Vec<f64> = (0..estimates.len()).map(offset).collect();
        let aligned = Aligned::new(estimates, &delays);
        let differences = |reference: usize, condition: usize| {
            let is_reversed = setup.conditions[condition] < setup.conditions[reference];
            aligned.differences([reference, condition], is_reversed, period, &settings)
        };
        let later = (2..analyses.len()).filter(|_| setup.pairs == Pairs::All);
        let pairs = later.flat_map(|condition| (1..condition).map(move |reference| (reference, condition)));
        let pairs = pairs
            .map(|(reference, condition)| Pair {
                reference,
                condition,
                differences: differences(reference, condition),
            })
            .collect();

        let condition = |(index, (analysis, places)): (usize, (Analysis, _))| Condition {
            name: setup.conditions[index].clone(),
            analysis,
            places,
            levels: aligned.estimates[index]
                .par_iter()
                .map(|estimate| estimate.map(level_interval))
                .collect(),
            differences: match index {
                0 => Vec::new(),
                _ => differences(0, index),
            },
            clock: clocks[index],
            phase_offset: phase_offsets[index].rem_euclid(TAU),
        };
        let mut conditions: Vec<Condition> =
            analyses.into_iter().zip(places).enumerate().map(condition).collect();
        let amendments = amplitudes::reconcile(&mut conditions, &aligned);

        let mut by_name: Vec<usize> = (0..conditions.len()).collect();
        by_name.sort_by_key(|&index| &conditions[index].name);
        let differences: Vec<_> = conditions[1..].iter().map(|it| &it.differences[..]).collect();
        let verdicts = verdicts(&aligned, &differences, &by_name, &settings);
        let warnings = warnings(&study, &setup, &conditions);
        let interactions = interactions(&aligned, &setup.factors);
        (Self { study, setup, conditions, verdicts, warnings, pairs, interactions }, amendments)
    }

    pub fn reference(&self) -> &Condition {
        &self.conditions[0]
    }

    /// Each two conditions that were compared, the reference first, with their differences.
    pub fn compared(&self) -> impl Iterator<Item = ([&Condition; 2], &[Option<Difference>])> {
        let further = self
            .pairs
            .iter()
            .map(|it| ([it.reference, it.condition].map(|at| &self.conditions[at]), &it.differences[..]));
        self.others().iter().map(|it| ([self.reference(), it], &it.differences[..])).chain(further)
    }

    /// The genes, the clearest interaction first. There are none without two factors.
    pub fn ranked_interactions(&self) -> Vec<(usize, &Interaction)> {
        let mut genes: Vec<_> = self.interactions.iter().enumerate().collect();
        genes.sort_by(|a, b| a.1.joint.p_value.total_cmp(&b.1.joint.p_value));
        genes
    }

    /// The conditions that are compared with the reference.
    pub fn others(&self) -> &[Condition] {
        &self.conditions[1..]
    }

    pub fn settings(&self) -> &Settings {
        &self.reference().analysis.fit.settings
    }

    /// What was guessed or defaulted, a sentence each.
    pub fn notes(&self) -> Vec<String> {
        self.study.notes.iter().chain(&self.setup.notes).cloned().chain(self.fit_notes()).collect()
    }

    /// The notes that came with the conditions' fits.
    fn fit_notes(&self) -> Vec<String> {
        said_once(
            &self.conditions.iter().map(|it| (&*it.name, &it.analysis.dataset.notes[..])).collect::<Vec<_>>(),
        )
    }

    /// The condition in which a gene's rhythm is clearest.
    pub fn clearest(&self, gene: usize) -> Option<&Condition> {
        let calls = self.conditions.iter().filter_map(|condition| Some((condition, condition.gene(gene)?.1)));
        let by_clarity = |a: &GeneCall, b: &GeneCall| {
            b.periodic
                .cmp(&a.periodic)
                .then(a.q_value.total_cmp(&b.q_value))
                .then(a.p_value.total_cmp(&b.p_value))
        };
        calls
            .min_by(|a, b| by_clarity(a.1, b.1).then(a.0.name.cmp(&b.0.name)))
            .map(|(condition, _)| condition)
    }

    /// Whether a gene has a rhythm both in a condition and in the reference, and so a peak that can shift.
    pub fn cycles_in_both(&self, condition: &Condition, gene: usize) -> bool {
        match condition.class(gene) {
            Class::Same | Class::Change => true,
            Class::Unclear => condition.is_periodic(gene) && self.reference().is_periodic(gene),
            Class::Gain | Class::Loss | Class::None => false,
        }
    }

    /// A gene's peak time in a condition, on the reference's clock, as it was compared.
    pub fn aligned_peak_time(&self, condition: &Condition, gene: usize) -> Option<f64> {
        let phase = condition.gene(gene)?.0.phase + cophase_core::model::Angle::new(condition.phase_offset);
        let reference = &self.reference().analysis;
        Some(
            reference.fit.experiments[0]
                .clock()
                .peak_time(phase, reference.dataset.experiments[0].start_in_cycle()),
        )
    }
}

fn places(study: &Dataset, analysis: &Analysis) -> Vec<Option<u32>> {
    let mut own = analysis.dataset.genes.iter().zip(0..).peekable();
    study.genes.iter().map(|gene| own.next_if(|(name, _)| *name == gene).map(|(_, place)| place)).collect()
}

/// Phases are compared in the middle of the sampling, where an error in a period moves them least.
fn middle_time(analyses: &[Analysis]) -> f64 {
    let first_experiments = analyses.iter().map(|analysis| &analysis.dataset.experiments[0]);
    first_experiments.map(|it| it.start() + 0.5 * it.span()).sum::<f64>() / analyses.len() as f64
}

fn level_interval(GeneEstimate { level, .. }: GeneEstimate) -> Interval {
    let reach = t_quantile(level.df) * level.variance.sqrt();
    Interval { mean: level.mean as f32, low: (level.mean - reach) as f32, high: (level.mean + reach) as f32 }
}

fn warnings(study: &Dataset, setup: &Setup, conditions: &[Condition]) -> Vec<String> {
    let own =
        said_once(&conditions.iter().map(|it| (&*it.name, &it.analysis.warnings[..])).collect::<Vec<_>>());
    let mut findings = Findings::default();
    let reference = &conditions[0].name;
    for Condition { name, clock, differences, .. } in &conditions[1..] {
        if differences.iter().all(Option::is_none) {
            findings.add(
                Warning::UnlikeExperiments,
                format!("{name} has no gene in common with the reference, {reference}.").into(),
            );
        } else if setup.clock == ClockRule::Own && clock.shift.mean.is_nan() {
            findings.add(Warning::UnalignedCycles, format!("Too few genes cycle in both {name} and {reference} to line their cycles up, so their times were \
                 compared as they stand.").into());
        }
    }
    [&study.warnings[..], &setup.warnings, &own, &findings.into_warnings()].concat()
}
