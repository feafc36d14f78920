//! From a reference to its query: what its type starts as, and how far back conditions count for it.

use super::paths::{Accessed, Binding, Root, object_of};
use super::*;
use crate::diagnostics::Span;
use crate::syntax::{Container, Function, Head, Path, VariableKind};

const THIS: Root<'static> = Root::Named("this");

impl<'a> Query<'a> {
    pub(super) fn new(path: AccessPath<'a>, file: FileId, env: Env, declared: TypeId) -> Self {
        Self { path, file, env, declared, initial: declared, evolves: false, reach: Reach::None }
    }
}

impl<'a> Evaluator<'a> {
    /// Whether any node may speak of the root. Most references need no walk, and so load no file for one.
    fn may_be_narrowed(&mut self, root: Root<'a>, file: FileId, declared: TypeId) -> bool {
        let module = self.program.module(file);
        match root {
            Root::Local(_, local) => module.flow.narrowed_locals.contains(&local),
            Root::Arguments(_) => true,
            Root::Named(name) if module.flow.narrowed_names.contains(name) => true,
            // A function that was parsed apart may test a constant of its file that holds a condition.
            Root::Named(_) => {
                module.rewritten.is_some()
                    && !module.flow.narrowed_names.is_empty()
                    && matches!(self.kind(declared), Type::Union(_) | Type::Unknown)
            }
        }
    }

    /// The type at `flow` of a path's first name and `steps` more (`checkIdentifier`). `symbol` is what the first names.
    pub(in crate::types) fn narrow_name(
        &mut self,
        (name, steps): (Node<'a, Path>, usize),
        symbol: Option<SymbolId>,
        flow: FlowId,
        env: Env,
        declared: TypeId,
    ) -> TypeId {
        if flow == FlowId::UNREACHABLE || matches!(name.head, Head::Import) {
            return declared;
        }
        let own = symbol.filter(|_| steps == 0);
        let binding = own.and_then(|symbol| self.binding(symbol));
        if own.is_some_and(|symbol| !self.is_variable(symbol)) {
            return declared;
        }
        let dependent = binding.and_then(|one| self.part_of_narrowed_whole(one, name.file, flow, env));
        let declared = dependent.or_else(|| self.one_of_narrowed_arguments(own?, flow, env)).unwrap_or(declared);
        let (root, evolves) = (Root::of(name), own.is_some_and(|symbol| self.evolving_start(symbol).is_some()));
        if !evolves && !self.may_be_narrowed(root, name.file, declared) {
            return declared;
        }
        let keys: Vec<_> = name.syntax.rest[..steps].iter().map(|step| Accessed::Key(Key::Name(&step.name))).collect();
        let mut query = Query::new(AccessPath { root, symbol, keys: self.alloc(&keys) }, name.file, env, declared);
        if root == THIS && steps == 0 {
            query.reach = Reach::Arrows;
        }
        if let Some(binding) = binding {
            let is_imported = !self.is_same_source(binding.name.file, name.file) && self.is_exported_value(own);
            let is_settled = if binding.is_const { !evolves } else { self.is_past_last_assignment(binding, name) };
            let container = self.container_of(name.file, flow).span;
            let is_own = binding.name.file == name.file && holds(container, binding.name.span);
            if is_settled && !is_imported && !is_own {
                query.reach = Reach::All;
            }
            if evolves && is_own {
                query.initial = TypeId::UNDEFINED;
            }
            query.evolves = evolves;
        }
        if let Some(annotated) = own.and_then(|symbol| self.type_before_default(symbol, env)) {
            query.declared = annotated;
        }
        self.flow_type(query, flow)
    }

    fn is_exported_value(&self, symbol: Option<SymbolId>) -> bool {
        let parent = symbol.and_then(|symbol| self.program.symbol(symbol).parent);
        parent.is_none_or(|parent| !self.program.is_global_holder(parent))
    }

    /// A parameter with a default starts without `undefined`, but may be given it again.
    fn type_before_default(&mut self, symbol: SymbolId, env: Env) -> Option<TypeId> {
        let (function, index) = self.as_parameter(symbol)?;
        function.params[index].default.is_some().then(|| self.parameter_type(function, index, env))
    }

    fn is_past_last_assignment(&self, binding: Binding<'a>, name: Node<'a, Path>) -> bool {
        let position = |file, offset| {
            let location = self.program.source(file).locate(Span { start: offset, end: offset });
            (location.line(), location.column())
        };
        binding.is_local
            && match binding.last_assignment {
                None => true,
                Some(u32::MAX) => false,
                Some(last) => position(binding.name.file, last) <= position(name.file, name.first.span.start),
            }
    }

    /// The function, namespace or file whose flow a node is in.
    fn container_of(&self, file: FileId, mut flow: FlowId) -> Container {
        loop {
            flow = match self.flow_node(file, flow) {
                FlowNode::Start(container) => return *container,
                FlowNode::Unreachable => return Container::default(),
                FlowNode::Join(all) | FlowNode::Loop(all) => all.first().copied().unwrap_or_default(),
                FlowNode::Condition { antecedent, .. }
                | FlowNode::Assignment { antecedent, .. }
                | FlowNode::SwitchClause { antecedent, .. }
                | FlowNode::ArrayMutation { antecedent, .. }
                | FlowNode::Call { antecedent, .. }
                | FlowNode::AfterFinally { antecedent, .. } => *antecedent,
            };
        }
    }

    /// After `const { kind, value } = action`, a test of `kind` narrows `value` (`getNarrowedTypeOfSymbol`).
    fn part_of_narrowed_whole(&mut self, part: Binding<'a>, file: FileId, flow: FlowId, env: Env) -> Option<TypeId> {
        let variable = part.variable?;
        let (whole, access) = (variable.whole?, variable.with(variable.syntax.value.as_deref()?));
        let is_fixed = variable.is_const() || (variable.kind == VariableKind::Parameter && part.never_changes());
        if !is_fixed || object_of(access).is_none() || !self.is_same_source(variable.file, file) {
            return None;
        }
        let symbol = self.program.local(variable.file, whole);
        let declared = self.value_of(symbol, env);
        let declared = self.base_constraint(declared);
        if !matches!(self.kind(declared), Type::Union(_)) {
            return None;
        }
        let path = AccessPath { root: Root::Local(variable.file, whole), symbol: Some(symbol), keys: &[] };
        let narrowed = self.flow_type(Query { reach: Reach::All, ..Query::new(path, file, env, declared) }, flow);
        if self.resolve(narrowed) == self.resolve(declared) {
            return None;
        }
        let Accessed::Key(key) = self.accessed(access)? else { return None };
        let key = self.key_type(&Property::new(key, TypeId::NEVER));
        let ty = self.apparent_member(narrowed, key).ok()?;
        Some(self.narrow_access(access, env, ty))
    }

    /// The same, among the parameters of a callback for `(...args: ["a", number] | ["b", string]) => void`.
    fn one_of_narrowed_arguments(&mut self, symbol: SymbolId, flow: FlowId, env: Env) -> Option<TypeId> {
        let (function, index) = self.as_parameter(symbol).filter(|(function, _)| function.is_expression)?;
        let slot = self.intern(Type::RestSlot(function));
        let (all, param) = (self.bound(env, slot)?, &function.params[index]);
        if param.annotation.is_some() || param.default.is_some() || param.rest || !self.binding(symbol)?.never_changes()
        {
            return None;
        }
        let path = AccessPath { root: Root::Arguments(function), symbol: Some(symbol), keys: &[] };
        let narrowed = self.flow_type(Query { reach: Reach::All, ..Query::new(path, function.file, env, all) }, flow);
        let position = self.number(index as f64);
        self.apparent_member(narrowed, position).ok()
    }

    /// The type of a property or an element at its place (`getFlowTypeOfAccessExpression`).
    pub(in crate::types) fn narrow_access(&mut self, access: Node<'a, Expr>, env: Env, declared: TypeId) -> TypeId {
        let (ExprKind::Member { flow, .. } | ExprKind::Nth(_, _, flow)) = access.kind else { return declared };
        let Some((root, _)) = self.head_of_reference(access) else { return declared };
        if !self.may_be_narrowed(root, access.file, declared) {
            return declared;
        }
        // A method is never assigned to, and every call reads one.
        if matches!(self.kind(declared), Type::Function { .. } | Type::Error(_)) {
            return declared;
        }
        match self.access_path(access) {
            Some(path) => self.flow_type(Query::new(path, access.file, env, declared), flow),
            None => declared,
        }
    }

    /// What a constructor has assigned to a field by the time that it is at `flow` (`getFlowTypeOfProperty`).
    fn field_type_at(&mut self, file: FileId, key: Key<'a>, flow: FlowId, env: Env) -> TypeId {
        let path = AccessPath { root: THIS, symbol: None, keys: self.alloc(&[Accessed::Key(key)]) };
        let inherited = self.bound(env, TypeId::SUPER).and_then(|base| self.members(base).get(key));
        let initial = inherited.map_or(TypeId::UNDEFINED, |property| self.read_type(property));
        self.flow_type(Query { initial, evolves: true, ..Query::new(path, file, env, TypeId::ANY) }, flow)
    }

    /// The type of a field that only its constructor gives one (`getFlowTypeInConstructor`).
    pub(in crate::types) fn constructed_type(
        &mut self,
        constructor: Node<'a, Function>,
        key: Key<'a>,
        env: Env,
    ) -> TypeId {
        let end = constructor.body.as_ref().map_or(FlowId::UNREACHABLE, |body| body.end);
        let ty = self.field_type_at(constructor.file, key, end, env);
        let is_nullish = self.leaves(ty).into_iter().all(|leaf| self.kind(leaf).is_nullish());
        if is_nullish || (self.is_javascript(constructor.file) && self.is_circular(ty)) {
            return TypeId::ANY;
        }
        self.widen_objects(ty)
    }

    /// Inside that constructor, such a field has what was assigned so far (`isThisPropertyAccessInConstructor`).
    pub(in crate::types) fn field_under_construction(&mut self, access: Node<'a, Expr>, env: Env) -> Option<TypeId> {
        let ExprKind::Member { object, flow, .. } = &access.syntax.kind else { return None };
        if !matches!(&object.kind, ExprKind::Name(path, _) if matches!(path.head, Head::This)) {
            return None;
        }
        let (this, Accessed::Key(key)) = (self.bound(env, TypeId::THIS)?, self.accessed(access)?) else { return None };
        let mut ty = self.members(this).get(key)?.ty;
        while let Type::Documented { inner, .. } = self.get(ty) {
            ty = inner;
        }
        let Type::Lazy(Thunk::Constructed { constructor, .. }) = self.get(ty) else { return None };
        let is_inside =
            constructor.file == access.file && self.container_of(access.file, *flow).span == constructor.span;
        is_inside.then(|| self.field_type_at(access.file, key, *flow, env))
    }

    /// A function, a class, an enum and its members are what they are declared to be.
    pub(in crate::types) fn is_variable(&self, symbol: SymbolId) -> bool {
        self.binding(symbol).is_some() || self.program.symbol(symbol).is_property
    }
}

fn holds(outer: Span, inner: Span) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}
