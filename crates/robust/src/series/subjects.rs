//! Subjects with a level and a rhythm of their own: a mixed model, in which P values count subjects.
//!
//! Subject `i` has the level `m + uᵢ` and the arrow `r + vᵢ`. Their variances are ratios to the series' `σ²`, from two
//! grids whose weights are learned. One ratio for all genes would flatter those that vary most between people.

use cophase_core::data::Experiment;
use cophase_kernel::{Isa, LeastSquares, Point, SubjectDesign, V};
use cophase_priors::{LEVEL_RATIOS, Noise, RHYTHM_RATIOS, SubjectPrior, Wave};

#[derive(Clone)]
pub struct SubjectModel {
    design: SubjectDesign,
    pub prior: SubjectPrior,
    /// The variance, in `σ²`, that the noise gives each coordinate of a typical subject's arrow.
    arrow_variance: f32,
}

impl SubjectModel {
    pub fn new(experiment: &Experiment, noise: &Noise, [cosine, sine]: &Wave) -> Option<Self> {
        let (subjects, prior) = (experiment.subjects.as_ref()?, noise.subjects?);
        let sample = |(at, &subject): (usize, &u32)| (subject as usize, [1.0, cosine[at], sine[at]]);
        let squares: f32 = cosine.iter().chain(sine).map(|value| value * value).sum();
        Some(Self {
            design: SubjectDesign::new(
                &subjects.of_sample.iter().enumerate().map(sample).collect::<Vec<_>>(),
            ),
            prior,
            arrow_variance: if squares > 0.0 { 2.0 * subjects.names.len() as f32 / squares } else { 0.0 },
        })
    }

    /// Whitens the noise at one place of each grid.
    #[inline(always)]
    pub fn whiten<I: Isa>(
        &self,
        fit: &mut LeastSquares<I>,
        points: &[Point<I>],
        variances: &[V<I>],
        [level, rhythm]: [usize; 2],
    ) {
        let ratios = [LEVEL_RATIOS[level], RHYTHM_RATIOS[rhythm] * self.arrow_variance];
        fit.whitening.set_subjects(&self.design, points, variances, ratios);
    }
}
