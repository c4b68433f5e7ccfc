//! Scoring many genes: a block at a time across the threads, with progress.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::BackgroundGene;
use crate::parallel::in_parallel;
use crate::progress::checkpoint;
use crate::{Observer, Result, Stage};

/// One job of scoring, which may pass over several lists of genes.
pub struct Blocks<'a> {
    width: usize,
    observer: &'a dyn Observer,
    done: AtomicUsize,
    total: usize,
}

impl<'a> Blocks<'a> {
    /// A block has `width` genes. `total` is the sum of the costs of all genes that will be scored.
    pub fn new(width: usize, total: usize, observer: &'a dyn Observer) -> Self {
        Self { width, observer, done: AtomicUsize::new(0), total }
    }

    /// A result for each gene, in order. `work` may give one for each lane, as those past the block are dropped.
    pub fn map<T: Send>(
        &self,
        genes: &[BackgroundGene],
        cost: usize,
        work: &(dyn Fn(&[BackgroundGene]) -> Vec<T> + Sync),
    ) -> Result<Vec<T>> {
        let block = |genes: &[BackgroundGene]| {
            let done = self.done.fetch_add(cost * genes.len(), Ordering::Relaxed) + cost * genes.len();
            checkpoint(self.observer, Stage::Score, done, self.total)?;
            Ok(work(genes).into_iter().take(genes.len()))
        };
        let mut all = Vec::with_capacity(genes.len());
        for block in in_parallel::<_, Result<_>>(genes.chunks(self.width), block) {
            all.extend(block?);
        }
        Ok(all)
    }
}
