//! The chains that score a block of genes, given a fit.

use std::f64::consts::TAU;

use cophase_core::model::Angle;
use cophase_core::score::{BackgroundScore, GeneScore, Interval, SeriesScore};
use cophase_kernel::bic::{Modes, Problem};
use cophase_kernel::own_phase::{self, Arrow};
use cophase_kernel::{Isa, RhythmBlock, Streams, V, vectorised};

use super::bayes_factor::log_bayes_factor;
use super::curves::CurveSums;
use super::draws::interval;
use super::draws::{Draws, lane_of, lpi, mean_amplitude};
use super::scoring_fit::{FitDraw, ScoringFit};
use crate::sampler::{Genes, Observed, Rhythm, Scratch};

/// Sweeps that a chain discards: from a cold start, and after it has been switched to another model.
const COLD_BURN: usize = 28;
const WARM_BURN: usize = 12;

/// Sweeps that describe the M0 curve and each series' own phase.
const SHORT_RUN: usize = 28;

/// The sweeps of M1 that describe a background gene.
pub const BACKGROUND_SWEEPS: usize = 300;

/// The length of a central 95% interval of a normal, in standard deviations.
const NORMAL_INTERVAL: f32 = 3.92;

/// A block of genes on its way through the chains.
pub struct Scorer<'a, I: Isa> {
    shared: &'a ScoringFit,
    data: &'a [Observed<I>],
    /// Always a state of M1.
    genes: Genes<I>,
    scratch: Scratch<I>,
}

/// What real and background genes both get, for each lane.
pub struct TestedScore {
    pub score: BackgroundScore,
    /// The value of the fit's [`PaperStatistic`](super::PaperStatistic).
    pub evidence: f32,
}

impl<'a, I: Isa> Scorer<'a, I> {
    pub fn new(shared: &'a ScoringFit, data: &'a [Observed<I>], random: Streams<I>) -> Self {
        let genes = Genes::start(&shared.priors, data, &shared.centre.noise_scales, random);
        let mut scorer = Self { shared, data, genes, scratch: Scratch::new(data[0].count.isa) };
        for sweep in 0..COLD_BURN {
            scorer.genes.sweep(
                &shared.context(&shared.centre, Rhythm::Shared, sweep),
                data,
                &mut scorer.scratch,
            );
        }
        scorer
    }

    /// Runs M0 at the fit's posterior means, and returns each series' curve.
    fn run_without_rhythm(&mut self) -> Vec<CurveSums<I>> {
        let (shared, mut genes) = (self.shared, self.genes.clone());
        let mut curves = self.empty_curves();
        for sweep in 0..WARM_BURN + SHORT_RUN {
            genes.sweep(&shared.context(&shared.centre, Rhythm::Absent, sweep), self.data, &mut self.scratch);
            if sweep >= WARM_BURN {
                for ((sums, series), basis) in curves.iter_mut().zip(&genes.series).zip(&shared.centre.bases)
                {
                    sums.record(series, basis, &[]);
                }
            }
        }
        self.genes.random = genes.random;
        curves
    }

    fn empty_curves(&self) -> Vec<CurveSums<I>> {
        self.shared.priors.designs.iter().map(|design| CurveSums::new(self.genes.isa(), design)).collect()
    }

    /// The statistics of each lane, from its draws under M1.
    fn statistics(&self, draws: &Draws<I>) -> Vec<TestedScore> {
        let (shared, (phase, offsets)) = (self.shared, draws.centred_phases());
        let lpis: Vec<f32> = (0..I::WIDTH).map(|lane| lpi(lane_of(&offsets, lane))).collect();
        let problem = |(experiment, observed): (usize, &'a Observed<I>)| {
            let (design, centre) = (&shared.priors.designs[experiment], &shared.centre);
            Problem::new(
                design,
                &centre.bases[experiment],
                centre.noise_scales[experiment],
                &observed.points,
                observed.count,
            )
        };
        let problems: Vec<_> = self.data.iter().enumerate().map(problem).collect();
        let variances: Vec<_> = self.genes.series.iter().map(|series| series.variance).collect();
        let modes = Modes::find(&problems, phase, &variances);
        let phase_sd = V::from_fn(phase.cos.isa, |lane| lpis[lane] / NORMAL_INTERVAL);
        let log_bayes_factors = log_bayes_factor(&problems, &shared.laws, &modes, phase, phase_sd);
        let of_lane = |lane: usize| {
            let snr = interval(lane_of(&draws.snr, lane));
            let score = BackgroundScore {
                snr: snr.mean,
                snr_high: snr.high,
                lpi: lpis[lane],
                bic: modes.bic.lane(lane),
                log_bayes_factor: log_bayes_factors.lane(lane),
                strength: snr.mean,
                variance_explained: modes.variance_explained.lane(lane),
                phase: Angle::of(f64::from(phase.cos.lane(lane)), f64::from(phase.sin.lane(lane))),
            };
            TestedScore { score, evidence: shared.statistic.of(&score, &lane_of(&draws.amplitude, lane)) }
        };
        (0..I::WIDTH).map(of_lane).collect()
    }

    /// Scores background genes, with the experiment parameters held at their posterior means.
    pub fn background(mut self) -> Vec<TestedScore> {
        let (shared, mut draws) = (self.shared, Draws::with_capacity(BACKGROUND_SWEEPS));
        for sweep in 0..BACKGROUND_SWEEPS {
            self.genes.sweep(
                &shared.context(&shared.centre, Rhythm::Shared, sweep),
                self.data,
                &mut self.scratch,
            );
            draws.record(&self.genes, self.data);
        }
        self.statistics(&draws)
    }

    /// Scores real genes, but for their backgrounds.
    pub fn real(mut self, lanes: usize) -> Vec<GeneScore> {
        let (shared, designs) = (self.shared, &self.shared.priors.designs);
        let null_curves = self.run_without_rhythm();
        let (draws, curves) = self.run_over_posterior();
        let tested = self.statistics(&draws);
        let offsets = draws.centred_phases().1;
        let own = self.run_free();
        let trends = |curves: &[CurveSums<I>]| -> Vec<_> {
            curves
                .iter()
                .zip(designs)
                .zip(&shared.centre.bases)
                .map(|((sums, design), basis)| sums.mean_trend(design, basis))
                .collect()
        };
        let (trends, null_trends) = (trends(&curves), trends(&null_curves));

        let describe = |(lane, TestedScore { score, evidence }): (usize, TestedScore)| {
            let (mut series, mut arrows) = (Vec::new(), Vec::new());
            for (experiment, design) in
                designs.iter().enumerate().filter(|(e, _)| self.data[*e].count.lane(lane) > 0.0)
            {
                let mut described = SeriesScore {
                    experiment: experiment as u32,
                    observations: self.data[experiment].count.lane(lane) as u32,
                    trend: trends[experiment].curve(lane, design),
                    null_trend: null_trends[experiment].curve(lane, design),
                    ..SeriesScore::default()
                };
                curves[experiment].describe(lane, &mut described);
                series.push(described);
                arrows.push(Arrow::new(&own[experiment], lane));
            }
            GeneScore {
                amplitude: interval(lane_of(&draws.amplitude, lane)),
                peak_time: self.peak_time(score.phase, &lane_of(&offsets, lane)),
                phase: score.phase,
                snr: interval(lane_of(&draws.snr, lane)),
                lpi: score.lpi,
                bic: score.bic,
                log_bayes_factor: score.log_bayes_factor,
                strength: score.strength,
                evidence,
                variance_explained: score.variance_explained,
                phase_conflict: own_phase::compare(&arrows, &mut series),
                series: series.into(),
                ..GeneScore::default()
            }
        };
        tested.into_iter().take(lanes).enumerate().map(describe).collect()
    }

    /// Runs M1 with each sweep at another draw of the fit, so that intervals carry the fit's uncertainty too.
    fn run_over_posterior(&mut self) -> (Draws<I>, Vec<CurveSums<I>>) {
        let shared = self.shared;
        let (mut draws, mut curves) = (Draws::with_capacity(shared.fit_draws.len()), self.empty_curves());
        for (sweep, fit_draw) in shared.fit_draws.iter().enumerate() {
            self.genes.sweep(&shared.context(fit_draw, Rhythm::Shared, sweep), self.data, &mut self.scratch);
            draws.record(&self.genes, self.data);
            for (experiment, (sums, series)) in curves.iter_mut().zip(&self.genes.series).enumerate() {
                sums.record(series, &fit_draw.bases[experiment], &fit_draw.knots[experiment]);
            }
        }
        (draws, curves)
    }

    /// Each series' mean likelihood of its rhythm, in a chain where it shares its phase with no other.
    #[inline(never)]
    fn run_free(&mut self) -> Vec<([V<I>; 2], V<I>)> {
        let (shared, isa) = (self.shared, self.genes.isa());
        vectorised!(isa, {
            let mut means = vec![RhythmBlock::zero(isa); self.data.len()];
            for sweep in 0..WARM_BURN + SHORT_RUN {
                self.genes.sweep(
                    &shared.context(&shared.centre, Rhythm::Free, sweep),
                    self.data,
                    &mut self.scratch,
                );
                for (mean, block) in means.iter_mut().zip(&self.scratch.blocks).filter(|_| sweep >= WARM_BURN)
                {
                    own_phase::add_block(mean, block, 1.0 / SHORT_RUN as f32);
                }
            }
            means.iter().map(RhythmBlock::rounded).collect()
        })
    }

    /// `offsets` are the phase's draws less their mean, one for each of the fit's draws.
    fn peak_time(&self, phase: Angle, offsets: &[f32]) -> Interval {
        let (clock, start) = (self.shared.centre.first_clock, self.shared.priors.designs[0].start);
        let peak = clock.peak_time(phase, start);
        let lag = |(&offset, fit_draw): (&f32, &FitDraw)| {
            let period = fit_draw.first_clock.period;
            ((peak - start) * (period / clock.period - 1.0) - f64::from(offset) * period / TAU) as f32
        };
        let lags = interval(offsets.iter().zip(&self.shared.fit_draws).map(lag).collect());
        Interval::around_peak(peak, [lags.low.into(), lags.high.into()], clock.period)
    }
}

/// Replaces the observed values with those of genes from the prior whose amplitude is exactly `amplitude`.
/// At zero, that is the simulation from M0 of section 2.5.2.
#[inline(never)]
pub fn simulate<I: Isa>(
    shared: &ScoringFit,
    data: &mut [Observed<I>],
    amplitude: f64,
    random: Streams<I>,
) -> Streams<I> {
    let (isa, centre) = (data[0].count.isa, &shared.centre);
    let mut genes = Genes::from_prior(isa, &shared.priors, &centre.noise_scales, random);
    vectorised!(isa, {
        let stretch = amplitude as f32 / mean_amplitude(&genes, data).max(1e-12);
        for series in &mut genes.series {
            series.set_rhythm(series.amplitude * stretch, genes.phase);
        }
        genes.simulate(&centre.bases, data);
        for observed in data {
            let mut sum = V::zero(isa);
            for point in &observed.points {
                sum += point.value;
            }
            let mean = sum / observed.count.max(1.0);
            for point in &mut observed.points {
                point.value = point.value.minus_product(mean, point.present);
            }
        }
    });
    genes.random
}
