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
    /// The branch that is taken, for each member of a tested parameter; a type that waits, while that is not known.
    /// The compiler has `getConditionalType`.
    pub(in crate::types) fn conditional(&mut self, node: Node<'a, ConditionalType>, env: Env) -> TypeId {
        let check = self.eval(node.with(&node.syntax.check), env);
        // A voided type has no values, so it is tested as `never` is.
        let TypeKind::Parameter(param) = node.check.kind else {
            return self.choose_branch(node, env, if self.is_voided(check) { TypeId::NEVER } else { check });
        };
        let branch: Mapper<'_, 'a> = &mut |this, leaf| {
            if this.is_voided(leaf) {
                return leaf;
            }
            if this.reduce(leaf) == TypeId::NEVER {
                return TypeId::NEVER;
            }
            let env = if leaf == check { env } else { this.bind_params(env, node.file, &[param], &[leaf]) };
            this.choose_branch(node, env, leaf)
        };
        match self.possible_members(node, env, param, check) {
            Some(members) => self.map_some_members(check, &members, branch),
            None => self.map_union(check, branch),
        }
    }

    fn is_deferred_operand(&mut self, node: &ConditionalType, ty: TypeId) -> bool {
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
        if self.is_deferred_operand(&node, check) {
            return defer(self);
        }
        let inferred = or_error!(self.infer_declared(node, env, check));
        let extends = self.eval(node.with(&node.syntax.extends), inferred);
        if self.is_deferred_operand(&node, extends) {
            return defer(self);
        }
        let (then, otherwise) = (node.with(&node.syntax.then), node.with(&node.syntax.otherwise));
        // `any` takes both branches, unless it is tested for something that takes everything.
        match (self.kind(check), self.kind(extends)) {
            (Type::Error(_), _) => return self.resolve(check),
            (_, Type::Error(_)) => return self.resolve(extends),
            (_, Type::Any | Type::Unknown) => return self.eval(then, inferred),
            (Type::Any, _) => {
                let branches = [self.eval(then, inferred), self.eval(otherwise, env)];
                return self.union(branches);
            }
            _ => {}
        }
        if or_error!(self.assignable(check, extends)) {
            return self.eval(then, inferred);
        }
        if self.has_params(check) || self.has_params(extends) {
            let [check, extends] =
                [check, extends].map(|ty| self.resolve(ty)).map(|ty| self.instantiate(ty, Env::ERASE));
            if or_error!(self.assignable(check, extends)) {
                return defer(self);
            }
        }
        self.eval(otherwise, env)
    }

    /// `env` with the `infer` declarations bound.
    fn infer_declared(&mut self, node: Node<'a, ConditionalType>, env: Env, check: TypeId) -> Result<Env, TypeId> {
        if node.infers.is_empty() {
            return Ok(env);
        }
        let (params, open) = self.open_params(env, node.file, &node.infers);
        let pattern = self.eval(node.with(&node.syntax.extends), open);
        let mut inference = Inference::of_conditional(&params);
        inference.pattern = Some(pattern);
        self.infer(&mut inference, check, pattern)?;
        let found: Vec<_> = inference.slots.iter().map(|slot| self.combined_candidates(slot)).collect();
        let mut values: Vec<_> = found.iter().map(|value| value.unwrap_or(TypeId::UNKNOWN)).collect();
        // An instance of the pattern's own generic has arguments that fit already.
        let is_foreign = matches!(self.get(pattern), Type::Named { .. }) && {
            let [check, pattern] = [check, pattern].map(|ty| self.resolve(ty));
            self.head_of(pattern).is_some() && self.head_of(check) != self.head_of(pattern)
        };
        for (index, &id) in node.infers.iter().enumerate() {
            let constraint = match self.type_param(node.file, id).and_then(|param| param.syntax.constraint.as_ref()) {
                Some(constraint) => {
                    let env = self.bind_params(env, node.file, &node.infers, &values);
                    Some(self.eval(node.with(constraint), env))
                }
                None if found[index].is_none() || is_foreign => self.implied_constraint(pattern, params[index]),
                None => None,
            };
            // With the constraint in its place, the comparison that follows fails as it should.
            if let Some(constraint) = constraint
                && !found[index].into_iter().try_any(|value| self.assignable(value, constraint))?
            {
                values[index] = constraint;
            }
        }
        Ok(self.bind_params(env, node.file, &node.infers, &values))
    }

    /// The constraint that `infer T` has from standing as a type argument or a spread element of the pattern.
    /// The compiler has `getImpliedConstraint`.
    pub(in crate::types) fn implied_constraint(&mut self, pattern: TypeId, param: TypeId) -> Option<TypeId> {
        match self.get(pattern) {
            Type::Named { symbol, arguments, outer } if arguments.contains(&param) => {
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
            Type::Template { holes, .. } if holes.contains(&param) => Some(TypeId::STRING),
            Type::Shape { node, .. } if node.members.len() == 1 && self.members(pattern).is_callable() => {
                let members = self.members(pattern);
                let mut params = members.calls.iter().chain(members.constructs).flat_map(|signature| signature.params);
                params.any(|one| one.rest && one.ty == param).then(|| self.array(TypeId::UNKNOWN))
            }
            Type::Named { arguments: parts, .. } | Type::Union(parts) | Type::Intersection(parts) => {
                parts.iter().find_map(|&part| self.implied_constraint(part, param))
            }
            Type::Tuple { elements, .. } => elements.iter().find_map(|one| self.implied_constraint(one.ty, param)),
            _ => None,
        }
    }
}
