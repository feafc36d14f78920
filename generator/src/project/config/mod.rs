//! Reads `schemas.toml`, reporting every fault at its line.

mod entry;
mod init;
mod json_keys;
mod settings;

use std::collections::BTreeMap;
use std::ops::Range;

use camino::{Utf8Path, Utf8PathBuf};
use serde::Serialize;
use serde_json::{Map, Value};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::job::{Job, Workspace};
use super::modules::GeneratedFiles;
use crate::diagnostics::{Code, Diagnostic, Location, SourceText, Span, did_you_mean, display_path};
use crate::samples::Validator;
use crate::sources::{Sources, folder_of, join, json};
pub use entry::{Compare, Entry};
pub use init::init;
use settings::{Settings, keys};
pub use settings::{config_reference, config_schema};

pub const CONFIG_NAME: &str = "schemas.toml";
pub const TYPE_PLACEHOLDER: &str = "{type}";

/// A string from the config or the command line, and its place in the former.
#[derive(Debug, Clone, Serialize)]
pub struct Placed {
    pub text: String,
    pub at: Option<Location>,
}

impl From<String> for Placed {
    fn from(text: String) -> Self {
        Self { text, at: None }
    }
}

#[derive(Clone)]
pub struct Config {
    /// `None` for one that stands for a command line.
    pub path: Option<Utf8PathBuf>,
    pub entries: Vec<Entry>,
}

/// The config that `--config` names, or else the nearest one above `folder`.
pub fn find_config(sources: &Sources, folder: &Utf8Path, named: Option<&Utf8Path>) -> Result<Utf8PathBuf, Diagnostic> {
    let Some(named) = named else {
        return sources.find_upward(folder, CONFIG_NAME).ok_or_else(|| {
            Diagnostic::new(Code::Usage, format!("there is no {CONFIG_NAME} in this folder or above it"))
                .with_help("`gen-schemas init` writes one; `gen-schemas -p FILE -t TYPE` needs none".to_owned())
        });
    };
    let path = join(folder, named);
    let path = if sources.is_folder(&path) { path.join(CONFIG_NAME) } else { path };
    if !sources.is_file(&path) {
        return Err(Diagnostic::new(Code::Usage, format!("{} does not exist", display_path(&path))));
    }
    Ok(sources.real_path(folder_of(&path)).join(path.file_name().unwrap_or_default()))
}

type Item<'t> = &'t Spanned<DeValue<'t>>;

struct Reader<'t> {
    source: &'t SourceText,
    errors: Vec<Diagnostic>,
}

/// The valid keys of a table, and where its overrides are named.
#[derive(Clone, Default)]
struct Table<'t> {
    values: Map<String, Value>,
    items: BTreeMap<&'t str, Item<'t>>,
    overrides: BTreeMap<String, Location>,
}

impl Config {
    pub fn load(sources: &Sources, path: &Utf8Path) -> Result<Self, Vec<Diagnostic>> {
        let source = sources.read(path).map_err(|error| vec![error.with_code(Code::Config)])?.source;
        let mut reader = Reader { source: &source, errors: Vec::new() };
        let root = DeTable::parse(&source.text).map_err(|error| {
            let message = format!("{} is not valid TOML", display_path(path));
            vec![
                Diagnostic::new(Code::Config, message)
                    .at(error.span().map(|span| reader.locate(span)), error.message()),
            ]
        })?;
        let (mut defaults, mut schemas) = (Table::default(), &[][..]);
        for (key, item) in root.get_ref() {
            match (key.get_ref().as_ref(), item.get_ref()) {
                ("defaults", _) => defaults = reader.table(item, Table::default()),
                ("schema", DeValue::Array(tables)) => schemas = tables,
                ("schema", _) => reader.fail(
                    "`schema` is a list of tables",
                    key.span(),
                    Some("write `[[schema]]`, with two brackets".to_owned()),
                ),
                (name, _) => {
                    let help = match keys().iter().any(|key| key.name == name) {
                        true => Some("put it under `[[schema]]` or `[defaults]`".to_owned()),
                        false => did_you_mean(name, ["defaults", "schema"]),
                    };
                    reader.fail(format!("unknown key `{name}`"), key.span(), help);
                }
            }
        }
        let mut entries: Vec<_> = schemas.iter().filter_map(|item| reader.entry(item, &defaults)).collect();
        let generated = GeneratedFiles::of(entries.iter().map(|entry| &entry.job));
        for entry in &mut entries {
            entry.job.generated = generated.clone();
        }
        if entries.is_empty() && reader.errors.is_empty() {
            reader.fail(
                format!("{} names no schema", display_path(path)),
                0..0,
                Some("add a `[[schema]]` with `roots`, `types` and `out`".to_owned()),
            );
        }
        if reader.errors.is_empty() { Ok(Self { path: Some(path.to_owned()), entries }) } else { Err(reader.errors) }
    }

    /// A validator for one of the config's types, with the options of the first schema that has it; and its warnings.
    pub fn validator(
        &self,
        workspace: Workspace<'_>,
        name: &str,
    ) -> Result<(Validator, Vec<Diagnostic>), Vec<Diagnostic>> {
        self.with_job_for(&[name.to_owned()], |job| job.validator(workspace))
    }

    /// Does `work` for the first schema whose roots have the types. Those that list them are tried first.
    pub fn with_job_for<T>(
        &self,
        names: &[String],
        work: impl Fn(Job) -> Result<T, Vec<Diagnostic>>,
    ) -> Result<T, Vec<Diagnostic>> {
        let lists = |entry: &&Entry| entry.type_names().any(|listed| names.iter().any(|name| name == listed));
        let (listing, others): (Vec<_>, Vec<_>) = self.entries.iter().partition(lists);
        let mut unknown = Vec::new();
        for entry in listing.into_iter().chain(others) {
            let as_listed = |name: &String| {
                let given = entry.job.given_names().find(|(given, _)| given == name);
                given.map_or_else(|| name.clone().into(), |(_, listed)| listed.clone())
            };
            let types = names.iter().map(as_listed).collect();
            match work(Job { types, own_overrides: BTreeMap::new(), module: None, ..entry.job.clone() }) {
                Err(errors) if errors.iter().all(|error| error.kind() == Code::UnknownRoot) => unknown.extend(errors),
                result => return result,
            }
        }
        Err(unknown.into_iter().take(1).collect())
    }
}

/// `None` for a number that JSON cannot hold.
fn to_json(value: &DeValue<'_>) -> Option<Value> {
    Some(match value {
        DeValue::String(text) => text.as_ref().into(),
        DeValue::Integer(digits) => i64::from_str_radix(digits.as_str(), digits.radix()).ok()?.into(),
        DeValue::Float(digits) => json::number(digits.as_str().parse().ok()?)?,
        DeValue::Boolean(flag) => (*flag).into(),
        DeValue::Datetime(moment) => moment.to_string().into(),
        DeValue::Array(items) => items.iter().map(|item| to_json(item.get_ref())).collect::<Option<_>>()?,
        DeValue::Table(table) => table
            .iter()
            .map(|(key, item)| Some((key.get_ref().as_ref(), to_json(item.get_ref())?)))
            .collect::<Option<_>>()?,
    })
}

impl<'t> Reader<'t> {
    fn locate(&self, span: Range<usize>) -> Location {
        self.source.locate(Span::new(span.start, span.end))
    }

    fn fail(&mut self, message: impl Into<String>, span: Range<usize>, help: Option<String>) {
        self.errors.push(Diagnostic::new(Code::Config, message).at(self.locate(span), "").with_help(help));
    }

    /// `item`'s keys laid over `table`.
    fn table(&mut self, item: Item<'t>, mut table: Table<'t>) -> Table<'t> {
        let Some(entries) = item.get_ref().as_table() else {
            self.fail(
                format!("expected a table, found a value of type {}", item.get_ref().type_str()),
                item.span(),
                None,
            );
            return table;
        };
        for (key, item) in entries {
            let name = key.get_ref().as_ref();
            let is_valid =
                |value: &Value| serde_json::from_value::<Settings>(serde_json::json!({ name: value })).is_ok();
            match (to_json(item.get_ref()).filter(is_valid), table.values.get_mut(name)) {
                (None, _) => self.explain_key(name, key.span(), item),
                (Some(Value::Object(more)), Some(Value::Object(inherited))) => inherited.extend(more),
                (Some(value), _) => _ = table.values.insert(name.to_owned(), value),
            }
            table.items.insert(name, item);
            let overrides = item.get_ref().as_table().into_iter().flatten();
            table.overrides.extend(overrides.map(|(name, _)| (name.get_ref().to_string(), self.locate(name.span()))));
        }
        table
    }

    fn explain_key(&mut self, name: &str, span: Range<usize>, item: Item<'t>) {
        let keys = keys();
        let Some(key) = keys.iter().find(|key| key.name == name) else {
            return self.fail(
                format!("unknown key `{name}`"),
                span,
                did_you_mean(name, keys.iter().map(|key| key.name.as_str())),
            );
        };
        let help = match item.get_ref().as_str() {
            Some(text) if key.kind.contains("list") => Some(format!("write `{name} = [{text:?}]`")),
            _ => to_json(item.get_ref()).and_then(|value| key.suggest(&value)),
        };
        self.fail(format!("`{name}` must be {}", key.expected()), item.span(), help);
    }

    fn entry(&mut self, item: Item<'t>, defaults: &Table<'t>) -> Option<Entry> {
        let errors_before = self.errors.len();
        // An override of the defaults need not be of use to every schema.
        let table = self.table(item, Table { overrides: BTreeMap::new(), ..defaults.clone() });
        let settings = Settings::read(table.values).ok()?;
        let one = |key: &str, text: &str| Placed {
            text: text.to_owned(),
            at: table.items.get(key).map(|item| self.locate(item.span())),
        };
        let each = |key: &str, texts: &[String]| {
            let items = table.items.get(key).and_then(|item| item.get_ref().as_array());
            let placed = |(index, text): (usize, &String)| Placed {
                text: text.clone(),
                at: items.and_then(|items| Some(self.locate(items.get(index)?.span()))),
            };
            texts.iter().enumerate().map(placed).collect::<Vec<_>>()
        };
        let job = Job {
            base: folder_of(&self.source.path).to_owned(),
            roots: each("roots", &settings.roots),
            types: each("types", &settings.types),
            tsconfig: Some(one("tsconfig", &settings.tsconfig)).filter(|tsconfig| !tsconfig.text.is_empty()),
            options: settings.options(),
            own_overrides: table.overrides,
            star_takes_functions: false,
            has_fallbacks: false,
            module: Some(one("module", &settings.module)).filter(|module| !module.text.is_empty()),
            generated: GeneratedFiles::default(),
        };
        let entry = Entry {
            job,
            out: one("out", &settings.out),
            samples: each("samples", &settings.samples),
            invalid_samples: each("invalid-samples", &settings.invalid_samples),
            prunes: settings.prune,
            compare: settings.compare,
            allows_breaks: settings.allow_breaking,
            direction: settings.direction,
        };
        self.errors.extend(entry.job.check_module().err());
        if settings.out.is_empty() && settings.module.is_empty() && self.errors.len() == errors_before {
            self.fail("this schema has no `out`", item.span(), Some("add `out = \"schemas/{type}.json\"`".to_owned()));
        }
        if let Some(types) = table.items.get("types").filter(|_| settings.types.is_empty()) {
            self.fail("`types` is empty", types.span(), Some("name a type, or write `[\"*\"]` for all".to_owned()));
        }
        self.errors.extend(entry.check_cross_refs().err());
        Some(entry)
    }
}
