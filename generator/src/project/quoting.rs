//! Words of a command that a message asks the user to type.

use super::shell_quoted;

/// Hooks need no such care: git runs them with a POSIX shell on every system.
pub fn hint_quoted(text: &str) -> String {
    if cfg!(windows) { windows_quoted(text) } else { shell_quoted(text) }
}

/// cmd knows no single quotes. PowerShell and Git Bash take double ones too, and no path on Windows holds one.
fn windows_quoted(text: &str) -> String {
    let text = text.replace('\\', "/");
    if shell_quoted(&text) == text { text } else { format!("\"{text}\"") }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_path_is_quoted_for_every_shell_of_windows() {
        assert_eq!(super::windows_quoted(r"web\schemas.toml"), "web/schemas.toml");
        assert_eq!(super::windows_quoted(r"C:\Ann's shop\a.json"), "\"C:/Ann's shop/a.json\"");
    }
}
