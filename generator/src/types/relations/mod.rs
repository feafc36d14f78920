//! Assignability. A pair that is being compared is assumed to be related, which ends recursion.

mod identity;
mod signatures;

use crate::types::operators::{fixed_start, min_length};
use crate::types::*;

/// Two generics that have grown this many times while being compared are taken to go on alike.
const GROWTH_ASSUMED_ENDLESS: usize = 3;
/// The same for any two types this far down, well inside the evaluator's own limit.
const DEPTH_ASSUMED_ENDLESS: usize = 100;
/// The compiler's bound on trying each combination of a source's discriminants against a union.
const DISCRIMINANT_COMBINATIONS: usize = 25;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::types) enum Relation {
    Assignable,
    /// To one member of an intersection, where having no property in common is no objection.
    AssignableToPart,
    Identical,
}

type Pair = (TypeId, TypeId, Relation);

#[derive(Default)]
pub(in crate::types) struct Relations {
    known: FxHashMap<Pair, bool>,
    /// Pairs whose `true` rests on an assumption that is still open.
    tentative: Vec<Pair>,
    open: Vec<(TypeId, TypeId)>,
}

impl<'a> Evaluator<'a> {
    pub fn assignable(&mut self, source: TypeId, target: TypeId) -> bool {
        self.related(source, target, Relation::Assignable)
    }

    pub(in crate::types) fn related(&mut self, source: TypeId, target: TypeId, relation: Relation) -> bool {
        let (source, target) = (self.reduce(source), self.reduce(target));
        if let Some(error) = [source, target].into_iter().find(|&ty| self.is_error(ty)) {
            self.tainted.get_or_insert(error);
            return false;
        }
        if source == target {
            return true;
        }
        if relation != Relation::Identical
            && let Some(verdict) = self.plainly_assignable(source, target)
        {
            return verdict;
        }
        let pair = (source, target, relation);
        if let Some(&known) = self.relations.known.get(&pair) {
            return known;
        }
        if self.keeps_growing(&self.relations.open, source, target) {
            return true;
        }
        let mark = self.relations.tentative.len();
        self.relations.known.insert(pair, true);
        self.relations.tentative.push(pair);
        self.relations.open.push((source, target));
        let verdict = self.untainted(|this| {
            this.deeper(|this| match relation {
                Relation::Identical => this.same_structure(source, target),
                _ => this.fits_structure(source, target, relation),
            })
        });
        self.relations.open.pop();
        let verdict = verdict.and_then(|inner| inner);
        if verdict != Ok(true) {
            for assumed in self.relations.tentative.drain(mark..) {
                self.relations.known.remove(&assumed);
            }
        } else if self.relations.open.is_empty() {
            self.relations.tentative.clear();
        }
        match verdict {
            Ok(false) => _ = self.relations.known.insert(pair, false),
            Err(error) => _ = self.tainted.get_or_insert(error),
            Ok(true) => {}
        }
        verdict == Ok(true)
    }

    /// Whether both types are ever larger instances of generics that are being walked already.
    pub(in crate::types) fn keeps_growing(&self, open: &[(TypeId, TypeId)], source: TypeId, target: TypeId) -> bool {
        let grows = |ty: TypeId, side: fn(&(TypeId, TypeId)) -> TypeId| {
            let Some(head @ (_, Some(_))) = self.head_of(ty) else { return false };
            let depths = open
                .iter()
                .map(side)
                .filter(|&earlier| self.head_of(earlier) == Some(head))
                .chain([ty])
                .map(|one| self.argument_depth(one));
            let rises =
                depths.fold((0, None), |(rises, last), depth| (rises + usize::from(last < Some(depth)), Some(depth))).0;
            rises >= GROWTH_ASSUMED_ENDLESS
        };
        open.len() >= DEPTH_ASSUMED_ENDLESS
            || (open.len() >= GROWTH_ASSUMED_ENDLESS && grows(source, |pair| pair.0) && grows(target, |pair| pair.1))
    }

    /// The verdict where it takes no look inside either type.
    fn plainly_assignable(&mut self, source: TypeId, target: TypeId) -> Option<bool> {
        let is_compound = |kind| {
            matches!(
                kind,
                Type::Union(_)
                    | Type::Intersection(_)
                    | Type::Param { .. }
                    | Type::Keyof(_)
                    | Type::Indexed(..)
                    | Type::Conditional { .. }
            )
        };
        Some(match (self.get(source), self.get(target)) {
            (Type::Never, _) | (_, Type::Any | Type::Unknown) | (Type::Undefined, Type::Void) => true,
            (Type::Any, kind) => kind != Type::Never,
            (from, to) if is_compound(from) || is_compound(to) => return None,
            (from, Type::Object) => from.is_object(),
            (from, to) if to.is_object() => return (from.is_nullish() || from == Type::Unknown).then_some(false),
            (Type::Cased(a, _), Type::Cased(b, _)) if a == b => return None,
            (_, Type::Template { .. } | Type::Cased(..)) => self.fits_template(source, target),
            (Type::EnumMember { value, .. }, Type::Literal(_)) => value == target,
            (Type::Number, Type::EnumMember { .. }) => self.primitive_of(target) == Some(TypeId::NUMBER),
            (Type::Literal(Literal::Number(_)), Type::EnumMember { value, .. }) => {
                value == source || value == TypeId::NUMBER
            }
            _ => self.primitive_of(source) == Some(target),
        })
    }

    fn fits_structure(&mut self, source: TypeId, target: TypeId, relation: Relation) -> bool {
        match (self.get(source), self.get(target)) {
            (Type::Union(members), _) => members.iter().all(|&member| self.related(member, target, relation)),
            (_, Type::Union(members)) => {
                members.contains(&source)
                    || members.iter().any(|&member| self.related(source, member, relation))
                    || self.fits_by_discriminants(source, members)
                    || (source == TypeId::UNKNOWN
                        && [TypeId::EMPTY_OBJECT, TypeId::NULL, TypeId::UNDEFINED]
                            .iter()
                            .all(|&part| self.assignable(part, target)))
                    || self.fits_by_constraint(source, target)
            }
            (_, Type::Intersection(parts)) => {
                parts.iter().all(|&part| self.related(source, part, Relation::AssignableToPart))
                    && !(parts.iter().all(|&part| self.kind(part).is_object())
                        && self.shares_nothing_with_weak(source, target))
            }
            _ if self.is_generic(target) && self.fits_generic(source, target) => true,
            (Type::Intersection(parts), kind) => {
                // Against an object, the members count together: one's optional property may clash with another's.
                let is_plain = kind.is_object()
                    && self.as_elements(target).is_none()
                    && !self.is_generic(source)
                    && !self.is_generic(target);
                (!is_plain && parts.iter().any(|&part| self.related(part, target, Relation::AssignableToPart)))
                    || (kind.is_object() && self.fits_object(source, target, relation))
            }
            (Type::Cased(_, a), Type::Cased(_, b)) => self.assignable(a, b),
            (Type::Param { .. } | Type::Keyof(_) | Type::Indexed(..) | Type::Conditional { .. }, _) => {
                self.fits_by_constraint(source, target)
            }
            (_, kind) => kind.is_object() && self.fits_object(source, target, relation),
        }
    }

    fn fits_by_constraint(&mut self, source: TypeId, target: TypeId) -> bool {
        self.has_params(source) && self.constraint(source).is_some_and(|constraint| self.assignable(constraint, target))
    }

    fn fits_generic(&mut self, source: TypeId, target: TypeId) -> bool {
        match (self.get(source), self.get(target)) {
            (Type::Keyof(a), Type::Keyof(b)) => self.assignable(b, a),
            (Type::Indexed(a, i), Type::Indexed(b, j)) => self.assignable(a, b) && self.assignable(i, j),
            (Type::Conditional { .. }, Type::Conditional { .. }) => {
                self.conditionals_related(source, target, Relation::Assignable)
            }
            (Type::Mapped { .. }, Type::Mapped { .. }) => self.related(source, target, Relation::Identical),
            (_, Type::Keyof(operand)) => self.constraint(operand).is_some_and(|constraint| {
                let keys = self.keyof(constraint);
                self.assignable(source, keys)
            }),
            _ => false,
        }
    }

    /// `{ kind: "a" | "b" }` fits `{ kind: "a" } | { kind: "b" }`.
    fn fits_by_discriminants(&mut self, source: TypeId, targets: &[TypeId]) -> bool {
        if !self.get(source).is_object() && !matches!(self.get(source), Type::Intersection(_)) {
            return false;
        }
        let objects: Vec<_> = targets
            .iter()
            .copied()
            .filter(|&target| self.kind(target).is_object() || matches!(self.kind(target), Type::Intersection(_)))
            .collect();
        if objects.len() < 2 || matches!(self.get(source), Type::Array { .. }) {
            return false;
        }
        let members = self.members(source);
        let mut variants = vec![members.properties.to_vec()];
        for (index, property) in
            members.properties.iter().enumerate().filter(|(_, property)| property.kind != PropertyKind::Method)
        {
            let mut declared: Vec<_> =
                objects.iter().filter_map(|&object| self.members(object).get(property.key)).map(|one| one.ty).collect();
            declared.iter_mut().for_each(|ty| *ty = self.resolve(*ty));
            let discriminates = declared.iter().any(|&ty| ty != declared[0])
                && declared.iter().any(|&ty| self.leaves(ty).into_iter().all(|leaf| self.kind(leaf).is_unit()));
            let choices = if discriminates { self.leaves(property.ty) } else { Vec::new() };
            if choices.len() > 1 {
                if variants.len() * choices.len() > DISCRIMINANT_COMBINATIONS {
                    return false;
                }
                let with = |variant: &Vec<Property<'a>>, ty| {
                    [&variant[..index], &[Property { ty, ..*property }], &variant[index + 1..]].concat()
                };
                variants =
                    variants.iter().flat_map(|variant| choices.iter().map(move |&ty| with(variant, ty))).collect();
            }
        }
        variants.len() > 1
            && variants.iter().all(|properties| {
                let variant = match self.get(source) {
                    Type::Tuple { elements, readonly } if fixed_start(elements) == elements.len() => {
                        let elements: Vec<_> = elements
                            .iter()
                            .zip(properties)
                            .map(|(&element, property)| Element { ty: property.ty, ..element })
                            .collect();
                        self.tuple(&elements, readonly)
                    }
                    _ => self.record(properties, members.indexes),
                };
                objects.iter().any(|&object| self.assignable(variant, object))
            })
    }

    /// A type whose properties are all optional refuses one that has properties, but none of those.
    fn shares_nothing_with_weak(&mut self, source: TypeId, target: TypeId) -> bool {
        let wanted = self.members(target);
        if wanted.properties.is_empty()
            || !wanted.indexes.is_empty()
            || wanted.is_callable()
            || wanted.properties.iter().any(|one| !one.optional)
        {
            return false;
        }
        let offered = self.members(source);
        (!offered.properties.is_empty() || offered.is_callable())
            && offered.properties.iter().all(|one| wanted.get(one.key).is_none())
    }

    fn fits_object(&mut self, source: TypeId, target: TypeId, relation: Relation) -> bool {
        match (self.get(source), self.get(target)) {
            (Type::Array { element: from, readonly: a }, Type::Array { element: to, readonly: b }) => {
                return (b || !a) && self.assignable(from, to);
            }
            (_, Type::Array { .. } | Type::Tuple { .. }) => return self.fits_list(source, target),
            (Type::Instance { symbol, env: from }, Type::Instance { symbol: same, env: to }) if symbol == same => {
                if let Some(verdict) = self.arguments_related(symbol, from, to) {
                    return verdict;
                }
            }
            (_, Type::Instance { symbol, .. }) if self.is_builtin(symbol, "Object") => return true,
            (_, Type::Instance { symbol, .. })
                if self.is_builtin(symbol, "Function") && self.members(source).is_callable() =>
            {
                return true;
            }
            _ if self.is_generic(target) => return false,
            _ => {}
        }
        let (offered, wanted) = (self.members(source), self.members(target));
        if let Some(&error) = wanted.errors.first().or(offered.errors.first()).filter(|_| !wanted.is_empty()) {
            self.tainted.get_or_insert(error);
            return false;
        }
        // Missing properties are found before any type is compared: that is cheap, and settles most pairs.
        let mut pairs = Vec::new();
        for property in wanted.properties {
            match offered.get(property.key).or_else(|| self.universal_property(offered, property.key)) {
                Some(found) if found.optional && !property.optional => return false,
                Some(found) if (!found.is_public || !property.is_public) && found.site != property.site => {
                    return false;
                }
                Some(found) => pairs.push((found, property)),
                None if property.optional => {}
                None => return false,
            }
        }
        if relation == Relation::Assignable && pairs.is_empty() && self.shares_nothing_with_weak(source, target) {
            return false;
        }
        pairs.into_iter().all(|(found, property)| {
            found.ty == property.ty || {
                let (from, to) = (self.read_type(found), self.read_type(property));
                self.assignable(from, to)
            }
        }) && self.fits_signatures(offered.calls, wanted.calls)
            && self.fits_signatures(offered.constructs, wanted.constructs)
            && wanted.indexes.iter().all(|index| self.fits_index(source, index, wanted))
    }

    /// Two instances of one generic, by their arguments; `None` where only their members can tell.
    fn arguments_related(&mut self, symbol: crate::program::SymbolId, from: Env, to: Env) -> Option<bool> {
        let (file, params) = self.type_params_of(symbol);
        let mut verdict = (!self.program.symbol(symbol).is_local).then_some(true);
        for &id in params {
            let (a, b, declared) =
                (self.argument(from, file, id), self.argument(to, file, id), self.type_param(file, id)?);
            if declared.is_in || declared.is_out {
                if (declared.is_out && !self.assignable(a, b)) || (declared.is_in && !self.assignable(b, a)) {
                    return Some(false);
                }
            } else if self.resolve(b) != TypeId::ANY && self.erase(a) != self.erase(b) {
                verdict = None;
            }
        }
        verdict
    }

    /// The array or tuple type that an interface or a class extends.
    pub fn list_base(&mut self, ty: TypeId) -> Option<TypeId> {
        match self.kind(ty) {
            Type::Array { .. } | Type::Tuple { .. } => Some(ty),
            Type::Instance { .. } => {
                let members = self.members(ty);
                members
                    .bases
                    .iter()
                    .filter(|_| members.errors.is_empty() && !members.indexes.is_empty())
                    .find_map(|&base| self.list_base(base))
            }
            _ => None,
        }
    }

    fn fits_list(&mut self, source: TypeId, target: TypeId) -> bool {
        let offered = self.list_base(source).and_then(|list| self.as_elements(list));
        let Some(((from, from_readonly), (to, to_readonly))) = offered.zip(self.as_elements(target)) else {
            return false;
        };
        let (fixed_from, fixed_to) = (fixed_start(from), fixed_start(to));
        let is_bounded = fixed_to == to.len();
        if (from_readonly && !to_readonly)
            || min_length(from) < min_length(to)
            || (is_bounded && (fixed_from < from.len() || from.len() > to.len()))
        {
            return false;
        }
        let fixed_end =
            if is_bounded { 0 } else { to.iter().rev().take_while(|element| !element.is_variable()).count() };
        from.iter().enumerate().all(|(index, &element)| {
            let position =
                if index < fixed_to { index } else { to.len() - 1 - (from.len() - 1 - index).min(fixed_end) };
            let wanted = to[position];
            match (element.kind, wanted.kind) {
                (ElementKind::Spread, ElementKind::Spread) => self.assignable(element.ty, wanted.ty),
                (_, ElementKind::Spread) => false,
                (kind, ElementKind::Required) if kind != ElementKind::Required => false,
                _ => {
                    // A rest in the source also fills all that comes after it in the target.
                    let reach = if element.is_variable() && index < fixed_to {
                        &to[position..to.len() - fixed_end]
                    } else {
                        &to[position..=position]
                    };
                    let offered = self.element_read(element);
                    reach.iter().all(|&wanted| {
                        let wanted = self.element_read(wanted);
                        self.assignable(offered, wanted)
                    })
                }
            }
        })
    }

    /// Whether a type's properties are all that it has, so that they can stand in for an index signature.
    pub(in crate::types) fn has_implicit_index(&mut self, ty: TypeId) -> bool {
        match self.kind(ty) {
            Type::Intersection(parts) => parts.iter().all(|&part| self.has_implicit_index(part)),
            Type::Shape { .. } | Type::Mapped { .. } | Type::Record { .. } | Type::Static { .. } => {
                !self.members(ty).is_callable()
            }
            _ => false,
        }
    }

    /// The types of the properties and index signatures that an index signature for `key` would cover.
    pub(in crate::types) fn covered_values(&mut self, members: &Members<'a>, key: TypeId) -> Vec<TypeId> {
        let mut values = Vec::new();
        for property in members.properties {
            let name = self.key_type(property);
            if self.index_covers(key, name) {
                let ty = self.force(property.ty);
                values.push(if property.optional { self.without_undefined(ty) } else { ty });
            }
        }
        values
            .extend(members.indexes.iter().filter(|index| self.index_covers(key, index.key)).map(|index| index.value));
        values
    }

    fn fits_index(&mut self, source: TypeId, index: &Index, wanted: &Members<'a>) -> bool {
        let takes_strings = wanted.indexes.iter().any(|other| self.resolve(other.key) == TypeId::STRING);
        if takes_strings && self.primitive_of(source).is_none() && self.resolve(index.value) == TypeId::ANY {
            return true;
        }
        let offered = self.members(source);
        match self.index_value(offered, index.key) {
            Some(value) if !matches!(self.get(source), Type::Intersection(_)) => self.assignable(value, index.value),
            Some(value) if self.assignable(value, index.value) => true,
            _ => {
                self.has_implicit_index(source)
                    && self
                        .covered_values(offered, index.key)
                        .into_iter()
                        .all(|value| self.assignable(value, index.value))
            }
        }
    }
}
