//! The search for a start: periods from a pooled periodogram, and shifts that line the genes' phases up.

use cophase_core::model::{Angle, ScaledClock, ScaledDesign};
use cophase_kernel::{Isa, V, vectorised};

use super::periodogram::{Arrows, Peak};
use crate::priors::Priors;
use crate::sampler::population::Population;

/// The periodogram's step: the phase by which two neighbouring frequencies drift apart over the experiment.
const FREQUENCY_STEP: f64 = 0.4;
const MOST_FREQUENCIES: usize = 4000;

/// Rounds in which each experiment's period is chosen again, knowing the others' phases.
const ROUNDS: usize = 2;

/// Passes over the experiments that line their phases up.
const ALIGNMENTS: usize = 12;

/// The log Bayes factor above which an experiment shows a rhythm.
const CONVINCING: f64 = 7.0;

/// What each gene adds to that bar, as the smallest misfit of the noise adds up over thousands of genes.
const MISFIT: f64 = 0.003;

/// The clock from which nothing is yet known.
pub fn first_guess(design: &ScaledDesign) -> ScaledClock {
    ScaledClock {
        frequency: 0.5 * (design.frequency.start() + design.frequency.end()),
        shift: Angle::default(),
        damping: (0.3 * design.damping.end()).min(1.0),
    }
}

fn frequency_grid(design: &ScaledDesign) -> Vec<ScaledClock> {
    let (lowest, width) = (*design.frequency.start(), design.frequency.end() - design.frequency.start());
    let count = ((width / FREQUENCY_STEP).ceil() as usize).clamp(1, MOST_FREQUENCIES);
    let at = |index: usize| ScaledClock {
        frequency: lowest + width * (index as f64 + 0.5) / count as f64,
        ..first_guess(design)
    };
    (0..count).map(at).collect()
}

/// The local maxima of a periodogram, best first.
fn maxima(clocks: &[ScaledClock], peaks: &[Peak]) -> Vec<ScaledClock> {
    let height = |index: usize| {
        peaks
            .get(index)
            .map_or(f64::NEG_INFINITY, |peak| peak.free.max(0.0) + peak.matched + 1e-3 * peak.free)
    };
    let stands_out =
        |&index: &usize| height(index) > height(index.wrapping_sub(1)) && height(index) >= height(index + 1);
    let mut maxima: Vec<usize> = (0..peaks.len()).filter(stands_out).collect();
    maxima.sort_by(|&a, &b| height(b).total_cmp(&height(a)));
    maxima.into_iter().map(|index| clocks[index]).collect()
}

/// The phases of the genes in every experiment, and the angles that turn them to agree.
struct Alignment<I: Isa> {
    isa: I,
    arrows: Vec<Vec<Arrows<I>>>,
    shifts: Vec<Option<Angle>>,
    /// The sum of the turned arrows of the experiments that have a shift.
    consensus: Vec<Arrows<I>>,
}

impl<I: Isa> Alignment<I> {
    fn new(population: &Population<I>, experiments: usize) -> Self {
        let (isa, blocks) = (population.isa, population.blocks.len());
        Self {
            isa,
            arrows: vec![Vec::new(); experiments],
            shifts: vec![None; experiments],
            consensus: vec![[V::zero(isa); 2]; blocks],
        }
    }

    fn add(&mut self, experiment: usize, shift: Angle, sign: f64) {
        let (sin, cos) = shift.radians().sin_cos();
        let (sin, cos) = ((sign * sin) as f32, (sign * cos) as f32);
        vectorised!(self.isa, {
            for (sum, &[x, y]) in self.consensus.iter_mut().zip(&self.arrows[experiment]) {
                *sum = [sum[0] + x * cos + y * sin, sum[1] + y * cos - x * sin];
            }
        });
    }

    /// Takes an experiment out of the consensus.
    fn withdraw(&mut self, experiment: usize) {
        if let Some(shift) = self.shifts[experiment].take() {
            self.add(experiment, shift, -1.0);
        }
    }

    /// The shift that turns these arrows closest to the consensus.
    fn best_shift(&self, arrows: &[Arrows<I>]) -> Angle {
        vectorised!(self.isa, {
            let (mut along, mut across) = (V::zero(self.isa), V::zero(self.isa));
            for (&[a, b], &[x, y]) in self.consensus.iter().zip(arrows) {
                along += x * a + y * b;
                across += y * a - x * b;
            }
            Angle::of(along.total(), across.total())
        })
    }

    /// Puts an experiment into the consensus. Repeated over all of them, this is the power method for the leading
    /// eigenvector of their arrows' cross products, with each entry kept at length one.
    fn join(&mut self, experiment: usize) {
        self.withdraw(experiment);
        let shift = self.best_shift(&self.arrows[experiment]);
        self.shifts[experiment] = Some(shift);
        self.add(experiment, shift, 1.0);
    }
}

/// For each experiment, the clocks at the maxima of its periodogram, best first, with shifts that fit the others' best.
pub fn find_clocks<I: Isa>(
    population: &mut Population<I>,
    priors: &Priors,
    report_progress: &dyn Fn() -> cophase_core::Result<()>,
) -> cophase_core::Result<Vec<Vec<ScaledClock>>> {
    let count = priors.designs.len();
    let mut alignment = Alignment::new(population, count);
    let mut found = vec![Vec::new(); count];
    for round in 0..=if count > 1 { ROUNDS } else { 0 } {
        for (experiment, design) in priors.designs.iter().enumerate() {
            report_progress()?;
            alignment.withdraw(experiment);
            let (clocks, template) =
                (frequency_grid(design), if round == 0 { &[][..] } else { &alignment.consensus });
            found[experiment] = maxima(&clocks, &population.scan(priors, experiment, &clocks, template));
            found[experiment].truncate(2);
            if found[experiment].is_empty() {
                found[experiment].push(first_guess(design));
            }
            alignment.arrows[experiment] = population.arrows(priors, experiment, found[experiment][0]);
            alignment.join(experiment);
        }
        (0..ALIGNMENTS * count).for_each(|step| alignment.join(step % count));
    }
    for (experiment, clocks) in found.iter_mut().enumerate() {
        alignment.withdraw(experiment);
        for clock in clocks {
            clock.shift = alignment.best_shift(&population.arrows(priors, experiment, *clock));
        }
        alignment.join(experiment);
    }
    Ok(found)
}

/// Whether each experiment shows a rhythm at its clock: by itself, or in step with the others.
pub fn show_rhythm<I: Isa>(
    population: &mut Population<I>,
    priors: &Priors,
    clocks: &[ScaledClock],
    genes: usize,
) -> Vec<bool> {
    let mut alignment = Alignment::new(population, clocks.len());
    for (experiment, &clock) in clocks.iter().enumerate() {
        alignment.arrows[experiment] = population.arrows(priors, experiment, clock);
        alignment.shifts[experiment] = Some(Angle::default());
        alignment.add(experiment, Angle::default(), 1.0);
    }
    let shows = |(experiment, &clock): (usize, &ScaledClock)| {
        alignment.add(experiment, Angle::default(), -1.0);
        let peak = population.scan(priors, experiment, &[clock], &alignment.consensus)[0];
        alignment.add(experiment, Angle::default(), 1.0);
        peak.free.max(peak.matched) > CONVINCING + MISFIT * genes as f64
    };
    clocks.iter().enumerate().map(shows).collect()
}
