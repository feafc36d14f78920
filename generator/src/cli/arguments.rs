//! The command line.

use camino::Utf8PathBuf;
use clap::{Args, Parser, Subcommand};

use super::diff::DiffArguments;
use crate::diagnostics::MessageFormat;
use crate::diff::Direction;
use crate::project::Job;
use crate::samples::DataFormat;
use crate::schema::{
    Dialect, DiscriminatorType, Expose, Functions, JsDoc, Layout, Naming, NumberType, Options, Reader, Reading,
};
use crate::syntax::is_identifier;

const EXAMPLES: &str = "\
Examples:
  gen-schemas init                           create schemas.toml
  gen-schemas                                write the schemas in schemas.toml and validate its samples
  gen-schemas --watch                        do the same after every change
  gen-schemas --check                        fail if a schema is out of date or a sample fails
  gen-schemas diff --against main            list the breaking changes since main
  gen-schemas -p 'src/*.ts' -t Order         print one schema, without a config
  gen-schemas validate -t Order order.json   validate data against a type
  gen-schemas expand -p src/api.ts -t Order  print the fully evaluated type

Exit status: 0 success, 1 an error in the sources, samples or outputs, 2 invalid arguments or config.";

/// Generates JSON Schemas and validators from TypeScript types, and checks for breaking changes.
#[derive(Parser)]
#[command(name = "gen-schemas", version, after_help = EXAMPLES, args_override_self = true)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// The config file [default: the nearest schemas.toml]
    #[arg(long, value_name = "FILE", global = true)]
    pub config: Option<Utf8PathBuf>,
    /// Rerun after every change
    #[arg(long, conflicts_with = "staged")]
    pub watch: bool,
    /// Watch by polling, for network drives and containers
    #[arg(long, requires = "watch")]
    pub poll: bool,
    /// Write nothing; fail if a schema is missing or out of date, or a sample fails
    #[arg(long)]
    pub check: bool,
    /// Check the files staged in git instead of the working tree
    #[arg(long, requires = "check")]
    pub staged: bool,
    /// Also fail on breaking changes since this git revision
    #[arg(long, value_name = "REV", requires = "check", conflicts_with = "watch")]
    pub against: Option<String>,
    /// Which changes count as breaking [default: the `direction` in schemas.toml]
    #[arg(long, requires = "against", hide_possible_values = true, value_name = "narrowing|widening|both")]
    pub direction: Option<Direction>,
    /// Do not read or write the cache
    #[arg(long)]
    pub no_cache: bool,
    /// Write a dependency file for make or ninja
    #[arg(long, value_name = "FILE")]
    pub depfile: Option<Utf8PathBuf>,
    /// List each regenerated schema with the reason, and list compatible changes
    #[arg(short, long)]
    pub verbose: bool,
    /// Fail on warnings too
    #[arg(long, global = true)]
    pub deny_warnings: bool,
    /// The format of errors and warnings
    #[arg(long, value_enum, value_name = "FORMAT", default_value_t, global = true)]
    pub message_format: MessageFormat,
    /// The types to generate, as names or type expressions; `*` means all exported types [default: *]
    #[arg(short = 't', long = "type", value_name = "NAME", num_args = 1.., help_heading = ONE_SCHEMA)]
    pub types: Vec<String>,
    /// The file to write [default: stdout]
    #[arg(short, long, value_name = "FILE", help_heading = ONE_SCHEMA)]
    pub out: Option<String>,
    /// Write each type to DIR/TYPE.schema.json
    #[arg(long, value_name = "DIR", conflicts_with = "out", help_heading = ONE_SCHEMA)]
    outdir: Option<String>,
    /// Write validators (type guards and parsers) as TypeScript; a `.js` name gives JavaScript and a `.d.ts`
    #[arg(long, value_name = "FILE", help_heading = ONE_SCHEMA)]
    pub module: Option<String>,
    #[command(flatten)]
    pub inputs: Inputs,
    #[command(flatten)]
    pub shape: Shape,
}

impl Arguments {
    /// The output, as a config would name it.
    pub fn output(&self) -> Option<String> {
        let in_folder = |folder| Utf8PathBuf::from(folder).join("{type}.schema.json").into();
        self.out.clone().or_else(|| self.outdir.as_ref().map(in_folder))
    }

    /// `-t A,B` names two types, as it does for the native peer.
    pub fn type_names(&self) -> Vec<String> {
        let is_list = |text: &str| text.split([',', '.']).all(|name| is_identifier(name.trim()));
        let names = self.types.iter().flat_map(|text| text.splitn(if is_list(text) { usize::MAX } else { 1 }, ','));
        if self.types.is_empty() { vec!["*".to_owned()] } else { names.map(|name| name.trim().to_owned()).collect() }
    }
}

const ONE_SCHEMA: &str = "One schema, without schemas.toml";

#[derive(Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// Validate data files against a type
    Validate {
        /// The type to validate against; without `-p`, it is looked up in schemas.toml
        #[arg(short = 't', long = "type", value_name = "NAME")]
        name: String,
        /// JSON, JSONC, JSON Lines or YAML files; `-` or no file reads stdin
        #[arg(value_name = "FILE")]
        files: Vec<String>,
        /// The format of the files [default: detected from the extension, or else from the content]
        #[arg(long, value_enum)]
        format: Option<DataFormat>,
        #[command(flatten)]
        inputs: Inputs,
        #[command(flatten)]
        shape: Shape,
    },
    /// Print a fully evaluated type as self-contained TypeScript
    Expand {
        /// The types to print
        #[arg(short = 't', long = "type", value_name = "NAME", num_args = 1.., required = true)]
        types: Vec<String>,
        /// The `.d.ts` file to write [default: stdout]
        #[arg(short, long, value_name = "FILE")]
        out: Option<Utf8PathBuf>,
        #[command(flatten)]
        inputs: Inputs,
    },
    /// Detect schema changes that break existing data
    Diff(DiffArguments),
    /// Create a schemas.toml for the project in this folder
    Init {
        /// The preset to use: fastify, codegen, editor, openai, anthropic or mcp
        #[arg(long = "for", hide_possible_values = true)]
        reader: Option<Reader>,
    },
    /// Install `--check --staged` as git's pre-commit hook
    InstallHook,
    /// Print completions for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the JSON Schema of schemas.toml, for editors
    ConfigSchema,
    /// Print a generated part of the manual
    #[command(hide = true)]
    Reference {
        #[arg(value_parser = ["codes", "keys"])]
        part: String,
    },
}

#[derive(Args)]
#[command(next_help_heading = ONE_SCHEMA)]
pub struct Inputs {
    /// The source files, as a path or a glob [default: the tsconfig's files]
    #[arg(short, long, value_name = "GLOB")]
    pub path: Vec<String>,
    /// The tsconfig [default: the nearest one to the current folder, or else to the sources]
    #[arg(short = 'f', long, value_name = "FILE")]
    pub tsconfig: Option<String>,
    /// No effect: only the code that your types depend on is checked
    #[arg(long)]
    no_type_check: bool,
}

/// The peer takes backslashes as separators on every system, and `!(a)` as a group, not as an exclusion.
fn as_glob(path: &str) -> String {
    format!("{}{}", if path.starts_with("!(") { "./" } else { "" }, path.replace('\\', "/"))
}

impl Inputs {
    pub fn is_given(&self) -> bool {
        !self.path.is_empty() || self.tsconfig.is_some()
    }

    pub fn job(&self, folder: Utf8PathBuf, types: Vec<String>, options: Options) -> Job {
        Job {
            tsconfig: self.tsconfig.clone().map(Into::into),
            options,
            star_takes_functions: true,
            has_fallbacks: true,
            ..Job::new(folder, self.path.iter().map(|path| as_glob(path)), types)
        }
    }
}

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = ONE_SCHEMA)]
pub struct Shape {
    /// Apply a preset of options: fastify, codegen, editor, openai, anthropic or mcp
    #[arg(long = "for", hide_possible_values = true)]
    reader: Option<Reader>,
    /// The schema's $id
    #[arg(short, long, value_name = "URI")]
    id: Option<String>,
    /// Which types get their own definition [default: export]
    #[arg(short, long, hide_possible_values = true, value_name = "all|none|export")]
    expose: Option<Expose>,
    /// Which JSDoc tags and text to read [default: extended]
    #[arg(short, long, visible_alias = "jsDoc", hide_possible_values = true, value_name = "none|basic|extended")]
    js_doc: Option<JsDoc>,
    /// Opt-in features
    #[arg(long, value_name = "NAME,…", value_delimiter = ',')]
    with: Vec<Reading>,
    /// The schema type to emit for `number` [default: number]
    #[arg(long, hide_possible_values = true, value_name = "number|integer")]
    default_number_type: Option<NumberType>,
    /// How to handle functions and other types with no JSON form [default: comment]
    #[arg(long, hide_possible_values = true, value_name = "fail|comment|hide")]
    functions: Option<Functions>,
    /// How to split the schema into definitions; use `compact` for code generators [default: declared]
    #[arg(long, hide_possible_values = true, value_name = "declared|compact")]
    layout: Option<Layout>,
    /// How to name definitions; `identifiers` turns `Page<Order>` into `PageOrder` [default: written]
    #[arg(long, hide_possible_values = true, value_name = "written|identifiers")]
    names: Option<Naming>,
    /// How to emit a union with a @discriminator tag: json-schema, open-api or any-of [default: json-schema]
    #[arg(long, hide_possible_values = true, value_name = "STYLE")]
    discriminator_type: Option<DiscriminatorType>,
    /// With one file per type, use $refs between the files instead of repeating shared types
    #[arg(long)]
    cross_refs: bool,
    /// Allow a "$schema" key in the top-level object of the data
    #[arg(long)]
    allow_schema_key: bool,
    /// The dialect to emit: draft-04, draft-07, 2019-09, 2020-12, openapi-3.0, openapi-3.1, openai-strict,
    /// anthropic-strict or mcp [default: draft-07]
    #[arg(long, hide_possible_values = true)]
    dialect: Option<Dialect>,
    /// Add `markdownDescription`, which keeps the comment's line breaks
    #[arg(long)]
    markdown_description: bool,
    /// Add `fullDescription`, the whole comment
    #[arg(long)]
    full_description: bool,
    /// Allow unknown properties in objects without an index signature
    #[arg(long)]
    additional_properties: bool,
    /// Copy this custom JSDoc tag into the schema; can be repeated
    #[arg(long, value_name = "TAG", num_args = 0..=1)]
    validation_keywords: Vec<String>,
    /// Inline the root type instead of emitting a top-level $ref
    #[arg(long)]
    no_top_ref: bool,
    /// Do not percent-encode names in a $ref
    #[arg(long)]
    no_ref_encode: bool,
    /// Omit whitespace
    #[arg(long)]
    minify: bool,
    /// Keep keys in source order instead of sorting them
    #[arg(long)]
    unstable: bool,
    /// No effect: tuples never allow extra items
    #[arg(long)]
    strict_tuples: bool,
}

impl Shape {
    pub fn is_given(&self) -> bool {
        *self != Self::default()
    }

    pub fn options(&self) -> Options {
        let mut options = self.reader.map_or_else(Options::default, Options::for_reader);
        options.id.clone_from(&self.id);
        options.expose = self.expose.unwrap_or(options.expose);
        options.js_doc = self.js_doc.unwrap_or(options.js_doc);
        options.add_readings(&self.with);
        options.default_number_type = self.default_number_type.unwrap_or(options.default_number_type);
        options.markdown_description |= self.markdown_description;
        options.full_description |= self.full_description;
        options.functions = self.functions.unwrap_or(options.functions);
        options.discriminator_type = self.discriminator_type.unwrap_or(options.discriminator_type);
        options.top_ref &= !self.no_top_ref;
        options.ref_encode &= !self.no_ref_encode;
        options.validation_keywords.extend_from_slice(&self.validation_keywords);
        options.additional_properties |= self.additional_properties;
        options.layout = self.layout.unwrap_or(options.layout);
        options.names = self.names.unwrap_or(options.names);
        options.cross_refs |= self.cross_refs;
        options.allow_schema_key |= self.allow_schema_key;
        options.dialect = self.dialect.unwrap_or(options.dialect);
        options.minify |= self.minify;
        options.unstable |= self.unstable;
        options
    }
}
