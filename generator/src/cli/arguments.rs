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
  gen-schemas init                          write a first schemas.toml
  gen-schemas                               write the schemas of schemas.toml, and check its samples
  gen-schemas --watch                       the same, after each change
  gen-schemas --check                       fail if a schema is stale or a sample is wrong
  gen-schemas diff --against main           say which changes since then break existing data
  gen-schemas -p 'src/*.ts' -t Order        print one schema, with no config
  gen-schemas validate -t Order order.json  check data against a type
  gen-schemas expand -p src/api.ts -t Order print the type with everything worked out

Exit status: 0 all is well, 1 a fault in sources, samples or outputs, 2 a wrong call or config.";

/// Turns TypeScript types into JSON Schema.
#[derive(Parser)]
#[command(name = "gen-schemas", version, after_help = EXAMPLES, args_override_self = true)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// The config to use [default: the nearest schemas.toml]
    #[arg(long, value_name = "FILE", global = true)]
    pub config: Option<Utf8PathBuf>,
    /// Run again after each change
    #[arg(long, conflicts_with = "staged")]
    pub watch: bool,
    /// Watch by polling, for network drives and containers
    #[arg(long, requires = "watch")]
    pub poll: bool,
    /// Write nothing; fail on a stale or missing schema, or a wrong sample
    #[arg(long)]
    pub check: bool,
    /// Check what git's index holds, not the work tree
    #[arg(long, requires = "check")]
    pub staged: bool,
    /// Also fail if data that fitted the schemas at this git revision no longer does
    #[arg(long, value_name = "REV", requires = "check", conflicts_with = "watch")]
    pub against: Option<String>,
    /// Which changes since that revision are breaks [default: the `direction` in schemas.toml]
    #[arg(long, requires = "against", hide_possible_values = true, value_name = "narrowing|widening|both")]
    pub direction: Option<Direction>,
    /// Neither read nor write the cache
    #[arg(long)]
    pub no_cache: bool,
    /// Write the inputs as a rule for make or ninja
    #[arg(long, value_name = "FILE")]
    pub depfile: Option<Utf8PathBuf>,
    /// Name each schema that is made and say why, and list compatible changes
    #[arg(short, long)]
    pub verbose: bool,
    /// Fail on warnings too
    #[arg(long, global = true)]
    pub deny_warnings: bool,
    /// How reports are printed
    #[arg(long, value_enum, value_name = "FORMAT", default_value_t, global = true)]
    pub message_format: MessageFormat,
    /// The types to describe, as names or type expressions; `*` is every exported one [default: *]
    #[arg(short = 't', long = "type", value_name = "NAME", num_args = 1.., help_heading = ONE_SCHEMA)]
    pub types: Vec<String>,
    /// The file to write [default: stdout]
    #[arg(short, long, value_name = "FILE", help_heading = ONE_SCHEMA)]
    pub out: Option<String>,
    /// Write each type to DIR/TYPE.schema.json
    #[arg(long, value_name = "DIR", conflicts_with = "out", help_heading = ONE_SCHEMA)]
    outdir: Option<String>,
    /// Write guards, parsers and schemas as TypeScript, or for `.js` as JavaScript and a `.d.ts`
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
    /// Check data files against a type
    Validate {
        /// The type; without `-p`, one of schemas.toml
        #[arg(short = 't', long = "type", value_name = "NAME")]
        name: String,
        /// JSON, JSON with comments, JSON Lines or YAML; `-` or nothing reads stdin
        #[arg(value_name = "FILE")]
        files: Vec<String>,
        /// The files' format [default: by extension, or else by content]
        #[arg(long, value_enum)]
        format: Option<DataFormat>,
        #[command(flatten)]
        inputs: Inputs,
        #[command(flatten)]
        shape: Shape,
    },
    /// Print a type as plain, self-contained TypeScript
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
    /// Tell whether a change to a schema breaks existing data
    Diff(DiffArguments),
    /// Write a first schemas.toml for the project in this folder
    Init {
        /// Who reads the schemas: fastify, codegen, editor, openai, anthropic or mcp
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
    /// The tsconfig [default: the nearest one above the current folder, or else above the sources]
    #[arg(short = 'f', long, value_name = "FILE")]
    pub tsconfig: Option<String>,
    /// No effect: only what a type needs is ever checked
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
    /// Set the options that a reader needs: fastify, codegen, editor, openai, anthropic or mcp
    #[arg(long = "for", hide_possible_values = true)]
    reader: Option<Reader>,
    /// The schema's $id
    #[arg(short, long, value_name = "URI")]
    id: Option<String>,
    /// Which types get a definition [default: export]
    #[arg(short, long, hide_possible_values = true, value_name = "all|none|export")]
    expose: Option<Expose>,
    /// How much of JSDoc is read [default: extended]
    #[arg(short, long, visible_alias = "jsDoc", hide_possible_values = true, value_name = "none|basic|extended")]
    js_doc: Option<JsDoc>,
    /// Opt-in features
    #[arg(long, value_name = "NAME,…", value_delimiter = ',')]
    with: Vec<Reading>,
    /// What `number` becomes [default: number]
    #[arg(long, hide_possible_values = true, value_name = "number|integer")]
    default_number_type: Option<NumberType>,
    /// What becomes of functions [default: comment]
    #[arg(long, hide_possible_values = true, value_name = "fail|comment|hide")]
    functions: Option<Functions>,
    /// `compact` suits code generators [default: declared]
    #[arg(long, hide_possible_values = true, value_name = "declared|compact")]
    layout: Option<Layout>,
    /// `identifiers` names `Page<Order>` as `PageOrder` [default: written]
    #[arg(long, hide_possible_values = true, value_name = "written|identifiers")]
    names: Option<Naming>,
    /// How a union with a @discriminator is written: json-schema, open-api or any-of [default: json-schema]
    #[arg(long, hide_possible_values = true, value_name = "STYLE")]
    discriminator_type: Option<DiscriminatorType>,
    /// With a file for each type, let the files refer to each other
    #[arg(long)]
    cross_refs: bool,
    /// Allow a string "$schema" at the top of a document
    #[arg(long)]
    allow_schema_key: bool,
    /// draft-04, draft-07, 2019-09, 2020-12, openapi-3.0, openapi-3.1, openai-strict, anthropic-strict or mcp [default: draft-07]
    #[arg(long, hide_possible_values = true)]
    dialect: Option<Dialect>,
    /// Add `markdownDescription`, which keeps the comment's line breaks
    #[arg(long)]
    markdown_description: bool,
    /// Add `fullDescription`, the whole comment
    #[arg(long)]
    full_description: bool,
    /// Allow other properties in objects without an index signature
    #[arg(long)]
    additional_properties: bool,
    /// Copy this JSDoc tag into the schema too; may be repeated
    #[arg(long, value_name = "TAG", num_args = 0..=1)]
    validation_keywords: Vec<String>,
    /// Write the root in place, not as a $ref
    #[arg(long)]
    no_top_ref: bool,
    /// Do not percent-encode names in a $ref
    #[arg(long)]
    no_ref_encode: bool,
    /// Leave out white space
    #[arg(long)]
    minify: bool,
    /// Keep keys in the order of the source
    #[arg(long)]
    unstable: bool,
    /// No effect: tuples never allow more items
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
