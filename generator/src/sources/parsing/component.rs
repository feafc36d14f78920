//! Finds the `<script>` blocks of a Vue or Svelte component.

use oxc_span::SourceType;

/// Elements whose content is text, and may so hold anything that looks like a tag.
const RAW_ELEMENTS: [&str; 3] = ["script", "style", "textarea"];
/// A script inside one of these is part of the page, not of the component's code.
const CONTAINERS: [&str; 2] = ["template", "svelte:head"];

struct Tag<'t> {
    name: &'t str,
    attributes: Vec<(&'t str, &'t str)>,
    is_self_closing: bool,
    /// The length of the tag, with its `<` and `>`.
    length: usize,
}

impl<'t> Tag<'t> {
    /// The opening tag at the start of `text`.
    fn read(text: &'t str) -> Option<Self> {
        let is_word_end = |c: char| c.is_whitespace() || matches!(c, '>' | '/' | '=');
        let inner = text.strip_prefix('<').filter(|inner| inner.starts_with(|c: char| c.is_ascii_alphabetic()))?;
        let (name, mut rest) = inner.split_at(inner.find(is_word_end)?);
        let mut attributes = Vec::new();
        loop {
            rest = rest.trim_start_matches(|c: char| c != '>' && is_word_end(c));
            if let Some(after) = rest.strip_prefix('>') {
                let length = text.len() - after.len();
                return Some(Self { name, attributes, is_self_closing: text[..length].ends_with("/>"), length });
            }
            let (key, after_key) = rest.split_at(rest.find(is_word_end)?);
            let value;
            (value, rest) = match after_key.trim_start().strip_prefix('=').map(str::trim_start) {
                Some(quoted) if quoted.starts_with(['"', '\'']) => quoted[1..].split_once(&quoted[..1])?,
                Some(bare) => bare.split_at(bare.find(|c: char| c.is_whitespace() || c == '>')?),
                None => ("", after_key),
            };
            attributes.push((key, value));
        }
    }

    fn attribute(&self, name: &str) -> Option<&'t str> {
        self.attributes.iter().find(|(key, _)| *key == name).map(|(_, value)| *value)
    }

    fn holds_code(&self) -> bool {
        self.name == "script" && !self.attribute("type").is_some_and(|kind| kind.contains("json"))
    }
}

/// The text with a blank for each byte outside the scripts, and their language.
pub fn scripts(text: &str) -> (String, SourceType) {
    let mut code = String::with_capacity(text.len());
    let blank_up_to = |code: &mut String, end: usize| {
        let skipped = &text.as_bytes()[code.len()..end];
        code.extend(skipped.iter().map(|&byte| if byte == b'\n' { '\n' } else { ' ' }));
    };
    let mut source_type = SourceType::jsx();
    let (mut at, mut open_containers) = (0, 0_usize);
    while let Some(distance) = text[at..].find(['<', '{']) {
        at += distance;
        let rest = &text[at..];
        if rest.starts_with("<!--") {
            at += rest.find("-->").unwrap_or(rest.len());
        } else if let Some(html) = rest.strip_prefix("{@html `") {
            at = text.len() - html.split_once('`').map_or(0, |(_, after)| after.len());
        } else if let Some(closed) = rest.strip_prefix("</") {
            if CONTAINERS.iter().any(|name| closed.starts_with(name)) {
                open_containers = open_containers.saturating_sub(1);
            }
            at += 1;
        } else if let Some(tag) = Tag::read(rest) {
            at += tag.length;
            if tag.is_self_closing {
                continue;
            }
            if CONTAINERS.contains(&tag.name) {
                open_containers += 1;
            } else if RAW_ELEMENTS.contains(&tag.name) {
                let end = text[at..].find(&format!("</{}", tag.name)).map_or(text.len(), |length| at + length);
                if tag.holds_code() && open_containers == 0 {
                    blank_up_to(&mut code, at - 1);
                    // In the place of the tag's `>`, so that no statement goes on from the block before.
                    code += ";";
                    code += &text[at..end];
                    match tag.attribute("lang") {
                        Some("tsx") => source_type = SourceType::tsx().with_module(true),
                        Some("ts" | "typescript") => source_type = SourceType::ts().with_module(true),
                        _ => {}
                    }
                }
                at = end;
            }
        } else {
            at += 1;
        }
    }
    (code, source_type)
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_the_components_own_scripts_are_code_and_keep_their_offsets() {
        let text = "<!-- <script>no</script> -->\n<template><template v-if='a > b'>é < 1</template><script>no</script></template>
            <script lang=ts generic=\"T extends A<B>\">one</script>{@html `<script>no</script>`}<style>/*<script>*/</style>
            <script src='x' /><svelte:head><script>no</script></svelte:head><script setup>two</script >";
        let (code, source_type) = super::scripts(text);
        assert_eq!(code.split_whitespace().collect::<Vec<_>>(), [";one", ";two"]);
        assert_eq!((code.find("one"), code.find("two")), (text.find("one"), text.find("two")));
        assert!(source_type.is_typescript());
    }
}
