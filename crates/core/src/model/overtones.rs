//! What a wave has beyond its cosine: the harmonics at a half and a third of the period.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use super::{Angle, Clock};

/// The cosine counts as the first.
pub const MOST_HARMONICS: usize = 3;

/// Steps of a cycle between which a parabola finds a wave's extremes.
const STEPS: usize = 48;
static TERMS: LazyLock<[[f64; 2 * MOST_HARMONICS]; STEPS]> =
    LazyLock::new(|| std::array::from_fn(|step| terms(TAU * step as f64 / STEPS as f64)));

/// What turns a series' cosine into its whole wave, in log2 at the first sample.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Overtones {
    /// For each `k` from 1, the `x` and `y` of `x·cos kθ − y·sin kθ`, where `θ = μT + ψ`. The first pair takes back
    /// what uneven times lent the cosine of the harmonics, and is zero for even ones.
    pub arrows: [f32; 2 * MOST_HARMONICS],
}

/// Where a whole wave is highest, and how far it swings.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Crest {
    /// The phase of the cosine that would peak at the same time.
    pub phase: Angle,
    /// From trough to peak, in log2.
    pub height: f64,
}

fn terms(angle: f64) -> [f64; 2 * MOST_HARMONICS] {
    let ((sin, cos), mut terms, mut last) = (angle.sin_cos(), [0.0; _], [1.0, 0.0]);
    for pair in terms.as_chunks_mut::<2>().0 {
        last = [last[0] * cos + last[1] * sin, last[1] * cos - last[0] * sin];
        *pair = last;
    }
    terms
}

/// The place, in steps, and the value of the greatest of a cycle's values.
fn greatest(values: &[f64; STEPS]) -> (f64, f64) {
    let top = (0..STEPS).max_by(|&a, &b| values[a].total_cmp(&values[b])).unwrap_or(0);
    let [before, at, after] = [STEPS - 1, 0, 1].map(|step| values[(top + step) % STEPS]);
    let offset = 0.5 * (after - before) / (2.0 * at - before - after).max(1e-30);
    (top as f64 + offset, at + 0.25 * (after - before) * offset)
}

impl Overtones {
    pub fn mean(all: impl ExactSizeIterator<Item = Self>) -> Self {
        let (count, mut arrows) = (all.len() as f32, [0.0; _]);
        all.for_each(|one| arrows.iter_mut().zip(one.arrows).for_each(|(sum, part)| *sum += part / count));
        Self { arrows }
    }

    pub fn scaled(self, factor: f32) -> Self {
        Self { arrows: self.arrows.map(|part| part * factor) }
    }

    fn times(&self, terms: &[f64; 2 * MOST_HARMONICS]) -> f64 {
        self.arrows.iter().zip(terms).map(|(&part, term)| f64::from(part) * term).sum()
    }

    /// Their sum at the angle `θ`, undamped.
    pub fn at_angle(&self, angle: f64) -> f64 {
        self.times(&terms(angle))
    }

    pub fn at(&self, clock: &Clock, elapsed: f64) -> f64 {
        self.at_angle(clock.angle_at(elapsed)) * (-clock.damping * elapsed).exp()
    }

    /// Of the undamped wave whose cosine has this amplitude and phase.
    pub fn crest(&self, amplitude: f64, phase: Angle) -> Crest {
        if *self == Self::default() {
            return Crest { phase, height: 2.0 * amplitude };
        }
        let (sin, cos) = phase.radians().sin_cos();
        let values = TERMS.map(|terms| amplitude * (cos * terms[0] + sin * terms[1]) + self.times(&terms));
        let ((place, peak), (_, depth)) = (greatest(&values), greatest(&values.map(|value| -value)));
        Crest { phase: Angle::new(-TAU * place / STEPS as f64), height: peak + depth }
    }
}

impl Clock {
    /// The clock of the rhythm at this fraction of the period. It fades as the cosine does.
    pub fn harmonic(&self, number: usize) -> Self {
        let phase_shift = Angle::new(self.phase_shift.radians() * number as f64);
        Self { period: self.period / number as f64, phase_shift, ..*self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sharpened_cosine_peaks_where_its_harmonics_do() {
        // cos u + ½·cos 2u is 1.5 at u = 0, and −0.75 where cos u = −½.
        let phase = 1.1f32;
        let arrows = [0.0, 0.0, 0.5 * (2.0 * phase).cos(), 0.5 * (2.0 * phase).sin(), 0.0, 0.0];
        let crest = Overtones { arrows }.crest(1.0, Angle::new(phase.into()));
        assert!(
            (crest.phase.radians() - 1.1).abs() < 2e-3 && (crest.height - 2.25).abs() < 2e-3,
            "{crest:?}"
        );
    }

    #[test]
    fn a_harmonic_is_the_rhythm_of_its_own_clock() {
        let clock = Clock { period: 24.0, phase_shift: Angle::new(2.5), damping: 0.02 };
        let third = Overtones { arrows: [0.0, 0.0, 0.0, 0.0, 0.6, 0.8] };
        let expected = clock.harmonic(3).rhythm(1.0, Angle::of(0.6, 0.8), 7.0);
        assert!((third.at(&clock, 7.0) - expected).abs() < 1e-6);
    }
}
