//! From oxc's tree to ours. Names inside functions and type parameters are bound here, from oxc's scopes.

mod declarations;
mod expressions;
mod flow;
mod functions;
mod members;
mod types;

use oxc_ast::ast;
use oxc_semantic::{Scoping, SymbolId};
use oxc_span::GetSpan;
use rustc_hash::FxHashMap;

use super::tree::*;
use crate::diagnostics::Span;
use crate::diagnostics::limits::SYNTAX_DEPTH;

type Facts<'a> = Vec<(&'a str, Narrowing)>;

struct Lowering<'a> {
    text: &'a str,
    scoping: &'a Scoping,
    /// Each JSDoc comment with the offset of the token after it, in order.
    docs: Vec<(u32, Span)>,
    module: Module,
    scope: ScopeId,
    locals: FxHashMap<SymbolId, LocalId>,
    type_params: FxHashMap<SymbolId, TypeParamId>,
    /// The type parameters mentioned in the nodes being lowered; `None` stands for a local name.
    mentioned: Vec<Option<TypeParamId>>,
    /// The `infer` declarations of the conditional types being lowered.
    infers: Vec<TypeParamId>,
    /// What the conditions around the current place say, by the text of the value that they test.
    facts: Facts<'a>,
    /// Constants that hold a condition, with what follows if they are false and if they are true.
    conditions: Vec<(&'a str, [Facts<'a>; 2])>,
    depth: usize,
}

pub fn module(program: &ast::Program<'_>, scoping: &Scoping, is_declarations: bool) -> Module {
    let mut lowering = Lowering::new(program.source_text, scoping);
    for comment in &program.comments {
        let text = comment.span.source_text(program.source_text);
        if text.starts_with("/**") && text.len() > "/**/".len() {
            let span = span_of(&comment.span);
            lowering.docs.push((next_token(program.source_text, span.end), span));
        } else if let Some(directive) = text.strip_prefix("///") {
            lowering.module.references.extend(file_reference(directive));
        }
    }
    lowering.module.is_module = program.body.iter().any(declarations::makes_module);
    lowering.block(&program.body, is_declarations);
    lowering.module
}

/// A JSON file, as a module that assigns its value to `export =`.
pub fn json_module(text: &str, value: &ast::Expression<'_>) -> Module {
    let scoping = Scoping::default();
    let mut lowering = Lowering::new(text, &scoping);
    lowering.module.is_module = true;
    lowering.export_value(EXPORT_ASSIGNMENT, value);
    lowering.module
}

fn file_reference(directive: &str) -> Option<FileReference> {
    let (attribute, value) = directive.trim_start().strip_prefix("<reference")?.split_once('=')?;
    let name = value.split(['"', '\'']).nth(1)?.into();
    match attribute.trim() {
        "path" => Some(FileReference::Path(name)),
        "types" => Some(FileReference::Types(name)),
        _ => None,
    }
}

/// The offset of the first token from `offset` on. A later JSDoc comment counts as one: it takes the node for itself.
fn next_token(text: &str, offset: u32) -> u32 {
    let mut rest = text[offset as usize..].trim_start();
    while rest.starts_with('/') && !rest.starts_with("/**") {
        let Some(end) = crate::sources::json::end_of_string_or_comment(rest.as_bytes(), 0) else { break };
        rest = rest[end..].trim_start();
    }
    (text.len() - rest.len()) as u32
}

fn span_of(node: &impl GetSpan) -> Span {
    let span = node.span();
    Span { start: span.start, end: span.end }
}

fn ident(name: &str, node: &impl GetSpan) -> Ident {
    Ident { name: name.into(), span: span_of(node) }
}

impl<'a> Lowering<'a> {
    fn new(text: &'a str, scoping: &'a Scoping) -> Self {
        Self {
            text,
            scoping,
            docs: Vec::new(),
            module: Module { scopes: vec![Scope::default()], ..Module::default() },
            scope: ScopeId::TOP,
            locals: FxHashMap::default(),
            type_params: FxHashMap::default(),
            mentioned: Vec::new(),
            infers: Vec::new(),
            facts: Vec::new(),
            conditions: Vec::new(),
            depth: 0,
        }
    }

    fn doc_before(&self, node: &impl GetSpan) -> Option<Span> {
        let found = self.docs.binary_search_by_key(&node.span().start, |(token, _)| *token);
        found.ok().map(|index| self.docs[index].1)
    }

    /// Runs `lower` one level deeper, unless that is past the limit.
    fn nested<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> Option<T> {
        if self.depth >= SYNTAX_DEPTH {
            return None;
        }
        self.depth += 1;
        let lowered = lower(self);
        self.depth -= 1;
        Some(lowered)
    }

    fn new_local(&mut self) -> LocalId {
        self.module.locals.push(Vec::new());
        LocalId(self.module.locals.len() as u32 - 1)
    }

    /// `None` for a name in a file, a namespace or an enum: those are looked up by name, because they merge.
    fn local_of(&mut self, symbol: Option<SymbolId>) -> Option<LocalId> {
        let symbol = symbol?;
        let flags = self.scoping.scope_flags(self.scoping.symbol_scope_id(symbol));
        if flags.is_top() || flags.is_ts_module_block() || self.scoping.symbol_flags(symbol).is_enum_member() {
            return None;
        }
        if let Some(&local) = self.locals.get(&symbol) {
            return Some(local);
        }
        let local = self.new_local();
        self.locals.insert(symbol, local);
        Some(local)
    }

    fn symbol_of(&self, reference: &ast::IdentifierReference<'_>) -> Option<SymbolId> {
        self.scoping.get_reference(reference.reference_id.get()?).symbol_id()
    }

    fn head_of(&mut self, reference: &ast::IdentifierReference<'_>) -> Head {
        let Some(local) = self.local_of(self.symbol_of(reference)) else { return Head::Scope(self.scope) };
        self.mentioned.push(None);
        Head::Local(local)
    }

    fn declare(&mut self, symbol: Option<SymbolId>, declaration: Declaration) {
        let function = match &declaration.kind {
            DeclarationKind::Variable(variable)
                if let Some(Expr { kind: ExprKind::Function(id), .. }) = variable.value =>
            {
                Some(id)
            }
            DeclarationKind::Function(id) => Some(*id),
            _ => None,
        };
        if let Some(id) = function {
            self.module.functions[id.0 as usize].doc = declaration.doc;
        }
        match self.local_of(symbol) {
            Some(local) => self.module.locals[local.0 as usize].push(declaration),
            None => self.module.scopes[self.scope.0 as usize].declarations.push(declaration),
        }
    }

    /// Declares something that has no name in the source.
    fn declare_hidden(&mut self, id: Ident, kind: DeclarationKind) -> LocalId {
        let local = self.new_local();
        self.module.locals[local.0 as usize].push(Declaration { id, doc: None, export: Export::No, kind });
        local
    }

    /// The captures of the node that began when `mentioned` had the length `mark`, and that declares `own`.
    fn captures_since(&mut self, mark: usize, own: &[TypeParamId]) -> Captures {
        let mut inner = self.mentioned.split_off(mark);
        inner.retain(|param| !param.is_some_and(|param| own.contains(&param)));
        inner.sort_unstable();
        inner.dedup();
        self.mentioned.extend_from_slice(&inner);
        inner.into_iter().collect()
    }
}
