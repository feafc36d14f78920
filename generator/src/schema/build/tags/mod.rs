//! JSDoc comments as schema keywords.

mod prose;
pub mod regex;
mod values;

use serde_json::Value;

use crate::diagnostics::{Code, Diagnostic, abbreviate};
use crate::program::Site;
use crate::schema::graph::{Annotations, ITEMS, Keyword};
use crate::schema::{JsDoc, Options, Reading};
use crate::syntax::jsdoc::{self, ScopedNames, Tag};
use crate::types::{Doc, Evaluator};
use values::Kind;

/// What typescript-json-schema lets a tag start with, for the names that the compiler takes for itself.
const PREFIX: &str = "TJS-";

/// Makes keywords of a comment's tags, or of the entries of a schema that the source holds in another way.
pub struct Reader<'r, 'a> {
    evaluator: &'r Evaluator<'a>,
    options: &'r Options,
    pub annotations: Annotations,
    pub warnings: Vec<Diagnostic>,
    /// A tag holds a schema, or is one of the user's own.
    pub has_foreign_parts: bool,
}

impl<'r, 'a> Reader<'r, 'a> {
    pub fn new(evaluator: &'r Evaluator<'a>, options: &'r Options) -> Self {
        Self { evaluator, options, annotations: Annotations::default(), warnings: Vec::new(), has_foreign_parts: false }
    }

    pub fn read(&mut self, doc: Doc<'_>) {
        let (description, tags) = self.gather(doc);
        if self.options.js_doc == JsDoc::Extended {
            self.read_extended(doc, description, &tags);
        }
        for (tag, site) in &tags {
            self.read_tag(tag, *site);
        }
        self.gather_examples(&tags);
        self.check_ranges();
    }

    /// Merged declarations' comments add up. An overridden member lends its description where there is none, and its
    /// tags only after `@inheritDoc`.
    fn gather(&self, doc: Doc<'_>) -> (String, Vec<(Tag<'a>, Site)>) {
        let scoped_names =
            if self.options.reads(Reading::EditorDocs) { ScopedNames::AreText } else { ScopedNames::AreTags };
        let (mut description, mut tags) = (String::new(), Vec::<(Tag<'_>, Site)>::new());
        for Doc { site, is_inherited, .. } in doc.chain() {
            let parsed = jsdoc::parse_with(&self.evaluator.source(site.file).text, site.span, scoped_names);
            if description.is_empty() {
                description = parsed.description;
            } else if !is_inherited && !parsed.description.is_empty() && parsed.description != description {
                let gap = if self.options.reads(Reading::EditorDocs) { "\n\n" } else { " \n " };
                description = format!("{description}{gap}{}", parsed.description);
            }
            let placed = parsed.tags.into_iter().map(|tag| {
                let site = Site { span: tag.span, ..site };
                (tag, site)
            });
            if !is_inherited {
                tags.extend(placed);
            } else if tags.iter().any(|(tag, _)| tag.name.eq_ignore_ascii_case("inheritDoc")) {
                tags.splice(..0, placed);
            }
        }
        (description, tags)
    }

    /// A tag's name, without a prefix that makes no difference.
    fn name_of<'t>(&self, tag: &Tag<'t>) -> &'t str {
        tag.name.strip_prefix(PREFIX).filter(|_| self.options.reads(Reading::MoreTags)).unwrap_or(tag.name)
    }

    fn read_extended(&mut self, doc: Doc<'_>, description: String, tags: &[(Tag<'_>, Site)]) {
        let site = doc.site;
        if !description.is_empty() {
            let is_for_editors = self.options.reads(Reading::EditorDocs);
            let spell_links = if is_for_editors { prose::markdown_links } else { prose::spread_links };
            let markdown = self.options.markdown_description.then(|| spell_links(description.clone()));
            let plain = match is_for_editors {
                true => prose::label_links(prose::unwrap_paragraphs(&description)),
                false => prose::unwrap_lines(prose::spread_links(description)),
            };
            self.annotations.set("description", plain.into(), site);
            if let Some(text) = markdown {
                self.annotations.set("markdownDescription", text.into(), site);
            }
        }
        if self.options.full_description && !doc.is_inherited {
            let text = jsdoc::full_text(&self.evaluator.source(site.file).text, site.span);
            if !text.is_empty() {
                self.annotations.set("fullDescription", text.into(), site);
            }
        }
        self.annotations.nullable = tags.iter().any(|(tag, _)| self.name_of(tag) == "nullable");
        if let Some((tag, site)) = tags.iter().find(|(tag, _)| tag.name == "asType") {
            self.add_tag("type", Kind::TypeName, tag.name, &tag.text, *site);
        }
        // The peer has the examples here, before the other tags' keywords.
        if let Some((_, site)) = tags.iter().find(|(tag, _)| self.example(tag).is_some()) {
            self.annotations.set("examples", Value::Null, *site);
        }
    }

    fn read_tag(&mut self, tag: &Tag<'_>, site: Site) {
        let has_more = self.options.reads(Reading::MoreTags);
        let (mut name, mut text, mut path) = (self.name_of(tag), tag.text.as_str(), String::new());
        // For the compiler, the name of `@items.minimum` ends at the dot.
        while let Some(rest) = text.strip_prefix('.').filter(|_| has_more && name == "items") {
            (name, text) = rest.split_at(rest.find(|c: char| c == '.' || c.is_whitespace()).unwrap_or(rest.len()));
            (text, path) = (text.trim_start(), path + ITEMS);
        }
        let is_marked = name != tag.name;
        let is_extra = self.options.validation_keywords.iter().any(|extra| extra == name);
        let known = if has_more { values::further_tag(name) } else { values::known_tag(name) };
        let written = if path.is_empty() { tag.name.to_owned() } else { format!("{path}{name}") };
        match known.or(is_extra.then_some((name, Kind::Anything))) {
            _ if name == "discriminator" => self.annotations.discriminator = Some((text.to_owned(), site)),
            // JSDoc's own `@type {string}` and `@enum {string}` say nothing that TypeScript does not.
            Some(("type" | "enum", kind)) if !is_marked && !is_extra && values::read_loosely(text, kind).is_err() => {}
            Some((keyword, kind)) => {
                self.has_foreign_parts |= is_extra || matches!(kind, Kind::Schema | Kind::Names) || keyword == "enum";
                self.add_tag(&(path + keyword), kind, &written, text, site);
            }
            None if is_marked && !(path.is_empty() && ["ignore", "nullable", "example"].contains(&name)) => {
                let warning = Diagnostic::new(Code::InvalidTag, format!("`@{written}` names no keyword"))
                    .with_help(format!("to copy it unchanged, add `{name}` to `validation-keywords`"));
                self.warnings.push(warning.at(self.evaluator.locate(site), "left out of the schema"));
            }
            None => {}
        }
    }

    fn read_value(&self, text: &str, kind: Kind) -> Result<Value, String> {
        if self.options.reads(Reading::MoreTags) { values::read_loosely(text, kind) } else { values::read(text, kind) }
    }

    fn add_tag(&mut self, keyword: &str, kind: Kind, written: &str, text: &str, site: Site) {
        match self.read_value(text, kind) {
            Ok(value) => self.add(keyword, value, Some(site)),
            Err(expected) => {
                let found = abbreviate(&text.replace('\n', " "), 60);
                let help = "a tag's value runs to the next tag, so put prose before the tags";
                let warning =
                    Diagnostic::new(Code::InvalidTag, format!("`@{written}` needs {expected}, but has `{found}`"))
                        .at(self.evaluator.locate(site), "left out of the schema");
                self.warnings.push(warning.with_help(text.contains('\n').then(|| help.to_owned())));
            }
        }
    }

    fn add(&mut self, keyword: &str, value: Value, site: Option<Site>) {
        let is_for_editors = self.options.reads(Reading::EditorDocs);
        let is_items = self.options.reads(Reading::MoreTags) && keyword.trim_start_matches(ITEMS) == "items";
        match value {
            Value::Object(entries) if is_items => {
                for (name, value) in entries {
                    self.add_entry(&format!("{keyword}.{name}"), value, site);
                }
            }
            Value::Bool(true) if is_items => {}
            Value::Bool(false) if is_items => {
                self.annotations.set(&format!("{}maxItems", &keyword[..keyword.len() - "items".len()]), 0.into(), site)
            }
            Value::String(text) if is_for_editors && keyword == "description" => {
                self.annotations.set(keyword, prose::label_links(prose::unwrap_paragraphs(&text)).into(), site)
            }
            Value::String(reason) if is_for_editors && keyword == "deprecated" => {
                self.annotations.set(keyword, true.into(), site);
                if self.annotations.get("deprecationMessage").is_none() {
                    let message = prose::label_links(prose::unwrap_paragraphs(&reason));
                    self.annotations.set("deprecationMessage", message.into(), site);
                }
            }
            // A reason such as `2.1` reads as JSON.
            Value::Number(version) if is_for_editors && keyword == "deprecated" => {
                self.add(keyword, version.to_string().into(), site)
            }
            Value::String(text) if matches!(keyword, "description" | "deprecated" | "title" | "$comment") => {
                let spell_links = if is_for_editors { prose::label_links } else { prose::respace_links };
                self.annotations.set(keyword, spell_links(text).into(), site)
            }
            value => self.annotations.set(keyword, value, site),
        }
    }

    /// Adds an entry of a schema. The value of a keyword that is also a tag is checked as the tag's would be.
    pub fn add_entry(&mut self, keyword: &str, value: Value, site: Option<Site>) {
        let name = keyword.trim_start_matches(ITEMS);
        let kind = values::further_tag(name).map(|(_, kind)| kind);
        self.has_foreign_parts |= matches!(kind, None | Some(Kind::Schema | Kind::Names | Kind::List));
        let found = abbreviate(&value.to_string(), 60);
        match values::checked(value, kind.unwrap_or(Kind::Anything)) {
            Ok(value) => self.add(keyword, value, site),
            Err(expected) => self.warnings.push(
                Diagnostic::new(Code::InvalidTag, format!("`{name}` needs {expected}, but has `{found}`"))
                    .at(site.and_then(|site| self.evaluator.locate(site)), "left out of the schema"),
            ),
        }
    }

    /// The value of an `@example`, and under `more-tags` the text that it is if the type turns out to be a string.
    fn example(&self, tag: &Tag<'_>) -> Option<(Value, Option<String>)> {
        if self.name_of(tag) != "example" || self.options.js_doc != JsDoc::Extended {
            return None;
        }
        // One that is not JSON is a code sample, and no business of the schema's.
        if !self.options.reads(Reading::MoreTags) {
            return Some((values::parse_value(&tag.text)?, None));
        }
        let code = values::code_in(&tag.text).unwrap_or(&tag.text);
        let text = (!code.is_empty() && !tag.text.contains('\n')).then(|| code.to_owned());
        Some((values::parse_value(code).or_else(|| text.clone().map(Value::from))?, text))
    }

    /// `@example` and `@examples` add up, in the order in which they are written.
    fn gather_examples(&mut self, tags: &[(Tag<'_>, Site)]) {
        let Some(at) = self.annotations.keywords.iter().position(|keyword| keyword.name == "examples") else { return };
        let mut examples = Vec::new();
        for (tag, site) in tags {
            let listed = (self.name_of(tag) == "examples").then(|| self.read_value(&tag.text, Kind::List));
            let listed = if let Some(Ok(Value::Array(listed))) = listed { listed } else { Vec::new() };
            for (value, text) in listed.into_iter().map(|value| (value, None)).chain(self.example(tag)) {
                examples.push(value);
                self.annotations.example_sites.push(*site);
                self.annotations.example_texts.push(text);
            }
        }
        self.annotations.keywords[at].value = examples.into();
    }

    fn check_ranges(&mut self) {
        let is_low = |keyword: &&Keyword| keyword.name.starts_with("min") || keyword.name == "exclusiveMinimum";
        for low in self.annotations.keywords.iter().filter(is_low) {
            let highs = match low.name.as_str() {
                "minimum" | "exclusiveMinimum" => vec!["maximum".to_owned(), "exclusiveMaximum".to_owned()],
                name => vec![name.replacen("min", "max", 1)],
            };
            for high in highs.iter().filter_map(|name| self.annotations.get(name)) {
                let is_strict = low.name.starts_with("exclusive") || high.name.starts_with("exclusive");
                let bounds = low.value.as_f64().zip(high.value.as_f64());
                if bounds.is_some_and(|(low, high)| low > high || (is_strict && low == high)) {
                    let message = format!(
                        "no value meets both `@{} {}` and `@{} {}`",
                        low.name, low.value, high.name, high.value
                    );
                    let [low, high] =
                        [low, high].map(|keyword| keyword.site.and_then(|site| self.evaluator.locate(site)));
                    self.warnings.push(
                        Diagnostic::new(Code::EmptyRange, message)
                            .at(low, "the lower bound")
                            .at(high, "the upper bound"),
                    );
                }
            }
        }
    }
}
