use nalgebra::{DMatrix, DVector};

use super::*;
use crate::{FreeLevels, LeastSquares, Point, SubjectDesign, SubjectFilter};

property!(the_subjects_filter_whitens_their_dense_covariance, 32, |isa, random| {
    let (subjects, count) = (random.random_range(1..6), random.random_range(4..30));
    let sample = |_| {
        let (sine, cosine) = random.random_range(0.0_f32..6.3).sin_cos();
        (random.random_range(0..subjects), [1.0, cosine, sine])
    };
    let samples: Vec<_> = (0..count).map(sample).collect();
    let design = SubjectDesign::new(&samples);
    let point = |_| {
        let present = V::splat(isa, 1.0).when(between(isa, random, 0.0, 1.0).below(0.85), 0.0);
        Point { value: between(isa, random, -3.0, 3.0) * present, present }
    };
    let points: Vec<_> = (0..count).map(point).collect();
    let variances: Vec<_> = (0..count).map(|_| between(isa, random, 0.5, 2.0)).collect();
    let [level, rhythm] = [random.random_range(0.1..100.0), random.random_range(0.0..30.0)];

    let mut filter = SubjectFilter::new(isa);
    // Nothing may be left of an earlier use.
    filter.set(&design, &points, &variances, [1.0, 1.0]);
    filter.set(&design, &points, &variances, [level, rhythm]);
    let mut whitened: Vec<_> = points.iter().map(|point| point.value).collect();
    filter.whiten(&mut whitened);

    for lane in 0..I::WIDTH {
        let seen: Vec<usize> = (0..count).filter(|&at| points[at].present.lane(lane) > 0.0).collect();
        let covariance = |a: usize, b: usize| {
            let [(first, x), (second, y)] = [a, b].map(|row| samples[seen[row]]);
            let shared = f64::from(level + rhythm * (x[1] * y[1] + x[2] * y[2]));
            f64::from(first == second) * shared + f64::from(a == b) * wide(variances[seen[a]], lane)
        };
        let root = DMatrix::from_fn(seen.len(), seen.len(), covariance).cholesky().unwrap();
        let values = DVector::from_fn(seen.len(), |row, _| wide(points[seen[row]].value, lane));
        let squares = whitened.iter().map(|&value| wide(value, lane).powi(2)).sum();
        assert_close(squares, values.dot(&root.solve(&values)), 1e-3);
        assert_close(wide(filter.log_determinant, lane), root.ln_determinant(), 1e-3);
    }
});

property!(free_levels_fit_as_a_column_for_each_subject_does, 32, |isa, random| {
    let (subjects, count) = (random.random_range(2..6), 30);
    let of_sample: Vec<u32> = (0..count).map(|sample| (sample % subjects) as u32).collect();
    let point = |sample: usize| {
        // Each subject keeps three values at least.
        let is_seen = between(isa, random, 0.0, 1.0).below(if sample < 3 * subjects { 2.0 } else { 0.7 });
        let present = V::splat(isa, 1.0).when(is_seen, 0.0);
        Point { value: (between(isa, random, -1.0, 1.0) + of_sample[sample] as f32) * present, present }
    };
    let points: Vec<_> = (0..count).map(point).collect();
    let variances: Vec<_> = (0..count).map(|_| between(isa, random, 0.5, 2.0)).collect();
    let within: Vec<f32> = (0..count).map(|_| random.random_range(-1.0..1.0)).collect();
    // The levels imply a column that is the same throughout each subject.
    let implied: Vec<f32> = of_sample.iter().map(|&subject| 0.3 + subject as f32).collect();

    let (mut fit, mut coefficients) = (LeastSquares::new(isa), Vec::new());
    fit.whitening.set_independent(&points, &variances);
    fit.whitening.add_levels(FreeLevels::new(&of_sample, subjects, &points, &variances));
    fit.clear();
    for column in [&implied, &within] {
        let column = fit.add_shared(column);
        fit.integrate(column, None);
    }
    let data = fit.add(points.iter().map(|point| point.value));
    fit.coefficients(data, &mut coefficients);
    let levels = fit.levels(data, &coefficients);

    for lane in 0..I::WIDTH {
        let weight = |row: usize| wide(points[row].present, lane) / wide(variances[row], lane).sqrt();
        let entry = |row: usize, column: usize| match column == subjects {
            true => f64::from(within[row]),
            false => f64::from(of_sample[row] as usize == column),
        };
        let design = DMatrix::from_fn(count, subjects + 1, |row, column| weight(row) * entry(row, column));
        let values = DVector::from_fn(count, |row, _| weight(row) * wide(points[row].value, lane));
        let solver = design.tr_mul(&design).try_inverse().unwrap() * design.transpose();
        let (expected, hat) = (&solver * &values, &design * &solver);
        assert_close(wide(fit.rank, lane), subjects as f64 + 1.0, 0.0);
        assert_close(wide(coefficients[1], lane), expected[subjects], 1e-3);
        let mean = of_sample.iter().map(|&subject| expected[subject as usize]).sum::<f64>() / count as f64;
        (0..subjects).for_each(|at| assert_close(wide(levels[at], lane), expected[at] - mean, 1e-3));
        for (sample, left) in (&values - &hat * &values).iter().enumerate() {
            let (residual, leverage) =
                fit.residual_and_leverage(data, &coefficients, sample, &mut Vec::new());
            assert_close(wide(residual, lane), *left, 1e-3);
            assert_close(wide(leverage, lane), hat[(sample, sample)], 1e-3);
        }
    }
});
