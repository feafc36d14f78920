//! The resolver alone, for the chore that holds it against the compiler's.

use camino::{Utf8Path, Utf8PathBuf};

use crate::diagnostics::Error;
use crate::sources::{Disk, Resolver, Sources};

type Imports = Vec<(String, Option<Utf8PathBuf>)>;

/// For each file, its specifiers and what the compiler's rules find for them. No part of the API: any release may drop it.
pub fn resolved_imports(tsconfig: &Utf8Path, files: &[Utf8PathBuf]) -> Result<Vec<Imports>, Error> {
    let sources = Sources::new(Disk).unrecorded();
    let resolver = Resolver::new(&sources, Some(tsconfig), &[])?;
    let of_file = |file: &Utf8PathBuf| {
        let outline = sources.outline(file);
        outline.facts.imports.iter().map(|(name, style)| (name.clone(), resolver.resolve(file, name, *style))).collect()
    };
    Ok(files.iter().map(of_file).collect())
}
