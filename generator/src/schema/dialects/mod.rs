//! The dialects, one in each file: its [`Features`], and a [`Backend`] for what it writes in its own way.

mod anthropic_strict;
mod draft04;
mod fastify;
mod json_schema;
mod mcp;
mod openai_strict;
mod openapi;
mod openapi30;
mod strict;

use serde_json::Value;

use super::graph::{Graph, NodeId};
use super::layout::Links;
use super::options::Features;
use super::render::{Backend, Purpose, Standard, render_with};
use super::{Dialect, Options, Reader, json};
use crate::diagnostics::Diagnostic;

impl Dialect {
    pub(crate) fn features(self) -> Features {
        match self {
            Self::Draft04 => draft04::FEATURES,
            Self::Draft07 => json_schema::DRAFT_07,
            Self::Draft2019 => json_schema::DRAFT_2019,
            Self::Draft2020 => json_schema::DRAFT_2020,
            Self::OpenApi30 => openapi30::FEATURES,
            Self::OpenApi31 => openapi::FEATURES,
            Self::OpenAiStrict => openai_strict::FEATURES,
            Self::AnthropicStrict => anthropic_strict::FEATURES,
            Self::Mcp => mcp::FEATURES,
        }
    }
}

fn backend(options: &Options, purpose: Purpose) -> Box<dyn Backend> {
    match options.dialect {
        Dialect::Draft04 => Box::new(draft04::Draft04),
        Dialect::Draft07 if options.reader == Some(Reader::Fastify) && purpose == Purpose::Output => {
            Box::new(fastify::Fastify::default())
        }
        Dialect::Draft07 | Dialect::Draft2019 | Dialect::Draft2020 => Box::new(Standard),
        Dialect::OpenApi30 => Box::new(openapi30::OpenApi30),
        Dialect::OpenApi31 => Box::new(openapi::OpenApi31),
        Dialect::OpenAiStrict => Box::new(strict::Strict::new(openai_strict::OpenAi::default())),
        Dialect::AnthropicStrict => Box::new(strict::Strict::new(anthropic_strict::Anthropic::default())),
        Dialect::Mcp => Box::new(mcp::Mcp),
    }
}

pub struct Document {
    pub schema: Value,
    /// What the dialect could not say. A dialect for tools may have errors among them.
    pub warnings: Vec<Diagnostic>,
}

pub fn render(graph: &Graph, roots: &[(String, NodeId)], options: &Options, purpose: Purpose) -> Document {
    let (schema, warnings) =
        render_with(graph, roots, options, &*backend(options, purpose), purpose, None, |json| json.to_value());
    Document { schema, warnings }
}

/// An output, which refers to other files if it has `links`.
pub fn render_linked(
    graph: &Graph,
    roots: &[(String, NodeId)],
    options: &Options,
    links: Option<&Links<'_>>,
) -> Document {
    let (schema, warnings) =
        render_with(graph, roots, options, &*backend(options, Purpose::Output), Purpose::Output, links, |json| {
            json.to_value()
        });
    Document { schema, warnings }
}

/// The text of the output, and what the dialect could not say.
pub fn render_text(
    graph: &Graph,
    roots: &[(String, NodeId)],
    options: &Options,
    links: Option<&Links<'_>>,
) -> (String, Vec<Diagnostic>) {
    let style = options.text_style();
    render_with(graph, roots, options, &*backend(options, Purpose::Output), Purpose::Output, links, |json| {
        json::print(json, style)
    })
}

/// The errors for what a tool's reader would refuse, found while they can still stop a run before anything is written.
pub fn inexpressible(graph: &Graph, roots: &[(String, NodeId)], options: &Options) -> Vec<Diagnostic> {
    if !options.dialect.features().is_for_tools {
        return Vec::new();
    }
    let reports = roots.chunks(1).flat_map(|root| render(graph, root, options, Purpose::Output).warnings);
    reports.filter(Diagnostic::is_error).collect()
}
