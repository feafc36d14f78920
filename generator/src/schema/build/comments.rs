//! Which comments reach a node.

use super::tags::Reader;
use super::*;
use crate::schema::graph::constrained_by;

impl<'a> Builder<'_, 'a> {
    /// `None` where the comment adds nothing.
    pub(super) fn annotations_of(&mut self, doc: Doc<'a>) -> Option<Arc<Annotations>> {
        if self.options.js_doc == JsDoc::None {
            return None;
        }
        if let Some(known) = self.annotations.get(&doc) {
            return known.clone();
        }
        let mut reader = Reader::new(self.evaluator, self.options);
        reader.read(doc);
        let Reader { annotations, warnings, has_foreign_parts, .. } = reader;
        self.graph.has_foreign_parts |= has_foreign_parts;
        if !warnings.is_empty() && self.evaluator.is_own_file(doc.site.file) {
            self.diagnostics.extend(warnings);
        }
        self.annotations.entry(doc).or_insert((!annotations.is_empty()).then(|| Arc::new(annotations))).clone()
    }

    /// Those of the declared type. The literals that `Exclude` leaves of a union have the comment of the whole.
    pub(super) fn annotations_of_reference(&mut self, ty: TypeId) -> Option<Arc<Annotations>> {
        match self.evaluator.get(ty) {
            Type::Named { symbol, arguments: &[whole, _], .. }
                if self.evaluator.symbol_name(symbol) == "Exclude" && self.is_standard(symbol) =>
            {
                let whole = self.evaluator.force(whole);
                let whole = match self.evaluator.get(whole) {
                    Type::Union(&[whole, TypeId::UNDEFINED]) => whole,
                    _ => whole,
                };
                let annotations = self.annotations_of_reference(whole)?;
                let is_all = self.evaluator.resolve(ty) == self.evaluator.resolve(whole);
                if !is_all && !self.evaluator.leaves(ty).into_iter().all(|leaf| self.evaluator.kind(leaf).is_unit()) {
                    return None;
                }
                let mut annotations = for_a_part(&annotations);
                annotations.keywords.retain(|keyword| keyword.name != "$id");
                // `null` may be the very thing that is excluded.
                annotations.nullable = false;
                (!annotations.is_empty()).then(|| Arc::new(annotations))
            }
            Type::Named { symbol, .. } => self.declared_annotations(symbol),
            _ => None,
        }
    }

    /// A package's helper has a comment about the helper, as the standard ones have.
    pub(super) fn declared_annotations(&mut self, symbol: SymbolId) -> Option<Arc<Annotations>> {
        let doc = self.evaluator.symbol_doc(symbol)?;
        let annotations = self.annotations_of(doc)?;
        if self.evaluator.is_helper(symbol) && !self.evaluator.is_own_file(doc.site.file) {
            constraints_of(&annotations)
        } else {
            Some(annotations)
        }
    }

    /// What a comment that came along with `inner` still says about it.
    pub(super) fn carried(&mut self, doc: Doc<'a>, role: Role, inner: TypeId) -> Option<Arc<Annotations>> {
        let annotations = self.annotations_of(doc)?;
        match role {
            Role::Own => Some(annotations),
            Role::Secondary => constraints_of(&annotations),
            // A union's comment does not describe a part of it, unless it constrains that part.
            Role::Narrowed => {
                let targets: Vec<_> =
                    annotations.keywords.iter().filter_map(|keyword| constrained_by(&keyword.name)).collect();
                let leaves = if targets.is_empty() { Vec::new() } else { self.evaluator.leaves(inner) };
                let applies = leaves
                    .into_iter()
                    .any(|leaf| targets.contains(&None) || targets.contains(&Some(self.json_type(leaf))));
                applies.then(|| Arc::new(for_a_part(&annotations)))
            }
        }
    }

    pub(super) fn json_type(&mut self, leaf: TypeId) -> JsonType {
        let resolved = self.evaluator.resolve(leaf);
        match self.evaluator.primitive_of(resolved) {
            Some(TypeId::STRING) => JsonType::String,
            Some(TypeId::BOOLEAN) => JsonType::Boolean,
            Some(_) => JsonType::Number,
            None if self.evaluator.get(resolved).is_nullish() => JsonType::Null,
            None if self.evaluator.as_elements(resolved).is_some() => JsonType::Array,
            None => JsonType::Object,
        }
    }

    pub(super) fn is_replaced_by_ref(&mut self, ty: TypeId) -> bool {
        let Type::Documented { doc, role: Role::Own, .. } = self.evaluator.get(ty) else { return false };
        self.annotations_of(doc).is_some_and(|annotations| annotations.get("$ref").is_some())
    }

    pub(super) fn annotated(&mut self, ty: TypeId, annotations: Option<Arc<Annotations>>) -> NodeId {
        let Some(annotations) = annotations else { return self.node(ty) };
        let inner = match &annotations.discriminator {
            _ if annotations.get("$ref").is_some() => self.node(TypeId::ANY),
            Some((key, site)) => self.tagged(ty, key, *site),
            None => self.node(ty),
        };
        let has_examples = ["default", "examples"]
            .iter()
            .filter_map(|name| annotations.get(name)?.site)
            .any(|site| !annotations.is_carried && self.evaluator.is_own_file(site.file));
        let node = self.add(Shape::Annotated(inner, annotations));
        if has_examples {
            self.graph.exemplified.push(node);
        }
        node
    }

    /// `node` with keywords that come from the code, not from a comment.
    pub(super) fn noted(&mut self, node: NodeId, notes: Annotations) -> NodeId {
        if notes.is_empty() { node } else { self.add(Shape::Annotated(node, Arc::new(notes))) }
    }

    /// A schema that was given for a type, with the type's description unless it has its own.
    pub(super) fn described(&mut self, given: NodeId, annotations: Option<Arc<Annotations>>) -> NodeId {
        let has_own = matches!(&self.graph[given].shape, Shape::Given(schema) if schema.get("description").is_some());
        match annotations.as_ref().and_then(|annotations| annotations.get("description")).filter(|_| !has_own) {
            Some(description) => self.add(Shape::Annotated(
                given,
                Arc::new(Annotations { keywords: vec![description.clone()], ..Annotations::default() }),
            )),
            None => given,
        }
    }

    /// The comments on a key type, such as a documented alias for `string`.
    pub(super) fn key_annotations(&mut self, key: TypeId) -> Option<Arc<Annotations>> {
        let mut current = Some(key);
        while let Some(ty) = current {
            if let Type::Named { symbol, .. } = self.evaluator.get(ty)
                && let Some(annotations) = self.declared_annotations(symbol)
            {
                return Some(annotations);
            }
            current = self.evaluator.step(ty);
        }
        None
    }
}

fn for_a_part(annotations: &Annotations) -> Annotations {
    Annotations { discriminator: None, is_carried: true, ..annotations.clone() }
}

fn constraints_of(annotations: &Annotations) -> Option<Arc<Annotations>> {
    let keywords: Vec<_> = annotations.keywords.iter().filter(|keyword| keyword.is_constraint()).cloned().collect();
    (!keywords.is_empty()).then(|| Arc::new(Annotations { keywords, ..Annotations::default() }))
}
