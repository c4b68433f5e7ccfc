use nalgebra::{DMatrix, DVector};

use super::*;
use crate::{LeastSquares, Point};

property!(generalised_least_squares_matches_dense_algebra, 40, |isa, random| {
    let (samples, one) = (random.random_range(12..24), V::splat(isa, 1.0));
    let lags: Vec<f32> = (0..samples).map(|_| random.random_range(0..4) as f32 * 0.6).collect();
    let mut lanes = |low, high| (0..samples).map(|_| between(isa, random, low, high)).collect::<Vec<_>>();
    let (values, variances, lots) = (lanes(-3.0, 3.0), lanes(0.5, 4.0), lanes(0.0, 1.0));
    let present = |at: usize| if at < 8 { one } else { one.when(lots[at].above(0.2), 0.0) };
    let points: Vec<_> =
        (0..samples).map(|at| Point { value: values[at] * present(at), present: present(at) }).collect();
    let columns: [Vec<f32>; 3] =
        std::array::from_fn(|_| (0..samples).map(|_| random.random_range(-1.0..1.0)).collect());
    let (memory, white, ridge) =
        (between(isa, random, 0.1, 0.9), between(isa, random, 0.1, 1.0), between(isa, random, 0.1, 5.0));
    let (serial, in_harvests) = (random.random_bool(0.5), random.random_bool(0.6));

    let mut fit = LeastSquares::new(isa);
    match serial {
        true => fit.whitening.set_serial(&points, &variances, &lags, memory.ln(), white),
        false if in_harvests => fit.whitening.set_harvests(&points, &variances, &lags, ridge),
        false => fit.whitening.set_independent(&points, &variances),
    }
    for (column, precision) in columns.iter().zip([None, None, Some(ridge)]) {
        let column = fit.add_shared(column);
        fit.integrate(column, precision);
    }
    let (data, mut coefficients) = (fit.add(points.iter().map(|point| point.value)), Vec::new());
    fit.coefficients(data, &mut coefficients);

    for lane in 0..I::WIDTH {
        let seen: Vec<usize> = (0..samples).filter(|&at| points[at].present.lane(lane) > 0.0).collect();
        let white = if serial { wide(white, lane) } else { 1.0 };
        let covariance = DMatrix::from_fn(seen.len(), seen.len(), |a, b| {
            let (first, last) = (seen[a.min(b)], seen[a.max(b)]);
            let slow = (1.0 - white) * wide(memory, lane).powf(lags[first..last].iter().sum::<f32>().into());
            let variance = wide(variances[first], lane);
            let is_shared = !serial && in_harvests && lags[first..last].iter().all(|&lag| lag == 0.0);
            slow + f64::from(is_shared) * wide(ridge, lane)
                + f64::from(a == b) * (white * variance.min(1.0) + (variance - 1.0).max(0.0))
        });
        let x = DMatrix::from_fn(seen.len(), 3, |row, column| f64::from(columns[column][seen[row]]));
        let y = DVector::from_fn(seen.len(), |row, _| wide(values[seen[row]], lane));
        let precision = covariance.clone().try_inverse().unwrap();
        let mut gram = x.transpose() * &precision * &x;
        gram[(2, 2)] += wide(ridge, lane);
        let (inverse, crossed) = (gram.clone().try_inverse().unwrap(), x.transpose() * &precision * &y);
        let expected = &inverse * &crossed;

        assert_eq!(fit.rank.lane(lane), 2.0);
        assert_close(
            wide(fit.product(data, data), lane),
            y.dot(&(&precision * &y)) - expected.dot(&crossed),
            1e-3,
        );
        (0..3).for_each(|column| assert_close(wide(coefficients[column], lane), expected[column], 2e-3));
        let log_noise = if serial || in_harvests { covariance.determinant().ln() } else { 0.0 };
        assert_close(wide(fit.log_volume(), lane), log_noise + gram.determinant().ln(), 1e-3);
        assert_close(wide(fit.prediction_variance(&mut [one; 3]), lane), inverse.sum(), 2e-3);
    }
});

property!(a_column_that_others_imply_takes_no_degree_of_freedom, 5, |isa, random| {
    let one = V::splat(isa, 1.0);
    let points: Vec<_> =
        (0..4).map(|_| Point { value: between(isa, random, -3.0, 3.0), present: one }).collect();
    let mut fit = LeastSquares::new(isa);
    fit.whitening.set_independent(&points, &[one; 4]);
    for column in [[1.0; 4], [3.0; 4]] {
        let column = fit.add_shared(&column);
        fit.integrate(column, None);
    }
    let data = fit.add(points.iter().map(|point| point.value));
    for lane in 0..I::WIDTH {
        let values = DVector::from_fn(4, |at, _| wide(points[at].value, lane));
        assert_eq!(fit.rank.lane(lane), 1.0);
        assert_close(wide(fit.product(data, data), lane), 4.0 * values.variance(), 1e-4);
    }
});
