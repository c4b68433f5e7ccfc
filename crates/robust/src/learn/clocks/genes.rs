//! The genes under the working model, and the likelihood of one experiment's clock given all the others.

use cophase_core::parallel::{in_parallel, threads};
use cophase_kernel::{Isa, LeastSquares, V, vectorised};
use cophase_priors::Wave;

use super::working::{Message, Normal, Prediction, Reduced, WORKING_SIZES, WorkingPrior, turn};
use crate::learn::mixture::{self, falling};
use crate::series::{SeriesModel, Shape, StudyModel, Values};

/// The work of fewer blocks is too short to hand to a thread.
const LEAST_CHUNK: usize = 16;
/// So many blocks are summed in single precision, whatever the threads.
const SUMMED_BLOCKS: usize = 48;
/// Each working size is this many times the last.
const SIZE_RATIO: f32 = 2.5;

/// A series at its likeliest shape, which stays frozen while the clocks move.
struct Series<I: Isa> {
    values: Values<I>,
    variances: Vec<V<I>>,
    shape: Shape<I>,
    prior_squares: V<I>,
    /// What it has added to its gene's messages, with the gain that it had.
    joined: Option<(Normal<I>, f32)>,
}

impl<I: Isa> Series<I> {
    #[inline(always)]
    fn reduce(&self, model: &SeriesModel, values: &Values<I>) -> Reduced<I> {
        let (mut fit, count, prior_squares) =
            (LeastSquares::new(values.count.isa), values.count, self.prior_squares);
        let data = model.fit_at(&mut fit, values, &self.variances, &self.shape);
        let squares = fit.product(data, data).max(0.0) + prior_squares;
        let df = ((count - fit.rank).max(0.0) + model.noise.variance.df as f32) * count.min(1.0);
        Reduced { fit, data, prior_squares, squares, df }
    }
}

struct Block<I: Isa> {
    series: Vec<Series<I>>,
    messages: [Message<I>; WORKING_SIZES],
    present: V<I>,
}

/// A series of the open experiment.
struct Open<I: Isa> {
    reduced: Reduced<I>,
    prediction: Prediction<I>,
    normal: Option<Normal<I>>,
}

/// What the search for clocks asks of the genes, on any instruction set.
pub trait Genes {
    /// Takes an experiment out of the genes' messages, so that its clock can move.
    fn open(&mut self, experiment: usize);
    /// Takes these samples of the open experiment for gaps, in place of any that were before.
    fn leave_out(&mut self, samples: &[usize]);
    /// Sets the open experiment's rhythm columns.
    fn set_wave(&mut self, wave: &Wave);
    /// The log likelihood of the open experiment, over that with no rhythm.
    fn log_ratio(&self, phase: f64, gain: f64) -> f64;
    /// Roughly the phase at which the open experiment agrees best with the others.
    fn agreeing_phase(&self) -> f64;
    /// Puts the open experiment back.
    fn join(&mut self, phase: f64, gain: f64);
    /// Learns the weights of the working sizes.
    fn learn_sizes(&mut self);
}

pub struct WorkingGenes<'a, I: Isa> {
    isa: I,
    study: &'a StudyModel<'a>,
    blocks: Vec<Block<I>>,
    prior: WorkingPrior,
    experiment: usize,
    open: Vec<Open<I>>,
}

impl<'a, I: Isa> WorkingGenes<'a, I> {
    /// No experiment has joined yet.
    pub fn new(isa: I, study: &'a StudyModel<'a>) -> Self {
        let blocks = study.map_blocks(isa, usize::MAX, |data, summaries| {
            let present =
                V::from_fn(isa, |lane| f32::from(data.iter().any(|values| values.count.lane(lane) > 0.0)));
            let each = data.into_iter().zip(summaries).zip(&study.models);
            let series = each.map(|((values, summary), model)| Series {
                values: summary.weighted.without_leanings(model, values),
                shape: summary.likeliest_shape(model),
                prior_squares: V::from_fn(isa, |lane| {
                    summary.weighted.prior_variance.lane(lane) * model.noise.variance.df as f32
                }),
                variances: summary.weighted.variances,
                joined: None,
            });
            Block { series: series.collect(), messages: Message::none(isa), present }
        });
        // The smallest size is a typical gene's standard error over all its samples.
        let information =
            study.models.iter().map(|model| 0.5 * model.times.len() as f64 / model.noise.variance.typical);
        let smallest = information.sum::<f64>().recip() as f32;
        let prior = WorkingPrior {
            variances: std::array::from_fn(|size| smallest * SIZE_RATIO.powi(2 * size as i32)),
            log_weights: falling(0.4).map(|share| (0.5 * share).ln() as f32),
            log_no_rhythm: 0.5f32.ln(),
        };
        Self { isa, study, blocks, prior, experiment: 0, open: Vec::new() }
    }

    /// An equal share of the blocks for each thread.
    fn chunk_length(&self) -> usize {
        self.blocks.len().div_ceil(threads()).max(LEAST_CHUNK)
    }

    #[inline(always)]
    fn sum(&self, term: impl Fn(&Prediction<I>, &Normal<I>) -> [V<I>; 2] + Sync) -> [f64; 2] {
        let (zeros, length) = ([V::zero(self.isa); 2], self.chunk_length());
        let mut terms = vec![zeros; self.open.len()];
        in_parallel(self.open.chunks(length).zip(terms.chunks_mut(length)), |(chunk, terms)| {
            vectorised!(self.isa, {
                for (Open { prediction, normal, .. }, slot) in chunk.iter().zip(terms) {
                    let Some(normal) = normal else { continue };
                    *slot = term(prediction, normal);
                }
            })
        });
        vectorised!(self.isa, {
            let mut totals = [0.0; 2];
            for terms in terms.chunks(SUMMED_BLOCKS) {
                let mut sums = zeros;
                for &[first, second] in terms {
                    sums = [sums[0] + first, sums[1] + second];
                }
                totals = [totals[0] + sums[0].total(), totals[1] + sums[1].total()];
            }
            totals
        })
    }
}

impl<I: Isa> Genes for WorkingGenes<'_, I> {
    fn open(&mut self, experiment: usize) {
        let (isa, prior, model) = (self.isa, &self.prior, &self.study.models[experiment]);
        let open = |block: &mut Block<I>| {
            vectorised!(isa, {
                let series = &mut block.series[experiment];
                if let Some((normal, gain)) = series.joined.take() {
                    Message::add(&mut block.messages, &normal, gain, prior, -1.0);
                }
                let reduced = series.reduce(model, &series.values);
                Open { reduced, prediction: Prediction::new(&block.messages, prior), normal: None }
            })
        };
        self.open.clear();
        let length = self.chunk_length();
        let chunks = in_parallel(self.blocks.chunks_mut(length), |chunk| {
            chunk.iter_mut().map(open).collect::<Vec<_>>()
        });
        self.open.extend(chunks.into_iter().flatten());
        self.experiment = experiment;
    }

    fn leave_out(&mut self, samples: &[usize]) {
        let (isa, length, experiment) = (self.isa, self.chunk_length(), self.experiment);
        let model = &self.study.models[experiment];
        in_parallel(self.open.chunks_mut(length).zip(self.blocks.chunks(length)), |(chunk, blocks)| {
            vectorised!(isa, {
                for (open, block) in chunk.iter_mut().zip(blocks) {
                    let series = &block.series[experiment];
                    let mut values = series.values.clone();
                    for &sample in samples {
                        values.count -= std::mem::replace(&mut values.points[sample].present, V::zero(isa));
                    }
                    open.reduced = series.reduce(model, &values);
                }
            })
        });
    }

    fn set_wave(&mut self, wave: &Wave) {
        let (isa, length) = (self.isa, self.chunk_length());
        in_parallel(self.open.chunks_mut(length), |chunk| {
            vectorised!(isa, {
                for open in chunk {
                    open.normal = Some(open.reduced.at(wave));
                }
            })
        });
    }

    fn log_ratio(&self, phase: f64, gain: f64) -> f64 {
        let rotation = [gain * phase.cos(), gain * phase.sin()].map(|part| part as f32);
        self.sum(
            #[inline(always)]
            |prediction, normal| [prediction.log_ratio(normal, rotation); 2],
        )[0]
    }

    fn agreeing_phase(&self) -> f64 {
        let [cos, sin] = self.sum(
            #[inline(always)]
            |prediction, normal| prediction.agreement(normal),
        );
        sin.atan2(cos)
    }

    fn join(&mut self, phase: f64, gain: f64) {
        let back = [phase.cos() as f32, -phase.sin() as f32];
        vectorised!(self.isa, {
            for (block, open) in self.blocks.iter_mut().zip(self.open.drain(..)) {
                let Some(normal) = open.normal else { continue };
                let normal = Normal { signal: turn(normal.signal, back), ..normal };
                Message::add(&mut block.messages, &normal, gain as f32, &self.prior, 1.0);
                block.series[self.experiment].joined = Some((normal, gain as f32));
            }
        });
    }

    fn learn_sizes(&mut self) {
        let mut blocks = Vec::with_capacity(self.blocks.len());
        vectorised!(self.isa, {
            for block in &self.blocks {
                let mut factors = [V::zero(self.isa); WORKING_SIZES];
                for ((factor, message), variance) in
                    factors.iter_mut().zip(&block.messages).zip(self.prior.variances)
                {
                    *factor = message.integrate(variance).0;
                }
                blocks.push((factors, block.present));
            }
        });
        let fitted = mixture::fit(&blocks, 40);
        self.prior.log_weights = fitted.sizes.map(|weight| weight.ln() as f32);
        self.prior.log_no_rhythm = fitted.no_rhythm.ln() as f32;
    }
}
