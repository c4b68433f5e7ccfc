//! Linear models over the conditions: whether any differ, whether factors interact, and whether each has an effect.
//!
//! A gene's arrows, or its levels, are fitted by generalised least squares under two nested models. The rise in the
//! squares is tested by F (Wald 1943). Effects add when the arrows do, so one factor may add a rhythm to the other's.

use cophase_core::model::q_values;
use cophase_core::span::extend;
use nalgebra::{DMatrix, DVector};
use statrs::distribution::{ContinuousCDF, FisherSnedecor};

use super::joint::{GeneFit, Stack};
use super::rhythm::LEAST_P_VALUE;
use super::setup::Setup;
use super::views::{ADJUSTED, Gap, PLAIN, factor_excess, genomic_control, joined_p_value};

/// One test of one gene. All are NaN where too few conditions have the gene.
#[derive(Clone, Copy, Debug)]
pub struct Effect {
    /// Of the rhythm.
    pub p_value: f64,
    pub q_value: f64,
    pub level_q_value: f64,
}

impl Effect {
    /// From each gene's P values.
    pub(crate) fn all(rhythms: &[Option<f64>], levels: &[Option<f64>]) -> Vec<Self> {
        let tested = rhythms.iter().zip(q_values_or_nan(rhythms)).zip(q_values_or_nan(levels));
        tested
            .map(|((p_value, q_value), level_q_value)| Self {
                p_value: p_value.unwrap_or(f64::NAN),
                q_value,
                level_q_value,
            })
            .collect()
    }
}

/// A gene under several factors.
#[derive(Clone, Debug)]
pub struct Interaction {
    /// In the order of [`Setup::effects`].
    pub effects: Vec<Effect>,
}

impl Interaction {
    /// From each effect's list of genes.
    pub(crate) fn all(tested: &[Vec<Effect>]) -> Vec<Self> {
        let of_gene = |gene: usize| Self { effects: tested.iter().map(|it| it[gene]).collect() };
        (0..tested.first().map_or(0, Vec::len)).map(of_gene).collect()
    }
}

#[derive(Clone, Copy, Debug)]
struct Ratio {
    f: f64,
    df: [f64; 2],
    /// The same ratio, of the difference between the views.
    of_gap: f64,
}

impl Ratio {
    /// By Wilson and Hilferty's approximation (1931).
    fn over_median(self) -> f64 {
        let [tested, error] = self.df.map(|df| (1.0 - 2.0 / (9.0 * df)).powi(3));
        self.f * error / tested
    }

    fn p_value(self, widening: f64) -> f64 {
        FisherSnedecor::new(self.df[0], self.df[1])
            .map_or(1.0, |it| it.sf(self.f / widening).max(LEAST_P_VALUE))
    }
}

/// One hypothesis on one gene, before the plain view is widened.
#[derive(Clone, Copy, Debug)]
pub struct Trial {
    views: [Ratio; 2],
    gap: Gap,
    level: Option<f64>,
}

/// With over two conditions, the first is that all are alike. Those of [`Setup::effects`] follow.
#[derive(Default)]
pub struct Hypotheses {
    /// Each has a row for each condition.
    models: Vec<DMatrix<f64>>,
    /// The smaller model, and the larger unless that gives each condition its own value.
    tests: Vec<(usize, Option<usize>)>,
}

impl Hypotheses {
    pub fn new(setup: &Setup) -> Self {
        let (count, effects, mut this) = (setup.conditions.len(), setup.effects(), Self::default());
        let mut model = |is_kept: &dyn Fn(&Vec<usize>) -> bool| {
            let indicator = |factors: &Vec<usize>, one: usize| {
                let agrees = |other: usize| {
                    factors.iter().all(|&at| setup.factors[at].levels[other] == setup.factors[at].levels[one])
                };
                DVector::from_fn(count, |other, _| f64::from(agrees(other)))
            };
            let columns = effects
                .iter()
                .filter(|it| is_kept(it))
                .flat_map(|it| (0..count).map(|one| indicator(it, one)));
            let model = extend(DMatrix::repeat(count, 1, (count as f64).sqrt().recip()), columns);
            this.models.iter().position(|known| *known == model).unwrap_or_else(|| {
                this.models.push(model);
                this.models.len() - 1
            })
        };
        let mut tests = Vec::from_iter((count > 2).then(|| (model(&|_| false), None)));
        for effect in &effects {
            // Each is tested with all others of its order allowed for, as in sums of squares of type II.
            let order = effect.len().max(1);
            let smaller = model(&|other| other.len() <= order && other != effect);
            tests.push((smaller, (!effect.is_empty()).then(|| model(&|other| other.len() <= order))));
        }
        Self { tests, ..this }
    }

    pub fn count(&self) -> usize {
        self.tests.len()
    }

    pub fn try_on(
        &self,
        GeneFit { adjusted, plain, levels }: &GeneFit,
        inflation: f64,
    ) -> Box<[Option<Trial>]> {
        if self.tests.is_empty() {
            return Box::default();
        }
        let other = adjusted.as_ref().unwrap_or(plain);
        let ratios = self.ratios(plain, &other.values);
        let [of_adjusted, of_levels] =
            [adjusted.as_ref(), Some(levels)].map(|it| it.and_then(|it| self.ratios(it, &it.values)));
        let expected = (1.0 - other.variance_between() / inflation / plain.variance_between()).max(0.0);
        let trial = |test: usize| {
            let [adjusted, plain, level] = [&of_adjusted, &ratios, &of_levels].map(|it| it.as_ref()?[test]);
            let (views, gap) = ([adjusted.or(plain)?, plain?], Gap { seen: plain?.of_gap, expected });
            Some(Trial { views, gap, level: level.map(|it| it.p_value(1.0)) })
        };
        (0..self.tests.len()).map(trial).collect()
    }

    /// Of each hypothesis, on one set of estimates.
    pub fn p_values(&self, stack: &Stack) -> Vec<Option<f64>> {
        let ratios = self.ratios(stack, &stack.values);
        (0..self.count()).map(|test| Some(ratios.as_ref()?[test]?.p_value(1.0))).collect()
    }

    /// For each test, among the conditions that have the gene.
    fn ratios(&self, stack: &Stack, other_view: &DVector<f64>) -> Option<Vec<Option<Ratio>>> {
        let (width, present) = (stack.width(), stack.present());
        let rows: Vec<usize> = present.iter().flat_map(|at| at * width..(at + 1) * width).collect();
        let root = stack.covariance.select_rows(&rows).select_columns(&rows).cholesky()?.unpack();
        let values = DMatrix::from_columns(&[stack.values.clone(), &stack.values - other_view]);
        let values = root.solve_lower_triangular(&values.select_rows(&rows))?;
        let misfit = |model: &DMatrix<f64>| {
            let mut design = model.select_rows(&present).kronecker(&DMatrix::<f64>::identity(width, width));
            root.solve_lower_triangular_mut(&mut design);
            let basis = extend(DMatrix::zeros(rows.len(), 0), design.column_iter().map(|it| it.into_owned()));
            let rest = &values - &basis * basis.tr_mul(&values);
            [
                rest.column(0).norm_squared(),
                rest.column(1).norm_squared(),
                (rows.len() - basis.ncols()) as f64,
            ]
        };
        let misfits: Vec<[f64; 3]> = self.models.iter().map(misfit).collect();
        let ratio = |&(smaller, larger): &(usize, Option<usize>)| {
            let [squares, gap, tested] =
                [0, 1, 2].map(|at| misfits[smaller][at] - larger.map_or(0.0, |it| misfits[it][at]));
            let (inflation, df) = stack.welch(tested / width as f64 + 1.0);
            let f = squares.max(0.0) / tested / inflation;
            (tested > 0.0 && f.is_finite()).then_some(Ratio { f, df: [tested, df], of_gap: gap / tested })
        };
        Some(self.tests.iter().map(ratio).collect())
    }
}

/// Among the genes that were tested.
pub fn q_values_or_nan(p_values: &[Option<f64>]) -> Vec<f64> {
    let mut found = q_values(&p_values.iter().flatten().copied().collect::<Vec<_>>()).into_iter();
    p_values.iter().map(|p_value| p_value.and_then(|_| found.next()).unwrap_or(f64::NAN)).collect()
}

/// Of one hypothesis, for each gene.
pub fn effects(trials: impl Iterator<Item = Option<Trial>> + Clone, residual_df: usize) -> Vec<Effect> {
    let excess = factor_excess(trials.clone().flatten().map(|it| it.gap), residual_df);
    let widening = |it: &Trial, view: usize| if view == PLAIN { it.gap.widening(excess) } else { 1.0 };
    let controls = [ADJUSTED, PLAIN].map(|view| {
        genomic_control(
            trials.clone().flatten().map(|it| it.views[view].over_median() / widening(&it, view)),
            residual_df,
        )
    });
    let joined = |it: Trial| {
        joined_p_value(
            [ADJUSTED, PLAIN].map(|view| it.views[view].p_value(controls[view] * widening(&it, view))),
        )
    };
    let (rhythms, levels): (Vec<_>, Vec<_>) =
        trials.map(|it| (it.map(joined), it.and_then(|it| it.level))).unzip();
    Effect::all(&rhythms, &levels)
}
