//! A round's inputs, for build systems.
//!
//! One text has to serve make and ninja. ninja knows few of make's escapes, and takes a name that it misreads for a
//! missing file, so that the rule runs. It refuses a target that is neither an input nor an output.

use std::collections::BTreeSet;

use camino::Utf8Path;

use super::Outcome;
use crate::diagnostics::{Code, Diagnostic, display_path};
use crate::project::{current_folder, write_files};
use crate::sources::{Disk, Probe, Sources, folder_of};

/// No such file exists, so a rule that needs it always runs.
const ALWAYS: &str = ".gen-schemas-always";

impl Outcome {
    /// For cargo: the files that were read, and the folders in which a new file would matter.
    ///
    /// cargo looks at all that a folder holds, so one that we or it write into would always count as changed.
    pub fn dependencies(&self) -> Vec<&Utf8Path> {
        let sources = Sources::new(Disk).unrecorded();
        let is_quiet = |folder: &&Utf8Path| {
            sources.is_folder(folder)
                && !sources.is_file(&folder.join("Cargo.toml"))
                && !self.outputs.iter().any(|output| output.starts_with(folder))
        };
        let mut folders: Vec<_> = self.folders.iter().map(|folder| folder.as_path()).filter(is_quiet).collect();
        folders.sort_unstable();
        self.input_files().into_iter().filter(|file| sources.is_file(file)).chain(folders).collect()
    }

    /// For make and ninja, to whom a folder changes when a name in it comes or goes.
    fn prerequisites(&self, sources: &Sources, here: &Utf8Path) -> Vec<&Utf8Path> {
        let files: Vec<_> = self.input_files().into_iter().filter(|file| sources.is_file(file)).collect();
        let listed = self.folders.iter().filter_map(|folder| folder.ancestors().find(|step| sources.is_folder(step)));
        // A file may come and take an import from another. The build's own folder changes too often to watch for that.
        let source_folders: BTreeSet<_> = files.iter().map(|file| folder_of(file)).collect();
        let searched = self.probes.keys().filter_map(|probe| match probe {
            Probe::Kind(path) if sources.kind(path).is_none() => Some(folder_of(path)),
            _ => None,
        });
        let searched = searched.filter(|folder| source_folders.contains(folder) && !here.starts_with(folder));
        // A name may come that make would take for the one with brackets.
        let bracketed = files.iter().flat_map(|file| bracketed_steps(file, here)).map(folder_of);
        let folders: BTreeSet<_> = listed.chain(searched).chain(bracketed).collect();
        files.into_iter().chain(folders).collect()
    }
}

fn bracketed_steps<'p>(path: &'p Utf8Path, here: &Utf8Path) -> Vec<&'p Utf8Path> {
    let steps = path.ancestors().take_while(|step| !here.starts_with(step));
    steps.filter(|step| step.file_name().is_some_and(|name| name.contains('['))).collect()
}

/// Whether make, which reads brackets as a set of characters, may take `name` for `pattern`. It errs towards yes.
fn may_match(pattern: &str, name: &str) -> bool {
    let Some((head, rest)) = pattern.split_once('[') else { return pattern == name };
    let Some((set, tail)) = rest.split_once(']') else { return pattern == name };
    let mut rest = name.strip_prefix(head).unwrap_or_default().chars();
    rest.next().is_some_and(|c| set.is_empty() || set.contains([c, '-', '!', '^'])) && may_match(tail, rest.as_str())
}

/// A path as a word of a rule; `None` where make has no spelling for it.
fn word(sources: &Sources, path: &Utf8Path, here: &Utf8Path) -> Option<String> {
    let mut name = display_path(path);
    // `a(b)` is a member of an archive.
    if name.ends_with(')') && sources.is_folder(path) {
        name += "/.";
    }
    let is_syntax = |c: char| c.is_control() || r"=;|*?\".contains(c);
    if name.contains(is_syntax) || name.starts_with('~') || name.ends_with([')', '&', ' ', ':']) {
        return None;
    }
    // make keeps a pattern that matches nothing as it is, and that is the one spelling that ninja shares.
    let is_ambiguous = bracketed_steps(path, here).into_iter().any(|step| {
        let pattern = step.file_name().unwrap_or_default();
        sources.names_in(folder_of(step)).iter().any(|other| other != pattern && may_match(pattern, other))
    });
    let escape = |c: char| match c {
        ' ' | '#' | ':' => format!("\\{c}"),
        '[' if is_ambiguous => format!("\\{c}"),
        '$' => "$$".to_owned(),
        _ => c.to_string(),
    };
    Some(name.chars().map(escape).collect())
}

/// Returns its warnings, or its error. After a round that `has_failed`, the rule runs again though nothing changes.
pub fn write_depfile(path: &Utf8Path, outcome: &Outcome, has_failed: bool) -> Vec<Diagnostic> {
    // The round's own view is from before its writes.
    let (sources, here) = (Sources::new(Disk).unrecorded(), current_folder().unwrap_or_default());
    let (outputs, inputs) = (outcome.outputs.iter().map(|path| path.as_path()), outcome.prerequisites(&sources, &here));
    let spell = |path: &Utf8Path| word(&sources, path, &here);
    let unnamed = outputs.clone().chain(inputs.iter().copied()).find(|path| spell(path).is_none()).map(display_path);
    let outputs: Vec<_> = outputs.filter_map(spell).collect();
    let mut inputs: Vec<_> = inputs.into_iter().filter_map(spell).collect();
    if has_failed || unnamed.is_some() {
        inputs.push(ALWAYS.to_owned());
    }
    // An empty rule for each input keeps make going when one is deleted. With a `%` it is a pattern rule, which counts
    // only if it has a recipe.
    let empty_rule = |input: &String| format!("{input}:{}\n", if input.contains('%') { " ;" } else { "" });
    let (targets, empty_rules) = (outputs.join(" ").replace('%', r"\%"), inputs.iter().map(empty_rule));
    let text = format!("{targets}: \\\n  {}\n\n{}", inputs.join(" \\\n  "), empty_rules.collect::<String>());
    // Writing would change the folder, which may be an input.
    let is_new = sources.read_output(path).as_deref() != Some(text.as_bytes());
    let warning = unnamed.map(|name| {
        Diagnostic::new(Code::Depfile, format!("make cannot escape the file name {name}, so the rule will always run"))
    });
    warning.into_iter().chain(write_files(is_new.then_some((path, text.as_str()))).err()).collect()
}
