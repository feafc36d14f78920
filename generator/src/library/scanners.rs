//! The text scanners beside the parser, for the chore and the fuzz target that hold them to it.

use std::sync::Arc;

use camino::Utf8Path;

use crate::diagnostics::on_large_stack;
use crate::program::compare_library_scan;
use crate::sources::{compare_outlines, decode};
use crate::syntax::compare_blocks;

/// Whether a scanner stands in for the parser on this file, or else how the two differ.
/// No part of the API: any release may drop it.
pub fn compare_scanners(path: &Utf8Path, bytes: Vec<u8>) -> Result<bool, String> {
    let Ok(source) = decode(path, bytes) else { return Ok(false) };
    let source = Arc::new(source);
    let compare = || {
        if path.with_file_name("lib.es5.d.ts").is_file()
            && path.file_name().is_some_and(|name| name.starts_with("lib."))
        {
            compare_library_scan(&source)?;
        }
        compare_blocks(&source)?;
        compare_outlines(&source)
    };
    on_large_stack(compare).map_err(|error| error.message().to_owned())?
}
