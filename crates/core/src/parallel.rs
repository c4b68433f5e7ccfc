//! Parallel work whose results come back in order.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

/// How many share the work.
pub fn threads() -> usize {
    rayon::current_num_threads()
}

/// Runs `work` on each item across the threads.
///
/// The kernels' callers exist once for each instruction set. Going through one function pointer keeps `rayon`
/// from being compiled again for each of them.
pub fn in_parallel<Item: Send, T: Send>(
    items: impl Iterator<Item = Item>,
    work: impl Fn(Item) -> T + Sync,
) -> Vec<T> {
    let slots: Vec<Mutex<(Option<Item>, Option<T>)>> =
        items.map(|item| Mutex::new((Some(item), None))).collect();
    for_each_index(slots.len(), &|index| {
        let mut slot = slots[index].lock().unwrap_or_else(PoisonError::into_inner);
        slot.1 = slot.0.take().map(&work);
    });
    slots.into_iter().filter_map(|slot| slot.into_inner().unwrap_or_else(PoisonError::into_inner).1).collect()
}

#[inline(never)]
fn for_each_index(count: usize, work: &(dyn Fn(usize) + Sync)) {
    (0..count).into_par_iter().with_max_len(1).for_each(work);
}
