//! Whether one type is assignable to another, a subtype of it or the same. A pair that is being compared is assumed
//! to be related, which ends recursion. Its entry points:
//!
//! - `assignable`, `related`, `identical`, `has_identical_arguments`: compare two types.
//! - `has_excess_property`: the stricter check of an object literal.
//! - `variance`, `paired_arguments`, `is_deeply_nested`: two instances of one generic.
//! - `fits_template`, `split_by_template`, `parse_as`: a string against a template literal type.

mod generics;
mod identity;
mod lists;
mod objects;
mod signatures;
mod templates;
mod variance;

use crate::diagnostics::limits::{COMPARISON_DEPTH, GROWING_INSTANCES};
use crate::types::*;
pub(super) use variance::Variance;

/// An answer, or the error type that the comparison ran into.
pub type Verdict = Result<bool, TypeId>;

/// `all` and `any` for tests that can fail.
pub trait Verdicts: Iterator + Sized {
    fn try_all(self, mut test: impl FnMut(Self::Item) -> Verdict) -> Verdict {
        self.try_any(|item| Ok(!test(item)?)).map(|found| !found)
    }

    fn try_any(self, test: impl FnMut(Self::Item) -> Verdict) -> Verdict {
        self.map(test).find(|verdict| *verdict != Ok(false)).unwrap_or(Ok(false))
    }
}

impl<I: Iterator> Verdicts for I {}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Relation {
    Assignable,
    /// Stricter: `any` fits only `any` and `unknown`, and optional properties count. It picks overloads and thins unions.
    Subtype,
    Identical,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Pair {
    source: TypeId,
    target: TypeId,
    relation: Relation,
    /// One side is a member of an intersection, where having no property in common is no objection.
    is_part: bool,
}

#[derive(Default)]
pub(super) struct Relations {
    known: FxHashMap<Pair, bool>,
    /// Pairs whose `true` rests on an assumption that is still open.
    tentative: Vec<Pair>,
    open: Vec<(TypeId, TypeId)>,
    /// The conditional types whose branches are being compared.
    in_branches: Vec<Site>,
    variances: variance::Variances,
}

impl<'a> Evaluator<'a> {
    /// The compiler's `source extends target`.
    pub fn assignable(&mut self, source: TypeId, target: TypeId) -> Verdict {
        self.related(source, target, Relation::Assignable)
    }

    pub(super) fn related(&mut self, source: TypeId, target: TypeId, relation: Relation) -> Verdict {
        self.compare(Pair { source, target, relation, is_part: false })
    }

    fn part_related(&mut self, source: TypeId, target: TypeId, relation: Relation) -> Verdict {
        self.compare(Pair { source, target, relation, is_part: true })
    }

    /// Every comparison passes through here, for the cache, the assumption that ends recursion, and the limits.
    /// The compiler has `isRelatedTo`.
    fn compare(&mut self, written: Pair) -> Verdict {
        // Everything fits these, so the other side need not be worked out.
        if written.relation != Relation::Identical && matches!(written.target, TypeId::ANY | TypeId::UNKNOWN) {
            return Ok(true);
        }
        let [source, target] = [written.source, written.target].map(|ty| self.reduce(ty)).map(|ty| self.simplified(ty));
        let (source, target) = (self.checked(source)?, self.checked(target)?);
        if source == target {
            return Ok(true);
        }
        let pair = Pair { source, target, ..written };
        if pair.relation != Relation::Identical
            && let Some(verdict) = self.simple_types_related(source, target, pair.relation)
        {
            return Ok(verdict);
        }
        if let Some(&known) = self.relations.known.get(&pair) {
            return Ok(known);
        }
        if self.is_deeply_nested(&self.relations.open, source, target, GROWING_INSTANCES) {
            return Ok(true);
        }
        if self.relations.open.len() >= COMPARISON_DEPTH {
            return Err(
                self.past_limit(format!("two types here are compared more than {COMPARISON_DEPTH} levels deep"))
            );
        }
        let mark = self.relations.tentative.len();
        self.relations.known.insert(pair, true);
        self.relations.tentative.push(pair);
        self.relations.open.push((source, target));
        let verdict = self.try_deeper(|this| match pair.relation {
            Relation::Identical => this.same_structure(source, target),
            _ => this.structure_related(pair),
        });
        self.relations.open.pop();
        if verdict != Ok(true) {
            for assumed in self.relations.tentative.drain(mark..) {
                self.relations.known.remove(&assumed);
            }
        } else if self.relations.open.is_empty() {
            self.relations.tentative.clear();
        }
        if verdict == Ok(false) {
            self.relations.known.insert(pair, false);
        }
        verdict
    }

    /// Whether both types have `times` been the same or ever larger instances of generics that are being walked already.
    /// The compiler has `isDeeplyNestedType`.
    pub(super) fn is_deeply_nested(
        &self,
        open: &[(TypeId, TypeId)],
        source: TypeId,
        target: TypeId,
        times: usize,
    ) -> bool {
        let grows = |ty: TypeId, side: fn(&(TypeId, TypeId)) -> TypeId| {
            let Some(origin) = self.origin_of(ty) else { return false };
            let kin = open.iter().map(side).filter(|&earlier| self.origin_of(earlier) == Some(origin)).chain([ty]);
            let keeps_up = |last: TypeId, next| last == next || self.argument_depth(last) < self.argument_depth(next);
            let count = |(rises, last): (usize, Option<TypeId>), next| {
                (rises + usize::from(last.is_none_or(|last| keeps_up(last, next))), Some(next))
            };
            kin.fold((0, None), count).0 >= times
        };
        open.len() + 1 >= times && grows(source, |pair| pair.0) && grows(target, |pair| pair.1)
    }

    /// The generic that a resolved type is an instance of.
    fn origin_of(&self, ty: TypeId) -> Option<Site> {
        match self.get(ty) {
            Type::Intersection(parts) => {
                parts.iter().find_map(|&part| self.site_of(part).filter(|_| self.argument_depth(part) > 1))
            }
            Type::Conditional { .. } => self.site_of(ty),
            _ => self.head_of(ty)?.1,
        }
    }

    /// The verdict where it takes no look inside either type.
    fn simple_types_related(&mut self, source: TypeId, target: TypeId, relation: Relation) -> Option<bool> {
        let is_compound = |kind: Type<'_>| matches!(kind, Type::Union(_) | Type::Intersection(_)) || kind.is_deferred();
        let is_lax = relation == Relation::Assignable;
        Some(match (self.get(source), self.get(target)) {
            (Type::Never, _) | (_, Type::Any | Type::Unknown) | (Type::Undefined, Type::Void) => true,
            _ if source == TypeId::PENDING => true,
            (Type::Any, kind) => is_lax && kind != Type::Never,
            (Type::Literal(_), Type::Union(members))
                if members.iter().all(|&one| matches!(self.get(one), Type::Literal(_))) =>
            {
                members.contains(&source)
            }
            (from, to) if is_compound(from) || is_compound(to) => return None,
            (from, Type::Object) => from.is_object(),
            (from, to) if to.is_object() => return (from.is_nullish() || from == Type::Unknown).then_some(false),
            (Type::Cased(a, _), Type::Cased(b, _)) if a == b => return None,
            (_, Type::Template { .. } | Type::Cased(..)) => return None,
            (Type::EnumMember { value, .. }, Type::Literal(_)) => value == target,
            (Type::Number, Type::EnumMember { .. }) => is_lax && self.primitive_of(target) == Some(TypeId::NUMBER),
            (Type::Literal(Literal::Number(_)), Type::EnumMember { value, .. }) => {
                is_lax && (value == source || value == TypeId::NUMBER)
            }
            _ => self.primitive_of(source) == Some(target),
        })
    }

    fn structure_related(&mut self, pair: Pair) -> Verdict {
        let Pair { source, target, relation, .. } = pair;
        match (self.get(source), self.get(target)) {
            (Type::Union(members), _) => members.iter().try_all(|&source| self.compare(Pair { source, ..pair })),
            (_, Type::Union(members)) => Ok(members.contains(&source)
                || members.iter().try_any(|&member| self.related(source, member, relation))?
                || self.discriminated_related(source, members, relation)?
                || (source == TypeId::UNKNOWN
                    && [TypeId::EMPTY_OBJECT, TypeId::NULL, TypeId::UNDEFINED]
                        .into_iter()
                        .try_all(|part| self.related(part, target, relation))?)
                || self.constraint_related(pair)?),
            (_, Type::Intersection(parts)) => {
                Ok(parts.iter().try_all(|&part| self.part_related(source, part, relation))?
                    && !(!pair.is_part
                        && parts.iter().all(|&part| {
                            self.kind(part).is_object() && !self.is_generic(part) && !self.members(part).is_empty()
                        })
                        && self.fails_weak_type_check(source, target)))
            }
            _ if self.is_generic(target) && self.generic_related(source, target, relation)? => Ok(true),
            (Type::Intersection(parts), kind) => {
                // Against an object, the members count together: one's optional property may clash with another's.
                let is_plain = kind.is_object()
                    && self.as_elements(target).is_none()
                    && !self.is_generic(source)
                    && !self.is_generic(target);
                let is_kin = |this: &mut Self, part| {
                    let part = this.resolve(part);
                    part == target || (this.origin_of(part).is_some() && this.origin_of(part) == this.origin_of(target))
                };
                Ok(parts.iter().try_any(|&part| {
                    Ok((!is_plain || is_kin(self, part)) && self.part_related(part, target, relation)?)
                })? || (kind.is_object() && self.objects_related(pair)?)
                    || self.constraint_related(pair)?)
            }
            (Type::Cased(case, a), Type::Cased(same, b)) if case == same => self.related(a, b, relation),
            (kind, _) if kind.is_deferred() => self.constraint_related(pair),
            (_, Type::Template { .. } | Type::Cased(..)) => {
                self.mark_unreliable(target);
                self.fits_template(source, target)
            }
            (_, kind) => Ok(kind.is_object() && self.objects_related(pair)?),
        }
    }
}
