//! The steps of learning, in order.

use std::cell::Cell;

use super::clocks::{ClockState, Search, WorkingGenes, clocks};
use super::sizes::{self, Block, Test};
use super::{noise, traits};
use crate::kernel::Isa;
use crate::model::robust::{ExperimentTraits, MEMORIES, Noise, RobustPriors, SizeGrid, StudyNoise, View};
use crate::model::{Clock, q_values};
use crate::parallel::in_parallel;
use crate::prepare::Dataset;
use crate::progress::checkpoint;
use crate::robust::gene::{Quadrature, TestStatistic};
use crate::robust::series::StudyModel;
use crate::study::{Sampling, Trend};
use crate::{Observer, Result, Stage};

const STEPS: usize = 7;
/// The false discovery rate at which a view is judged to show a rhythm.
const FDR: f64 = 0.05;
/// A view shows next to nothing when it calls fewer genes than this number, or this share.
const NEXT_TO_NOTHING: (usize, f64) = (4, 0.0003);
/// An experiment shows a rhythm above this log likelihood ratio, plus this much for each gene.
const RHYTHMIC: (f64, f64) = (7.0, 0.003);

/// The priors, with what the warnings need.
pub struct Learned {
    pub priors: RobustPriors,
    pub clocks: Vec<Clock>,
    pub states: Vec<ClockState>,
    /// For each experiment, the sheet's columns that explain much of its noise, with their shares.
    pub unadjusted: Vec<Vec<(String, f64)>>,
    /// The share of genes that the plain view called, if it was set aside as no more than shared noise.
    pub shared_noise_calls: f64,
}

struct Learner<'a, I: Isa> {
    isa: I,
    dataset: &'a Dataset,
    traits: Vec<ExperimentTraits>,
    states: Vec<ClockState>,
    observer: &'a dyn Observer,
    step: Cell<usize>,
}

impl<I: Isa> Learner<'_, I> {
    fn next_step(&self) -> Result<()> {
        self.step.set(self.step.get() + 1);
        checkpoint(self.observer, Stage::Start, self.step.get(), STEPS)
    }

    fn clocks(&self) -> Vec<Clock> {
        clocks(&self.states, &self.dataset.experiments)
    }

    fn learn_noise(&self, mut noise: StudyNoise, clocks: Option<&[Clock]>) -> Result<StudyNoise> {
        let has_shapes =
            |traits: &ExperimentTraits| traits.sampling == Sampling::Serial || traits.trend != Trend::None;
        for _ in 0..if clocks.is_some() && self.traits.iter().any(has_shapes) { 4 } else { 2 } {
            checkpoint(self.observer, Stage::Start, self.step.get(), STEPS)?;
            noise = noise::update(self.isa, &StudyModel::new(self.dataset, &self.traits, &noise, clocks));
        }
        Ok(noise)
    }

    /// Runs a search with the series' shapes as they are at these clocks. Returns which experiments show a rhythm.
    fn search(
        &mut self,
        noise: &StudyNoise,
        clocks: Option<&[Clock]>,
        run: &dyn Fn(&mut Search) -> Result<()>,
    ) -> Result<Vec<bool>> {
        if !self.states.iter().any(ClockState::has_free_parameter) {
            return Ok(vec![true; self.states.len()]);
        }
        let (study, experiments) =
            (StudyModel::new(self.dataset, &self.traits, noise, clocks), &self.dataset.experiments);
        let pulse = || checkpoint(self.observer, Stage::Start, self.step.get(), STEPS);
        let genes = &mut WorkingGenes::new(self.isa, &study);
        run(&mut Search { genes, experiments, states: &mut self.states, pulse: &pulse })?;
        let limits =
            experiments.iter().map(|experiment| RHYTHMIC.0 + RHYTHMIC.1 * experiment.genes.len() as f64);
        Ok(self.states.iter().zip(limits).map(|(state, limit)| state.evidence > limit).collect())
    }

    /// The view's sizes and background, and the number of genes that it calls.
    fn view(
        &self,
        noise: StudyNoise,
        grid: &mut Option<SizeGrid>,
        statistic: TestStatistic,
    ) -> (View, usize) {
        let clocks = self.clocks();
        let study = StudyModel::new(self.dataset, &self.traits, &noise, Some(&clocks));
        let blocks: Vec<Block<I>> = study.map_blocks(self.isa, usize::MAX, |_, summaries| {
            summaries.iter().map(|one| one.likelihood).collect()
        });
        let gains: Vec<f64> = self.traits.iter().map(|traits| traits.gain).collect();
        let quadrature = Quadrature::new(grid.get_or_insert_with(|| sizes::grid(&blocks, &gains)), &gains);
        let (sizes, factors) = sizes::prior(&blocks, &quadrature);
        let units = &study.amplitude_units();
        let test =
            |statistic| Test { statistic, quadrature: &quadrature, sizes: &sizes, gains: &gains, units };
        let mut background = test(TestStatistic::LogBayesFactor).background(&blocks);
        let p_values: Vec<f64> = factors.into_iter().map(|factor| background.p_value(factor)).collect();
        if statistic != TestStatistic::LogBayesFactor {
            background = test(statistic).background(&blocks);
        }
        (View { noise, sizes, background }, q_values(&p_values).into_iter().filter(|&q| q < FDR).count())
    }
}

/// `known` clocks are held as they are.
pub fn learn<I: Isa>(
    isa: I,
    dataset: &Dataset,
    known: Option<&[Clock]>,
    statistic: TestStatistic,
    observer: &dyn Observer,
) -> Result<Learned> {
    let experiments = &dataset.experiments;
    let state = |index: usize| {
        let known = known.map(|clocks| &clocks[index]);
        ClockState::new(&experiments[index], &dataset.priors, known, experiments.len() == 1)
    };
    let study_noise =
        |experiments: Vec<Noise>| StudyNoise { memory: [1.0 / MEMORIES.len() as f64; _], experiments };
    let (traits, states) =
        (experiments.iter().map(traits::provisional).collect(), (0..experiments.len()).map(state).collect());
    let mut learner = Learner { isa, dataset, traits, states, observer, step: Cell::new(0) };

    let seeks_periods = learner.states.iter().any(|state| state.frequency.is_free());
    if seeks_periods {
        let broad =
            study_noise(experiments.iter().map(|experiment| Noise::broad(experiment.times.len())).collect());
        let noise = learner.learn_noise(broad, None)?;
        learner.search(&noise, None, &|search| search.start())?;
    }
    learner.next_step()?;

    let each = experiments.iter().zip(std::mem::take(&mut learner.traits)).zip(learner.clocks());
    let surveyed =
        in_parallel(each, |((experiment, traits), clock)| traits::survey(experiment, traits, &clock));
    let (plain, unadjusted);
    (learner.traits, plain, unadjusted) =
        surveyed.into_iter().map(|one| (one.traits, one.plain, one.unadjusted)).collect();
    for ((state, traits), experiment) in learner.states.iter_mut().zip(&learner.traits).zip(experiments) {
        if !traits.damping {
            state.forbid_damping(experiment);
        }
    }
    let clocks = learner.clocks();
    let plain = learner.learn_noise(study_noise(plain), Some(&clocks))?;
    learner.next_step()?;
    let mut rhythmic = learner.search(&plain, Some(&clocks), &|search| {
        if seeks_periods { search.resume() } else { search.start() }?;
        search.refine(2, true)
    })?;
    learner.next_step()?;

    let clocks = learner.clocks();
    let found = in_parallel(0..experiments.len(), |index| {
        traits::adjusted(
            &experiments[index],
            &learner.traits[index],
            &clocks[index],
            &plain.experiments[index],
        )
    });
    learner.next_step()?;
    let mut adjusted = None;
    if found.iter().any(Option::is_some) {
        let each = found
            .into_iter()
            .zip(&plain.experiments)
            .map(|(found, plain)| found.unwrap_or_else(|| plain.clone()));
        let noise =
            learner.learn_noise(StudyNoise { experiments: each.collect(), ..plain }, Some(&clocks))?;
        // Shared noise makes each experiment's arrows point anywhere, so the shifts are best seen without it.
        let shown = match experiments.len() {
            1 => rhythmic.clone(),
            _ => learner.search(&noise, Some(&clocks), &|search| {
                search.resume().and_then(|()| search.refine(2, false))
            })?,
        };
        adjusted = Some((noise, shown));
    }
    learner.next_step()?;

    learner
        .traits
        .iter_mut()
        .zip(&learner.states)
        .for_each(|(traits, state)| traits.gain = state.log_gain.value.exp());
    let (mut grid, genes, mut shared_noise_calls) = (None, dataset.genes.len() as f64, 0.0);
    let adjusted = adjusted.map(|(noise, shown)| (learner.view(noise, &mut grid, statistic), shown));
    learner.next_step()?;
    let (plain, plain_calls) = learner.view(plain, &mut grid, statistic);
    let (views, calls) = match adjusted {
        None => (vec![plain], plain_calls),
        // A factor that happens to follow the time makes thousands of genes look rhythmic. A real clock would have
        // left some rhythms that no factor explains.
        Some(((adjusted, calls), shown))
            if calls < NEXT_TO_NOTHING.0.max((NEXT_TO_NOTHING.1 * genes) as usize) =>
        {
            (rhythmic, shared_noise_calls) = (shown, plain_calls.saturating_sub(calls) as f64 / genes);
            (vec![adjusted], calls)
        }
        Some(((adjusted, calls), shown)) => {
            rhythmic.iter_mut().zip(shown).for_each(|(rhythmic, shown)| *rhythmic |= shown);
            (vec![adjusted, plain], calls)
        }
    };
    learner.next_step()?;

    learner
        .traits
        .iter_mut()
        .zip(rhythmic)
        .for_each(|(traits, rhythmic)| traits.rhythmic = rhythmic && calls > 0);
    let (clocks, origin_sd) = (learner.clocks(), learner.states[0].posterior.phase.mean_and_sd().1);
    let sizes = grid.expect("the first view sets the grid");
    let priors = RobustPriors { experiments: learner.traits, sizes, views, origin_sd };
    Ok(Learned { priors, clocks, states: learner.states, unadjusted, shared_noise_calls })
}
