//! How early or late, and how strong, each subject's clock is against the mean subject's.
//!
//! A subject's rhythmic genes follow `ρ·wave(t − δ)`, which is linear in `ρ·cos δ` and `ρ·sin δ`. The genes are whitened
//! by their covariance first, as a sample's genes err together.

use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};

use cophase_core::model::Angle;
use cophase_core::score::Interval;
use cophase_priors::{Design, Residuals, Terms};
use nalgebra::{Complex, DMatrix, DVector, Matrix2, Vector2};

use crate::Analysis;
use crate::diff::{shift_interval, t_quantile};

/// More genes add little, as their errors go together.
const MOST_GENES: usize = 100;

/// A subject in one condition. Each figure is `None` where its samples cannot tell.
#[derive(Clone, Debug)]
pub struct SubjectClock {
    pub subject: String,
    pub condition: String,
    pub samples: usize,
    /// In time; positive is later. Circular: low may exceed high.
    pub shift: Option<Interval>,
    pub amplitude_ratio: Option<Interval>,
}

/// `ρ·(cos δ, sin δ)`, as its precision and that times its value.
type Evidence = (Matrix2<f64>, Vector2<f64>);

/// The estimate, the inverse of its normal equations, and the covariance that the genes' own rhythms add.
type Fitted = (Vector2<f64>, Matrix2<f64>, Matrix2<f64>);

/// For each of an experiment's subjects, with the degrees of freedom of the noise.
fn of_experiment(analysis: &Analysis, index: usize, genes: &[usize]) -> Option<(Vec<Option<Evidence>>, f64)> {
    let Analysis { dataset, fit, .. } = analysis;
    let (experiment, profile) = (&dataset.experiments[index], fit.model.profile(index));
    let subjects = experiment.repeated_subjects()?;
    let rows: Vec<usize> =
        genes.iter().filter_map(|&gene| experiment.row_of(gene)).take(MOST_GENES).collect();
    let (samples, count) = (experiment.times.len(), Some(rows.len()).filter(|&count| count > 0)?);
    let mut members = vec![Vec::new(); subjects.names.len()];
    subjects
        .of_sample
        .iter()
        .enumerate()
        .for_each(|(sample, &subject)| members[subject as usize].push(sample));
    let centred = |mut matrix: DMatrix<f64>| {
        for mut column in matrix.column_iter_mut() {
            for own in &members {
                let seen = || own.iter().map(|&at| column[at]).filter(|value| value.is_finite());
                let mean = seen().sum::<f64>() / seen().count() as f64;
                own.iter().for_each(|&at| column[at] -= mean);
            }
        }
        matrix
    };
    let design =
        Design::new(experiment, Terms::of(experiment, profile), &fit.experiments[index].clock(), 0.0);
    let mut columns = Design { levels: Vec::new(), ..design }.columns();
    for column in columns.kept.iter_mut().skip(1).chain(&mut columns.wave) {
        *column =
            DVector::from_vec(centred(DMatrix::from_column_slice(samples, 1, column.as_slice())).data.into());
    }
    let (wave, df) = (
        DMatrix::from_columns(&columns.wave),
        samples.checked_sub(members.len() + columns.kept.len() + 1)? as f64,
    );
    let value = |sample, at: usize| {
        if fit.model.sets_aside(index, sample) {
            f64::NAN
        } else {
            experiment.series(rows[at])[sample].into()
        }
    };
    let fitted =
        Residuals::with_gaps(columns, centred(DMatrix::from_fn(samples, count, value)), vec![0.0; count]);
    let plane = fitted.wave_basis();
    let arrows =
        plane.tr_mul(&wave).try_inverse().filter(|_| plane.ncols() == 2)? * plane.tr_mul(&fitted.values);

    // The genes' correlations are taken from what no subject's own rhythm explains, as whitening would otherwise
    // take a part of each shift for noise. They are shrunk by the genes' share of the genes and the residuals together.
    let (mut seen, mut within) = (DMatrix::zeros(count, count), 0.0);
    for own in members.iter().filter(|own| own.len() > 3) {
        let (residuals, plane) = (fitted.residuals.select_rows(own), wave.select_rows(own).qr().q());
        let rest = &residuals - &plane * plane.tr_mul(&residuals);
        seen += rest.tr_mul(&rest);
        within += own.len() as f64 - 3.0;
    }
    let (seen, shrinkage) = (seen / within.max(1.0), count as f64 / (count as f64 + within));
    let variances = DVector::from_iterator(
        count,
        fitted.residuals.column_iter().map(|it| it.norm_squared() / df.max(1.0)),
    );
    let root = (&seen * (1.0 - shrinkage) + DMatrix::from_diagonal(&variances) * shrinkage).cholesky()?;
    let whitened = |matrix: &DMatrix<f64>| root.l().solve_lower_triangular(&matrix.transpose());
    let (arrows, residuals) = (whitened(&arrows)?, whitened(&fitted.residuals)?);
    // Whitening has fitted so much of the noise, which then looks smaller than it is.
    let inflation = (1.0 - (1.0 - shrinkage) * root.solve(&seen).trace() / within.max(1.0)).max(0.2).powi(-2);

    // The wave's second column is minus the sine, so a later clock turns it this way.
    let curve = |sample: usize| {
        Matrix2::new(wave[(sample, 0)], -wave[(sample, 1)], wave[(sample, 1)], wave[(sample, 0)])
    };
    let information = Matrix2::from_column_slice(arrows.tr_mul(&arrows).as_slice());
    let projected = |residual: &DVector<f64>| Vector2::from_column_slice(arrows.tr_mul(residual).as_slice());
    let (mut fits, mut noise, mut free) = (Vec::new(), Matrix2::zeros(), 0.0);
    for own in &members {
        let normal: Matrix2<f64> =
            own.iter().map(|&at| curve(at).transpose() * information * curve(at)).sum();
        let inverse = normal
            .try_inverse()
            .filter(|_| own.len() > 1 && normal.determinant() > 1e-9 * information.trace().powi(2));
        fits.push(inverse.map(|inverse| {
            let change = inverse
                * own
                    .iter()
                    .map(|&at| curve(at).transpose() * projected(&residuals.column(at).into()))
                    .sum::<Vector2<f64>>();
            let mut of_genes = vec![Vector2::zeros(); count];
            for &at in own {
                let rest = residuals.column(at) - &arrows * (curve(at) * change);
                noise += projected(&rest) * projected(&rest).transpose();
                (0..count).for_each(|gene| {
                    of_genes[gene] += curve(at).transpose()
                        * Vector2::new(arrows[(gene, 0)], arrows[(gene, 1)])
                        * rest[gene]
                });
            }
            free += (own.len() as f64 - 2.0).max(0.0);
            // A subject's genes also have rhythms of their own, which only their scatter shows.
            let scatter: Matrix2<f64> = of_genes.iter().map(|it| it * it.transpose()).sum();
            (Vector2::x() + change, inverse, inverse * (scatter - normal).trace().max(0.0) / normal.trace())
        }));
    }
    let noise = if free >= 4.0 { noise / free } else { information } * inflation;
    let evidence = |(own, fit): (&Vec<usize>, Option<Fitted>)| {
        let (estimate, inverse, of_genes) = fit?;
        let of_samples: Matrix2<f64> = own.iter().map(|&at| curve(at).transpose() * noise * curve(at)).sum();
        let precision = (inverse * of_samples * inverse + of_genes).try_inverse()?;
        Some((precision, precision * estimate))
    };
    Some((members.iter().zip(fits).map(evidence).collect(), if free >= 4.0 { free } else { df.max(1.0) }))
}

/// In the order of the subjects' names. There is none unless subjects gave several samples, and some gene is periodic.
pub fn clocks(analysis: &Analysis) -> Vec<SubjectClock> {
    let experiments = &analysis.dataset.experiments;
    if experiments.iter().all(|it| it.repeated_subjects().is_none()) {
        return Vec::new();
    }
    let genes: Vec<usize> =
        analysis.ranked().into_iter().filter(|&gene| analysis.calls[gene].periodic).collect();
    let (mut sums, mut df) = (BTreeMap::<&str, (usize, Evidence)>::new(), 0.0);
    for (index, subjects) in
        experiments.iter().enumerate().filter_map(|(index, it)| Some((index, it.subjects.as_ref()?)))
    {
        let Some((found, own_df)) = of_experiment(analysis, index, &genes) else { continue };
        subjects
            .of_sample
            .iter()
            .for_each(|&subject| sums.entry(&subjects.names[subject as usize]).or_default().0 += 1);
        for (name, (precision, weighted)) in
            subjects.names.iter().zip(found).filter_map(|(name, it)| Some((name, it?)))
        {
            let sum = &mut sums.entry(name).or_default().1;
            *sum = (sum.0 + precision, sum.1 + weighted);
        }
        df += own_df;
    }
    let solved = |(precision, weighted): Evidence| {
        precision.try_inverse().map(|it| (Complex::new((it * weighted).x, (it * weighted).y), it))
    };
    let known: Vec<(Complex<f64>, f64)> = sums
        .values()
        .filter_map(|it| solved(it.1))
        .map(|(clock, it)| (clock, 1.0 / (0.1 + it.trace())))
        .collect();
    let centre =
        known.iter().map(|(clock, weight)| clock / clock.norm() * weight).sum::<Complex<f64>>().arg();
    let usual = known.iter().map(|(clock, weight)| clock.norm() * weight).sum::<f64>()
        / known.iter().map(|it| it.1).sum::<f64>();
    let (period, first) = (analysis.fit.experiments[0].period.mean, &experiments[0]);
    let clock = |(subject, (samples, evidence)): (&str, (usize, Evidence))| {
        let figures = solved(evidence).map(|(clock, covariance)| {
            let reach = |angle: f64| {
                t_quantile(df)
                    * (covariance * Vector2::new(angle.cos(), angle.sin()))
                        .dot(&Vector2::new(angle.cos(), angle.sin()))
                        .sqrt()
            };
            let (size, along, across) = (clock.norm(), reach(clock.arg()), reach(clock.arg() + 0.25 * TAU));
            let [mean, low, high] =
                [size, (size - along).max(0.0), size + along].map(|it| (it / usual) as f32);
            let across = if across < size { (across / size).asin() } else { PI };
            (
                shift_interval(Angle::new(clock.arg() - centre).radians(), across, period),
                Interval { mean, low, high },
            )
        });
        let condition = if first.condition.is_empty() { &first.name } else { &first.condition }.clone();
        SubjectClock {
            subject: subject.into(),
            condition,
            samples,
            shift: figures.map(|it| it.0),
            amplitude_ratio: figures.map(|it| it.1),
        }
    };
    sums.into_iter().map(clock).collect()
}
