//! Parsed files, kept between schemas and between the rounds of watch mode, and parsed ahead on the other cores.

use std::collections::VecDeque;
use std::panic::catch_unwind;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError, Weak};

use rustc_hash::FxHashMap;

use super::{Module, parse_lazily};
use crate::diagnostics::limits::STACK_BYTES;
use crate::diagnostics::thread_count;
use crate::sources::Input;

/// Evaluation is on one thread, and more helpers than this would only outrun it with files that it never asks for.
const MOST_HELPERS: usize = 3;

/// Whichever thread comes first parses it; the result depends on the text alone.
struct Entry {
    input: Input,
    module: OnceLock<Arc<Module>>,
    is_begun: AtomicBool,
}

impl Entry {
    fn module(&self) -> &Arc<Module> {
        self.is_begun.store(true, Ordering::Relaxed);
        self.module.get_or_init(|| Arc::new(parse_lazily(&self.input.source)))
    }
}

/// The files to parse ahead, the next one first; `None` once the helpers are to end.
struct Queue {
    waiting: Mutex<Option<VecDeque<Weak<Entry>>>>,
    changed: Condvar,
}

impl Queue {
    fn change(&self, change: impl FnOnce(&mut Option<VecDeque<Weak<Entry>>>)) {
        change(&mut self.waiting.lock().unwrap_or_else(PoisonError::into_inner));
        self.changed.notify_all();
    }

    fn next(&self) -> Option<Weak<Entry>> {
        let is_empty = |waiting: &mut Option<VecDeque<_>>| waiting.as_ref().is_some_and(VecDeque::is_empty);
        self.changed.wait_while(self.waiting.lock().ok()?, is_empty).ok()?.as_mut()?.pop_front()
    }
}

/// They end when this is dropped.
struct Helpers(Arc<Queue>);

impl Helpers {
    fn start() -> Self {
        let queue = Arc::new(Queue { waiting: Mutex::new(Some(VecDeque::new())), changed: Condvar::new() });
        for _ in 0..(thread_count() - 1).min(MOST_HELPERS) {
            let queue = queue.clone();
            // A panic here comes again on the thread that needs the file, which reports it.
            let work = move || {
                while let Some(entry) = queue.next() {
                    if let Some(entry) = entry.upgrade().filter(|entry| !entry.is_begun.load(Ordering::Relaxed)) {
                        _ = catch_unwind(|| _ = entry.module());
                    }
                }
            };
            let _ = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(work);
        }
        Self(queue)
    }
}

impl Drop for Helpers {
    fn drop(&mut self) {
        self.0.change(|waiting| *waiting = None);
    }
}

/// It holds one version of each path, so it does not grow with edits.
#[derive(Default)]
pub struct ParseCache {
    entries: Mutex<FxHashMap<String, Arc<Entry>>>,
    helpers: OnceLock<Helpers>,
}

impl ParseCache {
    fn entries(&self) -> MutexGuard<'_, FxHashMap<String, Arc<Entry>>> {
        self.entries.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn entry(&self, input: &Input) -> Arc<Entry> {
        let mut entries = self.entries();
        let path = input.source.path.as_str();
        entries.get(path).filter(|entry| entry.input.digest == input.digest).cloned().unwrap_or_else(|| {
            let entry =
                Arc::new(Entry { input: input.clone(), module: OnceLock::new(), is_begun: AtomicBool::new(false) });
            entries.insert(path.to_owned(), entry.clone());
            entry
        })
    }

    pub fn parse(&self, input: &Input) -> Arc<Module> {
        self.entry(input).module().clone()
    }

    /// Ends the other cores' threads, until they are needed again.
    pub fn stop_helpers(&mut self) {
        self.helpers.take();
    }

    pub fn source_bytes(&self) -> usize {
        self.entries().values().map(|entry| entry.input.source.text.len()).sum()
    }

    /// Has the other cores parse files that are likely to be needed, before those that they were given earlier.
    pub fn parse_ahead(&self, inputs: impl Iterator<Item = Input>) {
        if thread_count() == 1 {
            return;
        }
        let due = inputs.map(|input| self.entry(&input)).filter(|entry| !entry.is_begun.load(Ordering::Relaxed));
        let due: Vec<_> = due.map(|entry| Arc::downgrade(&entry)).collect();
        if !due.is_empty() {
            self.helpers.get_or_init(Helpers::start).0.change(|waiting| {
                if let Some(waiting) = waiting {
                    for entry in due.into_iter().rev() {
                        waiting.push_front(entry);
                    }
                }
            });
        }
    }
}
