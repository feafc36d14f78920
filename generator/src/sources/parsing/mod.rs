//! Hands a file's code to oxc: in the right language, and on a stack that is deep enough for it.

mod component;
mod guard;

use std::borrow::Cow;

use oxc_allocator::Allocator;
use oxc_parser::{ParseOptions, Parser};
use oxc_span::SourceType;

use super::paths::{is_component, is_declarations, is_javascript, name_of};
use crate::diagnostics::limits::STACK_BYTES;
use crate::diagnostics::{Code, Diagnostic, SourceText, display_path};

/// The most stack that one level of nesting takes in oxc, with room to spare.
const STACK_BYTES_PER_LEVEL: usize = 2048;

/// The code of a file.
pub struct Script<'s> {
    source: &'s SourceText,
    /// The file's text; of a component, with blanks for all but its `<script>` blocks. Offsets are those of the file.
    pub text: Cow<'s, str>,
    pub source_type: SourceType,
}

impl<'s> Script<'s> {
    pub fn of(source: &'s SourceText) -> Self {
        let name = name_of(&source.path).to_ascii_lowercase();
        if is_component(&name) {
            let (text, source_type) = component::scripts(&source.text);
            return Self { source, text: text.into(), source_type };
        }
        let source_type = match name.rsplit('.').next() {
            Some("tsx") => SourceType::tsx(),
            _ if is_javascript(&name) => SourceType::unambiguous().with_jsx(true),
            _ if is_declarations(&name) => SourceType::d_ts(),
            _ => SourceType::ts(),
        };
        Self { source, text: source.text.as_str().into(), source_type }
    }

    /// Runs `work` with a parser of the code. It may also walk the tree, however deep that is.
    pub fn with_parser<T: Send>(
        &self,
        work: impl for<'a> FnOnce(&'a Allocator, Parser<'a>) -> T + Send,
    ) -> Result<T, Diagnostic> {
        let levels = guard::most_levels(&self.text, self.source_type.is_jsx())
            .map_err(|refusal| refusal.in_file(self.source))?;
        let run = || {
            let (allocator, is_javascript) = (Allocator::default(), self.source_type.is_javascript());
            let options = ParseOptions {
                // In JavaScript, a comment before parentheses is a cast.
                preserve_parens: is_javascript,
                // Node wraps a CommonJS file in a function.
                allow_return_outside_function: is_javascript,
                ..ParseOptions::default()
            };
            work(&allocator, Parser::new(&allocator, &self.text, self.source_type).with_options(options))
        };
        // The other half of this thread's stack is the caller's.
        let needed = levels.saturating_mul(STACK_BYTES_PER_LEVEL);
        if needed <= STACK_BYTES / 2 {
            return Ok(run());
        }
        // Only the pages that are touched take memory, so a file that is large but flat costs nothing more.
        std::thread::scope(|scope| match std::thread::Builder::new().stack_size(needed).spawn_scoped(scope, run) {
            Ok(thread) => Ok(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))),
            Err(error) => {
                let (path, size) = (display_path(&self.source.path), needed >> 20);
                Err(Diagnostic::new(
                    Code::Limit,
                    format!("cannot reserve {size} MiB of stack to parse {path}: {error}"),
                ))
            }
        })
    }
}
