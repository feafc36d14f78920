//! Parsed files, kept between schemas and between the rounds of watch mode, and parsed ahead on the other cores.

use std::panic::catch_unwind;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, Weak, mpsc};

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
}

impl Entry {
    fn module(&self) -> &Arc<Module> {
        self.module.get_or_init(|| Arc::new(parse_lazily(&self.input.source)))
    }
}

/// It holds one version of each path, so it does not grow with edits.
#[derive(Default)]
pub struct ParseCache {
    entries: Mutex<FxHashMap<String, Arc<Entry>>>,
    queue: OnceLock<Option<mpsc::Sender<Weak<Entry>>>>,
}

/// The helpers end when the sender is dropped. `None` on a machine with one core.
fn start_helpers() -> Option<mpsc::Sender<Weak<Entry>>> {
    let helpers = (thread_count() - 1).min(MOST_HELPERS);
    let (sender, receiver) = mpsc::channel::<Weak<Entry>>();
    let receiver = Arc::new(Mutex::new(receiver));
    for _ in 0..helpers {
        let receiver = receiver.clone();
        let next = move || receiver.lock().ok()?.recv().ok();
        // A panic here comes again on the thread that needs the file, which reports it.
        let work = move || {
            std::iter::from_fn(next)
                .filter_map(|entry| entry.upgrade())
                .for_each(|entry| _ = catch_unwind(|| _ = entry.module()))
        };
        std::thread::Builder::new().stack_size(STACK_BYTES).spawn(work).ok()?;
    }
    (helpers > 0).then_some(sender)
}

impl ParseCache {
    fn entries(&self) -> MutexGuard<'_, FxHashMap<String, Arc<Entry>>> {
        self.entries.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn entry(&self, input: &Input) -> Arc<Entry> {
        let mut entries = self.entries();
        let path = input.source.path.as_str();
        entries.get(path).filter(|entry| entry.input.digest == input.digest).cloned().unwrap_or_else(|| {
            let entry = Arc::new(Entry { input: input.clone(), module: OnceLock::new() });
            entries.insert(path.to_owned(), entry.clone());
            entry
        })
    }

    pub fn parse(&self, input: &Input) -> Arc<Module> {
        self.entry(input).module().clone()
    }

    /// Ends the other cores' threads, until they are needed again.
    pub fn stop_helpers(&mut self) {
        self.queue.take();
    }

    pub fn source_bytes(&self) -> usize {
        self.entries().values().map(|entry| entry.input.source.text.len()).sum()
    }

    /// Has another core parse a file that is likely to be needed.
    pub fn parse_ahead(&self, input: &Input) {
        let entry = self.entry(input);
        if entry.module.get().is_none()
            && let Some(queue) = self.queue.get_or_init(start_helpers)
        {
            let _ = queue.send(Arc::downgrade(&entry));
        }
    }
}
