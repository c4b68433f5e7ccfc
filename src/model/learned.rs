//! The priors that the robust model learns from a study.

use serde::{Deserialize, Serialize};

/// The priors that the robust model learns from a study.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LearnedPriors {}
