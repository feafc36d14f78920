//! Which comments reach a node.

use super::*;
use crate::schema::annotations::Reader;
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
        let mut reader =
            Reader { evaluator: self.evaluator, options: self.options, warnings: Vec::new(), has_foreign_parts: false };
        let annotations = reader.read(doc);
        self.graph.has_foreign_parts |= reader.has_foreign_parts;
        if !reader.warnings.is_empty() && self.evaluator.is_own_file(doc.site.file) {
            self.diagnostics.extend(reader.warnings);
        }
        let is_empty = annotations.keywords.is_empty() && !annotations.nullable && annotations.discriminator.is_none();
        self.annotations.entry(doc).or_insert((!is_empty).then(|| Arc::new(annotations))).clone()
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
                applies.then(|| Arc::new(Annotations { discriminator: None, ..(*annotations).clone() }))
            }
        }
    }

    fn json_type(&mut self, leaf: TypeId) -> JsonType {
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
            .any(|site| self.evaluator.is_own_file(site.file));
        let node = self.add(Shape::Annotated(inner, annotations));
        self.graph.exemplified.extend(has_examples.then_some(node));
        node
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

fn constraints_of(annotations: &Annotations) -> Option<Arc<Annotations>> {
    let keywords: Vec<_> =
        annotations.keywords.iter().filter(|keyword| constrained_by(&keyword.name).is_some()).cloned().collect();
    (!keywords.is_empty()).then(|| Arc::new(Annotations { keywords, ..Annotations::default() }))
}
