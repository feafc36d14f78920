//! `package.json`: `exports`, `imports` and `typesVersions`.

use camino::Utf8Path;
use serde_json::Value;

use super::Sources;

/// The compiler release whose view of a package we take.
const COMPILER_VERSION: [u32; 3] = [6, 0, 0];

#[derive(Debug, Default)]
pub struct Manifest(Value);

/// `@scope/name/a/b` as `@scope/name` and `a/b`.
pub fn split_specifier(specifier: &str) -> (&str, &str) {
    match specifier.match_indices('/').nth(usize::from(specifier.starts_with('@'))) {
        Some((slash, _)) => (&specifier[..slash], &specifier[slash + 1..]),
        None => (specifier, ""),
    }
}

/// The value of the key that fits `text` best, and what the key's `*` stands for.
pub fn best_match<'t, 'k, V>(rules: impl IntoIterator<Item = (&'k str, V)>, text: &'t str) -> Option<(V, &'t str)> {
    let fit = |(key, value): (&str, V)| match key.split_once('*') {
        Some((prefix, suffix)) => {
            Some(((prefix.len(), suffix.len()), value, text.strip_prefix(prefix)?.strip_suffix(suffix)?))
        }
        None => (key == text).then_some(((usize::MAX, 0), value, "")),
    };
    rules.into_iter().filter_map(fit).max_by_key(|(rank, ..)| *rank).map(|(_, value, star)| (value, star))
}

impl Manifest {
    /// A malformed manifest counts as empty, as it does for the compiler.
    pub fn read(sources: &Sources, folder: &Utf8Path) -> Option<Self> {
        let path = folder.join("package.json");
        let input = sources.is_file(&path).then(|| sources.read(&path).ok())??;
        Some(Self(serde_json::from_str(&input.source.text).unwrap_or_default()))
    }

    pub fn field(&self, name: &str) -> Option<&str> {
        self.0.get(name)?.as_str()
    }

    /// The targets to try for a subpath, best first; `None` where the package has no `exports`.
    pub fn exported(&self, subpath: &str, conditions: &[&str]) -> Option<Vec<String>> {
        let exports = self.0.get("exports").filter(|exports| !exports.is_null())?;
        let key = if subpath.is_empty() { ".".to_owned() } else { format!("./{subpath}") };
        let mut targets = Vec::new();
        if exports.as_object().is_some_and(|map| map.keys().any(|key| key.starts_with('.'))) {
            targets = mapped(exports, &key, conditions);
        } else if subpath.is_empty() {
            collect_targets(exports, "", conditions, &mut targets);
        }
        Some(targets)
    }

    pub fn imported(&self, specifier: &str, conditions: &[&str]) -> Vec<String> {
        mapped(&self.0["imports"], specifier, conditions)
    }

    /// What `typesVersions` puts in the place of `path`.
    pub fn versioned(&self, path: &str) -> Vec<String> {
        let versions = self.0["typesVersions"].as_object().into_iter().flatten();
        let rules = versions.filter(|(range, _)| admits_compiler(range)).map(|(_, rules)| rules).next();
        rules.map_or_else(Vec::new, |rules| mapped(rules, path.trim_start_matches("./"), &[]))
    }
}

fn mapped(rules: &Value, key: &str, conditions: &[&str]) -> Vec<String> {
    let mut targets = Vec::new();
    let rules = rules.as_object().into_iter().flatten().map(|(key, target)| (key.as_str(), target));
    if let Some((target, star)) = best_match(rules, key) {
        collect_targets(target, star, conditions, &mut targets);
    }
    targets
}

fn collect_targets(target: &Value, star: &str, conditions: &[&str], targets: &mut Vec<String>) {
    match target {
        Value::String(path) => targets.push(path.replace('*', star)),
        Value::Array(choices) => choices.iter().for_each(|choice| collect_targets(choice, star, conditions, targets)),
        Value::Object(choices) => {
            for (condition, choice) in choices {
                let is_versioned = condition.strip_prefix("types@").is_some_and(admits_compiler);
                if condition == "default" || is_versioned || conditions.contains(&condition.as_str()) {
                    collect_targets(choice, star, conditions, targets);
                }
            }
        }
        _ => {}
    }
}

/// Whether an npm version range, such as `>=4.2 <5 || 6.x`, holds [`COMPILER_VERSION`].
fn admits_compiler(range: &str) -> bool {
    let holds = |comparison: &str| {
        let version = comparison.trim_start_matches(['<', '>', '=', '~', '^']);
        let given: Vec<u32> = version.split(['.', '-']).take(3).map_while(|part| part.parse().ok()).collect();
        let order = COMPILER_VERSION[..given.len()].cmp(&given);
        match &comparison[..comparison.len() - version.len()] {
            "<" => order.is_lt(),
            "<=" => order.is_le(),
            ">" => order.is_gt(),
            ">=" => order.is_ge(),
            _ => order.is_eq(),
        }
    };
    let joined = range.replace("= ", "=").replace("< ", "<").replace("> ", ">");
    joined.split("||").any(|all| all.split_whitespace().all(holds))
}
