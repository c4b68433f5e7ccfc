//! What is kept of each gene's joint fit: its rhythm and level in each condition, and their contrasts.

use std::f64::consts::PI;

use super::covariance::Complex;
use super::factorial::{Hypotheses, Trial};
use super::joint::{GeneFit, Joint};
use super::rhythm::{Both, Level, Rhythm};
use super::views::{ADJUSTED, Gap, PLAIN, factor_excess, genomic_control};

/// Of one condition, or of the difference of two.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    /// With the hidden factors removed, and plain. They are equal where there are no factors.
    pub views: [Rhythm; 2],
    pub level: Level,
}

/// A gene in a pair of conditions.
#[derive(Clone, Copy, Debug)]
pub struct Contrast {
    pub views: [Both; 2],
    pub level_change: Level,
}

/// Each condition's estimate and then each pair's; and the trial of each hypothesis.
type Gene = (Box<[Option<Estimate>]>, Box<[Option<Trial>]>);

pub struct Estimates {
    genes: Vec<Gene>,
    conditions: usize,
    inflation: f64,
    /// Each with its excess of the factors, and each view's genomic control.
    pairs: Vec<([usize; 2], f64, [f64; 2])>,
}

impl Estimates {
    /// Of each of `pairs`, the first is taken from the second. Each view of each condition is made earlier by its delay.
    pub fn new(joint: &Joint, delays: &[Vec<f64>; 2], pairs: &[[usize; 2]], hypotheses: &Hypotheses) -> Self {
        let (conditions, inflation) = (joint.sides.len(), joint.inflation());
        let own = (0..conditions).map(|condition| vec![(condition, 1.0)]);
        let sums: Vec<_> = own.chain(pairs.iter().map(|&[a, b]| vec![(a, -1.0), (b, 1.0)])).collect();
        let genes = joint.map(delays, |fit: GeneFit| {
            let estimate = |terms: &Vec<(usize, f64)>| {
                let views =
                    [fit.adjusted.as_ref().unwrap_or(&fit.plain).rhythm(terms)?, fit.plain.rhythm(terms)?];
                Some(Estimate { views, level: fit.levels.level(terms) })
            };
            (sums.iter().map(estimate).collect::<Box<[_]>>(), hypotheses.try_on(&fit, inflation))
        });
        let excess = |at: usize| {
            factor_excess(
                genes.iter().filter_map(|it| Some(Gap::of(&it.0[at]?.views, inflation))),
                joint.residual_df(),
            )
        };
        let pairs = pairs.iter().zip(conditions..).map(|(&pair, at)| (pair, excess(at), [1.0; 2])).collect();
        let mut this = Self { genes, conditions, inflation, pairs };
        for pair in 0..this.pairs.len() {
            this.pairs[pair].2 = [ADJUSTED, PLAIN].map(|view| this.control(pair, view, joint.residual_df()));
        }
        this
    }

    /// Shared noise has a time of day, so each of a few is tried, and the worst counts.
    fn control(&self, pair: usize, view: usize, residual_df: usize) -> f64 {
        const DIRECTIONS: usize = 4;
        let some =
            (0..self.genes()).step_by(1 + self.genes() / 4000).filter_map(|gene| self.contrast(pair, gene));
        // The median of |t|, by Fisher's expansion.
        let standardised = |it: Rhythm| it.covariance.whiten(it.arrow) / (0.6745 + 0.245 / it.df);
        let errors: Vec<Complex> = some.map(|it| standardised(it.views[view].change)).collect();
        let along = |step: usize| {
            let turn = Complex::cis(PI * step as f64 / DIRECTIONS as f64);
            genomic_control(errors.iter().map(|error| (error * turn).re.powi(2)), residual_df)
        };
        (0..DIRECTIONS).map(along).fold(1.0, f64::max)
    }

    pub fn genes(&self) -> usize {
        self.genes.len()
    }

    pub fn own(&self, condition: usize, gene: usize) -> Option<Estimate> {
        self.genes[gene].0[condition]
    }

    pub fn contrast(&self, pair: usize, gene: usize) -> Option<Contrast> {
        let (([a, b], excess, controls), change) =
            (self.pairs[pair], self.genes[gene].0[self.conditions + pair]?);
        let own = [self.own(a, gene)?, self.own(b, gene)?];
        let both = |view: usize, widening: f64| Both {
            rhythms: own.map(|it| it.views[view].widened(widening)),
            change: change.views[view].widened(widening),
        };
        let views = [
            both(ADJUSTED, controls[ADJUSTED]),
            both(PLAIN, controls[PLAIN] * Gap::of(&change.views, self.inflation).widening(excess)),
        ];
        Some(Contrast { views, level_change: change.level })
    }

    pub fn trials(&self, hypothesis: usize) -> impl Iterator<Item = Option<Trial>> + Clone {
        self.genes.iter().map(move |gene| gene.1[hypothesis])
    }
}
