//! How each further condition differs from the first.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use cophase_core::model::Angle;
use rand::{Rng, RngExt};

use crate::series::normal;

/// Of the first condition's rhythms, this share is lost and as many shift. About as many again are gained.
const CHANGED_SHARE: f64 = 0.2;
/// As a share of the cycle: 2 to 12 hours of a day, earlier or later.
const SHIFT: Range<f64> = 1.0 / 12.0..0.5;
/// Levels change whatever the rhythm does, and must not pass for a change of rhythm.
const LEVEL_CHANGED_SHARE: f64 = 0.1;
/// Of all genes, whether they cycle or not.
const INTERACTING_SHARE: f64 = 0.05;
const LEVEL_CHANGE_SD: f64 = 0.7;

/// What becomes of a gene's rhythm.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    /// It cycles in neither condition.
    None,
    Same,
    Loss,
    Gain,
    Shift,
    /// The effects of two factors together.
    Both,
}

/// What a gene does in one condition.
#[derive(Clone, Copy, Debug)]
pub struct TrueResponse {
    /// Against the first condition.
    pub change: Change,
    pub amplitude: f64,
    pub phase: Angle,
    /// In log2, against the first condition.
    pub level_change: f64,
    /// In the last of two factors' conditions, the amplitude of what is more than the sum of their effects.
    pub interaction: f64,
}

impl TrueResponse {
    /// A rhythm as the first condition has it.
    pub(super) fn unchanged(amplitude: f64, phase: Angle) -> Self {
        Self {
            change: if amplitude > 0.0 { Change::Same } else { Change::None },
            amplitude,
            phase,
            level_change: 0.0,
            interaction: 0.0,
        }
    }

    /// The gene under both of two factors: their effects add, and a few genes gain a rhythm of the amplitude `gained` on top.
    pub(super) fn under_both(self, [first, second]: [Self; 2], gained: f64, rng: &mut impl Rng) -> Self {
        let interaction = if rng.random_bool(INTERACTING_SHARE) { gained } else { 0.0 };
        let extra = (interaction, Angle::new(rng.random_range(-PI..PI)));
        let terms = [
            (first.amplitude, first.phase),
            (second.amplitude, second.phase),
            (-self.amplitude, self.phase),
            extra,
        ];
        let [x, y] = [f64::cos, f64::sin]
            .map(|part| terms.iter().map(|(size, phase)| size * part(phase.radians())).sum::<f64>());
        let is_unchanged = interaction == 0.0 && first.change == self.change && second.change == self.change;
        Self {
            change: if is_unchanged { self.change } else { Change::Both },
            amplitude: x.hypot(y),
            phase: Angle::of(x, y),
            level_change: first.level_change + second.level_change,
            interaction,
        }
    }

    /// The gene in another condition. `periodic` is the first condition's share of rhythms, and `gained` the
    /// amplitude that a new one would have.
    pub(super) fn changed(self, periodic: f64, gained: f64, rng: &mut impl Rng) -> Self {
        let level_change =
            if rng.random_bool(LEVEL_CHANGED_SHARE) { LEVEL_CHANGE_SD * normal(rng) } else { 0.0 };
        let (same, chance) = (Self { level_change, ..self }, rng.random::<f64>());
        match self.change {
            Change::None if chance * (1.0 - periodic) < CHANGED_SHARE * periodic => Self {
                change: Change::Gain,
                amplitude: gained,
                phase: Angle::new(rng.random_range(-PI..PI)),
                ..same
            },
            Change::Same if chance < CHANGED_SHARE => Self { change: Change::Loss, amplitude: 0.0, ..same },
            Change::Same if chance < 2.0 * CHANGED_SHARE => {
                let shift = Angle::new(TAU * rng.random_range(SHIFT));
                Self {
                    change: Change::Shift,
                    phase: self.phase + if rng.random() { shift } else { -shift },
                    ..same
                }
            }
            _ => same,
        }
    }
}
