//! A prior of free shape.

use serde::{Deserialize, Serialize};

/// A density on `[0, bins)` that is constant between whole numbers. What a position means is up to its user.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "Vec<f64>", into = "Vec<f64>")]
pub struct Histogram {
    weights: Vec<f64>,
    inner_edges: Vec<f32>,
    log_weights: Vec<f32>,
}

impl Histogram {
    /// Scales the weights to sum to one.
    pub fn new(weights: impl IntoIterator<Item = f64>) -> Self {
        let weights: Vec<f64> = weights.into_iter().collect();
        let total: f64 = weights.iter().sum();
        weights.iter().map(|weight| weight / total).collect::<Vec<_>>().into()
    }

    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// The cumulative weight at the end of every bin but the last.
    pub fn inner_edges(&self) -> &[f32] {
        &self.inner_edges
    }

    pub fn log_weights(&self) -> &[f32] {
        &self.log_weights
    }
}

impl From<Vec<f64>> for Histogram {
    fn from(weights: Vec<f64>) -> Self {
        let mut sum = 0.0;
        let inner = &weights[..weights.len().saturating_sub(1)];
        let inner_edges = inner.iter().map(|weight| {
            sum += weight;
            sum as f32
        });
        Self {
            inner_edges: inner_edges.collect(),
            log_weights: weights.iter().map(|weight| weight.ln().max(-1e9) as f32).collect(),
            weights,
        }
    }
}

impl From<Histogram> for Vec<f64> {
    fn from(histogram: Histogram) -> Self {
        histogram.weights
    }
}
