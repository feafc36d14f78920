//! Members of interfaces, object types and classes.

use oxc_ast::ast;
use oxc_span::GetSpan;

use super::expandos::Place;
use super::functions::Parts;
use super::strings::string_value;
use super::{Lowering, span_of};
use crate::diagnostics::Span;
use crate::syntax::tree::*;

impl Member {
    pub(super) fn keyless(span: Span, kind: MemberKind) -> Self {
        Self { span, doc: None, key: Key::None, optional: false, readonly: false, is_public: true, kind }
    }
}

fn is_public(accessibility: Option<ast::TSAccessibility>) -> bool {
    matches!(accessibility, None | Some(ast::TSAccessibility::Public))
}

impl Lowering<'_> {
    pub(super) fn member(&mut self, node: &impl GetSpan, key: &ast::PropertyKey<'_>, kind: MemberKind) -> Member {
        let lowered = match key {
            ast::PropertyKey::StaticIdentifier(name) => Key::Name(name.name.as_str().into()),
            ast::PropertyKey::PrivateIdentifier(name) => Key::Name(format!("#{}", name.name).into()),
            ast::PropertyKey::StringLiteral(text) => Key::Name(string_value(text)),
            ast::PropertyKey::NumericLiteral(number) => Key::Number(number.value),
            _ => Key::Computed(Box::new(self.expr(key.to_expression()))),
        };
        let span = Span { start: span_of(key).start, end: span_of(node).end };
        let span = Span { end: span.end - u32::from(self.text[span.range()].ends_with([';', ','])), ..span };
        let doc = self.doc_before(node);
        if let MemberKind::Method(function) = kind {
            self.module.functions[function.0 as usize].method_doc = doc;
        }
        Member { doc, key: lowered, is_public: !key.is_private_identifier(), ..Member::keyless(span, kind) }
    }

    fn index_signature(&mut self, node: &ast::TSIndexSignature<'_>) -> Member {
        let types =
            [self.ty(&node.parameter.type_annotation.type_annotation), self.ty(&node.type_annotation.type_annotation)];
        Member {
            doc: self.doc_before(node),
            readonly: node.readonly,
            ..Member::keyless(span_of(node), MemberKind::Index(Box::new(types)))
        }
    }

    pub(super) fn signatures(&mut self, nodes: &[ast::TSSignature<'_>]) -> Box<[Member]> {
        nodes.iter().map(|node| self.signature(node)).collect()
    }

    fn signature(&mut self, node: &ast::TSSignature<'_>) -> Member {
        match node {
            ast::TSSignature::TSIndexSignature(index) => self.index_signature(index),
            ast::TSSignature::TSPropertySignature(property) => {
                let implicit_any = || TypeNode { span: span_of(node), kind: TypeKind::Keyword(Keyword::Any) };
                let kind = MemberKind::Typed(
                    self.annotation(property.type_annotation.as_deref()).unwrap_or_else(implicit_any),
                );
                Member {
                    optional: property.optional,
                    readonly: property.readonly,
                    ..self.member(node, &property.key, kind)
                }
            }
            ast::TSSignature::TSCallSignatureDeclaration(call) => {
                let function = self.function(call.as_ref().into());
                self.module.functions[function.0 as usize].method_doc = self.doc_before(node);
                Member::keyless(span_of(node), MemberKind::Call(function))
            }
            ast::TSSignature::TSConstructSignatureDeclaration(construct) => {
                Member::keyless(span_of(node), MemberKind::Construct(self.function(construct.as_ref().into())))
            }
            ast::TSSignature::TSMethodSignature(method) => {
                let function = self.function(method.as_ref().into());
                let kind = match method.kind {
                    ast::TSMethodSignatureKind::Method => MemberKind::Method(function),
                    ast::TSMethodSignatureKind::Get => MemberKind::Getter(function),
                    ast::TSMethodSignatureKind::Set => MemberKind::Setter(function),
                };
                Member { optional: method.optional, ..self.member(node, &method.key, kind) }
            }
        }
    }

    pub(super) fn interface(&mut self, node: &ast::TSInterfaceDeclaration<'_>) -> DeclarationKind {
        let mark = self.mentioned.len();
        let type_params = self.type_params(node.type_parameters.as_deref());
        let supertype = |base: &ast::TSInterfaceHeritage<'_>| TypeNode {
            span: span_of(base),
            kind: self.reference(&base.type_name, base.type_arguments.as_deref()),
        };
        let supertypes = node.extends.iter().map(supertype).collect();
        let members = self.signatures(&node.body.body);
        let uses_this = self.mentioned.drain(mark..).any(|param| param == Some(TypeParamId::THIS));
        let body_start = node.body.span.start;
        let interface = Interface { type_params, supertypes, members, body_start, uses_this, class: None };
        DeclarationKind::Interface(Box::new(interface))
    }

    pub(super) fn class(&mut self, node: &ast::Class<'_>) -> DeclarationKind {
        // A field's value may be a constructor's parameter, and a class expression's name is local.
        if node.is_expression()
            || node.body.body.iter().any(
                |element| matches!(element, ast::ClassElement::MethodDefinition(method) if method.value.body.is_some()),
            )
        {
            self.bind_names();
        }
        let mark = self.mentioned.len();
        let type_params = self.type_params(node.type_parameters.as_deref());
        let base = node
            .heritage
            .as_ref()
            .map(|base| (self.expr(&base.expression), self.type_arguments(base.type_arguments.as_deref())));
        let supertype = |implemented: &ast::TSClassImplements<'_>| TypeNode {
            span: span_of(implemented),
            kind: self.reference(&implemented.expression, implemented.type_arguments.as_deref()),
        };
        let supertypes = node.implements.iter().map(supertype).collect();
        let (mut members, mut statics, mut constructors) = (Vec::new(), Vec::new(), Vec::new());
        let (mut assigned, mut assigned_statics) = (Vec::new(), Vec::new());
        for element in &node.body.body {
            let (mut place, earlier) = (Place::Method, self.expandos.on_this.len());
            match element {
                ast::ClassElement::PropertyDefinition(field) if field.declare && self.module.is_javascript => {
                    place = Place::Prototype;
                    self.note_prototype_value(field);
                }
                ast::ClassElement::MethodDefinition(method) if method.kind.is_constructor() => {
                    place = Place::Constructor;
                    let types_fields = self.module.is_javascript || node.body.body.iter().any(is_untyped_field);
                    let function = self.constructor(method, types_fields);
                    // A class that stands for a constructor function can also be called.
                    if method.span == node.span {
                        statics.push(Member::keyless(span_of(node), MemberKind::Call(function)));
                    }
                    constructors.push(function);
                    let fields = self.parameter_properties(function, method);
                    for (field, node) in
                        fields.iter().zip(method.value.params.items.iter().filter(|node| node.has_modifier()))
                    {
                        self.note_field(field.span, node.initializer.as_deref(), &node.decorators);
                    }
                    members.extend(fields);
                }
                _ => if is_static(element) { &mut statics } else { &mut members }
                    .extend(self.class_member(element, node)),
            }
            let found = match element {
                ast::ClassElement::MethodDefinition(_) => std::mem::take(&mut self.expandos.of_last_function),
                _ => self.expandos.on_this.split_off(earlier),
            };
            if is_static(element) {
                assigned_statics.extend(found.into_iter().map(|assignment| (Place::Method, assignment)));
            } else {
                assigned.extend(found.into_iter().map(|assignment| (place, assignment)));
            }
        }
        self.add_assigned_fields(&mut members, assigned, constructors.last().copied());
        self.add_assigned_fields(&mut statics, assigned_statics, None);
        if node.body.body.iter().any(ast::ClassElement::is_static_block) {
            let what = Unsupported::Construct("a static field that a static block may assign");
            for field in statics.iter_mut().filter(|field| matches!(field.kind, MemberKind::Untyped)) {
                field.kind = MemberKind::Typed(TypeNode { span: field.span, kind: TypeKind::Unsupported(what) });
            }
        }
        // To the compiler, only a class that is written as one has private members.
        if statics.iter().any(|member| matches!(member.kind, MemberKind::Call(_))) {
            for member in &mut members {
                member.is_public = true;
            }
        }
        if let Some(&constructor) = constructors.last() {
            for field in members.iter_mut().filter(|field| matches!(field.kind, MemberKind::Untyped)) {
                if matches!(&field.key, Key::Name(name) if self.assigns_to_this(constructor, name)) {
                    field.kind = MemberKind::Constructed(constructor);
                }
            }
        }
        let uses_this = self.mentioned.drain(mark..).any(|param| param == Some(TypeParamId::THIS));
        let class =
            Class { base, constructors: constructors.into(), statics: statics.into(), is_abstract: node.r#abstract };
        DeclarationKind::Interface(Box::new(Interface {
            body_start: node.body.span.start,
            type_params,
            supertypes,
            members: members.into(),
            uses_this,
            class: Some(class),
        }))
    }

    fn class_member(&mut self, element: &ast::ClassElement<'_>, class: &ast::Class<'_>) -> Option<Member> {
        let (kind, optional, readonly) = match element {
            ast::ClassElement::StaticBlock(_) => return None,
            ast::ClassElement::TSIndexSignature(index) => return Some(self.index_signature(index)),
            ast::ClassElement::MethodDefinition(method) => {
                let function = self.function(Parts::from(method.value.as_ref()).in_class());
                let kind = match method.kind {
                    ast::MethodDefinitionKind::Get => MemberKind::Getter(function),
                    ast::MethodDefinitionKind::Set => MemberKind::Setter(function),
                    _ => MemberKind::Method(function),
                };
                (kind, method.optional, false)
            }
            ast::ClassElement::PropertyDefinition(field) => {
                (self.field(field.type_annotation.as_deref(), field.value.as_ref()), field.optional, field.readonly)
            }
            ast::ClassElement::AccessorProperty(field) => {
                (self.field(field.type_annotation.as_deref(), field.value.as_ref()), false, false)
            }
        };
        let member = self.member(element, element.property_key()?, kind);
        self.note_element(member.span, element, class);
        Some(Member { optional, readonly, is_public: member.is_public && is_public(element.accessibility()), ..member })
    }

    fn field(
        &mut self,
        annotation: Option<&ast::TSTypeAnnotation<'_>>,
        value: Option<&ast::Expression<'_>>,
    ) -> MemberKind {
        match (self.annotation(annotation), value) {
            (Some(ty), _) => MemberKind::Typed(ty),
            (None, Some(value)) => {
                MemberKind::Initialized(Box::new(self.in_container(span_of(value), |this| this.expr(value))))
            }
            (None, None) => MemberKind::Untyped,
        }
    }

    /// Whether the constructor has an assignment to `this.name`.
    fn assigns_to_this(&self, constructor: FunctionId, name: &str) -> bool {
        let Some(body) = &self.module.functions[constructor.0 as usize].body else { return false };
        self.module.flow.nodes[body.start.0 as usize..].iter().any(|node| {
            let FlowNode::Assignment { target, .. } = node else { return false };
            let ExprKind::Member { object, key, .. } = &target.kind else { return false };
            matches!(&object.kind, ExprKind::Name(path, _) if matches!(path.head, Head::This))
                && matches!(&key.kind, ExprKind::Literal(Literal::String(key)) if key == name)
                && target.span.end <= self.module.functions[constructor.0 as usize].span.end
        })
    }

    fn parameter_properties(&self, function: FunctionId, constructor: &ast::MethodDefinition<'_>) -> Vec<Member> {
        let declared = &self.module.functions[function.0 as usize];
        let params = constructor.value.params.items.iter().zip(&declared.params);
        let fields = params.enumerate().filter(|(_, (node, _))| node.has_modifier());
        let member = |(index, (node, param)): (usize, (&ast::FormalParameter<'_>, &Param))| Member {
            span: param.span,
            doc: declared.param_doc(self.text, index),
            key: Key::Name(param.name.clone()),
            optional: node.optional,
            readonly: node.readonly,
            is_public: is_public(node.accessibility),
            kind: MemberKind::Parameter(function, index),
        };
        fields.map(member).collect()
    }
}

fn is_untyped_field(element: &ast::ClassElement<'_>) -> bool {
    matches!(element, ast::ClassElement::PropertyDefinition(field) if field.type_annotation.is_none() && field.value.is_none())
}

/// oxc's own method says no for an index signature.
fn is_static(element: &ast::ClassElement<'_>) -> bool {
    element.r#static() || matches!(element, ast::ClassElement::TSIndexSignature(index) if index.r#static)
}
