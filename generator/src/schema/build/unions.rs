//! Unions, in the peer's three names: a list of types, an enum, or `anyOf`.

use super::*;
use crate::diagnostics::Code;
use crate::program::Fault;
use crate::schema::graph::{Case, Keyword};
use crate::schema::{Functions, NumberType};
use crate::types::Key;

/// The values of a union that holds only literals, `null` and `string`.
#[derive(Default)]
struct Literals {
    values: IndexSet<Value>,
    /// For each value, the member of an enum that gave it.
    members: Vec<Option<SymbolId>>,
    has_string: bool,
    /// `string & {}` is written to keep the literals visible beside it.
    keeps_values: bool,
    seen: FxHashSet<TypeId>,
}

impl<'a> Builder<'_, 'a> {
    /// Whether the type is left out of unions and objects: it is `never`, hidden, or a function that is to be hidden.
    pub(super) fn is_absent(&mut self, ty: TypeId) -> bool {
        if self.is_replaced_by_ref(ty) {
            return false;
        }
        let ty = self.evaluator.force(ty);
        match self.evaluator.get(ty) {
            Type::Never => return true,
            Type::Documented { inner, .. } => return self.is_absent(inner),
            Type::Literal(_) | Type::String | Type::Number | Type::Boolean | Type::Array { .. } => return false,
            _ => {}
        }
        if let Some(&known) = self.absent.get(&ty) {
            return known;
        }
        self.absent.insert(ty, false);
        let is_absent = self.given(ty).is_none()
            && match self.evaluator.get(ty) {
                Type::Named { symbol, .. } | Type::EnumMember { symbol, .. } | Type::Instance { symbol, .. }
                    if self.evaluator.is_voided_symbol(symbol) =>
                {
                    true
                }
                Type::Named { .. } | Type::Union(_) if self.is_dead_end(ty) => false,
                Type::Union(members) => members.iter().all(|&member| self.is_absent(member)),
                _ if let Some(inner) = self.evaluator.step(ty) => self.is_absent(inner),
                Type::Intersection(parts) => {
                    self.evaluator.reduce(ty) == TypeId::NEVER
                        || (self.primitive_part(parts).is_none() && parts.iter().any(|&part| self.is_absent(part)))
                }
                kind => kind.is_object() && self.options.functions == Functions::Hide && self.hides_object(ty),
            };
        self.absent.insert(ty, is_absent);
        is_absent
    }

    fn is_dead_end(&mut self, ty: TypeId) -> bool {
        let resolved = self.evaluator.resolve(ty);
        self.evaluator.is_dead_end(resolved)
    }

    /// The members as written, without those that are absent.
    fn alternatives(&mut self, members: &[TypeId], found: &mut IndexSet<TypeId, rustc_hash::FxBuildHasher>) {
        for &member in members {
            let member = self.peel(member);
            match self.evaluator.get(member) {
                Type::Union(inner) => self.alternatives(inner, found),
                _ if self.is_absent(member) => {}
                _ => _ = found.insert(member),
            }
        }
    }

    pub(super) fn union(&mut self, members: &[TypeId]) -> NodeId {
        let mut found = IndexSet::default();
        self.alternatives(members, &mut found);
        let members: Vec<_> = found.into_iter().collect();
        match members[..] {
            [] => return self.node(TypeId::NEVER),
            [only] => return self.node(only),
            _ => {}
        }
        if let Some(types) = members.iter().map(|&member| self.bare_primitive(member)).collect::<Option<IndexSet<_>>>()
        {
            return self.primitives(types.into_iter().collect());
        }
        let mut literals = Literals::default();
        if members.iter().all(|&member| self.gather_literals(member, &mut literals)) {
            return self.literal_union(literals);
        }
        let nodes: IndexSet<_, rustc_hash::FxBuildHasher> =
            members.into_iter().map(|member| self.node(member)).collect();
        if nodes.len() == 1 { nodes[0] } else { self.add(Shape::AnyOf(nodes.into_iter().collect())) }
    }

    pub(super) fn primitives(&mut self, types: Vec<JsonType>) -> NodeId {
        if self.options.default_number_type == NumberType::Integer && types.contains(&JsonType::Number) {
            return self.graph.add_primitives(types, Keyword::new("type", "integer"));
        }
        self.add(Shape::Types(types))
    }

    fn bare_primitive(&mut self, ty: TypeId) -> Option<JsonType> {
        match self.evaluator.get(ty) {
            _ if self.given(ty).is_some() => None,
            Type::String => Some(JsonType::String),
            Type::Number | Type::BigInt => Some(JsonType::Number),
            Type::Boolean => Some(JsonType::Boolean),
            Type::Null => Some(JsonType::Null),
            Type::Intersection(parts) if !self.validator_tags(parts).is_empty() => None,
            Type::Intersection(parts) => self.primitive_part(parts).and_then(|part| self.bare_primitive(part)),
            _ => None,
        }
    }

    /// Fails on any other member, and on one that needs a node of its own for its name or its comment.
    fn gather_literals(&mut self, ty: TypeId, literals: &mut Literals) -> bool {
        let ty = self.peel(ty);
        if !literals.seen.insert(ty) || self.is_absent(ty) {
            return true;
        }
        match self.evaluator.get(ty) {
            _ if self.given(ty).is_some() => false,
            Type::String => {
                literals.has_string = true;
                true
            }
            Type::Union(members) => members.iter().all(|&member| self.gather_literals(member, literals)),
            Type::Intersection(parts) if !self.validator_tags(parts).is_empty() => false,
            Type::Intersection(parts) => self.primitive_part(parts).is_some_and(|part| {
                literals.keeps_values |= part == TypeId::STRING;
                self.gather_literals(part, literals)
            }),
            Type::Named { symbol, .. } if !self.is_exposed(symbol) && self.annotations_of_reference(ty).is_none() => {
                self.evaluator.step(ty).is_some_and(|body| self.gather_literals(body, literals))
            }
            kind => {
                let Some(value) = self.json_value(ty) else { return false };
                if literals.values.insert(value) {
                    literals.members.push(if let Type::EnumMember { symbol, .. } = kind { Some(symbol) } else { None });
                }
                true
            }
        }
    }

    fn literal_union(&mut self, Literals { values, members, has_string, keeps_values, .. }: Literals) -> NodeId {
        if has_string
            && (!keeps_values || values.is_empty())
            && values.iter().all(|value| value.is_string() || value.is_null())
        {
            let null = values.contains(&Value::Null).then_some(JsonType::Null);
            return self.add(Shape::Types([JsonType::String].into_iter().chain(null).collect()));
        }
        let values = self.add(Shape::Values(values.into_iter().collect()));
        self.label_values(values, &members);
        if !has_string {
            return values;
        }
        let string = self.node(TypeId::STRING);
        self.add(Shape::AnyOf(vec![string, values]))
    }

    /// A union with a `@discriminator`.
    pub(super) fn tagged(&mut self, ty: TypeId, key: &str, site: Site) -> NodeId {
        let (ty, mut members) = (self.evaluator.without_undefined(ty), IndexSet::default());
        let mut written = ty;
        while let Some(inner) = self.evaluator.step(written).filter(|_| !self.is_dead_end(ty)) {
            written = inner;
        }
        let Type::Union(parts) = self.evaluator.get(written) else {
            if !self.evaluator.is_error(written) && !self.is_dead_end(ty) {
                self.report_fault(Fault::new(Code::Discriminator, "`@discriminator` belongs on a union", site));
            }
            return self.node(ty);
        };
        self.alternatives(parts, &mut members);
        let mut all = members.iter().map(|&member| self.evaluator.members(member));
        if !members.is_empty() && all.all(|members| members.errors.is_empty() && members.get(Key::Name(key)).is_none())
        {
            self.report_fault(Fault::new(
                Code::Discriminator,
                format!("no member of this union has a property `{key}`"),
                site,
            ));
        }
        let mut cases: Vec<Case> = Vec::new();
        for member in members {
            match self.case(member, key) {
                Some(case) => cases.push(case),
                None => return self.node(ty),
            }
        }
        let mut by_value = indexmap::IndexMap::<&Value, Vec<NodeId>>::new();
        for case in &cases {
            for value in &case.values {
                by_value.entry(value).or_default().push(case.node);
            }
        }
        if by_value.values().any(|nodes| nodes.len() > 1) {
            let shared = |(value, nodes): (&Value, Vec<NodeId>)| Case {
                values: vec![value.clone()],
                tag: self.add(Shape::Values(vec![value.clone()])),
                node: if let [only] = nodes[..] { only } else { self.add(Shape::AnyOf(nodes)) },
            };
            cases = by_value.into_iter().map(shared).collect();
        }
        if cases.is_empty() {
            self.node(TypeId::NEVER)
        } else {
            self.graph.add(Shape::Tagged { key: key.to_owned(), cases }, Some(site))
        }
    }

    /// `None` where the property is missing, optional or not a literal: a plain union says the same then.
    fn case(&mut self, member: TypeId, key: &str) -> Option<Case> {
        let property = self.evaluator.members(member).get(Key::Name(key))?;
        let leaves =
            self.evaluator.leaves(property.ty).into_iter().map(|leaf| self.evaluator.resolve(leaf)).collect::<Vec<_>>();
        let values = leaves
            .into_iter()
            .map(|leaf| self.json_value(leaf))
            .collect::<Option<_>>()
            .filter(|_| !property.optional)?;
        Some(Case { values, tag: self.node(property.ty), node: self.node(member) })
    }
}
