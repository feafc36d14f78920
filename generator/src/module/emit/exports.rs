//! What a module exports for each root.

use indexmap::IndexMap;

use super::code::{Statement, list};
use super::guards::Subject;
use super::types::Form;
use super::{Emitter, Function, schemas};
use crate::diagnostics::{Code, Diagnostic, side_by_side};
use crate::module::rules::{Rule, RuleId, pascal_case};
use crate::schema::{Dialect, Graph, NodeId, Options, path_name};

/// One exported name. Where that would hide a global or a helper, it is declared under another.
struct Export {
    public: String,
    local: String,
}

impl Export {
    fn keyword(&self) -> &'static str {
        if self.public == self.local { "export " } else { "" }
    }

    fn function(&self, comment: &str, signature: &str, body: &str) -> Statement {
        let (export, name) = (self.keyword(), &self.local);
        Statement {
            comment: format!("/** {comment} */\n"),
            declaration: Some(format!("{export}declare function {name}{signature};")),
            ..Statement::value(format!("{export}function {name}{signature} {{\n  {body}\n}}"))
        }
    }

    fn constant(&self, comment: &str, ty: &str, value: &str) -> Statement {
        let (export, name) = (self.keyword(), &self.local);
        Statement {
            comment: format!("/** {comment} */\n"),
            declaration: Some(format!("{export}declare const {name}: {ty};")),
            ..Statement::value(format!("{export}const {name}: {ty} = {value};"))
        }
    }

    fn alias(&self, comment: &str, body: &str) -> Statement {
        let code = format!("{}type {} = {body};", self.keyword(), self.local);
        Statement { comment: format!("/** {comment} */\n"), ..Statement::of_type(code) }
    }
}

struct Exports {
    main: Export,
    json: Export,
    guard: Export,
    parser: Export,
    schema: Export,
}

/// The names of [`Exports`], in its order. A function `order` gives those of a type `Order`.
fn public_names(root: &str) -> [String; 5] {
    let name = pascal_case(&path_name(root));
    let name = if crate::syntax::is_identifier(&name) { name } else { format!("Type{name}") };
    [name.clone(), format!("{name}Json"), format!("is{name}"), format!("parse{name}"), format!("{name}Schema")]
}

fn clashes(graph: &Graph, roots: &[(String, NodeId)]) -> Vec<Diagnostic> {
    let (mut owners, mut errors) = (IndexMap::new(), Vec::new());
    owners.extend(["ValidationError", "ValidationIssue"].map(|name| (name.to_owned(), None)));
    for root in roots {
        for name in public_names(&root.0) {
            let Some(earlier) = owners.insert(name.clone(), Some(root)) else { continue };
            let place = |root: &(String, NodeId)| graph.locate(graph[root.1].site);
            let other = earlier.map_or_else(|| "the module itself".to_owned(), |earlier| format!("`{}`", earlier.0));
            let help = format!("give one of them another name in `types`, as in \"Other={}\"", root.0);
            errors.push(
                Diagnostic::new(Code::OutputClash, format!("`{}` and {other} would both export `{name}`", root.0))
                    .at(place(root), "")
                    .at(earlier.and_then(place), "the other")
                    .with_help(help),
            );
            break;
        }
    }
    errors
}

impl Emitter<'_> {
    /// The statements for each root: those that a reader looks for first, and the long ones that hold schemas.
    pub(super) fn exports(
        &mut self,
        graph: &Graph,
        roots: &[(String, NodeId)],
        options: &Options,
        ids: &[RuleId],
    ) -> Result<(Vec<Statement>, Vec<Statement>), Vec<Diagnostic>> {
        let errors = clashes(graph, roots);
        if !errors.is_empty() {
            return Err(errors);
        }
        let mut all = Vec::new();
        for ((name, _), &id) in roots.iter().zip(ids) {
            let [main, json, guard, parser, schema] =
                public_names(name).map(|public| Export { local: self.unique(public.clone()), public });
            self.aliases.entry((id, Form::Parsed)).or_insert_with(|| main.local.clone());
            self.aliases.entry((id, self.form_of(id, Form::Json))).or_insert_with(|| json.local.clone());
            all.push(Exports { main, json, guard, parser, schema });
        }
        self.exported_aliases = self.aliases.len();
        let tasks: Vec<_> = roots
            .iter()
            .flat_map(|root| [None, Some(Dialect::Draft07), Some(Dialect::Draft2020)].map(|draft| (root, draft)))
            .collect();
        let texts = side_by_side(&tasks, 1, |&(root, draft)| match draft {
            None => schemas::schema_object(graph, root, options),
            Some(draft) => (schemas::schema_text(graph, root, options, draft), String::new()),
        });
        let (mut first, mut last) = (Vec::new(), Vec::new());
        for ((exports, &id), texts) in all.iter().zip(ids).zip(texts.chunks(3)) {
            let validate = self.unique(format!("validate{}", exports.main.public));
            first.extend(self.checks(exports, id, &validate));
            let Exports { main, json, schema, .. } = exports;
            let ty = format!("{}<{}, {}>", self.helper("StandardSchema"), json.local, main.local);
            let value = format!(
                "/* @__PURE__ */ {}(\n  {validate},\n  {},\n  {},\n)",
                self.helper("standardSchema"),
                texts[1].0,
                texts[2].0
            );
            last.push(main.constant("A Standard Schema and a Standard JSON Schema.", &ty, &value));
            last.push(schema.constant(
                &format!("The JSON Schema, in the dialect {}.", options.dialect),
                &texts[0].1,
                &texts[0].0,
            ));
            last.extend(renamings(exports));
        }
        Ok((first, last))
    }

    fn checks(
        &mut self,
        Exports { main, json, guard, parser, .. }: &Exports,
        id: RuleId,
        validate: &str,
    ) -> Vec<Statement> {
        let parsed_type = self.alias_body(id, Form::Parsed);
        let json_type = if self.analysis.revives[id] { self.alias_body(id, Form::Json) } else { main.local.clone() };
        // The generated functions take `any`, and a condition in place would narrow `unknown`.
        let fits = match &self.rules[id] {
            Rule::Named(_) if !matches!(self.rules.core(id), RuleId::ANY | RuleId::NEVER) => {
                self.test(id, Subject { value: "value", depth: "0" }).to_string()
            }
            _ => format!(
                "{}(value{})",
                self.function(Function::Guard, id),
                if self.analysis.recurses[id] { ", 0" } else { "" }
            ),
        };
        let fits = self.with_memo(id, fits);
        let issues = format!("{}({}, value)", self.helper("findIssues"), self.function(Function::Explainer, id));
        let issues = self.with_memo(id, issues);
        let result = match self.revived(id, "value") {
            revived if self.analysis.makes_urls[id] => {
                let call = format!("{}((value) => {revived}, value)", self.helper("withUrls"));
                self.with_memo(id, call)
            }
            revived if self.analysis.revives[id] => format!("{{ value: {} }}", self.with_memo(id, revived)),
            _ => "{ value }".to_owned(),
        };
        let validation = format!(
            "function {validate}(value: unknown): {}<{}> {{\n  return {}(value) ? {result} : {{ issues: {issues} }};\n}}",
            self.helper("ValidationResult"),
            main.local,
            guard.local,
        );
        let parse = format!("return {}({validate}(value));", self.helper("valueOrThrow"));
        vec![
            main.alias(&format!("What `{}` returns.", parser.public), &parsed_type),
            json.alias(&format!("What `{}` accepts.", guard.public), &json_type),
            guard.function(
                "Whether the value fits.",
                &format!("(value: unknown): value is {}", json.local),
                &format!("return {fits};"),
            ),
            parser.function(
                "Throws a `ValidationError` unless the value fits.",
                &format!("(value: unknown): {}", main.local),
                &parse,
            ),
            Statement::value(validation),
        ]
    }

    fn with_memo(&mut self, id: RuleId, call: String) -> String {
        if self.analysis.leads_to_memo[id] { format!("{}(() => {call})", self.helper("withMemo")) } else { call }
    }
}

/// The `export { … }` for the names that are declared under others.
fn renamings(Exports { main, json, guard, parser, schema }: &Exports) -> Vec<Statement> {
    let clause = |exports: &[&Export]| {
        let renamed = exports.iter().filter(|export| export.local != export.public);
        Some(list(renamed.map(|export| format!("{} as {}", export.local, export.public))))
            .filter(|names| !names.is_empty())
    };
    let values = clause(&[main, guard, parser, schema]).map(|names| format!("export {{ {names} }};"));
    let values = values.map(|code| Statement { declaration: Some(code.clone()), ..Statement::value(code) });
    values
        .into_iter()
        .chain(clause(&[json]).map(|names| Statement::of_type(format!("export type {{ {names} }};"))))
        .collect()
}
