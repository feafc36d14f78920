//! Hangs the types of each comment on the code after it: `@type`, `@param`, `@returns`, `@template` and the like.

use std::collections::BTreeMap;

use oxc_allocator::{ArenaBox, ArenaVec, TakeIn};
use oxc_ast::ast::*;
use oxc_ast_visit::{VisitMut, walk_mut};
use oxc_span::{GetSpan, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::declare::{declares_type, groups};
use super::nodes::{Arity, Nodes, Signature};
use super::tags::{HEADS, PARAMETER, RETURNS, Tag, TagReader, find, tags_of};
use crate::syntax::lower::next_token;

pub struct Annotator<'n, 'a> {
    pub nodes: &'n Nodes<'a>,
    pub reader: TagReader<'n, 'a>,
    is_module: bool,
    /// By the offset of a token, the comments before it, the nearest first.
    comments: FxHashMap<u32, Vec<Span>>,
    /// By their start, the comments with declarations that no block has taken yet.
    undeclared: BTreeMap<u32, Span>,
    declaring: FxHashSet<u32>,
    /// The offsets of the specifiers of `require` calls.
    pub required: Vec<u32>,
    /// Those of `@import` and `require`.
    pub imports: Vec<Statement<'a>>,
}

impl<'n, 'a> Annotator<'n, 'a> {
    pub fn new(nodes: &'n Nodes<'a>, program: &Program<'a>, is_module: bool) -> Self {
        let (mut comments, mut undeclared) = (FxHashMap::<_, Vec<_>>::default(), BTreeMap::new());
        // The start of the comment after the one in hand, and the token after that.
        let mut later = (u32::MAX, 0);
        for span in program.comments.iter().rev().map(|comment| comment.span) {
            let text = span.source_text(nodes.text);
            if !text.starts_with("/**") || text.len() <= "/**/".len() {
                continue;
            }
            let next = next_token(nodes.text, span.end);
            later = (span.start, if next == later.0 { later.1 } else { next });
            comments.entry(later.1).or_default().push(span);
            if ["@typedef", "@callback", "@import"].iter().any(|tag| text.contains(tag)) {
                undeclared.insert(span.start, span);
            }
        }
        let reader = TagReader { nodes, docs: Vec::new() };
        Self {
            nodes,
            reader,
            is_module,
            comments,
            undeclared,
            declaring: FxHashSet::default(),
            required: Vec::new(),
            imports: Vec::new(),
        }
    }

    pub fn declares_types(&self, comment: Span) -> bool {
        self.declaring.contains(&comment.start)
    }

    /// The tags that are about the node which starts at `start`.
    pub fn tags_at(&self, start: u32) -> Vec<Tag<'a>> {
        let Some(&nearest) = self.comments.get(&start).and_then(|comments| comments.first()) else { return Vec::new() };
        let mut tags = tags_of(self.nodes.text, nearest);
        if tags.iter().any(declares_type) {
            tags.retain(|tag| tag.name != "template");
        }
        tags.truncate(tags.iter().position(|tag| HEADS.contains(&tag.name)).unwrap_or(tags.len()));
        tags
    }

    /// The declarations of the comments in `block` that no inner block has taken.
    fn declarations_in(&mut self, block: Span, are_exported: bool) -> Vec<Statement<'a>> {
        let comments: Vec<_> = self.undeclared.extract_if(block.start..block.end, |_, _| true).collect();
        let mut statements = Vec::new();
        for (_, comment) in comments {
            let tags = tags_of(self.nodes.text, comment);
            for tag in tags.iter().filter(|tag| tag.name == "import") {
                self.imports.extend(self.reader.import(tag));
            }
            for alias in self.reader.aliases(comment, &tags) {
                self.declaring.insert(comment.start);
                statements.push(if are_exported { self.nodes.exported(alias) } else { alias.into() });
            }
        }
        statements
    }

    fn annotation(&self, tags: &[Tag<'a>], names: &[&str]) -> Option<ArenaBox<'a, TSTypeAnnotation<'a>>> {
        self.reader.find_type(tags, names).map(|ty| self.nodes.annotation(ty))
    }

    fn annotate_parameters(&mut self, parameters: &mut FormalParameters<'a>, tags: &[Tag<'a>]) {
        let nodes = self.nodes;
        let mut entries = self.reader.entries(tags, &PARAMETER);
        // A pattern has no name, so its place counts.
        let mut take = |index: usize, pattern: &BindingPattern<'_>| {
            let entry = match pattern.get_identifier_name() {
                Some(name) => entries.iter_mut().find(|entry| entry.name() == name.as_str()),
                None => entries.get_mut(index),
            };
            entry.map_or((None, Arity::Required), |entry| (entry.ty.take(), entry.arity))
        };
        for (index, parameter) in parameters.items.iter_mut().enumerate() {
            let (listed, arity) = take(index, &parameter.pattern);
            let own = self.reader.find_type(&self.tags_at(parameter.span.start), &["type"]);
            if let Some(ty) = own.or(listed) {
                parameter.type_annotation = Some(nodes.annotation(ty));
            }
            parameter.optional |= arity != Arity::Required && parameter.initializer.is_none();
        }
        if let Some(rest) = &mut parameters.rest {
            let (listed, arity) = take(parameters.items.len(), &rest.rest.argument);
            let listed = listed.map(|ty| if arity == Arity::Rest { nodes.array(ty) } else { ty });
            if let Some(ty) = self.reader.find_type(&self.tags_at(rest.span.start), &["type"]).or(listed) {
                rest.type_annotation = Some(nodes.annotation(ty));
            }
        }
    }

    fn annotate_function(&mut self, function: &mut Function<'a>, tags: &[Tag<'a>]) {
        self.annotate_parameters(&mut function.params, tags);
        function.type_parameters = function.type_parameters.take().or_else(|| self.reader.type_parameters(tags));
        function.return_type = function.return_type.take().or_else(|| self.annotation(tags, &RETURNS));
        if let Some(ty) = self.reader.find_type(tags, &["this"]) {
            function.this_param = Some(self.nodes.this_parameter(ty));
        }
    }

    fn annotate_class(&mut self, class: &mut Class<'a>, tags: &[Tag<'a>]) {
        class.type_parameters = class.type_parameters.take().or_else(|| self.reader.type_parameters(tags));
        let Some(heritage) = &mut class.heritage else { return };
        match self.reader.find_type(tags, &["extends", "augments"]) {
            Some(TSType::TSTypeReference(mut base)) => heritage.type_arguments = base.type_arguments.take(),
            Some(unreadable @ TSType::JSDocUnknownType(_)) => {
                heritage.expression = self.nodes.cast(heritage.expression.take_in(self.nodes), unreadable)
            }
            _ => {}
        }
    }

    /// Gives a function or a class the tags of the place that it is put in.
    fn annotate_value(&mut self, value: &mut Expression<'a>, tags: &[Tag<'a>]) {
        match value {
            Expression::FunctionExpression(function) => self.annotate_function(function, tags),
            Expression::ArrowFunctionExpression(arrow) => {
                self.annotate_parameters(&mut arrow.params, tags);
                arrow.type_parameters = arrow.type_parameters.take().or_else(|| self.reader.type_parameters(tags));
                arrow.return_type = arrow.return_type.take().or_else(|| self.annotation(tags, &RETURNS));
            }
            Expression::ClassExpression(class) => self.annotate_class(class, tags),
            Expression::AssignmentExpression(assignment) => self.annotate_value(&mut assignment.right, tags),
            Expression::ParenthesizedExpression(inner) => self.annotate_value(&mut inner.expression, tags),
            _ => {}
        }
    }

    /// For a place that takes no annotation: `@type` becomes `as`.
    fn cast(&mut self, value: &mut Expression<'a>, tags: &[Tag<'a>]) {
        let nodes = self.nodes;
        self.annotate_value(value, tags);
        if let Some(ty) = self.reader.find_type(tags, &["type"]) {
            *value = nodes.cast(value.take_in(nodes), ty);
        } else if let Some(ty) = self.reader.find_type(tags, &["satisfies"]) {
            *value = Expression::new_ts_satisfies_expression(value.span(), value.take_in(nodes), ty, nodes);
        }
    }

    fn annotate_variable(&mut self, variable: &mut VariableDeclarator<'a>, tags: &[Tag<'a>]) {
        match (self.annotation(tags, &["type"]), &mut variable.init) {
            (Some(annotation), _) => variable.type_annotation = Some(annotation),
            (None, Some(value)) => self.cast(value, tags),
            (None, None) => {}
        }
    }

    /// The signatures of the `@overload` tags before `start`, as functions without a body.
    fn overloads(&mut self, start: u32, of: &Function<'a>) -> Vec<ArenaBox<'a, Function<'a>>> {
        let (nodes, mut overloads) = (self.nodes, Vec::new());
        for comment in self.comments.get(&start).cloned().unwrap_or_default().into_iter().rev() {
            let tags = tags_of(nodes.text, comment);
            for group in groups(&tags).filter(|group| group[0].name == "overload") {
                let (signature, returns) = self.reader.signature(group, self.reader.type_parameters(&tags));
                let Signature { type_parameters, this, parameters } = signature;
                let name = of.id.as_ref().map(|name| BindingIdentifier::new(name.span, name.name, nodes));
                let (kind, returns) = (FunctionType::TSDeclareFunction, Some(nodes.annotation(returns)));
                let (is_generator, is_async, is_declared) = (false, false, false);
                overloads.push(Function::boxed(
                    comment,
                    kind,
                    name,
                    is_generator,
                    is_async,
                    is_declared,
                    type_parameters,
                    this,
                    parameters,
                    returns,
                    None,
                    nodes,
                ));
            }
        }
        overloads
    }

    /// `start` is that of the statement, with its `export`. Returns the declarations that come with this one.
    fn annotate_declaration(&mut self, declaration: &mut Declaration<'a>, start: u32) -> Vec<Declaration<'a>> {
        let (nodes, tags) = (self.nodes, self.tags_at(start));
        match declaration {
            Declaration::VariableDeclaration(variables) => {
                let Some(first) = variables.declarations.first_mut() else { return Vec::new() };
                self.annotate_variable(first, &tags);
                if let (Some(tag), Some(name)) = (find(&tags, &["enum"]), first.id.get_binding_identifier()) {
                    let ty =
                        self.reader.type_of(tag).unwrap_or_else(|| TSType::new_ts_number_keyword(name.span, nodes));
                    return vec![nodes.alias(name.span.start, (name.span, name.name.as_str()), None, ty)];
                }
            }
            Declaration::FunctionDeclaration(function) => {
                self.annotate_function(function, &tags);
                let overloads = self.overloads(start, function);
                let (Some(annotation), Some(name)) = (self.annotation(&tags, &["type"]), &function.id) else {
                    return overloads.into_iter().map(Declaration::FunctionDeclaration).collect();
                };
                // The tag gives the type of the whole function.
                let (span, pattern) = (function.span, nodes.binding(name.span, name.name.as_str()));
                let variable = VariableDeclarator::new(span, pattern, Some(annotation), None, false, nodes);
                let kind = VariableDeclarationKind::Const;
                *declaration = Declaration::new_variable_declaration(span, kind, nodes.list([variable]), true, nodes);
            }
            Declaration::ClassDeclaration(class) => self.annotate_class(class, &tags),
            _ => {}
        }
        Vec::new()
    }

    fn annotate_expression_statement(&mut self, expression: &mut Expression<'a>, tags: &[Tag<'a>]) {
        // `/** @type {T} */ this.name;` declares a member too.
        if expression.is_member_expression() && find(tags, &["type"]).is_some() {
            let (span, target) = (expression.span(), expression.take_in(self.nodes).into_member_expression());
            *expression = self.nodes.assignment(span, target, self.nodes.undefined(span));
        }
        match expression {
            Expression::AssignmentExpression(assignment) if assignment.left.is_member_expression() => {
                self.cast(&mut assignment.right, tags)
            }
            _ => self.annotate_value(expression, tags),
        }
    }

    /// Returns the statements that come before it.
    fn annotate_statement(&mut self, statement: &mut Statement<'a>) -> Vec<Statement<'a>> {
        let (nodes, start) = (self.nodes, statement.span().start);
        // A comment before a parenthesis belongs to that.
        if !self.comments.contains_key(&start) || nodes.text[start as usize..].starts_with('(') {
            return Vec::new();
        }
        if let Some(declaration) = statement.as_declaration_mut() {
            return self.annotate_declaration(declaration, start).into_iter().map(Statement::from).collect();
        }
        let tags = self.tags_at(start);
        match statement {
            Statement::ExportDeclaration(export) => {
                let more = self.annotate_declaration(&mut export.declaration, start);
                return more.into_iter().map(|declaration| nodes.exported(declaration)).collect();
            }
            Statement::ExportDefaultDeclaration(export) => match &mut export.declaration {
                ExportDefaultDeclarationKind::FunctionDeclaration(function) => self.annotate_function(function, &tags),
                ExportDefaultDeclarationKind::ClassDeclaration(class) => self.annotate_class(class, &tags),
                ExportDefaultDeclarationKind::TSInterfaceDeclaration(_) => {}
                value => self.cast(value.to_expression_mut(), &tags),
            },
            Statement::ExpressionStatement(statement) => {
                self.annotate_expression_statement(&mut statement.expression, &tags)
            }
            Statement::ReturnStatement(exit) => {
                if let Some(value) = &mut exit.argument {
                    self.annotate_value(value, &tags);
                }
            }
            _ => {}
        }
        Vec::new()
    }

    /// Returns the overloads that come before it.
    fn annotate_method(&mut self, method: &mut MethodDefinition<'a>) -> Vec<ClassElement<'a>> {
        let (nodes, tags) = (self.nodes, self.tags_at(method.span.start));
        self.annotate_function(&mut method.value, &tags);
        method.accessibility = accessibility(&tags);
        match (method.kind, self.reader.find_type(&tags, &["type"])) {
            (MethodDefinitionKind::Constructor, _) => {
                (method.value.return_type, method.value.type_parameters) = (None, None)
            }
            (MethodDefinitionKind::Get, Some(ty)) => method.value.return_type = Some(nodes.annotation(ty)),
            (MethodDefinitionKind::Set, Some(ty)) if let Some(value) = method.value.params.items.first_mut() => {
                value.type_annotation = Some(nodes.annotation(ty))
            }
            (MethodDefinitionKind::Method, Some(ty)) => self.apply_function_type(&mut method.value, ty),
            _ => {}
        }
        let Some(name) = method.key.static_name() else { return Vec::new() };
        let overloads = self.overloads(method.span.start, &method.value).into_iter().map(|mut function| {
            if method.kind.is_constructor() {
                function.return_type = None;
            }
            let key = PropertyKey::new_static_identifier(method.key.span(), nodes.keep(&name), nodes);
            let mut overload = nodes.method(method.span, key, function, method.kind);
            (overload.r#static, overload.accessibility) = (method.r#static, method.accessibility);
            ClassElement::MethodDefinition(overload)
        });
        overloads.collect()
    }

    /// Gives a method the signature of a function type. Of one that is only named, it takes the result.
    fn apply_function_type(&self, function: &mut Function<'a>, ty: TSType<'a>) {
        let nodes = self.nodes;
        if let TSType::TSFunctionType(stated) = ty {
            let stated = stated.unbox();
            for (parameter, stated) in function.params.items.iter_mut().zip(stated.params.unbox().items) {
                (parameter.type_annotation, parameter.optional) = (stated.type_annotation, stated.optional);
            }
            (function.type_parameters, function.return_type) = (stated.type_parameters, Some(stated.return_type));
        } else if function.return_type.is_none() {
            let span = ty.span();
            let arguments = TSTypeParameterInstantiation::boxed(span, nodes.list([ty]), nodes);
            function.return_type = Some(nodes.annotation(nodes.reference(span, "ReturnType", Some(arguments))));
        }
    }

    fn annotate_field(&mut self, field: &mut PropertyDefinition<'a>) {
        let tags = self.tags_at(field.span.start);
        (field.accessibility, field.readonly) = (accessibility(&tags), find(&tags, &["readonly"]).is_some());
        match (self.annotation(&tags, &["type"]), &mut field.value) {
            (Some(annotation), _) => field.type_annotation = Some(annotation),
            (None, Some(value)) => self.cast(value, &tags),
            (None, None) => {}
        }
    }

    fn prepend(&self, statements: &mut ArenaVec<'a, Statement<'a>>, first: Vec<Statement<'a>>) {
        if !first.is_empty() {
            *statements = self.nodes.list(first.into_iter().chain(statements.take_in(self.nodes)));
        }
    }
}

pub fn accessibility(tags: &[Tag<'_>]) -> Option<TSAccessibility> {
    tags.iter().find_map(|tag| match tag.name {
        "private" => Some(TSAccessibility::Private),
        "protected" => Some(TSAccessibility::Protected),
        _ => None,
    })
}

impl<'a> VisitMut<'a> for Annotator<'_, 'a> {
    fn visit_program(&mut self, program: &mut Program<'a>) {
        walk_mut::walk_program(self, program);
        let declarations = self.declarations_in(Span::new(0, u32::MAX), self.is_module);
        program.body.extend(std::mem::take(&mut self.imports).into_iter().chain(declarations));
    }

    fn visit_function_body(&mut self, body: &mut FunctionBody<'a>) {
        walk_mut::walk_function_body(self, body);
        let declarations = self.declarations_in(body.span, false);
        self.prepend(&mut body.statements, declarations);
    }

    fn visit_statements(&mut self, statements: &mut ArenaVec<'a, Statement<'a>>) {
        for mut statement in statements.take_in(self.nodes) {
            statements.extend(self.annotate_statement(&mut statement));
            walk_mut::walk_statement(self, &mut statement);
            statements.push(statement);
        }
        self.make_classes(statements);
    }

    /// One that stands alone, such as the body of an `if`.
    fn visit_statement(&mut self, statement: &mut Statement<'a>) {
        self.annotate_statement(statement);
        walk_mut::walk_statement(self, statement);
    }

    fn visit_expression_statement(&mut self, statement: &mut ExpressionStatement<'a>) {
        walk_mut::walk_expression_statement(self, statement);
        self.assign_defined_property(&mut statement.expression);
    }

    fn visit_for_statement_left(&mut self, left: &mut ForStatementLeft<'a>) {
        if let ForStatementLeft::VariableDeclaration(variables) = left {
            let tags = self.tags_at(variables.span.start);
            for variable in &mut variables.declarations {
                self.annotate_variable(variable, &tags);
            }
        }
        walk_mut::walk_for_statement_left(self, left);
    }

    fn visit_variable_declarator(&mut self, variable: &mut VariableDeclarator<'a>) {
        let tags = self.tags_at(variable.span.start);
        if !tags.is_empty() && variable.type_annotation.is_none() {
            self.annotate_variable(variable, &tags);
        }
        walk_mut::walk_variable_declarator(self, variable);
    }

    fn visit_catch_parameter(&mut self, parameter: &mut CatchParameter<'a>) {
        parameter.type_annotation = self.annotation(&self.tags_at(parameter.span.start), &["type"]);
        walk_mut::walk_catch_parameter(self, parameter);
    }

    fn visit_formal_parameters(&mut self, parameters: &mut FormalParameters<'a>) {
        // A parameter may have a comment of its own where its function has none.
        if parameters.kind != FormalParameterKind::Signature {
            self.annotate_parameters(parameters, &[]);
        }
        walk_mut::walk_formal_parameters(self, parameters);
    }

    fn visit_class_body(&mut self, class: &mut ClassBody<'a>) {
        for mut element in class.body.take_in(self.nodes) {
            match &mut element {
                ClassElement::MethodDefinition(method) => class.body.extend(self.annotate_method(method)),
                ClassElement::PropertyDefinition(field) => self.annotate_field(field),
                _ => {}
            }
            self.visit_class_element(&mut element);
            class.body.push(element);
        }
    }

    fn visit_object_property(&mut self, property: &mut ObjectProperty<'a>) {
        let tags = self.tags_at(property.span.start);
        match (&mut property.value, property.kind) {
            _ if tags.is_empty() => {}
            (Expression::FunctionExpression(getter), PropertyKind::Get) => {
                getter.return_type = self.annotation(&tags, &["type", RETURNS[0], RETURNS[1]])
            }
            (value, PropertyKind::Set) => self.annotate_value(value, &tags),
            (value, _) if property.method => self.annotate_value(value, &tags),
            (value, _) => self.cast(value, &tags),
        }
        walk_mut::walk_object_property(self, property);
    }

    fn visit_expression(&mut self, expression: &mut Expression<'a>) {
        let tags = match expression {
            Expression::ParenthesizedExpression(_)
            | Expression::FunctionExpression(_)
            | Expression::ArrowFunctionExpression(_)
            | Expression::ClassExpression(_) => self.tags_at(expression.span().start),
            _ => Vec::new(),
        };
        if !tags.is_empty() {
            self.annotate_value(expression, &tags);
        }
        walk_mut::walk_expression(self, expression);
        self.type_required(expression);
        if let Expression::ParenthesizedExpression(parentheses) = expression {
            let mut inner = parentheses.expression.take_in(self.nodes);
            let stating: Vec<_> = tags.into_iter().filter(|tag| matches!(tag.name, "type" | "satisfies")).collect();
            if !stating.is_empty() {
                self.cast(&mut inner, &stating);
            }
            *expression = inner;
        }
    }
}
