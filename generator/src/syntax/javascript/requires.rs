//! `require("name")`, as an import where it gives a variable its value, and elsewhere as a value of the module's type.

use oxc_allocator::ArenaVec;
use oxc_ast::ast::*;
use oxc_span::GetSpan;

use super::annotate::Annotator;
use super::tags::find;
use crate::sources::required;

impl<'a> Annotator<'_, 'a> {
    fn specifier_of(&mut self, value: &Expression<'a>) -> Option<StringLiteral<'a>> {
        let Expression::CallExpression(call) = value else { return None };
        let (name, span) = (self.nodes.keep(required(call)?), call.arguments.first()?.span());
        self.required.push(span.start);
        Some(StringLiteral::new(span, name, None, self.nodes))
    }

    pub fn type_required(&mut self, value: &mut Expression<'a>) {
        let Some(source) = self.specifier_of(value) else { return };
        let (nodes, span) = (self.nodes, value.span());
        let module = TSTypeQueryExprName::TSImportType(TSImportType::boxed(span, source, None, None, None, nodes));
        *value = nodes.cast(nodes.undefined(span), TSType::new_ts_type_query(span, module, None, nodes));
    }

    /// Such a variable also names the types of what it is given.
    pub fn import_required(&mut self, statements: &mut ArenaVec<'a, Statement<'a>>) {
        let mut imports = Vec::new();
        for statement in statements.iter_mut() {
            let Statement::VariableDeclaration(variables) = statement else { continue };
            if find(&self.tags_at(variables.span.start), &["type"]).is_some() {
                continue;
            }
            variables.declarations.retain(|variable| match self.import_for(variable) {
                Some(import) => {
                    imports.push(import);
                    false
                }
                None => true,
            });
        }
        self.imports.extend(imports);
    }

    fn import_for(&mut self, variable: &VariableDeclarator<'a>) -> Option<Statement<'a>> {
        let (nodes, value) = (self.nodes, variable.init.as_ref()?);
        let member = value.as_member_expression();
        let source = self.specifier_of(member.map_or(value, |member| member.object()))?;
        let local = |pattern: &BindingPattern<'a>| match pattern {
            BindingPattern::BindingIdentifier(name) => Some(BindingIdentifier::new(name.span, name.name, nodes)),
            _ => None,
        };
        let mut specifiers = nodes.list([]);
        match (&variable.id, member) {
            (BindingPattern::ObjectPattern(pattern), None) if pattern.rest.is_none() => {
                for property in &pattern.properties {
                    let imported = (property.key.span(), nodes.keep(&property.key.static_name()?));
                    specifiers.push(nodes.import_specifier(imported, local(&property.value)?));
                }
            }
            (name, Some(member)) => {
                specifiers.push(nodes.import_specifier(member.static_property_info()?, local(name)?))
            }
            (name, None) => specifiers.push(ImportDeclarationSpecifier::new_import_namespace_specifier(
                name.span(),
                local(name)?,
                nodes,
            )),
        }
        let kind = ImportOrExportKind::Value;
        Some(Statement::ImportDeclaration(ImportDeclaration::boxed(
            variable.span,
            Some(specifiers),
            source,
            None,
            None,
            kind,
            nodes,
        )))
    }
}
