//! Several conditions at once, so that one's serial steps leave no thread idle.

use cophase_core::parallel::in_parallel;
use cophase_core::{Observer, Result};

/// Passes on a wish to stop, and no progress.
struct Unseen<'a>(&'a dyn Observer);

impl Observer for Unseen<'_> {
    fn cancelled(&self) -> bool {
        self.0.cancelled()
    }
}

/// A result for each condition, in order. A group has one for each thread, and its first reports the progress.
pub fn side_by_side<T: Send>(
    conditions: usize,
    observer: &dyn Observer,
    work: impl Fn(usize, &dyn Observer) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let (width, unseen, mut all) = (rayon::current_num_threads(), Unseen(observer), Vec::new());
    for first in (0..conditions).step_by(width) {
        let one = |condition: usize| work(condition, if condition == first { observer } else { &unseen });
        for result in in_parallel(first..conditions.min(first + width), one) {
            all.push(result?);
        }
    }
    Ok(all)
}
