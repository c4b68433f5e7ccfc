//! From nothing to a chain that stands in the best mode, with its priors learned.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::chain::{Gait, Walker};
use super::learn::Learner;
use super::plan::Plan;
use super::population::Population;
use super::start::{find_beats, first_guess};
use super::sweep::Moves;
use crate::kernel::Isa;
use crate::model::{Beat, Priors};
use crate::prepare::Dataset;
use crate::progress::checkpoint;
use crate::{Observer, Result, Stage};

/// Sweeps of M0 that give the periodogram each series' noise and trend.
const SETTLING: usize = 16;

/// Sweeps in which the genes find their phases at a new start, and then those in which the beats climb.
const HOLDING: usize = 3;
const CLIMBING: usize = 20;

/// Sweeps that a start gets before it is compared with another.
const TRIAL: usize = 10;

struct Trainer<'a> {
    priors: &'a mut Priors,
    learner: Option<Learner>,
    observer: &'a dyn Observer,
    done: AtomicUsize,
    total: usize,
}

impl Trainer<'_> {
    fn pulse(&self) -> Result<()> {
        checkpoint(self.observer, Stage::Start, self.done.load(Ordering::Relaxed).min(self.total), self.total)
    }

    fn run<I: Isa>(
        &mut self,
        walker: &mut Walker<I>,
        gait: Gait,
        sweeps: usize,
        learning: bool,
    ) -> Result<()> {
        for _ in 0..sweeps {
            walker.sweep(self.priors, gait);
            if let (Some(learner), Some(learned), true) =
                (&mut self.learner, &mut self.priors.learned, learning)
            {
                learner.update(learned, walker, gait != Gait::WithoutRhythm);
            }
            self.done.fetch_add(1, Ordering::Relaxed);
            self.pulse()?;
        }
        Ok(())
    }

    /// Climbs from a start, and returns each experiment's mean log likelihood ratio over the last sweeps.
    fn try_start<I: Isa>(&mut self, walker: &mut Walker<I>, beats: Vec<Beat>) -> Result<Vec<f64>> {
        let mut heights = vec![0.0; beats.len()];
        walker.jump_to(self.priors, beats);
        self.run(walker, Gait::Hold, HOLDING, false)?;
        self.run(walker, Gait::Climb, TRIAL - HOLDING, false)?;
        for _ in 0..HOLDING {
            self.run(walker, Gait::Climb, 1, false)?;
            heights
                .iter_mut()
                .zip(&walker.clock_sums)
                .for_each(|(height, sums)| *height += sums.log_likelihood);
        }
        Ok(heights)
    }
}

/// Returns the chain, and which experiments show a rhythm. Under the robust model `priors` end up learned.
pub fn train<I: Isa>(
    isa: I,
    dataset: &Dataset,
    priors: &mut Priors,
    plan: &Plan,
    (moves, seed): (Moves, u64),
    observer: &dyn Observer,
) -> Result<(Walker<I>, Vec<bool>)> {
    let noise_scales = vec![if priors.learned.is_some() { 1.0 } else { 0.02 }; priors.designs.len()];
    let population = Population::new(isa, dataset, priors, &noise_scales, seed);
    let mut walker = Walker::new(
        population,
        priors,
        priors.designs.iter().map(first_guess).collect(),
        noise_scales,
        moves,
        seed,
    );
    let learner = priors.learned.clone().map(Learner::new);
    let total = SETTLING + 2 * (TRIAL + HOLDING) + CLIMBING + plan.learning;
    let mut trainer = Trainer { priors, learner, observer, done: AtomicUsize::new(0), total };

    trainer.run(&mut walker, Gait::WithoutRhythm, SETTLING, true)?;
    let found = find_beats(&mut walker.population, trainer.priors, &|| trainer.pulse())?;
    let mut rival = found.iter().any(|beats| beats.len() > 1).then(|| walker.clone());
    let heights = trainer.try_start(&mut walker, found.iter().map(|beats| beats[0]).collect())?;
    if let Some(mut rival) = rival.take() {
        // Each experiment's second summit competes with its first.
        let rival_heights =
            trainer.try_start(&mut rival, found.iter().map(|beats| beats[beats.len() - 1]).collect())?;
        let choose = |e: usize| {
            if found[e].len() > 1 && rival_heights[e] > heights[e] { rival.beats[e] } else { walker.beats[e] }
        };
        let beats = (0..found.len()).map(choose).collect();
        walker.jump_to(trainer.priors, beats);
    }
    trainer.run(&mut walker, Gait::Climb, CLIMBING, true)?;

    let averaged = plan.learning / 4;
    trainer.run(&mut walker, Gait::Adapt, plan.learning - averaged, true)?;
    for _ in 0..averaged {
        trainer.run(&mut walker, Gait::Adapt, 1, true)?;
        if let (Some(learner), Some(learned)) = (&mut trainer.learner, &mut trainer.priors.learned) {
            learner.remember(learned);
        }
    }
    if let (Some(learner), Some(learned)) = (trainer.learner, &mut priors.learned) {
        learner.settle(learned);
    }
    let rhythmic =
        super::start::show_rhythm(&mut walker.population, priors, &walker.beats, dataset.genes.len());
    checkpoint(observer, Stage::Start, total, total)?;
    Ok((walker, rhythmic))
}
