//! Where the compiler types JavaScript otherwise than TypeScript.

use std::sync::Arc;

use super::*;
use crate::syntax::{Keyword, TypeKind};

impl<'a> Evaluator<'a> {
    pub fn is_javascript(&self, file: FileId) -> bool {
        self.program.module(file).is_javascript
    }

    /// The type of a property that assignments declare (`getWidenedTypeForAssignmentDeclaration`).
    pub(super) fn assigned_type(&mut self, file: FileId, values: &'a [Arc<Expr>], is_late: bool, env: Env) -> TypeId {
        let mut types = Vec::new();
        for value in values {
            let value = Node { file, syntax: &**value };
            let ty = self.initial_type(value, env);
            if self.is_circular(ty) {
                return TypeId::ANY;
            }
            types.push(ty);
        }
        let ty = if let [only] = types[..] { only } else { self.union(types) };
        if self.leaves(ty).into_iter().all(|leaf| self.kind(leaf).is_nullish()) {
            return TypeId::ANY;
        }
        if is_late { self.union([ty, TypeId::UNDEFINED]) } else { ty }
    }

    /// A method that assigns to a property of the base class declares none of its own.
    pub(in crate::types) fn inherit_assigned(&self, base: &Members<'a>, built: &mut MembersBuilder<'a>) {
        for property in built.properties.values_mut() {
            let mut ty = property.ty;
            while let Type::Documented { inner, .. } = self.get(ty) {
                ty = inner;
            }
            if let Type::Lazy(Thunk::Initialized { value, .. }) = self.get(ty)
                && matches!(value.kind, ExprKind::Assigned { is_late: true, .. })
                && let Some(inherited) = base.get(property.key)
            {
                *property = *inherited;
            }
        }
    }

    /// Whether JavaScript may read a property that the type lacks: that of an object literal, or by a computed key.
    pub(super) fn is_open_ended(&mut self, object: TypeId, key: TypeId) -> bool {
        let is_literal = |this: &mut Self, leaf| matches!(this.kind(leaf), Type::Record { .. });
        !matches!(self.as_key(key), Some((Key::Name(_), _)))
            || self.leaves(object).into_iter().any(|leaf| is_literal(self, leaf))
    }

    /// Whether the type, or a member of it, is defined by itself. In JavaScript such a field is `any`.
    pub(in crate::types) fn is_circular(&mut self, ty: TypeId) -> bool {
        self.leaves(ty).into_iter().any(|leaf| {
            let leaf = self.resolve(leaf);
            matches!(self.fault(leaf), Some((Fault::At { code: Code::Circular, .. }, _)))
        })
    }

    /// The type of a value that gives its place a type. In JavaScript, `[]` may come to hold anything.
    pub(in crate::types) fn initial_type(&mut self, value: Node<'a, Expr>, env: Env) -> TypeId {
        let ty = self.type_of(value, env, None);
        let is_empty = matches!(self.get(ty), Type::Array { element: TypeId::NEVER, readonly: false });
        let is_stated = matches!(value.kind, ExprKind::As(_));
        if is_empty && !is_stated && self.is_javascript(value.file) { self.array(TypeId::ANY) } else { ty }
    }

    /// Whether nothing gives any parameter a type. A call may then leave them all out (`isUntypedSignatureInJSFile`).
    pub(in crate::types) fn is_untyped_signature(&mut self, function: Node<'a, Function>, env: Env) -> bool {
        self.is_javascript(function.file)
            && function.is_implementation
            && function.syntax.params.iter().all(|param| {
                let slot = self.intern(Type::Slot(function.with(param)));
                param.annotation.is_none() && self.bound(env, slot).is_none()
            })
    }

    /// In JSDoc the name of a value stands for its type (`getTypeFromJSDocValueReference`).
    pub(in crate::types) fn value_as_type(&mut self, reference: Node<'a, Reference>, env: Env) -> Option<TypeId> {
        let path = reference.with(&reference.syntax.path);
        self.program.resolve_path(path, Meaning::Value).ok()?;
        let ty = self.value_at(path, FlowId::UNREACHABLE, env, None);
        let is_imported = |this: &mut Self, class: SymbolId| {
            this.is_class(class) && this.program.declaration_site(class).is_some_and(|site| site.file != path.file)
        };
        Some(match self.kind(ty) {
            Type::Static { symbol, .. } if is_imported(self, symbol) => {
                let written = self.eval_all(path.file, &reference.syntax.arguments, env);
                let arguments = self.filled_arguments(symbol, written);
                self.named(symbol, &arguments, env, Some(path.at(path.first.span)))
            }
            _ => self.regular(ty),
        })
    }

    /// The type arguments of an `extends`, which JavaScript may leave out.
    pub(in crate::types) fn filled_base_arguments(&mut self, base: TypeId, mut arguments: Vec<TypeId>) -> Vec<TypeId> {
        if let Type::Static { symbol, .. } = self.kind(base) {
            return self.filled_arguments(symbol, arguments);
        }
        let constructors = self.members(base).constructs.iter();
        let fewest =
            constructors.map(|signature| signature.type_params.len()).filter(|&count| count >= arguments.len()).min();
        arguments.resize(fewest.unwrap_or(arguments.len()), TypeId::ANY);
        arguments
    }

    /// A type argument that JSDoc leaves out is `any`, also where its default is `{}` or `unknown`
    /// (`fillMissingTypeArguments`).
    pub(in crate::types) fn filled_arguments(&mut self, symbol: SymbolId, mut arguments: Vec<TypeId>) -> Vec<TypeId> {
        let (file, params) = self.type_params_of(symbol);
        let is_open = |this: &Self, index: usize| {
            let param = this.type_param(file, params[index]);
            param.and_then(|param| param.syntax.default.as_ref()).is_none_or(|default| match &default.kind {
                TypeKind::Object(object) => object.members.is_empty(),
                kind => matches!(kind, TypeKind::Keyword(Keyword::Unknown)),
            })
        };
        let Some(last_open) = (arguments.len()..params.len()).rfind(|&index| is_open(self, index)) else {
            return arguments;
        };
        for (index, &param) in params.iter().enumerate().take(last_open + 1).skip(arguments.len()) {
            let argument = if is_open(self, index) {
                TypeId::ANY
            } else {
                let env = self.instance_env(symbol, &arguments, Env::EMPTY);
                self.argument(env, file, param)
            };
            arguments.push(argument);
        }
        arguments
    }
}
