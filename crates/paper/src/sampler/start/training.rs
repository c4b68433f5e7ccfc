//! From nothing to a chain that stands in the best mode, with its proposals tuned.

use cophase_core::data::Dataset;
use cophase_core::model::ScaledClock;
use cophase_core::progress::checkpoint;
use cophase_core::{Observer, Result, Stage};
use cophase_kernel::Isa;

use super::search::{find_clocks, first_guess, show_rhythm};
use crate::priors::Priors;
use crate::sampler::chain::{ChainState, SweepMode};
use crate::sampler::context::Moves;
use crate::sampler::population::Population;

/// Sweeps of M0 that give the periodogram each series' noise and trend.
const SETTLING: usize = 16;

/// Sweeps in which the genes find their phases at a new start, and then those in which the clocks climb.
const HOLDING: usize = 3;
const CLIMBING: usize = 20;

/// Sweeps that a start gets before it is compared with another.
const TRIAL: usize = 10;

/// Sweeps that tune the proposals.
const TUNING: usize = 24;

const MOST_SWEEPS: usize = SETTLING + 2 * (TRIAL + HOLDING) + CLIMBING + TUNING;

/// The `ζ` to start from: the mean of the paper's prior.
const FIRST_NOISE_SCALE: f32 = 0.02;

struct Trainer<'a> {
    priors: &'a Priors,
    observer: &'a dyn Observer,
    done: usize,
}

impl Trainer<'_> {
    fn report_progress(&self) -> Result<()> {
        checkpoint(self.observer, Stage::Start, self.done.min(MOST_SWEEPS), MOST_SWEEPS)
    }

    fn run<I: Isa>(&mut self, state: &mut ChainState<I>, mode: SweepMode, sweeps: usize) -> Result<()> {
        for _ in 0..sweeps {
            state.sweep(self.priors, mode);
            self.done += 1;
            self.report_progress()?;
        }
        Ok(())
    }

    /// Climbs from a start, and returns each experiment's mean log likelihood ratio over the last sweeps.
    fn try_start<I: Isa>(&mut self, state: &mut ChainState<I>, clocks: Vec<ScaledClock>) -> Result<Vec<f64>> {
        let mut heights = vec![0.0; clocks.len()];
        state.jump_to(self.priors, clocks);
        self.run(state, SweepMode::Hold, HOLDING)?;
        self.run(state, SweepMode::Climb, TRIAL - HOLDING)?;
        for _ in 0..HOLDING {
            self.run(state, SweepMode::Climb, 1)?;
            heights
                .iter_mut()
                .zip(&state.clock_sums)
                .for_each(|(height, sums)| *height += sums.log_likelihood);
        }
        Ok(heights)
    }
}

/// Returns the chain, and which experiments show a rhythm.
pub fn train<I: Isa>(
    isa: I,
    dataset: &Dataset,
    priors: &Priors,
    (moves, seed): (Moves, u64),
    observer: &dyn Observer,
) -> Result<(ChainState<I>, Vec<bool>)> {
    let noise_scales = vec![FIRST_NOISE_SCALE; priors.designs.len()];
    let population = Population::new(isa, dataset, priors, &noise_scales, seed);
    let mut state = ChainState::new(
        population,
        priors,
        priors.designs.iter().map(first_guess).collect(),
        noise_scales,
        moves,
        seed,
    );
    let mut trainer = Trainer { priors, observer, done: 0 };

    trainer.run(&mut state, SweepMode::WithoutRhythm, SETTLING)?;
    let found = find_clocks(&mut state.population, priors, &|| trainer.report_progress())?;
    let mut candidate = found.iter().any(|clocks| clocks.len() > 1).then(|| state.clone());
    let heights = trainer.try_start(&mut state, found.iter().map(|clocks| clocks[0]).collect())?;
    if let Some(mut candidate) = candidate.take() {
        // Each experiment's second peak competes with its first.
        let candidate_heights = trainer
            .try_start(&mut candidate, found.iter().map(|clocks| clocks[clocks.len() - 1]).collect())?;
        let choose = |e: usize| {
            if found[e].len() > 1 && candidate_heights[e] > heights[e] {
                candidate.clocks[e]
            } else {
                state.clocks[e]
            }
        };
        let clocks = (0..found.len()).map(choose).collect();
        state.jump_to(priors, clocks);
    }
    trainer.run(&mut state, SweepMode::Climb, CLIMBING)?;

    trainer.run(&mut state, SweepMode::Adapt, TUNING)?;
    let rhythmic = show_rhythm(&mut state.population, priors, &state.clocks, dataset.genes.len());
    checkpoint(observer, Stage::Start, MOST_SWEEPS, MOST_SWEEPS)?;
    Ok((state, rhythmic))
}
