//! Angles that wrap themselves.

use std::f64::consts::{PI, TAU};
use std::ops::{Add, Neg, Sub};

use serde::{Deserialize, Serialize};

/// An angle in [−π, π).
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Angle(f64);

impl Angle {
    pub fn new(radians: f64) -> Self {
        if (-PI..PI).contains(&radians) {
            return Self(radians);
        }
        let wrapped = (radians + PI).rem_euclid(TAU) - PI;
        // Rounding can land on the open end.
        Self(if wrapped >= PI { -PI } else { wrapped })
    }

    pub fn radians(self) -> f64 {
        self.0
    }

    /// The direction of the point `(cos, sin)`.
    pub fn of(cos: f64, sin: f64) -> Self {
        Self::new(sin.atan2(cos))
    }

    /// The circular mean.
    pub fn mean(angles: impl IntoIterator<Item = Self>) -> Self {
        let (cos, sin) = angles.into_iter().fold((0.0, 0.0), |(c, s), a| (c + a.0.cos(), s + a.0.sin()));
        Self::of(cos, sin)
    }
}

impl Add for Angle {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::new(self.0 + other.0)
    }
}

impl Sub for Angle {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self::new(self.0 - other.0)
    }
}

impl Neg for Angle {
    type Output = Self;
    fn neg(self) -> Self {
        Self::new(-self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_mean_holds_across_the_seam() {
        let mean = Angle::mean([Angle::new(PI - 0.1), Angle::new(-PI + 0.3)]);
        assert!((mean.radians() - (-PI + 0.1)).abs() < 1e-12);
        assert_eq!(Angle::new(PI).radians(), -PI);
    }
}
