//! What scoring finds for one gene, before it is compared with the others.

use thin_vec::ThinVec;

use crate::model::{Angle, Clock, Crest, Overtones, TrendCurve};

/// The number of evenly spaced times, from the first sample to the last, at which a curve's band is kept.
pub const BAND_KNOTS: usize = 8;

/// A posterior mean with its central 95% interval.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Interval {
    pub mean: f32,
    pub low: f32,
    pub high: f32,
}

/// A gene's statistics, with those of the background genes that share its shape.
///
/// An empty list takes one word, as `merge` holds millions of scores without their lists.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct GeneScore {
    pub amplitude: Interval,
    /// Circular: low may exceed high.
    pub peak_time: Interval,
    pub phase: Angle,
    pub snr: Interval,
    pub lpi: f32,
    pub bic: f32,
    pub log_bayes_factor: f32,
    /// What `rank` follows, larger first.
    pub strength: f32,
    /// The statistic behind the P value, larger being more periodic: the value of the model's `PaperStatistic` or
    /// `TestStatistic`.
    pub evidence: f32,
    /// The share of the variance about the M0 curves that the M1 curves explain.
    pub variance_explained: f32,
    pub phase_conflict: bool,
    /// One for each experiment that covers the gene, in the study's order.
    pub series: ThinVec<SeriesScore>,
    /// The gene's series permuted, once for each repeat. In a huge study only some genes have backgrounds.
    pub permuted: ThinVec<BackgroundScore>,
    /// Series of the same shape drawn from M0, once for each repeat.
    pub simulated: ThinVec<BackgroundScore>,
    /// `evidence` of the background genes that set the P values.
    pub null_evidence: ThinVec<f32>,
    /// Under the robust model, its P value in each view, in place of `null_evidence`.
    pub p_values: ThinVec<f64>,
    /// Under the robust model, one for each view: first with the hidden factors removed, and last plain.
    pub estimates: ThinVec<RhythmEstimate>,
    /// Where the robust model fitted a second harmonic.
    pub second: Option<SecondRhythm>,
}

/// A gene's rhythm at half the period, with the first allowed for and with no prior.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SecondRhythm {
    pub amplitude: f32,
    /// The first of its two peaks in a cycle.
    pub peak_time: f32,
    /// One for each view.
    pub p_values: ThinVec<f64>,
}

/// The period and the damping that suit one series alone.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct OwnClock {
    pub period: Interval,
    pub damping: Interval,
}

/// A gene's rhythm over all its experiments, with no prior. Its error is a bivariate Student t.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct RhythmEstimate {
    /// `amplitude·(cos phase, sin phase)`, in log2.
    pub arrow: [f32; 2],
    /// The t's scale matrix: xx, xy and yy.
    pub covariance: [f32; 3],
    pub df: f32,
    /// The mean about which it cycles, in log2, on a scale that compares between conditions.
    pub level: f32,
    pub level_variance: f32,
}

/// A gene in one experiment.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SeriesScore {
    pub experiment: u32,
    pub observations: u32,
    pub amplitude: f32,
    pub noise_sd: f32,
    /// The series' own phase, fitted freely, on the scale of the gene's `phase`.
    pub own_phase: Angle,
    /// The M1 curve is this trend plus the [`wave`](Self::wave).
    pub trend: TrendCurve,
    pub curve_amplitude: f32,
    pub curve_phase: Angle,
    /// The posterior standard deviation of the M1 curve at each knot.
    pub band: [f32; BAND_KNOTS],
    /// The M0 curve.
    pub null_trend: TrendCurve,
    /// The gene's phase from its other experiments alone. Zero when it has no other.
    pub left_out_phase: Angle,
    /// The evidence of a rhythm from its other experiments alone, larger first. NaN when it has no other.
    pub left_out_strength: f32,
    pub overtones: Overtones,
    /// With `own_period`, where the series has a clear rhythm.
    pub own_clock: Option<OwnClock>,
    /// The samples whose values the robust model took for wild, and gave under half their weight.
    pub wild_values: Vec<u32>,
    /// With `own_period`.
    pub own_wave: Option<OwnWave>,
}

/// What a fading cosine at a period of its own shows of one series.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Clarity {
    Clear,
    /// There is a rhythm, but its period is held at an end of the range.
    BeyondRange,
    Unclear,
}

impl Clarity {
    pub fn name(self) -> &'static str {
        ["clear", "beyond the range", "unclear"][self as usize]
    }
}

/// That cosine, in the middle of the times that it was fitted to.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct OwnWave {
    pub clarity: Clarity,
    /// Of no rhythm at any period of the range.
    pub p_value: f64,
    pub period: f32,
    pub period_error: f32,
    pub damping: f32,
    pub middle: f32,
    /// The time of the peak that is nearest to the middle.
    pub peak: f32,
    pub amplitude: f32,
    /// The standard error of the amplitude, as a share of it.
    pub error: f32,
}

/// The statistics of a background gene, defined as in [`GeneScore`].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct BackgroundScore {
    pub snr: f32,
    pub snr_high: f32,
    pub lpi: f32,
    pub bic: f32,
    pub log_bayes_factor: f32,
    pub strength: f32,
    pub variance_explained: f32,
    pub phase: Angle,
}

/// The statistics of a gene in some of the experiments, and of the same series permuted.
#[derive(Clone, Copy, Debug)]
pub struct PartialScore {
    pub real: BackgroundScore,
    pub permuted: BackgroundScore,
}

impl Interval {
    /// A peak time whose interval reaches these `lags` from it, on the circle of one period.
    pub fn around_peak(peak: f64, lags: [f64; 2], period: f64) -> Self {
        let on_clock = |lag: f64| {
            let time = (peak + lag.clamp(-0.499 * period, 0.499 * period)).rem_euclid(period) as f32;
            if f64::from(time) < period { time } else { 0.0 }
        };
        Self { mean: on_clock(0.0), low: on_clock(lags[0]), high: on_clock(lags[1]) }
    }
}

impl SeriesScore {
    /// The part of the M1 curve that cycles.
    pub fn wave(&self, clock: &Clock, elapsed: f64) -> f64 {
        clock.rhythm(self.curve_amplitude.into(), self.curve_phase, elapsed)
            + self.overtones.at(clock, elapsed)
    }
}

impl GeneScore {
    /// Of its whole wave, which is the mean of its series'.
    pub fn crest(&self) -> Crest {
        let overtones = Overtones::mean(self.series.iter().map(|series| series.overtones));
        overtones.crest(self.amplitude.mean.into(), self.phase)
    }

    /// On the clock of `peak_time`, which has this period.
    pub fn wave_peak_time(&self, crest: &Crest, period: f64) -> f64 {
        let lead = (crest.phase - self.phase).radians() / std::f64::consts::TAU;
        (f64::from(self.peak_time.mean) - lead * period).rem_euclid(period)
    }

    pub fn observations(&self) -> u32 {
        self.series.iter().map(|series| series.observations).sum()
    }
}
