//! The helpers that generated code calls. They are written in TypeScript, and a module gets a copy of those that it uses.

use rustc_hash::FxHashSet;

const SOURCES: [&str; 2] = [include_str!("core.ts"), include_str!("formats.ts")];

/// One top-level declaration. A blank line ends it.
pub struct Helper {
    pub name: &'static str,
    pub is_type: bool,
    /// Its JSDoc with a line break, or nothing.
    pub comment: &'static str,
    /// Without `export`.
    pub code: &'static str,
}

fn is_word_character(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

pub fn all() -> Vec<Helper> {
    let helper = |text: &'static str| {
        let (comment, code) = text.split_once("export ")?;
        let (keyword, rest) = code.split_once(' ')?;
        let name = rest.split(|c| !is_word_character(c)).next()?;
        Some(Helper { name, is_type: matches!(keyword, "type" | "interface"), comment, code: code.trim_end() })
    };
    SOURCES.iter().flat_map(|source| source.split("\n\n")).filter_map(helper).collect()
}

impl Helper {
    /// The words of its code, without those of its comments.
    pub fn words(&self) -> impl Iterator<Item = &'static str> {
        let lines = self
            .code
            .lines()
            .filter(|line| !line.trim_start().starts_with("//") && !line.trim_start().starts_with("/*"));
        lines.flat_map(|line| line.split(|c| !is_word_character(c)))
    }
}

/// The helpers of these names, and all that those use.
pub fn needed_for(names: &FxHashSet<&'static str>) -> Vec<Helper> {
    let mut helpers = all();
    let (mut needed, mut stack) = (FxHashSet::default(), Vec::from_iter(names.iter().copied()));
    while let Some(name) = stack.pop() {
        if let Some(helper) = helpers.iter().find(|helper| helper.name == name)
            && needed.insert(name)
        {
            stack.extend(helper.words());
        }
    }
    helpers.retain(|helper| needed.contains(helper.name));
    helpers
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diagnostics::limits::DATA_DEPTH;

    #[test]
    fn values_may_nest_as_deep_as_for_validate() {
        assert!(SOURCES[0].contains(&format!("MAX_DEPTH = {DATA_DEPTH};")));
    }

    #[test]
    fn a_helper_brings_only_what_it_uses() {
        let needed = needed_for(&FxHashSet::from_iter(["timeFormat"]));
        assert_eq!(Vec::from_iter(needed.iter().map(|helper| helper.name)), ["clockFits", "timeFormat"]);
    }
}
