//! Turns TypeScript types into JSON Schema, with the compiler's meaning and without Node.
//!
//! ```
//! use gen_schemas::{Dialect, Generator};
//!
//! let source = "export interface Order { id: string; items: Partial<{ sku: string }>[] }";
//! let generator = Generator::from_sources([("order.ts", source)]).options(|options| options.dialect = Dialect::Draft2020);
//!
//! let schema = generator.generate(&["Order"])?.schema;
//! assert_eq!(schema.as_value()["$defs"]["Order"]["required"], serde_json::json!(["id", "items"]));
//!
//! let validator = generator.validator("Order")?;
//! let error = validator.validate("order.json", r#"{ "id": 7, "items": [] }"#).unwrap_err();
//! assert_eq!(error.diagnostics()[0].message(), "expected `string`, found `7`");
//!
//! let members = generator.expand("Order")?.members;
//! assert_eq!((members[0].name.as_str(), members[0].type_text.as_str()), ("id", "string"));
//! # Ok::<(), gen_schemas::Error>(())
//! ```
//!
//! - [`Generator`] works from paths or from sources in memory, and [`Project`] from a `schemas.toml`.
//! - [`build_script`] serves a `build.rs`, and [`run_command`] adds the whole command to an xtask.
//! - A result is a [`schemars::Schema`], and an [`Error`] holds [`miette`] diagnostics.
//!
//! # Transforms and hooks
//!
//! A [`schemars::transform::Transform`] changes a finished schema. A hook gives the schema of a type instead of us.
//!
//! ```
//! use gen_schemas::schemars::{Schema, json_schema};
//!
//! let source = "/** @unit cents */ type Price = number; export type Cart = { total: Price };";
//! let cart = gen_schemas::Generator::from_sources([("cart.ts", source)])
//!     .hook(|ty| {
//!         let (_, unit) = ty.tags.iter().find(|(tag, _)| tag == "unit")?;
//!         Some(json_schema!({ "type": "integer", "x-unit": unit }))
//!     })
//!     .transform(|schema: &mut Schema| _ = schema.remove("$schema"))
//!     .generate(&["Cart"])?;
//!
//! assert_eq!(cart.schema.as_value()["definitions"]["Cart"]["properties"]["total"]["x-unit"], "cents");
//! assert!(!cart.text.contains("$schema"));
//! # Ok::<(), gen_schemas::Error>(())
//! ```

#![warn(missing_docs)]
// The stages hold parts that only the command uses.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

// The stages, in the order in which data flows. Each uses only those above it.
mod diagnostics;

mod sources;

mod syntax;

mod program;

mod types;

mod schema;

mod module;

mod samples;

mod diff;

mod project;

mod library;

#[cfg(feature = "cli")]
mod cli;

#[cfg(feature = "cli")]
pub use cli::run_command;
pub use diagnostics::{Diagnostic, Error, Location};
pub use diff::{Comparison, Direction};
pub use library::{
    Attempt, Generated, Generator, Inputs, Module, ModuleFile, ParsedFiles, Project, build_script, diff, diff_files,
};
#[doc(hidden)]
pub use library::{compare_scanners, resolved_imports, schema_accepts};
pub use samples::Validator;
pub use schema::{
    Dialect, DiscriminatorType, Expose, Functions, JsDoc, Layout, Naming, NumberType, Options, Parameter, Reader,
    Reading, TypeInfo, TypeKind,
};
pub use types::expand::{Expansion, Member};
pub use {camino, miette, schemars};
