//! Metropolis steps for a batch's times and strengths.
//!
//! The batch's offset ties its samples together, so steps of one sample alone would take ages to turn or stretch them
//! all. The steps of the whole batch do that at once.

use std::f64::consts::{PI, TAU};

use cophase_core::model::Angle;
use rand::{Rng, RngExt};
use rand_distr::{Beta, Exp1, StandardNormal};

use super::evidence::Evidence;
use super::prior::{BROKEN_SHARE, Spread};

#[derive(Clone)]
pub struct State {
    pub angles: Vec<f64>,
    pub log_strengths: Vec<f64>,
    pub spread: Spread,
}

#[derive(Clone, Copy)]
enum Step {
    Centre,
    AnyCentre,
    Width,
    BatchStrength,
    Broken,
    Scatter,
    /// The samples' strengths with the scatter.
    Disperse,
    Turn,
    /// To the opposite side of the cycle, where the same changes run backwards.
    Mirror,
    Strengthen,
    Stretch,
    /// A longer arc of a weaker clock looks much like a short one of a strong clock.
    StretchAndWeaken,
}

impl Step {
    const ALL: [Self; 12] = {
        use Step::*;
        [
            Centre,
            AnyCentre,
            Width,
            BatchStrength,
            Broken,
            Scatter,
            Disperse,
            Turn,
            Mirror,
            Strengthen,
            Stretch,
            StretchAndWeaken,
        ]
    };

    /// Whether it changes the likelihood, the prior of the times, and that of the strengths.
    fn changes(self) -> [bool; 3] {
        match self {
            Self::Centre | Self::AnyCentre => [false, true, false],
            Self::Broken | Self::Scatter => [false, false, true],
            Self::BatchStrength | Self::Disperse => [true, false, true],
            Self::Turn | Self::Mirror | Self::Strengthen => [true, false, false],
            Self::Width | Self::Stretch | Self::StretchAndWeaken => [true, true, false],
        }
    }
}

fn normal(rng: &mut impl Rng) -> f64 {
    rng.sample(StandardNormal)
}

/// The logarithm of a uniform number.
fn luck(rng: &mut impl Rng) -> f64 {
    -rng.sample::<f64, _>(Exp1)
}

impl State {
    pub fn anywhere(samples: usize, rng: &mut impl Rng) -> Self {
        let angles = (0..samples).map(|_| TAU * rng.random::<f64>()).collect();
        Self { angles, log_strengths: vec![0.0; samples], spread: Spread::START }
    }

    /// The lengths of the steps take turns with the sweep's `number`.
    pub fn sweep(&mut self, evidence: &Evidence, number: usize, rng: &mut impl Rng) {
        let mut parts = [
            self.move_samples(evidence, number, rng),
            self.log_part(1, evidence),
            self.log_part(2, evidence),
        ];
        // The more samples, the surer what they share.
        let length = [0.1, 0.3, 1.0][number % 3] * (100.0 / self.angles.len() as f64).sqrt().min(1.0);
        for step in Step::ALL {
            let Some((next, log_jacobian)) = self.proposal(step, length * normal(rng), rng) else { continue };
            let own =
                [0, 1, 2].map(|it| if step.changes()[it] { next.log_part(it, evidence) } else { parts[it] });
            let gain = own.iter().sum::<f64>() - parts.iter().sum::<f64>()
                + next.spread.log_density(self.angles.len())
                - self.spread.log_density(self.angles.len());
            if gain + log_jacobian > luck(rng) {
                (*self, parts) = (next, own);
            }
        }
    }

    /// In the order of [`Step::changes`].
    fn log_part(&self, part: usize, evidence: &Evidence) -> f64 {
        match part {
            0 => evidence.misfit(&self.angles, &self.log_strengths, self.spread.is_course()).log_likelihood,
            1 => self.angles.iter().map(|&angle| self.spread.of_angle(angle)).sum(),
            _ => self.log_strengths.iter().map(|&it| self.spread.of_strength(it)).sum(),
        }
    }

    /// Returns the log likelihood.
    fn move_samples(&mut self, evidence: &Evidence, number: usize, rng: &mut impl Rng) -> f64 {
        let (mut misfit, spread) =
            (evidence.misfit(&self.angles, &self.log_strengths, self.spread.is_course()), self.spread);
        for (sample, (angle, strength)) in self.angles.iter_mut().zip(&mut self.log_strengths).enumerate() {
            let mut prior = spread.of_angle(*angle);
            for step in [TAU * rng.random::<f64>(), 0.5 * normal(rng), 0.15 * normal(rng)] {
                let next = Angle::new(*angle + step).radians();
                let own = spread.of_angle(next);
                if evidence.try_move(&mut misfit, sample, [next, *strength], luck(rng) + prior - own) {
                    (*angle, prior) = (next, own);
                }
            }
            let next = *strength + [0.15, 1.0][number % 2] * normal(rng);
            let hurdle = luck(rng) + spread.of_strength(*strength) - spread.of_strength(next);
            if evidence.try_move(&mut misfit, sample, [*angle, next], hurdle) {
                *strength = next;
            }
        }
        misfit.log_likelihood
    }

    /// With the logarithm of its Jacobian. `None` where the prior is zero, or the step could not be undone.
    fn proposal(&self, step: Step, size: f64, rng: &mut impl Rng) -> Option<(Self, f64)> {
        let (mut next, Spread { centre, log_strength, .. }, factor) = (self.clone(), self.spread, size.exp());
        let Self { angles, log_strengths, spread } = &mut next;
        match step {
            Step::Centre => spread.centre += 2.0 * size,
            Step::AnyCentre => spread.centre = TAU * rng.random::<f64>(),
            Step::Width => spread.width *= factor,
            Step::BatchStrength => spread.log_strength += 0.5 * size,
            // From its prior, which so cancels.
            Step::Broken => spread.broken = rng.sample(Beta::new(BROKEN_SHARE[0], BROKEN_SHARE[1]).ok()?),
            Step::Scatter => spread.scatter *= factor,
            Step::Disperse => {
                spread.scatter *= factor;
                log_strengths.iter_mut().for_each(|it| *it = log_strength + (*it - log_strength) * factor);
            }
            Step::Turn => angles.iter_mut().chain([&mut spread.centre]).for_each(|it| *it += size),
            Step::Mirror => {
                angles.iter_mut().chain([&mut spread.centre]).for_each(|it| *it = 2.0 * centre + PI - *it)
            }
            Step::Strengthen => {
                log_strengths.iter_mut().chain([&mut spread.log_strength]).for_each(|it| *it += size)
            }
            Step::Stretch | Step::StretchAndWeaken => {
                spread.width *= factor;
                for angle in angles.iter_mut() {
                    *angle = centre
                        + Some(Angle::new(*angle - centre).radians() * factor).filter(|it| it.abs() < PI)?;
                }
                if matches!(step, Step::StretchAndWeaken) {
                    log_strengths.iter_mut().chain([&mut spread.log_strength]).for_each(|it| *it -= size);
                }
            }
        }
        spread.centre = Angle::new(spread.centre).radians();
        let is_scaled = matches!(step, Step::Disperse | Step::Stretch | Step::StretchAndWeaken);
        spread.is_allowed().then_some((next, if is_scaled { self.angles.len() as f64 * size } else { 0.0 }))
    }
}
