//! Reads files, finds the tsconfig's settings and resolves imports.
//!
//! All that a schema, a sample or a depfile depends on is read through [`Sources`], which records it.
//! Each module here uses only those that are declared before it.

mod laziness;

mod paths;

mod text;

pub mod json;

mod file_systems;

mod parsing;

mod outline;

mod recorder;

mod packages;

mod tsconfig;

mod resolve;

pub use file_systems::{Disk, EntryKind, FileSet, FileSystem, Memory, follow_links, link_target};
pub use laziness::{Laziness, laziness};
pub use outline::{
    Directive, ImportStyle, Outline, compare_outlines, directives, is_exports, is_module, required, resolution_mode,
};
pub use packages::{YarnManifest, split_specifier, types_name};
pub use parsing::Script;
pub use paths::{
    ancestors, folder_of, is_component, is_declarations, is_in_package, is_javascript, is_typescript, join, name_of,
    split_archive,
};
pub use recorder::{Fingerprints, Input, Probe, Sources, UNREADABLE, digest_of, unreadable};
pub use resolve::{Load, ProjectGraph, Resolver, Shared, SharedInputs, package_root};
pub use text::{decode, regex, scanner, search, surrogates};
pub use tsconfig::Tsconfig;
