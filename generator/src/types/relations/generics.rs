//! Comparing types in which a type parameter is still free.

use super::*;
use crate::syntax::{MappedType, TypeKind, TypeNode};

impl<'a> Evaluator<'a> {
    pub(super) fn constraint_related(&mut self, pair: Pair) -> Verdict {
        if !self.is_generic(pair.source) {
            return Ok(false);
        }
        let constraint = match self.get(pair.source) {
            Type::Intersection(_) => Some(self.base_constraint(pair.source)).filter(|&base| !self.is_generic(base)),
            Type::Keyof(object) if matches!(self.get(object), Type::Mapped { .. }) => Some(self.known_keys(object)),
            _ => self.constraint(pair.source),
        };
        let constraints = self.distributed_constraint(pair.source).into_iter().chain(constraint);
        constraints.try_any(|source| Ok(self.resolve(source) != pair.source && self.compare(Pair { source, ..pair })?))
    }

    /// What a distributive conditional type comes to for the constraint of what it tests.
    fn distributed_constraint(&mut self, ty: TypeId) -> Option<TypeId> {
        let Type::Conditional { node, env } = self.get(ty) else { return None };
        let TypeKind::Parameter(param) = node.check.kind else { return None };
        let tested = self.argument(env, node.file, param);
        let constraint = self.constraint(tested)?;
        let env = self.bind_params(env, node.file, &[param], &[constraint]);
        let result = self.conditional(node, env);
        (self.resolve(result) != TypeId::NEVER).then_some(result)
    }

    pub(super) fn generic_related(&mut self, source: TypeId, target: TypeId, relation: Relation) -> Verdict {
        let alike = match (self.get(source), self.get(target)) {
            (Type::Keyof(a), Type::Keyof(b)) => self.related(b, a, relation)?,
            (Type::Indexed(a, i), Type::Indexed(b, j)) => {
                self.related(a, b, relation)? && self.related(i, j, relation)?
            }
            (Type::Conditional { .. }, Type::Conditional { .. }) => {
                self.conditionals_related(source, target, relation)?
            }
            (Type::Mapped { node: a, env: from }, Type::Mapped { node: b, env: to }) if self.is_generic(source) => {
                self.mark_unreliable(source);
                self.mapped_types_related((a, from), (b, to), relation)?
            }
            _ => false,
        };
        Ok(alike
            || match self.get(target) {
                Type::Keyof(operand) => self.constraint(operand).into_iter().try_any(|constraint| {
                    let keys = self.keyof(constraint);
                    self.related(source, keys, relation)
                })?,
                Type::Conditional { node, env } if node.infers.is_empty() && !depends_on_distribution(&node) => {
                    [&node.syntax.then, &node.syntax.otherwise].into_iter().try_all(|branch| {
                        let branch = self.lazy(Thunk::Node(node.with(branch), env));
                        self.related(source, branch, relation)
                    })?
                }
                Type::Mapped { node, env } => self.generic_mapped_related(source, node, env, relation)?,
                _ => false,
            })
    }

    /// `T` fits `{ [K in keyof T]: T[K] }`, and `{}` fits `Partial<T>`.
    fn generic_mapped_related(
        &mut self,
        source: TypeId,
        node: Node<'a, MappedType>,
        env: Env,
        relation: Relation,
    ) -> Verdict {
        if node.optional == Some(false) || node.rename.is_some() {
            return Ok(false);
        }
        if node.optional == Some(true) && self.is_empty_literal(source) {
            return Ok(true);
        }
        let (wanted, offered) = (self.eval(node.with(&node.syntax.keys), env), self.keyof(source));
        let key = self.mapped_key(node, env);
        let (value, template) = (self.indexed(source, key), self.mapped_thunk(node, env, key, false));
        Ok(self.related(wanted, offered, relation)? && self.related(value, template, relation)?)
    }

    pub(super) fn mapped_types_related(
        &mut self,
        (a, from): (Node<'a, MappedType>, Env),
        (b, to): (Node<'a, MappedType>, Env),
        relation: Relation,
    ) -> Verdict {
        let optionality = |node: &MappedType| node.optional.map_or(0, |adds| if adds { 1 } else { -1 });
        let modifiers_fit = match relation {
            Relation::Identical => (a.optional, a.readonly) == (b.optional, b.readonly),
            _ => optionality(&a) <= optionality(&b),
        };
        let key = self.mapped_key(b, to);
        let [(offered, x, old), (wanted, y, new)] = [(a, from), (b, to)].map(|(node, env)| {
            let keyed = self.bind_params(env, node.file, &[node.key], &[key]);
            let name = node.syntax.rename.as_ref().map_or(key, |name| self.eval(node.with(name), keyed));
            (self.eval(node.with(&node.syntax.keys), env), self.mapped_thunk(node, env, key, false), name)
        });
        Ok(modifiers_fit
            && self.related(wanted, offered, relation)?
            && self.identical(old, new)?
            && self.related(x, y, relation)?)
    }

    /// Two waiting conditional types are related only if they test for the identical type.
    pub(super) fn conditionals_related(&mut self, a: TypeId, b: TypeId, relation: Relation) -> Verdict {
        let (Type::Conditional { node: x, env: from }, Type::Conditional { node: y, env: to }) =
            (self.get(a), self.get(b))
        else {
            return Ok(false);
        };
        let (infers, to) = self.open_params(to, y.file, &y.infers);
        let from = self.bind_params(from, x.file, &x.infers, &infers);
        let [p, q] = [(x, from), (y, to)].map(|(node, env)| {
            let syntax = node.syntax;
            [&syntax.extends, &syntax.check, &syntax.then, &syntax.otherwise]
                .map(|part| self.lazy(Thunk::Node(node.with(part), env)))
        });
        // The compiler goes by the variances of a recursive alias, to which its inner instances add nothing.
        let is_recursion =
            x == y && relation != Relation::Identical && self.relations.in_branches.contains(&x.at(x.span));
        if is_recursion {
            return Ok(true);
        }
        let branch_fits = |this: &mut Self, (index, branch): (usize, &'a TypeNode)| {
            let depth = this.relations.in_branches.len();
            if !matches!(branch.kind, TypeKind::Parameter(_)) {
                this.relations.in_branches.push(x.at(x.span));
            }
            let fits = match (this.related(p[index], q[index], relation), &x.check.kind) {
                // In the first branch, a tested parameter is also known to be what it is tested for.
                (Ok(false), &TypeKind::Parameter(tested)) if index == 2 && relation != Relation::Identical => {
                    let known = this.intersection(&[p[1], p[0]]);
                    let env = this.bind_params(from, x.file, &[tested], &[known]);
                    let narrowed = this.lazy(Thunk::Node(x.with(branch), env));
                    this.related(narrowed, q[index], relation)
                }
                (fits, _) => fits,
            };
            this.relations.in_branches.truncate(depth);
            fits
        };
        Ok(x.infers.len() == y.infers.len()
            && self.identical(p[0], q[0])?
            && (self.related(p[1], q[1], relation)? || self.related(q[1], p[1], relation)?)
            && [(2, &x.syntax.then), (3, &x.syntax.otherwise)]
                .into_iter()
                .try_all(|branch| branch_fits(self, branch))?)
    }
}

/// Whether a branch may differ from one member of the tested union to the next.
fn depends_on_distribution(node: &crate::syntax::ConditionalType) -> bool {
    matches!(node.check.kind, TypeKind::Parameter(_)) && ![&node.then, &node.otherwise].into_iter().all(is_closed)
}
