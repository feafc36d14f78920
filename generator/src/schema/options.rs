//! Everything that shapes a schema.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::json::{Draft, TextStyle};

macro_rules! choices {
    ($($(#[$doc:meta])* $name:ident { $($(#[$attribute:meta])* $variant:ident = $text:literal,)* })*) => {$(
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize, schemars::JsonSchema)]
        #[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$attribute])* #[serde(rename = $text)] #[cfg_attr(feature = "cli", value(name = $text))] $variant,)*
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str(match self { $(Self::$variant => $text,)* })
            }
        }
    )*};
}

choices! {
    /// Which types get a definition of their own.
    #[derive(Default)]
    Expose {
        /// Every named type.
        All = "all",
        /// None but the root.
        None = "none",
        /// The exported types.
        #[default]
        Export = "export",
    }

    /// How much of JSDoc is read.
    #[derive(Default)]
    JsDoc {
        /// Nothing but `@hidden`.
        None = "none",
        /// The tags that are JSON Schema keywords.
        Basic = "basic",
        /// Those, and descriptions, `@nullable`, `@asType` and `@example`.
        #[default]
        Extended = "extended",
    }

    /// What becomes of functions, and of other types with no JSON form.
    #[derive(Default)]
    Functions {
        /// They are errors.
        Fail = "fail",
        /// They become a `$comment`.
        #[default]
        Comment = "comment",
        /// They are left out.
        Hide = "hide",
    }

    /// How a union with a `@discriminator` is written.
    #[derive(Default)]
    DiscriminatorType {
        /// As the dialect has it.
        #[default]
        JsonSchema = "json-schema",
        /// With `oneOf` and OpenAPI's `discriminator`, in JSON Schema too.
        OpenApi = "open-api",
        /// As a plain `anyOf`, in every dialect.
        AnyOf = "any-of",
    }

    /// How the key of a definition is written.
    #[derive(Default)]
    Naming {
        /// As the type is written, such as `Page<Order>`, where the dialect allows that.
        #[default]
        Written = "written",
        /// As an ASCII identifier, such as `PageOrder`, so that no `$ref` needs an escape.
        Identifiers = "identifiers",
    }

    /// A program that reads schemas.
    Reader {
        /// The routes of Fastify, and @fastify/swagger.
        Fastify = "fastify",
        /// Code generators, such as datamodel-code-generator and quicktype.
        Codegen = "codegen",
        /// Editors, which complete and check JSON and YAML files.
        Editor = "editor",
        /// OpenAI's structured outputs and tool calls.
        OpenAi = "openai",
        /// Anthropic's structured outputs and strict tools.
        Anthropic = "anthropic",
        /// The clients of the Model Context Protocol.
        Mcp = "mcp",
    }

    /// How a schema is divided into definitions.
    #[derive(Default)]
    Layout {
        /// A definition for each exposed declaration, as ts-json-schema-generator has it.
        #[default]
        Declared = "declared",
        /// For code generators: helpers inlined, repeated shapes shared, and titles.
        Compact = "compact",
    }

    /// The schema language.
    #[derive(Default)]
    Dialect {
        /// JSON Schema draft 4.
        Draft04 = "draft-04",
        /// JSON Schema draft 7.
        #[default]
        Draft07 = "draft-07",
        /// JSON Schema 2019-09.
        Draft2019 = "2019-09",
        /// JSON Schema 2020-12.
        Draft2020 = "2020-12",
        /// The components of an OpenAPI 3.0 document.
        OpenApi30 = "openapi-3.0",
        /// The components of an OpenAPI 3.1 document.
        OpenApi31 = "openapi-3.1",
        /// What OpenAI takes for structured outputs and tool calls in strict mode.
        OpenAiStrict = "openai-strict",
        /// What Anthropic takes for structured outputs and strict tools.
        AnthropicStrict = "anthropic-strict",
        /// The `inputSchema` of a tool of the Model Context Protocol.
        Mcp = "mcp",
    }

    /// What `number` becomes.
    #[derive(Default)]
    NumberType {
        /// Any number.
        #[default]
        Number = "number",
        /// A whole number, unless a tag says `number`.
        Integer = "integer",
    }

    /// An opt-in feature that ts-json-schema-generator lacks.
    Reading {
        /// Supports the tags of TSDoc and typescript-json-schema, and parses tag values more leniently.
        MoreTags = "more-tags",
        /// Formats descriptions as editors show them, and adds `enumDescriptions` and `deprecationMessage`.
        EditorDocs = "editor-docs",
        /// Emits the names of enum members as `x-enum-varnames`.
        EnumNames = "enum-names",
        /// Emits `readOnly` for `readonly` properties.
        ReadOnly = "read-only",
        /// Emits class field initializers as `default`, and includes getters.
        ClassMembers = "class-members",
        /// Uses the return type of `toJSON` for a type that has that method.
        ToJson = "to-json",
        /// Converts a `Map` to an object, and a `Set` to an array of unique items.
        Collections = "collections",
        /// Converts class-validator decorators and typia tags to constraints.
        Validators = "validators",
    }
}

/// Everything that shapes a schema. The defaults are those of the command.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Options {
    /// Who reads the schema. [`Options::for_reader`] sets it, with the other options that this reader needs.
    pub reader: Option<Reader>,
    /// The schema's `$id`.
    pub id: Option<String>,
    /// Which types get a definition of their own.
    pub expose: Expose,
    /// How much of JSDoc is read.
    pub js_doc: JsDoc,
    /// Opt-in features.
    pub with: Vec<Reading>,
    /// What `number` becomes.
    pub default_number_type: NumberType,
    /// Adds `markdownDescription`, with the comment's line breaks.
    pub markdown_description: bool,
    /// Adds `fullDescription`, with the whole comment.
    pub full_description: bool,
    /// What becomes of functions.
    pub functions: Functions,
    /// How a union with a `@discriminator` is written.
    pub discriminator_type: DiscriminatorType,
    /// The root is a `$ref` to a definition.
    pub top_ref: bool,
    /// Names in a `$ref` are percent-encoded.
    pub ref_encode: bool,
    /// More JSDoc tags to copy into the schema.
    pub validation_keywords: Vec<String>,
    /// Objects without an index signature allow other properties.
    pub additional_properties: bool,
    /// How the schema is divided into definitions.
    pub layout: Layout,
    /// How the key of a definition is written.
    pub names: Naming,
    /// With one file for each type, a named type that several files need has a file of its own.
    pub cross_refs: bool,
    /// A document may have a string `"$schema"` at its top.
    pub allow_schema_key: bool,
    /// The schema language.
    pub dialect: Dialect,
    /// The text has no white space.
    pub minify: bool,
    /// Keys stay in the order of the source instead of being sorted.
    pub unstable: bool,
    /// By a type's name, the schema that stands for it.
    pub overrides: BTreeMap<String, serde_json::Value>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            reader: None,
            id: None,
            expose: Expose::default(),
            js_doc: JsDoc::default(),
            with: Vec::new(),
            default_number_type: NumberType::default(),
            markdown_description: false,
            full_description: false,
            functions: Functions::default(),
            discriminator_type: DiscriminatorType::default(),
            top_ref: true,
            ref_encode: true,
            validation_keywords: Vec::new(),
            additional_properties: false,
            layout: Layout::default(),
            names: Naming::default(),
            cross_refs: false,
            allow_schema_key: false,
            dialect: Dialect::default(),
            minify: false,
            unstable: false,
            overrides: BTreeMap::new(),
        }
    }
}

impl Options {
    pub(crate) fn reads(&self, reading: Reading) -> bool {
        self.with.contains(&reading)
    }

    /// Adds the readings that it lacks.
    pub(crate) fn add_readings(&mut self, readings: &[Reading]) {
        for &reading in readings {
            if !self.reads(reading) {
                self.with.push(reading);
            }
        }
    }

    pub(crate) fn needs_identifiers(&self) -> bool {
        self.names == Naming::Identifiers || self.dialect.features().needs_identifiers
    }

    /// A language model writes properties in the order of the schema, so that order is the author's to choose.
    pub(crate) fn keeps_order(&self) -> bool {
        self.unstable || self.dialect.features().is_for_tools
    }

    pub(crate) fn text_style(&self) -> TextStyle {
        TextStyle { minify: self.minify, keeps_order: self.keeps_order() }
    }
}

/// The facts about a dialect that count before a schema is rendered. Each file in `dialects` gives its own.
#[derive(Clone, Copy)]
pub struct Features {
    /// The draft whose keywords it uses.
    pub draft: Draft,
    /// The value of `$schema`.
    pub meta_schema: Option<&'static str>,
    /// The keyword that identifies a schema.
    pub id_keyword: Option<&'static str>,
    /// The keys under which definitions stand.
    pub definitions_path: &'static [&'static str],
    /// A definition's key must be an identifier.
    pub needs_identifiers: bool,
    /// It describes a tool for a language model: the root is one object, written in place, in the source's order.
    pub is_for_tools: bool,
    /// No property is optional; one that may be absent takes `null` instead.
    pub requires_every_property: bool,
}
