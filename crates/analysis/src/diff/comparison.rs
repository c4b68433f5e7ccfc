//! A finished comparison: each condition's analysis, and what differs between them.

use std::f64::consts::TAU;

use cophase_core::data::Dataset;
use cophase_core::model::{Settings, q_values};
use cophase_core::score::{GeneScore, Interval};
use cophase_core::text::{Findings, Warning, said_once};
use cophase_core::{Observer, Result};
use rayon::prelude::*;

use super::amplitudes::{self, Amendment};
use super::covariance::Complex;
use super::estimates::Estimates;
use super::factorial::{Effect, Hypotheses, Interaction, effects, q_values_or_nan};
use super::joint::{Joint, Side};
use super::pair::{Class, Difference, compare};
use super::setup::{ClockRule, Setup};
use super::side_by_side::side_by_side;
use super::views::{ADJUSTED, PLAIN};
use super::whole_clock::{WholeClock, common_delay};
use crate::subjects::{self, SubjectClock};
use crate::{Analysis, GeneCall};
use crate::{Models, wells};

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
    /// With several factors, one for each gene.
    pub interactions: Vec<Interaction>,
}

/// A gene over all conditions.
#[derive(Clone, Debug, PartialEq)]
pub struct GeneVerdict {
    pub differs: bool,
    /// NaN for a gene that fewer than two conditions have.
    pub q_value: f64,
    /// Which conditions share a rhythm, in results of formats 2 and 3. It is empty in later ones.
    pub pattern: String,
}

impl GeneVerdict {
    pub(crate) fn new(q_value: f64, fdr: f64) -> Self {
        Self { differs: q_value < fdr, q_value, pattern: String::new() }
    }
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

    /// Zero for a gene that it lacks.
    pub fn amplitude(&self, gene: usize) -> f64 {
        self.gene(gene).map_or(0.0, |it| it.0.amplitude.mean.into())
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
        Ok(Self::conclude(study.without_series(), setup, analyses).0)
    }

    /// Compares the finished analyses of all conditions, in the order of the setup. Their scores may lack their lists,
    /// and the whole scores must then be given the amendments.
    pub fn conclude(study: Dataset, setup: Setup, analyses: Vec<Analysis>) -> (Self, Vec<Amendment>) {
        let (settings, count) = (analyses[0].fit.settings.clone(), analyses.len());
        let period = analyses[0].fit.experiments[0].period.mean;
        let places: Vec<_> = analyses.par_iter().map(|analysis| places(&study, analysis)).collect();
        if study.compares_wells() {
            return (wells::compare(study, setup, analyses, places), Vec::new());
        }
        let joint =
            Joint::new(Side::all(&Vec::from_iter(analyses.iter().zip(places.iter().map(Vec::as_slice)))));
        let (compared, hypotheses) = (setup.compared(), Hypotheses::new(&setup));
        let mut delays = [vec![0.0; count], vec![0.0; count]];
        let mut estimates = Estimates::new(&joint, &delays, &compared, &hypotheses);
        let mut clocks = vec![WholeClock::UNCHANGED];
        clocks.par_extend(
            (1..count).into_par_iter().map(|other| WholeClock::new(&joint, &estimates, other, period)),
        );
        if setup.clock == ClockRule::Own {
            for (view, other) in
                [ADJUSTED, PLAIN].into_iter().flat_map(|view| (1..count).map(move |it| (view, it)))
            {
                delays[view][other] = common_delay(&joint, &estimates, other, view).unwrap_or(0.0);
            }
            estimates = Estimates::new(&joint, &delays, &compared, &hypotheses);
        }
        let offset =
            |at: usize| joint.sides[at].angle_at_origin - joint.sides[0].angle_at_origin + delays[PLAIN][at];
        let phase_offsets: Vec<f64> = (0..count).map(offset).collect();
        let pair = |(index, &[reference, condition]): (usize, &[usize; 2])| {
            let is_reversed = setup.conditions[condition] < setup.conditions[reference];
            let contrast = |gene| estimates.contrast(index, gene);
            let mut differences =
                compare(estimates.genes(), &contrast, joint.residual_df(), is_reversed, period, &settings);
            for (gene, it) in
                differences.iter_mut().enumerate().filter_map(|(gene, it)| Some((gene, it.as_mut()?)))
            {
                if it.class == Class::None
                    && [reference, condition].iter().any(|&at| joint.sides[at].is_periodic(gene))
                {
                    it.class = Class::Unclear;
                }
            }
            Pair { reference, condition, differences }
        };
        let mut pairs: Vec<Pair> = compared.iter().enumerate().map(pair).collect();
        let residual_df = joint.residual_df();
        drop(joint);
        let mut tested: Vec<_> = (0..hypotheses.count())
            .into_par_iter()
            .map(|at| effects(estimates.trials(at), residual_df))
            .collect();
        let verdicts = verdicts(&pairs, (count > 2).then(|| tested.remove(0)), &settings);
        let interactions = Interaction::all(&tested);

        let mut differences =
            [Vec::new()].into_iter().chain(pairs.drain(..count - 1).map(|it| it.differences));
        let level = |index: usize, gene: usize| estimates.own(index, gene).map(|it| it.level.interval());
        let condition = |(index, (analysis, places)): (usize, (Analysis, _))| Condition {
            name: setup.conditions[index].clone(),
            analysis,
            places,
            levels: (0..estimates.genes()).into_par_iter().map(|gene| level(index, gene)).collect(),
            differences: differences.next().unwrap_or_default(),
            clock: clocks[index],
            phase_offset: phase_offsets[index].rem_euclid(TAU),
        };
        let mut conditions: Vec<Condition> =
            analyses.into_iter().zip(places).enumerate().map(condition).collect();
        drop(differences);
        let amendments = amplitudes::reconcile(&mut conditions, &estimates);
        let warnings = warnings(&study, &setup, &conditions);
        (Self { study, setup, conditions, verdicts, warnings, pairs, interactions }, amendments)
    }

    /// Each condition's subjects, against its own mean subject.
    pub fn subjects(&self) -> Vec<SubjectClock> {
        self.measured().par_iter().flat_map_iter(|it| subjects::clocks(&it.analysis)).collect()
    }

    /// In how many conditions a gene is periodic.
    pub fn periodic_in(&self, gene: usize) -> usize {
        self.conditions.iter().filter(|it| it.is_periodic(gene)).count()
    }

    /// The genes whose rhythm differs from the reference's, and those whose level does: by under 1.5-fold, by up to
    /// twofold, and by more. The size of a rhythm's change is the swing of the difference between the two cosines.
    pub fn counts_by_size(&self, condition: &Condition) -> [[usize; 3]; 2] {
        let (mut counts, reference) = ([[0; 3]; 2], self.reference());
        for (gene, it) in
            condition.differences.iter().enumerate().filter_map(|(gene, it)| Some((gene, it.as_ref()?)))
        {
            let [before, after] = [reference, condition].map(|side| side.amplitude(gene));
            let swing = 2.0
                * (Complex::from_polar(after, TAU * f64::from(it.peak_shift.mean) / reference.period())
                    - before)
                    .norm();
            let tests = [(it.q_value, swing), (it.level_q_value, it.level_change.mean.abs().into())];
            for (counts, (q_value, size)) in counts.iter_mut().zip(tests) {
                counts[[1.5, 2.0].partition_point(|&fold| size.exp2() >= fold)] +=
                    usize::from(q_value < self.settings().fdr);
            }
        }
        counts
    }

    /// The conditions whose samples are their own: all, but for the second end of a number.
    pub fn measured(&self) -> &[Condition] {
        if self.setup.along.is_some() { &self.conditions[..1] } else { &self.conditions }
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

    /// The genes, the clearest interaction first. There are none with one factor.
    pub fn ranked_interactions(&self) -> Vec<(usize, &Interaction)> {
        let mut genes: Vec<_> = self.interactions.iter().enumerate().collect();
        genes.sort_by(|a, b| a.1.effects[0].p_value.total_cmp(&b.1.effects[0].p_value));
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
            &self
                .conditions
                .iter()
                .map(|it| (&*it.name, &it.analysis.dataset.notes[..]))
                .filter(|_| !self.study.compares_wells())
                .collect::<Vec<_>>(),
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
        if self.study.compares_wells() {
            return Some(condition.gene(gene)?.0.peak_time.mean.into());
        }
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

/// Two conditions have their one test, and more have the test of all. That knows no least size, so with one the pairs'
/// tests are joined (Simes 1986).
fn verdicts(pairs: &[Pair], of_all: Option<Vec<Effect>>, settings: &Settings) -> Vec<GeneVerdict> {
    let of_pairs = |gene: usize| {
        let p_values: Vec<f64> =
            pairs.iter().filter_map(|it| Some(it.differences[gene].as_ref()?.p_value)).collect();
        q_values(&p_values).into_iter().reduce(f64::min)
    };
    let q_values: Vec<f64> = match of_all {
        None => pairs[0].differences.iter().map(|it| it.as_ref().map_or(f64::NAN, |it| it.q_value)).collect(),
        Some(all) if settings.min_amplitude > 0.0 => {
            q_values_or_nan(&Vec::from_iter((0..all.len()).map(of_pairs)))
        }
        Some(all) => all.iter().map(|it| it.q_value).collect(),
    };
    q_values.into_iter().map(|q_value| GeneVerdict::new(q_value, settings.fdr)).collect()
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
