//! The prior of a rhythm's size, and the distribution of the test statistic among genes with none.

use cophase_core::parallel::in_parallel;
use cophase_core::quantile::quantile;
use cophase_kernel::{Direction, Isa, Streams, V, vectorised};
use cophase_priors::{Background, SIZES, SizeGrid, SizePrior, WavePrior};

use super::mixture::{self, falling};
use super::waves;
use crate::gene::{HarmonicEvidence, Quadrature, TestStatistic, cosines};
use crate::series::WaveLikelihood;

/// The amplitudes' scatter about their gene's size. One experiment cannot tell it, and takes the first.
const SPREADS: [f64; 3] = [0.35, 0.55, 0.85];
/// No grid needs a finer step than the least scatter.
const LEAST_STEP: f64 = SPREADS[0];
/// This share of the rhythms keeps a heavy-tailed prior, whatever is learned.
const TAIL_SHARE: f64 = 0.05;

/// A few outcomes are tested near the stated rate, and not far out in the tail, so this many for each will do.
const BACKGROUND_OF_A_GENE: usize = 4000;

/// A block of genes: a likelihood for each experiment.
pub type Block<I> = Vec<WaveLikelihood<I>>;

fn holds_gene<I: Isa>(block: &Block<I>, lane: usize) -> bool {
    block.iter().any(|series| series.cosine.covered.lane(lane) > 0.0)
}

fn lanes<I: Isa>(block: &Block<I>) -> impl Iterator<Item = usize> {
    (0..I::WIDTH).filter(|&lane| holds_gene(block, lane))
}

/// Each block's log Bayes factors by size, and its lanes that hold a gene.
fn by_size<I: Isa>(blocks: &[&Block<I>], quadrature: &Quadrature) -> Vec<([V<I>; SIZES], V<I>)> {
    in_parallel(blocks.iter(), |block| {
        let present = V::from_fn(block[0].cosine.df.isa, |lane| f32::from(holds_gene(block, lane)));
        (quadrature.by_size(&cosines(block)), present)
    })
}

/// Sizes run from a typical gene's standard error, below which a rhythm is as good as none, to the largest seen.
pub fn grid<I: Isa>(blocks: &[Block<I>], gains: &[f64]) -> SizeGrid {
    let (mut errors, mut largest) = (Vec::new(), 0f64);
    for block in blocks {
        for lane in lanes(block) {
            let (mut information, mut length) = (0.0, 0.0);
            for (series, gain) in block.iter().map(|wave| &wave.cosine).zip(gains) {
                let of = |lanes: V<I>| f64::from(lanes.lane(lane));
                let ([xx, xy, yy], [x, y]) = (series.scale.map(of), series.arrow.map(of));
                // Taken from the precision, as a design may say nothing of one direction.
                let inverse = of(series.covered) / (xx * yy - xy * xy).max(1e-5 * xx * yy);
                let precision = 0.5 * (xx + yy) * inverse;
                let squared_z = ((yy * x * x - 2.0 * xy * x * y + xx * y * y) * inverse).max(0.0);
                information += precision * gain * gain;
                length += (squared_z * precision).sqrt() * gain;
            }
            errors.push(information.sqrt().recip());
            largest = largest.max(length / information);
        }
    }
    let smallest = quantile(&mut errors, 0.5).clamp(1e-6, 1e6);
    let step = ((largest / smallest).ln() / (SIZES - 1) as f64).clamp(LEAST_STEP, 0.8);
    let grids = SPREADS.map(|spread| SizeGrid { smallest, step, spread });
    if gains.len() == 1 {
        return grids[0];
    }
    let some: Vec<_> = blocks.iter().step_by((blocks.len() * I::WIDTH).div_ceil(1000)).collect();
    let fitted = |grid: SizeGrid| {
        (mixture::fit(&by_size(&some, &Quadrature::new(&grid, gains)), 50).log_likelihood, grid)
    };
    grids.map(fitted).into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).map_or(grids[0], |(_, grid)| grid)
}

/// The prior, and each gene's log Bayes factor under it.
pub fn prior<I: Isa>(blocks: &[Block<I>], quadrature: &Quadrature) -> (SizePrior, Vec<f32>) {
    let by_size = by_size(&blocks.iter().collect::<Vec<_>>(), quadrature);
    let fitted = mixture::fit(&by_size, 200);
    let (rhythmic, tail) = (1.0 - fitted.no_rhythm, falling::<SIZES>(0.7));
    let weight = |size: usize| (1.0 - TAIL_SHARE) * fitted.sizes[size] / rhythmic + TAIL_SHARE * tail[size];
    let mut prior = SizePrior {
        no_rhythm: fitted.no_rhythm,
        weights: std::array::from_fn(weight),
        waves: WavePrior::COSINES,
    };
    let evidence = in_parallel(blocks.iter(), |block| HarmonicEvidence::new(quadrature, block));
    let each = || blocks.iter().zip(&by_size).zip(&evidence);
    if blocks[0].iter().any(|wave| wave.prior.is_some()) {
        prior.waves = waves::prior(each().flat_map(|((block, (by_size, _)), evidence)| {
            let logs = waves::by_kind(by_size, evidence, &prior);
            lanes(block).map(move |lane| logs.map(|log| log.lane(lane)))
        }));
    }
    let factors = each().flat_map(|((block, (by_size, _)), evidence)| {
        let factor = evidence.weigh(by_size, &prior);
        lanes(block).map(move |lane| factor.lane(lane))
    });
    let factors = factors.collect();
    (prior, factors)
}

/// What the test of a view needs.
pub struct Test<'a> {
    pub statistic: TestStatistic,
    pub quadrature: &'a Quadrature,
    pub sizes: &'a SizePrior,

    pub gains: &'a [f64],
    /// These turn each experiment's amplitudes into log2.
    pub units: &'a [f32],
    /// The experiments draw in this order, which the study's own must not change.
    pub order: &'a [usize],
}

impl Test<'_> {
    fn of_block<I: Isa>(&self, block: &Block<I>) -> Vec<f32> {
        let statistic = self.statistic.of(self.quadrature, self.sizes, block, self.units).0;
        lanes(block).map(|lane| statistic.lane(lane)).collect()
    }

    /// Each background gene has a real gene's residuals, and an estimate drawn as for no rhythm, or for one at the
    /// limit. The draws do not follow the seed, so that no call does.
    pub fn background<I: Isa>(&self, blocks: &[Block<I>]) -> Background {
        let genes: usize = blocks.iter().map(|block| lanes(block).count()).sum();
        let wanted = (60_000 / self.gains.len()).clamp(10_000, 40_000).min(BACKGROUND_OF_A_GENE * genes);
        let repeats = (0..blocks.len() * wanted.div_ceil(genes)).step_by((genes / wanted).max(1));
        let values = in_parallel(repeats, |turn| {
            let (block, repeat) = (&blocks[turn % blocks.len()], turn / blocks.len());
            let first = (turn % blocks.len()) * I::WIDTH;
            let random =
                Streams::new(block[0].cosine.df.isa, |lane| ((repeat as u64) << 32) + (first + lane) as u64);
            self.of_block(&self.null(block, random))
        });
        Background::new(values.concat())
    }

    #[inline(never)]
    fn null<I: Isa>(&self, block: &Block<I>, mut random: Streams<I>) -> Block<I> {
        let isa = block[0].cosine.df.isa;
        vectorised!(isa, {
            let (mut null, [mut covered, mut mean_unit]) = (block.clone(), [V::zero(isa); 2]);
            for &index in self.order {
                null[index] = block[index].without_rhythm(&mut random);
            }
            for ((series, &gain), &unit) in block.iter().zip(self.gains).zip(self.units) {
                covered += series.cosine.covered;
                mean_unit.add_product(series.cosine.covered, gain as f32 * unit);
            }
            if let TestStatistic::LogOddsAbove(limit) = self.statistic {
                let (size, phase) =
                    (covered * limit as f32 / mean_unit.max(1e-20), Direction::of_turns(random.centred()));
                for (series, &gain) in null.iter_mut().zip(self.gains) {
                    series.cosine.arrow[0].add_product(size * phase.cos, gain as f32);
                    series.cosine.arrow[1].add_product(size * phase.sin, gain as f32);
                }
            }
            null
        })
    }
}
