//! Types to schemas, in three steps.
//!
//! `build` turns types into a [`Graph`] that knows no dialect and remembers the source of each node. `layout` chooses
//! the nodes that become definitions, and names them. `render` spells the result in a dialect.

mod annotations;
mod build;
mod classes;
mod conventions;
mod dialects;
pub mod foreign;
pub mod graph;
mod hook;
mod layout;
mod names;
mod openapi;
mod options;
mod pattern;
mod render;
mod text;

pub use build::Builder;
pub use conventions::{has_tag, is_hidden};
pub use graph::{Graph, NodeId};
pub use hook::{Hook, Parameter, TypeInfo, TypeKind};
pub use options::{Dialect, DiscriminatorType, Expose, Functions, JsDoc, Layout, Options};
pub use render::{Document, Purpose, render, render_text};
pub use text::to_text;
