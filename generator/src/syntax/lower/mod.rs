//! From oxc's tree to ours, by [`module`] or [`json_module`]. Local names and type parameters are bound here.

mod assignments;
mod commonjs;
mod declarations;
mod expandos;
mod expressions;
mod fields;
mod flow;
mod functions;
mod members;
mod patterns;
mod statements;
mod strings;
mod types;

use std::cell::Cell;
use std::sync::Arc;

use oxc_allocator::{Allocator, Dummy};
use oxc_ast::ast;
use oxc_semantic::{Scoping, SemanticBuilder, SymbolId};
use oxc_span::GetSpan;
use rustc_hash::FxHashMap;

use super::tree::*;
use crate::diagnostics::Span;
use crate::diagnostics::limits::SYNTAX_DEPTH;
use crate::sources::ImportStyle;

struct Lowering<'a> {
    text: &'a str,
    /// The top-level statement being lowered, as a program of its own: no local name is visible outside its statement.
    statement: Option<&'a ast::Program<'a>>,
    /// Its scopes. Binding costs half as much as parsing, and plain declarations never need it.
    scoping: Option<Scoping>,
    /// Each JSDoc comment with the offset of the token after it, in order.
    docs: Vec<(u32, Span)>,
    /// Where the last search of `docs` ended; the next one is nearly always close by.
    last_doc: Cell<usize>,
    module: Module,
    scope: ScopeId,
    locals: FxHashMap<SymbolId, LocalId>,
    type_params: FxHashMap<SymbolId, TypeParamId>,
    /// The type parameters mentioned in the nodes being lowered; `None` stands for a local name.
    mentioned: Vec<Option<TypeParamId>>,
    /// Those that the conditional types around the current place mention after `extends`.
    tested_for: Vec<Option<TypeParamId>>,
    /// Each `T` of a `keyof T extends …` whose first branch holds the current place.
    tested_keys: Vec<TypeParamId>,
    /// The `infer` declarations of the conditional types being lowered.
    infers: Vec<TypeParamId>,
    control: flow::Control,
    /// Constants with their values, any of which may hold a condition.
    aliases: Vec<(Option<LocalId>, Name, Arc<Expr>)>,
    /// Set in the arguments of a call whose result is dropped, where no type depends on a callback.
    skips_functions: bool,
    is_ambient: bool,
    expandos: expandos::Expandos,
    depth: usize,
}

/// What becomes of the functions at the top of a file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Functions {
    Read,
    Unread,
}

/// What the tree of a JavaScript file does not show.
pub struct JavaScript {
    pub is_module: bool,
    pub is_common_js: bool,
    /// By the start of a node that JSDoc declares, the part of the comment that describes it.
    pub docs: Vec<(u32, Span)>,
    /// The offsets of the specifiers of `require` calls.
    pub required: Vec<u32>,
}

pub fn module<'o>(
    allocator: &'o Allocator,
    program: ast::Program<'o>,
    functions: Functions,
    javascript: Option<JavaScript>,
) -> Module {
    let is_declarations = program.source_type.is_typescript_definition();
    let mut lowering = Lowering::new(program.source_text);
    for comment in &program.comments {
        let text = comment.span.source_text(program.source_text);
        if text.starts_with("/**") && text.len() > "/**/".len() {
            let span = span_of(&comment.span);
            let next = next_token(program.source_text, span.end);
            if !super::jsdoc::is_trailing(program.source_text, span, next) {
                lowering.docs.push((next, span));
            }
        }
    }
    lowering.module.is_module = program.body.iter().any(declarations::makes_module);
    if let Some(javascript) = &javascript {
        (lowering.module.is_module, lowering.module.is_javascript) = (javascript.is_module, true);
        lowering.module.import_styles.extend(javascript.required.iter().map(|&offset| (offset, ImportStyle::Require)));
        lowering.docs.extend(&javascript.docs);
        lowering.docs.sort_unstable();
    }
    let exports_all =
        is_declarations && lowering.module.is_module && !program.body.iter().any(declarations::lists_exports);
    lowering.is_ambient = is_declarations;
    if !is_declarations && program.body.iter().any(declares_let) {
        // Any statement of the file may assign to it.
        let scoping = SemanticBuilder::new().build(&program).semantic.into_scoping();
        assignments::note_last_assignments(&program, &scoping, &mut lowering.module.flow);
    }
    for statement in program.body {
        if functions == Functions::Unread && lowering.declare_unread(&statement) {
            continue;
        }
        let alone = allocator.alloc(ast::Program::dummy(allocator));
        (alone.source_type, alone.source_text) = (program.source_type, program.source_text);
        alone.body.push(statement);
        let alone = &*alone;
        (lowering.statement, lowering.scoping) = (Some(alone), None);
        lowering.locals.clear();
        lowering.type_params.clear();
        lowering.statements_in_scope(&alone.body, is_declarations, exports_all);
    }
    if let Some(javascript) = javascript {
        lowering.name_class_expressions();
        if javascript.is_common_js {
            lowering.bind_exports();
        }
    }
    lowering.bind_expandos();
    lowering.note_aliased_conditions();
    lowering.module
}

fn declares_let(statement: &ast::Statement<'_>) -> bool {
    matches!(statement, ast::Statement::VariableDeclaration(variables) if variables.kind == ast::VariableDeclarationKind::Let)
}

/// A JSON file, as a module that assigns its value to `export =`.
pub fn json_module(text: &str, value: &ast::Expression<'_>) -> Module {
    let mut lowering = Lowering::new(text);
    lowering.module.is_module = true;
    lowering.export_value(EXPORT_ASSIGNMENT, value);
    lowering.module
}

/// The offset of the first token from `offset` on. A later JSDoc comment counts as one: it takes the node for itself.
pub fn next_token(text: &str, offset: u32) -> u32 {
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
    fn new(text: &'a str) -> Self {
        let file = Container { span: Span::new(0, text.len()), ..Container::default() };
        let flow = FlowGraph { nodes: vec![FlowNode::Unreachable, FlowNode::Start(file)], ..FlowGraph::default() };
        Self {
            text,
            statement: None,
            scoping: None,
            docs: Vec::new(),
            last_doc: Cell::new(0),
            module: Module { scopes: vec![Scope::default()], flow, ..Module::default() },
            scope: ScopeId::TOP,
            locals: FxHashMap::default(),
            type_params: FxHashMap::default(),
            mentioned: Vec::new(),
            tested_for: Vec::new(),
            tested_keys: Vec::new(),
            infers: Vec::new(),
            control: flow::Control { current: FlowId::FILE_START, ..flow::Control::default() },
            aliases: Vec::new(),
            skips_functions: false,
            is_ambient: false,
            expandos: expandos::Expandos { container: file.span, ..Default::default() },
            depth: 0,
        }
    }

    /// To be called before anything that declares a local name or a type parameter. No name before that can refer to one.
    fn bind_names(&mut self) {
        let Some(statement) = self.statement.filter(|_| self.scoping.is_none()) else { return };
        let scoping = SemanticBuilder::new().build(statement).semantic.into_scoping();
        assignments::note_last_assignments(statement, &scoping, &mut self.module.flow);
        self.scoping = Some(scoping);
    }

    fn doc_before(&self, node: &impl GetSpan) -> Option<Span> {
        const NEAR: usize = 16;
        let (start, last) = (node.span().start, self.last_doc.get());
        let from = Some(last.saturating_sub(NEAR))
            .filter(|&from| self.docs.get(from).is_some_and(|(token, _)| *token <= start));
        let to = Some(last + NEAR).filter(|&to| self.docs.get(to).is_some_and(|(token, _)| *token > start));
        let (from, to) = (from.unwrap_or(0), to.unwrap_or(self.docs.len()));
        let index = from + self.docs[from..to].partition_point(|(token, _)| *token < start);
        self.last_doc.set(index);
        self.docs.get(index).filter(|(token, _)| *token == start).map(|(_, doc)| *doc)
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
        let (symbol, scoping) = symbol.zip(self.scoping.as_ref())?;
        let flags = scoping.scope_flags(scoping.symbol_scope_id(symbol));
        if flags.is_top() || flags.is_ts_module_block() || scoping.symbol_flags(symbol).is_enum_member() {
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
        self.scoping.as_ref()?.get_reference(reference.reference_id.get()?).symbol_id()
    }

    fn head_of(&mut self, reference: &ast::IdentifierReference<'_>) -> Head {
        let Some(local) = self.local_of(self.symbol_of(reference)) else { return Head::Scope(self.scope) };
        self.mentioned.push(None);
        Head::Local(local)
    }

    fn declare(&mut self, symbol: Option<SymbolId>, declaration: Declaration) {
        let function = match &declaration.kind {
            DeclarationKind::Variable(variable)
                if let Some(&Expr { kind: ExprKind::Function(id), .. }) = variable.value.as_deref() =>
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
