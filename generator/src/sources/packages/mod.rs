//! What installed packages say about themselves.

mod compiler;
mod manifest;
mod pnp;
mod stores;

pub use compiler::Compiler;
pub use manifest::{Manifest, split_specifier, types_name};
pub use pnp::{PlugAndPlay, YarnManifest};
pub use stores::{Store, stores};
