//! Whitening for subjects that each have a random level and rhythm.
//!
//! In units of `σ²`, sample `t` of subject `i` has the noise `zₜᵀ·bᵢ + eₜ`, where `z = (1, cos, sin)` and
//! `bᵢ ~ N(0, diag(level, rhythm, rhythm))`. Recursive least squares on each subject's `bᵢ` gives independent
//! innovations in one pass, so the cost does not grow with the number of subjects.

use crate::{Isa, Point, V, vectorised};

/// So many variances of up to a billion multiply within single precision.
const FACTORS_IN_A_LOG: usize = 4;

/// The samples, one subject after another, so that a subject's state can stay in registers.
#[derive(Clone, Debug)]
pub struct SubjectDesign(Vec<Visit>);

#[derive(Clone, Copy, Debug)]
struct Visit {
    sample: usize,
    is_first: bool,
    z: [f32; 3],
}

impl SubjectDesign {
    /// From who gave each sample, and its `z`.
    pub fn new(samples: &[(usize, [f32; 3])]) -> Self {
        let mut order: Vec<usize> = (0..samples.len()).collect();
        order.sort_by_key(|&sample| samples[sample].0);
        let subjects = order.chunk_by(|&a, &b| samples[a].0 == samples[b].0);
        let visit =
            |(turn, &sample): (usize, &usize)| Visit { sample, is_first: turn == 0, z: samples[sample].1 };
        Self(subjects.flat_map(|own| own.iter().enumerate().map(visit)).collect())
    }
}

struct Step<I: Isa> {
    visit: Visit,
    /// One over the innovation's standard deviation; zero at a gap.
    scale: V<I>,
    gain: [V<I>; 3],
}

/// The filter of one covariance: its gains do not depend on the values.
pub struct SubjectFilter<I: Isa> {
    steps: Vec<Step<I>>,
    pub log_determinant: V<I>,
}

impl<I: Isa> SubjectFilter<I> {
    pub fn new(isa: I) -> Self {
        Self { steps: Vec::new(), log_determinant: V::zero(isa) }
    }

    /// `variances` are those of each `eₜ`. A series tries many ratios, so the filter keeps its memory.
    #[inline(never)]
    pub fn set(
        &mut self,
        design: &SubjectDesign,
        points: &[Point<I>],
        variances: &[V<I>],
        [level, rhythm]: [f32; 2],
    ) {
        let (isa, steps) = (self.log_determinant.isa, &mut self.steps);
        self.log_determinant = vectorised!(isa, {
            let (zero, one) = (V::zero(isa), V::splat(isa, 1.0));
            // The covariance of `bᵢ`: its diagonal, and opposite each of those entries the one between the other two.
            let prior = ([zero + level, zero + rhythm, zero + rhythm], [zero; 3]);
            let ((mut own, mut cross), mut logs, mut product) = (prior, zero, one);
            steps.clear();
            for &visit @ Visit { sample, is_first, z } in &design.0 {
                if is_first {
                    (own, cross) = prior;
                }
                let along = [
                    own[0].mul_add(z[0], cross[2].mul_add(z[1], cross[1] * z[2])),
                    cross[2].mul_add(z[0], own[1].mul_add(z[1], cross[0] * z[2])),
                    cross[1].mul_add(z[0], cross[0].mul_add(z[1], own[2] * z[2])),
                ];
                let explained = along[0].mul_add(z[0], along[1].mul_add(z[1], along[2] * z[2]));
                let (total, present) = (explained.max(0.0) + variances[sample], points[sample].present);
                let inverse = present / total;
                let gain = [along[0] * inverse, along[1] * inverse, along[2] * inverse];
                for at in 0..3 {
                    own[at] = own[at].minus_product(gain[at], along[at]);
                    cross[at] = cross[at].minus_product(gain[(at + 1) % 3], along[(at + 2) % 3]);
                }
                steps.push(Step { visit, scale: inverse.sqrt(), gain });
                // A logarithm costs as much as the rest of the step.
                product *= total.when(present.above(0.0), 1.0);
                if steps.len() % FACTORS_IN_A_LOG == 0 {
                    (logs, product) = (logs + product.ln(), one);
                }
            }
            logs + product.ln()
        });
    }

    #[inline(never)]
    pub fn whiten(&self, column: &mut [V<I>]) {
        let isa = self.log_determinant.isa;
        vectorised!(isa, {
            let mut own = [V::zero(isa); 3];
            for &Step { visit: Visit { sample, is_first, z }, scale, gain } in &self.steps {
                let mut innovation = column[sample];
                if is_first {
                    own = [gain[0] * innovation, gain[1] * innovation, gain[2] * innovation];
                } else {
                    innovation = innovation.minus_product(own[0], z[0]) - own[1].mul_add(z[1], own[2] * z[2]);
                    for (estimate, gain) in own.iter_mut().zip(gain) {
                        estimate.add_product(innovation, gain);
                    }
                }
                column[sample] = innovation * scale;
            }
        })
    }
}
