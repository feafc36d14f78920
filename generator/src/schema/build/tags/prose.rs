//! A comment's text as a description: as the peer has it, or as an editor should show it.

/// Wrapped lines are joined; blank lines and list items keep their breaks.
pub fn unwrap_lines(text: String) -> String {
    let mut bytes = text.into_bytes();
    let mut from = 1;
    while let Some(at) = bytes.get(from..).and_then(|rest| memchr::memchr(b'\n', rest)).map(|at| at + from) {
        if bytes[at - 1] != b'\n' && !matches!(bytes.get(at + 1), None | Some(b'\n' | b'*' | b'-')) {
            bytes[at] = b' ';
        }
        from = at + 1;
    }
    String::from_utf8(bytes).unwrap_or_default()
}

/// Whether the line starts an item of a list, a quotation, a heading or a row of a table.
fn starts_block(line: &str) -> bool {
    let (marker, _) = line.trim_start().split_once(' ').unwrap_or_default();
    let is_number = |digits: &str| (1..=3).contains(&digits.len()) && digits.bytes().all(|byte| byte.is_ascii_digit());
    matches!(marker, "-" | "*" | "+" | "•" | ">")
        || marker.strip_suffix(['.', ')']).is_some_and(is_number)
        || stands_alone(line)
}

fn stands_alone(line: &str) -> bool {
    let line = line.trim();
    let is_heading = line.starts_with('#') && line.trim_start_matches('#').starts_with(' ');
    line.is_empty() || is_heading || line.starts_with('|') || line.starts_with("```")
}

/// Wrapped lines are joined, as Markdown joins them: its blocks and its code keep their lines.
pub fn unwrap_paragraphs(text: &str) -> String {
    let (mut joined, mut in_code, mut may_join) = (String::with_capacity(text.len()), false, false);
    for (index, line) in text.lines().enumerate() {
        if may_join && !in_code && !starts_block(line) {
            joined.truncate(joined.trim_end().len());
            joined.extend([" ", line.trim_start()]);
        } else {
            joined.extend([if index > 0 { "\n" } else { "" }, line]);
        }
        in_code ^= line.matches("```").count() % 2 == 1;
        may_join = !stands_alone(line);
    }
    joined
}

/// `text`, with each `{@link …}` replaced by what `spell` makes of the tag's ending, such as `code`, and of its content.
fn replace_links(text: String, spell: impl Fn(&str, &str) -> String) -> String {
    let mut replaced = String::new();
    let mut rest = text.as_str();
    while let Some((before, (link, after))) =
        rest.split_once("{@link").and_then(|(before, link)| Some((before, link.split_once('}')?)))
    {
        let (ending, content) = link.split_once(char::is_whitespace).unwrap_or((link, ""));
        replaced.extend([before, &spell(ending, content)]);
        rest = after;
    }
    if rest.len() == text.len() { text } else { (replaced + rest).trim().to_owned() }
}

/// The peer gets `{@link Name}` from the compiler in pieces, and joins them with spaces.
pub fn spread_links(text: String) -> String {
    replace_links(text, |ending, content| {
        let content = content.split_once('|').map_or_else(
            || content.to_owned(),
            |(address, label)| format!("{} {}", address.trim_end(), label.trim_start()),
        );
        format!(" {{@link{ending}  {} }} ", content.trim())
    })
}

/// In a tag's value the pieces are joined as they are: a name with a space after it, and a label without its `|`.
pub fn respace_links(text: String) -> String {
    replace_links(text, |ending, content| {
        let (target, label) = link_parts(content);
        let is_plain_name = !target.contains("://") && !target.ends_with([')', '>']);
        let rest = match label == target {
            true => if is_plain_name { " " } else { "" }.to_owned(),
            false => format!(" {label}"),
        };
        format!("{{@link{ending} {target}{rest}}}")
    })
}

/// What a link leads to, and its label, which without one of its own is the same.
fn link_parts(content: &str) -> (&str, &str) {
    let content = content.trim();
    let (target, label) = content.split_once(|c: char| c == '|' || c.is_whitespace()).unwrap_or((content, ""));
    (
        target,
        Some(label.trim_start().trim_start_matches('|').trim()).filter(|label| !label.is_empty()).unwrap_or(target),
    )
}

pub fn label_links(text: String) -> String {
    replace_links(text, |_, content| link_parts(content).1.to_owned())
}

/// Like [`label_links`], but a link to the web stays a link.
pub fn markdown_links(text: String) -> String {
    replace_links(text, |ending, content| match link_parts(content) {
        (target, label) if target.contains("://") => format!("[{label}]({target})"),
        (_, label) if ending == "code" => format!("`{label}`"),
        (_, label) => label.to_owned(),
    })
}
