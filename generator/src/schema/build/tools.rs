//! A function as the root of a tool: the object of its parameters, described by its comment and its `@param` tags.

use super::*;
use crate::schema::graph::{Object, Others};
use crate::syntax::jsdoc::{self, ELEMENTS};
use crate::types::{Key, Property, Signature};

/// What a function's comment says about the function, and not about a value.
const ABOUT_THE_FUNCTION: [&str; 4] = ["description", "title", "deprecated", "deprecationMessage"];

/// A `@param` tag: the steps of its name, and its text as keywords.
struct ParamTag<'a> {
    path: Vec<&'a str>,
    notes: Option<Arc<Annotations>>,
}

impl<'a> Builder<'_, 'a> {
    /// The node of a tool's arguments. `None` where the root is no function.
    pub(super) fn tool(&mut self, root: &Root, ty: TypeId) -> Option<NodeId> {
        let function = self.evaluator.resolve(ty);
        let is_object = self.evaluator.get(function).is_object();
        if !is_object || !self.is_function(function) || self.given(ty).is_some() {
            return None;
        }
        let members = self.evaluator.members(function);
        for &error in members.errors {
            self.report(error);
        }
        let signature = self.evaluator.base_signature(members.calls.first().or(members.constructs.first())?);
        let comments = self.comments_of_function(root, ty, &signature);
        let tags = self.param_tags(&comments);
        let is_one_pattern = matches!(signature.params, [only] if only.name.starts_with('{'));
        let mut node = if is_one_pattern {
            let ty = self.evaluator.without_undefined(signature.params[0].ty);
            self.node(ty)
        } else {
            self.parameters(&signature, &tags)
        };
        self.fill_pending();
        for ParamTag { path, notes } in &tags {
            let Some(notes) = notes.as_ref().filter(|_| !has_own_comment(&signature, path)) else { continue };
            let mut described = self.described_at(node, path, notes, &mut Vec::new());
            // JSDoc makes up a name for a destructured parameter: `@param options.limit`.
            if described.is_none() && is_one_pattern && path.len() > 1 {
                described = self.described_at(node, &path[1..], notes, &mut Vec::new());
            }
            node = described.unwrap_or(node);
        }
        let notes = self.about_function(&comments);
        Some(self.noted(node, notes))
    }

    /// The outermost first: that of a variable, a property or an alias, and then that of the signature.
    fn comments_of_function(&mut self, root: &Root, ty: TypeId, signature: &Signature<'a>) -> Vec<Doc<'a>> {
        // A variable may have its signature from its annotation. The comments of overloads are each their own.
        let variable = self.evaluator.symbol_doc(root.symbol).filter(|doc| root.is_function && doc.next.is_none());
        let mut comments = Vec::from_iter(variable);
        let mut current = Some(ty);
        while let Some(ty) = current {
            let ty = self.evaluator.force(ty);
            match self.evaluator.get(ty) {
                Type::Documented { doc, .. } => comments.push(doc),
                Type::Named { symbol, .. } if !self.evaluator.is_helper(symbol) => {
                    comments.extend(self.evaluator.symbol_doc(symbol));
                }
                _ => {}
            }
            current = self.evaluator.step(ty);
        }
        let own = signature.node.and_then(|function| {
            Some(doc_at(Site { file: function.file, span: function.doc.or(function.method_doc)? }))
        });
        comments.extend(own);
        comments
    }

    fn about_function(&mut self, comments: &[Doc<'a>]) -> Annotations {
        let mut notes = Annotations::default();
        for &comment in comments {
            let Some(all) = self.annotations_of(comment) else { continue };
            for keyword in &all.keywords {
                if ABOUT_THE_FUNCTION.contains(&keyword.name.as_str()) && notes.get(&keyword.name).is_none() {
                    notes.keywords.push(keyword.clone());
                }
            }
        }
        notes
    }

    /// Of two tags for one name, the first counts.
    fn param_tags(&mut self, comments: &[Doc<'a>]) -> Vec<ParamTag<'a>> {
        let mut tags = Vec::<ParamTag<'a>>::new();
        for Doc { site, .. } in comments.iter().flat_map(|comment| comment.chain()) {
            for (path, text) in jsdoc::param_tags(&self.evaluator.source(site.file).text, site.span) {
                if tags.iter().all(|earlier| earlier.path != path) {
                    tags.push(ParamTag { path, notes: self.annotations_of(doc_at(Site { span: text, ..site })) });
                }
            }
        }
        tags
    }

    fn parameters(&mut self, signature: &Signature<'a>, tags: &[ParamTag<'a>]) -> NodeId {
        let mut spare_names: IndexSet<_> = tags.iter().map(|tag| tag.path[0]).collect();
        spare_names.retain(|name| signature.params.iter().all(|param| param.name != *name));
        let mut spare_names = spare_names.into_iter();
        let mut object = Object { others: Others::Refused, ..Object::default() };
        for (index, param) in signature.params.iter().enumerate() {
            // A destructured parameter has no name but the one in its tag.
            let name = match param.name.starts_with(['{', '[']) {
                true => spare_names.next().map_or_else(|| format!("arg{index}"), str::to_owned),
                false => param.name.to_owned(),
            };
            let site = signature
                .node
                .and_then(|function| Some(Site { file: function.file, span: function.syntax.params.get(index)?.span }));
            self.property = Some((param.name, site));
            let property =
                Property { optional: param.optional, site, ..Property::new(Key::Name(param.name), param.ty) };
            object.fields.extend(self.field(&name, property, false));
        }
        self.property = None;
        self.add(Shape::Object(object))
    }

    /// A copy of `node` that has the notes at the end of `path`, since other places may share the node. `None` where the
    /// path leads nowhere.
    fn described_at(
        &mut self,
        node: NodeId,
        path: &[&str],
        notes: &Arc<Annotations>,
        open: &mut Vec<(NodeId, usize)>,
    ) -> Option<NodeId> {
        let Some((&step, rest)) = path.split_first() else {
            return Some(self.add(Shape::Annotated(node, notes.clone())));
        };
        if open.contains(&(node, path.len())) {
            return None;
        }
        open.push((node, path.len()));
        let mut shape = match &self.graph[node].shape {
            Shape::Named(named) => Shape::AllOf(vec![named.body]),
            Shape::Annotated(inner, outer) => Shape::Annotated(*inner, outer.clone()),
            Shape::AnyOf(members) => Shape::AnyOf(members.clone()),
            Shape::AllOf(parts) => Shape::AllOf(parts.clone()),
            Shape::Tagged { key, cases } => Shape::Tagged { key: key.clone(), cases: cases.clone() },
            Shape::Array(element) => Shape::Array(*element),
            Shape::Object(object) => Shape::Object(object.clone()),
            _ => Shape::Never,
        };
        let (children, path): (Vec<&mut NodeId>, _) = match &mut shape {
            Shape::Annotated(inner, _) => (vec![inner], path),
            Shape::AnyOf(members) | Shape::AllOf(members) => (members.iter_mut().collect(), path),
            Shape::Tagged { cases, .. } => (cases.iter_mut().map(|case| &mut case.node).collect(), path),
            Shape::Array(element) => (vec![element], if step == ELEMENTS { rest } else { path }),
            Shape::Object(object) => {
                let named = object.fields.iter_mut().filter(|field| field.name == step);
                (named.map(|field| &mut field.node).collect(), rest)
            }
            _ => (Vec::new(), path),
        };
        let mut is_found = false;
        for child in children {
            if let Some(described) = self.described_at(*child, path, notes, open) {
                (*child, is_found) = (described, true);
            }
        }
        open.pop();
        is_found.then(|| self.graph.add(shape, self.graph[node].site))
    }
}

fn doc_at<'a>(site: Site) -> Doc<'a> {
    Doc { site, is_inherited: false, next: None }
}

/// A comment on the parameter itself wins over its tag.
fn has_own_comment(signature: &Signature<'_>, path: &[&str]) -> bool {
    let params = signature.node.map_or(&[][..], |function| &function.syntax.params);
    params.iter().any(|param| param.doc.is_some() && path == [&*param.name])
}
