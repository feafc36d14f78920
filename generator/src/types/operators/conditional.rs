//! Conditional types.

use crate::syntax::{ConditionalType, TypeKind, TypeNode};
use crate::types::inference::Inference;
use crate::types::*;

/// `[T] extends [U]` waits for a generic `T` just as `T extends U` does.
fn is_boxed(node: &ConditionalType) -> bool {
    let length = |side: &TypeNode| match &side.kind {
        TypeKind::Tuple { elements, .. } if elements.iter().all(|element| !element.rest && !element.optional) => {
            Some(elements.len())
        }
        _ => None,
    };
    length(&node.check).is_some_and(|count| Some(count) == length(&node.extends))
}

impl<'a> Evaluator<'a> {
    pub(in crate::types) fn conditional(&mut self, node: Node<'a, ConditionalType>, env: Env) -> TypeId {
        let check = self.eval(node.with(&node.syntax.check), env);
        // A voided type has no values, so it is tested as `never` is.
        let TypeKind::Parameter(param) = node.check.kind else {
            return self.choose_branch(node, env, if self.is_voided(check) { TypeId::NEVER } else { check });
        };
        self.map_union(check, &mut |this, leaf| {
            if this.is_voided(leaf) {
                return leaf;
            }
            if this.reduce(leaf) == TypeId::NEVER {
                return TypeId::NEVER;
            }
            let env = if leaf == check { env } else { this.bind_params(env, node.file, &[param], &[leaf]) };
            this.choose_branch(node, env, leaf)
        })
    }

    fn waits(&mut self, node: &ConditionalType, ty: TypeId) -> bool {
        self.has_params(ty)
            && match self.kind(ty) {
                Type::Tuple { elements, .. } if is_boxed(node) => {
                    elements.iter().any(|element| self.is_generic(element.ty))
                }
                _ => self.is_generic(ty),
            }
    }

    fn choose_branch(&mut self, node: Node<'a, ConditionalType>, env: Env, check: TypeId) -> TypeId {
        let defer = |this: &mut Self| {
            let env = this.captured(env, node.file, &node.captures);
            this.intern(Type::Conditional { node, env })
        };
        if self.waits(&node, check) {
            return defer(self);
        }
        let verdict = self.untainted(|this| {
            let inferred = this.infer_declared(node, env, check);
            let extends = this.eval(node.with(&node.syntax.extends), inferred);
            if this.waits(&node, extends) {
                return None;
            }
            let holds = this.assignable(check, extends);
            if !holds && (this.has_params(check) || this.has_params(extends)) {
                let [check, extends] =
                    [check, extends].map(|ty| this.resolve(ty)).map(|ty| this.instantiate(ty, Env::ERASE));
                if this.assignable(check, extends) {
                    return None;
                }
            }
            let is_both =
                this.resolve(check) == TypeId::ANY && !matches!(this.kind(extends), Type::Any | Type::Unknown);
            Some((inferred, holds, is_both))
        });
        let (then, otherwise) = (node.with(&node.syntax.then), node.with(&node.syntax.otherwise));
        match verdict {
            Err(error) => error,
            Ok(None) => defer(self),
            Ok(Some((inferred, _, true))) => {
                let branches = [self.eval(then, inferred), self.eval(otherwise, env)];
                self.union(branches)
            }
            Ok(Some((inferred, true, _))) => self.eval(then, inferred),
            Ok(Some(_)) => self.eval(otherwise, env),
        }
    }

    /// `env` with the `infer` declarations bound.
    fn infer_declared(&mut self, node: Node<'a, ConditionalType>, env: Env, check: TypeId) -> Env {
        if node.infers.is_empty() {
            return env;
        }
        let (params, open) = self.open_params(env, node.file, &node.infers);
        let pattern = self.eval(node.with(&node.syntax.extends), open);
        let mut inference = Inference::new(&params);
        self.infer(&mut inference, check, pattern);
        let mut values: Vec<_> = inference.slots.iter().map(|slot| self.combine_for_conditional(slot)).collect();
        for (index, &id) in node.infers.iter().enumerate() {
            let known: Vec<_> = values.iter().map(|value| value.unwrap_or(TypeId::UNKNOWN)).collect();
            let declared = self.type_param(node.file, id).and_then(|param| param.syntax.constraint.as_ref());
            let constraint = match declared {
                Some(constraint) => {
                    let env = self.bind_params(env, node.file, &node.infers, &known);
                    Some(self.eval(node.with(constraint), env))
                }
                None if values[index].is_none() => self.implied_constraint(pattern, params[index]),
                None => None,
            };
            // With the constraint in its place, the comparison that follows fails as it should.
            if let Some(constraint) =
                constraint.filter(|&constraint| !values[index].is_some_and(|value| self.assignable(value, constraint)))
            {
                values[index] = Some(constraint);
            }
        }
        let values: Vec<_> = values.into_iter().map(|value| value.unwrap_or(TypeId::UNKNOWN)).collect();
        self.bind_params(env, node.file, &node.infers, &values)
    }

    /// The constraint that `infer T` has from standing as a type argument or a spread element of the pattern.
    fn implied_constraint(&mut self, pattern: TypeId, param: TypeId) -> Option<TypeId> {
        match self.get(pattern) {
            Type::Named { symbol, arguments, outer } => {
                let (file, params) = self.type_params_of(symbol);
                let declared =
                    self.type_param(file, params[arguments.iter().position(|&argument| argument == param)?])?;
                let env = self.instance_env(symbol, arguments, outer);
                let constraint = self.eval(declared.with(declared.syntax.constraint.as_ref()?), env);
                Some(self.instantiate(constraint, Env::ERASE))
            }
            Type::Tuple { elements, .. } if elements.iter().any(|one| one.ty == param && one.is_variable()) => {
                Some(self.array(TypeId::UNKNOWN))
            }
            _ => None,
        }
    }
}
