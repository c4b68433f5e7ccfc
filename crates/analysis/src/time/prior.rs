//! What is believed of a batch's times and strengths, before its values are seen.
//!
//! The times lie about a centre, within minutes or all round the cycle. That width is learned, so a clinic's morning
//! is not taken for a whole day. The strengths lie about the batch's own, but for a few clocks that may be broken.
//! Densities are of angles and of the logarithms of strengths, and leave constants out.

use std::f64::consts::{PI, TAU};
use std::ops::RangeInclusive;

use cophase_core::model::Angle;

/// Each is uniform in its logarithm. Even inbred mice of one cage differ by some 20 minutes, a tenth of a radian.
pub const WIDTHS: RangeInclusive<f64> = 0.1..=10.0;
pub const SCATTERS: RangeInclusive<f64> = 0.04..=0.4;
/// From this width, the times are uniform.
pub const ALL_ROUND: f64 = 2.5;
/// Fewer samples cannot show that they lie all round the cycle. Of larger batches, this factor makes about half do so.
pub const FEWEST_IN_A_COURSE: usize = 8;
const COURSE_ODDS: f64 = 3.0;
/// The beta distribution of the share of broken clocks.
pub const BROKEN_SHARE: [f64; 2] = [0.3, 3.0];
/// The chance that a batch has no clock to speak of, and the scale of its half-normal strength then.
pub const STOPPED: [f64; 2] = [0.08, 0.15];
/// Under this strength, a clock has no time to tell.
pub const STOPPED_CLOCK: f64 = 0.1;
/// The deviation in log strength among the built-in clock's own courses, outside the brain.
pub const RUNNING_SPREAD: f64 = 0.35;
/// The chance of a faint clock, as in a brain, a culture or another species; its usual strength, and the deviation of
/// the log. Only a whole course can tell one from a shorter arc of a strong clock, so no other batch is given it.
pub const FAINT: [f64; 3] = [0.25, 0.35, 0.5];
/// The scale of a broken clock's half-normal strength, as a share of the batch's.
pub const BROKEN_SCALE: f64 = 0.5;

/// What a batch's samples have in common.
#[derive(Clone, Copy, Debug)]
pub struct Spread {
    pub centre: f64,
    pub width: f64,
    pub log_strength: f64,
    /// The deviation of the samples' log strengths.
    pub scatter: f64,
    pub broken: f64,
}

/// A log-normal about one, mixed with this share of a half-normal.
fn mixture(log: f64, deviation: f64, share: f64, scale: f64) -> f64 {
    let scaled = log.exp() / scale;
    let usual = (-0.5 * (log / deviation).powi(2)).exp() / deviation;
    ((1.0 - share) * usual + share * 2.0 * scaled * (-0.5 * scaled * scaled).exp() + f64::MIN_POSITIVE).ln()
}

impl Spread {
    pub const START: Self = Self { centre: 0.0, width: 4.0, log_strength: 0.0, scatter: 0.15, broken: 0.05 };

    pub fn is_allowed(&self) -> bool {
        WIDTHS.contains(&self.width) && SCATTERS.contains(&self.scatter)
    }

    pub fn is_all_round(&self) -> bool {
        self.width >= ALL_ROUND
    }

    /// Whether a running clock was followed all round its cycle.
    pub fn is_course(&self) -> bool {
        self.is_all_round() && self.log_strength > STOPPED_CLOCK.ln()
    }

    /// For a batch of so many samples.
    pub fn log_density(&self, samples: usize) -> f64 {
        let [share, centre, spread] = FAINT;
        let faint = (-0.5 * ((self.log_strength - centre.ln()) / spread).powi(2)).exp() / spread;
        let usual = mixture(self.log_strength, RUNNING_SPREAD, STOPPED[0], STOPPED[1]).exp();
        let is_course = self.is_course() && samples >= FEWEST_IN_A_COURSE;
        if is_course { COURSE_ODDS * ((1.0 - share) * usual + share * faint) } else { usual }.ln()
    }

    /// A wrapped normal, by its three nearest turns.
    pub fn of_angle(&self, angle: f64) -> f64 {
        if self.is_all_round() {
            return -0.5 * TAU.ln();
        }
        let (away, precision) = (Angle::new(angle - self.centre).radians(), self.width.powi(-2));
        let turns = (-TAU * precision * (PI - away)).exp() + (-TAU * precision * (PI + away)).exp();
        ((1.0 + turns) / self.width).ln() - 0.5 * precision * away * away
    }

    pub fn of_strength(&self, log_strength: f64) -> f64 {
        mixture(log_strength - self.log_strength, self.scatter, self.broken, BROKEN_SCALE)
    }
}
