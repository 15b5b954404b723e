//! Independent pieces of work on all threads. No result depends on how many there are.

use rayon::prelude::*;
use std::sync::OnceLock;

/// `work(number)` for each number below `count`, in order. A thread takes at least `least_share`.
pub fn map<T: Send + Sync>(
    count: usize,
    least_share: usize,
    work: impl Fn(usize) -> T + Sync,
) -> Vec<T> {
    let results: Vec<OnceLock<T>> = (0..count).map(|_| OnceLock::new()).collect();
    for_each(count, least_share, &|number| {
        results[number].get_or_init(|| work(number));
    });
    results
        .into_iter()
        .filter_map(OnceLock::into_inner)
        .collect()
}

/// Not generic, since rayon's machinery is slow to compile and would be compiled for each caller.
fn for_each(count: usize, least_share: usize, work: &(dyn Fn(usize) + Sync)) {
    (0..count)
        .into_par_iter()
        .with_min_len(least_share)
        .for_each(work);
}
