//! Recognises a call that is meant for typescript-json-schema, and says what ours would be.

use crate::diagnostics::{Code, Diagnostic};
use crate::project::shell_quoted;

/// Its options that take a value, and ours.
const VALUED: [(&str, &str); 6] = [
    ("--out", "-o"),
    ("-o", "-o"),
    ("--id", "--id"),
    ("--defaultNumberType", "--default-number-type"),
    ("--validationKeywords", "--validation-keywords"),
    ("--include", "-p"),
];
/// Its switches that ask for what we always do, or for something about the compiler that we have no need of.
const NEEDLESS: [&str; 10] = [
    "--required",
    "--strictNullChecks",
    "--aliasRefs",
    "--excludePrivate",
    "--uniqueNames",
    "--ignoreErrors",
    "--esModuleInterop",
    "--skipLibCheck",
    "--experimentalDecorators",
    "--tsNodeRegister",
];

#[derive(Default)]
struct Call {
    operands: Vec<String>,
    /// Our options for those of its own that take a value.
    options: Vec<String>,
    switches: Vec<(String, bool)>,
}

impl Call {
    fn parse(words: &[String]) -> Self {
        let split = |word: &'_ String| match word.split_once('=').filter(|_| word.starts_with("--")) {
            Some((name, value)) => vec![name.to_owned(), value.to_owned()],
            None => vec![word.clone()],
        };
        let (mut call, mut words) = (Self::default(), words.iter().flat_map(split).peekable());
        while let Some(word) = words.next() {
            if let Some((_, ours)) = VALUED.iter().find(|(theirs, _)| *theirs == word) {
                let takes_many = matches!(word.as_str(), "--validationKeywords" | "--include");
                let values = std::iter::from_fn(|| words.next_if(|value| !value.starts_with('-')));
                for value in values.take(if takes_many { usize::MAX } else { 1 }) {
                    call.options.push(format!("{ours} {}", shell_quoted(&value)));
                }
            } else if let Some(name) = word.strip_prefix("--no-") {
                call.switches.push((format!("--{name}"), false));
            } else if word.starts_with('-') {
                let value = words.next_if(|value| value == "true" || value == "false");
                call.switches.push((word, value.is_none_or(|value| value == "true")));
            } else {
                call.operands.push(word);
            }
        }
        call
    }

    /// Removes a switch, and tells how it was set.
    fn take(&mut self, name: &str) -> Option<bool> {
        self.switches.extract_if(.., |(switch, _)| switch == name).last().map(|(_, is_on)| is_on)
    }
}

/// The error for `FILE TYPE --required`; `None` for any other call. `name` is how we are called.
pub fn misdirected(name: &str, words: &[String]) -> Option<Diagnostic> {
    let mut call = Call::parse(words);
    let [path, root] = std::mem::take(&mut call.operands).try_into().ok()?;
    let is_source = [".ts", ".tsx", ".mts", ".cts", "*", "}"].iter().any(|end| path.ends_with(end));
    if !(is_source || path.ends_with(".json")) || call.switches.iter().any(|(switch, _)| !switch.starts_with("--")) {
        return None;
    }
    let (flag, path, root) = (if is_source { "-p" } else { "-f" }, shell_quoted(&path), shell_quoted(&root));
    let mut ours = vec![format!("{name} {flag} {path} -t {root} --with more-tags,class-members")];
    if call.take("--topRef") != Some(true) {
        ours.push("--no-top-ref".to_owned());
    }
    if call.take("--noExtraProps") != Some(true) {
        ours.push("--additional-properties".to_owned());
    }
    if call.take("--refs") == Some(false) {
        ours.push("--expose none".to_owned());
    }
    ours.append(&mut call.options);
    let mut help = vec![format!("run: {}", ours.join(" "))];
    if call.take("--required") != Some(true) {
        help.push("here a property without `?` is always required".to_owned());
    }
    let unmatched = call.switches.iter().filter(|(switch, is_on)| *is_on && !NEEDLESS.contains(&switch.as_str()));
    help.extend(unmatched.map(|(switch, _)| format!("`{switch}` has no equivalent")));
    Some(Diagnostic::new(Code::Usage, "this call is in the style of typescript-json-schema").with_help(help.join("\n")))
}
