//! The groups of the npm package `glob` in one step of a path: `@(a|b)`, `?(a)`, `*(a)`, `+(a)` and `!(a)`.

/// No real pattern has more groups, and each `!(…)` doubles the expression for what follows it.
const MOST_GROUPS: usize = 8;

/// The expression for a step that has such a group.
pub fn compile(step: &str) -> Option<regress::Regex> {
    let groups = step.match_indices('(').filter(|(at, _)| step[..*at].ends_with(['@', '?', '*', '+', '!'])).count();
    (1..=MOST_GROUPS).contains(&groups).then(|| regress::Regex::new(&format!("^{}$", translate(step)?)).ok())?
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
            '[' if let Some((class, rest)) = glob.split_once(']') => {
                let class = class.strip_prefix('!').map_or_else(|| class.to_owned(), |others| format!("^{others}"));
                (regex, glob) = (format!("{regex}[{class}]"), rest);
            }
            '*' => regex += ".*",
            '?' => regex += ".",
            _ if first.is_ascii_punctuation() => regex.extend(['\\', first]),
            _ => regex.push(first),
        }
    }
    Some(regex)
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_group_matches_as_in_the_npm_package() {
        let names = ["a.ts", "ab.ts", "aa.tsx", "b.spec.ts", ".ts"];
        for (glob, expected) in [
            ("@(a|ab).ts", "a.ts ab.ts"),
            ("+(a).{ts,tsx}", "a.ts aa.tsx"),
            ("*(a|[b-c]).ts?(x)", "a.ts ab.ts aa.tsx .ts"),
            ("!(*.spec|a).ts", "ab.ts .ts"),
        ] {
            let regex = super::compile(glob).unwrap();
            assert_eq!(
                names.into_iter().filter(|name| regex.find(name).is_some()).collect::<Vec<_>>().join(" "),
                expected
            );
        }
        assert!(["(group)", "@(open", "*.ts"].into_iter().all(|glob| super::compile(glob).is_none()));
    }
}
