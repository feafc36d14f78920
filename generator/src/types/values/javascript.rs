//! Where the compiler types a value in JavaScript otherwise than in TypeScript.

use std::sync::Arc;

use super::*;

impl<'a> Evaluator<'a> {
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

    /// Whether JavaScript may read a property that the type lacks: that of an object literal, or by a computed key.
    pub(super) fn is_open_ended(&mut self, object: TypeId, key: TypeId) -> bool {
        let is_literal = |this: &mut Self, leaf| matches!(this.kind(leaf), Type::Record { .. });
        !matches!(self.as_key(key), Some((Key::Name(_), _)))
            || self.leaves(object).into_iter().any(|leaf| is_literal(self, leaf))
    }

    /// The type of a value that gives its place a type. In JavaScript, `[]` may come to hold anything.
    pub(super) fn initial_type(&mut self, value: Node<'a, Expr>, env: Env) -> TypeId {
        let ty = self.type_of(value, env, None);
        let is_empty = matches!(self.get(ty), Type::Array { element: TypeId::NEVER, readonly: false });
        let is_stated = matches!(value.kind, ExprKind::As(_));
        if is_empty && !is_stated && self.is_javascript(value.file) { self.array(TypeId::ANY) } else { ty }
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
}
