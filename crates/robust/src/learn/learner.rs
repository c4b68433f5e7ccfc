//! The steps of learning, in order.

use cophase_core::data::{Dataset, Sampling, Trend};
use cophase_core::model::{Clock, count_calls, is_next_to_nothing};
use cophase_core::parallel::in_parallel;
use cophase_core::progress::checkpoint;
use cophase_core::{Observer, Result, Stage};
use cophase_kernel::Isa;
use cophase_priors::{ExperimentProfile, MEMORIES, Noise, RobustPriors, SizeGrid, StudyNoise, View};

use super::clocks::{ClockState, Search, WorkingGenes, clocks};
use super::sizes::{self, Block, Test};
use super::survey::Unadjusted;
use super::{adjusted, noise, survey};
use crate::gene::{Quadrature, TestStatistic};
use crate::series::StudyModel;

const STEPS: usize = 7;
/// An experiment shows a rhythm above this log likelihood ratio, plus so much for each gene.
const LEAST_EVIDENCE: f64 = 7.0;
const EVIDENCE_PER_GENE: f64 = 0.003;

/// The priors, with what the warnings need.
pub struct Learned {
    pub priors: RobustPriors,
    pub clocks: Vec<Clock>,
    pub states: Vec<ClockState>,
    /// For each experiment, the sheet's columns that explain much of its noise, with their shares.
    pub unadjusted: Vec<Unadjusted>,
    /// The share of genes that the plain view called, if it was set aside as no more than shared noise.
    pub shared_noise_calls: f64,
}

/// `known` clocks are held as they are.
pub fn learn<I: Isa>(
    isa: I,
    dataset: &Dataset,
    known: Option<&[Clock]>,
    statistic: TestStatistic,
    observer: &dyn Observer,
) -> Result<Learned> {
    let mut learner = Learner::new(isa, dataset, known, observer);
    let has_searched = learner.seek_periods()?;
    let (noise, unadjusted) = learner.survey_experiments()?;
    let mut plain = learner.refine_clocks(noise, has_searched)?;
    let factors = learner.find_factors(&plain.noise)?;
    let adjusted = learner.allow_for_factors(factors, &plain)?;
    if let Some(adjusted) = &adjusted {
        learner.doubt_harmonics(&adjusted.noise, &mut plain.noise);
    }
    let (sizes, adjusted, plain) = learner.learn_sizes(adjusted, plain, statistic)?;
    let (views, shared_noise_calls) = learner.choose_views(adjusted, plain)?;

    let (clocks, origin_sd) = (learner.clocks(), learner.states[0].posterior.phase.mean_and_sd().1);
    let priors = RobustPriors { experiments: learner.profiles, sizes, views, origin_sd };
    Ok(Learned { priors, clocks, states: learner.states, unadjusted, shared_noise_calls })
}

/// One account of the noise, and which experiments show a rhythm under it.
struct Account {
    noise: StudyNoise,
    rhythmic: Vec<bool>,
}

/// A view that may be kept, with the number of genes that it calls.
struct Candidate<I: Isa> {
    blocks: Vec<Block<I>>,
    view: View,
    rhythmic: Vec<bool>,
    calls: usize,
}

fn with_any_memory(experiments: Vec<Noise>) -> StudyNoise {
    StudyNoise { memory: [1.0 / MEMORIES.len() as f64; _], experiments }
}

struct Learner<'a, I: Isa> {
    isa: I,
    dataset: &'a Dataset,
    profiles: Vec<ExperimentProfile>,
    states: Vec<ClockState>,
    observer: &'a dyn Observer,
    step: usize,
}

/// The steps.
impl<'a, I: Isa> Learner<'a, I> {
    fn new(isa: I, dataset: &'a Dataset, known: Option<&[Clock]>, observer: &'a dyn Observer) -> Self {
        let experiments = &dataset.experiments;
        let state = |index: usize| {
            let known = known.map(|clocks| &clocks[index]);
            ClockState::new(&experiments[index], &dataset.priors, known, experiments.len() == 1)
        };
        let profiles =
            in_parallel(experiments.iter(), |experiment| survey::provisional(experiment, dataset.time_unit));
        Self {
            isa,
            dataset,
            profiles,
            states: (0..experiments.len()).map(state).collect(),
            observer,
            step: 0,
        }
    }

    /// A first period for each experiment that has a range, under broad priors. Returns whether any has.
    fn seek_periods(&mut self) -> Result<bool> {
        let is_needed = self.states.iter().any(|state| state.frequency.is_free());
        if is_needed {
            let broad =
                self.dataset.experiments.iter().map(|experiment| Noise::broad(experiment.times.len()));
            let noise = self.learn_noise(with_any_memory(broad.collect()), None)?;
            self.search(&noise, None, &|search| search.start())?;
        }
        self.next_step().map(|()| is_needed)
    }

    /// Settles each experiment's sampling, trend and noisy samples, and learns its noise with no factors.
    fn survey_experiments(&mut self) -> Result<(StudyNoise, Vec<Unadjusted>)> {
        let experiments = &self.dataset.experiments;
        let each = experiments.iter().zip(std::mem::take(&mut self.profiles)).zip(self.clocks());
        let surveyed =
            in_parallel(each, |((experiment, profile), clock)| survey::survey(experiment, profile, &clock));
        let (plain, unadjusted);
        (self.profiles, plain, unadjusted) =
            surveyed.into_iter().map(|one| (one.profile, one.plain, one.unadjusted)).collect();
        for ((state, profile), experiment) in self.states.iter_mut().zip(&self.profiles).zip(experiments) {
            if !profile.damping {
                state.forbid_damping(experiment);
            }
        }
        let noise = self.learn_noise(with_any_memory(plain), Some(&self.clocks()))?;
        self.next_step().map(|()| (noise, unadjusted))
    }

    /// Fits every free parameter of the clocks under that noise.
    fn refine_clocks(&mut self, noise: StudyNoise, has_searched: bool) -> Result<Account> {
        let rhythmic = self.search(&noise, Some(&self.clocks()), &|search| {
            if has_searched { search.resume() } else { search.start() }?;
            search.refine(2, true)
        })?;
        self.next_step().map(|()| Account { noise, rhythmic })
    }

    /// The noise with hidden factors, unless no experiment has any.
    fn find_factors(&mut self, plain: &StudyNoise) -> Result<Option<StudyNoise>> {
        let each =
            self.dataset.experiments.iter().zip(&self.profiles).zip(self.clocks()).zip(&plain.experiments);
        let found = in_parallel(each, |(((experiment, profile), clock), own)| {
            adjusted::with_factors((experiment, &self.dataset.priors), profile, &clock, (own, &plain.memory))
        });
        self.profiles
            .iter_mut()
            .zip(&found)
            .for_each(|(profile, found)| profile.has_shapes = found.has_shapes);
        let noise = found.iter().any(|found| found.noise.is_some()).then(|| {
            let each = found.into_iter().zip(&plain.experiments);
            let experiments =
                each.map(|(found, plain)| found.noise.unwrap_or_else(|| plain.clone())).collect();
            StudyNoise { experiments, memory: plain.memory }
        });
        self.next_step().map(|()| noise)
    }

    /// Learns the noise and the shifts again. Shared noise makes each experiment's arrows point anywhere, so the
    /// shifts are best seen without it.
    fn allow_for_factors(&mut self, factors: Option<StudyNoise>, plain: &Account) -> Result<Option<Account>> {
        let clocks = self.clocks();
        let allow = |factors| {
            let noise = self.learn_noise(factors, Some(&clocks))?;
            let rhythmic = match self.states.len() {
                1 => plain.rhythmic.clone(),
                _ => self.search(&noise, Some(&clocks), &|search| {
                    search.resume().and_then(|()| search.refine(2, false))
                })?,
            };
            Result::Ok(Account { noise, rhythmic })
        };
        let adjusted = factors.map(allow).transpose()?;
        self.next_step().map(|()| adjusted)
    }

    /// Shared noise that happens to lie along a harmonic looks like one. So the plain view of an experiment with factors
    /// borrows its harmonics from the other, unless its waves' shapes stood out.
    fn doubt_harmonics(&self, adjusted: &StudyNoise, plain: &mut StudyNoise) {
        let each = plain.experiments.iter_mut().zip(adjusted.experiments.iter().zip(&self.profiles));
        let each =
            each.filter(|(_, (adjusted, profile))| !adjusted.factors.is_empty() && !profile.has_shapes);
        if each.filter_map(|(noise, _)| noise.harmonics.take()).count() > 0 {
            *plain = noise::update(
                self.isa,
                &StudyModel::new(self.dataset, &self.profiles, plain, Some(&self.clocks())),
            );
        }
    }

    /// Both views share one grid of sizes and one prior of the kinds of wave, which the first sets.
    fn learn_sizes(
        &mut self,
        adjusted: Option<Account>,
        plain: Account,
        statistic: TestStatistic,
    ) -> Result<(SizeGrid, Option<Candidate<I>>, Candidate<I>)> {
        for (profile, state) in self.profiles.iter_mut().zip(&self.states) {
            profile.gain = state.log_gain.value.exp();
        }
        let mut grid = None;
        let adjusted = adjusted.map(|account| self.view(account, &mut grid, None, statistic));
        self.next_step()?;
        let plain = self.view(plain, &mut grid, adjusted.as_ref(), statistic);
        Ok((grid.expect("the first view sets the grid"), adjusted, plain))
    }

    /// Also returns the share of genes that the plain view called, if it is set aside.
    fn choose_views(
        &mut self,
        adjusted: Option<Candidate<I>>,
        plain: Candidate<I>,
    ) -> Result<(Vec<View>, f64)> {
        let (genes, mut shared_noise_calls) = (self.dataset.genes.len(), 0.0);
        let kept = match adjusted {
            None => vec![plain],
            Some(adjusted) if is_next_to_nothing(adjusted.calls, genes) => {
                shared_noise_calls = plain.calls.saturating_sub(adjusted.calls) as f64 / genes as f64;
                vec![adjusted]
            }
            Some(adjusted) => vec![adjusted, plain],
        };
        for (index, profile) in self.profiles.iter_mut().enumerate() {
            profile.rhythmic = kept[0].calls > 0 && kept.iter().any(|candidate| candidate.rhythmic[index]);
        }
        self.next_step()?;
        Ok((kept.into_iter().map(|candidate| candidate.view).collect(), shared_noise_calls))
    }
}

/// What several steps do.
impl<I: Isa> Learner<'_, I> {
    fn next_step(&mut self) -> Result<()> {
        self.step += 1;
        checkpoint(self.observer, Stage::Start, self.step, STEPS)
    }

    fn clocks(&self) -> Vec<Clock> {
        clocks(&self.states, &self.dataset.experiments)
    }

    fn learn_noise(&self, mut noise: StudyNoise, clocks: Option<&[Clock]>) -> Result<StudyNoise> {
        let has_shapes = |profile: &ExperimentProfile| {
            profile.sampling == Sampling::Serial || profile.trend != Trend::None
        };
        let has_subjects = noise.experiments.iter().any(|noise| noise.subjects.is_some());
        for _ in
            0..if clocks.is_some() && (has_subjects || self.profiles.iter().any(has_shapes)) { 4 } else { 2 }
        {
            checkpoint(self.observer, Stage::Start, self.step, STEPS)?;
            noise = noise::update(self.isa, &StudyModel::new(self.dataset, &self.profiles, &noise, clocks));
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
            (StudyModel::new(self.dataset, &self.profiles, noise, clocks), &self.dataset.experiments);
        let pulse = || checkpoint(self.observer, Stage::Start, self.step, STEPS);
        let genes = &mut WorkingGenes::new(self.isa, &study);
        run(&mut Search { genes, experiments, states: &mut self.states, pulse: &pulse })?;
        let limits = experiments
            .iter()
            .map(|experiment| LEAST_EVIDENCE + EVIDENCE_PER_GENE * experiment.genes.len() as f64);
        Ok(self.states.iter().zip(limits).map(|(state, limit)| state.evidence > limit).collect())
    }

    /// Gives an account of the noise its sizes and its background.
    fn view(
        &self,
        account: Account,
        grid: &mut Option<SizeGrid>,
        adjusted: Option<&Candidate<I>>,
        statistic: TestStatistic,
    ) -> Candidate<I> {
        let Account { noise, rhythmic } = account;
        let clocks = self.clocks();
        let study = StudyModel::new(self.dataset, &self.profiles, &noise, Some(&clocks));
        let mut blocks: Vec<Block<I>> = study
            .map_blocks(self.isa, usize::MAX, |_, summaries| summaries.iter().map(|one| one.wave).collect());
        for (block, theirs) in blocks.iter_mut().zip(adjusted.iter().flat_map(|it| &it.blocks)) {
            block.iter_mut().zip(theirs).for_each(|(wave, theirs)| wave.borrow(theirs));
        }
        let gains: Vec<f64> = self.profiles.iter().map(|profile| profile.gain).collect();
        let quadrature = Quadrature::new(grid.get_or_insert_with(|| sizes::grid(&blocks, &gains)), &gains);
        let (sizes, factors) = sizes::prior(&blocks, &quadrature, adjusted.map(|it| it.view.sizes.waves));
        let units = &study.amplitude_units();
        let mut order: Vec<usize> = (0..gains.len()).collect();
        order.sort_by_key(|&index| {
            let experiment = &self.dataset.experiments[index];
            (experiment.times.len(), experiment.genes.len(), &experiment.name)
        });
        let test = |statistic| Test {
            statistic,
            quadrature: &quadrature,
            sizes: &sizes,

            gains: &gains,
            units,
            order: &order,
        };
        let mut background = test(TestStatistic::LogBayesFactor).background(&blocks);
        let p_values: Vec<f64> = factors.into_iter().map(|factor| background.p_value(factor)).collect();
        if statistic != TestStatistic::LogBayesFactor {
            background = test(statistic).background(&blocks);
        }
        let calls = count_calls(&p_values);
        Candidate { blocks, view: View { noise, sizes, background }, rhythmic, calls }
    }
}
