//! Turns the schemas of a document into terms. A keyword with a value of the wrong form is an error.

mod rules;
mod unevaluated;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::document::{Document, Schema, Target};
use super::solver::Texts;
use super::terms::{Id, Opaque, Origin, Rule, Term, Written};
use crate::diagnostics::limits::DIFF_DEPTH;
use crate::diagnostics::{Diagnostic, abbreviate};
use crate::schema::graph::JsonType;
use crate::sources::digest_of;

type Outcome<T> = Result<T, Diagnostic>;

struct Reader<'r, 'd> {
    document: &'d Document,
    written: &'r mut Written,
    texts: &'r mut Texts,
    ids: FxHashMap<Rc<str>, Id>,
    /// Schemas that have an id, and no term yet.
    pending: Vec<(Id, Schema<'d>)>,
}

/// A schema's keywords so far, each with what it demands.
type Parts = Vec<(&'static str, Term)>;

/// Adds the terms of `roots`, and of all that they refer to.
pub fn read<'d>(
    document: &'d Document,
    roots: impl Iterator<Item = Schema<'d>>,
    written: &mut Written,
    texts: &mut Texts,
) -> Outcome<Vec<Id>> {
    let first = written.terms.len();
    let mut reader = Reader { document, written, texts, ids: FxHashMap::default(), pending: Vec::new() };
    let ids = roots.map(|root| reader.id_of(root)).collect();
    while let Some((id, schema)) = reader.pending.pop() {
        let mut parts = reader.parts(&schema)?;
        let (keyword, term) = match parts.len() {
            1 => parts.remove(0),
            _ => ("", Term::All(parts.into_iter().map(|(keyword, part)| reader.add(&schema, keyword, part)).collect())),
        };
        reader.written.terms[id.index()] = term;
        reader.written.origins[id.index()] = Some(Origin { pointer: schema.pointer, keyword });
    }
    let mut heights = vec![Height::Unknown; reader.written.terms.len()];
    (first..heights.len()).try_for_each(|at| reader.height(Id(at as u32), 0, &mut heights).map(drop))?;
    Ok(ids)
}

/// How many operators stand between a term and its rules.
#[derive(Clone, Copy)]
enum Height {
    Unknown,
    Open,
    Known(usize),
}

impl<'d> Reader<'_, 'd> {
    fn id_of(&mut self, schema: Schema<'d>) -> Id {
        *self.ids.entry(schema.pointer.clone()).or_insert_with(|| {
            let id = self.written.add(Term::All(Vec::new()), Origin { pointer: schema.pointer.clone(), keyword: "" });
            self.pending.push((id, schema));
            id
        })
    }

    fn id_or_any(&mut self, schema: Option<Schema<'d>>) -> Id {
        schema.map_or(Id::ANY, |schema| self.id_of(schema))
    }

    fn add(&mut self, schema: &Schema<'d>, keyword: &'static str, term: Term) -> Id {
        self.written.add(term, Origin { pointer: schema.pointer.clone(), keyword })
    }

    /// The error for a keyword whose value is not `expected`.
    fn wrong(&self, value: &Schema<'d>, expected: &str) -> Diagnostic {
        let keyword = value.pointer.rsplit('/').next().unwrap_or_default();
        self.document.fault(value, &format!("`{}` must be {expected}", abbreviate(keyword, 60)))
    }

    fn list(&self, list: &Schema<'d>) -> Outcome<Vec<Schema<'d>>> {
        if list.is_list() { Ok(list.items()) } else { Err(self.wrong(list, "a list")) }
    }

    fn ids_of_list(&mut self, list: &Schema<'d>) -> Outcome<Vec<Id>> {
        Ok(self.list(list)?.into_iter().map(|member| self.id_of(member)).collect())
    }

    fn parts(&mut self, schema: &Schema<'d>) -> Outcome<Parts> {
        match schema.flag() {
            Some(true) => return Ok(Vec::new()),
            Some(false) => return Ok(vec![("", Term::AnyOf(Vec::new()))]),
            None if !schema.is_object() => return Err(self.wrong(schema, "a schema")),
            None => {}
        }
        let mut parts = Vec::new();
        self.values(schema, &mut parts)?;
        self.numbers(schema, &mut parts)?;
        self.sizes(schema, &mut parts)?;
        self.strings(schema, &mut parts)?;
        self.arrays(schema, &mut parts)?;
        self.objects(schema, &mut parts)?;
        self.operators(schema, &mut parts)?;
        self.unevaluated(schema, &mut parts)?;
        Ok(parts)
    }

    /// `type`, `const` and `enum`.
    fn values(&mut self, schema: &Schema<'d>, parts: &mut Parts) -> Outcome<()> {
        use JsonType::{Null, Number};
        if let Some(value) = schema.get("type") {
            let names = if value.is_list() { value.json.items() } else { std::slice::from_ref(value.json) };
            let names: Vec<_> = names.iter().map(|name| name.as_str().unwrap_or_default()).collect();
            if !names.iter().all(|name| *name == "integer" || JsonType::ALL.iter().any(|kind| kind.name() == *name)) {
                return Err(self.wrong(&value, "one of JSON's types, or a list of them"));
            }
            let is_whole = names.contains(&"integer") && !names.contains(&"number");
            let is_named = |kind: &JsonType| {
                names.contains(&kind.name())
                    || (*kind == Number && is_whole)
                    || (*kind == Null && schema.is_set("nullable"))
            };
            parts.push(("type", Term::Kinds(JsonType::ALL.into_iter().filter(is_named).collect())));
            parts.extend(is_whole.then_some(("type", Term::Rule(Rule::WHOLE))));
        }
        for keyword in ["const", "enum"] {
            let Some(value) = schema.get(keyword) else { continue };
            let values = if keyword == "enum" { self.list(&value)? } else { vec![value] };
            let literal = |value: &Schema<'d>| {
                let term = Term::equal_to(&value.json.to_value(), &mut |part| self.add(schema, keyword, part));
                self.add(schema, keyword, term)
            };
            parts.push((keyword, Term::AnyOf(values.iter().map(literal).collect())));
        }
        Ok(())
    }

    fn operators(&mut self, schema: &Schema<'d>, parts: &mut Parts) -> Outcome<()> {
        for reference in schema.references() {
            let unread = |what, detail| Term::Opaque(Opaque { what, detail, parts: Vec::new(), checked_kind: None });
            let term = match self.document.resolve(&reference)? {
                Target::Remote(address) => {
                    unread(format!("`{}`", abbreviate(address.trim_end_matches('#'), 200)), address)
                }
                Target::Local(_) if self.document.is_dynamic(&reference) => unread(
                    "a dynamic reference".to_owned(),
                    digest_of(&(Vec::from_iter(self.document.files().map(|(_, text)| text)), &*reference.pointer))
                        .to_string(),
                ),
                Target::Local(target) => Term::Ref(self.id_of(target)),
            };
            parts.push(("$ref", term));
        }
        let operators: [(_, fn(_) -> _); 3] = [("allOf", Term::All), ("anyOf", Term::AnyOf), ("oneOf", Term::OneOf)];
        for (keyword, operator) in operators {
            if let Some(list) = schema.get(keyword) {
                parts.push((keyword, operator(self.ids_of_list(&list)?)));
            }
        }
        if let Some(inner) = schema.get("not") {
            let is_everything = inner.is_object() && !inner.has_rules();
            parts.push(("not", if is_everything { Term::AnyOf(Vec::new()) } else { Term::Not(self.id_of(inner)) }));
        }
        if schema.get("if").is_some() {
            let [test, then, otherwise] = ["if", "then", "else"].map(|keyword| self.id_or_any(schema.get(keyword)));
            parts.push(("if", Term::If { test, then, otherwise }));
        }
        Ok(())
    }

    /// Refuses a schema that no validator would come to the end of, and one whose operators nest past the limit.
    fn height(&self, id: Id, depth: usize, heights: &mut [Height]) -> Outcome<usize> {
        let fault = |why: &str| {
            let at = self.written.origins[id.index()].as_ref().and_then(|origin| self.document.at(&origin.pointer));
            self.document.fault(&at.unwrap_or_else(|| self.document.top()), why)
        };
        let height = match std::mem::replace(&mut heights[id.index()], Height::Open) {
            Height::Known(height) => height,
            Height::Open => return Err(fault("it circularly references itself, with no object or array in between")),
            Height::Unknown if depth > DIFF_DEPTH => depth,
            Height::Unknown => {
                let mut operands = self.written.terms[id.index()].operands().into_iter();
                operands.try_fold(0, |most, operand| {
                    self.height(operand, depth + 1, heights).map(|one| most.max(one + 1))
                })?
            }
        };
        if height > DIFF_DEPTH {
            return Err(fault(&format!("its references nest deeper than the limit of {DIFF_DEPTH}")));
        }
        heights[id.index()] = Height::Known(height);
        Ok(height)
    }
}
