//! A schema file: its dialect, its definitions, and where its references lead.

use std::rc::Rc;
use std::sync::Arc;

use jsonschema::uri;
use percent_encoding::percent_decode_str;
use rustc_hash::FxHashMap;

use super::Place;
use crate::diagnostics::{Code, Diagnostic, Location, SourceText, Span, abbreviate, display_path};
use crate::samples::{DataFormat, read_data};
use crate::schema::json::Draft;
use crate::schema::json::keywords::{self, Holds};
use crate::schema::{Places, Trace};
use crate::sources::json::{Located, LocatedKind};
use crate::syntax::is_identifier;

/// Where definitions are kept.
pub const SHELVES: [&str; 3] = ["/definitions", "/$defs", "/components/schemas"];
/// Where an OpenAPI document uses schemas.
pub const OPENAPI_SECTIONS: [&str; 6] = [
    "/paths",
    "/webhooks",
    "/components/parameters",
    "/components/headers",
    "/components/requestBodies",
    "/components/responses",
];
/// The address of a file that states none.
const NOWHERE: &str = "gen-schemas:///";
/// An object with more keys than this gets an index.
const FEW_KEYS: usize = 16;

pub struct Document {
    source: Arc<SourceText>,
    top: Located,
    draft: Draft,
    /// What to call a root that is written in place.
    top_name: Option<String>,
    positions: FxHashMap<(Span, String), usize>,
    /// The pointers of what has an `$id` or an anchor, by address.
    targets: FxHashMap<String, String>,
    /// The addresses of what has an `$id`, by pointer.
    bases: FxHashMap<String, String>,
}

/// A schema in a document.
#[derive(Clone)]
pub struct Schema<'d> {
    pub json: &'d Located,
    pub pointer: Rc<str>,
    draft: Draft,
}

pub enum Target<'d> {
    Local(Schema<'d>),
    /// An address in another file, which is never fetched.
    Remote(String),
}

pub fn steps(pointer: &str) -> impl Iterator<Item = String> {
    pointer.split('/').skip(1).map(|step| step.replace("~1", "/").replace("~0", "~"))
}

fn below(pointer: &str, step: &str) -> String {
    format!("{pointer}/{}", step.replace('~', "~0").replace('/', "~1"))
}

/// The name of the definition that a pointer is in, and the rest of the pointer.
pub fn definition_around(pointer: &str) -> Option<(String, &str)> {
    let inside = SHELVES.iter().find_map(|shelf| pointer.strip_prefix(shelf).filter(|rest| rest.starts_with('/')))?;
    let end = inside[1..].find('/').map_or(inside.len(), |end| end + 1);
    Some((steps(&inside[..end]).next()?, &inside[end..]))
}

/// The name of the definition that a pointer leads to.
pub fn definition_at(pointer: &str) -> Option<String> {
    definition_around(pointer).filter(|(_, rest)| rest.is_empty()).map(|(name, _)| name)
}

fn joined(base: &str, address: &str) -> String {
    let absolute = uri::from_str(base).and_then(|base| uri::resolve_against(&base.borrow(), address));
    absolute.map_or_else(|_| address.to_owned(), |absolute| absolute.as_str().to_owned())
}

impl<'d> Schema<'d> {
    fn child(&self, step: &str, json: &'d Located) -> Self {
        Self { json, pointer: below(&self.pointer, step).into(), draft: self.draft }
    }

    /// The value of a keyword that the dialect has.
    pub fn get(&self, keyword: &str) -> Option<Self> {
        let json = self.json.get(keyword)?;
        // The validator reads draft 4 as draft 7.
        let is_new = keywords::lookup(keyword).is_some_and(|known| known.since > self.draft.max(Draft::Seven));
        let is_later = is_new && keywords::is_validating(keyword);
        (!is_later).then(|| self.child(keyword, json))
    }

    pub fn items(&self) -> Vec<Self> {
        self.json.items().iter().enumerate().map(|(index, item)| self.child(&index.to_string(), item)).collect()
    }

    pub fn entries(&self) -> Vec<(&'d str, Self)> {
        self.json.entries().iter().map(|entry| (entry.key.as_str(), self.child(&entry.key, &entry.value))).collect()
    }

    pub fn scalar(&self) -> Option<&'d serde_json::Value> {
        if let LocatedKind::Scalar(value) = &self.json.kind { Some(value) } else { None }
    }

    pub fn flag(&self) -> Option<bool> {
        self.scalar()?.as_bool()
    }

    pub fn is_list(&self) -> bool {
        matches!(self.json.kind, LocatedKind::Array(_))
    }

    pub fn is_object(&self) -> bool {
        matches!(self.json.kind, LocatedKind::Object(_))
    }

    pub fn is_set(&self, keyword: &str) -> bool {
        self.get(keyword).is_some_and(|value| value.flag() == Some(true))
    }

    /// The list of schemas for an array's first items, and the schema for the others.
    pub fn item_schemas(&self) -> (Option<Self>, Option<Self>) {
        match self.get("items") {
            Some(list) if list.is_list() => (Some(list), self.get("additionalItems")),
            rest => (self.get("prefixItems"), rest),
        }
    }

    /// For each key, the keys or the schema that its presence asks for.
    pub fn dependencies(&self) -> Vec<(&'d str, Self)> {
        let maps = ["dependencies", "dependentRequired", "dependentSchemas"].map(|keyword| self.get(keyword));
        maps.iter().flatten().flat_map(Self::entries).collect()
    }

    /// The keywords that hold a reference.
    pub fn references(&self) -> impl Iterator<Item = Self> {
        ["$ref", "$dynamicRef", "$recursiveRef"].into_iter().filter_map(|keyword| self.get(keyword))
    }

    pub fn has_rules(&self) -> bool {
        let mut keys = self.json.entries().iter().map(|entry| entry.key.as_str());
        self.flag().is_some() || keys.any(|key| keywords::can_refuse(key) && self.get(key).is_some())
    }
}

impl Document {
    pub fn parse(source: Arc<SourceText>) -> Result<Self, Vec<Diagnostic>> {
        let no_schema = |error: Diagnostic| error.with_code(Code::NotASchema);
        let mut values = read_data(&source, DataFormat::of(&source.path))
            .map_err(|errors| Vec::from_iter(errors.into_iter().map(no_schema)))?;
        let Some(top) = values.pop().filter(|_| values.is_empty()) else {
            return Err(vec![Diagnostic::new(
                Code::NotASchema,
                format!("{} holds no single schema", display_path(&source.path)),
            )]);
        };
        let draft = match top.get("$schema").and_then(Located::as_str).unwrap_or_default() {
            address if address.contains("draft-04") => Draft::Four,
            address if address.contains("draft-06") || address.contains("draft-07") => Draft::Seven,
            address if address.contains("2019-09") => Draft::Of2019,
            // The keywords of a file that names no draft are taken by their form.
            _ => Draft::Of2020,
        };
        let mut survey = Survey { id_keyword: if draft == Draft::Four { "id" } else { "$id" }, ..Survey::default() };
        survey.targets.insert(NOWHERE.to_owned(), String::new());
        survey.visit(&top, &mut String::new(), NOWHERE, false);
        let Survey { positions, targets, bases, .. } = survey;
        let top_name =
            top.get("title").and_then(Located::as_str).filter(|title| is_identifier(title)).map(str::to_owned);
        let document = Self { source, top, draft, top_name, positions, targets, bases };
        let top = document.top();
        // A schema that accepts everything may still have notes. With other keys and no rule, a file is some other JSON.
        let is_note = |key: &str| {
            key.starts_with("x-") || (keywords::lookup(key).is_some() && !keywords::can_refuse(key) && key != "$schema")
        };
        let has_only_notes = top.is_object() && top.json.entries().iter().all(|entry| is_note(&entry.key));
        let names_a_draft =
            top.json.get("$schema").and_then(Located::as_str).is_some_and(|it| it.contains("json-schema.org"));
        if top.has_rules() || document.has_shelf() || has_only_notes || names_a_draft {
            return Ok(document);
        }
        Err(vec![
            document.fault(&top, if top.is_object() { "it has no keyword of one" } else { "a schema is an object" }),
        ])
    }

    /// Gives a name to a root that is written in place.
    pub fn named(self, name: Option<String>) -> Self {
        Self { top_name: name.or(self.top_name), ..self }
    }

    /// Whether it looks like our output for the type.
    pub fn is_generated_for(&self, name: &str, has_top_ref: bool) -> bool {
        self.top_definition().map_or(!has_top_ref && self.has_shelf(), |root| super::is_same_name(&root, name))
    }

    /// For one of our outputs, the TypeScript that a place comes from.
    pub fn trace(&self, place: &Place, places: &Places<'_>) -> Trace {
        let (definition, rest) =
            definition_around(&place.pointer).map_or((None, &*place.pointer), |(name, rest)| (Some(name), rest));
        let Some(start) = self.at(&place.pointer[..place.pointer.len() - rest.len()]) else { return Trace::default() };
        places.locate(definition.as_deref(), start.json, &Vec::from_iter(steps(rest)), place.keyword)
    }

    pub fn fault(&self, at: &Schema<'_>, why: &str) -> Diagnostic {
        let message = format!("{} is no schema: {why}", display_path(&self.source.path));
        Diagnostic::new(Code::NotASchema, message).at(self.source.locate(at.json.span), "")
    }

    pub fn text(&self) -> &str {
        &self.source.text
    }

    pub fn top(&self) -> Schema<'_> {
        Schema { json: &self.top, pointer: "".into(), draft: self.draft }
    }

    fn has_shelf(&self) -> bool {
        SHELVES.iter().any(|shelf| self.at(shelf).is_some())
    }

    /// It only holds definitions, each of which may be a root.
    pub fn is_collection(&self) -> bool {
        !self.top().has_rules() && self.has_shelf()
    }

    pub fn is_openapi(&self) -> bool {
        ["openapi", "swagger"].iter().any(|key| self.top.get(key).is_some())
    }

    /// The value of each key `schema` below a pointer, by its own pointer.
    pub fn schemas_below(&self, pointer: &str) -> FxHashMap<Rc<str>, serde_json::Value> {
        let (mut stack, mut schemas) = (Vec::from_iter(self.at(pointer)), FxHashMap::default());
        while let Some(next) = stack.pop() {
            match next.pointer.ends_with("/schema") {
                true => _ = schemas.insert(next.pointer, next.json.to_value()),
                false => stack.extend(next.entries().into_iter().map(|(_, inner)| inner).chain(next.items())),
            }
        }
        schemas
    }

    pub fn definitions(&self) -> Vec<(&str, Schema<'_>)> {
        SHELVES.iter().filter_map(|shelf| self.at(shelf)).flat_map(|shelf| shelf.entries()).collect()
    }

    /// The name of the top: that of the definition which it refers to, or else its own.
    pub fn root_name(&self) -> Option<String> {
        self.top_definition().or_else(|| self.top_name.clone())
    }

    /// Beside properties of the top's own, a reference is only to a part of it.
    fn top_definition(&self) -> Option<String> {
        match self.resolve(&self.top().get("$ref").filter(|_| self.top.get("properties").is_none())?) {
            Ok(Target::Local(target)) => definition_at(&target.pointer),
            _ => None,
        }
    }

    /// What a pointer leads to, and the span of its key, or else its own.
    fn find(&self, pointer: &str) -> Option<(&Located, Span)> {
        steps(pointer).try_fold((&self.top, self.top.span), |(parent, _), step| {
            let entry = match parent.entries() {
                [] => return parent.items().get(step.parse::<usize>().ok()?).map(|item| (item, item.span)),
                few if few.len() <= FEW_KEYS => few.iter().find(|entry| entry.key == step)?,
                many => many.get(*self.positions.get(&(parent.span, step))?)?,
            };
            Some((&entry.value, entry.key_span))
        })
    }

    pub fn at(&self, pointer: &str) -> Option<Schema<'_>> {
        Some(Schema { json: self.find(pointer)?.0, pointer: pointer.into(), draft: self.draft })
    }

    pub fn locate(&self, pointer: &str) -> Option<Location> {
        Some(self.source.locate(self.find(pointer)?.1))
    }

    /// Whether the target of a reference depends on the way by which a value came to it.
    pub fn is_dynamic(&self, reference: &Schema<'_>) -> bool {
        !reference.pointer.ends_with("/$ref") && self.bases.keys().any(|pointer| !pointer.is_empty())
    }

    pub fn resolve(&self, reference: &Schema<'_>) -> Result<Target<'_>, Diagnostic> {
        let text = reference.json.as_str().ok_or_else(|| self.fault(reference, "a reference must be a string"))?;
        let (address, fragment) = text.split_once('#').unwrap_or((text, ""));
        let mut around = reference.pointer.rmatch_indices('/').map(|(end, _)| &reference.pointer[..end]);
        let base = around.find_map(|pointer| self.bases.get(pointer)).map_or(NOWHERE, String::as_str);
        let address = if address.is_empty() { base.to_owned() } else { joined(base, address) };
        let Some(resource) = self.targets.get(&address) else {
            return Ok(Target::Remote(format!("{}#{fragment}", address.trim_start_matches(NOWHERE))));
        };
        let decoded = percent_decode_str(fragment).decode_utf8_lossy();
        let target = match decoded.is_empty() || decoded.starts_with('/') {
            // Generators write pointers from the top even below an `$id`, and some leave `%` as it is.
            true => {
                self.at(&format!("{resource}{decoded}")).or_else(|| self.at(&decoded)).or_else(|| self.at(fragment))
            }
            false => self.targets.get(&format!("{address}#{decoded}")).and_then(|pointer| self.at(pointer)),
        };
        let dangling = || self.fault(reference, &format!("`{}` leads nowhere", abbreviate(text, 80)));
        target.map(Target::Local).ok_or_else(dangling)
    }
}

/// One walk over a document, for what [`Document`] looks up later.
#[derive(Default)]
struct Survey {
    id_keyword: &'static str,
    positions: FxHashMap<(Span, String), usize>,
    targets: FxHashMap<String, String>,
    bases: FxHashMap<String, String>,
}

impl Survey {
    /// With `has_names`, the keys are the user's and no keywords.
    fn visit(&mut self, json: &Located, pointer: &mut String, base: &str, has_names: bool) {
        let text = |keyword| json.get(keyword).and_then(Located::as_str).filter(|_| !has_names);
        let (address, anchor) = text(self.id_keyword).map_or(("", ""), |id| id.split_once('#').unwrap_or((id, "")));
        let own_base = (!address.is_empty()).then(|| joined(base, address));
        if let Some(own_base) = &own_base {
            self.targets.entry(own_base.clone()).or_insert_with(|| pointer.clone());
            self.bases.insert(pointer.clone(), own_base.clone());
        }
        let base = own_base.as_deref().unwrap_or(base);
        for anchor in [Some(anchor), text("$anchor"), text("$dynamicAnchor")]
            .into_iter()
            .flatten()
            .filter(|name| !name.is_empty())
        {
            self.targets.entry(format!("{base}#{anchor}")).or_insert_with(|| pointer.clone());
        }
        if json.entries().len() > FEW_KEYS {
            let keys = json.entries().iter().map(|entry| (json.span, entry.key.clone()));
            self.positions.extend(keys.zip(0..));
        }
        let is_container = |json: &&Located| !matches!(json.kind, LocatedKind::Scalar(_));
        let entries = json
            .entries()
            .iter()
            .filter(|entry| is_container(&&entry.value))
            .map(|entry| (entry.key.clone(), &entry.value));
        let items = json
            .items()
            .iter()
            .enumerate()
            .filter(|(_, item)| is_container(item))
            .map(|(at, item)| (at.to_string(), item));
        for (step, child) in entries.chain(items) {
            let child_has_names = match keywords::lookup(&step).map(|known| known.holds) {
                _ if has_names => false,
                Some(Holds::Data) => continue,
                holds => holds == Some(Holds::NamedSchemas) || step == "schemas",
            };
            let length = pointer.len();
            *pointer += &below("", &step);
            self.visit(child, pointer, base, child_has_names);
            pointer.truncate(length);
        }
    }
}
