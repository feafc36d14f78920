//! The installed compiler's `lib` files. They run to megabytes, so only the declarations of a wanted name are parsed.

use std::sync::Arc;

use memchr::memmem;

use super::{Program, Tier};
use crate::diagnostics::SourceText;
use crate::sources::{FileSet, Input, folder_of};
use crate::syntax;

/// The top-level declarations of `name`, each on its own line number. In these files a statement starts at the margin,
/// and all its other lines are indented or start with a closing bracket.
fn declarations_of(text: &str, name: &str) -> String {
    const KEYWORDS: [&str; 9] =
        ["declare", "interface", "type", "var", "let", "const", "function", "class", "namespace"];
    let (mut found, mut copied_to) = (String::new(), 0);
    for at in memmem::find_iter(text.as_bytes(), name) {
        if at < copied_to || text[at + name.len()..].starts_with(|c: char| c.is_alphanumeric() || c == '_') {
            continue;
        }
        let start = memchr::memrchr(b'\n', &text.as_bytes()[..at]).map_or(0, |line_break| line_break + 1);
        if text[start..at]
            .strip_suffix(' ')
            .is_some_and(|before| before.split(' ').all(|word| KEYWORDS.contains(&word)))
        {
            let mut line_starts =
                memchr::memchr_iter(b'\n', &text.as_bytes()[at..]).map(|line_break| at + line_break + 1);
            let end = line_starts
                .find(|&line| text[line..].starts_with(|c: char| c.is_alphabetic() || c == '/'))
                .unwrap_or(text.len());
            found += &"\n".repeat(memchr::memchr_iter(b'\n', &text.as_bytes()[copied_to..start]).count());
            found += &text[start..end];
            copied_to = end;
        }
    }
    found
}

impl<'a> Program<'a> {
    /// Release 7 of the compiler keeps them in a package for the platform, beside the `typescript` package.
    pub(super) fn library_files(&self) -> Vec<Input> {
        let sources = self.setup.sources;
        let package = self.stores().map(|store| store.join("typescript")).find(|package| sources.is_folder(package));
        let globs = ["lib/lib.es5.d.ts", "../@typescript/*/lib/lib.es5.d.ts"];
        let es5 = package.and_then(|package| {
            sources.matches(&FileSet::of_globs(&sources.real_path(&package), globs)).first().cloned()
        });
        let paths = es5.map(|es5| {
            sources.matches(&FileSet::of_globs(folder_of(&es5), ["lib.es*", "lib.dom*", "lib.decorators*"]))
        });
        paths.iter().flat_map(|paths| paths.iter()).filter_map(|path| sources.read(path).ok()).collect()
    }

    pub(super) fn load_from_library(&mut self, files: &[Input], name: &str) {
        for Input { source, .. } in files {
            let part = SourceText::new(source.path.clone(), declarations_of(&source.text, name));
            if !part.text.is_empty() {
                let module = Arc::new(syntax::parse(&part));
                self.add_file(Arc::new(part), module, Tier::Lib);
            }
        }
    }
}
