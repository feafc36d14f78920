//! Runs work so that deep input cannot overflow the stack, and a bug of ours becomes a report.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::limits::STACK_BYTES;
use super::{Code, Diagnostic};

/// `subject` is asked only after a panic, for what was in hand.
pub fn catching_bugs<T>(subject: impl FnOnce() -> String, work: impl FnOnce() -> T) -> Result<T, Diagnostic> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let cause = panic
            .downcast_ref::<String>()
            .map(String::as_str)
            .or(panic.downcast_ref::<&str>().copied())
            .unwrap_or("unknown cause");
        Diagnostic::new(Code::Internal, format!("a bug in gen-schemas stopped the work on {}: {cause}", subject()))
            .with_help("please report it, with the smallest input that shows it".to_owned())
    })
}

pub fn on_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> Result<T, Diagnostic> {
    std::thread::scope(|scope| {
        let guarded = || catching_bugs(|| "this run".to_owned(), work);
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, guarded);
        let thread = thread.map_err(|error| Diagnostic::new(Code::Limit, format!("cannot start a thread: {error}")))?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
