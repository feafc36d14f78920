//! The code generator: a schema's graph as one file of guards, parsers and schemas that imports nothing at run time.
//!
//! `rules` lowers the graph and analyses it, `runtime` holds the helpers that the code may need, and `emit` writes
//! TypeScript. JavaScript is that TypeScript with its types erased.

mod rules;

mod runtime;

mod emit;

use camino::{Utf8Path, Utf8PathBuf};

use crate::diagnostics::{Code, Diagnostic, display_path};
use crate::schema::{Graph, NodeId, Options};

pub struct Module {
    pub code: String,
    /// Beside JavaScript, the text of its `.d.ts`.
    pub declarations: Option<String>,
    pub warnings: Vec<Diagnostic>,
}

/// The file for the types of a module in JavaScript.
pub fn declarations_path(path: &Utf8Path) -> Option<Utf8PathBuf> {
    match path.extension()? {
        "js" => Some(path.with_extension("d.ts")),
        "mjs" => Some(path.with_extension("d.mts")),
        _ => None,
    }
}

pub fn check_path(path: &Utf8Path) -> Result<(), Diagnostic> {
    let has_ending = matches!(path.extension(), Some("ts" | "mts" | "cts" | "js" | "mjs"));
    let fault = match path.as_str() {
        name if name.contains("{type}") => "one module holds all the types, so its name has no `{type}`",
        name if !has_ending || crate::sources::is_declarations(name) => {
            "its name must end in `.ts`, `.mts`, `.cts`, `.js` or `.mjs`"
        }
        _ => return Ok(()),
    };
    Err(Diagnostic::new(Code::Config, format!("{} cannot be a module: {fault}", display_path(path))))
}

/// The module that is to be saved at `path`. The graph must have been built with its origins.
pub fn generate(
    graph: &Graph,
    roots: &[(String, NodeId)],
    options: &Options,
    path: &Utf8Path,
) -> Result<Module, Vec<Diagnostic>> {
    let (rules, ids, warnings) = rules::lower(graph, roots, options);
    if warnings.iter().any(Diagnostic::is_error) {
        return Err(warnings);
    }
    let file = emit::file(graph, roots, options, &rules, &ids, crate::sources::folder_of(path))?;
    Ok(match declarations_path(path) {
        Some(_) => Module { code: file.javascript(), declarations: Some(file.declarations()), warnings },
        None => Module { code: file.typescript(), declarations: None, warnings },
    })
}
