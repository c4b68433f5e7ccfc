//! A planned design.

/// The times of one planned experiment.
#[derive(Clone, Debug)]
pub struct Plan {
    /// As it was written.
    pub name: String,
    /// Ascending. Replicates repeat a time.
    pub times: Vec<f64>,
    /// If the pilot sampled subjects again: as many as the fullest time has samples.
    pub subjects: usize,
    pub warnings: Vec<String>,
}
