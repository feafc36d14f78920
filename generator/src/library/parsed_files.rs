//! Parsed files that outlive a call.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::diagnostics::limits::KEPT_SOURCE_BYTES;
use crate::syntax::ParseCache;

/// The files that earlier calls have parsed. Clones share them.
///
/// A file is found by its path and its content, so one that has changed is parsed again.
#[derive(Clone, Default)]
pub struct ParsedFiles(Arc<Mutex<Vec<ParseCache>>>);

impl ParsedFiles {
    fn idle(&self) -> MutexGuard<'_, Vec<ParseCache>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Calls that overlap get a cache each, so none waits for another, and a hook may make a call of its own.
    pub(super) fn lend<T>(&self, work: impl FnOnce(&ParseCache) -> T) -> T {
        let mut cache = self.idle().pop().unwrap_or_default();
        let result = work(&cache);
        cache.stop_helpers();
        if cache.source_bytes() <= KEPT_SOURCE_BYTES {
            self.idle().push(cache);
        }
        result
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diagnostics::SourceText;
    use crate::sources::{Input, digest_of};

    fn input(text: &str) -> Input {
        Input { source: Arc::new(SourceText::new("/main.ts", text)), digest: digest_of(&text) }
    }

    #[test]
    fn a_file_is_parsed_again_only_when_it_has_changed() {
        let files = ParsedFiles::default();
        let [first, again, changed] = ["type A = 1;", "type A = 1;", "type A = 2;"]
            .map(|text| files.clone().lend(|cache| cache.parse(&input(text))));
        assert!(Arc::ptr_eq(&first, &again));
        assert!(!Arc::ptr_eq(&first, &changed));
    }
}
