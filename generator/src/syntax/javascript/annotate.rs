//! The comments that give a type to the code after them: `@type`, `@enum`, `@param`, `@returns` and `@template`.

use oxc_ast::ast::{self, Expression, Statement};
use oxc_ast_visit::walk;
use oxc_span::GetSpan;

use super::declare::{PARAMETER, RETURNS};
use super::*;

impl Translation<'_> {
    fn annotate_signature(&mut self, parameters: &ast::FormalParameters<'_>, tags: &[Tag<'_>]) {
        // After a `@callback` or an `@overload`, the tags are about that.
        let tags =
            &tags[..tags.iter().position(|tag| matches!(tag.name, "callback" | "typedef")).unwrap_or(tags.len())];
        let (entries, returns) = (self.entries(tags, &PARAMETER), self.find(tags, &RETURNS));
        let is_bare = !self.text[parameters.span.start as usize..].starts_with('(');
        self.insert(parameters.span.start, self.type_parameters(tags) + if is_bare { "(" } else { "" });
        let plain = parameters.items.iter().map(|one| (&one.pattern, one.span, one.initializer.is_some(), false));
        let rest = parameters.rest.iter().map(|one| (&one.rest.argument, one.span, true, true));
        let outer = || entries.iter().map(|entry| &entry.tag).filter(|tag| !tag.name.contains('.'));
        for (index, (pattern, span, cannot_be_marked, is_rest)) in plain.chain(rest).enumerate() {
            let own = self.tags_at(span.start);
            let listed = match pattern.get_identifier_name() {
                Some(name) => outer().find(|tag| tag.name == name.as_str()),
                None => outer().nth(index),
            };
            let inline = self.find(&own, &["type"]);
            let Some(tag) = inline.as_ref().or(listed) else { continue };
            let lead = if tag.is_optional && !cannot_be_marked { "?: (" } else { ": (" };
            self.insert_shape(pattern.span().end, lead, (tag, &format!("{}.", tag.name)), &entries);
            self.insert(pattern.span().end, if is_rest && tag.is_rest { ")[]" } else { ")" });
        }
        self.insert(parameters.span.end, if is_bare { ")" } else { "" });
        returns.iter().for_each(|returns| self.insert_type(parameters.span.end, ": ", returns));
    }

    /// `value` is what a commented variable, property or export is given.
    fn annotate_value(&mut self, value: &Expression<'_>, tags: &[Tag<'_>]) {
        match value {
            Expression::FunctionExpression(function) => self.annotate_signature(&function.params, tags),
            Expression::ArrowFunctionExpression(function) => self.annotate_signature(&function.params, tags),
            _ => {}
        }
    }

    /// For a place that takes no annotation.
    fn cast(&mut self, value: &Expression<'_>, tags: &[Tag<'_>]) {
        match [("type", ") as "), ("satisfies", ") satisfies ")]
            .iter()
            .find_map(|(name, lead)| Some((self.find(tags, &[name])?, lead)))
        {
            Some((tag @ Typed { ty: Some(_), .. }, lead)) => {
                self.insert(value.span().start, "(");
                self.insert_type(value.span().end, lead, &tag);
            }
            _ => self.annotate_value(value, tags),
        }
    }

    /// `start` is that of the statement, with its `export`.
    fn annotate_declaration(&mut self, declaration: &ast::Declaration<'_>, start: u32) {
        let (tags, export) = (self.tags_at(start), if start == declaration.span().start { "" } else { "export " });
        match declaration {
            ast::Declaration::VariableDeclaration(variables) if let Some(first) = variables.declarations.first() => {
                match (self.find(&tags, &["type"]), &first.init) {
                    (Some(tag), _) if !tags.iter().any(|tag| tag.name == "typedef") => {
                        self.insert_type(first.id.span().end, ": ", &tag)
                    }
                    (_, Some(value)) if self.find(&tags, &["type"]).is_none() => self.cast(value, &tags),
                    _ => {}
                }
                if let Some((tag, name)) = self.find(&tags, &["enum"]).zip(first.id.get_identifier_name()) {
                    let ty = Typed { ty: tag.ty.clone().or(Some("number".to_owned())), ..tag };
                    self.insert_type(variables.span.end, &format!(";{export}type {name} = "), &ty);
                    self.insert(variables.span.end, ";");
                }
            }
            ast::Declaration::FunctionDeclaration(function) => match self.find(&tags, &["type"]).zip(function.name()) {
                Some((tag, name)) => {
                    self.insert_type(start, &format!("{export}declare const {name}: "), &tag);
                    self.insert(start, ";");
                }
                None => self.annotate_signature(&function.params, &tags),
            },
            ast::Declaration::ClassDeclaration(class) => self.annotate_class(class, &tags),
            _ => {}
        }
    }

    fn annotate_class(&mut self, class: &ast::Class<'_>, tags: &[Tag<'_>]) {
        class.id.iter().for_each(|name| self.insert(name.span.end, self.type_parameters(tags)));
        if let Some((base, Typed { ty: Some(ty), .. })) =
            class.heritage.as_ref().zip(self.find(tags, &["extends", "augments"]))
        {
            self.insert(base.expression.span().end, ty.find('<').map_or("", |open| &ty[open..]));
        }
    }

    /// A field is declared by the first `this.name = value` in the constructor.
    fn declare_fields(&mut self, class: &ast::ClassBody<'_>, constructor: &ast::FunctionBody<'_>) {
        let mut names: Vec<_> =
            class.body.iter().filter_map(|element| Some(element.static_name()?.into_owned())).collect();
        for statement in &constructor.statements {
            let Statement::ExpressionStatement(statement) = statement else { continue };
            let target = match &statement.expression {
                Expression::AssignmentExpression(assignment) => assignment.left.as_member_expression(),
                other => other.as_member_expression(),
            };
            let name = target.filter(|target| matches!(target.object(), Expression::ThisExpression(_)));
            let Some(name) = name
                .and_then(|target| target.static_property_name())
                .filter(|name| !names.iter().any(|known| known == name))
            else {
                continue;
            };
            names.push(name.to_owned());
            let (at, tags) = (class.span.end - 1, self.tags_at(statement.span.start));
            let comment = self.comments.get(&statement.span.start).map_or("", |comment| &self.text[comment.range()]);
            let text = format!("\n;{comment}\n{}{}", modifiers(&tags), serde_json::Value::from(name));
            self.edits.push(Edit { range: at as usize..at as usize, text, origin: statement.span.start as usize });
            self.find(&tags, &["type"]).iter().for_each(|tag| self.insert_type(at, ": ", tag));
        }
    }
}

fn modifiers(tags: &[Tag<'_>]) -> String {
    let present =
        ["private", "protected", "readonly"].into_iter().filter(|name| tags.iter().any(|tag| tag.name == *name));
    present.map(|name| format!("{name} ")).collect()
}

impl<'o> Visit<'o> for Translation<'_> {
    fn visit_statement(&mut self, statement: &Statement<'o>) {
        let start = statement.span().start;
        match statement {
            _ if !self.comments.contains_key(&start) => {}
            Statement::ExportDeclaration(export) => self.annotate_declaration(&export.declaration, start),
            Statement::ExportDefaultDeclaration(export) => match &export.declaration {
                ast::ExportDefaultDeclarationKind::FunctionDeclaration(function) => {
                    self.annotate_signature(&function.params, &self.tags_at(start))
                }
                ast::ExportDefaultDeclarationKind::ClassDeclaration(class) => {
                    self.annotate_class(class, &self.tags_at(start))
                }
                value => value.as_expression().into_iter().for_each(|value| self.cast(value, &self.tags_at(start))),
            },
            Statement::ExpressionStatement(statement)
                if let Expression::AssignmentExpression(assignment) = &statement.expression =>
            {
                self.cast(&assignment.right, &self.tags_at(start))
            }
            _ => statement
                .as_declaration()
                .into_iter()
                .for_each(|declaration| self.annotate_declaration(declaration, start)),
        }
        walk::walk_statement(self, statement);
    }

    fn visit_class_body(&mut self, class: &ast::ClassBody<'o>) {
        for element in &class.body {
            let tags = self.tags_at(element.span().start);
            match element {
                ast::ClassElement::MethodDefinition(method) => {
                    match self.find(&tags, &["type"]).filter(|_| method.kind == ast::MethodDefinitionKind::Get) {
                        Some(tag) => self.insert_type(method.value.params.span.end, ": ", &tag),
                        None => self.annotate_signature(&method.value.params, &tags),
                    }
                    method
                        .value
                        .body
                        .iter()
                        .filter(|_| method.kind.is_constructor())
                        .for_each(|body| self.declare_fields(class, body));
                }
                ast::ClassElement::PropertyDefinition(field) if !field.computed => {
                    self.insert(
                        field.span.start,
                        if field.r#static || field.key.is_private_identifier() {
                            String::new()
                        } else {
                            modifiers(&tags)
                        },
                    );
                    match self.find(&tags, &["type"]) {
                        Some(tag) => self.insert_type(field.key.span().end, ": ", &tag),
                        None => field.value.iter().for_each(|value| self.annotate_value(value, &tags)),
                    }
                }
                _ => {}
            }
        }
        walk::walk_class_body(self, class);
    }

    fn visit_object_property(&mut self, property: &ast::ObjectProperty<'o>) {
        let tags = self.tags_at(property.span.start);
        // What is inside a value is annotated first, so that a cast closes around it.
        walk::walk_object_property(self, property);
        match &property.value {
            _ if tags.is_empty() => {}
            value if property.method || property.kind != ast::PropertyKind::Init => self.annotate_value(value, &tags),
            value => {
                self.insert(
                    property.span.start,
                    if property.shorthand {
                        format!("{}: ", property.span.source_text(self.text))
                    } else {
                        String::new()
                    },
                );
                self.cast(value, &tags);
            }
        }
    }

    fn visit_parenthesized_expression(&mut self, parentheses: &ast::ParenthesizedExpression<'o>) {
        walk::walk_parenthesized_expression(self, parentheses);
        self.cast(&parentheses.expression, &self.tags_at(parentheses.span.start));
    }
}
