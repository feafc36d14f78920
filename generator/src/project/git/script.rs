//! Writes the shell line that runs the check, and tells whether someone's script is sure to run it.

use camino::Utf8Path;

use crate::diagnostics::relative_path;
use crate::project::config::CONFIG_NAME;
use crate::sources::{folder_of, join};

/// What may stand before our name in a call.
const LAUNCHERS: [&str; 11] =
    ["exec", "npx", "npm", "pnpm", "yarn", "bunx", "cargo", "xtask", "--no", "--no-install", "--"];
const HARMLESS_FLAGS: [&str; 4] = ["--no-cache", "--deny-warnings", "--verbose", "-v"];

pub fn shell_quoted(text: &str) -> String {
    let is_plain = !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || "_-./".contains(c));
    if is_plain { text.to_owned() } else { format!("'{}'", text.replace('\'', r"'\''")) }
}

/// The check of one config, for a shell at the repository's top.
pub struct Check<'c> {
    pub top: &'c Utf8Path,
    pub config: &'c Utf8Path,
    /// How a shell at the top calls this tool.
    pub command: &'c str,
}

impl Check<'_> {
    fn quoted(&self, path: &Utf8Path) -> String {
        shell_quoted(&format!("./{}", relative_path(path, self.top)))
    }

    pub fn call(&self) -> String {
        format!("{} --check --staged --config {}", self.command, self.quoted(self.config))
    }

    /// The line in a hook of our own. A branch without the config has nothing to check, but a sparse checkout has.
    pub fn own_line(&self) -> String {
        let (file, folder) = (self.quoted(self.config), self.quoted(folder_of(self.config)));
        let name = shell_quoted(&format!("./{}", self.config.file_name().unwrap_or_default()));
        let is_from_top = self.command.trim_start_matches('\'').starts_with("./") && folder_of(self.config) != self.top;
        let up = if is_from_top { relative_path(self.top, folder_of(self.config)) + "/" } else { String::new() };
        format!(
            "if [ -f {file} ]; then (cd {folder} && {up}{} --check --staged --config {name}) || exit 1; \
             elif git cat-file -e :{file} 2>/dev/null; then {} || exit 1; fi",
            self.command,
            self.call()
        )
    }

    /// Whether some release wrote this line for the same config.
    pub fn is_own_line(&self, line: &str) -> bool {
        let file = self.quoted(self.config);
        line.starts_with(&format!("if [ -f {file} ]; then (cd ")) || line.starts_with(&format!("[ ! -f {file} ] || "))
    }

    /// Whether these words, and nothing but them, run the check.
    fn is_call(&self, words: &[&str]) -> bool {
        let is_us =
            |word: &&str| Utf8Path::new(word).file_stem() == Some("gen-schemas") || shell_quoted(word) == self.command;
        let mut words = words.iter().copied().skip_while(|word| LAUNCHERS.contains(word));
        if words.next().filter(is_us).is_none() {
            return false;
        }
        let (mut config, mut checks, mut is_staged) = (CONFIG_NAME, false, false);
        while let Some(word) = words.next() {
            match word {
                "--check" => checks = true,
                "--staged" => is_staged = true,
                "--config" => config = words.next().unwrap_or_default(),
                _ if let Some(named) = word.strip_prefix("--config=") => config = named,
                _ if HARMLESS_FLAGS.contains(&word) => {}
                _ => return false,
            }
        }
        let config = join(self.top, config);
        checks && is_staged && (config == self.config || config.join(CONFIG_NAME) == self.config)
    }

    /// Whether a shell script can only succeed if the check does. Where that is not plain to see, the answer is no.
    /// `stops_at_failure` is the shell's `-e`.
    pub fn is_run_by(&self, script: &str, mut stops_at_failure: bool) -> bool {
        let lines: Vec<_> =
            script.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#')).collect();
        let (mut depth, mut is_continued) = (0, false);
        for (index, &line) in lines.iter().enumerate() {
            let Some(words) = shlex::split(line.trim_end_matches('\\')) else { return false };
            let words: Vec<_> = words.iter().map(String::as_str).collect();
            let (call, is_decisive) = match words[..] {
                [ref call @ .., "||", "exit"] | [ref call @ .., "||", "exit", "1" | "$?"] => (call, true),
                _ => (&words[..], stops_at_failure || index + 1 == lines.len() || words.first() == Some(&"exec")),
            };
            if depth == 0 && !is_continued && (line == self.own_line() || (is_decisive && self.is_call(call))) {
                return true;
            }
            let words: Vec<_> = words.iter().flat_map(|word| word.split(';')).filter(|word| !word.is_empty()).collect();
            if may_divert(&words) {
                return false;
            }
            for word in &words {
                depth += i32::from(["if", "case", "for", "while", "until", "{", "("].contains(word));
                depth -= i32::from(["fi", "esac", "done", "}", ")"].contains(word));
            }
            if let ["set", flags, ..] = words[..]
                && flags.contains('e')
            {
                stops_at_failure = flags.starts_with('-') && depth == 0;
            }
            is_continued = line.ends_with(['\\', '|', '&']);
        }
        false
    }
}

/// Whether a line may end the script with success, or change what later lines mean.
fn may_divert(words: &[&str]) -> bool {
    let diverts = |(index, word): (usize, &&str)| match *word {
        "exit" | "return" => {
            let is_failure = |status: &&str| status.parse::<u8>().is_ok_and(|status| status > 0);
            !(words.get(index + 1).is_some_and(is_failure)
                || (index > 0 && words[index - 1] == "||" && is_own_status(&words[index + 1..])))
        }
        "exec" | "cd" | "pushd" | "trap" | "eval" | "alias" => true,
        // husky 8 has each hook start by reading its `husky.sh`.
        "." | "source" => index == 0 && !words.last().is_some_and(|file| file.ends_with("/husky.sh")),
        _ => word.contains("<<") || word.ends_with("(){"),
    };
    words.iter().enumerate().any(diverts)
}

/// Whether `exit` with these arguments passes on the status of the command before it.
fn is_own_status(arguments: &[&str]) -> bool {
    matches!(arguments, [] | ["$?"])
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    const CHECK: &str = "gen-schemas --check --staged";

    fn is_run_by(script: &str) -> bool {
        let check = Check { top: "/top".into(), config: "/top/schemas.toml".into(), command: "gen-schemas" };
        check.is_run_by(&script.replace("CHECK", CHECK), false)
    }

    #[test]
    fn a_call_counts_where_its_failure_is_the_scripts() {
        for script in [
            "#!/bin/sh\nCHECK",
            "make lint || exit 1\nnpx CHECK --config ./schemas.toml || exit 1 # schemas\nmake test",
            "set -eu\nif [ -f x ]; then\n  exit 2\nfi\nCHECK\nmake test",
            "exec cargo xtask CHECK --config=.\nmake test",
            ". \"$(dirname -- \"$0\")/_/husky.sh\"\nprettier --check . || exit\nCHECK",
        ] {
            assert!(is_run_by(script), "{script}");
        }
    }

    #[test]
    fn a_call_that_may_not_run_or_not_matter_does_not_count() {
        for script in [
            "# CHECK",
            "echo CHECK",
            "CHECK\nmake test",
            "CHECK || true",
            "CHECK | tee log",
            "CHECK &",
            "CHECK --config other.toml",
            "gen-schemas --check",
            "exit 0\nCHECK",
            "[ -n \"$CI\" ] && exit\nCHECK",
            "test -f x || exit 0\nCHECK",
            "exec make lint\nCHECK",
            "cd web\nCHECK",
            ". ./other\nCHECK",
            "true ||\nCHECK",
            "echo \\\nCHECK",
            "if false; then\nCHECK || exit 1\nfi",
            "unused() {\nCHECK || exit 1\n}",
            "cat <<END\nCHECK || exit 1\nEND",
            "echo '\nCHECK || exit 1\n'",
            "set -e\nset +e\nCHECK\ntrue",
        ] {
            assert!(!is_run_by(script), "{script}");
        }
    }
}
