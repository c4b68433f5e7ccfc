//! A block of genes, one in each lane: their data, and the state of their parameters.

use cophase_kernel::{Direction, Gram, Isa, Mask, Point, RhythmRows, Streams, V};

use cophase_core::data::Dataset;

/// One experiment's series for the genes of a block.
#[derive(Clone)]
pub struct Observed<I: Isa> {
    pub points: Vec<Point<I>>,
    /// The number of observed points: zero for a gene that the experiment does not cover.
    pub count: V<I>,
}

impl<I: Isa> Observed<I> {
    /// Lays out these genes, at most one for each lane, in every experiment.
    pub fn gather(isa: I, dataset: &Dataset, genes: &[usize]) -> Vec<Self> {
        let experiments = dataset.experiments.iter();
        experiments
            .map(|experiment| {
                let zero = V::zero(isa);
                let mut observed = Self {
                    points: vec![Point { value: zero, present: zero }; experiment.times.len()],
                    count: zero,
                };
                for (lane, &gene) in genes.iter().enumerate() {
                    if let Some(row) = experiment.row_of(gene) {
                        observed.fill(lane, experiment.series(row));
                    }
                }
                observed
            })
            .collect()
    }

    /// Puts a series, with NaN for its gaps, into a lane.
    pub fn fill(&mut self, lane: usize, series: &[f32]) {
        let mut count = 0.0;
        for (point, value) in self.points.iter_mut().zip(series) {
            let present = value.is_finite();
            point.value.lanes_mut()[lane] = if present { *value } else { 0.0 };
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
    /// `d`, as a share of its limit.
    pub release_share: V<I>,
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
    /// `a`, `b` and the height `c·d²`.
    pub trend: [V<I>; 3],
    /// `A`
    pub amplitude: V<I>,
    /// `A·(cos φ, sin φ)`
    pub rhythm: [V<I>; 2],
    /// The sum of the rhythm's squares over the observed points.
    pub rhythm_squares: V<I>,
    /// The residuals' sum of squares.
    pub residual_squares: V<I>,

    pub gram: Gram<I>,
    /// The rhythm's rows of `gram` at the experiment parameters that were last proposed.
    pub proposed_rows: RhythmRows<I>,
}

/// The parameters of a block's genes.
#[derive(Clone)]
pub struct Genes<I: Isa> {
    /// `φ`
    pub phase: Direction<I>,
    pub series: Vec<Series<I>>,
    pub random: Streams<I>,
}

impl<I: Isa> Series<I> {
    #[inline(always)]
    pub fn set_rhythm(&mut self, amplitude: V<I>, phase: Direction<I>) {
        self.amplitude = amplitude;
        self.rhythm = [amplitude * phase.cos, amplitude * phase.sin];
    }
}

impl<I: Isa> Genes<I> {
    #[inline(always)]
    pub fn isa(&self) -> I {
        self.phase.cos.isa
    }
}
