//! Each gene's level in each condition, where subjects or covariates tie the conditions together.
//!
//! A *unit* is a subject's samples in one experiment, or else one sample. Its value is their mean, less the fitted
//! rhythm. One linear model holds all units: a level for each experiment, one coefficient for each covariate, and a
//! random level for each subject that gives several units.

use std::collections::BTreeMap;

use cophase_core::data::{Sampling, Trend};
use cophase_core::span::extend;
use cophase_priors::variance::{ResidualVariance, moderate};
use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::covariance::Complex;
use super::estimates::{Estimates, Level};
use super::grid_prior::{mean, posteriors};

/// The variance of the subjects' levels, over that of a unit about its subject's.
const RATIOS: [f64; 9] = [0.01, 0.25, 0.7, 1.6, 3.5, 8.0, 18.0, 40.0, 100.0];

/// One gene's levels. A condition that lacks the gene has NaN.
pub struct GeneLevels {
    pub means: DVector<f64>,
    /// The scale matrix of their t.
    pub covariance: DMatrix<f64>,
    pub df: f64,
}

impl GeneLevels {
    pub fn level(&self, condition: usize) -> Level {
        Level { mean: self.means[condition], variance: self.covariance[(condition, condition)], df: self.df }
    }

    /// The second less the first.
    pub fn change(&self, [a, b]: [usize; 2]) -> Level {
        let variance = self.covariance[(a, a)] + self.covariance[(b, b)] - 2.0 * self.covariance[(a, b)];
        Level { mean: self.means[b] - self.means[a], variance, df: self.df }
    }
}

/// Its experiment, and the means of its covariates and values.
type Unit = (usize, DVector<f64>);

/// One gene's units.
struct Units {
    /// A column for each experiment, then the covariates that those do not imply, and last the values.
    rows: DMatrix<f64>,
    /// The condition of each experiment's column.
    conditions: Vec<usize>,
    /// The rows of each subject that has several.
    subjects: Vec<Vec<usize>>,
    /// What the rhythms and trends took from units that are single samples.
    spent_df: usize,
}

/// The least-squares fit at one ratio.
struct Solved {
    coefficients: DVector<f64>,
    /// `(XᵀΣ⁻¹X)⁻¹`
    inverse: DMatrix<f64>,
    squares: f64,
    log_likelihood: f64,
}

impl Units {
    fn new(conditions: &[Estimates], gene: usize) -> Option<Self> {
        let (mut owners, mut spent_df) = (Vec::new(), 0);

        let mut units: Vec<Unit> = Vec::new();
        let mut rows_of: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
        for (condition, Estimates { analysis, trends, genes, cosinors, .. }) in conditions.iter().enumerate()
        {
            let Some(index) = genes[gene].map(|estimate| estimate.index) else { continue };
            for series in trends.of(index) {
                let experiment = &analysis.dataset.experiments[series.experiment as usize];
                let Some(fit) = cosinors.fit(index, series, &[]) else { continue };
                let (row, clock) =
                    (experiment.row_of(index)?, analysis.fit.experiments[series.experiment as usize].clock());
                let offset = f64::from(experiment.means[row] + experiment.level_offset)
                    + series.trend.at(0.5 * experiment.span());
                let entries = |sample: usize| {
                    let elapsed = experiment.times[sample] - experiment.start();
                    let rhythm = (fit.arrow
                        * Complex::from_polar((-clock.damping * elapsed).exp(), clock.angle_at(elapsed)))
                    .re;
                    let value = f64::from(experiment.series(row)[sample]) - rhythm - series.trend.at(elapsed)
                        + offset;
                    DVector::from_vec(
                        experiment
                            .shared_covariates
                            .iter()
                            .map(|column| column[sample])
                            .chain([value])
                            .collect(),
                    )
                };
                // A lone subject has no others to be measured against, so its samples stand for them.
                let subjects = experiment.subjects.as_ref().filter(|it| it.names.len() > 1);
                let mut members: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
                for sample in fit.samples.iter().map(|sample| sample.index) {
                    members
                        .entry(subjects.map_or(sample, |it| it.of_sample[sample] as usize))
                        .or_default()
                        .push(sample);
                }
                if members.len() == fit.samples.len() {
                    spent_df += 2 + usize::from(experiment.trend != Trend::None);
                }
                for samples in members.into_values() {
                    subjects
                        .iter()
                        .for_each(|it| rows_of.entry(it.name_of(samples[0])).or_default().push(units.len()));
                    units.push((
                        owners.len(),
                        samples.iter().map(|&sample| entries(sample)).sum::<DVector<f64>>()
                            / samples.len() as f64,
                    ));
                }
                owners.push(condition);
            }
        }
        let width = units.first()?.1.len();
        let column =
            |value: &dyn Fn(&Unit) -> f64| DVector::from_iterator(units.len(), units.iter().map(value));
        let mut columns: Vec<_> =
            (0..owners.len()).map(|own| column(&|unit| f64::from(unit.0 == own))).collect();
        let mut basis =
            DMatrix::from_columns(&columns.iter().map(|column| column.normalize()).collect::<Vec<_>>());
        for covariate in (0..width - 1).map(|at| column(&|unit| unit.1[at])) {
            basis = extend(basis, [covariate.clone()]);
            columns.extend((basis.ncols() > columns.len()).then_some(covariate));
        }
        columns.push(column(&|unit| unit.1[width - 1]));
        let subjects = rows_of.into_values().filter(|rows| rows.len() > 1).collect();
        Some(Self { rows: DMatrix::from_columns(&columns), conditions: owners, subjects, spent_df })
    }

    fn terms(&self) -> usize {
        self.rows.ncols() - 1
    }

    fn residual_df(&self) -> f64 {
        self.rows.nrows().saturating_sub(self.terms() + self.spent_df) as f64
    }

    /// With paired subjects, those of the comparison between subjects or of the one within them, whichever has fewer.
    fn df(&self) -> f64 {
        let within = self.subjects.iter().map(|rows| rows.len() - 1).sum::<usize>() as f64;
        match self.subjects.is_empty() {
            true => self.residual_df(),
            false => (self.rows.nrows() as f64 - within - 1.0).min(self.residual_df()),
        }
    }

    /// A subject's `m` units are whitened by taking `1 − 1/√(1 + m·ratio)` of their mean from each. The likelihood is
    /// the restricted one.
    fn solve(&self, ratio: f64) -> Option<Solved> {
        let (mut rows, mut log_volume, terms) = (self.rows.clone(), 0.0, self.terms());
        for own in &self.subjects {
            let widening = 1.0 + own.len() as f64 * ratio;
            let taken = rows.select_rows(own).row_mean() * (1.0 - widening.sqrt().recip());
            own.iter().for_each(|&row| rows.set_row(row, &(rows.row(row) - &taken)));
            log_volume += widening.ln();
        }
        // A subject with one unit has a level of its own too.
        for row in (0..rows.nrows())
            .filter(|row| !self.subjects.is_empty() && !self.subjects.iter().any(|own| own.contains(row)))
        {
            rows.row_mut(row).unscale_mut((1.0 + ratio).sqrt());
            log_volume += ratio.ln_1p();
        }
        let (design, values) = (rows.columns(0, terms), rows.column(terms));
        let gram = design.tr_mul(&design).cholesky()?;
        let coefficients = gram.solve(&design.tr_mul(&values));
        let squares = (values - design * &coefficients).norm_squared().max(1e-12);
        let log_likelihood =
            -0.5 * (log_volume + gram.ln_determinant() + (rows.nrows() - terms) as f64 * squares.ln());
        Some(Solved { coefficients, inverse: gram.inverse(), squares, log_likelihood })
    }
}

/// For each gene of the study. `None` where no subject or covariate calls for it, and each condition's own level stands.
pub fn fit(conditions: &[Estimates]) -> Option<Vec<Option<GeneLevels>>> {
    let mut experiments = conditions.iter().flat_map(|it| &it.analysis.dataset.experiments);
    experiments.any(|it| it.subjects.is_some() || !it.shared_covariates.is_empty()).then_some(())?;
    let genes = conditions[0].genes.len();
    let of_gene = |gene: usize| {
        let units = Units::new(conditions, gene).filter(|units| !units.subjects.is_empty());
        RATIOS.map(|ratio| {
            units.as_ref().and_then(|units| units.solve(ratio)).map_or(0.0, |it| it.log_likelihood)
        })
    };
    let posteriors = posteriors(&(0..genes).into_par_iter().map(of_gene).collect::<Vec<_>>());
    let unscaled = |(gene, posterior): (usize, &[f64; RATIOS.len()])| {
        let units = Units::new(conditions, gene).filter(|units| units.df() >= 1.0)?;
        let solved = units.solve(mean(posterior, |at| RATIOS[at].ln_1p()).exp_m1())?;
        let share = |condition: usize, term: usize| match units.conditions.get(term) == Some(&condition) {
            true => 1.0 / units.conditions.iter().filter(|&&own| own == condition).count() as f64,
            false => 0.0,
        };
        let averaging = DMatrix::from_fn(conditions.len(), units.terms(), share);
        let mut means = &averaging * solved.coefficients;
        let level = means.sum() / averaging.sum();
        (0..conditions.len())
            .filter(|it| !units.conditions.contains(it))
            .for_each(|absent| means[absent] = f64::NAN);
        let variance =
            ResidualVariance { log: (solved.squares / units.residual_df()).ln(), df: units.df(), level };
        Some((
            GeneLevels {
                means,
                covariance: &averaging * solved.inverse * averaging.transpose(),
                df: units.df(),
            },
            variance,
        ))
    };
    let fits: Vec<_> = posteriors.par_iter().enumerate().map(unscaled).collect();
    let (variances, prior_df) = moderate(&fits.iter().flatten().map(|fit| fit.1).collect::<Vec<_>>());
    let mut variances = variances.into_iter();
    let scaled = |(gene, fit): (usize, Option<(GeneLevels, _)>)| {
        let GeneLevels { means, mut covariance, df } = fit?.0;
        covariance *= variances.next()?;
        // Slow noise does not average out over a culture's samples. Its own fit knows how far.
        for (condition, estimates) in conditions.iter().enumerate().filter(|(_, it)| is_serial(it)) {
            covariance[(condition, condition)] += estimates.genes[gene].map_or(0.0, |it| it.level.variance);
        }
        Some(GeneLevels { means, covariance, df: df + prior_df })
    };
    Some(fits.into_iter().enumerate().map(scaled).collect())
}

fn is_serial(Estimates { analysis, .. }: &Estimates) -> bool {
    analysis
        .fit
        .model
        .robust()
        .is_some_and(|priors| priors.experiments.iter().any(|it| it.sampling == Sampling::Serial))
}
