//! What a path's text says. Our paths are normalised, and as text they are many times quicker than step by step.

use camino::{Utf8Component, Utf8Path, Utf8PathBuf};

/// `base` joined with `relative`, with `.` and `..` worked out as the compiler does: without following links.
pub fn join(base: &Utf8Path, relative: impl AsRef<Utf8Path>) -> Utf8PathBuf {
    let relative = relative.as_ref();
    let mut path = Utf8PathBuf::with_capacity(base.as_str().len() + 1 + relative.as_str().len());
    path.push(base);
    for step in relative.components() {
        match step {
            Utf8Component::CurDir => {}
            Utf8Component::ParentDir => _ = path.pop(),
            Utf8Component::Prefix(start) => path.push(usual_prefix(start.as_str())),
            _ => path.push(step),
        }
    }
    path
}

/// The folder and the last name, where the text alone shows them.
fn split(path: &Utf8Path) -> Option<(&str, &str)> {
    let text = path.as_str();
    let slash = text.bytes().rposition(|byte| byte == b'/').filter(|_| cfg!(unix))?;
    let (folder, name) = (&text[..slash], &text[slash + 1..]);
    (!folder.is_empty() && !matches!(name, "" | "." | "..")).then_some((folder, name))
}

fn parent_of(path: &Utf8Path) -> Option<&Utf8Path> {
    split(path).map(|(folder, _)| folder.into()).or_else(|| path.parent())
}

pub fn folder_of(path: &Utf8Path) -> &Utf8Path {
    parent_of(path).unwrap_or(path)
}

/// Empty for a root.
pub fn name_of(path: &Utf8Path) -> &str {
    split(path).map(|(_, name)| name).or_else(|| path.file_name()).unwrap_or_default()
}

/// `path`, and each folder above it.
pub fn ancestors(path: &Utf8Path) -> impl Iterator<Item = &Utf8Path> {
    std::iter::successors(Some(path), |path| parent_of(path))
}

pub fn is_in_package(path: &Utf8Path) -> bool {
    const NAME: &str = "node_modules";
    let text = path.as_str();
    memchr::memchr_iter(b'_', text.as_bytes()).any(|underscore| {
        let Some((before, rest)) = underscore.checked_sub("node".len()).and_then(|at| text.split_at_checked(at)) else {
            return false;
        };
        let is_edge = |beside: Option<char>| beside.is_none_or(std::path::is_separator);
        rest.strip_prefix(NAME)
            .is_some_and(|after| is_edge(before.chars().next_back()) && is_edge(after.chars().next()))
    })
}

/// For a path that leads into one of Yarn's zip files: that file, and the name of the entry in it.
pub fn split_archive(path: &Utf8Path) -> Option<(Utf8PathBuf, String)> {
    let text = path.as_str();
    let dot = memchr::memchr_iter(b'.', text.as_bytes()).find(|&dot| {
        let rest = text[dot..].strip_prefix(".zip").and_then(|rest| rest.strip_prefix(std::path::is_separator));
        rest.is_some_and(|rest| Utf8Path::new(rest).starts_with("node_modules"))
    })?;
    let (archive, name) = text.split_at(dot + ".zip".len());
    Some((without_virtual(archive.into()), name[1..].replace(std::path::MAIN_SEPARATOR, "/")))
}

/// Stands for the colon of a drive that is named in the middle of a path.
const DRIVE_COLON: &str = "%3A";

/// A package's place as Yarn writes it. On Windows it reaches another drive as if that were a folder: `../../C:/cache`.
pub fn yarn_location(folder: &Utf8Path, written: &str) -> Utf8PathBuf {
    if cfg!(windows) { join(folder, written.replace(":/", &format!("{DRIVE_COLON}/"))) } else { join(folder, written) }
}

/// Where a path of Yarn's really leads: `BASE/__virtual__/ID/N/REST` is `REST` in the folder `N` levels above `BASE`.
pub fn without_virtual(path: &Utf8Path) -> Utf8PathBuf {
    let steps: Vec<&str> = path.iter().collect();
    let (mut real, mut rest) = (Utf8PathBuf::new(), &steps[..]);
    while let [step, after @ ..] = rest {
        rest = after;
        if let ("__virtual__", [_, levels, after @ ..]) = (*step, after)
            && let Ok(levels) = levels.parse::<u8>()
        {
            (0..levels).for_each(|_| _ = real.pop());
            rest = after;
        } else if let Some(drive) = step.strip_suffix(DRIVE_COLON).filter(|drive| cfg!(windows) && drive.len() == 1) {
            real = format!("{}:\\", drive.to_ascii_uppercase()).into();
        } else {
            real.push(step);
        }
    }
    real
}

pub fn is_typescript(name: &str) -> bool {
    [".ts", ".tsx", ".mts", ".cts"].iter().any(|extension| name.ends_with(extension))
}

pub fn is_javascript(name: &str) -> bool {
    [".js", ".jsx", ".mjs", ".cjs"].iter().any(|extension| name.ends_with(extension))
}

/// A single-file component, whose code stands in `<script>` blocks.
pub fn is_component(name: &str) -> bool {
    name.ends_with(".vue") || name.ends_with(".svelte")
}

/// `a.d.ts`, `a.d.mts`, and `a.d.css.ts`.
pub fn is_declarations(path: &str) -> bool {
    let name = path.as_bytes().rsplit(|byte| matches!(byte, b'/' | b'\\')).next().unwrap_or_default();
    name.ends_with(b"ts") && name.windows(3).any(|part| part == b".d.")
}

/// A drive or a share as Explorer shows it. Files are known by their paths, so we keep to one of Windows' spellings.
/// Editors hand out `c:`, and following a link gives `\\?\C:`.
fn usual_prefix(prefix: &str) -> String {
    let prefix = prefix.replace('/', r"\");
    match prefix.strip_prefix(r"\\?\").unwrap_or(&prefix) {
        drive if drive.len() == 2 && drive.ends_with(':') => drive.to_ascii_uppercase(),
        rest if let Some(share) = rest.strip_prefix(r"UNC\") => format!(r"\\{share}"),
        _ => prefix,
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_drive_or_a_share_has_one_spelling() {
        for (written, usual) in [
            ("c:", "C:"),
            (r"\\?\d:", "D:"),
            (r"\\?\UNC\server\share", r"\\server\share"),
            ("//server/share", r"\\server\share"),
            (r"\\?\Volume{1}", r"\\?\Volume{1}"),
        ] {
            assert_eq!(super::usual_prefix(written), usual);
        }
    }

    #[test]
    #[cfg(windows)]
    fn yarn_reaches_a_cache_on_another_drive() {
        for written in
            ["../../C:/cache/a.zip/node_modules/a/", "./.yarn/__virtual__/a-1/3/C:/cache/a.zip/node_modules/a/"]
        {
            let (archive, name) = super::split_archive(&super::yarn_location(r"D:\app".into(), written)).unwrap();
            assert_eq!((archive.as_str(), name.as_str()), (r"C:\cache\a.zip", "node_modules/a"));
        }
    }

    #[test]
    #[cfg(windows)]
    fn joining_gives_that_spelling() {
        assert_eq!(super::join(r"D:\here".into(), r"\\?\c:\a\..\b").as_str(), r"C:\b");
        assert_eq!(super::join(r"D:\here".into(), r"..\a/b").as_str(), r"D:\a\b");
    }
}
