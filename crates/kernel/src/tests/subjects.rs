use nalgebra::{DMatrix, DVector};

use super::*;
use crate::{Point, SubjectDesign, SubjectFilter};

property!(the_subjects_filter_whitens_their_dense_covariance, 32, |isa, random| {
    let (subjects, count) = (random.random_range(1..6), random.random_range(4..30));
    let sample = |_| {
        let (sine, cosine) = random.random_range(0.0_f32..6.3).sin_cos();
        (random.random_range(0..subjects), [1.0, cosine, sine])
    };
    let design = SubjectDesign { subjects, samples: (0..count).map(sample).collect() };
    let point = |_| {
        let present = V::splat(isa, 1.0).when(between(isa, random, 0.0, 1.0).below(0.85), 0.0);
        Point { value: between(isa, random, -3.0, 3.0) * present, present }
    };
    let points: Vec<_> = (0..count).map(point).collect();
    let variances: Vec<_> = (0..count).map(|_| between(isa, random, 0.5, 2.0)).collect();
    let [level, rhythm] = [random.random_range(0.1..100.0), random.random_range(0.0..30.0)];

    let mut filter = SubjectFilter::new(&design, &points, &variances, [level, rhythm]);
    let mut whitened: Vec<_> = points.iter().map(|point| point.value).collect();
    filter.whiten(&mut whitened);

    for lane in 0..I::WIDTH {
        let seen: Vec<usize> = (0..count).filter(|&at| points[at].present.lane(lane) > 0.0).collect();
        let covariance = |a: usize, b: usize| {
            let [(first, x), (second, y)] = [a, b].map(|row| design.samples[seen[row]]);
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
