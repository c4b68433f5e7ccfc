//! One Markov chain: the genes' moves, then each experiment's.

use rand::{RngExt, SeedableRng};
use rand_distr::Gamma;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::clock_evidence::ClockSums;
use super::clock_move::{Bowl, Curvature, Step};
use super::group_move::{log_shift_prior, move_group};
use super::population::{NoiseSums, Population};
use super::posterior::Chain;
use super::prior_lanes::AmplitudeLaw;
use super::sweep::{Moves, Rhythm, Scene, basis};
use crate::kernel::{Basis, Isa, stream_key};
use crate::model::{Angle, Beat, Priors};

/// The share of proposals that leap, where the data fix the shift well and where they do not.
const LEAPS: (f64, f64) = (0.02, 0.4);

/// With less information about the shift than this, its posterior may have several modes.
const VAGUE: f64 = 30.0;

/// Keeps `ζ` within what `f32` can weigh against the data, should the curves fit exactly.
const LEAST_NOISE_SCALE: f64 = 1e-7;

/// How a sweep treats the beats.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gait {
    /// Leave them alone, and fit M0.
    WithoutRhythm,
    /// Leave them alone.
    Hold,
    /// Take only steps that raise the likelihood.
    Climb,
    /// Sample, and adapt the proposals.
    Adapt,
    /// Sample: the only gait that leaves the posterior unchanged.
    Sample,
}

/// What a chain has learned about proposing one experiment's beat.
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
pub struct Walker<I: Isa> {
    pub population: Population<I>,
    pub beats: Vec<Beat>,
    /// `ζ`
    pub noise_scales: Vec<f32>,
    /// What the group move has added to every shift.
    pub turn: Angle,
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

impl<I: Isa> Walker<I> {
    pub fn new(
        population: Population<I>,
        priors: &Priors,
        beats: Vec<Beat>,
        noise_scales: Vec<f32>,
        moves: Moves,
        seed: u64,
    ) -> Self {
        let mut walker = Self {
            population,
            beats: Vec::new(),
            noise_scales,
            turn: Angle::default(),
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
        let tuning = |(design, &beat)| Tuning {
            curvature: Curvature::new(design, beat),
            information: 0.0,
            trust: 1.0,
        };
        walker.tunings = priors.designs.iter().zip(&beats).map(tuning).collect();
        walker.jump_to(priors, beats);
        walker
    }

    /// Puts the chain at other beats.
    pub fn jump_to(&mut self, priors: &Priors, beats: Vec<Beat>) {
        self.bases = priors.designs.iter().zip(&beats).map(|(design, &beat)| basis(design, beat)).collect();
        self.accepted = vec![false; beats.len()];
        self.beats = beats;
        self.population.refresh(&Scene {
            priors,
            laws: &AmplitudeLaw::of_each(priors),
            bases: &self.bases,
            noise_scales: &self.noise_scales,
            rhythm: Rhythm::Shared,
            moves: self.moves,
            turn: self.sweeps,
        });
    }

    /// A copy with random streams of its own, whose beats lie `distance` proposals away.
    pub fn branch(&self, priors: &Priors, key: u64, distance: f64) -> Self {
        let mut walker = self.clone();
        walker.population.reseed(key);
        walker.random = Xoshiro256PlusPlus::seed_from_u64(key);
        let displaced = priors.designs.iter().enumerate().map(|(experiment, design)| {
            let level = ClockSums { gradient: [0.0; 3], ..self.clock_sums[experiment] };
            let step = self.bowl(priors, experiment, self.beats[experiment], &level).draw(&mut walker.random);
            self.beats[experiment].after(step.map(|part| part * distance), design)
        });
        let beats = displaced.collect();
        walker.jump_to(priors, beats);
        walker
    }

    /// Leaps as rarely as a chain does that has found its beats to be well determined.
    #[cfg(test)]
    pub fn expect_sharp_beats(&mut self) {
        self.tunings.iter_mut().for_each(|tuning| tuning.information = 2.0 * VAGUE);
    }

    pub fn sweep(&mut self, priors: &Priors, gait: Gait) {
        let (laws, noise_scales) = (AmplitudeLaw::of_each(priors), self.noise_scales.clone());
        let rhythm = if gait == Gait::WithoutRhythm { Rhythm::Absent } else { Rhythm::Shared };
        let outline = Scene {
            priors,
            laws: &laws,
            bases: &[],
            noise_scales: &noise_scales,
            rhythm,
            moves: self.moves,
            turn: self.sweeps,
        };
        let sums = self.population.advance(&Scene { bases: &self.bases, ..outline }, &self.accepted);
        (self.clock_sums, self.noise_sums) = sums.into_iter().unzip();
        self.accepted.fill(false);
        self.draw_noise_scales(priors);
        if !matches!(gait, Gait::WithoutRhythm | Gait::Hold) {
            self.move_beats(&outline, gait);
        }
        if self.moves.group {
            move_group(&mut self.turn, &self.beats, priors, &mut self.random);
        }
        self.sweeps += 1;
    }

    /// Also finds the log posterior, as this is where the state is whole.
    fn draw_noise_scales(&mut self, priors: &Priors) {
        self.log_posterior = log_shift_prior(self.turn, &self.beats, priors);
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

    fn bowl(&self, priors: &Priors, experiment: usize, beat: Beat, sums: &ClockSums<f64>) -> Bowl {
        let shift_prior = (priors.shift_precision(experiment), beat.shift + self.turn);
        self.tunings[experiment].curvature.bowl(&priors.designs[experiment], beat, sums, shift_prior)
    }

    /// A step, and its log density if that is not the same both ways.
    fn propose(&mut self, priors: &Priors, experiment: usize, gait: Gait) -> (Step, Option<f64>) {
        let (beat, tuning) = (self.beats[experiment], &self.tunings[experiment]);
        let bowl = self.bowl(priors, experiment, beat, &self.clock_sums[experiment]);
        if gait == Gait::Climb {
            return (bowl.uphill(tuning.trust), None);
        }
        if self.random.random_bool(if tuning.information > VAGUE { LEAPS.0 } else { LEAPS.1 }) {
            return (beat.leap(&priors.designs[experiment], &mut self.random), None);
        }
        let step = bowl.draw(&mut self.random);
        (step, Some(bowl.log_density(step)))
    }

    /// Given the genes, experiments are independent: one pass weighs all of their proposals.
    fn move_beats(&mut self, outline: &Scene<'_>, gait: Gait) {
        let priors = outline.priors;
        let proposals: Vec<_> =
            (0..self.beats.len()).map(|experiment| self.propose(priors, experiment, gait)).collect();
        let rivals: Vec<_> = self
            .beats
            .iter()
            .zip(&proposals)
            .zip(&priors.designs)
            .map(|((beat, (step, _)), design)| beat.after(*step, design))
            .collect();
        let bases: Vec<_> =
            priors.designs.iter().zip(&rivals).map(|(design, &beat)| basis(design, beat)).collect();
        let weighed = self.population.weigh(&Scene { bases: &bases, ..*outline });

        for (experiment, basis) in bases.into_iter().enumerate() {
            let ((step, forward), rival) = (proposals[experiment], rivals[experiment]);
            let (here, there) = (&self.clock_sums[experiment], &weighed[experiment]);
            let log_prior = |beat: Beat| priors.log_shift_density(experiment, beat.shift + self.turn);
            let mut log_ratio = there.log_likelihood - here.log_likelihood + log_prior(rival)
                - log_prior(self.beats[experiment]);
            if let Some(forward) = forward {
                log_ratio +=
                    self.bowl(priors, experiment, rival, there).log_density(step.map(|part| -part)) - forward;
            }
            let accepted =
                log_ratio > if gait == Gait::Climb { 0.0 } else { self.random.random::<f64>().ln() };
            if gait != Gait::Sample {
                let tuning = &mut self.tunings[experiment];
                tuning.information += 0.1 * (here.information - tuning.information);
                tuning.trust = (tuning.trust * if accepted { 2.0 } else { 0.4 }).clamp(0.02, 1.0);
                if forward.is_some() || gait == Gait::Climb {
                    tuning.curvature.learn(&priors.designs[experiment], step, here, there);
                }
            }
            if accepted {
                (self.beats[experiment], self.bases[experiment], self.accepted[experiment]) =
                    (rival, basis, true);
            }
        }
    }

    /// Appends the current state, in the study's units.
    pub fn record(&self, priors: &Priors, chain: &mut Chain) {
        chain.log_posterior.push(self.log_posterior);
        chain.experiments.resize_with(self.beats.len(), Default::default);
        for (experiment, draws) in chain.experiments.iter_mut().enumerate() {
            let design = &priors.designs[experiment];
            let clock = design.clock(self.beats[experiment], self.beats[0].shift);
            draws.period.push(clock.period);
            draws.phase_shift.push(clock.phase_shift.radians());
            draws.damping.push(clock.damping);
            draws.noise.push(f64::from(self.noise_scales[experiment]) * design.scale * design.scale);
        }
    }
}
