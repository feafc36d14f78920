//! A quick look at a file's text, to find the few files whose declarations apply without an import.

use memchr::memmem;

/// It errs on the safe side: text in a comment may add an import, or cause a needless parse.
#[derive(Debug, Default, Hash)]
pub struct Outline {
    /// The file may be a script, augment something, or bring in a file for its effects alone.
    pub may_declare_globals: bool,
    /// It holds `declare global` or `declare module`.
    pub augments: bool,
    pub imports: Vec<String>,
}

impl Outline {
    pub fn of(text: &str) -> Self {
        let following = |word: &'static str| {
            memmem::find_iter(text.as_bytes(), word).map(move |at| (at, text[at + word.len()..].trim_start()))
        };
        let starts_statement = |at: usize| {
            let before = &text[..at];
            (before.is_empty() || before.ends_with('\n')) && before.rfind("/*") <= before.rfind("*/")
        };
        let is_module = following("import ").take(1).chain(following("export ")).any(|(at, _)| starts_statement(at));
        let augments = following("declare").any(|(_, rest)| rest.starts_with("global") || rest.starts_with("module"));
        let references = following("///").any(|(_, rest)| rest.starts_with("<reference"))
            || following("import").filter_map(|(_, rest)| quoted(rest)).any(|specifier| !specifier.starts_with('.'));
        let specifiers = following("from").chain(following("import")).chain(following("require"));
        let imports = specifiers.filter_map(|(_, rest)| quoted(rest.strip_prefix('(').unwrap_or(rest))).collect();
        Self { may_declare_globals: !is_module || augments || references, augments, imports }
    }
}

fn quoted(text: &str) -> Option<String> {
    let (inner, _) = text.strip_prefix(['"', '\''])?.split_once(['"', '\'', '\n'])?;
    (!inner.is_empty() && inner.len() < 256).then(|| inner.to_owned())
}
