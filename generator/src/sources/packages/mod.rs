//! What installed packages say about themselves.

mod compiler;
mod manifest;

pub use compiler::Compiler;
pub use manifest::{Manifest, split_specifier, types_name};
