//! The chains that score a block of genes, given a fit.

use std::f64::consts::TAU;

use super::curves::CurveSums;
use super::draws::{Draws, lane_of, mean, mean_amplitude};
use super::mode::{Modes, Problem};
use super::own_phase::{self, Arrow};
use super::profile::profile;
use super::setting::{Moment, Setting};
use super::{BackgroundScore, GeneScore, Interval, SeriesScore, bridge, quadrature};
use crate::kernel::{Direction, Isa, RhythmBlock, Streams, V, vectorised};
use crate::model::Angle;
use crate::model::learned::SIZE_STEP;
use crate::sampler::block::{Genes, Observed};
use crate::sampler::sweep::{Rhythm, Scratch};

/// Sweeps that a chain discards: from a cold start, and after it has been switched to another model.
const COLD_BURN: usize = 28;
const WARM_BURN: usize = 12;

/// Sweeps that describe the M0 curve under the paper's model, and each series' own phase under both.
const SHORT_RUN: usize = 28;

/// Sweeps between two draws of the Bayes factor's ceiling, which needs few.
const CEILING_STRIDE: usize = 8;

/// A block of genes on its way through the chains.
pub struct Scorer<'a, I: Isa> {
    setting: &'a Setting,
    data: &'a [Observed<I>],
    /// Always a state of M1.
    genes: Genes<I>,
    scratch: Scratch<I>,
}

/// What real and background genes both get, for each lane.
pub struct Verdict {
    pub score: BackgroundScore,
    pub evidence: f32,
}

/// The parts of the verdicts that come from the whole block.
struct Weights<I: Isa> {
    log_bayes_factor: V<I>,
    modes: Modes<I>,
}

impl<'a, I: Isa> Scorer<'a, I> {
    pub fn new(setting: &'a Setting, data: &'a [Observed<I>], random: Streams<I>) -> Self {
        let genes = Genes::start(&setting.priors, data, &setting.centre.noise_scales, random);
        let mut scorer = Self { setting, data, genes, scratch: Scratch::new(data[0].count.isa) };
        for turn in 0..COLD_BURN {
            scorer.genes.sweep(
                &setting.scene(&setting.centre, Rhythm::Shared, turn),
                data,
                &mut scorer.scratch,
            );
        }
        scorer
    }

    /// Runs a chain at the fit's posterior means. Under the robust model, returns its conditional Bayes factors.
    fn run_at_centre(
        &mut self,
        genes: &mut Genes<I>,
        rhythm: Rhythm,
        sweeps: usize,
        mut record: impl FnMut(&Genes<I>),
    ) -> Vec<V<I>> {
        let (setting, mut factors) = (self.setting, Vec::new());
        let burn = if rhythm == Rhythm::Shared { 0 } else { WARM_BURN };
        for turn in 0..burn + sweeps {
            let scene = setting.scene(&setting.centre, rhythm, turn);
            genes.sweep(&scene, self.data, &mut self.scratch);
            if turn >= burn {
                record(genes);
                if let Some(learned) = &setting.priors.learned {
                    factors.push(bridge::conditional_log_factor(
                        genes,
                        learned,
                        scene.laws,
                        &self.scratch.blocks,
                        rhythm == Rhythm::Shared,
                    ));
                }
            }
        }
        factors
    }

    /// The draws of M1 at the fit's posterior means, and their conditional Bayes factors.
    fn run_m1(&mut self) -> (Draws<I>, Vec<V<I>>) {
        let (setting, data) = (self.setting, self.data);
        let (mut genes, mut draws) = (self.genes.clone(), Draws::with_capacity(setting.test_sweeps));
        let factors = self.run_at_centre(&mut genes, Rhythm::Shared, setting.test_sweeps, |genes| {
            draws.record(genes, data, &setting.centre.amplitude_units)
        });
        self.genes = genes;
        (draws, factors)
    }

    fn run_m0(&mut self, sweeps: usize, record: impl FnMut(&Genes<I>)) -> Vec<V<I>> {
        let mut genes = self.genes.clone();
        let factors = self.run_at_centre(&mut genes, Rhythm::Absent, sweeps, record);
        self.genes.random = genes.random;
        factors
    }

    /// The modes and the Bayes factor. `bridged` is the robust model's; the paper's comes from quadrature.
    fn weigh(&self, phase: Direction<I>, lpi: &[f32], bridged: Option<V<I>>) -> Weights<I> {
        let setting = self.setting;
        let problem = |(experiment, observed): (usize, &'a Observed<I>)| {
            let (design, basis) = (&setting.priors.designs[experiment], &setting.paper_bases[experiment]);
            let nodes = profile(design, basis, &observed.points);
            Problem { design, basis, noise_scale: setting.centre.noise_scales[experiment], observed, nodes }
        };
        let problems: Vec<_> = self.data.iter().enumerate().map(problem).collect();
        let modes = Modes::find(
            &problems,
            phase,
            &self.genes.series.iter().map(|series| series.variance).collect::<Vec<_>>(),
        );
        let phase_sd = V::from_fn(phase.cos.isa, |lane| lpi[lane] / 3.92);
        let log_bayes_factor = bridged.unwrap_or_else(|| {
            quadrature::log_bayes_factor(&problems, &setting.laws, &modes, phase, phase_sd)
        });
        Weights { log_bayes_factor, modes }
    }

    /// `tested` are the draws that the P value rests on, and `shown` those that the other statistics describe.
    fn verdicts(&self, tested: &Draws<I>, shown: &Draws<I>, bridged: Option<V<I>>) -> Vec<Verdict> {
        let (phase, offsets) = shown.centred_phases();
        let lpi: Vec<f32> =
            (0..I::WIDTH).map(|lane| Interval::of(lane_of(&offsets, lane)).length()).collect();
        let weights = self.weigh(phase, &lpi, bridged);
        let verdict = |lane: usize| {
            let (snr, log_bayes_factor) =
                (Interval::of(lane_of(&shown.snr, lane)), weights.log_bayes_factor.lane(lane));
            let score = BackgroundScore {
                snr: snr.mean,
                snr_high: snr.high,
                lpi: lpi[lane],
                bic: weights.modes.bic.lane(lane),
                log_bayes_factor,
                strength: self.strength(
                    snr.mean,
                    mean(&lane_of(&shown.size_position, lane)),
                    log_bayes_factor,
                ),
                variance_explained: weights.modes.variance_explained.lane(lane),
                phase: Angle::of(f64::from(phase.cos.lane(lane)), f64::from(phase.sin.lane(lane))),
            };
            let evidence = match (self.setting.min_amplitude > 0.0, &self.setting.priors.learned) {
                (true, _) => log_odds_above(
                    &lane_of(&tested.amplitude, lane),
                    self.setting.min_amplitude,
                    log_bayes_factor,
                ),
                (false, Some(_)) => log_bayes_factor,
                (false, None) => snr.mean.max(1e-30).ln(),
            };
            Verdict { score, evidence }
        };
        (0..I::WIDTH).map(verdict).collect()
    }

    /// Under the robust model, the posterior mean of the log size, counting no rhythm as half the smallest size.
    fn strength(&self, snr: f32, size_position: f32, log_bayes_factor: f32) -> f32 {
        if self.setting.priors.learned.is_none() {
            return snr;
        }
        let belief = 1.0 / (1.0 + (self.setting.log_odds_against - log_bayes_factor).exp());
        belief * ((size_position - 1.0) * SIZE_STEP + std::f32::consts::LN_2)
    }

    /// Scores background genes.
    pub fn background(mut self) -> Vec<Verdict> {
        let (draws, under_m1) = self.run_m1();
        let bridged = (!under_m1.is_empty())
            .then(|| bridge::log_bayes_factor(&under_m1, &self.run_m0(under_m1.len(), |_| {})));
        self.verdicts(&draws, &draws, bridged)
    }

    /// Scores real genes, but for their backgrounds.
    pub fn real(mut self, lanes: usize) -> Vec<GeneScore> {
        let (setting, isa) = (self.setting, self.genes.size_position.isa);
        let designs = &setting.priors.designs;
        let mut null_curves: Vec<_> = designs.iter().map(|design| CurveSums::new(isa, design)).collect();
        let mut curves = null_curves.clone();

        // The test is the very one that the background genes get, so that their results can be compared.
        let tested = setting.priors.learned.is_some().then(|| self.run_m1());
        let under_m0 =
            self.run_m0(tested.as_ref().map_or(SHORT_RUN, |(_, factors)| factors.len()), |genes| {
                for ((sums, series), basis) in
                    null_curves.iter_mut().zip(&genes.series).zip(&setting.centre.bases)
                {
                    sums.record(series, basis, &[], 0.0);
                }
            });
        let bridged = tested.as_ref().map(|(_, under_m1)| bridge::log_bayes_factor(under_m1, &under_m0));

        let (shown, ceilings) = self.run_over_posterior(&mut curves);
        let bridged = bridged.map(|bridged| bridge::capped(bridged, &ceilings));
        let verdicts = self.verdicts(tested.as_ref().map_or(&shown, |(draws, _)| draws), &shown, bridged);
        let offsets = shown.centred_phases().1;
        let own = self.run_free();
        let trends = |curves: &[CurveSums<I>]| -> Vec<_> {
            curves
                .iter()
                .zip(designs)
                .zip(&setting.centre.bases)
                .map(|((sums, design), basis)| sums.mean_trend(design, basis))
                .collect()
        };
        let (trends, null_trends) = (trends(&curves), trends(&null_curves));

        let describe = |(lane, Verdict { score, evidence }): (usize, Verdict)| {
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
                curves[experiment].describe(lane, design, &mut described);
                series.push(described);
                arrows.push(Arrow::new(
                    &own[experiment],
                    lane,
                    setting.priors.learned_for(experiment).map_or(1.0, |learned| learned.gain),
                ));
            }
            GeneScore {
                amplitude: Interval::of(lane_of(&shown.amplitude, lane)),
                peak_time: self.peak_time(score.phase, &lane_of(&offsets, lane)),
                phase: score.phase,
                snr: Interval::of(lane_of(&shown.snr, lane)),
                lpi: score.lpi,
                bic: score.bic,
                log_bayes_factor: score.log_bayes_factor,
                strength: score.strength,
                evidence,
                variance_explained: score.variance_explained,
                phase_conflict: own_phase::compare(&arrows, &mut series),
                series,
                ..GeneScore::default()
            }
        };
        verdicts.into_iter().take(lanes).enumerate().map(describe).collect()
    }

    /// Runs M1 with each sweep at another draw of the fit, so that intervals carry the fit's uncertainty too.
    /// Also returns some draws of [`bridge::ceiling`].
    fn run_over_posterior(&mut self, curves: &mut [CurveSums<I>]) -> (Draws<I>, Vec<V<I>>) {
        let setting = self.setting;
        let (mut draws, mut ceilings) = (Draws::with_capacity(setting.moments.len()), Vec::new());
        for (turn, moment) in setting.moments.iter().enumerate() {
            let scene = setting.scene(moment, Rhythm::Shared, turn);
            self.genes.sweep(&scene, self.data, &mut self.scratch);
            if turn.is_multiple_of(CEILING_STRIDE) {
                ceilings.push(bridge::ceiling(&self.genes, &scene, self.data, &self.scratch.blocks));
            }
            draws.record(&self.genes, self.data, &moment.amplitude_units);
            for (experiment, (sums, series)) in curves.iter_mut().zip(&self.genes.series).enumerate() {
                sums.record(
                    series,
                    &moment.bases[experiment],
                    &moment.knots[experiment],
                    moment.amplitude_units[experiment],
                );
            }
        }
        (draws, ceilings)
    }

    /// Each series' mean likelihood of its rhythm, in a chain where it shares its phase with no other.
    #[inline(never)]
    fn run_free(&mut self) -> Vec<([V<I>; 2], V<I>)> {
        let (setting, isa) = (self.setting, self.genes.size_position.isa);
        vectorised!(isa, {
            let mut means = vec![RhythmBlock::zero(isa); self.data.len()];
            for turn in 0..WARM_BURN + SHORT_RUN {
                self.genes.sweep(
                    &setting.scene(&setting.centre, Rhythm::Free, turn),
                    self.data,
                    &mut self.scratch,
                );
                for (mean, block) in means.iter_mut().zip(&self.scratch.blocks).filter(|_| turn >= WARM_BURN)
                {
                    own_phase::add_block(mean, block, 1.0 / SHORT_RUN as f32);
                }
            }
            means.iter().map(RhythmBlock::rounded).collect()
        })
    }

    /// `offsets` are the phase's draws less their mean, one for each of the setting's moments.
    fn peak_time(&self, phase: Angle, offsets: &[f32]) -> Interval {
        let (clock, start) = (self.setting.centre.first_clock, self.setting.priors.designs[0].start);
        let peak = clock.peak_time(phase, start);
        let lag = |(&offset, moment): (&f32, &Moment)| {
            let period = moment.first_clock.period;
            ((peak - start) * (period / clock.period - 1.0) - f64::from(offset) * period / TAU) as f32
        };
        let lags = Interval::of(offsets.iter().zip(&self.setting.moments).map(lag).collect());
        Interval::around_peak(peak, [lags.low.into(), lags.high.into()], clock.period)
    }
}

/// The log odds that a gene has a rhythm whose amplitude is above `limit`, taking the draws as log-normal.
fn log_odds_above(amplitudes: &[f32], limit: f64, log_bayes_factor: f32) -> f32 {
    let logs: Vec<f32> = amplitudes.iter().map(|amplitude| amplitude.max(1e-30).ln()).collect();
    let centre = mean(&logs);
    let sd = mean(&logs.iter().map(|log| (log - centre).powi(2)).collect::<Vec<_>>()).sqrt().max(1e-6);
    crate::robust::gene::log_odds_above([centre.into(), sd.into()], limit, log_bayes_factor)
}

/// Replaces the observed values with those of genes from the prior whose amplitude is exactly `amplitude`.
#[inline(never)]
pub fn simulate<I: Isa>(
    setting: &Setting,
    data: &mut [Observed<I>],
    amplitude: f64,
    random: Streams<I>,
) -> Streams<I> {
    let (isa, centre) = (data[0].count.isa, &setting.centre);
    let mut genes = Genes::from_prior(isa, &setting.priors, &centre.noise_scales, random);
    vectorised!(isa, {
        let stretch = amplitude as f32 / mean_amplitude(&genes, data, &centre.amplitude_units).max(1e-12);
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
