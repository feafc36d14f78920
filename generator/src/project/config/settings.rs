//! The keys of `schemas.toml`. Its JSON Schema and its reference page are derived from these types.

use std::collections::BTreeMap;
use std::fmt::Write;

use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::{Map, Value};

use super::Compare;
use crate::diagnostics::did_you_mean;
use crate::diff::Direction;
use crate::schema::{
    Dialect, DiscriminatorType, Expose, Functions, JsDoc, Layout, Naming, NumberType, Options, Reader, Reading,
};

/// The configuration of gen-schemas.
#[derive(JsonSchema)]
#[schemars(title = "schemas.toml", deny_unknown_fields)]
#[expect(dead_code, reason = "the file is read key by key, to report every fault at its line")]
struct File {
    /// Default settings for every `[[schema]]`.
    #[schemars(default, skip_serializing_if = "is_unstated")]
    defaults: Settings,
    /// The schemas to generate.
    schema: Vec<Settings>,
}

fn is_unstated(_: &Settings) -> bool {
    true
}

#[derive(Deserialize, JsonSchema, serde::Serialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Settings {
    /// The TypeScript files that declare or export the types, as paths or globs. A leading `!` excludes files. The
    /// default is the files that the tsconfig includes.
    pub roots: Vec<String>,
    /// The types to generate. Each is a name (`Order`, `Api.Order`) or a type expression (`Page<Order>`).
    /// `OrderPage=Page<Order>` names an expression. `["*"]` means all exported types that are not generic.
    pub types: Vec<String>,
    /// The schema file to write. If the path contains `{type}`, each type gets its own file; otherwise all types share
    /// one. It is required unless `module` is set.
    pub out: String,
    /// The file to write validators to: type guards, parsers and schemas for all the types. A name that ends in `.js`
    /// gives JavaScript and a `.d.ts`.
    pub module: String,
    /// The tsconfig to use. The default is the nearest one to the first file in `roots`.
    pub tsconfig: String,
    /// Globs of data files that must be valid. With `{type}`, each type has its own files; otherwise a file must match
    /// at least one of the types.
    pub samples: Vec<String>,
    /// Globs of data files that must be rejected. `{type}` works as in `samples`.
    pub invalid_samples: Vec<String>,
    /// Deletes the schema file of a type that was renamed or removed, and makes `--check` fail on such a file. Needs
    /// `{type}` in `out`.
    pub prune: bool,
    /// How to decide whether an output is up to date. With `"json"`, a formatter such as Prettier can reformat it.
    pub compare: Compare,
    /// With `--against`, which changes are breaking: `"narrowing"` for requests and stored data, `"widening"` for
    /// responses. `--direction` overrides it.
    pub direction: Direction,
    /// With `--against`, reports breaking changes as warnings instead of errors.
    pub allow_breaking: bool,
    /// Applies a preset of options. Keys that you set override the preset. Your `with` list is added to the preset's,
    /// and `with = []` clears it.
    #[serde(rename = "for", skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Reader")]
    reader: Option<Reader>,
    /// How to split the schema into definitions. Use `"compact"` for code generators.
    layout: Layout,
    /// How to name definitions: as written (`Page<Order>`) or as identifiers (`PageOrder`).
    names: Naming,
    /// Uses `$ref`s between files, and gives each shared named type its own file. Needs `{type}` in `out`.
    cross_refs: bool,
    /// Allows a string `"$schema"` key in the top-level object of the data.
    allow_schema_key: bool,
    /// The version or subset of JSON Schema to emit.
    dialect: Dialect,
    /// The schema's `$id`. It can contain `{type}` if `out` does.
    id: String,
    /// Which types get their own definition.
    expose: Expose,
    /// Which JSDoc tags and text to read.
    js_doc: JsDoc,
    /// Opt-in features that ts-json-schema-generator does not have.
    with: Vec<Reading>,
    /// The schema type to emit for `number`.
    default_number_type: NumberType,
    /// Adds `markdownDescription`, which keeps the comment's line breaks.
    markdown_description: bool,
    /// Adds `fullDescription`, the whole comment with its tags.
    full_description: bool,
    /// How to handle functions and other types with no JSON form: report an error, accept any value and add a
    /// `$comment`, or omit them.
    functions: Functions,
    /// How to emit a union with a `@discriminator` tag. `open-api` uses OpenAPI's `discriminator` keyword, even in JSON
    /// Schema. `any-of` uses a plain `anyOf`.
    discriminator_type: DiscriminatorType,
    /// Allows unknown properties in objects without an index signature.
    additional_properties: bool,
    /// Custom JSDoc tags to copy into the schema as keywords.
    validation_keywords: Vec<String>,
    /// Emits the root type as a `$ref` to a definition, instead of inlining it.
    top_ref: bool,
    /// The same as `top-ref = false`, named like the flag.
    no_top_ref: bool,
    /// Percent-encodes names in a `$ref`.
    ref_encode: bool,
    /// The same as `ref-encode = false`, named like the flag.
    no_ref_encode: bool,
    /// Writes the schema without whitespace.
    minify: bool,
    /// Keeps keys in source order instead of sorting them.
    unstable: bool,
    /// Has no effect, as in ts-json-schema-generator 2.10: tuples never allow extra items.
    strict_tuples: bool,
    /// Maps a type's name to a schema that replaces the generated one. Overrides in `[defaults]` and in a `[[schema]]`
    /// are merged.
    overrides: BTreeMap<String, Map<String, Value>>,
}

impl Default for Settings {
    fn default() -> Self {
        Self::of(Options::default())
    }
}

impl Settings {
    /// The defaults, where a schema's options start as `options`.
    fn of(options: Options) -> Self {
        Self {
            roots: Vec::new(),
            types: vec!["*".to_owned()],
            out: String::new(),
            module: String::new(),
            tsconfig: String::new(),
            samples: Vec::new(),
            invalid_samples: Vec::new(),
            prune: false,
            compare: Compare::default(),
            direction: Direction::default(),
            allow_breaking: false,
            reader: options.reader,
            layout: options.layout,
            names: options.names,
            cross_refs: options.cross_refs,
            allow_schema_key: options.allow_schema_key,
            dialect: options.dialect,
            id: String::new(),
            expose: options.expose,
            js_doc: options.js_doc,
            with: options.with,
            default_number_type: options.default_number_type,
            markdown_description: options.markdown_description,
            full_description: options.full_description,
            functions: options.functions,
            discriminator_type: options.discriminator_type,
            additional_properties: options.additional_properties,
            validation_keywords: options.validation_keywords,
            top_ref: options.top_ref,
            no_top_ref: false,
            ref_encode: options.ref_encode,
            no_ref_encode: false,
            minify: options.minify,
            unstable: options.unstable,
            strict_tuples: false,
            overrides: BTreeMap::new(),
        }
    }

    /// The keys that a user wrote, laid over those that their `for` stands for.
    pub fn read(written: Map<String, Value>) -> serde_json::Result<Self> {
        let Some(reader) = written.get("for").filter(|reader| !reader.is_null()) else {
            return serde_json::from_value(written.into());
        };
        let mut options = Options::for_reader(Reader::deserialize(reader)?);
        let mut keys = serde_json::to_value(Self::of(options.clone()))?;
        for (key, value) in written {
            keys[key] = value;
        }
        let mut settings: Self = serde_json::from_value(keys)?;
        // An empty list is the way to have none of the reader's readings.
        if !settings.with.is_empty() {
            options.add_readings(&settings.with);
            settings.with = options.with;
        }
        Ok(settings)
    }

    pub fn options(&self) -> Options {
        Options {
            reader: self.reader,
            id: Some(self.id.clone()).filter(|id| !id.is_empty()),
            expose: self.expose,
            js_doc: self.js_doc,
            with: self.with.clone(),
            default_number_type: self.default_number_type,
            markdown_description: self.markdown_description,
            full_description: self.full_description,
            functions: self.functions,
            discriminator_type: self.discriminator_type,
            top_ref: self.top_ref && !self.no_top_ref,
            ref_encode: self.ref_encode && !self.no_ref_encode,
            validation_keywords: self.validation_keywords.clone(),
            additional_properties: self.additional_properties,
            layout: self.layout,
            names: self.names,
            cross_refs: self.cross_refs,
            allow_schema_key: self.allow_schema_key,
            dialect: self.dialect,
            minify: self.minify,
            unstable: self.unstable,
            overrides: self.overrides.iter().map(|(name, schema)| (name.clone(), schema.clone().into())).collect(),
        }
    }
}

/// One key, as the schema describes it.
pub struct Key {
    pub name: String,
    pub choices: Vec<String>,
    /// What its value must be: "a string".
    pub kind: &'static str,
    default: Value,
    description: String,
}

impl Key {
    /// What its value must be: `one of "all", "none"`.
    pub fn expected(&self) -> String {
        let choices: Vec<_> = self.choices.iter().map(|choice| format!("\"{choice}\"")).collect();
        let many = if self.kind.contains("list") { "a list of" } else { "one of" };
        if choices.is_empty() { self.kind.to_owned() } else { format!("{many} {}", choices.join(", ")) }
    }

    /// Advice for a value, or a list of them, that has something that is not among the choices.
    pub fn suggest(&self, value: &Value) -> Option<String> {
        let mut texts =
            value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice).iter().filter_map(Value::as_str);
        let wrong = texts.find(|text| !self.choices.iter().any(|choice| choice == text))?;
        did_you_mean(wrong, self.choices.iter().map(String::as_str))
    }
}

pub fn keys() -> Vec<Key> {
    let schema = schemars::generate::SchemaSettings::draft07().with(|settings| settings.inline_subschemas = true);
    let schema = schema.into_generator().into_root_schema_for::<Settings>().to_value();
    let key = |(name, property): (&String, &Value)| Key {
        name: name.clone(),
        choices: property.get("items").unwrap_or(property)["oneOf"]
            .as_array()
            .into_iter()
            .flatten()
            .filter_map(|choice| Some(choice["const"].as_str()?.to_owned()))
            .collect(),
        kind: match property["type"].as_str() {
            Some("array") => "a list of strings",
            Some("boolean") => "`true` or `false`",
            Some("object") => "a table of schemas",
            _ => "a string",
        },
        default: property["default"].clone(),
        description: property["description"].as_str().unwrap_or_default().replace('\n', " "),
    };
    schema["properties"].as_object().into_iter().flatten().map(key).collect()
}

/// The JSON Schema of `schemas.toml`.
pub fn config_schema() -> String {
    let schema = schemars::generate::SchemaSettings::draft07().into_generator().into_root_schema_for::<File>();
    format!("{:#}\n", schema.as_value())
}

/// The table of keys in `docs/configuration.md`.
pub fn config_reference() -> String {
    let mut table = String::from("| key | value | default | meaning |\n|---|---|---|---|\n");
    for key in keys() {
        let choices: Vec<_> = key.choices.iter().map(|choice| format!("`\"{choice}\"`")).collect();
        let many = if key.kind.contains("list") { "a list of " } else { "" };
        let value = if choices.is_empty() { key.kind.to_owned() } else { format!("{many}{}", choices.join(", ")) };
        let default =
            Some(key.default.to_string()).filter(|default| !matches!(default.as_str(), "null" | "\"\"" | "[]" | "{}"));
        let _ = writeln!(
            table,
            "| `{}` | {value} | {} | {} |",
            key.name,
            default.map_or_else(String::new, |text| format!("`{text}`")),
            key.description
        );
    }
    table
}
