//! Windows has several spellings for the start of one path. Files are known by their paths, so we keep to one.

/// A drive or a share as Explorer shows it. Editors hand out `c:`, and following a link gives `\\?\C:`.
pub fn usual_prefix(prefix: &str) -> String {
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
    fn joining_gives_that_spelling() {
        assert_eq!(crate::sources::join(r"D:\here".into(), r"\\?\c:\a\..\b").as_str(), r"C:\b");
        assert_eq!(crate::sources::join(r"D:\here".into(), r"..\a/b").as_str(), r"D:\a\b");
    }
}
