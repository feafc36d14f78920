//! Bytes to text. Every input passes through here, so no later stage sees a byte order mark or a CR.

use camino::Utf8Path;

use crate::diagnostics::{Code, Diagnostic, SourceText, Span, display_path};

pub fn decode(path: &Utf8Path, mut bytes: Vec<u8>) -> Result<SourceText, Diagnostic> {
    let decoded = match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => Err((String::new(), "it is in UTF-32")),
        [0xff, 0xfe, ..] => utf16(&bytes[2..], u16::from_le_bytes),
        [0xfe, 0xff, ..] => utf16(&bytes[2..], u16::from_be_bytes),
        // No text that we read has a NUL among its first two characters.
        [1..=0x7f, 0, ..] => utf16(&bytes, u16::from_le_bytes),
        [0, 1..=0x7f, ..] => utf16(&bytes, u16::from_be_bytes),
        _ => {
            if bytes.starts_with(&[0xef, 0xbb, 0xbf]) {
                bytes.drain(..3);
            }
            String::from_utf8(bytes).map_err(|error| {
                let valid = &error.as_bytes()[..error.utf8_error().valid_up_to()];
                let cause = "it is not UTF-8, and may be in a legacy code page such as Windows-1252";
                (String::from_utf8_lossy(valid).into_owned(), cause)
            })
        }
    };
    match decoded {
        Ok(text) => Ok(SourceText::new(path, with_plain_line_ends(text))),
        Err((valid, cause)) => {
            let shown = SourceText::new(path, with_plain_line_ends(valid) + "\u{fffd}");
            let last = Span::new(shown.text.len() - '\u{fffd}'.len_utf8(), shown.text.len());
            Err(Diagnostic::new(Code::Encoding, format!("cannot decode {}: {cause}", display_path(path)))
                .at(shown.locate(last), "the first byte that does not decode")
                .with_help("save the file as UTF-8".to_owned()))
        }
    }
}

/// On failure, the text up to the fault and its cause.
fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, (String, &'static str)> {
    let (pairs, odd) = bytes.as_chunks::<2>();
    let mut text = String::with_capacity(pairs.len());
    for decoded in char::decode_utf16(pairs.iter().copied().map(unit)) {
        match decoded {
            Ok(c) => text.push(c),
            Err(_) => return Err((text, "it is damaged UTF-16")),
        }
    }
    if odd.is_empty() { Ok(text) } else { Err((text, "it is UTF-16 that ends in half a character")) }
}

fn with_plain_line_ends(text: String) -> String {
    if memchr::memchr(b'\r', text.as_bytes()).is_none() { text } else { text.replace("\r\n", "\n").replace('\r', "\n") }
}
