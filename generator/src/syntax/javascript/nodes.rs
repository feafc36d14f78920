//! Makes the nodes of oxc's tree that JSDoc stands for.

use oxc_allocator::{Allocator, ArenaBox, ArenaVec, GetAllocator};
use oxc_ast::ast::*;
use oxc_ast::builder::{AstBuilder, GetAstBuilder};
use oxc_span::{GetSpan, Span};

pub struct Nodes<'a> {
    builder: AstBuilder<'a>,
    pub text: &'a str,
}

impl<'a> GetAstBuilder<'a> for Nodes<'a> {
    type Builder = AstBuilder<'a>;

    fn builder(&self) -> &AstBuilder<'a> {
        &self.builder
    }
}

impl<'a> GetAllocator<'a> for Nodes<'a> {
    fn allocator(&self) -> &'a Allocator {
        self.builder.allocator()
    }
}

pub type TypeParameters<'a> = Option<ArenaBox<'a, TSTypeParameterDeclaration<'a>>>;
pub type TypeArguments<'a> = Option<ArenaBox<'a, TSTypeParameterInstantiation<'a>>>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Arity {
    Required,
    Optional,
    Rest,
}

pub struct Parameter<'a> {
    pub span: Span,
    pub name: &'a str,
    pub ty: Option<TSType<'a>>,
    pub arity: Arity,
}

/// What stands before a signature's return type.
pub struct Signature<'a> {
    pub type_parameters: TypeParameters<'a>,
    pub this: Option<ArenaBox<'a, TSThisParameter<'a>>>,
    pub parameters: ArenaBox<'a, FormalParameters<'a>>,
}

impl<'a> Nodes<'a> {
    pub fn new(allocator: &'a Allocator, text: &'a str) -> Self {
        Self { builder: AstBuilder::new(allocator), text }
    }

    pub fn boxed<T>(&self, node: T) -> ArenaBox<'a, T> {
        ArenaBox::new_in(node, self)
    }

    pub fn list<T>(&self, nodes: impl IntoIterator<Item = T>) -> ArenaVec<'a, T> {
        ArenaVec::from_iter_in(nodes, self)
    }

    pub fn keep(&self, text: &str) -> &'a str {
        self.allocator().alloc_str(text)
    }

    pub fn any(&self, span: Span) -> TSType<'a> {
        TSType::new_ts_any_keyword(span, self)
    }

    /// A type that cannot be read. It is reported at `span`, if a root needs it.
    pub fn unreadable(&self, span: Span) -> TSType<'a> {
        TSType::new_js_doc_unknown_type(span, self)
    }

    pub fn annotation(&self, ty: TSType<'a>) -> ArenaBox<'a, TSTypeAnnotation<'a>> {
        TSTypeAnnotation::boxed(ty.span(), ty, self)
    }

    pub fn either(&self, span: Span, types: [TSType<'a>; 2]) -> TSType<'a> {
        TSType::new_ts_union_type(span, self.list(types), self)
    }

    pub fn array(&self, element: TSType<'a>) -> TSType<'a> {
        TSType::new_ts_array_type(element.span(), element, self)
    }

    pub fn reference(&self, span: Span, name: &'a str, arguments: TypeArguments<'a>) -> TSType<'a> {
        TSType::new_ts_type_reference(span, TSTypeName::new_identifier_reference(span, name, self), arguments, self)
    }

    pub fn type_parameters(&self, parameters: Vec<TSTypeParameter<'a>>) -> TypeParameters<'a> {
        let span = Span::new(parameters.first()?.span.start, parameters.last()?.span.end);
        Some(TSTypeParameterDeclaration::boxed(span, self.list(parameters), self))
    }

    pub fn this_parameter(&self, ty: TSType<'a>) -> ArenaBox<'a, TSThisParameter<'a>> {
        TSThisParameter::boxed(ty.span(), ty.span(), Some(self.annotation(ty)), self)
    }

    pub fn binding(&self, span: Span, name: &'a str) -> BindingPattern<'a> {
        BindingPattern::new_binding_identifier(span, name, self)
    }

    pub fn signature(
        &self,
        span: Span,
        type_parameters: TypeParameters<'a>,
        list: Vec<Parameter<'a>>,
    ) -> Signature<'a> {
        let (mut this, mut items, mut rest) = (None, self.list([]), None);
        for Parameter { span, name, ty, arity } in list {
            if name == "this" {
                this = ty.map(|ty| self.this_parameter(ty));
                continue;
            }
            let (pattern, ty) = (self.binding(span, name), ty.map(|ty| self.annotation(ty)));
            if arity == Arity::Rest {
                let element = BindingRestElement::new(span, pattern, self);
                rest = Some(FormalParameterRest::boxed(span, self.list([]), element, ty, self));
            } else {
                let optional = arity == Arity::Optional;
                items.push(FormalParameter::new(
                    span,
                    self.list([]),
                    pattern,
                    ty,
                    None,
                    optional,
                    None,
                    false,
                    false,
                    self,
                ));
            }
        }
        let parameters = FormalParameters::boxed(span, FormalParameterKind::Signature, items, rest, self);
        Signature { type_parameters, this, parameters }
    }

    pub fn function_type(&self, span: Span, signature: Signature<'a>, returns: TSType<'a>) -> TSType<'a> {
        let Signature { type_parameters, this, parameters } = signature;
        TSType::new_ts_function_type(span, type_parameters, this, parameters, self.annotation(returns), self)
    }

    pub fn undefined(&self, span: Span) -> Expression<'a> {
        Expression::new_identifier(span, "undefined", self)
    }

    pub fn cast(&self, value: Expression<'a>, ty: TSType<'a>) -> Expression<'a> {
        Expression::new_ts_as_expression(value.span(), value, ty, self)
    }

    pub fn assignment(&self, span: Span, target: MemberExpression<'a>, value: Expression<'a>) -> Expression<'a> {
        Expression::new_assignment_expression(span, AssignmentOperator::Assign, target.into(), value, self)
    }

    pub fn method(
        &self,
        span: Span,
        key: PropertyKey<'a>,
        function: ArenaBox<'a, Function<'a>>,
        kind: MethodDefinitionKind,
    ) -> ArenaBox<'a, MethodDefinition<'a>> {
        let (ordinary, decorators) = (MethodDefinitionType::MethodDefinition, self.list([]));
        MethodDefinition::boxed(span, ordinary, decorators, key, function, kind, false, false, false, false, None, self)
    }

    pub fn import_specifier(
        &self,
        (span, imported): (Span, &'a str),
        local: BindingIdentifier<'a>,
    ) -> ImportDeclarationSpecifier<'a> {
        let imported = ModuleExportName::new_identifier_name(span, imported, self);
        ImportDeclarationSpecifier::new_import_specifier(span, imported, local, ImportOrExportKind::Value, self)
    }

    pub fn exported(&self, declaration: Declaration<'a>) -> Statement<'a> {
        Statement::ExportDeclaration(ExportDeclaration::boxed(declaration.span(), declaration, self))
    }
}
