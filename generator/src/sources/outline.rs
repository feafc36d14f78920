//! A quick look at a file's text, to find the few files whose declarations apply without an import.

use std::hash::{Hash, Hasher};
use std::sync::LazyLock;

use memchr::memmem::{self, Finder};

/// `port` finds both `import` and `export` in one pass.
static FINDERS: LazyLock<[Finder<'static>; 5]> =
    LazyLock::new(|| ["port", "from", "require", "declare", "<reference"].map(Finder::new));

/// It errs on the safe side: text in a comment may add an import, or cause a needless parse.
#[derive(Debug, Default)]
pub struct Outline {
    /// The file may be a script, augment something, or bring in a file for its effects alone.
    pub may_declare_globals: bool,
    /// It holds `declare global` or `declare module`.
    pub augments: bool,
    pub imports: Vec<String>,
    /// Only a hint at what is worth parsing ahead.
    pub exports_types: bool,
}

impl Hash for Outline {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.may_declare_globals, self.augments, &self.imports).hash(state);
    }
}

impl Outline {
    pub fn of(text: &str) -> Self {
        let [port, from, require, declare, reference] = &*FINDERS;
        let after = |finder: &'static Finder<'_>| {
            finder.find_iter(text.as_bytes()).map(|at| (at, text[at + finder.needle().len()..].trim_start()))
        };
        let augments = after(declare).any(|(_, rest)| rest.starts_with("global") || rest.starts_with("module"));
        let mut outline =
            Self { augments, may_declare_globals: augments || after(reference).next().is_some(), ..Self::default() };
        outline.imports.extend(
            after(from).chain(after(require)).filter_map(|(_, rest)| quoted(rest.strip_prefix('(').unwrap_or(rest))),
        );
        let (mut is_module, mut looks_left) = (false, 16);
        for (at, rest) in after(port) {
            let Some(before) = text[..at].strip_suffix("im").or(text[..at].strip_suffix("ex")) else { continue };
            if !is_module
                && looks_left > 0
                && (before.is_empty() || before.ends_with('\n'))
                && text[at..].starts_with("port ")
            {
                looks_left -= 1;
                is_module = memmem::rfind(before.as_bytes(), b"/*") <= memmem::rfind(before.as_bytes(), b"*/");
            }
            if text[..at].ends_with("ex") {
                outline.exports_types |= rest.starts_with("interface ") || rest.starts_with("type ");
            } else if let Some(specifier) = quoted(rest.strip_prefix('(').unwrap_or(rest)) {
                outline.may_declare_globals |= !rest.starts_with('(') && !specifier.starts_with('.');
                outline.imports.push(specifier);
            }
        }
        outline.may_declare_globals |= !is_module;
        outline
    }
}

fn quoted(text: &str) -> Option<String> {
    let (inner, _) = text.strip_prefix(['"', '\''])?.split_once(['"', '\'', '\n'])?;
    (!inner.is_empty() && inner.len() < 256).then(|| inner.to_owned())
}
