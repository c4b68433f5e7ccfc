//! Fixed, evenly spread points that stand in for random draws, so that no result has a seed.

use std::f64::consts::TAU;

use crate::diff::covariance::Complex;

/// A point of the unit cube from Richtmyer's sequence: the multiples of the square roots of primes.
pub fn uniform<const N: usize>(index: usize) -> [f64; N] {
    const PRIMES: [f64; 7] = [2.0, 3.0, 5.0, 7.0, 11.0, 13.0, 17.0];
    std::array::from_fn(|axis| (0.5 + index as f64 * PRIMES[axis].sqrt()).fract())
}

/// Two standard normals from two uniforms (Box and Muller 1958).
pub fn normal(radius: f64, turn: f64) -> Complex {
    Complex::from_polar((-2.0 * (1.0 - radius).ln()).sqrt(), TAU * turn)
}
