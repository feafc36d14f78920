//! Constructor functions as classes, with the members that are put on a prototype.

use oxc_allocator::{ArenaBox, ArenaVec, Dummy, GetAllocator, TakeIn};
use oxc_ast::ast::*;
use oxc_ast_visit::{Visit, walk};
use oxc_semantic::ScopeFlags;
use oxc_span::{GetSpan, Span};
use rustc_hash::FxHashSet;

use super::annotate::{Annotator, accessibility};
use super::tags::find;
use crate::sources::is_exports;

/// Looks for `this.name = value`, outside the functions and classes that have a `this` of their own.
struct AssignsToThis(bool);

impl<'a> Visit<'a> for AssignsToThis {
    fn visit_function(&mut self, _: &Function<'a>, _: ScopeFlags) {}

    fn visit_class(&mut self, _: &Class<'a>) {}

    fn visit_assignment_expression(&mut self, node: &AssignmentExpression<'a>) {
        let target = node.left.as_member_expression().filter(|target| target.static_property_name().is_some());
        self.0 |= node.operator.is_assign()
            && target.is_some_and(|target| matches!(target.object(), Expression::ThisExpression(_)));
        walk::walk_assignment_expression(self, node);
    }
}

/// The `C` of `C.prototype`.
fn prototype_owner<'a>(access: &MemberExpression<'a>) -> Option<&'a str> {
    let Expression::Identifier(owner) = access.object() else { return None };
    (access.static_property_name() == Some("prototype")).then(|| owner.name.as_str())
}

fn assignment_in<'s, 'a>(statement: &'s mut Statement<'a>) -> Option<&'s mut AssignmentExpression<'a>> {
    let Statement::ExpressionStatement(statement) = statement else { return None };
    let Expression::AssignmentExpression(assignment) = &mut statement.expression else { return None };
    assignment.operator.is_assign().then_some(assignment)
}

/// The `C` of `C.prototype.name = value` and of `C.prototype = { … }`.
fn extended_class<'a>(assignment: &AssignmentExpression<'a>) -> Option<&'a str> {
    let target = assignment.left.as_member_expression()?;
    target.static_property_name()?;
    let whole = prototype_owner(target).filter(|_| matches!(assignment.right, Expression::ObjectExpression(_)));
    whole.or_else(|| prototype_owner(target.object().as_member_expression()?))
}

fn declaration_in<'s, 'a>(statement: &'s mut Statement<'a>) -> Option<&'s mut Declaration<'a>> {
    match statement {
        Statement::ExportDeclaration(export) => Some(&mut export.declaration),
        _ => statement.as_declaration_mut(),
    }
}

/// Each class that the statement declares, with its name.
fn classes_in<'s, 'a>(statement: &'s mut Statement<'a>) -> Vec<(&'a str, &'s mut Class<'a>)> {
    let named = |class: &'s mut ArenaBox<'a, Class<'a>>| Some((class.id.as_ref()?.name.as_str(), &mut **class));
    if let Statement::ExportDefaultDeclaration(export) = statement {
        let ExportDefaultDeclarationKind::ClassDeclaration(class) = &mut export.declaration else { return Vec::new() };
        return named(class).into_iter().collect();
    }
    match declaration_in(statement) {
        Some(Declaration::ClassDeclaration(class)) => named(class).into_iter().collect(),
        Some(Declaration::VariableDeclaration(variables)) => {
            let class_of = |variable: &'s mut VariableDeclarator<'a>| match (
                variable.id.get_identifier_name(),
                &mut variable.init,
            ) {
                (Some(name), Some(Expression::ClassExpression(class))) => Some((name.as_str(), &mut **class)),
                _ => None,
            };
            variables.declarations.iter_mut().filter_map(class_of).collect()
        }
        _ => Vec::new(),
    }
}

impl<'a> Annotator<'_, 'a> {
    /// `Object.defineProperty(o, "name", { value })` declares what `o.name = value` does.
    pub fn assign_defined_property(&self, expression: &mut Expression<'a>) {
        let nodes = self.nodes;
        let Expression::CallExpression(call) = expression else { return };
        let (span, is_definition) = (call.span, call.callee.is_specific_member_access("Object", "defineProperty"));
        let [object, Argument::StringLiteral(name), Argument::ObjectExpression(descriptor)] = &mut call.arguments[..]
        else {
            return;
        };
        let Some(object) = object.as_expression_mut().filter(|_| is_definition) else { return };
        // The compiler declares nothing on `this` in this way.
        if matches!(object, Expression::ThisExpression(_)) {
            return;
        }
        let mut value = nodes.cast(nodes.undefined(span), nodes.any(span));
        for property in &mut descriptor.properties {
            let ObjectPropertyKind::ObjectProperty(property) = property else { continue };
            let given = property.value.take_in(nodes);
            if property.key.is_specific_static_name("value") {
                value = given;
            } else if property.key.is_specific_static_name("get") {
                value = Expression::new_call_expression(given.span(), given, None, nodes.list([]), false, nodes);
            }
        }
        let (object, key) = (object.take_in(nodes), IdentifierName::new(name.span, name.value.as_str(), nodes));
        let target = MemberExpression::new_static_member_expression(
            Span::new(span.start, name.span.end),
            object,
            key,
            false,
            nodes,
        );
        *expression = nodes.assignment(span, target, value);
    }

    pub fn make_classes(&mut self, statements: &mut ArenaVec<'a, Statement<'a>>) {
        let extended: FxHashSet<_> =
            statements.iter_mut().filter_map(|one| extended_class(assignment_in(one)?)).collect();
        for statement in statements.iter_mut() {
            self.convert_constructors(statement, &extended);
        }
        if extended.is_empty() {
            return;
        }
        let declared: FxHashSet<_> = statements.iter_mut().flat_map(classes_in).map(|(name, _)| name).collect();
        let mut members = rustc_hash::FxHashMap::<_, Vec<_>>::default();
        for statement in statements.iter_mut() {
            let Some(assignment) = assignment_in(statement) else { continue };
            if let Some(name) = extended_class(assignment).filter(|name| declared.contains(name)) {
                members.entry(name).or_default().extend(self.prototype_members(assignment));
            }
        }
        for (name, class) in statements.iter_mut().flat_map(classes_in) {
            class.body.body.extend(members.remove(name).unwrap_or_default());
        }
    }

    fn convert_constructors(&self, statement: &mut Statement<'a>, extended: &FxHashSet<&str>) {
        let start = statement.span().start;
        let convert = |function: &mut Function<'a>, name: Option<&str>, kind| {
            let is_extended = name.is_some_and(|name| extended.contains(name));
            (is_extended || self.is_constructor(function, start)).then(|| self.class_of(function, kind))
        };
        let convert_value = |value: &mut Expression<'a>, name: Option<&str>| {
            if let Expression::FunctionExpression(function) = value
                && let Some(class) = convert(function, name, ClassType::ClassExpression)
            {
                *value = Expression::ClassExpression(class);
            }
        };
        let convert_declared = |function: &mut Function<'a>| {
            convert(function, function.name().map(|name| name.as_str()), ClassType::ClassDeclaration)
        };
        if let Some(assignment) = assignment_in(statement) {
            let is_exported = |target: &MemberExpression<'_>| {
                is_exports(target.object()) || target.is_specific_member_access("module", "exports")
            };
            if assignment.left.as_member_expression().is_some_and(is_exported) {
                convert_value(&mut assignment.right, None);
            }
        } else if let Statement::ExportDefaultDeclaration(export) = statement {
            if let ExportDefaultDeclarationKind::FunctionDeclaration(function) = &mut export.declaration
                && let Some(class) = convert_declared(function)
            {
                export.declaration = ExportDefaultDeclarationKind::ClassDeclaration(class);
            }
        } else if let Some(declaration) = declaration_in(statement) {
            match declaration {
                Declaration::FunctionDeclaration(function) => {
                    if let Some(class) = convert_declared(function) {
                        *declaration = Declaration::ClassDeclaration(class);
                    }
                }
                Declaration::VariableDeclaration(variables) => {
                    for variable in variables.declarations.iter_mut().filter(|one| one.type_annotation.is_none()) {
                        if let Some(value) = &mut variable.init {
                            convert_value(value, variable.id.get_identifier_name().map(|name| name.as_str()));
                        }
                    }
                }
                _ => {}
            }
        }
    }

    /// The compiler has `isJSConstructor`.
    fn is_constructor(&self, function: &Function<'a>, statement_start: u32) -> bool {
        let Some(body) = &function.body else { return false };
        let mut assigns = AssignsToThis(false);
        if function.this_param.is_none() && body.span.source_text(self.nodes.text).contains("this") {
            assigns.visit_function_body(body);
        }
        assigns.0 || find(&self.tags_at(statement_start), &["constructor", "class"]).is_some()
    }

    /// The class and its constructor both have the function's span.
    fn class_of(&self, function: &mut Function<'a>, kind: ClassType) -> ArenaBox<'a, Class<'a>> {
        let (nodes, span) = (self.nodes, function.span);
        let (name, type_parameters) = (function.id.take(), function.type_parameters.take());
        function.r#type = FunctionType::FunctionExpression;
        let key = PropertyKey::new_static_identifier(span, "constructor", nodes);
        let constructor = nodes.method(span, key, function.take_in_box(nodes), MethodDefinitionKind::Constructor);
        let body = ClassBody::boxed(span, nodes.list([ClassElement::MethodDefinition(constructor)]), nodes);
        Class::boxed(span, kind, nodes.list([]), name, type_parameters, None, nodes.list([]), body, false, false, nodes)
    }

    /// Takes the value out of the assignment.
    fn prototype_members(&self, assignment: &mut AssignmentExpression<'a>) -> Vec<ClassElement<'a>> {
        let (nodes, value) = (self.nodes, assignment.right.take_in(self.nodes));
        let Some(target) = assignment.left.as_member_expression() else { return Vec::new() };
        match (value, target.static_property_info()) {
            (Expression::ObjectExpression(object), Some((_, "prototype"))) => {
                let member = |property| {
                    let ObjectPropertyKind::ObjectProperty(property) = property else { return None };
                    let ObjectProperty { span, key, value, kind, .. } = property.unbox();
                    Some(self.prototype_member(span, key, value, kind))
                };
                object.unbox().properties.into_iter().filter_map(member).collect()
            }
            (value, Some((key_span, name))) => {
                let key = PropertyKey::new_static_identifier(key_span, name, nodes);
                vec![self.prototype_member(assignment.span, key, value, PropertyKind::Init)]
            }
            (_, None) => Vec::new(),
        }
    }

    fn prototype_member(
        &self,
        span: Span,
        key: PropertyKey<'a>,
        value: Expression<'a>,
        kind: PropertyKind,
    ) -> ClassElement<'a> {
        let (nodes, accessibility) = (self.nodes, accessibility(&self.tags_at(span.start)));
        let Expression::FunctionExpression(function) = value else {
            let mut field: PropertyDefinition<'a> = Dummy::dummy(nodes.allocator());
            // `declare` tells the lowering that this is one assignment among others.
            (field.span, field.key, field.value, field.declare) = (span, key, Some(value), true);
            field.accessibility = accessibility;
            return ClassElement::PropertyDefinition(nodes.boxed(field));
        };
        let kind = match kind {
            PropertyKind::Init => MethodDefinitionKind::Method,
            PropertyKind::Get => MethodDefinitionKind::Get,
            PropertyKind::Set => MethodDefinitionKind::Set,
        };
        let mut method = nodes.method(span, key, function, kind);
        method.accessibility = accessibility;
        ClassElement::MethodDefinition(method)
    }
}
