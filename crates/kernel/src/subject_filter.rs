//! Whitening for subjects that each have a random level and rhythm.
//!
//! In units of `σ²`, sample `t` of subject `i` has the noise `zₜᵀ·bᵢ + eₜ`, where `z = (1, cos, sin)` and
//! `bᵢ ~ N(0, diag(level, rhythm, rhythm))`. Recursive least squares on each subject's `bᵢ` gives independent
//! innovations in one pass, so the cost does not grow with the number of subjects.

use crate::{Isa, Point, V, vectorised};

/// So many variances of up to a billion multiply within single precision.
const FACTORS_IN_A_LOG: usize = 4;

/// Who gave each sample, and its `z`.
#[derive(Clone, Debug)]
pub struct SubjectDesign {
    pub subjects: usize,
    pub samples: Vec<(usize, [f32; 3])>,
}

struct Step<I: Isa> {
    subject: usize,
    z: [f32; 3],
    /// One over the innovation's standard deviation; zero at a gap.
    scale: V<I>,
    gain: [V<I>; 3],
}

/// The filter of one covariance: its gains do not depend on the values.
pub struct SubjectFilter<I: Isa> {
    steps: Vec<Step<I>>,
    /// The covariance of each subject's `bᵢ`, while the steps are made.
    doubts: Vec<[[V<I>; 3]; 3]>,
    estimates: Vec<[V<I>; 3]>,
    pub log_determinant: V<I>,
}

impl<I: Isa> SubjectFilter<I> {
    pub fn new(isa: I) -> Self {
        Self { steps: Vec::new(), doubts: Vec::new(), estimates: Vec::new(), log_determinant: V::zero(isa) }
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
        let (isa, Self { steps, doubts, estimates, log_determinant }) = (self.log_determinant.isa, self);
        vectorised!(isa, {
            let (zero, one) = (V::zero(isa), V::splat(isa, 1.0));
            let prior =
                [[zero + level, zero, zero], [zero, zero + rhythm, zero], [zero, zero, zero + rhythm]];
            steps.clear();
            doubts.clear();
            doubts.resize(design.subjects, prior);
            estimates.resize(design.subjects, [zero; 3]);
            let (mut logs, mut product) = (zero, one);
            for ((&(subject, z), point), &variance) in design.samples.iter().zip(points).zip(variances) {
                let (doubt, mut along, mut explained) = (&mut doubts[subject], [zero; 3], zero);
                for row in 0..3 {
                    along[row] = doubt[row][0] * z[0] + doubt[row][1] * z[1] + doubt[row][2] * z[2];
                    explained.add_product(along[row], z[row]);
                }
                let total = explained.max(0.0) + variance;
                let scale = point.present / total.sqrt();
                let gain = [along[0] * scale.square(), along[1] * scale.square(), along[2] * scale.square()];
                for (row, gain) in doubt.iter_mut().zip(gain) {
                    for (entry, along) in row.iter_mut().zip(along) {
                        *entry = entry.minus_product(gain, along);
                    }
                }
                steps.push(Step { subject, z, scale, gain });
                // A logarithm costs as much as the rest of the step.
                product *= total.when(point.present.above(0.0), 1.0);
                if steps.len() % FACTORS_IN_A_LOG == 0 {
                    (logs, product) = (logs + product.ln(), one);
                }
            }
            *log_determinant = logs + product.ln();
        })
    }

    #[inline(never)]
    pub fn whiten(&mut self, column: &mut [V<I>]) {
        let isa = self.log_determinant.isa;
        vectorised!(isa, {
            self.estimates.fill([V::zero(isa); 3]);
            for (value, Step { subject, z, scale, gain }) in column.iter_mut().zip(&self.steps) {
                let own = &mut self.estimates[*subject];
                let innovation =
                    value.minus_product(own[0], z[0]).minus_product(own[1], z[1]).minus_product(own[2], z[2]);
                for (estimate, &gain) in own.iter_mut().zip(gain) {
                    estimate.add_product(innovation, gain);
                }
                *value = innovation * *scale;
            }
        })
    }
}
