//! Single stages, for the bundler plugin and the project's own tests. No part of the API: any release may drop them.

use camino::{Utf8Path, Utf8PathBuf};
use serde_json::Value;

use super::Generator;
use crate::diagnostics::Error;
use crate::samples::{DataFormat, compile_offline, read_data};
use crate::schema::Dialect;
use crate::sources::{Disk, ImportStyle, Resolver, Sources, decode, folder_of, join};

type Imports = Vec<(String, Option<Utf8PathBuf>)>;

/// For each file, its specifiers and what the compiler's rules find for them.
pub fn resolved_imports(tsconfig: &Utf8Path, files: &[Utf8PathBuf]) -> Result<Vec<Imports>, Error> {
    let sources = Sources::new(Disk).unrecorded();
    let resolver = Resolver::new(&sources, folder_of(tsconfig), Some(tsconfig), &[], None)?;
    let of_file = |file: &Utf8PathBuf| {
        let outline = sources.outline(file);
        outline.facts.imports.iter().map(|(name, style)| (name.clone(), resolver.resolve(file, name, *style))).collect()
    };
    Ok(files.iter().map(of_file).collect())
}

/// For each JSON text, whether the schema in the text of an output file accepts it.
pub fn schema_accepts(schema: &str, dialect: Dialect, values: &[&str]) -> Result<Vec<bool>, Error> {
    let read = |text: &str| -> Result<Value, Error> {
        let source = decode("value.json".into(), text.into())?;
        Ok(read_data(&source, DataFormat::of(&source.path)).map_err(Error)?[0].to_value())
    };
    let compiled = compile_offline(read(schema)?, dialect)?;
    values.iter().map(|text| Ok(compiled.is_valid(&read(text)?))).collect()
}

impl Generator {
    /// The file with the types that `importer` gets for `specifier`.
    #[doc(hidden)]
    pub fn resolve_import(&self, importer: &Utf8Path, specifier: &str) -> Result<Option<Utf8PathBuf>, Error> {
        self.with_job(&[], |job, workspace| {
            let importer = join(&job.base, importer);
            let roots = std::slice::from_ref(&importer);
            let tsconfig = job.tsconfig_path(workspace.sources, roots).map_err(|error| vec![error])?;
            let resolver = Resolver::new(workspace.sources, &job.base, tsconfig.as_deref(), roots, None)
                .map_err(|error| vec![error])?;
            let found = resolver.resolve_typed(&importer, specifier, ImportStyle::Plain);
            Ok(found.or_else(|| resolver.resolve_leniently(&importer, specifier)))
        })
    }
}
