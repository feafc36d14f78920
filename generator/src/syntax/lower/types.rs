//! Type annotations.

use oxc_ast::ast::{self, TSType};
use oxc_semantic::SymbolId;

use super::strings::{string_value, template_text};
use super::{Lowering, ident, span_of};
use crate::diagnostics::Span;
use crate::syntax::tree::*;

fn modifier(operator: Option<ast::TSMappedTypeModifierOperator>) -> Option<bool> {
    operator.map(|operator| operator != ast::TSMappedTypeModifierOperator::Minus)
}

/// The `T` of `keyof T` or `[keyof T]`.
fn keyof_param(node: &TypeNode) -> Option<TypeParamId> {
    match &node.kind {
        TypeKind::Keyof(operand) if let TypeKind::Parameter(id) = operand.kind => Some(id),
        TypeKind::Tuple { elements, .. } if let [only] = &elements[..] => keyof_param(&only.ty),
        _ => None,
    }
}

pub fn template_texts(parts: &[ast::TemplateElement<'_>]) -> Vec<Name> {
    parts.iter().map(template_text).collect()
}

impl Lowering<'_> {
    pub(super) fn ty(&mut self, node: &TSType<'_>) -> TypeNode {
        let kind = self.nested(|this| this.type_kind(node)).unwrap_or(TypeKind::Unsupported(Unsupported::TooDeep));
        TypeNode { span: span_of(node), kind }
    }

    pub(super) fn annotation(&mut self, node: Option<&ast::TSTypeAnnotation<'_>>) -> Option<TypeNode> {
        node.map(|annotation| self.ty(&annotation.type_annotation))
    }

    fn types(&mut self, nodes: &[TSType<'_>]) -> Box<[TypeNode]> {
        nodes.iter().map(|node| self.ty(node)).collect()
    }

    pub(super) fn type_arguments(&mut self, list: Option<&ast::TSTypeParameterInstantiation<'_>>) -> Box<[TypeNode]> {
        list.map_or_else(Box::default, |list| self.types(&list.params))
    }

    fn type_kind(&mut self, node: &TSType<'_>) -> TypeKind {
        match node {
            TSType::TSAnyKeyword(_) => TypeKind::Keyword(Keyword::Any),
            TSType::TSBigIntKeyword(_) => TypeKind::Keyword(Keyword::BigInt),
            TSType::TSBooleanKeyword(_) => TypeKind::Keyword(Keyword::Boolean),
            TSType::TSIntrinsicKeyword(_) => TypeKind::Keyword(Keyword::Intrinsic),
            TSType::TSNeverKeyword(_) => TypeKind::Keyword(Keyword::Never),
            TSType::TSNullKeyword(_) => TypeKind::Keyword(Keyword::Null),
            TSType::TSNumberKeyword(_) => TypeKind::Keyword(Keyword::Number),
            TSType::TSObjectKeyword(_) => TypeKind::Keyword(Keyword::Object),
            TSType::TSStringKeyword(_) => TypeKind::Keyword(Keyword::String),
            TSType::TSSymbolKeyword(_) => TypeKind::Keyword(Keyword::Symbol),
            TSType::TSUndefinedKeyword(_) => TypeKind::Keyword(Keyword::Undefined),
            TSType::TSUnknownKeyword(_) => TypeKind::Keyword(Keyword::Unknown),
            TSType::TSVoidKeyword(_) => TypeKind::Keyword(Keyword::Void),
            TSType::TSTypePredicate(predicate) => {
                TypeKind::Keyword(if predicate.asserts { Keyword::Void } else { Keyword::Boolean })
            }
            TSType::TSLiteralType(literal) => literal_type(&literal.literal),
            TSType::TSThisType(_) => self.mention(TypeParamId::THIS),
            TSType::TSParenthesizedType(inner) => self.ty(&inner.type_annotation).kind,
            TSType::TSArrayType(array) => {
                TypeKind::Array { element: Box::new(self.ty(&array.element_type)), readonly: false }
            }
            TSType::TSTupleType(tuple) => TypeKind::Tuple {
                elements: tuple.element_types.iter().map(|one| self.tuple_element(one)).collect(),
                readonly: false,
            },
            TSType::TSUnionType(union) if union.types.len() == 1 => self.ty(&union.types[0]).kind,
            TSType::TSUnionType(union) => TypeKind::Union(self.types(&union.types)),
            TSType::TSIntersectionType(intersection) => TypeKind::Intersection(self.types(&intersection.types)),
            TSType::TSIndexedAccessType(access) => {
                TypeKind::Indexed(Box::new([self.ty(&access.object_type), self.ty(&access.index_type)]))
            }
            TSType::TSTemplateLiteralType(template) => {
                TypeKind::Template(Box::new((template_texts(&template.quasis), self.types(&template.types).into_vec())))
            }
            TSType::TSTypeOperatorType(operator) => self.operator(operator),
            TSType::TSTypeReference(reference) => {
                self.reference(&reference.type_name, reference.type_arguments.as_deref())
            }
            TSType::TSImportType(import) => TypeKind::Reference(self.import_type(import)),
            TSType::TSTypeQuery(query) => TypeKind::Typeof(
                match &query.expr_name {
                    ast::TSTypeQueryExprName::TSImportType(import) => self.import_type(import),
                    name => Box::new(Reference {
                        path: self.path(name.to_ts_type_name()),
                        arguments: self.type_arguments(query.type_arguments.as_deref()),
                    }),
                },
                self.control.current,
            ),
            TSType::TSInferType(infer) => {
                let param = self.type_param(&infer.type_parameter, Box::default());
                self.infers.push(param);
                self.mention(param)
            }
            TSType::TSConditionalType(conditional) => self.conditional(conditional),
            TSType::TSMappedType(mapped) => self.mapped(mapped),
            TSType::TSTypeLiteral(literal) => {
                self.object_type(span_of(node), false, |this| this.signatures(&literal.members))
            }
            TSType::TSFunctionType(function) => self.object_type(span_of(node), false, |this| {
                Box::new([Member::keyless(span_of(node), MemberKind::Call(this.function(function.as_ref().into())))])
            }),
            TSType::TSConstructorType(function) => self.object_type(span_of(node), function.r#abstract, |this| {
                let signature = MemberKind::Construct(this.function(function.as_ref().into()));
                Box::new([Member::keyless(span_of(node), signature)])
            }),
            TSType::JSDocUnknownType(_) if self.module.is_javascript => {
                TypeKind::Unsupported(Unsupported::UnreadableComment)
            }
            TSType::TSNamedTupleMember(_)
            | TSType::JSDocNullableType(_)
            | TSType::JSDocNonNullableType(_)
            | TSType::JSDocUnknownType(_) => TypeKind::Unsupported(Unsupported::Construct("JSDoc's type syntax")),
        }
    }

    fn mention(&mut self, param: TypeParamId) -> TypeKind {
        self.mentioned.push(Some(param));
        TypeKind::Parameter(param)
    }

    fn object_type(
        &mut self,
        span: Span,
        is_abstract: bool,
        members: impl FnOnce(&mut Self) -> Box<[Member]>,
    ) -> TypeKind {
        let mark = self.mentioned.len();
        let members = members(self);
        TypeKind::Object(Box::new(ObjectType {
            span,
            members,
            captures: self.captures_since(mark, &[]),
            alias_params: Box::default(),
            is_abstract,
        }))
    }

    fn operator(&mut self, node: &ast::TSTypeOperator<'_>) -> TypeKind {
        let mut operand = self.ty(&node.type_annotation);
        match node.operator {
            ast::TSTypeOperatorOperator::Keyof => TypeKind::Keyof(Box::new(operand)),
            ast::TSTypeOperatorOperator::Unique => TypeKind::UniqueSymbol,
            ast::TSTypeOperatorOperator::Readonly => {
                if let TypeKind::Array { readonly, .. } | TypeKind::Tuple { readonly, .. } = &mut operand.kind {
                    *readonly = true;
                }
                operand.kind
            }
        }
    }

    fn tuple_element(&mut self, node: &ast::TSTupleElement<'_>) -> TupleElement {
        match node {
            ast::TSTupleElement::TSOptionalType(inner) => {
                TupleElement { optional: true, ..self.labelled(&inner.type_annotation) }
            }
            ast::TSTupleElement::TSRestType(inner) => {
                TupleElement { rest: true, ..self.labelled(&inner.type_annotation) }
            }
            _ => self.labelled(node.to_ts_type()),
        }
    }

    fn labelled(&mut self, node: &TSType<'_>) -> TupleElement {
        let TSType::TSNamedTupleMember(named) = node else {
            return TupleElement { label: None, ty: self.ty(node), optional: false, rest: false };
        };
        let element = self.tuple_element(&named.element_type);
        TupleElement {
            label: Some(named.label.name.as_str().into()),
            optional: named.optional || element.optional,
            ..element
        }
    }

    pub(super) fn reference(
        &mut self,
        name: &ast::TSTypeName<'_>,
        arguments: Option<&ast::TSTypeParameterInstantiation<'_>>,
    ) -> TypeKind {
        if let ast::TSTypeName::IdentifierReference(reference) = name
            && let Some(symbol) = self.symbol_of(reference)
            && self.scoping.as_ref().is_some_and(|scoping| scoping.symbol_flags(symbol).is_type_parameter())
        {
            let param = self.type_param_id(Some(symbol));
            return self.mention(param);
        }
        TypeKind::Reference(Box::new(Reference { path: self.path(name), arguments: self.type_arguments(arguments) }))
    }

    pub(super) fn path(&mut self, mut name: &ast::TSTypeName<'_>) -> Path {
        let mut rest = Vec::new();
        let (head, first) = loop {
            match name {
                ast::TSTypeName::QualifiedName(qualified) => {
                    rest.push(ident(&qualified.right.name, &qualified.right));
                    name = &qualified.left;
                }
                ast::TSTypeName::IdentifierReference(reference) if reference.name != "this" => {
                    break (self.head_of(reference), ident(&reference.name, name));
                }
                _ => {
                    self.mentioned.push(Some(TypeParamId::THIS));
                    break (Head::This, ident("this", name));
                }
            }
        };
        Path { head, first, rest: rest.into_iter().rev().collect() }
    }

    fn import_type(&mut self, import: &ast::TSImportType<'_>) -> Box<Reference> {
        let mut rest = Vec::new();
        self.note_mode(&import.source, import.options.as_deref().map(span_of));
        let mut qualifier = import.qualifier.as_ref();
        while let Some(step) = qualifier {
            let (name, left) = match step {
                ast::TSImportTypeQualifier::Identifier(name) => (&**name, None),
                ast::TSImportTypeQualifier::QualifiedName(qualified) => (&qualified.right, Some(&qualified.left)),
            };
            rest.push(ident(&name.name, name));
            qualifier = left;
        }
        let path = Path {
            head: Head::Import,
            first: ident(&import.source.value, &import.source),
            rest: rest.into_iter().rev().collect(),
        };
        Box::new(Reference { path, arguments: self.type_arguments(import.type_arguments.as_deref()) })
    }

    fn conditional(&mut self, node: &ast::TSConditionalType<'_>) -> TypeKind {
        let mark = self.mentioned.len();
        let check = self.ty(&node.check_type);
        let outer_infers = self.infers.len();
        let (tested, outer_tests) = (self.mentioned.len(), self.tested_for.len());
        let extends = self.ty(&node.extends_type);
        self.tested_for.extend_from_slice(&self.mentioned[tested..]);
        let mut infers = self.infers.split_off(outer_infers);
        infers.sort_unstable();
        infers.dedup();
        let outer_keys = self.tested_keys.len();
        if !matches!(extends.kind, TypeKind::Keyword(Keyword::Any | Keyword::Unknown)) {
            self.tested_keys.extend(keyof_param(&check));
        }
        let then = self.ty(&node.true_type);
        self.tested_keys.truncate(outer_keys);
        let otherwise = self.ty(&node.false_type);
        self.tested_for.truncate(outer_tests);
        let captures = self.captures_since(mark, &infers);
        let span = span_of(node);
        let infers = infers.into();
        TypeKind::Conditional(Box::new(ConditionalType { span, check, extends, then, otherwise, infers, captures }))
    }

    fn mapped(&mut self, node: &ast::TSMappedType<'_>) -> TypeKind {
        let mark = self.mentioned.len();
        let key = self.declared_type_param(&node.key);
        let declared = &mut self.module.type_params[key.0 as usize];
        (declared.name, declared.span) = (node.key.name.as_str().into(), span_of(&node.key));
        let keys = self.ty(&node.constraint);
        if matches!(keys.kind, TypeKind::Parameter(_)) {
            // In `[P in K]` with `K extends keyof T`, the modifiers come from `T`, but only where the compiler takes `T`
            // to be used: in the node, in a test around it, or by an alias whose whole body it is.
            self.mentioned.extend_from_slice(&self.tested_for);
        }
        let rename = node.name_type.as_ref().map(|name| self.ty(name));
        let value = node.type_annotation.as_ref().map(|value| self.ty(value));
        TypeKind::Mapped(Box::new(MappedType {
            span: span_of(node),
            key,
            has_tested_keys: keyof_param(&keys).is_some_and(|param| self.tested_keys.contains(&param)),
            keys,
            rename,
            value,
            optional: modifier(node.optional),
            readonly: modifier(node.readonly),
            captures: self.captures_since(mark, &[key]),
        }))
    }

    fn declared_type_param(&mut self, name: &ast::BindingIdentifier<'_>) -> TypeParamId {
        self.bind_names();
        self.type_param_id(name.symbol_id.get())
    }

    /// Made at first sight, because a constraint may mention a parameter that is declared after it.
    fn type_param_id(&mut self, symbol: Option<SymbolId>) -> TypeParamId {
        let next = TypeParamId(self.module.type_params.len() as u32);
        let id = symbol.map_or(next, |symbol| *self.type_params.entry(symbol).or_insert(next));
        if id == next {
            self.module.type_params.push(TypeParam::default());
        }
        id
    }

    fn type_param(&mut self, node: &ast::TSTypeParameter<'_>, siblings: Box<[TypeParamId]>) -> TypeParamId {
        let id = self.declared_type_param(&node.name);
        let constraint = node.constraint.as_ref().map(|constraint| self.ty(constraint));
        let default = node.default.as_ref().map(|default| self.ty(default));
        let declared = &mut self.module.type_params[id.0 as usize];
        *declared = TypeParam {
            name: node.name.name.as_str().into(),
            span: span_of(&node.name),
            // `infer T` may stand twice, with its constraint on either.
            constraint: constraint.or(declared.constraint.take()),
            default,
            is_const: node.r#const,
            is_in: node.r#in,
            is_out: node.out,
            siblings,
        };
        id
    }

    pub(super) fn type_params(&mut self, list: Option<&ast::TSTypeParameterDeclaration<'_>>) -> Box<[TypeParamId]> {
        let params = list.map_or(&[][..], |list| &list.params);
        let ids: Box<[_]> = params.iter().map(|param| self.declared_type_param(&param.name)).collect();
        params.iter().map(|param| self.type_param(param, ids.clone())).collect()
    }
}

fn literal_type(literal: &ast::TSLiteral<'_>) -> TypeKind {
    TypeKind::Literal(match literal {
        ast::TSLiteral::BooleanLiteral(flag) => Literal::Boolean(flag.value),
        ast::TSLiteral::NumericLiteral(number) => Literal::Number(number.value),
        ast::TSLiteral::BigIntLiteral(digits) => Literal::BigInt(digits.value.as_str().into()),
        ast::TSLiteral::StringLiteral(text) => Literal::String(string_value(text)),
        ast::TSLiteral::TemplateLiteral(template) => Literal::String(template_texts(&template.quasis).concat().into()),
        ast::TSLiteral::UnaryExpression(negated) => match &negated.argument {
            ast::Expression::NumericLiteral(number) => Literal::Number(-number.value),
            ast::Expression::BigIntLiteral(digits) => Literal::BigInt(format!("-{}", digits.value).into()),
            _ => return TypeKind::Unsupported(Unsupported::Construct("this literal")),
        },
    })
}
