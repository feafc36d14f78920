//! Validators as code.

use camino::Utf8PathBuf;

use super::Generator;
use crate::diagnostics::{Diagnostic, Error};

/// One file of a [`Module`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ModuleFile {
    /// Where it belongs. Its imports of types are relative to that place.
    pub path: Utf8PathBuf,
    /// Its text, byte for byte as the command writes it.
    pub text: String,
}

/// Guards, parsers and schemas for some types, as code that imports nothing at run time.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Module {
    /// The TypeScript or the JavaScript.
    pub code: ModuleFile,
    /// Beside JavaScript, its `.d.ts`.
    pub declarations: Option<ModuleFile>,
    /// What the command would warn about.
    pub warnings: Vec<Diagnostic>,
}

impl Generator {
    /// The module for these types that belongs at `path`, whose ending says whether it is TypeScript or JavaScript.
    /// Nothing is written. Hooks count, and transforms do not.
    ///
    /// ```
    /// let generator = gen_schemas::Generator::from_sources([("order.ts", "export interface Order { id: string }")]);
    /// let module = generator.module(&["Order"], "order.checks.ts")?;
    /// assert!(module.code.text.contains("export function isOrder(value: unknown): value is OrderJson"));
    /// # Ok::<(), gen_schemas::Error>(())
    /// ```
    ///
    /// # Errors
    /// Every fault on the way from the types, and what a module cannot check.
    pub fn module(&self, types: &[&str], path: &str) -> Result<Module, Error> {
        self.with_job(types, |job, workspace| {
            let job = job.clone().with_module(path).map_err(|error| vec![error])?;
            let built = job.build(workspace)?;
            let (mut files, mut warnings) = (Vec::new(), built.warnings.clone());
            for output in job.make_module(&built)? {
                warnings.extend(output.warnings);
                files.push(ModuleFile { path: output.path, text: output.text });
            }
            Ok(Module { code: files.remove(0), declarations: files.pop(), warnings })
        })
    }
}
