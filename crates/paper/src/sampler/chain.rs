//! One Markov chain: the genes' moves, then each experiment's.

use cophase_core::fit::Chain;
use cophase_core::model::{Angle, ScaledClock};
use cophase_core::stream_key;
use cophase_kernel::{Basis, Isa};
use rand::{RngExt, SeedableRng};
use rand_distr::Gamma;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::context::{Moves, Rhythm, SweepContext};
use super::moves::{ClockSums, Curvature, NormalApproximation, Step, log_shift_prior, move_group};
use super::moves::{leap, stepped};
use super::population::{NoiseSums, Population};
use super::prior::AmplitudeLaw;
use crate::priors::Priors;

/// The share of proposals that leap, where the data fix the shift well and where they do not.
const LEAPS: (f64, f64) = (0.02, 0.4);

/// With less information about the shift than this, its posterior may have several modes.
const VAGUE: f64 = 30.0;

/// Keeps `ζ` within what `f32` can weigh against the data, should the curves fit exactly.
const LEAST_NOISE_SCALE: f64 = 1e-7;

/// How a sweep treats the clocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SweepMode {
    /// Leave them alone, and fit M0.
    WithoutRhythm,
    /// Leave them alone.
    Hold,
    /// Take only steps that raise the likelihood.
    Climb,
    /// Sample, and adapt the proposals.
    Adapt,
    /// Sample: the only mode that leaves the posterior unchanged.
    Sample,
}

/// What a chain has learned about proposing one experiment's clock.
#[derive(Clone)]
struct Tuning {
    curvature: Curvature,
    /// A running mean of [`ClockSums::information`].
    information: f64,
    /// The share of a Newton step that climbing takes.
    trust: f64,
}

/// The state of one chain.
#[derive(Clone)]
pub struct ChainState<I: Isa> {
    pub population: Population<I>,
    pub clocks: Vec<ScaledClock>,
    /// `ζ`
    pub noise_scales: Vec<f32>,
    /// What the group move has added to every shift.
    pub group_shift: Angle,
    /// What the genes last said about each experiment.
    pub clock_sums: Vec<ClockSums<f64>>,
    pub noise_sums: Vec<NoiseSums<f64>>,
    pub log_posterior: f64,
    pub random: Xoshiro256PlusPlus,
    bases: Vec<Vec<Basis>>,
    tunings: Vec<Tuning>,
    accepted: Vec<bool>,
    moves: Moves,
    sweeps: usize,
}

impl<I: Isa> ChainState<I> {
    pub fn new(
        population: Population<I>,
        priors: &Priors,
        clocks: Vec<ScaledClock>,
        noise_scales: Vec<f32>,
        moves: Moves,
        seed: u64,
    ) -> Self {
        let mut state = Self {
            population,
            clocks: Vec::new(),
            noise_scales,
            group_shift: Angle::default(),
            clock_sums: Vec::new(),
            noise_sums: Vec::new(),
            log_posterior: 0.0,
            random: Xoshiro256PlusPlus::seed_from_u64(stream_key(seed, &["walker"])),
            bases: Vec::new(),
            tunings: Vec::new(),
            accepted: Vec::new(),
            moves,
            sweeps: 0,
        };
        let tuning = |(design, &clock)| Tuning {
            curvature: Curvature::new(design, clock),
            information: 0.0,
            trust: 1.0,
        };
        state.tunings = priors.designs.iter().zip(&clocks).map(tuning).collect();
        state.jump_to(priors, clocks);
        state
    }

    /// Puts the chain at other clocks.
    pub fn jump_to(&mut self, priors: &Priors, clocks: Vec<ScaledClock>) {
        self.bases = priors
            .designs
            .iter()
            .zip(&clocks)
            .map(|(design, &clock)| Basis::of_samples(design, clock))
            .collect();
        self.accepted = vec![false; clocks.len()];
        self.clocks = clocks;
        self.population.refresh(&SweepContext {
            priors,
            laws: &AmplitudeLaw::of_each(priors),
            bases: &self.bases,
            noise_scales: &self.noise_scales,
            rhythm: Rhythm::Shared,
            moves: self.moves,
            sweep: self.sweeps,
        });
    }

    /// A copy with random streams of its own, whose clocks lie `distance` proposals away.
    pub fn branch(&self, priors: &Priors, key: u64, distance: f64) -> Self {
        let mut state = self.clone();
        state.population.reseed(key);
        state.random = Xoshiro256PlusPlus::seed_from_u64(key);
        let displaced = priors.designs.iter().enumerate().map(|(experiment, design)| {
            let level = ClockSums { gradient: [0.0; 3], ..self.clock_sums[experiment] };
            let step = self
                .approximation(priors, experiment, self.clocks[experiment], &level)
                .draw(&mut state.random);
            stepped(self.clocks[experiment], step.map(|part| part * distance), design)
        });
        let clocks = displaced.collect();
        state.jump_to(priors, clocks);
        state
    }

    /// Leaps as rarely as a chain does that has found its clocks to be well determined.
    #[cfg(test)]
    pub fn expect_sharp_clocks(&mut self) {
        self.tunings.iter_mut().for_each(|tuning| tuning.information = 2.0 * VAGUE);
    }

    pub fn sweep(&mut self, priors: &Priors, mode: SweepMode) {
        let (laws, noise_scales) = (AmplitudeLaw::of_each(priors), self.noise_scales.clone());
        let rhythm = if mode == SweepMode::WithoutRhythm { Rhythm::Absent } else { Rhythm::Shared };
        let outline = SweepContext {
            priors,
            laws: &laws,
            bases: &[],
            noise_scales: &noise_scales,
            rhythm,
            moves: self.moves,
            sweep: self.sweeps,
        };
        let sums = self.population.advance(&SweepContext { bases: &self.bases, ..outline }, &self.accepted);
        (self.clock_sums, self.noise_sums) = sums.into_iter().unzip();
        self.accepted.fill(false);
        self.draw_noise_scales(priors);
        if !matches!(mode, SweepMode::WithoutRhythm | SweepMode::Hold) {
            self.move_clocks(&outline, mode);
        }
        if self.moves.group {
            move_group(&mut self.group_shift, &self.clocks, priors, &mut self.random);
        }
        self.sweeps += 1;
    }

    /// `ζ ~ Gamma(G·ν/2 + 1, rate ν/2·Σ 1/σ² + C₁₃)`, over an experiment's `G` series (appendix A.2).
    ///
    /// Also finds the log posterior, as this is where the state is whole.
    fn draw_noise_scales(&mut self, priors: &Priors) {
        self.log_posterior = log_shift_prior(self.group_shift, &self.clocks, priors);
        for (experiment, sums) in self.noise_sums.iter().enumerate() {
            let half_df = 0.5 * priors.noise_df(experiment);
            let (power, rate) =
                (half_df * sums.series, half_df * sums.precision + priors.noise_rate(experiment));
            let Ok(conditional) = Gamma::new(power + 1.0, 1.0 / rate) else { continue };
            let scale = self.random.sample(conditional).max(LEAST_NOISE_SCALE);
            self.noise_scales[experiment] = scale as f32;
            self.log_posterior +=
                sums.log_fit - (half_df + 1.0) * sums.log_variance + power * scale.ln() - rate * scale;
        }
    }

    fn approximation(
        &self,
        priors: &Priors,
        experiment: usize,
        clock: ScaledClock,
        sums: &ClockSums<f64>,
    ) -> NormalApproximation {
        let shift_prior = (priors.shift_precision(experiment), clock.shift + self.group_shift);
        self.tunings[experiment].curvature.approximation(
            &priors.designs[experiment],
            clock,
            sums,
            shift_prior,
        )
    }

    /// A step, and its log density if that is not the same both ways.
    fn propose(&mut self, priors: &Priors, experiment: usize, mode: SweepMode) -> (Step, Option<f64>) {
        let (clock, tuning) = (self.clocks[experiment], &self.tunings[experiment]);
        let approximation = self.approximation(priors, experiment, clock, &self.clock_sums[experiment]);
        if mode == SweepMode::Climb {
            return (approximation.uphill(tuning.trust), None);
        }
        if self.random.random_bool(if tuning.information > VAGUE { LEAPS.0 } else { LEAPS.1 }) {
            return (leap(clock, &priors.designs[experiment], &mut self.random), None);
        }
        let step = approximation.draw(&mut self.random);
        (step, Some(approximation.log_density(step)))
    }

    /// Accepts each experiment's proposal `θ′ = (λ, μ, ψ)` with probability
    /// `min(1, L(θ′)·p(ψ′)·q(θ | θ′) / (L(θ)·p(ψ)·q(θ′ | θ)))`, where `L` is [`ClockSums::log_likelihood`]'s.
    ///
    /// Given the genes, experiments are independent: one pass weighs all of their proposals.
    fn move_clocks(&mut self, outline: &SweepContext<'_>, mode: SweepMode) {
        let priors = outline.priors;
        let proposals: Vec<_> =
            (0..self.clocks.len()).map(|experiment| self.propose(priors, experiment, mode)).collect();
        let candidates: Vec<_> = self
            .clocks
            .iter()
            .zip(&proposals)
            .zip(&priors.designs)
            .map(|((clock, (step, _)), design)| stepped(*clock, *step, design))
            .collect();
        let bases: Vec<_> = priors
            .designs
            .iter()
            .zip(&candidates)
            .map(|(design, &clock)| Basis::of_samples(design, clock))
            .collect();
        let weighed = self.population.weigh(&SweepContext { bases: &bases, ..*outline });

        for (experiment, basis) in bases.into_iter().enumerate() {
            let ((step, forward), candidate) = (proposals[experiment], candidates[experiment]);
            let (here, there) = (&self.clock_sums[experiment], &weighed[experiment]);
            let log_prior =
                |clock: ScaledClock| priors.log_shift_density(experiment, clock.shift + self.group_shift);
            let mut log_ratio = there.log_likelihood - here.log_likelihood + log_prior(candidate)
                - log_prior(self.clocks[experiment]);
            if let Some(forward) = forward {
                log_ratio += self
                    .approximation(priors, experiment, candidate, there)
                    .log_density(step.map(|part| -part))
                    - forward;
            }
            let accepted =
                log_ratio > if mode == SweepMode::Climb { 0.0 } else { self.random.random::<f64>().ln() };
            if mode != SweepMode::Sample {
                let tuning = &mut self.tunings[experiment];
                tuning.information += 0.1 * (here.information - tuning.information);
                tuning.trust = (tuning.trust * if accepted { 2.0 } else { 0.4 }).clamp(0.02, 1.0);
                if forward.is_some() || mode == SweepMode::Climb {
                    tuning.curvature.learn(step, here, there);
                }
            }
            if accepted {
                (self.clocks[experiment], self.bases[experiment], self.accepted[experiment]) =
                    (candidate, basis, true);
            }
        }
    }

    /// Appends the current state, in the study's units.
    pub fn record(&self, priors: &Priors, chain: &mut Chain) {
        chain.log_posterior.push(self.log_posterior);
        chain.experiments.resize_with(self.clocks.len(), Default::default);
        for (experiment, draws) in chain.experiments.iter_mut().enumerate() {
            let design = &priors.designs[experiment];
            let clock = design.unscaled(self.clocks[experiment], self.clocks[0].shift);
            draws.period.push(clock.period);
            draws.phase_shift.push(clock.phase_shift.radians());
            draws.damping.push(clock.damping);
            draws.noise.push(f64::from(self.noise_scales[experiment]));
        }
    }
}
