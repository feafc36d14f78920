//! How a dialect writes each kind of node. The provided methods write JSON Schema from draft 7 on.

use serde_json::Value;

use super::Renderer;
use crate::program::Site;
use crate::schema::graph::{Annotations, Case, Field, JsonType, Keyword, Label, NodeId, Object, Others, Shape, Tuple};
use crate::schema::json::{Draft, Entry, Json, JsonMap, js_order};
use crate::schema::{DiscriminatorType, Reader};

/// The provided methods as they are, for a dialect to fall back on.
pub struct Standard;

impl Backend for Standard {}

/// The value of `type`.
pub fn type_names(types: &[JsonType]) -> Json<'static> {
    if let [only] = types { only.name().into() } else { Json::list(types.iter().map(|one| one.name())) }
}

pub trait Backend {
    /// The top of a document with one root.
    fn root<'g>(&self, out: &mut Renderer<'g>, root: NodeId) -> JsonMap<'g> {
        if out.options.top_ref {
            return out.reference(root);
        }
        out.is_in_cycle = out.plan.definitions.get(&root) == Some(&super::Reason::Cycle);
        out.written_out(root)
    }

    fn definition<'g>(&self, out: &mut Renderer<'g>, node: NodeId) -> JsonMap<'g> {
        out.written_out(node)
    }

    /// A use of a definition.
    fn reference<'g>(&self, out: &mut Renderer<'g>, node: NodeId) -> JsonMap<'g> {
        out.reference(node)
    }

    /// A schema for another value than the one at hand, such as an array's item.
    fn child<'g>(&self, out: &mut Renderer<'g>, node: NodeId) -> JsonMap<'g> {
        out.node(node)
    }

    fn property<'g>(&self, out: &mut Renderer<'g>, field: &'g Field) -> Json<'g> {
        out.child(field.node)
    }

    /// The last step for each node that is written out.
    fn finish<'g>(&self, _out: &mut Renderer<'g>, _node: NodeId, _written: &mut JsonMap<'g>) {}

    fn any<'g>(&self, _out: &mut Renderer<'g>) -> JsonMap<'g> {
        JsonMap::default()
    }

    fn never<'g>(&self, _out: &mut Renderer<'g>) -> JsonMap<'g> {
        JsonMap::of([("not", Json::object([]))])
    }

    fn types<'g>(&self, _out: &mut Renderer<'g>, types: &[JsonType]) -> JsonMap<'g> {
        JsonMap::of([("type", type_names(types))])
    }

    fn values<'g>(&self, out: &mut Renderer<'g>, mut values: Vec<Json<'g>>) -> JsonMap<'g> {
        let types = ("type", type_names(&Json::kinds(&values)));
        match values.len() {
            1 if out.features.draft > Draft::Four => JsonMap::of([types, ("const", values.remove(0))]),
            _ => JsonMap::of([types, ("enum", Json::Array(values))]),
        }
    }

    /// Adds the lists that run beside an `enum`. OpenAPI 3.0 may have split that by type, and then has no place for them.
    fn add_labels<'g>(
        &self,
        _out: &mut Renderer<'g>,
        values: &[Value],
        labels: &'g [Label],
        written: &mut JsonMap<'g>,
    ) {
        if !matches!(written.get("enum"), Some(Json::Array(listed)) if listed.len() == labels.len()) {
            return;
        }
        // Code generators pass over `null`.
        let ends_in_null =
            matches!(written.get("enum"), Some(Json::Array(listed)) if listed.last() == Some(&Json::Null));
        let named = &labels[..values.len() - usize::from(ends_in_null)];
        if let Some(names) = named.iter().map(|label| label.name.as_deref()).collect::<Option<Vec<_>>>() {
            written.set("x-enum-varnames", Json::list(names));
        }
        if labels.iter().any(|label| label.description.is_some()) {
            let descriptions = labels.iter().map(|label| label.description.as_deref().unwrap_or_default());
            written.set(self.enum_descriptions_keyword(), Json::list(descriptions));
        }
    }

    fn enum_descriptions_keyword(&self) -> &'static str {
        "enumDescriptions"
    }

    /// A string with a `pattern` or a `format`.
    fn text<'g>(&self, _out: &mut Renderer<'g>, keyword: &'g str, value: &'g str) -> JsonMap<'g> {
        JsonMap::of([("type", "string".into()), (keyword, value.into())])
    }

    fn tuple<'g>(&self, out: &mut Renderer<'g>, tuple: &Tuple) -> JsonMap<'g> {
        let mut written = JsonMap::of([("type", "array".into())]);
        if tuple.is_uniform {
            written.set("items", out.child(tuple.items[0]));
        }
        written.set("minItems", tuple.min);
        match (&tuple.items[..], tuple.rest) {
            _ if tuple.is_uniform => {}
            ([], Some(rest)) => written.set("items", out.child(rest)),
            (items, rest) => out.backend.add_positions(out, items, rest, &mut written),
        }
        if tuple.rest.is_none() {
            written.set("maxItems", tuple.items.len());
        }
        written
    }

    /// Adds the type of each position of a tuple.
    fn add_positions<'g>(
        &self,
        out: &mut Renderer<'g>,
        items: &[NodeId],
        rest: Option<NodeId>,
        written: &mut JsonMap<'g>,
    ) {
        let has_prefix = out.features.draft == Draft::Of2020;
        if !items.is_empty() {
            written.set(if has_prefix { "prefixItems" } else { "items" }, out.list(items));
        }
        if let Some(rest) = rest {
            written.set(if has_prefix { "items" } else { "additionalItems" }, out.child(rest));
        }
    }

    fn object<'g>(&self, out: &mut Renderer<'g>, object: &'g Object) -> JsonMap<'g> {
        let mut written = JsonMap::of([("type", "object".into())]);
        let (properties, merge) = (out.properties(object), object.merge.as_ref());
        let mut required: Vec<&str> =
            object.fields.iter().filter(|field| field.required).map(|field| field.name.as_str()).collect();
        if merge.is_some_and(|merge| merge.sorts_required) {
            required.sort_by(|a, b| js_order(a, b));
        }
        // What a merged object has only from its bases comes after `additionalProperties`.
        let mut late = JsonMap::default();
        if merge.is_some() || !object.fields.is_empty() {
            let part = if merge.is_none_or(|merge| merge.has_own_fields) { &mut written } else { &mut late };
            part.set("properties", properties);
        }
        if !required.is_empty() {
            let part = if merge.is_none_or(|merge| merge.has_own_required) { &mut written } else { &mut late };
            part.set("required", Json::list(required));
        }
        // These readers drop the keys of an index signature unless the schema mentions them.
        let drops_keys = matches!(out.options.reader, Some(Reader::Fastify | Reader::Codegen));
        match object.others {
            Others::Anything if object.says_open || (drops_keys && object.others_site.is_some()) => {
                written.set("additionalProperties", true)
            }
            Others::Anything => {}
            Others::Refused => written.set("additionalProperties", false),
            Others::Typed(others) => written.set("additionalProperties", out.child(others)),
        }
        written.extend(late);
        if !object.patterns.is_empty() {
            out.backend.add_key_patterns(out, object, &mut written);
        }
        let Some(keys) = &object.keys else { return written };
        if out.features.draft > Draft::Four {
            written.set("propertyNames", out.annotate(JsonMap::default(), keys));
        } else if let Some(rule) = keys.keywords.iter().find(|keyword| keyword.is_constraint()) {
            out.loosen(rule.site, "constraints on the keys of an object", "any key is accepted");
        }
        written
    }

    fn add_key_patterns<'g>(&self, out: &mut Renderer<'g>, object: &'g Object, written: &mut JsonMap<'g>) {
        let mut by_pattern = JsonMap::default();
        by_pattern.extend(object.patterns.iter().map(|field| (field.pattern.as_str(), out.child(field.node))));
        written.set("patternProperties", by_pattern);
    }

    fn union<'g>(&self, out: &mut Renderer<'g>, members: &[NodeId]) -> JsonMap<'g> {
        let members = members.iter().map(|&member| out.node(member)).collect();
        out.any_of(members)
    }

    /// Rewrites the members of an `anyOf`.
    fn simplify_union<'g>(&self, _out: &mut Renderer<'g>, _members: &mut Vec<Json<'g>>) {}

    fn intersection<'g>(&self, out: &mut Renderer<'g>, parts: &[NodeId]) -> JsonMap<'g> {
        JsonMap::of([("allOf", out.list(parts))])
    }

    /// A union with a `@discriminator`.
    fn tagged<'g>(&self, out: &mut Renderer<'g>, key: &'g str, cases: &'g [Case]) -> JsonMap<'g> {
        if out.options.discriminator_type == DiscriminatorType::OpenApi {
            let mut written = out.one_of(key, cases);
            written.set_at(1, "discriminator", Json::object([("propertyName", key.into())]));
            return written;
        }
        if out.features.draft == Draft::Four {
            return out.one_of(key, cases);
        }
        let at_key = |schema| ("properties", Json::object([(key, schema)]));
        let rule = |case: &Case| {
            Json::object([("if", Json::object([at_key(out.child(case.tag))])), ("then", out.child(case.node))])
        };
        JsonMap::of([
            ("type", "object".into()),
            at_key(Json::object([("enum", Json::list(cases.iter().flat_map(|case| &case.values)))])),
            ("required", Json::list([key])),
            ("allOf", Json::list(cases.iter().map(rule))),
        ])
    }

    /// A function or a host object.
    fn comment<'g>(&self, out: &mut Renderer<'g>, text: &'g str, arguments: Option<NodeId>) -> JsonMap<'g> {
        let keyword = if out.features.draft == Draft::Four { "description" } else { "$comment" };
        let mut written = JsonMap::of([(keyword, text.into())]);
        if let Some(arguments) = arguments {
            written.set("type", "object");
            written.set("properties", Json::object([("namedArgs", out.child(arguments))]));
        }
        written
    }

    /// A schema that a user wrote at `site`.
    fn given<'g>(&self, out: &mut Renderer<'g>, given: &'g Value, _site: Option<Site>) -> JsonMap<'g> {
        match given {
            Value::Object(written) => written.into(),
            Value::Bool(false) => self.never(out),
            _ => JsonMap::default(),
        }
    }

    fn annotated<'g>(&self, out: &mut Renderer<'g>, inner: NodeId, annotations: &'g Annotations) -> JsonMap<'g> {
        let known = out.referred.len();
        let mut inner = out.node(inner);
        // `@asType` takes the place of a reference.
        if annotations.get("type").is_some() && inner.remove("$ref").is_some() {
            out.referred.truncate(known);
        }
        out.annotate(inner, annotations)
    }

    /// Adds the entries that a tag becomes, with `value` in the place of its own. `all` has the tags beside it.
    fn keyword<'g>(
        &self,
        out: &mut Renderer<'g>,
        tag: &'g Keyword,
        value: &'g Value,
        _all: &Annotations,
        entries: &mut Vec<Entry<'g>>,
    ) {
        entries.push(match tag.name.as_str() {
            name if out.features.draft == Draft::Seven => (name, value.into()),
            "deprecated" => ("deprecated", (value != false).into()),
            "$id" if let Some(anchor) = value.as_str().and_then(|id| id.strip_prefix('#')) => {
                ("$anchor", anchor.into())
            }
            name => (name, value.into()),
        });
    }

    /// Makes a schema that has a `type` take `null` too.
    fn allow_null(&self, written: &mut JsonMap<'_>) {
        written.add_null_value();
        match written.get_mut("type") {
            Some(Json::Array(names)) if !names.contains(&"null".into()) => names.push("null".into()),
            Some(&mut Json::String(name)) if name != "null" => written.set("type", Json::list([name, "null"])),
            _ => {}
        }
    }
}

impl<'g> Renderer<'g> {
    /// The schema of a node, with no reference at its top however many names lead to it.
    pub fn in_place(&mut self, node: NodeId) -> JsonMap<'g> {
        match &self.graph[node].shape {
            Shape::Named(named) => self.in_place(named.body),
            Shape::Annotated(inner, notes) => {
                let inner = self.in_place(*inner);
                self.annotate(inner, notes)
            }
            Shape::AllOf(parts) if parts.len() == 1 && parts[0] != node => self.in_place(parts[0]),
            _ => self.written_out(node),
        }
    }

    /// A union with a `@discriminator`, as a `oneOf`.
    pub fn one_of(&mut self, key: &'g str, cases: &[Case]) -> JsonMap<'g> {
        let members = Json::list(cases.iter().map(|case| self.child(case.node)));
        JsonMap::of([("type", "object".into()), ("required", Json::list([key])), ("oneOf", members)])
    }
}
