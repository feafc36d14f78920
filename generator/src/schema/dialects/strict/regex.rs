//! What a `pattern` uses that a grammar for a language model may lack.

#[derive(Debug, Default, PartialEq, Eq)]
pub struct RegexFeatures {
    pub lookaround: bool,
    pub backreference: bool,
    pub word_boundary: bool,
}

pub fn regex_features(pattern: &str) -> RegexFeatures {
    let mut used = RegexFeatures::default();
    let (mut rest, mut in_class) = (pattern.chars(), false);
    while let Some(next) = rest.next() {
        match next {
            '\\' => {
                let escaped = rest.next().filter(|_| !in_class);
                used.backreference |= matches!(escaped, Some('1'..='9' | 'k'));
                used.word_boundary |= matches!(escaped, Some('b' | 'B'));
            }
            '[' | ']' => in_class = next == '[',
            '(' if !in_class => {
                used.lookaround |= ["?=", "?!", "?<=", "?<!"].iter().any(|start| rest.as_str().starts_with(start));
            }
            _ => {}
        }
    }
    used
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_and_classes_hide_what_looks_like_a_feature() {
        assert_eq!(regex_features(r"\(?=[(?!\b\]]\\b\\1(?<name>a)(?:b)"), RegexFeatures::default());
        let all = RegexFeatures { lookaround: true, backreference: true, word_boundary: true };
        assert_eq!(regex_features(r"[a](?<!b)(c)\1\B"), all);
    }
}
