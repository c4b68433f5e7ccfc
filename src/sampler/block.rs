//! A block of genes, one in each lane: their data, and the state of their parameters.

use crate::kernel::{Direction, Gram, Isa, Mask, Noise, Point, RhythmRows, Streams, V};
use crate::model::Priors;
use crate::prepare::Dataset;

/// One experiment's series for the genes of a block.
#[derive(Clone)]
pub struct Observed<I: Isa> {
    pub points: Vec<Point<I>>,
    /// The number of observed points: zero for a gene that the experiment does not cover.
    pub count: V<I>,
}

impl<I: Isa> Observed<I> {
    /// Lays out these genes, at most one for each lane, in every experiment.
    pub fn gather(isa: I, dataset: &Dataset, priors: &Priors, genes: &[usize]) -> Vec<Self> {
        let experiments = dataset.experiments.iter().zip(&priors.designs);
        experiments
            .map(|(experiment, design)| {
                let zero = V::zero(isa);
                let mut observed = Self {
                    points: vec![Point { value: zero, present: zero }; design.times.len()],
                    count: zero,
                };
                for (lane, &gene) in genes.iter().enumerate() {
                    if let Some(row) = experiment.row_of(gene) {
                        observed.fill(lane, experiment.series(row), design.scale);
                    }
                }
                observed
            })
            .collect()
    }

    /// Puts a series, with NaN for its gaps, into a lane.
    pub fn fill(&mut self, lane: usize, series: &[f32], scale: f64) {
        let (mut count, factor) = (0.0, (1.0 / scale) as f32);
        for (point, value) in self.points.iter_mut().zip(series) {
            let present = value.is_finite();
            point.value.lanes_mut()[lane] = if present { value * factor } else { 0.0 };
            point.present.lanes_mut()[lane] = f32::from(present);
            count += f32::from(present);
        }
        self.count.lanes_mut()[lane] = count;
    }

    #[inline(always)]
    pub fn covered(&self) -> Mask<I> {
        self.count.above(0.5)
    }
}

/// What sets the prior of a series' trend coefficients, and the block-release column.
#[derive(Clone, Copy)]
pub struct TrendShape<I: Isa> {
    /// Positions in the priors' histograms.
    pub slope_position: V<I>,
    pub release_position: V<I>,
    /// `1/d`
    pub release_rate: V<I>,
    /// The prior variances of the intercept, the slope and the block-release term's height `c·d²`.
    pub variances: [V<I>; 3],
}

/// The parameters of one series.
#[derive(Clone)]
pub struct Series<I: Isa> {
    /// `σ²`
    pub variance: V<I>,
    pub shape: TrendShape<I>,
    pub trend: [V<I>; 3],
    /// `A`, at the design's pivot.
    pub amplitude: V<I>,
    /// `A·(cos φ, sin φ)`
    pub rhythm: [V<I>; 2],
    pub white_position: V<I>,
    /// Absent under the paper's model, whose noise is white.
    pub noise: Option<Noise<I>>,
    /// The sum of the rhythm's squares over the observed points.
    pub rhythm_squares: V<I>,
    /// The residuals' sum of squares, and the log determinant of their correlation, under `noise`.
    pub residual_squares: V<I>,
    pub log_determinant: V<I>,
    pub gram: Gram<I>,
    /// The rhythm's rows of `gram` at the experiment parameters that were last proposed.
    pub proposed_rows: RhythmRows<I>,
}

/// The parameters of a block's genes.
#[derive(Clone)]
pub struct Genes<I: Isa> {
    /// `φ`
    pub phase: Direction<I>,
    /// Positions in the learned histograms.
    pub size_position: V<I>,
    pub memory_position: V<I>,
    pub series: Vec<Series<I>>,
    pub random: Streams<I>,
}
