//! A schema file with the files that it refers to: its definitions, and where its references lead.
//!
//! A pointer into one of the other files starts with that file's name: `Address/properties/street`.

use std::rc::Rc;
use std::sync::Arc;

use camino::{Utf8Path, Utf8PathBuf};
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Place;
use super::file::{File, Link, NOWHERE, REFERENCES, joined};
use super::siblings::Siblings;
use crate::diagnostics::{Code, Diagnostic, Location, SourceText, abbreviate, display_path, relative_path};
use crate::schema::json::Draft;
use crate::schema::json::keywords;
use crate::schema::{Places, Trace};
use crate::sources::folder_of;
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

pub struct Document {
    /// By name. The main file comes first, and its name is empty.
    parts: IndexMap<String, Part>,
    /// What to call a root that is written in place.
    top_name: Option<String>,
    /// The references to other files that were not followed.
    remotes: FxHashSet<String>,
}

struct Part {
    file: Rc<File>,
    path: Utf8PathBuf,
    /// Its address, if the main file is at [`NOWHERE`].
    address: String,
    /// The position of the part that each link leads to.
    followed: FxHashMap<Link, usize>,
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

pub fn below(pointer: &str, step: &str) -> String {
    format!("{pointer}/{}", step.replace('~', "~0").replace('/', "~1"))
}

/// The name of a pointer's file, and the pointer inside that file.
fn split_file(pointer: &str) -> (&str, &str) {
    pointer.split_at(pointer.find('/').unwrap_or(pointer.len()))
}

/// The name of the definition that a pointer is in, and the rest of the pointer. Another file's top counts as one.
pub fn definition_around(pointer: &str) -> Option<(String, &str)> {
    let (file, inner) = split_file(pointer);
    if file.is_empty() {
        return on_shelf(inner);
    }
    // A file that others refer into may keep its schemas right at its top, by name.
    let own_key = steps(inner).next().filter(|key| keywords::lookup(key).is_none());
    let at_top = || own_key.map(|key| (key, split_file(&inner[1..]).1));
    on_shelf(inner).or_else(at_top).or_else(|| Some((file.to_owned(), inner)))
}

fn on_shelf(pointer: &str) -> Option<(String, &str)> {
    let inside = SHELVES.iter().find_map(|shelf| pointer.strip_prefix(shelf).filter(|rest| rest.starts_with('/')))?;
    let end = inside[1..].find('/').map_or(inside.len(), |end| end + 1);
    Some((steps(&inside[..end]).next()?, &inside[end..]))
}

/// The name of the definition that a pointer leads to.
pub fn definition_at(pointer: &str) -> Option<String> {
    definition_around(pointer).filter(|(_, rest)| rest.is_empty()).map(|(name, _)| name)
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
        REFERENCES.into_iter().filter_map(|keyword| self.get(keyword))
    }

    pub fn has_rules(&self) -> bool {
        let mut keys = self.json.entries().iter().map(|entry| entry.key.as_str());
        self.flag().is_some() || keys.any(|key| keywords::can_refuse(key) && self.get(key).is_some())
    }
}

impl Document {
    pub fn parse(source: Arc<SourceText>) -> Result<Self, Vec<Diagnostic>> {
        let (path, file) = (source.path.clone(), File::parse(source)?);
        let top_name = title_of(&file).map(str::to_owned);
        let main = Part::new(Rc::new(file), path, NOWHERE.to_owned());
        let document = Self { parts: [(String::new(), main)].into(), top_name, remotes: FxHashSet::default() };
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
            document
                .fault(&top, if top.is_object() { "it has no JSON Schema keyword" } else { "a schema is an object" }),
        ])
    }

    /// Adds the files that its references lead to, from `path` on. What an `earlier` version could not follow is left
    /// alone here too, since there is nothing to compare it with.
    pub fn with_siblings(
        mut self,
        path: &Utf8Path,
        siblings: &Siblings<'_>,
        earlier: Option<&Self>,
    ) -> Result<Self, Vec<Diagnostic>> {
        self.parts[0].path = path.to_owned();
        let mut positions = FxHashMap::from_iter([(path.to_owned(), 0)]);
        let mut next = 0;
        while let Some((_, part)) = self.parts.get_index(next) {
            let (file, from) = (part.file.clone(), part.path.clone());
            for link in &file.links {
                let remote_name = self.parts[next].remote_name(link);
                let found = match earlier {
                    Some(earlier) if earlier.remotes.contains(&remote_name) => None,
                    _ if self.main().id() == Some(&link.address()) => Some(path.to_owned()),
                    _ => siblings.find(&from, link),
                };
                if let Some(found) = found.as_ref().filter(|found| !positions.contains_key(*found))
                    && let Some(sibling) = siblings.open(found)?
                {
                    positions.insert(found.clone(), self.parts.len());
                    self.add_part(sibling, found);
                }
                match found.and_then(|found| positions.get(&found)) {
                    Some(&position) => _ = self.parts[next].followed.insert(link.clone(), position),
                    None => _ = self.remotes.insert(remote_name),
                }
            }
            next += 1;
        }
        Ok(self)
    }

    fn add_part(&mut self, file: Rc<File>, path: &Utf8Path) {
        let wish = title_of(&file).unwrap_or_else(|| name_in(path));
        let name = if self.parts.contains_key(wish) { format!("{wish}#{}", self.parts.len()) } else { wish.to_owned() };
        let address = joined(NOWHERE, &relative_path(path, folder_of(&self.parts[0].path)));
        self.parts.insert(name, Part::new(file, path.to_owned(), address));
    }

    fn main(&self) -> &File {
        &self.parts[0].file
    }

    fn part_of<'p>(&self, pointer: &'p str) -> (&Part, &'p str) {
        let (name, inner) = split_file(pointer);
        (&self.parts[name], inner)
    }

    /// Gives a name to a root that is written in place.
    pub fn named(self, name: Option<String>) -> Self {
        Self { top_name: name.or(self.top_name), ..self }
    }

    /// Whether it looks like our output for the type.
    pub fn is_generated_for(&self, name: &str, has_top_ref: bool) -> bool {
        self.top_definition().map_or(!has_top_ref && self.has_shelf(), |root| super::is_same_name(&root, name))
    }

    /// The file that a place is in.
    pub fn path_of(&self, place: &Place) -> &Utf8Path {
        &self.part_of(&place.pointer).0.path
    }

    /// For one of our outputs, the TypeScript that a place comes from. `places` are those of the place's file.
    pub fn trace(&self, place: &Place, places: &Places<'_>) -> Trace {
        let (_, inner) = split_file(&place.pointer);
        let (definition, rest) = on_shelf(inner).map_or((None, inner), |(name, rest)| (Some(name), rest));
        let Some(start) = self.at(&place.pointer[..place.pointer.len() - rest.len()]) else { return Trace::default() };
        places.locate(definition.as_deref(), start.json, &Vec::from_iter(steps(rest)), place.keyword)
    }

    pub fn fault(&self, at: &Schema<'_>, why: &str) -> Diagnostic {
        let source = &self.part_of(&at.pointer).0.file.source;
        let message = format!("{} is not a schema: {why}", display_path(&source.path));
        Diagnostic::new(Code::NotASchema, message).at(source.locate(at.json.span), "")
    }

    /// The path and the text of each file.
    pub fn files(&self) -> impl Iterator<Item = (&Utf8Path, &str)> {
        self.parts.values().map(|part| (part.path.as_path(), &*part.file.source.text))
    }

    pub fn top(&self) -> Schema<'_> {
        Schema { json: &self.main().top, pointer: "".into(), draft: self.main().draft }
    }

    /// What the definitions of all files, and the other files themselves, are called.
    pub fn names(&self) -> FxHashSet<String> {
        let mut names: FxHashSet<_> = self.parts.keys().skip(1).cloned().collect();
        for part in self.parts.values() {
            let shelves = SHELVES.iter().filter_map(|shelf| part.file.find(shelf));
            names.extend(shelves.flat_map(|(shelf, _)| shelf.entries()).map(|entry| entry.key.clone()));
        }
        names
    }

    fn has_shelf(&self) -> bool {
        SHELVES.iter().any(|shelf| self.at(shelf).is_some())
    }

    /// It only holds definitions, each of which may be a root.
    pub fn is_collection(&self) -> bool {
        !self.top().has_rules() && self.has_shelf()
    }

    pub fn is_openapi(&self) -> bool {
        ["openapi", "swagger"].iter().any(|key| self.main().top.get(key).is_some())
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
        match self.resolve(&self.top().get("$ref").filter(|_| self.main().top.get("properties").is_none())?) {
            Ok(Target::Local(target)) => definition_at(&target.pointer),
            _ => None,
        }
    }

    pub fn at(&self, pointer: &str) -> Option<Schema<'_>> {
        let (part, inner) = self.part_of(pointer);
        Some(Schema { json: part.file.find(inner)?.0, pointer: pointer.into(), draft: part.file.draft })
    }

    pub fn locate(&self, pointer: &str) -> Option<Location> {
        let (part, inner) = self.part_of(pointer);
        Some(part.file.source.locate(part.file.find(inner)?.1))
    }

    /// Whether the target of a reference depends on the way by which a value came to it.
    pub fn is_dynamic(&self, reference: &Schema<'_>) -> bool {
        !reference.pointer.ends_with("/$ref") && (self.parts.len() > 1 || self.main().has_inner_ids())
    }

    pub fn resolve(&self, reference: &Schema<'_>) -> Result<Target<'_>, Diagnostic> {
        let text = reference.json.as_str().ok_or_else(|| self.fault(reference, "a reference must be a string"))?;
        let (written, fragment) = text.split_once('#').unwrap_or((text, ""));
        let (name, inner) = split_file(&reference.pointer);
        let from = &self.parts[name];
        let link = Link { base: from.file.base_of(inner).to_owned(), written: written.to_owned() };
        let address = link.address();
        let (name, to) = match from.followed.get(&link).and_then(|&position| self.parts.get_index(position)) {
            Some((name, part)) => (name.as_str(), part),
            None if from.file.holds(&address) => (name, from),
            None => return Ok(Target::Remote(format!("{}#{fragment}", from.remote_name(&link)))),
        };
        let dangling = || self.fault(reference, &format!("`{}` does not resolve", abbreviate(text, 80)));
        let mut pointer = to.file.pointer_to(&address, fragment).ok_or_else(dangling)?;
        if pointer.is_empty() && from.followed.contains_key(&link) {
            pointer = self.behind_top(name).unwrap_or_default();
        }
        self.at(&format!("{name}{pointer}")).map(Target::Local).ok_or_else(dangling)
    }

    /// Where a file's top is only a reference to one of its definitions, that definition's pointer. A type is then the
    /// same place, whether it has a file of its own or not.
    fn behind_top(&self, name: &str) -> Option<String> {
        let file = &self.parts[name].file;
        let is_idle = |key: &str| key == "$ref" || !keywords::can_refuse(key);
        let fragment = file.top.get("$ref")?.as_str()?.strip_prefix('#')?;
        file.top.entries().iter().all(|entry| is_idle(&entry.key)).then(|| file.pointer_to(NOWHERE, fragment))?
    }
}

impl Part {
    fn new(file: Rc<File>, path: Utf8PathBuf, address: String) -> Self {
        Self { file, path, address, followed: FxHashMap::default() }
    }

    /// What tells a reference that is not followed from others, whichever file it stands in.
    fn remote_name(&self, link: &Link) -> String {
        let address = if link.base == NOWHERE { joined(&self.address, &link.written) } else { link.address() };
        address.trim_start_matches(NOWHERE).to_owned()
    }
}

fn title_of(file: &File) -> Option<&str> {
    file.top.get("title").and_then(Located::as_str).filter(|title| is_identifier(title))
}

/// `Order` for `Order.schema.json`, and for `Order/schema.json`.
fn name_in(path: &Utf8Path) -> &str {
    let stem = path.file_stem().unwrap_or_default().trim_end_matches(".schema");
    let name = if matches!(stem, "" | "schema" | "index") { folder_of(path).file_name() } else { Some(stem) };
    name.unwrap_or("schema")
}
