//! The names and the comments of an enum's members, and the comments of a union's literals.

use super::*;
use crate::schema::graph::Label;
use crate::syntax::{self, TypeKind, TypeNode, jsdoc};
use crate::types::Thunk;

impl<'a> Builder<'_, 'a> {
    fn description_in(&mut self, doc: Option<Doc<'a>>) -> Option<String> {
        let notes = self.annotations_of(doc.filter(|_| self.options.reads(Reading::EditorDocs))?)?;
        Some(notes.get("description")?.value.as_str()?.to_owned())
    }

    /// Gives a node of values the labels of the enum members that they came from.
    pub(super) fn label_values(&mut self, node: NodeId, members: &[Option<SymbolId>]) {
        if !self.options.reads(Reading::EnumNames) && !self.options.reads(Reading::EditorDocs) {
            return;
        }
        let label = |member: &Option<SymbolId>| Label {
            name: member
                .filter(|_| self.options.reads(Reading::EnumNames))
                .map(|member| self.evaluator.symbol_name(member).to_owned()),
            description: self.description_in(member.and_then(|member| self.evaluator.symbol_doc(member))),
        };
        let labels: Vec<_> = members.iter().map(label).collect();
        if labels.iter().any(|label| *label != Label::default()) {
            self.graph.labels.insert(node, labels);
        }
    }

    /// The annotation that a property's type comes from.
    pub(super) fn annotation_of(&mut self, mut ty: TypeId) -> Option<program::Node<'a, TypeNode>> {
        /// Mapped types that copy a property, one after the other.
        const COPIES: usize = 16;
        for _ in (0..COPIES).take_while(|_| self.options.reads(Reading::EditorDocs)) {
            match self.evaluator.get(ty) {
                Type::Lazy(Thunk::Node(annotation, _)) => return Some(annotation),
                Type::Lazy(Thunk::MappedValue { .. }) | Type::Documented { .. } => ty = self.evaluator.step(ty)?,
                _ => break,
            }
        }
        None
    }

    /// `node`, or a copy whose literals have the comments that stand before them in `written`.
    pub(super) fn with_literal_comments(
        &mut self,
        node: NodeId,
        written: Option<program::Node<'a, TypeNode>>,
    ) -> NodeId {
        let Some(written) = written.filter(|_| self.options.reads(Reading::EditorDocs)) else { return node };
        let TypeKind::Union(members) = &written.syntax.kind else { return node };
        let source = &self.evaluator.source(written.file).text;
        let described = |member: &TypeNode| {
            let value = match &member.kind {
                TypeKind::Literal(syntax::Literal::String(text)) => Value::from(text.as_str()),
                TypeKind::Literal(syntax::Literal::Number(number)) => json::number(*number)?,
                TypeKind::Literal(syntax::Literal::Boolean(flag)) => Value::from(*flag),
                TypeKind::Keyword(syntax::Keyword::Null) => Value::Null,
                _ => return None,
            };
            let site = written.at(jsdoc::before_union_member(source, member.span)?);
            Some((value, self.description_in(Some(Doc { site, is_inherited: false, next: None }))?))
        };
        let descriptions: FxHashMap<_, _> = members.iter().filter_map(described).collect();
        if descriptions.is_empty() { node } else { self.described_values(node, &descriptions) }
    }

    fn described_values(&mut self, node: NodeId, descriptions: &FxHashMap<Value, String>) -> NodeId {
        let shape = match &self.graph[node].shape {
            Shape::Annotated(inner, notes) => {
                let (inner, notes) = (*inner, notes.clone());
                Shape::Annotated(self.described_values(inner, descriptions), notes)
            }
            Shape::AnyOf(members) => {
                Shape::AnyOf(members.clone().into_iter().map(|one| self.described_values(one, descriptions)).collect())
            }
            Shape::Values(values) if values.iter().any(|value| descriptions.contains_key(value)) => {
                let mut labels =
                    self.graph.labels.get(&node).cloned().unwrap_or_else(|| vec![Label::default(); values.len()]);
                for (label, value) in labels.iter_mut().zip(values) {
                    label.description = descriptions.get(value).cloned().or(label.description.take());
                }
                let copy = self.add(Shape::Values(values.clone()));
                self.graph.labels.insert(copy, labels);
                return copy;
            }
            _ => return node,
        };
        self.add(shape)
    }
}
