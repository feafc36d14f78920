//! Writes TypeScript for the rules. Each function is written once, when some other code first calls it.

mod code;
mod exports;
mod guards;
mod issues;
mod messages;
mod parsers;
mod schemas;
mod types;

use camino::{Utf8Path, Utf8PathBuf};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::rules::{Analysis, Discriminant, Rule, RuleId, Rules};
use super::runtime;
use crate::diagnostics::Diagnostic;
use crate::schema::{Graph, NodeId, Options};
use code::{Block, File, Statement, is_plain_name, literal, string};

/// The globals that the generated code uses. A declaration of such a name would hide it.
const GLOBALS: [&str; 16] = [
    "Array", "Boolean", "Date", "Error", "Infinity", "JSON", "Map", "Math", "NaN", "Number", "Object", "Promise",
    "RegExp", "Set", "String", "URL",
];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Function {
    Guard,
    Explainer,
    Reviver,
}

struct Emitter<'e> {
    rules: &'e Rules,
    analysis: Analysis<'e>,
    /// The folder that the module is in.
    folder: &'e Utf8Path,
    /// Every name at the top of the module, and the last number that each has been given.
    taken: FxHashMap<String, usize>,
    /// Those that are called so far, with their names.
    functions: IndexMap<(Function, RuleId), String, rustc_hash::FxBuildHasher>,
    /// By the text after its name, a constant's name.
    constants: IndexMap<String, String>,
    aliases: IndexMap<(RuleId, types::Form), String>,
    /// How many of the first aliases are exports.
    exported_aliases: usize,
    imports: IndexMap<Utf8PathBuf, String>,
    helpers: FxHashSet<&'static str>,
    messages: FxHashMap<RuleId, String>,
}

pub fn file(
    graph: &Graph,
    roots: &[(String, NodeId)],
    options: &Options,
    rules: &Rules,
    ids: &[RuleId],
    folder: &Utf8Path,
) -> Result<File, Vec<Diagnostic>> {
    let reserved = GLOBALS.into_iter().chain(runtime::all().into_iter().map(|helper| helper.name));
    let mut emitter = Emitter {
        rules,
        analysis: Analysis::of(rules),
        folder,
        taken: reserved.map(|name| (name.to_owned(), 1)).collect(),
        functions: IndexMap::default(),
        constants: IndexMap::new(),
        aliases: IndexMap::new(),
        exported_aliases: 0,
        imports: IndexMap::new(),
        helpers: FxHashSet::from_iter(["ValidationError"]),
        messages: FxHashMap::default(),
    };
    let (exports, schemas) = emitter.exports(graph, roots, options, ids)?;
    let (types, functions) = (emitter.alias_declarations(), emitter.function_declarations());
    let constants = emitter.constants.iter().map(|(rest, name)| Statement::value(format!("const {name}{rest};")));
    let mut statements = emitter.import_declarations();
    statements.extend(exports.into_iter().chain(types).chain(functions).chain(constants).chain(schemas));
    statements.extend(runtime::needed_for(&emitter.helpers).into_iter().map(helper_statement));
    Ok(File(statements))
}

fn helper_statement(helper: runtime::Helper) -> Statement {
    let is_public = matches!(helper.name, "ValidationError" | "ValidationIssue");
    let declaration = "export declare class ValidationError extends Error {
  issues: readonly ValidationIssue[];
  constructor(issues: readonly ValidationIssue[]);
}";
    Statement {
        comment: helper.comment.to_owned(),
        code: format!("{}{}", if is_public { "export " } else { "" }, helper.code),
        is_type: helper.is_type,
        declaration: (helper.name == "ValidationError").then(|| declaration.to_owned()),
    }
}

impl Emitter<'_> {
    /// The wished name, or that with a number if it is taken.
    fn unique(&mut self, wish: String) -> String {
        let mut name = wish.clone();
        while self.taken.contains_key(&name) {
            let number = self.taken.entry(wish.clone()).or_default();
            *number += 1;
            name = format!("{wish}_{number}");
        }
        self.taken.insert(name.clone(), 1);
        name
    }

    fn helper(&mut self, name: &'static str) -> &'static str {
        self.helpers.insert(name);
        name
    }

    /// The name of a constant. `rest` is its type, if it needs one, and its value.
    fn constant(&mut self, wish: &str, rest: String) -> String {
        if let Some(known) = self.constants.get(&rest) {
            return known.clone();
        }
        let name = self.unique(wish.to_owned());
        self.constants.insert(rest, name.clone());
        name
    }

    fn function(&mut self, function: Function, id: RuleId) -> String {
        let id = if function == Function::Reviver { id } else { self.rules.unmarked(id) };
        if let Some(known) = self.functions.get(&(function, id)) {
            return known.clone();
        }
        let verb = match function {
            Function::Guard => "fits",
            Function::Explainer => "explain",
            Function::Reviver => "revive",
        };
        let name = self.unique(format!("{verb}{}", self.rules.name(id)));
        self.functions.insert((function, id), name.clone());
        name
    }

    /// All guards, then all explainers, then all revivers.
    fn function_declarations(&mut self) -> Vec<Statement> {
        let (mut written, mut next) = (Vec::new(), 0);
        while let Some((&(function, id), name)) = self.functions.get_index(next) {
            let name = name.clone();
            let statements = match function {
                Function::Guard => self.guard(id, &name),
                Function::Explainer => vec![self.explainer(id, &name)],
                Function::Reviver => vec![self.reviver(id, &name)],
            };
            written.extend(statements.into_iter().map(|statement| (function as u8, statement)));
            next += 1;
        }
        written.sort_by_key(|(function, _)| *function);
        written.into_iter().map(|(_, statement)| statement).collect()
    }

    /// What the function of `id` spells out: for a name, the rule behind it, unless that is shared or has a name too.
    fn own_body(&self, id: RuleId) -> Option<RuleId> {
        let Rule::Named(named) = &self.rules[id] else { return Some(id) };
        let body = self.rules.unmarked(named.body);
        Some(body).filter(|&body| self.analysis.uses(body) <= 1 && !matches!(self.rules[body], Rule::Named(_)))
    }

    /// The expression for a property of `value`.
    fn property(&mut self, name: &str) -> String {
        match name {
            _ if Analysis::is_inherited(name) => format!("{}(value, {})", self.helper("ownValue"), string(name)),
            _ if is_plain_name(name) => format!("value.{name}"),
            _ => format!("value[{}]", string(name)),
        }
    }

    fn at_key(&mut self, key: &serde_json::Value) -> String {
        key.as_str().map_or_else(|| format!("value[{key}]"), |name| self.property(name))
    }

    /// Opens a `switch` on the discriminant, and has `write` fill each case for the members that it leaves.
    fn open_switch(
        &mut self,
        block: &mut Block,
        found: &Discriminant,
        mut write: impl FnMut(&mut Self, &mut Block, &[RuleId]),
    ) {
        block.open(&format!("switch ({})", self.at_key(&found.key)));
        for (values, members) in &found.cases {
            block.open(&discriminant_cases(values));
            write(self, block, members);
            block.close();
        }
    }

    /// The members of a union, with those of the named unions among them. Recursion must go through its function.
    fn flat_members(&self, members: &[RuleId], flat: &mut IndexSet<RuleId>) {
        for &member in members {
            let mut inner = self.rules.unmarked(member);
            while let Rule::Named(named) = &self.rules[inner]
                && !named.is_recursive
            {
                inner = self.rules.unmarked(named.body);
            }
            match &self.rules[inner] {
                Rule::AnyOf(members) => self.flat_members(members, flat),
                _ => _ = flat.insert(member),
            }
        }
    }
}

/// `case "a": case "b":`
fn cases(labels: impl IntoIterator<Item = String>) -> String {
    Vec::from_iter(labels.into_iter().map(|label| format!("case {label}:"))).join(" ")
}

/// The same for the values of a discriminant. `None` stands for its absence.
fn discriminant_cases(values: &[Option<serde_json::Value>]) -> String {
    cases(values.iter().map(|value| value.as_ref().map_or_else(|| "undefined".to_owned(), literal)))
}
