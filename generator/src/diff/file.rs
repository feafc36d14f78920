//! One file of schemas, parsed: its dialect, its `$id`s, and the references that lead out of it.

use std::sync::Arc;

use indexmap::IndexSet;
use jsonschema::uri;
use percent_encoding::{CONTROLS, percent_decode_str, utf8_percent_encode};
use rustc_hash::FxHashMap;

use super::document::{below, steps};
use crate::diagnostics::{Code, Diagnostic, SourceText, Span, display_path};
use crate::samples::{DataFormat, read_data};
use crate::schema::json::Draft;
use crate::schema::json::keywords::{self, Holds};
use crate::sources::json::{Located, LocatedKind};

/// The address of a file that states none.
pub const NOWHERE: &str = "gen-schemas:///";
/// The keywords that hold a reference.
pub const REFERENCES: [&str; 3] = ["$ref", "$dynamicRef", "$recursiveRef"];
/// An object with more keys than this gets an index.
const FEW_KEYS: usize = 16;

pub struct File {
    pub source: Arc<SourceText>,
    pub top: Located,
    pub draft: Draft,
    /// The references to what it does not hold.
    pub links: IndexSet<Link>,
    positions: FxHashMap<(Span, String), usize>,
    /// The pointers of what has an `$id` or an anchor, by address.
    targets: FxHashMap<String, String>,
    /// The addresses of what has an `$id`, by pointer.
    bases: FxHashMap<String, String>,
}

/// A reference without its fragment.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Link {
    /// The address of the schema around it.
    pub base: String,
    pub written: String,
}

impl Link {
    pub fn address(&self) -> String {
        if self.written.is_empty() { self.base.clone() } else { joined(&self.base, &self.written) }
    }
}

pub fn joined(base: &str, address: &str) -> String {
    // An `$id` may hold the name of a type, in any script.
    let address = utf8_percent_encode(address, CONTROLS).to_string();
    let absolute = uri::from_str(base).and_then(|base| uri::resolve_against(&base.borrow(), &address));
    absolute.map_or_else(|_| address.clone(), |absolute| absolute.as_str().to_owned())
}

impl File {
    pub fn parse(source: Arc<SourceText>) -> Result<Self, Vec<Diagnostic>> {
        let no_schema = |error: Diagnostic| error.with_code(Code::NotASchema);
        let mut values = read_data(&source, DataFormat::of(&source.path))
            .map_err(|errors| Vec::from_iter(errors.into_iter().map(no_schema)))?;
        let Some(top) = values.pop().filter(|_| values.is_empty()) else {
            return Err(vec![Diagnostic::new(
                Code::NotASchema,
                format!("{} does not hold exactly one schema", display_path(&source.path)),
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
        let Survey { positions, targets, bases, mut links, .. } = survey;
        links.retain(|link| !targets.contains_key(&link.address()));
        Ok(Self { source, top, draft, links, positions, targets, bases })
    }

    /// The address that its top states.
    pub fn id(&self) -> Option<&str> {
        self.bases.get("").map(String::as_str)
    }

    pub fn has_inner_ids(&self) -> bool {
        self.bases.keys().any(|pointer| !pointer.is_empty())
    }

    pub fn holds(&self, address: &str) -> bool {
        self.targets.contains_key(address)
    }

    /// The address of the nearest schema around a keyword that has one.
    pub fn base_of(&self, pointer: &str) -> &str {
        let mut around = pointer.rmatch_indices('/').map(|(end, _)| &pointer[..end]);
        around.find_map(|pointer| self.bases.get(pointer)).map_or(NOWHERE, String::as_str)
    }

    /// The pointer that a fragment stands for in the schema with this address, or else in the whole file.
    pub fn pointer_to(&self, address: &str, fragment: &str) -> Option<String> {
        let address = if self.holds(address) { address } else { self.id().unwrap_or(NOWHERE) };
        let decoded = percent_decode_str(fragment).decode_utf8_lossy();
        if !decoded.is_empty() && !decoded.starts_with('/') {
            return self.targets.get(&format!("{address}#{decoded}")).cloned();
        }
        // Generators write pointers from the top even below an `$id`, and some leave `%` as it is.
        let readings = [format!("{}{decoded}", self.targets[address]), decoded.into_owned(), fragment.to_owned()];
        readings.into_iter().find(|pointer| self.find(pointer).is_some())
    }

    /// What a pointer leads to, and the span of its key, or else its own.
    pub fn find(&self, pointer: &str) -> Option<(&Located, Span)> {
        steps(pointer).try_fold((&self.top, self.top.span), |(parent, _), step| {
            let entry = match parent.entries() {
                [] => return parent.items().get(step.parse::<usize>().ok()?).map(|item| (item, item.span)),
                few if few.len() <= FEW_KEYS => few.iter().find(|entry| entry.key == step)?,
                many => many.get(*self.positions.get(&(parent.span, step))?)?,
            };
            Some((&entry.value, entry.key_span))
        })
    }
}

/// One walk over a file, for what [`File`] looks up later.
#[derive(Default)]
struct Survey {
    id_keyword: &'static str,
    positions: FxHashMap<(Span, String), usize>,
    targets: FxHashMap<String, String>,
    bases: FxHashMap<String, String>,
    links: IndexSet<Link>,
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
        for reference in REFERENCES.into_iter().filter_map(text).filter(|reference| !reference.starts_with('#')) {
            let written = reference.split('#').next().unwrap_or_default();
            self.links.insert(Link { base: base.to_owned(), written: written.to_owned() });
        }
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
