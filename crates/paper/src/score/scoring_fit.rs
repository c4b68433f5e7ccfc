//! A fit, laid out for scoring genes. Nothing here depends on which genes are scored.

use cophase_core::data::Dataset;
use cophase_core::fit::Fit;
use cophase_core::model::{Angle, Clock, ScaledDesign};
use cophase_core::score::BAND_KNOTS;
use cophase_kernel::Basis;

use super::statistic::PaperStatistic;
use crate::priors::Priors;
use crate::sampler::{AmplitudeLaw, Moves, Rhythm, SweepContext};

/// The sweeps that describe a real gene in a large study, and the factor by which a small one may raise that.
const REAL_SWEEPS: (f64, f64) = (300.0, 12.0);

/// A study with this many values is large.
const LARGE_STUDY: f64 = 300_000.0;

/// The experiment parameters at one point of their posterior.
pub struct FitDraw {
    pub bases: Vec<Vec<Basis>>,
    /// The columns at the knots of the curves' bands.
    pub knots: Vec<Vec<Basis>>,
    /// `ζ`
    pub noise_scales: Vec<f32>,

    pub first_clock: Clock,
}

/// What scoring takes from a fit.
pub struct ScoringFit {
    pub priors: Priors,
    pub laws: Vec<AmplitudeLaw>,
    /// The posterior means.
    pub centre: FitDraw,
    /// Draws of the fit, one for each sweep that describes a real gene.
    pub fit_draws: Vec<FitDraw>,
    pub statistic: PaperStatistic,
}

impl FitDraw {
    fn new(designs: &[ScaledDesign], parameters: impl Iterator<Item = (Clock, f64)>) -> Self {
        let (clocks, noises): (Vec<Clock>, Vec<f64>) = parameters.unzip();
        let scaled = || designs.iter().zip(&clocks).map(|(design, &clock)| (design, design.scaled(clock)));
        let knots: Vec<f64> = (0..BAND_KNOTS).map(|knot| knot as f64 / (BAND_KNOTS - 1) as f64).collect();
        Self {
            bases: scaled().map(|(design, clock)| Basis::of_samples(design, clock)).collect(),
            knots: scaled()
                .map(|(_, clock)| knots.iter().map(|&time| Basis::at(time, clock)).collect())
                .collect(),
            noise_scales: noises.iter().map(|&noise| noise as f32).collect(),
            first_clock: clocks[0],
        }
    }
}

impl ScoringFit {
    /// `dataset` holds the fit's `experiments`, in that order.
    pub fn new(dataset: &Dataset, fit: &Fit, experiments: &[usize]) -> Self {
        let priors = Priors::new(dataset);
        let fitted = || experiments.iter().map(|&index| &fit.experiments[index]);
        let values = fitted().map(|experiment| experiment.genes * experiment.samples).sum::<usize>() as f64;
        let sweeps = (REAL_SWEEPS.0 * (LARGE_STUDY / values).clamp(1.0, REAL_SWEEPS.1)) as usize;
        let fit_draw = |sweep: usize| {
            let place = sweep * fit.chains.len() * fit.draws() / sweeps;
            let (chain, draw) = (&fit.chains[place / fit.draws()], place % fit.draws());
            let parameters = experiments.iter().map(|&index| &chain.experiments[index]).map(|draws| {
                let phase_shift = Angle::new(draws.phase_shift[draw]);
                (
                    Clock { period: draws.period[draw], phase_shift, damping: draws.damping[draw] },
                    draws.noise[draw],
                )
            });
            FitDraw::new(&priors.designs, parameters)
        };
        Self {
            laws: AmplitudeLaw::of_each(&priors),
            centre: FitDraw::new(
                &priors.designs,
                fitted().map(|experiment| (experiment.clock(), experiment.noise.mean)),
            ),
            fit_draws: (0..sweeps).map(fit_draw).collect(),
            statistic: PaperStatistic::for_min_amplitude(fit.settings.min_amplitude),
            priors,
        }
    }

    pub fn context<'a>(&'a self, fit_draw: &'a FitDraw, rhythm: Rhythm, sweep: usize) -> SweepContext<'a> {
        SweepContext {
            priors: &self.priors,
            laws: &self.laws,
            bases: &fit_draw.bases,
            noise_scales: &fit_draw.noise_scales,
            rhythm,
            moves: Moves::ALL,
            sweep,
        }
    }
}
