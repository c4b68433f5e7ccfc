//! The steps of learning, in order.

use cophase_core::data::{Dataset, Sampling};
use cophase_core::model::{Clock, q_values};
use cophase_core::parallel::in_parallel;
use cophase_core::progress::checkpoint;
use cophase_core::{Observer, Result, Stage};
use cophase_kernel::{Isa, vectorised};
use cophase_priors::{
    ExperimentProfile, HARMONIC_RATIOS, MEMORIES, Noise, RobustPriors, SizeGrid, StudyNoise, View,
};

use super::clocks::{ClockState, Search, WorkingGenes, clocks};
use super::sizes::{self, Block, Test};

use super::{adjusted, noise, scatter, survey};
use crate::gene::{Quadrature, TestStatistic};
use crate::series::StudyModel;

const STEPS: usize = 6;
/// An experiment shows a rhythm above this log likelihood ratio, plus so much for each gene.
const LEAST_EVIDENCE: f64 = 7.0;
const EVIDENCE_PER_GENE: f64 = 0.003;

/// The priors, with what the warnings need.
pub struct Learned {
    pub priors: RobustPriors,
    pub clocks: Vec<Clock>,
    pub states: Vec<ClockState>,
    /// The share of genes that the plain view would call, if that is no more than shared noise.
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
    let noise = learner.survey_experiments()?;
    let mut plain = learner.refine_clocks(noise, has_searched)?;
    let mut adjusted = learner.allow_for_factors(&plain, has_searched)?;
    learner.states.iter_mut().zip(&dataset.experiments).for_each(|(state, it)| state.hedge_period(it));
    if learner.has_moved() {
        plain.noise = learner.survey_experiments()?;
        adjusted = learner.allow_for_factors(&plain, false)?;
    }
    learner.doubt_harmonics(&mut plain.noise);
    let (sizes, candidates) = learner.learn_sizes(adjusted.into_iter().chain([plain]), statistic)?;

    let (clocks, origin_sd) = (learner.clocks(), learner.states[0].errors()[2]);
    let views = candidates.iter().map(|candidate| candidate.view.clone()).collect();
    let mut priors = RobustPriors {
        revision: RobustPriors::REVISION,
        experiments: learner.profiles,
        sizes,
        views,
        origin_sd,
        calls: 0,
    };
    let shared_noise_calls = mark_rhythmic(&mut priors, &candidates, dataset);
    Ok(Learned { priors, clocks, states: learner.states, shared_noise_calls })
}

/// Settles which experiments show a rhythm. Returns the share of genes that cycle only as noise that they share would.
fn mark_rhythmic(priors: &mut RobustPriors, candidates: &[Candidate], dataset: &Dataset) -> f64 {
    let count = |q_values: Vec<f64>| q_values.into_iter().filter(|&q_value| q_value < 0.05).count();
    let plain = &candidates[candidates.len() - 1].p_values;
    let views: Vec<f64> =
        (0..plain.len()).flat_map(|gene| candidates.iter().map(move |it| it.p_values[gene])).collect();
    priors.calls =
        count(priors.p_and_q_values(&views.chunks(candidates.len()).collect::<Vec<_>>(), dataset).1);
    for (index, profile) in priors.experiments.iter_mut().enumerate() {
        profile.rhythmic = priors.calls > 0 && candidates.iter().any(|candidate| candidate.rhythmic[index]);
    }
    if priors.calls > 0 || candidates.len() == 1 {
        0.0
    } else {
        count(q_values(plain)) as f64 / plain.len() as f64
    }
}

/// One account of the noise, and which experiments show a rhythm under it.
struct Account {
    noise: StudyNoise,
    rhythmic: Vec<bool>,
}

/// A view, with each gene's P value in it.
struct Candidate {
    view: View,
    rhythmic: Vec<bool>,
    p_values: Vec<f64>,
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
            let broad = self
                .dataset
                .experiments
                .iter()
                .zip(&self.profiles)
                .map(|(it, profile)| Noise::broad(it.times.len(), profile.trend));
            let noise = self.learn_noise(with_any_memory(broad.collect()), None)?;
            self.search(&noise, None, &|search| search.start())?;
        }
        self.next_step().map(|()| is_needed)
    }

    /// Settles each experiment's sampling, trend and noisy samples, and learns its noise with no factors.
    fn survey_experiments(&mut self) -> Result<StudyNoise> {
        let experiments = &self.dataset.experiments;
        let each = experiments.iter().zip(std::mem::take(&mut self.profiles)).zip(self.clocks());
        let surveyed =
            in_parallel(each, |((experiment, profile), clock)| survey::survey(experiment, profile, &clock));
        let plain;
        (self.profiles, plain) = surveyed.into_iter().unzip();
        for ((state, profile), experiment) in self.states.iter_mut().zip(&self.profiles).zip(experiments) {
            if !profile.damping {
                state.forbid_damping(experiment);
            }
        }
        let mut noise = with_any_memory(plain);
        if experiments.iter().zip(&self.profiles).any(|(it, profile)| survey::may_drift(it, profile)) {
            noise = self.learn_noise(noise, Some(&self.clocks()))?;
            for ((experiment, profile), noise) in
                experiments.iter().zip(&mut self.profiles).zip(&mut noise.experiments)
            {
                survey::settle_drift(experiment, profile, noise);
            }
        }
        let noise = self.learn_noise(noise, Some(&self.clocks()))?;
        self.next_step().map(|()| noise)
    }

    /// Fits every free parameter of the clocks under that noise.
    fn refine_clocks(&mut self, noise: StudyNoise, has_searched: bool) -> Result<Account> {
        let rhythmic = self.search(&noise, Some(&self.clocks()), &|search| {
            if has_searched { search.resume() } else { search.start() }?;
            search.refine(2, true)?;
            search.jackknife()
        })?;
        self.next_step().map(|()| Account { noise, rhythmic })
    }

    /// The noise with hidden factors, unless no experiment has any.
    fn find_factors(&mut self, plain: &StudyNoise) -> Option<StudyNoise> {
        let each =
            self.dataset.experiments.iter().zip(&self.profiles).zip(self.clocks()).zip(&plain.experiments);
        let found = in_parallel(each, |(((experiment, profile), clock), own)| {
            adjusted::with_factors((experiment, &self.dataset.priors), profile, &clock, (own, &plain.memory))
        });
        for (profile, found) in self.profiles.iter_mut().zip(&found) {
            profile.alignment = found.as_ref().map_or([1.0; 2], |found| found.alignment);
        }
        found.iter().any(Option::is_some).then(|| {
            let each = found.into_iter().zip(&plain.experiments);
            let experiments =
                each.map(|(found, plain)| found.map_or_else(|| plain.clone(), |it| it.noise)).collect();
            StudyNoise { experiments, memory: plain.memory }
        })
    }

    /// Learns the noise and the shifts again with the hidden factors, and the periods too if they are sought. Shared noise
    /// makes each experiment's rhythms point anywhere, and thousands of genes that share it outvote a hundred that cycle.
    fn allow_for_factors(&mut self, plain: &Account, seeks_periods: bool) -> Result<Option<Account>> {
        let (factors, clocks) = (self.find_factors(&plain.noise), self.clocks());
        self.next_step()?;
        let allow = |factors| {
            let noise = self.learn_noise(factors, Some(&clocks))?;
            let rhythmic = match self.states.len() {
                1 if !seeks_periods => plain.rhythmic.clone(),
                _ => self.search(&noise, Some(&clocks), &|search| {
                    search.resume()?;
                    if seeks_periods {
                        search.rescan()?;
                    }
                    search.refine(2, false)
                })?,
            };
            Result::Ok(Account { noise, rhythmic })
        };
        let adjusted = factors.map(allow).transpose()?;
        self.next_step().map(|()| adjusted)
    }

    /// A slight harmonic in most genes is what shared noise leaves, unless a factor lies along it beyond chance.
    fn doubt_harmonics(&self, plain: &mut StudyNoise) {
        /// The P value at which the two are as likely.
        const EVEN: f64 = 0.01;
        for (profile, noise) in self.profiles.iter().zip(&mut plain.experiments) {
            let Some([none, slight, ..]) = noise.harmonics else { continue };
            let doubted = slight * profile.alignment[1] / (profile.alignment[1] + EVEN);
            noise.misfit.second_inflation = f64::from(HARMONIC_RATIOS[1]) * doubted / (none + slight);
        }
    }

    /// Whether a period has changed so much that the residuals are no longer those that were surveyed.
    fn has_moved(&self) -> bool {
        /// In radians over an experiment.
        const DRIFT: f64 = 0.3;
        let mut each = self.states.iter().zip(&self.dataset.experiments);
        each.any(|(state, it)| (state.frequency.value - state.plain_frequency).abs() * it.span() > DRIFT)
    }

    /// The views share one grid of sizes, which the first sets.
    fn learn_sizes(
        &mut self,
        accounts: impl Iterator<Item = Account>,
        statistic: TestStatistic,
    ) -> Result<(SizeGrid, Vec<Candidate>)> {
        for (profile, state) in self.profiles.iter_mut().zip(&self.states) {
            profile.gain = state.log_gain.value.exp();
        }
        let (mut grid, mut candidates) = (None, Vec::new());
        for account in accounts {
            checkpoint(self.observer, Stage::Start, self.step, STEPS)?;
            candidates.push(self.view(account, &mut grid, statistic));
        }
        self.next_step().map(|()| (grid.expect("the first view sets the grid"), candidates))
    }
}

/// What several steps do.
impl<I: Isa> Learner<'_, I> {
    fn next_step(&mut self) -> Result<()> {
        self.step = (self.step + 1).min(STEPS);
        checkpoint(self.observer, Stage::Start, self.step, STEPS)
    }

    fn clocks(&self) -> Vec<Clock> {
        clocks(&self.states, &self.dataset.experiments)
    }

    fn learn_noise(&self, mut noise: StudyNoise, clocks: Option<&[Clock]>) -> Result<StudyNoise> {
        let has_grids = |(profile, noise): (&ExperimentProfile, &Noise)| {
            profile.sampling == Sampling::Serial || noise.subjects.is_some()
        };
        for _ in 0..if clocks.is_some() && self.profiles.iter().zip(&noise.experiments).any(has_grids) {
            4
        } else {
            2
        } {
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
    fn view(&self, account: Account, grid: &mut Option<SizeGrid>, statistic: TestStatistic) -> Candidate {
        let Account { mut noise, rhythmic } = account;
        let clocks = self.clocks();
        let study = StudyModel::new(self.dataset, &self.profiles, &noise, Some(&clocks));
        let mut blocks: Vec<Block<I>> = study
            .map_blocks(self.isa, usize::MAX, |_, summaries| summaries.iter().map(|one| one.wave).collect());
        let units = &study.amplitude_units();
        for (index, noise) in
            noise.experiments.iter_mut().enumerate().filter(|(_, it)| !it.factors.is_empty())
        {
            let scatter =
                *noise.misfit.scatter.insert(scatter::of(blocks.iter().map(|block| &block[index].cosine)));
            vectorised!(self.isa, {
                for block in &mut blocks {
                    block[index].cosine = block[index].cosine.reshaped(scatter);
                }
            });
        }
        let gains: Vec<f64> = self.profiles.iter().map(|profile| profile.gain).collect();
        let quadrature = Quadrature::new(grid.get_or_insert_with(|| sizes::grid(&blocks, &gains)), &gains);
        let (sizes, factors) = sizes::prior(&blocks, &quadrature);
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
        Candidate { view: View { noise, sizes, background }, rhythmic, p_values }
    }
}
