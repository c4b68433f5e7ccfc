//! Subjects with a level and a rhythm of their own: a mixed model, in which P values count subjects.
//!
//! Subject `i` has the level `m + uᵢ` and the arrow `r + vᵢ`. Their variances are ratios to the series' `σ²`, from two
//! grids whose weights are learned. One ratio for all genes would flatter those that vary most between people.

use cophase_kernel::{Isa, LeastSquares, SubjectDesign, V};
use cophase_priors::{LEVEL_RATIOS, RHYTHM_RATIOS, SubjectPrior};

use super::columns::{SeriesModel, Values};

#[derive(Clone)]
pub struct SubjectModel {
    design: SubjectDesign,
    pub prior: SubjectPrior,
    /// The variance, in `σ²`, that the noise gives each coordinate of a typical subject's arrow.
    arrow_variance: f32,
}

impl SubjectModel {
    pub fn new(model: &SeriesModel) -> Option<Self> {
        let (subjects, prior) = (model.experiment.subjects.as_ref()?, model.noise.subjects?);
        let [cosine, sine] = &model.wave;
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

    /// Starts a fit at one place of each grid: whitens the noise, and integrates out the columns with flat priors.
    #[inline(always)]
    pub fn integrate_flat<I: Isa>(
        &self,
        model: &SeriesModel,
        fit: &mut LeastSquares<I>,
        (values, variances): (&Values<I>, &[V<I>]),
        [level, rhythm]: [usize; 2],
    ) {
        let ratios = [LEVEL_RATIOS[level], RHYTHM_RATIOS[rhythm] * self.arrow_variance];
        fit.whitening.set_subjects(&self.design, &values.points, variances, ratios);
        model.integrate_first(fit, &values.points, model.before_levels);
    }
}
