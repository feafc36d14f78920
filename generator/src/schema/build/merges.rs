//! How the peer spells an object that is made from several types. It merges one base after the other into it.

use super::*;
use crate::schema::graph::{Field, Merge};
use crate::types::{Key, Members, PropertyKind};

impl<'a> Builder<'_, 'a> {
    /// The members of an intersection, or the types that an interface or a class extends or implements.
    fn merged_types(&mut self, ty: TypeId) -> Vec<TypeId> {
        match self.evaluator.kind(ty) {
            Type::Intersection(parts) => parts.to_vec(),
            _ => {
                let members = self.evaluator.members(ty);
                [members.bases, members.implemented].concat()
            }
        }
    }

    fn merged_members(&mut self, ty: TypeId) -> Vec<&'a Members<'a>> {
        self.merged_types(ty).iter().map(|&base| self.evaluator.members(base)).collect()
    }

    pub(super) fn merge(&mut self, ty: TypeId, fields: &[Field]) -> Merge {
        let bases = self.merged_members(ty);
        let is_own = |field: &Field| is_own(&bases, &field.name, field.site);
        let mut requires = |field: &Field| {
            let mut inherited = bases.iter().filter_map(|base| base.get(Key::Name(&field.name)));
            inherited.any(|property| {
                !property.optional
                    && property.kind == PropertyKind::Field
                    && !self.evaluator.includes(property.ty, TypeId::UNDEFINED)
            })
        };
        let mut merge = Merge {
            has_own_fields: fields.iter().any(is_own),
            has_own_required: fields.iter().any(|field| field.required && is_own(field)),
            sorts_required: fields.iter().any(|field| field.required && requires(field)),
            order: Vec::new(),
        };
        if self.options.keeps_order() {
            let names = self.merged_order(ty);
            merge.order = (0..fields.len()).collect();
            merge.order.sort_by_key(|&index| names.get_index_of(fields[index].name.as_str()));
        }
        merge
    }

    /// The type's own properties come last. The peer starts with the last base, and a tool with the first.
    fn merged_order(&mut self, ty: TypeId) -> Rc<IndexSet<&'a str>> {
        let ty = self.evaluator.resolve(ty);
        if let Some(known) = self.merged_orders.get(&ty) {
            return known.clone();
        }
        self.merged_orders.insert(ty, Rc::default());
        let mut names = IndexSet::new();
        let mut bases = self.merged_types(ty);
        if !self.options.dialect.features().is_for_tools {
            bases.reverse();
        }
        for base in bases {
            names.extend(self.merged_order(base).iter());
        }
        let properties = self.evaluator.members(ty).properties.iter();
        names.extend(
            properties.filter_map(|property| if let Key::Name(name) = property.key { Some(name) } else { None }),
        );
        let names = Rc::new(names);
        self.merged_orders.insert(ty, names.clone());
        names
    }
}

fn is_own(bases: &[&Members<'_>], name: &str, site: Option<Site>) -> bool {
    bases.iter().filter_map(|base| base.get(Key::Name(name))).all(|inherited| inherited.site != site)
}
