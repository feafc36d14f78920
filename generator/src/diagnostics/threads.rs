//! A parallel `map`. Results come in the order of the items, however many threads there are.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::limits::STACK_BYTES;

/// Threads at work in the process, so that work within work does not multiply them.
static WORKERS: AtomicUsize = AtomicUsize::new(0);

/// How many threads may be busy at once.
pub fn thread_count() -> usize {
    static COUNT: LazyLock<usize> = LazyLock::new(|| {
        let stated = std::env::var("GEN_SCHEMAS_THREADS").ok().and_then(|count| count.parse().ok());
        stated.or_else(|| std::thread::available_parallelism().ok()).map_or(1, std::num::NonZero::get)
    });
    *COUNT
}

/// The right to run one worker.
struct Permit;

impl Permit {
    fn take() -> Option<Self> {
        let one_more = |workers| (workers + 1 < thread_count()).then_some(workers + 1);
        WORKERS.fetch_update(Ordering::Relaxed, Ordering::Relaxed, one_more).ok().map(|_| Self)
    }
}

impl Drop for Permit {
    fn drop(&mut self) {
        WORKERS.fetch_sub(1, Ordering::Relaxed);
    }
}

/// `work` for each item. A thread is started only where there are `worth_a_thread` items for it.
pub fn side_by_side<'i, T: Sync, R: Send>(
    items: &'i [T],
    worth_a_thread: usize,
    work: impl Fn(&'i T) -> R + Sync,
) -> Vec<R> {
    let wanted = (items.len() / worth_a_thread).saturating_sub(1);
    let permits: Vec<_> = std::iter::from_fn(Permit::take).take(wanted).collect();
    if permits.is_empty() {
        return items.iter().map(work).collect();
    }
    let next = AtomicUsize::new(0);
    let take_items = || -> Vec<_> {
        let indexes = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        indexes.map_while(|index| Some((index, work(items.get(index)?)))).collect()
    };
    let mut results = std::thread::scope(|scope| {
        let start = |permit: Permit| {
            let run = move || {
                let _held = permit;
                take_items()
            };
            std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, run).ok()
        };
        let workers: Vec<_> = permits.into_iter().filter_map(start).collect();
        let mut results = take_items();
        for worker in workers {
            results.extend(worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results
    });
    results.sort_unstable_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}
