//! A type expression as a root, such as `Page<Order>`. It is parsed as a file of its own, which sees the root files' names.

use std::sync::Arc;

use camino::Utf8Path;

use super::{Fault, FileId, Meaning, Program, Root, SymbolId};
use crate::diagnostics::{Code, SourceText};
use crate::syntax::{self, ScopeId};

const FILE_NAME: &str = "<type>";
const ALIAS: &str = "Root";

/// Where a root file may have a name, in the order of the search.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Exports,
    TopLevel,
    /// A property of what `export =` assigns. Only its type knows whether there is one.
    ExportedValue,
}

/// Whether a root is asked for by more than a name, which may be dotted.
pub fn is_expression(text: &str) -> bool {
    text.contains(['<', '[', '{', '(', '|', '&', '`']) || text.starts_with("typeof ") || text.starts_with("keyof ")
}

/// `OrderPage=Page<Order>` as its name and its type.
pub fn split_given_name(text: &str) -> Option<(&str, &str)> {
    let (name, ty) = text.split_once('=')?;
    (syntax::is_identifier(name.trim()) && !ty.starts_with('>') && !ty.trim().is_empty())
        .then(|| (name.trim(), ty.trim()))
}

impl<'a> Program<'a> {
    /// An `import("./x")` in the text starts at `folder`.
    pub fn expression_root(&mut self, text: &str, folder: &Utf8Path) -> Result<Root, Fault> {
        let source = SourceText::new(folder.join(FILE_NAME), format!("export type {ALIAS} = {text};"));
        let module = syntax::parse(&source);
        if !module.errors.is_empty() || module.scopes[0].declarations.len() != 1 {
            let help = module.errors.first().and_then(|error| Some(error.message().split_once(": ")?.1.to_owned()));
            let message = format!("`{text}` is neither the name of a type nor a type expression");
            return Err(Fault::new(Code::UnknownRoot, message, None).with_help(help));
        }
        let file = self.add_file(Arc::new(source), Arc::new(module), false);
        let symbol = self.symbol(self.file(file).symbol).members()[0];
        Ok(Root { name: text.to_owned(), symbol, is_function: false })
    }

    pub fn is_expression_file(&self, file: FileId) -> bool {
        self.source(file).path.as_str().ends_with(FILE_NAME)
    }

    /// What a name in a type expression means: what the root files export, declare or import, or else a global.
    pub(super) fn name_in_expression(&mut self, name: &'a str, meaning: Meaning) -> Result<SymbolId, Fault> {
        // A file that does not hold the name is not parsed for it; the last resort finds what it exports from others.
        let roots = self.root_paths();
        let paths: Vec<_> = self.roots_that_mention(name).into_iter().map(|at| roots[at].clone()).collect();
        for place in [Place::Exports, Place::TopLevel, Place::ExportedValue] {
            let mut found = Vec::new();
            for path in &paths {
                let file = self.load_root(path)?;
                if self.is_stray_module(file) {
                    continue;
                }
                let symbol = match place {
                    Place::TopLevel => self.lookup_in_file(file, ScopeId::TOP, name, meaning)?,
                    _ => self.export(self.file(file).symbol, name, meaning)?,
                };
                found.extend(symbol.filter(|&symbol| place != Place::Exports || !self.symbol(symbol).is_property));
            }
            match found.first() {
                Some(&first) if found.iter().all(|&other| other == first) => return Ok(first),
                Some(_) => {
                    return Err(Fault::new(Code::UnknownRoot, format!("several files have a `{name}`"), None)
                        .with_help("pass only the file that you mean to `-p` or `roots`".to_owned()));
                }
                None => {}
            }
        }
        if let Some(global) = self.global(name, meaning) {
            return Ok(global);
        }
        let root = self.find_root(name)?;
        let other = || Fault::new(Code::UnknownRoot, format!("`{name}` is not a {}", meaning.noun()), None);
        self.with_meaning(root.symbol, meaning)?.ok_or_else(other)
    }
}
