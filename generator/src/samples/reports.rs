//! Turns a fault in a sample into a diagnostic that speaks of the TypeScript type.

use indexmap::IndexSet;
use serde_json::Value;

use super::explain::{Fault, Problem, alternatives, literals};
use super::patterns::Undecided;
use crate::diagnostics::limits::PATTERN_STEPS;
use crate::diagnostics::{Code, Diagnostic, SourceText, Span, abbreviate, count, did_you_mean, nearest};
use crate::schema::graph::{Graph, NodeId, Others, Shape};
use crate::sources::json::{Cursor, Kind};
use crate::sources::surrogates::escaped;
use crate::syntax::is_identifier;
use crate::types::quoted;

/// How many members of a union, or properties of an object, a message lists.
const LISTED: usize = 8;
const LONGEST_VALUE: usize = 60;

fn listed(texts: impl IntoIterator<Item = String>, separator: &str) -> String {
    let texts: Vec<_> = texts.into_iter().collect::<IndexSet<_>>().into_iter().collect();
    match texts.split_at_checked(LISTED).filter(|(_, rest)| rest.len() > 1) {
        Some((shown, rest)) => format!("{}{separator}… {} more", shown.join(separator), rest.len()),
        None => texts.join(separator),
    }
}

/// The members of a type as TypeScript. Literals are spelt out, and objects go by their names.
fn member_texts(graph: &Graph, nodes: &[NodeId], depth: usize) -> Vec<String> {
    let inner = |node: NodeId| {
        if depth == 0 { "…".to_owned() } else { listed(member_texts(graph, &[node], depth - 1), " | ") }
    };
    let describe = |node: NodeId| match (&graph[node].shape, &graph[graph.core(node)].shape) {
        (Shape::Named(named), Shape::Object(_) | Shape::Given(_) | Shape::Comment { .. }) => {
            vec![abbreviate(&named.name.text, LONGEST_VALUE)]
        }
        (Shape::Named(named), _) => member_texts(graph, &[named.body], depth),
        (Shape::Annotated(body, notes), _) => {
            member_texts(graph, &[*body], depth).into_iter().chain(notes.nullable.then(|| "null".to_owned())).collect()
        }
        (Shape::Types(types), _) => types.iter().map(|one| one.name().to_owned()).collect(),
        (Shape::Values(values), _) => {
            values.iter().map(|value| abbreviate(&escaped(value.to_string()), LONGEST_VALUE)).collect()
        }
        (Shape::Text { written, .. }, _) => vec![written.clone()],
        (Shape::Array(item), _) => match inner(*item) {
            union if union.contains(" | ") => vec![format!("({union})[]")],
            item => vec![item + "[]"],
        },
        (Shape::Tuple(tuple), _) => {
            let items = tuple
                .items
                .iter()
                .take(LISTED)
                .map(|&item| inner(item))
                .chain(tuple.rest.map(|rest| format!("...{}[]", inner(rest))));
            vec![format!("[{}]", items.collect::<Vec<_>>().join(", "))]
        }
        (Shape::Object(object), _) => vec![match object.others {
            Others::Typed(others) if object.fields.is_empty() => format!("Record<string, {}>", inner(others)),
            _ if object.fields.is_empty() => "{}".to_owned(),
            _ => format!("{{ {} }}", listed(object.fields.iter().map(|field| field.name.clone()), ", ")),
        }],
        (Shape::AllOf(parts), _) => vec![parts.iter().map(|&part| inner(part)).collect::<Vec<_>>().join(" & ")],
        (Shape::Never, _) => vec!["never".to_owned()],
        _ => vec!["unknown".to_owned()],
    };
    alternatives(graph, nodes).into_iter().flat_map(describe).collect()
}

fn type_text(graph: &Graph, nodes: &[NodeId]) -> String {
    listed(member_texts(graph, nodes, 2), " | ")
}

fn found(value: Cursor<'_>) -> String {
    match value.kind() {
        Kind::Array => format!("an array of {}", count(value.length(), "item")),
        Kind::Object => "an object".to_owned(),
        _ => format!("`{}`", abbreviate(&escaped(value.to_value().to_string()), LONGEST_VALUE)),
    }
}

/// A path as the JSON that a diagnostic holds.
pub fn path_text(path: Vec<Value>) -> String {
    escaped(Value::from(path).to_string())
}

fn key_text(key: &str) -> String {
    abbreviate(&if is_identifier(key) { key.to_owned() } else { quoted(key) }, LONGEST_VALUE)
}

pub fn message(graph: &Graph, fault: &Fault<'_>) -> String {
    match &fault.problem {
        Problem::Wrong(expected) => format!("expected `{}`, found {}", type_text(graph, expected), found(fault.value)),
        Problem::Unmet(expected) => format!("expected {expected}, found {}", found(fault.value)),
        Problem::Refused(why) => format!("rejected by the type's override: {why}"),
        Problem::Missing(field) => {
            format!("missing the property `{}` of type `{}`", key_text(&field.name), type_text(graph, &[field.node]))
        }
        Problem::Extra { key, owner: Some(owner), .. } => {
            format!("`{}` has no property `{}`", type_text(graph, &[*owner]), key_text(key.name()))
        }
        Problem::Extra { key, .. } => format!("unknown property `{}`", key_text(key.name())),
    }
}

pub fn report(graph: &Graph, source: &SourceText, fault: &Fault<'_>) -> Diagnostic {
    let in_value = fault.key.map_or_else(|| "this value".to_owned(), |key| format!("in `{}`", key_text(key)));
    let (code, span, here, there, help) = match &fault.problem {
        Problem::Wrong(expected) => {
            let choices = literals(graph, expected);
            let meant = fault.value.as_str().and_then(|wrong| nearest(wrong, choices.filter_map(Value::as_str)));
            (
                Code::WrongValue,
                fault.value.span(),
                in_value,
                "declared here",
                meant.map(|meant| format!("did you mean `{}`?", quoted(meant))),
            )
        }
        Problem::Unmet(_) | Problem::Refused(_) => {
            (Code::BrokenConstraint, fault.value.span(), in_value, "constraint declared here", None)
        }
        Problem::Missing(field) => {
            let opening = Span { end: fault.value.span().start + 1, ..fault.value.span() };
            let help = if field.is_null_when_absent {
                "add it as `null`: this dialect requires every property".to_owned()
            } else if field.is_required_by_decorator {
                "add it, or give the field `@IsOptional()`: its decorators reject a missing value".to_owned()
            } else {
                format!("add it, or make it optional: `{}?`", key_text(&field.name))
            };
            (Code::MissingProperty, opening, "in this object".to_owned(), "required here", Some(help))
        }
        Problem::Extra { key, meant: Some(field), .. } => (
            Code::ExtraProperty,
            key.span(),
            "not declared".to_owned(),
            "similar property declared here",
            did_you_mean(key.name(), [field.name.as_str()]),
        ),
        Problem::Extra { key, .. } => (
            Code::ExtraProperty,
            key.span(),
            "not declared".to_owned(),
            "the keys are declared here",
            Some("remove it, or add it to the type".to_owned()),
        ),
    };
    let path = match fault.problem {
        Problem::Missing(field) => [fault.value.path(), vec![field.name.as_str().into()]].concat(),
        Problem::Extra { key, .. } => key.path(),
        _ => fault.value.path(),
    };
    Diagnostic::new(code, message(graph, fault))
        .with_path(path_text(path))
        .at(source.locate(span), here)
        .at(graph.locate(fault.site), there)
        .with_help(help)
}

/// For a refusal that comes from a keyword of the user's own, which `explain` does not know.
pub fn unexplained(source: &SourceText, root: Cursor<'_>, error: &jsonschema::ValidationError<'_>) -> Diagnostic {
    let mut value = root;
    for step in error.instance_path().as_str().split('/').skip(1) {
        let step = step.replace("~1", "/").replace("~0", "~");
        value = value.get(&step).or_else(|| value.items().nth(step.parse().ok()?)).unwrap_or(value);
    }
    Diagnostic::new(Code::BrokenConstraint, abbreviate(&error.to_string(), 200))
        .at(source.locate(value.span()), "this value")
        .with_path(path_text(value.path()))
}

pub fn undecided_message(undecided: &Undecided) -> String {
    let pattern = abbreviate(&undecided.pattern, LONGEST_VALUE);
    format!("matching /{pattern}/ takes more than the limit of {PATTERN_STEPS} steps")
}

/// For a value that got no verdict.
pub fn undecided(source: &SourceText, root: Cursor<'_>, undecided: &Undecided) -> Diagnostic {
    let string = root.descendants().find(|inner| inner.as_str() == Some(&undecided.text)).unwrap_or(root);
    Diagnostic::new(Code::Limit, undecided_message(undecided))
        .at(source.locate(string.span()), "on this string")
        .with_help("a pattern without lookaround and backreferences takes linear time".to_owned())
        .with_path(path_text(string.path()))
}
