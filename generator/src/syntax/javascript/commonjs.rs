//! `require` and `module.exports`, at the top level of a file.

use oxc_ast::ast::{self, Expression, Statement};
use oxc_span::GetSpan;

use super::*;

impl Translation<'_> {
    /// Returns whether the file is a CommonJS module.
    pub(super) fn common_js(&mut self, program: &Program<'_>) -> bool {
        for statement in &program.body {
            match statement {
                Statement::VariableDeclaration(variables) if let [only] = &variables.declarations[..] => {
                    self.required(only).into_iter().for_each(|import| self.replace(variables.span, import))
                }
                Statement::ExpressionStatement(statement)
                    if let Expression::AssignmentExpression(assignment) = &statement.expression =>
                {
                    self.exported(assignment)
                }
                _ => {}
            }
        }
        !self.edits.is_empty()
    }

    /// The import that a variable stands for.
    fn required(&self, variable: &ast::VariableDeclarator<'_>) -> Option<String> {
        let value = variable.init.as_ref()?;
        let member = value.as_member_expression();
        let Expression::CallExpression(call) = member.map_or(value, |member| member.object()) else { return None };
        let from = call.common_js_require()?.span.source_text(self.text);
        match (&variable.id, member) {
            (ast::BindingPattern::BindingIdentifier(name), None) => {
                Some(format!("import {} = require({from});", name.name))
            }
            (ast::BindingPattern::BindingIdentifier(name), Some(member)) => {
                Some(format!("import {{ {} as {} }} from {from};", member.static_property_name()?, name.name))
            }
            (ast::BindingPattern::ObjectPattern(pattern), None) if pattern.rest.is_none() => {
                let name = |one: &ast::BindingProperty<'_>| {
                    Some(format!("{:?} as {}", one.key.static_name()?, one.value.get_identifier_name()?))
                };
                Some(format!(
                    "import {{ {} }} from {from};",
                    pattern.properties.iter().map(name).collect::<Option<Vec<_>>>()?.join(", ")
                ))
            }
            _ => None,
        }
    }

    fn exported(&mut self, assignment: &ast::AssignmentExpression<'_>) {
        let (target, value) = (assignment.left.span(), &assignment.right);
        let Some(rest) = target.source_text(self.text).trim_start_matches("module.").strip_prefix("exports") else {
            return;
        };
        let end = self.text.len() as u32;
        match (rest.strip_prefix('.').filter(|name| crate::syntax::is_identifier(name)), value) {
            // A name brings its type along, as a class's does.
            (Some(name), Expression::Identifier(local)) => {
                self.insert(end, format!("\n;export {{ {} as {name} }};", local.name))
            }
            (Some(name), _) => {
                self.replace(target, format!("const exports_{name}"));
                self.insert(end, format!("\n;export {{ exports_{name} as {name} }};"));
            }
            (None, _) if rest.is_empty() && target.size() > "exports".len() as u32 => {
                self.replace(target, "export");
                let Expression::ObjectExpression(object) = value else { return };
                for property in object.properties.iter().filter_map(|property| property.as_property()) {
                    if let (Some(name), Expression::Identifier(local)) = (property.key.static_name(), &property.value) {
                        self.insert(end, format!("\n;export {{ {} as {name:?} }};", local.name));
                    }
                }
            }
            _ => {}
        }
    }
}
