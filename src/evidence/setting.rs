//! A fit, laid out for scoring genes. Nothing here depends on which genes are scored.

use super::BAND_KNOTS;
use crate::kernel::Basis;
use crate::model::{Angle, Clock, Design, Priors};
use crate::prepare::Dataset;
use crate::sampler::prior_lanes::AmplitudeLaw;
use crate::sampler::sweep::{Rhythm, Scene, basis};
use crate::sampler::{ExperimentFit, Fit, Moves};

/// The sweeps that describe a real gene in a large study, and the factor by which a small one may raise that.
const SHOWN_SWEEPS: (f64, f64) = (300.0, 12.0);

/// A study with this many values is large.
const LARGE_STUDY: f64 = 300_000.0;

/// The experiment parameters at one point of their posterior.
pub struct Moment {
    pub bases: Vec<Vec<Basis>>,
    /// The columns at the knots of the curves' bands.
    pub knots: Vec<Vec<Basis>>,
    /// `ζ`
    pub noise_scales: Vec<f32>,
    pub amplitude_units: Vec<f32>,
    pub first_clock: Clock,
}

/// What scoring takes from a fit.
pub struct Setting {
    /// Those of M1.
    pub priors: Priors,
    pub laws: Vec<AmplitudeLaw>,
    /// The posterior means.
    pub centre: Moment,
    /// The same with amplitudes taken at the first sample, as the paper's priors need.
    pub paper_bases: Vec<Vec<Basis>>,
    /// Draws of the fit, one for each sweep that describes a real gene.
    pub moments: Vec<Moment>,
    pub test_sweeps: usize,
    pub min_amplitude: f64,
    /// The log prior odds of no rhythm.
    pub log_odds_against: f32,
}

impl Moment {
    fn new(designs: &[Design], parameters: impl Iterator<Item = (Clock, f64)>) -> Self {
        let (clocks, noises): (Vec<Clock>, Vec<f64>) = parameters.unzip();
        let beats = || designs.iter().zip(&clocks).map(|(design, &clock)| (design, design.beat(clock)));
        let knots: Vec<f64> = (0..BAND_KNOTS).map(|knot| knot as f64 / (BAND_KNOTS - 1) as f64).collect();
        Self {
            bases: beats().map(|(design, beat)| basis(design, beat)).collect(),
            knots: beats()
                .map(|(design, beat)| {
                    knots.iter().map(|&time| Basis::at(time, design.pivot, beat, 0)).collect()
                })
                .collect(),
            noise_scales: designs
                .iter()
                .zip(noises)
                .map(|(design, noise)| (noise / design.scale.powi(2)) as f32)
                .collect(),
            amplitude_units: beats().map(|(design, beat)| design.amplitude_unit(beat) as f32).collect(),
            first_clock: clocks[0],
        }
    }
}

impl Setting {
    /// `dataset` holds the fit's `experiments`, in that order.
    pub fn new(dataset: &Dataset, fit: &Fit, experiments: &[usize]) -> Self {
        let priors = Priors::new(dataset, None);
        let fitted = || experiments.iter().map(|&index| &fit.experiments[index]);
        let values = fitted().map(|experiment| experiment.genes * experiment.samples).sum::<usize>() as f64;
        let sweeps = |(least, most): (f64, f64), values: f64| {
            (least * (LARGE_STUDY / values).clamp(1.0, most)) as usize
        };

        let shown = sweeps(SHOWN_SWEEPS, values);
        let moment = |sweep: usize| {
            let place = sweep * fit.chains.len() * fit.draws() / shown;
            let (chain, draw) = (&fit.chains[place / fit.draws()], place % fit.draws());
            let parameters = experiments.iter().map(|&index| &chain.experiments[index]).map(|draws| {
                let phase_shift = Angle::new(draws.phase_shift[draw]);
                (
                    Clock { period: draws.period[draw], phase_shift, damping: draws.damping[draw] },
                    draws.noise[draw],
                )
            });
            Moment::new(&priors.designs, parameters)
        };
        let at_first_sample = |(design, fit): (&Design, &ExperimentFit)| {
            basis(&Design { pivot: 0.0, ..design.clone() }, design.beat(fit.clock()))
        };
        Self {
            laws: AmplitudeLaw::of_each(&priors),
            centre: Moment::new(
                &priors.designs,
                fitted().map(|experiment| (experiment.clock(), experiment.noise.mean)),
            ),
            paper_bases: priors.designs.iter().zip(fitted()).map(at_first_sample).collect(),
            moments: (0..shown).map(moment).collect(),
            test_sweeps: SHOWN_SWEEPS.0 as usize,
            min_amplitude: fit.settings.min_amplitude,
            log_odds_against: 0.0,
            priors,
        }
    }

    pub fn scene<'a>(&'a self, moment: &'a Moment, rhythm: Rhythm, turn: usize) -> Scene<'a> {
        Scene {
            priors: &self.priors,
            laws: &self.laws,
            bases: &moment.bases,
            noise_scales: &moment.noise_scales,
            rhythm,
            moves: Moves::ALL,
            turn,
        }
    }
}
