//! One step of a glob, as the npm package `glob` reads it: `*`, `?`, `[a-z]`, `{a,b}`, and groups such as `!(a|b)`.
//!
//! No crate for globs knows those groups, so a step becomes a regular expression.

use crate::sources::text::regex::{Mode, Regex};

/// No real pattern has more groups, and each `!(…)` doubles the expression for what follows it.
const MOST_GROUPS: usize = 8;

pub struct Wildcard {
    text: String,
    /// `None` for `*` and `*.ts`, which are most globs and need none; and for a step that is malformed.
    regex: Option<Regex>,
}

impl Wildcard {
    /// `None` for a plain name.
    pub fn new(step: &str) -> Option<Self> {
        let groups = step.match_indices('(').filter(|(at, _)| step[..*at].ends_with(['@', '?', '*', '+', '!'])).count();
        let is_plain = |text: &str| groups == 0 && !text.contains(['*', '?', '[', '{']);
        if is_plain(step) {
            return None;
        }
        let needs_regex = groups <= MOST_GROUPS && !step.strip_prefix('*').is_some_and(is_plain);
        let source = if needs_regex { translate(step) } else { None };
        let regex = source.and_then(|source| Regex::in_mode(&format!("^(?s:{source})$"), Mode::Unicode).ok());
        Some(Self { text: step.to_owned(), regex })
    }

    /// In a tsconfig only `*` and `?` are special.
    pub fn of_tsconfig(step: &str) -> Option<Self> {
        let quoted = |c: char| if "[{(".contains(c) { format!("[{c}]") } else { c.to_string() };
        if step.contains(['*', '?']) { Self::new(&step.chars().map(quoted).collect::<String>()) } else { None }
    }

    /// A name that starts with a dot matches only a step that does.
    pub fn matches(&self, name: &str) -> bool {
        (!name.starts_with('.') || self.text.starts_with('.')) && self.matches_even_hidden(name)
    }

    pub fn matches_even_hidden(&self, name: &str) -> bool {
        match &self.regex {
            // `[id]` is a common name for a folder, so a step also matches its own text.
            _ if name == self.text => true,
            Some(regex) => regex.is_match(name) == Ok(true),
            None => self.text.strip_prefix('*').is_some_and(|suffix| name.ends_with(suffix)),
        }
    }
}

/// The choices of the group that `text` is inside of, and what follows the group.
fn choices(text: &str, [separator, close]: [char; 2]) -> Option<(String, &str)> {
    let (mut depth, mut start, mut found) = (0_usize, 0, Vec::new());
    for (at, c) in text.char_indices() {
        if depth == 0 && (c == separator || c == close) {
            found.push(translate(&text[start..at])?);
            start = at + 1;
            if c == close {
                return Some((format!("(?:{})", found.join("|")), &text[start..]));
            }
        }
        depth = (depth + usize::from("({".contains(c))).saturating_sub(usize::from(")}".contains(c)));
    }
    None
}

fn translate(mut glob: &str) -> Option<String> {
    let mut regex = String::new();
    while let Some(first) = glob.chars().next() {
        glob = &glob[first.len_utf8()..];
        match first {
            '@' | '?' | '*' | '+' | '!' if glob.starts_with('(') => {
                let (group, rest) = choices(&glob[1..], ['|', ')'])?;
                glob = rest;
                regex += &match first {
                    '@' => group,
                    '!' => format!("(?!{group}{}$).*", translate(rest)?),
                    times => format!("{group}{times}"),
                };
            }
            '{' => {
                let (group, rest) = choices(glob, [',', '}'])?;
                (regex, glob) = (regex + &group, rest);
            }
            '[' => {
                let negated = glob.strip_prefix(['!', '^']);
                let members = negated.unwrap_or(glob);
                // A `]` that comes first is a member.
                let (end, _) = members.match_indices(']').find(|(at, _)| *at > 0)?;
                let class = members[..end].replace('\\', r"\\").replace(']', r"\]");
                regex += &format!("[{}{class}]", if negated.is_some() { "^" } else { "" });
                glob = &members[end + 1..];
            }
            '*' => regex += ".*",
            '?' => regex += ".",
            _ if first.is_ascii_punctuation() => regex += &format!(r"\x{:02x}", u32::from(first)),
            _ => regex.push(first),
        }
    }
    Some(regex)
}

#[cfg(test)]
mod tests {
    use super::Wildcard;

    #[test]
    fn each_wildcard_matches_as_in_the_npm_package() {
        let names = ["a.ts", "ab.ts", "aa.tsx", "b.spec.ts", ".ts", "].ts", "[a].ts"];
        let matching = |wildcard: Option<Wildcard>| {
            let wildcard = wildcard.unwrap();
            names.into_iter().filter(|name| wildcard.matches(name)).collect::<Vec<_>>().join(" ")
        };
        for (glob, expected) in [
            ("@(a|ab).ts", "a.ts ab.ts"),
            ("+(a).{ts,tsx}", "a.ts aa.tsx"),
            ("*(a|[b-c]).ts?(x)", "a.ts ab.ts aa.tsx"),
            ("!(*.spec|a|*]).ts", "ab.ts"),
            ("a?.{t{s,sx},js}", "ab.ts aa.tsx"),
            ("[!a].ts", "].ts"),
            ("[]a].ts", "a.ts ].ts"),
            ("[a].ts", "a.ts [a].ts"),
            ("@(open", ""),
        ] {
            assert_eq!(matching(Wildcard::new(glob)), expected, "{glob}");
        }
        assert_eq!(matching(Wildcard::of_tsconfig("[a].t?")), "[a].ts");
        assert!(Wildcard::new("(group)").is_none());
    }
}
