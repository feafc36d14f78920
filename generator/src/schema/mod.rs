//! Turns types into JSON Schema. Data passes through the folders once, and each uses only those above it.

pub mod json;

mod options;

mod readers;

pub mod graph;

mod build;

mod layout;

mod render;

mod dialects;

pub use build::{Builder, Hook, Parameter, TypeInfo, TypeKind, has_tag, hiding_rule};
pub use dialects::{Document, inexpressible, render, render_linked, render_text};
pub use graph::{Graph, NodeId};
pub use layout::{Files, Links, Places, Trace, identifier, path_name};
pub use options::{
    Dialect, DiscriminatorType, Expose, Functions, JsDoc, Layout, Naming, NumberType, Options, Reader, Reading,
};
pub use render::Purpose;

/// A schema's text, in the key order and with the white space that the options ask for.
pub fn to_text(schema: &serde_json::Value, options: &Options) -> String {
    json::print(schema.into(), options.text_style())
}

/// The node that has this key among the definitions of these roots.
pub fn definition_named(graph: &Graph, roots: &[(String, NodeId)], options: &Options, name: &str) -> Option<NodeId> {
    let keys = layout::Names::new(graph, &layout::Plan::new(graph, roots, options, None), roots, options).keys;
    keys.into_iter().find_map(|(node, key)| (key == name).then_some(node))
}
