//! A function's body as its returned values, and what conditions say about the values that they test.

use oxc_ast::ast::{self, Expression, Statement};
use oxc_ast_visit::{Visit, walk};
use oxc_syntax::operator::{BinaryOperator, LogicalOperator, UnaryOperator};

use super::functions::Binding;
use super::strings::string_value;
use super::{Facts, Lowering, span_of};
use crate::diagnostics::limits::FACTS_IN_A_CONDITION;
use crate::syntax::tree::*;

#[derive(Default)]
struct Exits {
    returned: Vec<Expr>,
    /// `None` outside a generator.
    yielded: Option<Vec<Expr>>,
    has_bare_return: bool,
    has_break: bool,
}

/// Collects what one statement yields, without the statements and functions inside it.
struct Yields<'y, 'a> {
    lowering: &'y mut Lowering<'a>,
    yielded: &'y mut Vec<Expr>,
}

impl<'o> Visit<'o> for Yields<'_, '_> {
    fn visit_statement(&mut self, _: &Statement<'o>) {}

    fn visit_yield_expression(&mut self, node: &ast::YieldExpression<'o>) {
        let (span, value) = (span_of(node), node.argument.as_ref().map(|value| self.lowering.expr(value)));
        self.yielded.push(match value {
            Some(list) if node.delegate => Expr { span, kind: ExprKind::Element(Box::new(list)) },
            value => value.unwrap_or(Expr { span, kind: ExprKind::Of(Keyword::Undefined) }),
        });
        walk::walk_yield_expression(self, node);
    }
}

impl<'a> Lowering<'a> {
    pub(super) fn body(&mut self, statements: &[Statement<'_>], is_generator: bool) -> Body {
        let mut exits = Exits { yielded: is_generator.then(Vec::new), ..Exits::default() };
        let completes = self.statements(statements, &mut exits);
        Body {
            returned: exits.returned.into(),
            yielded: exits.yielded.unwrap_or_default().into(),
            may_fall_through: completes || exits.has_bare_return,
        }
    }

    /// Returns whether control can reach the end, as the functions below do.
    fn statements(&mut self, statements: &[Statement<'_>], exits: &mut Exits) -> bool {
        let mut completes = true;
        for statement in statements {
            completes &= self.nested(|this| this.statement(statement, exits)).unwrap_or_else(|| {
                exits
                    .returned
                    .push(Expr { span: span_of(statement), kind: ExprKind::Unsupported(Unsupported::TooDeep) });
                true
            });
        }
        completes
    }

    /// Statements that may not run: afterwards, only their assignments count.
    fn branch(
        &mut self,
        condition: Option<(&Expression<'_>, bool)>,
        statements: &[Statement<'_>],
        exits: &mut Exits,
    ) -> bool {
        let outer = self.facts.len();
        if let Some((test, holds)) = condition {
            self.assume(test, holds);
        }
        let inner = self.facts.len();
        let completes = self.statements(statements, exits);
        let learnt = self.facts.split_off(inner.min(self.facts.len()));
        self.facts.truncate(outer);
        if completes {
            self.facts.extend(
                learnt
                    .into_iter()
                    .map(|(subject, _)| (subject, Narrowing { property: None, test: Test::Opaque, holds: true })),
            );
        }
        completes
    }

    fn repeated(&mut self, test: Option<&Expression<'_>>, body: &Statement<'_>, exits: &mut Exits) -> bool {
        let outer_break = std::mem::take(&mut exits.has_break);
        self.branch(test.map(|test| (test, true)), std::slice::from_ref(body), exits);
        let is_endless = test.is_none_or(|test| matches!(test, Expression::BooleanLiteral(flag) if flag.value));
        std::mem::replace(&mut exits.has_break, outer_break) || !is_endless
    }

    fn statement(&mut self, statement: &Statement<'_>, exits: &mut Exits) -> bool {
        let one = std::slice::from_ref;
        if let Some(yielded) = &mut exits.yielded {
            walk::walk_statement(&mut Yields { lowering: self, yielded }, statement);
        }
        match statement {
            Statement::ReturnStatement(exit) => {
                exits.has_bare_return |= exit.argument.is_none();
                exits.returned.extend(exit.argument.as_ref().map(|value| self.expr(value)));
                return false;
            }
            Statement::BreakStatement(_) => {
                exits.has_break = true;
                return false;
            }
            Statement::ThrowStatement(_) | Statement::ContinueStatement(_) => return false,
            Statement::BlockStatement(block) => return self.statements(&block.body, exits),
            Statement::LabeledStatement(labelled) => _ = self.statements(one(&labelled.body), exits),
            Statement::IfStatement(choice) => {
                let then = self.branch(Some((&choice.test, true)), one(&choice.consequent), exits);
                let otherwise = self.branch(Some((&choice.test, false)), choice.alternate.as_slice(), exits);
                if then != otherwise {
                    self.assume(&choice.test, then);
                }
                return then || otherwise;
            }
            Statement::SwitchStatement(switch) => return self.switch(switch, exits),
            Statement::TryStatement(attempt) => {
                let mut completes = self.branch(None, &attempt.block.body, exits);
                if let Some(handler) = &attempt.handler {
                    if let Some(param) = &handler.param {
                        let unknown = TypeNode { span: span_of(param), kind: TypeKind::Keyword(Keyword::Unknown) };
                        let annotation = self.annotation(param.type_annotation.as_deref()).unwrap_or(unknown);
                        self.bind(&param.pattern, Some(annotation), None, Binding::MUTABLE);
                    }
                    completes |= self.branch(None, &handler.body.body, exits);
                }
                return attempt.finalizer.as_ref().is_none_or(|last| self.statements(&last.body, exits)) && completes;
            }
            Statement::WhileStatement(repeat) => return self.repeated(Some(&repeat.test), &repeat.body, exits),
            Statement::DoWhileStatement(repeat) => _ = self.repeated(None, &repeat.body, exits),
            Statement::ForStatement(repeat) => {
                if let Some(ast::ForStatementInit::VariableDeclaration(variables)) = &repeat.init {
                    self.variables(variables, Export::No, None);
                }
                return self.repeated(repeat.test.as_ref(), &repeat.body, exits);
            }
            Statement::ForInStatement(repeat) => {
                self.for_each(&repeat.left, ExprKind::Of(Keyword::String), &repeat.body, exits)
            }
            Statement::ForOfStatement(repeat) => {
                let element = ExprKind::Element(Box::new(self.expr(&repeat.right)));
                self.for_each(&repeat.left, element, &repeat.body, exits);
            }
            Statement::ExpressionStatement(statement) => match &statement.expression {
                Expression::AssignmentExpression(assignment) => {
                    let gives_default = matches!(assignment.operator.as_str(), "??=" | "||=")
                        && !assignment.right.is_null_or_undefined();
                    let test = if gives_default && assignment.right.is_literal() {
                        Test::Nullish { null: true, undefined: true }
                    } else {
                        Test::Opaque
                    };
                    self.learn(&self.text[span_of(&assignment.left).range()], None, test, false);
                }
                Expression::CallExpression(call) => self.may_assert(call),
                _ => {}
            },
            _ => {
                if let Statement::VariableDeclaration(variables) = statement {
                    self.note_conditions(variables);
                }
                if let Some(declaration) = statement.as_declaration() {
                    self.declaration(declaration, Export::No, self.doc_before(statement), false);
                }
            }
        }
        true
    }

    fn for_each(&mut self, left: &ast::ForStatementLeft<'_>, kind: ExprKind, body: &Statement<'_>, exits: &mut Exits) {
        if let ast::ForStatementLeft::VariableDeclaration(variables) = left
            && let Some(variable) = variables.declarations.first()
        {
            self.bind(&variable.id, None, Some(Expr { span: span_of(left), kind }), Binding::MUTABLE);
        }
        self.repeated(None, body, exits);
    }

    /// A switch whose every case leaves is taken to be exhaustive, with or without a `default`.
    fn switch(&mut self, switch: &ast::SwitchStatement<'_>, exits: &mut Exits) -> bool {
        let outer_break = std::mem::take(&mut exits.has_break);
        let mut falls_through = false;
        let values = || switch.cases.iter().filter_map(|case| case.test.as_ref());
        // The cases that lead into the current statements.
        let mut entered = 0..0;
        for (index, case) in switch.cases.iter().enumerate() {
            let outer = self.facts.len();
            entered = if falls_through { entered.start } else { index }..index + 1;
            match &switch.cases[entered.clone()] {
                [ast::SwitchCase { test: Some(value), .. }] => self.compare(&switch.discriminant, value, true, true),
                [_] => values().for_each(|value| self.compare(&switch.discriminant, value, true, false)),
                _ if case.consequent.is_empty() => {}
                [empty @ .., _]
                    if empty.iter().all(|case| case.consequent.is_empty())
                        && switch.cases[entered.clone()].iter().all(|case| case.test.is_some()) =>
                {
                    for (count, value) in
                        switch.cases[entered.clone()].iter().filter_map(|case| case.test.as_ref()).enumerate()
                    {
                        let earlier = self.facts.split_off(outer);
                        self.compare(&switch.discriminant, value, true, true);
                        if count > 0 {
                            let own = self.facts.split_off(outer);
                            self.learn_either([earlier, own]);
                        }
                    }
                }
                _ => self.distrust(&switch.discriminant),
            }
            falls_through = self.statements(&case.consequent, exits);
            self.facts.truncate(outer);
        }
        self.distrust(&switch.discriminant);
        std::mem::replace(&mut exits.has_break, outer_break) || falls_through
    }

    /// The text of a name or a chain of properties.
    fn subject(&self, node: &Expression<'_>) -> Option<&'a str> {
        let is_path =
            matches!(node, Expression::Identifier(_) | Expression::ChainExpression(_)) || node.is_member_expression();
        is_path.then(|| &self.text[span_of(node).range()])
    }

    fn learn(&mut self, subject: &'a str, property: Option<Name>, test: Test, holds: bool) {
        self.facts.push((subject, Narrowing { property, test, holds }));
    }

    /// A test of `a.b` says something about `a.b` and about `a`.
    fn learn_of(&mut self, node: &Expression<'_>, test: Test, holds: bool) {
        let Some(subject) = self.subject(node) else { return self.distrust(node) };
        if let Some((object, property)) = subject.rsplit_once('.') {
            self.learn(object.trim_end_matches(['?', '!']), Some(property.into()), test.clone(), holds);
        }
        self.learn(subject, None, test, holds);
    }

    /// Notes that `node` may narrow the values in it, in a way that is not followed.
    fn distrust(&mut self, node: &Expression<'_>) {
        self.nested(|this| match node {
            Expression::UnaryExpression(unary) => this.distrust(&unary.argument),
            Expression::LogicalExpression(both) => {
                [&both.left, &both.right].into_iter().for_each(|side| this.distrust(side))
            }
            Expression::BinaryExpression(both) if !both.operator.is_compare() && !both.operator.is_arithmetic() => {
                [&both.left, &both.right].into_iter().for_each(|side| this.distrust(side));
            }
            Expression::CallExpression(call) => {
                call.arguments.iter().filter_map(ast::Argument::as_expression).for_each(|one| this.distrust(one))
            }
            _ if this.subject(node).is_some() => this.learn_of(node, Test::Opaque, true),
            _ => {}
        });
    }

    /// A hidden name for the function or class that a test names.
    fn link(&mut self, node: &Expression<'_>) -> Option<LocalId> {
        let path = self.dotted_name(node)?;
        Some(self.declare_hidden(path.first.clone(), DeclarationKind::Link(Box::new(path))))
    }

    /// A call that stands as a statement narrows its arguments if the function is declared with `asserts`.
    fn may_assert(&mut self, call: &ast::CallExpression<'_>) {
        let before = self.facts.len();
        call.arguments.iter().filter_map(ast::Argument::as_expression).for_each(|argument| self.distrust(argument));
        match (self.facts.len() > before && call.callee.is_identifier_reference())
            .then(|| self.link(&call.callee))
            .flatten()
        {
            Some(callee) => self.facts[before..].iter_mut().for_each(|(_, fact)| fact.test = Test::Asserted(callee)),
            None => self.facts.truncate(before),
        }
    }

    /// What follows from all these outcomes, without keeping it.
    fn facts_of(&mut self, outcomes: &[(&Expression<'_>, bool)]) -> Facts<'a> {
        let before = self.facts.len();
        outcomes.iter().for_each(|(test, holds)| self.assume(test, *holds));
        self.facts.split_off(before)
    }

    /// One of two sets of facts holds. That says something only about the values that both speak of.
    fn learn_either(&mut self, both: [Facts<'a>; 2]) {
        let mut subjects: Vec<_> = both[0].iter().map(|(subject, _)| *subject).collect();
        subjects.sort_unstable();
        subjects.dedup();
        for subject in subjects {
            let branches = both.each_ref().map(|facts| facts_about(facts, subject));
            let weight = branches.iter().flatten().map(Narrowing::size).sum::<usize>();
            match weight {
                _ if branches[1].is_empty() => {}
                ..=FACTS_IN_A_CONDITION => self.learn(subject, None, Test::Either(Box::new(branches)), true),
                _ => self.learn(subject, None, Test::Opaque, true),
            }
        }
    }

    /// What a false and a true `test` say about `name`, if they say anything.
    pub(super) fn implied_test(&mut self, test: &Expression<'_>, name: &str) -> Option<Box<[Box<[Narrowing]>; 2]>> {
        let is_test = matches!(
            test,
            Expression::BinaryExpression(_)
                | Expression::UnaryExpression(_)
                | Expression::CallExpression(_)
                | Expression::LogicalExpression(_)
        );
        let facts = is_test.then(|| [false, true].map(|holds| facts_about(&self.facts_of(&[(test, holds)]), name)))?;
        facts.iter().all(|facts| !facts.is_empty()).then(|| Box::new(facts))
    }

    /// After `const ok = test`, a test of `ok` says what `test` says.
    fn note_conditions(&mut self, variables: &ast::VariableDeclaration<'_>) {
        for variable in variables.declarations.iter().filter(|_| variables.kind.is_const()) {
            if let Some(
                test @ (Expression::BinaryExpression(_)
                | Expression::UnaryExpression(_)
                | Expression::LogicalExpression(_)),
            ) = &variable.init
            {
                let before = self.facts.len();
                let facts = [false, true].map(|holds| {
                    self.assume(test, holds);
                    self.facts.split_off(before)
                });
                self.conditions.push((&self.text[span_of(&variable.id).range()], facts));
            }
        }
    }

    /// Adds what follows from `test` being truthy, or falsy.
    pub(super) fn assume(&mut self, test: &Expression<'_>, holds: bool) {
        self.nested(|this| match test {
            Expression::UnaryExpression(not) if not.operator == UnaryOperator::LogicalNot => {
                this.assume(&not.argument, !holds)
            }
            Expression::LogicalExpression(both)
                if both.operator == if holds { LogicalOperator::And } else { LogicalOperator::Or } =>
            {
                this.assume(&both.left, holds);
                this.assume(&both.right, holds);
            }
            // What follows from alternatives grows with the square of their number.
            Expression::LogicalExpression(_)
                if this.text[span_of(test).range()].matches(['|', '&']).count() > FACTS_IN_A_CONDITION / 2 =>
            {
                this.distrust(test)
            }
            Expression::LogicalExpression(both) if both.operator != LogicalOperator::Coalesce => {
                let first = this.facts_of(&[(&both.left, holds)]);
                let second = this.facts_of(&[(&both.left, !holds), (&both.right, holds)]);
                this.learn_either([first, second]);
            }
            Expression::BinaryExpression(both) if both.operator.is_equality() => {
                let is_strict =
                    matches!(both.operator, BinaryOperator::StrictEquality | BinaryOperator::StrictInequality);
                let is_equal = matches!(both.operator, BinaryOperator::StrictEquality | BinaryOperator::Equality);
                let (subject, value) =
                    if both.left.is_literal() { (&both.right, &both.left) } else { (&both.left, &both.right) };
                this.compare(subject, value, is_strict, is_equal == holds);
            }
            Expression::BinaryExpression(both)
                if let (BinaryOperator::In, Expression::StringLiteral(key)) = (both.operator, &both.left) =>
            {
                this.learn_of(&both.right, Test::Has(string_value(key)), holds);
            }
            Expression::BinaryExpression(both) if both.operator == BinaryOperator::Instanceof => {
                let test = this.link(&both.right).map_or(Test::Opaque, Test::InstanceOf);
                this.learn_of(&both.left, test, holds);
            }
            Expression::CallExpression(call)
                if let [only] = &call.arguments[..]
                    && let Some(argument) = only.as_expression() =>
            {
                let test = this.link(&call.callee).map_or(Test::Opaque, Test::Guarded);
                this.learn_of(argument, test, holds);
            }
            _ => {
                let named = this.conditions.iter().rfind(|(name, _)| Some(*name) == this.subject(test));
                this.facts.extend(named.map(|(_, facts)| facts[usize::from(holds)].clone()).unwrap_or_default());
                this.learn_of(test, Test::Truthy, holds);
            }
        });
    }

    fn compare(&mut self, subject: &Expression<'_>, value: &Expression<'_>, is_strict: bool, holds: bool) {
        let test = match (subject, value) {
            (Expression::UnaryExpression(unary), Expression::StringLiteral(name))
                if unary.operator == UnaryOperator::Typeof =>
            {
                return self.learn_of(&unary.argument, Test::Typeof(name.value.as_str().into()), holds);
            }
            (_, Expression::NullLiteral(_)) => Test::Nullish { null: true, undefined: !is_strict },
            _ if value.is_undefined() => Test::Nullish { null: !is_strict, undefined: true },
            (_, Expression::StringLiteral(text)) => Test::Equals(Literal::String(string_value(text))),
            (_, Expression::NumericLiteral(number)) => Test::Equals(Literal::Number(number.value)),
            (_, Expression::BooleanLiteral(flag)) => Test::Equals(Literal::Boolean(flag.value)),
            _ => self.link(value).map_or(Test::Opaque, Test::Same),
        };
        self.learn_of(subject, test, holds);
    }

    /// `value`, with what the conditions around it say about it.
    pub(super) fn narrowed(&self, value: Expr) -> ExprKind {
        let facts = facts_about(&self.facts, &self.text[value.span.range()]);
        if facts.is_empty() { value.kind } else { ExprKind::Narrowed(Box::new(value), facts) }
    }
}

impl Narrowing {
    fn size(&self) -> usize {
        if let Test::Either(branches) = &self.test { branches.iter().flatten().map(Self::size).sum() } else { 1 }
    }
}

fn facts_about(facts: &Facts<'_>, subject: &str) -> Box<[Narrowing]> {
    facts.iter().filter(|(other, _)| is_same_path(other, subject)).map(|(_, fact)| fact.clone()).collect()
}

fn is_same_path(a: &str, b: &str) -> bool {
    let significant = |byte: &u8| !matches!(byte, b'?' | b'!');
    a.bytes().filter(significant).eq(b.bytes().filter(significant))
}
