//! The members that interfaces, classes, object types, enums and namespaces declare.

use crate::program::{FileId, Meaning, SymbolId};
use crate::syntax::{self, Class, DeclarationKind, Function, Interface, Member, MemberKind};
use crate::types::declarations::MembersBuilder;
use crate::types::*;

/// Such a global is no property of `globalThis`.
fn is_block_scoped(kind: &DeclarationKind) -> bool {
    match kind {
        DeclarationKind::Variable(variable) => variable.kind != syntax::VariableKind::Var,
        DeclarationKind::Interface(interface) => interface.class.is_some(),
        _ => matches!(kind, DeclarationKind::Enum(_)),
    }
}

impl<'a> Evaluator<'a> {
    /// The key of a member, or else the type of its computed name.
    pub(in crate::types) fn member_key(
        &mut self,
        member: Node<'a, Member>,
        env: Env,
    ) -> Result<(Key<'a>, bool), TypeId> {
        let ty = match &member.syntax.key {
            syntax::Key::Name(name) => return Ok((Key::Name(name), false)),
            syntax::Key::Number(value) => self.number(*value),
            syntax::Key::Computed(name) => self.type_of(member.with(name), env, None),
            syntax::Key::None => TypeId::NEVER,
        };
        self.as_key(ty).ok_or_else(|| self.resolve(ty))
    }

    pub(super) fn add_declared(
        &mut self,
        file: FileId,
        members: &'a [Member],
        env: Env,
        in_class: bool,
        built: &mut MembersBuilder<'a>,
    ) {
        built.properties.reserve(members.len());
        let mut unnamed = Vec::new();
        for syntax in members {
            let member = Node { file, syntax };
            match &syntax.kind {
                MemberKind::Call(id) => built.calls.push(self.signature(self.function(file, *id), env)),
                MemberKind::Construct(id) => built.constructs.push(self.signature(self.function(file, *id), env)),
                MemberKind::Index(types) => {
                    let (keys, value) =
                        (self.eval(member.with(&types[0]), env), self.on_demand(member.with(&types[1]), env));
                    let value = self.documented(self.doc_at(file, syntax.doc), Role::Own, value);
                    for key in self.leaves(keys) {
                        match self.kind(key) {
                            Type::Error(_) => built.errors.push(self.resolve(key)),
                            _ if built.indexes.iter().any(|index| index.key == key) => {}
                            _ => built.indexes.push(Index {
                                key,
                                value,
                                readonly: syntax.readonly,
                                site: Some(member.at(syntax.span)),
                            }),
                        }
                    }
                }
                _ => match self.member_key(member, env) {
                    Ok(key) => self.add_property(member, key, env, in_class, built),
                    // A method is no part of the data, so a name that is not found need not stop us.
                    Err(error) if self.is_error(error) && !matches!(syntax.kind, MemberKind::Method(_)) => {
                        built.errors.push(error)
                    }
                    Err(key) if in_class && !self.is_error(key) => unnamed.push((member, key)),
                    Err(_) => {}
                },
            }
        }
        self.add_unnamed(&unnamed, env, built);
    }

    /// A member whose name is any string or any number makes an index signature, which all members that it covers fit.
    fn add_unnamed(&mut self, members: &[(Node<'a, Member>, TypeId)], env: Env, built: &mut MembersBuilder<'a>) {
        let mut unnamed = Vec::new();
        for &(member, key) in members {
            let syntax::Key::Computed(name) = &member.key else { continue };
            if !matches!(name.kind, syntax::ExprKind::Name(..) | syntax::ExprKind::Member { .. }) {
                continue;
            }
            let mut alone = MembersBuilder::default();
            self.add_property(member, (Key::Name(""), false), env, true, &mut alone);
            let key = if key == TypeId::ANY { Some(TypeId::NUMBER) } else { self.primitive_of(key) };
            unnamed.extend(key.zip(alone.properties.into_values().next()));
        }
        for key in [TypeId::STRING, TypeId::NUMBER] {
            let site = unnamed.iter().find(|(own, _)| *own == key).map(|(_, property)| property.site);
            if let Some(site) = site.filter(|_| built.indexes.iter().all(|index| index.key != key)) {
                let is_covered = |property: &&Property<'a>| matches!(property.key, Key::Name(name) if key == TypeId::STRING || is_numeric_name(name));
                let others =
                    unnamed.iter().filter(|(own, _)| [key, TypeId::NUMBER].contains(own)).map(|(_, property)| property);
                let value =
                    self.union(others.chain(built.properties.values().filter(is_covered)).map(|property| property.ty));
                built.indexes.push(Index { key, value, readonly: false, site });
            }
        }
    }

    pub(in crate::types) fn add_property(
        &mut self,
        member: Node<'a, Member>,
        (key, is_numeric): (Key<'a>, bool),
        env: Env,
        in_class: bool,
        built: &mut MembersBuilder<'a>,
    ) {
        let file = member.file;
        let accessor = if in_class { PropertyKind::Accessor } else { PropertyKind::Field };
        let (ty, kind) = match &member.syntax.kind {
            MemberKind::Typed(node) => (self.on_demand(member.with(node), env), PropertyKind::Field),
            MemberKind::Initialized(value) => (
                self.lazy(Thunk::Initialized { value: member.with(value), env, widen: !member.readonly }),
                PropertyKind::Field,
            ),
            MemberKind::Parameter(id, index) => {
                (self.parameter_type(self.function(file, *id), *index, env), PropertyKind::Field)
            }
            MemberKind::Getter(id) => (self.signature(self.function(file, *id), env).returns, accessor),
            MemberKind::Setter(id) => (self.parameter_type(self.function(file, *id), 0, env), accessor),
            MemberKind::Method(id) => {
                let function = self.function(file, *id);
                if let Some(earlier) = built.get_mut(key) {
                    earlier.ty = self.with_overload(earlier.ty, function, env);
                    return;
                }
                let overloads = self.alloc(&[function]);
                (self.intern(Type::Function { overloads, env, is_method: true }), PropertyKind::Method)
            }
            MemberKind::Constructed(id) => {
                (self.lazy(Thunk::Constructed { constructor: self.function(file, *id), key, env }), PropertyKind::Field)
            }
            _ if self.checks.implicit_any || self.is_javascript(file) => (TypeId::ANY, PropertyKind::Field),
            _ => (TypeId::ANY, PropertyKind::Untyped),
        };
        let doc = self.doc_at(file, member.doc);
        let ty = if kind == PropertyKind::Method { ty } else { self.documented(doc, Role::Own, ty) };
        match (built.get_mut(key), &member.kind) {
            (Some(getter), MemberKind::Setter(_)) => getter.readonly = false,
            (Some(setter), MemberKind::Getter(_)) => setter.ty = ty,
            _ => built.add(Property {
                optional: member.optional,
                readonly: member.readonly || matches!(member.kind, MemberKind::Getter(_)),
                is_public: member.is_public,
                is_numeric,
                kind,
                site: Some(member.at(member.span)),
                doc,
                ..Property::new(key, ty)
            }),
        }
    }

    fn with_overload(&mut self, method: TypeId, function: Node<'a, Function>, env: Env) -> TypeId {
        match self.get(method) {
            Type::Function { overloads, env: earlier, is_method } if !function.is_implementation => {
                // Each declaration of a merged interface has type parameters of its own.
                let env = if earlier == env { env } else { self.bind(earlier, self.bindings(env).iter().copied()) };
                let overloads = self.alloc(&[overloads, &[function]].concat());
                self.intern(Type::Function { overloads, env, is_method })
            }
            _ => method,
        }
    }

    pub(super) fn instance_members(
        &mut self,
        symbol: SymbolId,
        env: Env,
        this: TypeId,
        built: &mut MembersBuilder<'a>,
    ) {
        self.program.complete(symbol);
        let arguments = self.instance_arguments(symbol, env);
        let mut supertypes = Vec::new();
        for (index, node) in self.interfaces(symbol).into_iter().enumerate() {
            let mut env =
                if index == 0 { env } else { self.bind_params(env, node.file, &node.type_params, &arguments) };
            let body = self.program.interface_body(node).unwrap_or_else(|fault| {
                built.errors.push(self.error(fault));
                node
            });
            if node.uses_this || body.uses_this {
                built.uses_this = true;
                let owner =
                    self.has_generic_body(node).then(|| (TypeId::OWNER, self.intern(Type::Instance { symbol, env })));
                env = self.bind(env, owner.into_iter().chain([(TypeId::THIS, this)]));
            }
            let base = node.syntax.class.as_ref().and_then(|class| self.base_instance(node.with(class), env));
            built.bases.extend(base);
            if node.syntax.class.as_ref().is_some_and(|class| self.is_mixin_over_any(node.with(class))) {
                built.indexes.push(Index { key: TypeId::STRING, value: TypeId::ANY, readonly: false, site: None });
            }
            if let Some(base) = base.filter(|_| node.uses_this) {
                env = self.bind(env, [(TypeId::SUPER, base)]);
            }
            let before = [built.calls.len(), built.constructs.len()];
            self.add_declared(body.file, &body.syntax.members, env, node.class.is_some(), built);
            for signature in built.calls[before[0]..].iter_mut().chain(&mut built.constructs[before[1]..]) {
                signature.declaration = index.min(usize::from(u8::MAX - 1)) as u8;
            }
            supertypes.extend(
                node.syntax.supertypes.iter().map(|supertype| (node.with(supertype), env, node.class.is_none())),
            );
        }
        let own = built.properties.len();
        let mut implemented = Vec::new();
        for (node, env, is_base) in supertypes {
            if is_base { &mut built.bases } else { &mut implemented }.push(self.eval(node, env));
        }
        for base in built.bases.clone() {
            // A type argument may make it one, and then what its members share is inherited.
            if let (Type::Union(_), Some(site), Env::EMPTY) =
                (self.kind(base), self.program.declaration_site(symbol), env)
            {
                let fault = Fault::new(Code::Unsupported, "an interface or a class cannot extend a union", site);
                built.errors.push(self.error(fault.with_help("write a type alias with `&`".to_owned())));
            }
            let inherited = self.members_within(base, this);
            self.inherit_docs(own, inherited, built);
            self.inherit_assigned(inherited, built);
            let known = built.properties.len();
            built.inherit(inherited);
            if self.is_voided(base) {
                for property in built.properties.values_mut().skip(known) {
                    property.has_voided_owner = true;
                }
            }
            if self.resolve(base) == TypeId::ANY && !matches!(self.get(base), Type::Missing(_)) {
                built.indexes.push(Index { key: TypeId::STRING, value: TypeId::ANY, readonly: false, site: None });
            }
        }
        // What a class implements gives it comments, and nothing that it cannot do without.
        for interface in implemented {
            if let Some(members) = self.speculate(|evaluator| evaluator.members(interface)) {
                self.inherit_docs(own, members, built);
                built.implemented.push(interface);
            }
        }
    }

    /// Whether a generic class has a member whose type is inferred from code.
    fn has_generic_body(&self, class: Node<'a, Interface>) -> bool {
        let is_inferred = |member: &Member| match member.kind {
            MemberKind::Method(id) | MemberKind::Getter(id) => self.function(class.file, id).body.is_some(),
            _ => matches!(member.kind, MemberKind::Initialized(_)),
        };
        class.class.is_some() && !class.type_params.is_empty() && class.members.iter().any(is_inferred)
    }

    /// The compiler takes a mixin's base from the constraint of its parameter. If that makes `any`, the class is open.
    fn is_mixin_over_any(&mut self, class: Node<'a, Class>) -> bool {
        let Some((base @ syntax::Expr { kind: syntax::ExprKind::Name(path, _), .. }, _)) = &class.syntax.base else {
            return false;
        };
        if !matches!(path.head, syntax::Head::Local(_)) {
            return false;
        }
        let declared = self.speculate(|this| this.type_of(class.with(base), Env::EMPTY, None));
        let Some(param) = declared.filter(|&ty| matches!(self.kind(ty), Type::Param { .. })) else { return false };
        self.members(param).constructs.first().is_some_and(|signature| self.resolve(signature.returns) == TypeId::ANY)
    }

    fn inherit_docs(&mut self, own: usize, base: &Members<'a>, built: &mut MembersBuilder<'a>) {
        for property in built.properties.values_mut().take(own).filter(|property| property.kind != PropertyKind::Method)
        {
            let Some(inherited) = base.get(property.key).and_then(|overridden| overridden.doc) else {
                continue;
            };
            let bare = match (property.doc, self.get(property.ty)) {
                (Some(doc), _) if doc.is_inherited || doc.next.is_some() => continue,
                (Some(_), Type::Documented { inner, .. }) => inner,
                _ => property.ty,
            };
            let inherited: &Doc<'a> = self.program.arena.bump.alloc(Doc { is_inherited: true, ..inherited });
            property.doc = Some(property.doc.map_or(*inherited, |doc| Doc { next: Some(inherited), ..doc }));
            property.ty = self.documented(property.doc, Role::Own, bare);
        }
    }

    /// The constructors of a class's base, given the class's type arguments for it.
    fn base_constructors(&mut self, class: Node<'a, Class>, env: Env) -> Option<Result<Vec<Signature<'a>>, TypeId>> {
        let (value, arguments) = class.syntax.base.as_ref()?;
        let base = self.type_of(class.with(value), env, None);
        let mut arguments: Vec<_> = arguments.iter().map(|argument| self.deferred(class.with(argument), env)).collect();
        let members = self.members(base);
        if self.is_javascript(class.file) {
            arguments = self.filled_base_arguments(base, arguments);
        }
        let fitting: Vec<_> = members
            .constructs
            .iter()
            .filter_map(|signature| self.apply_type_arguments(signature, &arguments))
            .collect();
        Some(match members.errors.first() {
            _ if !fitting.is_empty() => Ok(fitting),
            Some(&error) => Err(error),
            None if self.resolve(base) == TypeId::ANY => Err(base),
            None => Err(self.error(Fault::new(
                Code::TypeArguments,
                "this base has no constructor that takes these type arguments",
                class.at(value.span),
            ))),
        })
    }

    fn base_instance(&mut self, class: Node<'a, Class>, env: Env) -> Option<TypeId> {
        Some(self.base_constructors(class, env)?.map_or_else(|other| other, |constructors| constructors[0].returns))
    }

    pub(super) fn static_members(&mut self, symbol: SymbolId, env: Env, built: &mut MembersBuilder<'a>) {
        if self.program.is_global_holder(symbol) {
            built.add(Property::new(Key::Name("undefined"), TypeId::UNDEFINED));
            built.add(Property::new(Key::Name("globalThis"), self.intern(Type::Static { symbol, env })));
            for value in self.program.global_values() {
                if self.program.symbol(value).declarations.iter().any(|one| is_block_scoped(&one.kind)) {
                    continue;
                }
                let key = Key::Name(self.program.symbol(value).name);
                built.add(Property::new(key, self.lazy(Thunk::Value(value, env))));
            }
            return;
        }
        let class =
            self.interfaces(symbol).into_iter().find_map(|node| Some((node, node.with(node.syntax.class.as_ref()?))));
        if let Some((interface, class)) = class {
            self.class_statics(symbol, interface, class, env, built);
        }
        if let Some(function) = self.function_value(symbol, env) {
            built.inherit(self.members(function));
        }
        let names = self.program.export_names(symbol).unwrap_or_else(|fault| {
            built.errors.push(self.error(fault));
            Vec::new()
        });
        for name in names {
            let (ty, site) = match self.program.export(symbol, name, Meaning::Value) {
                Ok(Some(member)) if self.has_value(member) => {
                    (self.lazy(Thunk::Value(member, env)), self.program.declaration_site(member))
                }
                Ok(_) => continue,
                Err(fault) => (self.not_found(fault, None), None),
            };
            built.add(Property { readonly: true, site, ..Property::new(Key::Name(name), ty) });
        }
    }

    /// A namespace that holds only types is no value.
    fn has_value(&self, symbol: SymbolId) -> bool {
        let symbol = self.program.symbol(symbol);
        let holds_value = |member| {
            self.program.symbol(member).declarations.iter().any(|one| Meaning::Value.covers(&one.kind))
                && self.has_value(member)
        };
        !symbol
            .declarations
            .iter()
            .all(|one| matches!(one.kind, DeclarationKind::Namespace(_)) || !Meaning::Value.covers(&one.kind))
            || symbol.declarations.is_empty()
            || symbol.members().into_iter().any(holds_value)
    }

    fn class_statics(
        &mut self,
        symbol: SymbolId,
        interface: Node<'a, Interface>,
        class: Node<'a, Class>,
        env: Env,
        built: &mut MembersBuilder<'a>,
    ) {
        // The declarations that merge with a class share its type parameters, and any of them may give the defaults.
        let defaults = |node: &Node<'a, Interface>| {
            let params = node.type_params.iter().filter_map(|&id| self.type_param(node.file, id));
            params.filter(|param| param.default.is_some()).count()
        };
        let fullest = self.interfaces(symbol).into_iter().chain([interface]).max_by_key(defaults).unwrap_or(interface);
        let params = self.open_params(env, fullest.file, &fullest.type_params).0;
        let open = self.bind_params(env, class.file, &interface.type_params, &params);
        let returns = self.named(symbol, &params, env, None);
        let own = class.constructors.iter().map(|&id| self.function(class.file, id));
        let own: Vec<_> = own.filter(|function| !function.is_implementation || class.constructors.len() == 1).collect();
        let mut constructors: Vec<_> = own.into_iter().map(|function| self.signature(function, open)).collect();
        if constructors.is_empty() {
            let default = Signature::plain(&[], returns);
            constructors = self.base_constructors(class, open).and_then(Result::ok).unwrap_or_else(|| vec![default]);
        }
        let type_params = self.alloc(&params);
        built.constructs.extend(constructors.into_iter().map(|one| Signature {
            type_params,
            returns,
            is_method: true,
            is_abstract: class.is_abstract,
            ..one
        }));
        let value = self.intern(Type::Static { symbol, env });
        let base = class.syntax.base.as_ref().map(|(base, _)| self.type_of(class.with(base), env, None));
        let own = [(TypeId::THIS, value)].into_iter().chain(base.map(|base| (TypeId::SUPER, base)));
        let static_env = if interface.uses_this { self.bind(env, own) } else { env };
        self.add_declared(class.file, &class.syntax.statics, static_env, true, built);
        let prototype = self.named(symbol, &vec![TypeId::ANY; params.len()], env, None);
        built.add(Property { kind: PropertyKind::Accessor, ..Property::new(Key::Name("prototype"), prototype) });
        if let Some(base) = base {
            built.add_all(self.members(base).properties);
        }
    }
}
