//! The way back from prepared log2 values to the scale of the user's file.

use std::f64::consts::{LN_2, LOG10_2};

use super::{Experiment, Scale};

/// What preparation did to an experiment's values, on average over its samples.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FileScale {
    pub kind: ScaleKind,
    /// What was added, on the file's scale.
    offset: f64,
    pub is_normalised: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ScaleKind {
    Log2,
    Log10,
    Ln,
    /// Minus the cycles of qPCR, so that more is higher.
    NegatedCycles,
    Linear,
    Counts,
    Signed,
}

impl FileScale {
    pub fn of(experiment: &Experiment) -> Self {
        let preparation = &experiment.preparation;
        let added = preparation.offset.unwrap_or(0.0);
        let (kind, offset) = match preparation.values.unwrap_or(Scale::Log2) {
            Scale::Counts => (ScaleKind::Counts, added),
            Scale::Linear => (ScaleKind::Linear, added),
            Scale::Log10 => (ScaleKind::Log10, added),
            Scale::Ln => (ScaleKind::Ln, added),
            Scale::Ct => (ScaleKind::NegatedCycles, -added),
            Scale::Signed => (ScaleKind::Signed, added),
            Scale::Log2 => (ScaleKind::Log2, added),
        };
        Self { kind, offset, is_normalised: preparation.is_normalised() }
    }

    /// One scale for experiments whose levels were made to compare. Files of different kinds have only log2 in common.
    pub fn common<'a>(experiments: impl IntoIterator<Item = &'a Experiment>) -> Self {
        let scales: Vec<Self> = experiments.into_iter().map(Self::of).collect();
        let is_normalised = scales.iter().any(|scale| scale.is_normalised);
        match scales.first().filter(|first| scales.iter().all(|scale| scale.kind == first.kind)) {
            Some(&Self { kind, .. }) => {
                let offset = scales.iter().map(|scale| scale.offset).sum::<f64>() / scales.len() as f64;
                Self { kind, offset, is_normalised }
            }
            None => Self { kind: ScaleKind::Log2, offset: 0.0, is_normalised },
        }
    }

    /// For logarithms, the file's units in one of log2.
    pub fn per_log2(self) -> Option<f64> {
        match self.kind {
            ScaleKind::Log2 | ScaleKind::NegatedCycles | ScaleKind::Signed => Some(1.0),
            ScaleKind::Log10 => Some(LOG10_2),
            ScaleKind::Ln => Some(LN_2),
            ScaleKind::Linear | ScaleKind::Counts => None,
        }
    }

    pub fn offset(self) -> f64 {
        self.offset
    }

    /// A prepared value that has its series' mean again, as the file would have it.
    pub fn in_file(self, log2: f64) -> f64 {
        self.per_log2().map_or_else(|| log2.exp2(), |unit| log2 * unit) - self.offset
    }

    /// The same in log2, with what normalising took from logarithms given back.
    pub fn level(self, log2: f64) -> f64 {
        self.per_log2().map_or(log2, |unit| log2 - self.offset / unit)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::Preparation;

    #[test]
    fn each_scale_is_undone() {
        let scale = |values: Scale, offset: f64| {
            let preparation =
                Preparation { values: Some(values), offset: Some(offset), ..Preparation::default() };
            FileScale::of(&Experiment { preparation, ..Experiment::default() })
        };
        assert_eq!(scale(Scale::Counts, 1.0).in_file(3.0), 7.0);
        assert_eq!(scale(Scale::Log2, -8.0).in_file(0.5), 8.5);
        // 1,000 in a sample whose median is 100.
        assert!((scale(Scale::Log10, -2.0).in_file(10f64.log2()) - 3.0).abs() < 1e-12);
        assert!((scale(Scale::Log10, -2.0).level(10f64.log2()) - 1000f64.log2()).abs() < 1e-12);
        // 23 cycles in a sample whose median is 25.
        assert_eq!(scale(Scale::Ct, -25.0).in_file(2.0), -23.0);
    }
}
