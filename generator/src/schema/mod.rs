//! Types to schemas, in three steps.
//!
//! `build` turns types into a [`Graph`] that knows no dialect and remembers the source of each node; `tags`
//! reads comments for it, and `narrow` puts their keywords where they hold. `layout` chooses
//! the nodes that become definitions, and names them. `render` spells the result in a dialect.

mod annotate;
mod build;
mod classes;
mod conventions;
mod dialects;
mod draft;
pub mod foreign;
pub mod graph;
mod hook;
mod ids;
mod layout;
mod names;
mod narrow;
mod openapi;
mod options;
mod pattern;
mod places;
mod render;
mod sorts;
mod strict;
mod tags;
mod text;

pub use build::Builder;
pub use conventions::{has_tag, hiding_rule};
pub use graph::{Graph, NodeId};
pub use hook::{Hook, Parameter, TypeInfo, TypeKind};
pub use names::path_name;
pub use options::{Dialect, DiscriminatorType, Expose, Functions, JsDoc, Layout, NumberType, Options, Reading};
pub use places::{Places, Trace};
pub use render::{Document, Purpose, render, render_text};
pub use text::to_text;
