//! From types to the graph. Named types and objects go through a work list, so no chain of them can fill the stack.

mod comments;
mod conventions;
mod enums;
mod faults;
mod functions;
mod hook;
mod json_forms;
mod lists;
mod merges;
mod narrow;
mod objects;
mod origins;
mod pattern;
mod properties;
mod tags;
mod tools;
mod unions;
mod validators;

use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;

use super::graph::{Annotations, Graph, JsonType, Named, NodeId, Shape, TypeName};
use super::{Expose, JsDoc, Options, Reading};
use crate::diagnostics::Diagnostic;
use crate::program::{self, FileId, Root, Site, SymbolId};
use crate::sources::json;
use crate::types::{Doc, Evaluator, Literal, Role, Type, TypeId};
pub use conventions::{has_tag, hiding_rule};
pub use hook::{Hook, Parameter, TypeInfo, TypeKind};

/// What a visit costs, in the evaluator's units.
const VISIT_WORK: u64 = 6;

/// A named type or an object, and how the root leads to it.
#[derive(Clone, Copy)]
struct Visit<'a> {
    ty: TypeId,
    node: NodeId,
    /// An index into the visits.
    parent: Option<usize>,
    property: Option<&'a str>,
    /// Where the property that leads here is declared.
    site: Option<Site>,
    depth: u32,
}

pub struct Builder<'b, 'a> {
    evaluator: &'b mut Evaluator<'a>,
    options: &'b Options,
    hook: Option<&'b Hook>,
    graph: Graph,
    nodes: FxHashMap<TypeId, NodeId>,
    annotations: FxHashMap<Doc<'a>, Option<Arc<Annotations>>>,
    given: FxHashMap<TypeId, Option<Value>>,
    absent: FxHashMap<TypeId, bool>,
    merged_orders: FxHashMap<TypeId, Rc<IndexSet<&'a str>>>,
    visits: Vec<Visit<'a>>,
    /// Indexes of the visits whose nodes are still empty.
    pending: Vec<usize>,
    /// The visit being filled, and the property of it that is being built.
    current: Option<usize>,
    property: Option<(&'a str, Option<Site>)>,
    reported: FxHashSet<TypeId>,
    used_overrides: FxHashSet<&'b str>,
    diagnostics: IndexSet<Diagnostic>,
    errors: usize,
    /// A limit was reached; going on would only reach it again.
    is_stopped: bool,
}

impl<'b, 'a> Builder<'b, 'a> {
    pub fn new(evaluator: &'b mut Evaluator<'a>, options: &'b Options, hook: Option<&'b Hook>) -> Self {
        Self {
            evaluator,
            options,
            hook,
            graph: Graph::default(),
            nodes: FxHashMap::default(),
            annotations: FxHashMap::default(),
            given: FxHashMap::default(),
            absent: FxHashMap::default(),
            merged_orders: FxHashMap::default(),
            visits: Vec::new(),
            pending: Vec::new(),
            current: None,
            property: None,
            reported: FxHashSet::default(),
            used_overrides: FxHashSet::default(),
            diagnostics: IndexSet::new(),
            errors: 0,
            is_stopped: false,
        }
    }

    /// The node of a root and of all that it leads to. The node is a [`Shape::Named`].
    pub fn add_root(&mut self, root: &Root) -> NodeId {
        let site = self.evaluator.declaration_site(root.symbol);
        self.evaluator.start_root(site);
        (self.current, self.property) = (None, None);
        let ty = self.evaluator.root_type(root);
        let tool = if self.options.dialect.features().is_for_tools { self.tool(root, ty) } else { None };
        let mut node = tool.unwrap_or_else(|| self.node(ty));
        self.fill_pending();
        if self.graph.named(node).is_none() || root.is_function || tool.is_some() {
            let named =
                Named { body: node, name: TypeName::of_root(&root.name, site), is_exposed: true, is_helper: false };
            node = self.graph.add(Shape::Named(Box::new(named)), site);
        }
        node
    }

    fn fill_pending(&mut self) {
        while let Some(next) = self.pending.pop().filter(|_| !self.is_stopped) {
            (self.current, self.property) = (Some(next), None);
            let (waiting, Visit { ty, node, .. }) = (self.pending.len(), self.visits[next]);
            self.graph.nodes[node.0 as usize].shape = self.fill(ty);
            // Reports then come in the order of the source.
            self.pending[waiting..].reverse();
        }
    }

    /// How many overrides have matched a type so far.
    pub fn overrides_used(&self) -> usize {
        self.used_overrides.len()
    }

    /// The graph, all that was reported, and the overrides that matched no type.
    pub fn finish(mut self) -> (Graph, Vec<Diagnostic>, Vec<String>) {
        if !self.is_stopped {
            let faults = self.evaluator.check_arguments();
            self.diagnostics.extend(self.evaluator.first_diagnostics(&faults));
        }
        self.graph.sources = self.evaluator.all_sources();
        let files = (0..self.graph.sources.len() as u32).map(FileId);
        self.graph.standard_files = files.filter(|&file| self.evaluator.is_standard_file(file)).collect();
        if !self.diagnostics.iter().any(Diagnostic::is_error) {
            let warnings = narrow::narrow(&mut self.graph, self.options).into_iter();
            self.diagnostics
                .extend(warnings.filter(|(site, _)| self.evaluator.is_own_file(site.file)).map(|(_, one)| one));
        }
        if self.options.dialect.features().requires_every_property {
            // Examples are written for the type, where properties may be absent.
            self.graph.exemplified.clear();
        }
        let unused = self.options.overrides.keys().filter(|name| !self.used_overrides.contains(name.as_str()));
        (self.graph, self.diagnostics.into_iter().collect(), unused.cloned().collect())
    }

    fn add(&mut self, shape: Shape) -> NodeId {
        self.graph.add(shape, None)
    }

    /// `ty` without the wrappers that make no difference to a schema.
    fn peel(&mut self, mut ty: TypeId) -> TypeId {
        loop {
            ty = self.evaluator.force(ty);
            match self.evaluator.get(ty) {
                Type::Fresh(inner) | Type::NoInfer(inner) => ty = inner,
                Type::Uninferred(call) => {
                    self.warn_uninferred(call);
                    return TypeId::UNKNOWN;
                }
                Type::Documented { doc, role, inner } if self.carried(doc, role, inner).is_none() => ty = inner,
                Type::Named { symbol, arguments: &[promised], .. }
                    if ["Promise", "PromiseLike"].iter().any(|name| self.evaluator.is_builtin(symbol, name)) =>
                {
                    if self.evaluator.resolve(promised) == self.evaluator.resolve(ty) {
                        return TypeId::NEVER;
                    }
                    ty = promised;
                }
                _ => return ty,
            }
        }
    }

    fn node(&mut self, written: TypeId) -> NodeId {
        if let Some(&known) = self.nodes.get(&written) {
            return known;
        }
        // `@ref` stands for the type, which is then not looked at.
        let ty = if self.is_replaced_by_ref(written) { written } else { self.peel(written) };
        let ty = self.settled(ty);
        let node = self.nodes.get(&ty).copied().unwrap_or_else(|| self.new_node(ty));
        self.nodes.insert(ty, node);
        self.nodes.insert(written, node);
        node
    }

    /// A reference with its lazy arguments worked out, so that two names of it are one node.
    fn settled(&mut self, ty: TypeId) -> TypeId {
        match self.evaluator.get(ty) {
            Type::Named { symbol, arguments, outer }
                if arguments.iter().any(|&argument| matches!(self.evaluator.get(argument), Type::Lazy(_))) =>
            {
                let arguments: Vec<_> = arguments.iter().map(|&argument| self.evaluator.force(argument)).collect();
                self.evaluator.named(symbol, &arguments, outer, None)
            }
            _ => ty,
        }
    }

    fn new_node(&mut self, ty: TypeId) -> NodeId {
        let kind = self.evaluator.get(ty);
        let is_list = matches!(kind, Type::Array { .. } | Type::Tuple { .. });
        let waits = matches!(kind, Type::Named { .. } | Type::Intersection(_)) || (kind.is_object() && !is_list);
        if !waits && !is_list {
            return self.immediate(ty);
        }
        if let Some(same) = self.ancestor_in_other_words(ty) {
            return same;
        }
        let node = self.graph.add(Shape::Never, self.evaluator.site_of(ty));
        let (property, site) = self.property.map_or((None, None), |(name, site)| (Some(name), site));
        let depth = self.current.map_or(0, |parent| self.visits[parent].depth + 1);
        let site = site.or_else(|| self.visits[self.current?].site);
        self.evaluator.spend(VISIT_WORK);
        self.pending.push(self.visits.len());
        self.visits.push(Visit { ty, node, parent: self.current, property, site, depth });
        node
    }

    /// The node of a type that cannot lead back to itself without passing a name, an object or a list.
    fn immediate(&mut self, ty: TypeId) -> NodeId {
        if let Some(schema) = self.given(ty) {
            return self.add(Shape::Given(schema));
        }
        let types = |ty| Shape::Types(vec![ty]);
        let shape = match self.evaluator.get(ty) {
            Type::Documented { doc, role, inner } => {
                let annotations = self.carried(doc, role, inner);
                return self.annotated(inner, annotations);
            }
            Type::Union(members) if !self.report_dead_end(ty) => return self.union(members),
            Type::Error(_) => {
                self.report(ty);
                Shape::Never
            }
            Type::EnumMember { value, .. } => return self.node(value),
            Type::Param { .. } | Type::Keyof(_) | Type::Indexed(..) | Type::Conditional { .. } => {
                self.report_free_parameter(ty);
                Shape::Never
            }
            Type::Any | Type::Missing(_) | Type::Unknown | Type::Symbol | Type::UniqueSymbol(_) => Shape::Any,
            Type::Null | Type::Void => types(JsonType::Null),
            Type::String => types(JsonType::String),
            Type::Number | Type::BigInt => return self.primitives(vec![JsonType::Number]),
            Type::Boolean => types(JsonType::Boolean),
            Type::Object => types(JsonType::Object),
            Type::Literal(_) => self.json_value(ty).map_or(Shape::Never, |value| Shape::Values(vec![value])),
            Type::Template { .. } | Type::Cased(..) => {
                Shape::Text { keyword: "pattern", value: self.template_pattern(ty), written: self.evaluator.brief(ty) }
            }
            _ => Shape::Never,
        };
        self.add(shape)
    }

    /// The one JSON value of a literal, an enum member or `null`.
    fn json_value(&self, ty: TypeId) -> Option<Value> {
        match self.evaluator.get(ty) {
            Type::Null => Some(Value::Null),
            Type::Literal(Literal::String(text)) => Some(text.into()),
            Type::Literal(Literal::Boolean(flag)) => Some(flag.into()),
            Type::Literal(Literal::Number(bits)) => json::number(f64::from_bits(bits)),
            Type::Literal(Literal::BigInt(digits)) => json::number(digits.parse().ok()?),
            Type::EnumMember { value, .. } => self.json_value(value),
            _ => None,
        }
    }

    fn fill(&mut self, ty: TypeId) -> Shape {
        if self.report_endless_growth(ty) {
            return Shape::Never;
        }
        match self.evaluator.get(ty) {
            Type::Named { symbol, arguments, .. } => self.named(ty, symbol, !arguments.is_empty()),
            _ if let Some(schema) = self.given(ty) => Shape::Given(schema),
            Type::Array { element, .. } => Shape::Array(self.node(element)),
            Type::Tuple { elements, .. } => self.tuple(elements),
            Type::Intersection(parts) => {
                let (shape, tags) = (self.intersection(ty, parts), self.validator_tags(parts));
                if tags.is_empty() { shape } else { self.with_validator_tags(shape, &tags) }
            }
            _ => self.object_like(ty),
        }
    }

    fn named(&mut self, ty: TypeId, symbol: SymbolId, has_arguments: bool) -> Shape {
        let annotations = self.annotations_of_reference(ty);
        let body = if let Some(schema) = self.given(ty) {
            let given = self.add(Shape::Given(schema));
            self.described(given, annotations)
        } else if annotations.as_ref().is_some_and(|annotations| annotations.get("$ref").is_some()) {
            self.annotated(TypeId::ANY, annotations)
        } else if self.evaluator.is_voided_symbol(symbol) || self.report_dead_end(ty) {
            self.node(TypeId::NEVER)
        } else {
            let mut body = self.evaluator.step(ty).unwrap_or(ty);
            // The steps of a tail recursion are no types of the user's.
            while matches!(self.evaluator.get(body), Type::Named { symbol: same, .. } if same == symbol) {
                body = self.evaluator.step(body).unwrap_or(body);
            }
            // An alias for a part of a union, and with no comment of its own, is described by that union's.
            if let (None, false, Type::Documented { doc, role: Role::Narrowed, inner }) =
                (&annotations, has_arguments, self.past_helpers(body))
            {
                let annotations = self.annotations_of(doc);
                self.annotated(inner, annotations)
            } else {
                let node = self.annotated(body, annotations);
                self.with_literal_comments(node, self.evaluator.alias_body(symbol))
            }
        };
        let (name, is_helper) = (TypeName::of(self.evaluator, ty), self.evaluator.is_helper(symbol));
        // A helper applied to something without a name has no name worth a definition.
        let is_exposed = self.is_exposed(symbol) && !(is_helper && name.is_sketchy);
        Shape::Named(Box::new(Named { body, name, is_exposed, is_helper }))
    }

    /// What the standard helpers at the top of `ty` come to.
    fn past_helpers(&mut self, mut ty: TypeId) -> Type<'a> {
        while matches!(self.evaluator.get(ty), Type::Named { symbol, .. } if self.evaluator.is_helper(symbol) && self.is_standard(symbol))
        {
            ty = self.evaluator.step(ty).unwrap_or(ty);
        }
        self.evaluator.get(ty)
    }

    fn is_standard(&self, symbol: SymbolId) -> bool {
        self.evaluator.declaration_site(symbol).is_some_and(|site| self.evaluator.is_standard_file(site.file))
    }

    fn is_exposed(&self, symbol: SymbolId) -> bool {
        match self.options.expose {
            Expose::None => false,
            Expose::All => !self.is_standard(symbol) || self.evaluator.alias_body(symbol).is_some(),
            Expose::Export => self.evaluator.is_exported(symbol) && !self.is_internal(symbol),
        }
    }

    /// A type that is marked `@internal` counts as not exported.
    pub fn is_internal(&self, symbol: SymbolId) -> bool {
        self.options.js_doc != JsDoc::None && has_tag(self.evaluator, self.evaluator.symbol_doc(symbol), "internal")
    }

    /// The schema that an override or the hook gives a type.
    fn given(&mut self, ty: TypeId) -> Option<Value> {
        if self.options.overrides.is_empty() && self.hook.is_none() {
            return None;
        }
        if let Some(known) = self.given.get(&ty) {
            return known.clone();
        }
        let names = match self.evaluator.get(ty) {
            Type::Documented { .. } => return None,
            Type::Named { symbol, .. } | Type::Instance { symbol, .. } => {
                let (qualified, plain) =
                    (self.evaluator.qualified_name(symbol), self.evaluator.symbol_name(symbol).to_owned());
                vec![TypeName::of(self.evaluator, ty).text, qualified, plain]
            }
            Type::Missing(name) => vec![name.to_owned()],
            _ => self.evaluator.fault(ty).and_then(|(_, name)| name).map(str::to_owned).into_iter().collect(),
        };
        let entry = names.iter().find_map(|name| self.options.overrides.get_key_value(name));
        self.used_overrides.extend(entry.map(|(name, _)| name.as_str()));
        let from_hook = || self.hook?(&TypeInfo::of(self.evaluator, ty)).map(schemars::Schema::to_value);
        let schema = entry.map(|(_, schema)| schema.clone()).or_else(from_hook);
        self.graph.has_foreign_parts |= schema.is_some();
        self.given.insert(ty, schema.clone());
        schema
    }
}
