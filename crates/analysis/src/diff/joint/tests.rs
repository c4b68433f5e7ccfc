//! The sparse elimination against dense algebra.

use nalgebra::{DMatrix, DVector};

use super::equations::{Eliminated, Pattern};
use super::lanes::Lanes;

#[test]
fn elimination_gives_the_estimates_and_covariance_of_a_ridge_regression() {
    // A slope that all rows share, and two crossed sets of levels.
    let (rows, unknowns) = (40, 12);
    let terms = |row: usize| vec![0, 1 + row % 7, 8 + row / 10];
    let x = DMatrix::from_fn(rows, unknowns, |row, at| {
        f64::from(terms(row).contains(&at)) * ((row * 3 + at) as f64).sin()
    });
    let y = DVector::from_fn(rows, |row, _| (row as f64).sqrt());
    let gram = x.tr_mul(&x) + DMatrix::identity(unknowns, unknowns) * 0.3;

    let (pattern, mut done) = (Pattern::new(unknowns, (0..rows).map(terms)), Eliminated::default());
    done.entries = vec![Lanes::ZERO; pattern.entries()];
    done.entries[pattern.diagonal(unknowns)] = Lanes::all(y.norm_squared());
    for a in 0..unknowns {
        done.entries[pattern.entry(a, unknowns)] = Lanes::all(x.column(a).dot(&y));
        (0..=a)
            .filter(|&b| gram[(a, b)] != 0.0)
            .for_each(|b| done.entries[pattern.entry(a, b)] = Lanes::all(gram[(a, b)]));
    }
    pattern.eliminate(&mut done);

    let inverse = gram.try_inverse().unwrap();
    let (expected, is_close) = (&inverse * x.tr_mul(&y), |a: Lanes, b: f64| (a.0[3] - b).abs() < 1e-9);
    assert!(pattern.estimates(&done).into_iter().zip(&expected).all(|(found, &it)| is_close(found, it)));
    assert!(is_close(done.entries[pattern.diagonal(unknowns)], y.norm_squared() - y.dot(&(&x * &expected))));
    let [slope, change] = [&[(0, Lanes::all(1.0))][..], &[(2, Lanes::all(-1.0)), (9, Lanes::all(1.0))]]
        .map(|it| pattern.combination(&done, it));
    assert!(is_close(change.estimate, expected[9] - expected[2]));
    assert!(is_close(done.covariance(&slope, &change), inverse[(0, 9)] - inverse[(0, 2)]));
}
