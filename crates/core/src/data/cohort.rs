//! Samples whose times are to be told.

use super::{Dataset, Experiment, TimeUnit};

/// A study that need state no times. In its experiments the samples keep the input's order, a time that is not stated
/// is NaN, and the only covariates are the numbers in `adjust`.
#[derive(Clone, Debug)]
pub struct Cohort {
    pub study: Dataset,
    pub conditions: Vec<String>,
    pub members: Vec<Member>,
}

/// One sample.
#[derive(Clone, Copy, Debug)]
pub struct Member {
    pub experiment: usize,
    /// Its place among the experiment's samples.
    pub column: usize,
    pub condition: usize,
    /// Equal for samples of one experiment and condition that share the categories in `adjust`.
    pub batch: usize,
    /// Equal for the samples of one subject.
    pub subject: usize,
}

impl Cohort {
    /// The column of `times.tsv` that lists the columns of the input behind each sample, joined by `+`.
    pub const COLUMNS: &str = "columns";

    /// The columns of `times.tsv` by which it is known as a sample sheet.
    pub const FITTED_TIME: &str = "fitted_time";
    pub const CLOCK_GENES: &str = "clock_genes";

    pub fn experiment(&self, member: &Member) -> &Experiment {
        &self.study.experiments[member.experiment]
    }

    pub fn name(&self, member: &Member) -> &str {
        &self.experiment(member).samples[member.column]
    }

    /// In this unit, if the study names its own.
    pub fn stated_time(&self, member: &Member, unit: Option<TimeUnit>) -> Option<f64> {
        let factor =
            self.study.time_unit.zip(unit).map_or(1.0, |(own, wanted)| own.minutes() / wanted.minutes());
        Some(self.experiment(member).times[member.column] * factor).filter(|time| !time.is_nan())
    }
}
