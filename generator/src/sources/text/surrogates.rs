//! Half a surrogate pair, which a string of JavaScript's can hold and one of Rust's cannot.
//!
//! A private-use character stands in for each, so that lengths and equality come out as in JavaScript.

const SURROGATES: std::ops::RangeInclusive<u32> = 0xd800..=0xdfff;
/// Short of the last characters, which programs do use, as the end of a range.
const FIRST_STAND_IN: u32 = 0x10_f000;
/// The first byte of every stand-in.
pub const STAND_IN_LEAD: u8 = 0xf4;

/// The character for a code point, which may be a surrogate.
pub fn from_code(code: u32) -> char {
    let code = if SURROGATES.contains(&code) { code - SURROGATES.start() + FIRST_STAND_IN } else { code };
    char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER)
}

/// The surrogate that `c` stands in for.
pub fn surrogate_of(c: char) -> Option<u16> {
    let code = u32::from(c).checked_sub(FIRST_STAND_IN)? + SURROGATES.start();
    SURROGATES.contains(&code).then_some(code as u16)
}

/// A quick test that errs towards yes.
pub fn may_hold_any(text: &str) -> bool {
    text.as_bytes().contains(&STAND_IN_LEAD)
}

/// The character of the `\uXXXX`, or the pair of them, that `text` starts with; and the escape's length.
pub fn read_escape(text: &str) -> Option<(char, usize)> {
    let unit = |at: usize| {
        let digits = text.get(at..at + 6)?.strip_prefix("\\u").filter(|digits| !digits.starts_with('+'))?;
        u16::from_str_radix(digits, 16).ok()
    };
    let first = unit(0)?;
    Some(match char::decode_utf16([first].into_iter().chain(unit(6))).next()? {
        Ok(c) => (c, 6 * c.len_utf16()),
        Err(_) => (from_code(first.into()), 6),
    })
}

/// JSON text with an escape in the place of each stand-in, as `JSON.stringify` writes it.
pub fn escaped(json: String) -> String {
    if !may_hold_any(&json) {
        return json;
    }
    json.chars().map(|c| surrogate_of(c).map_or_else(|| c.to_string(), |unit| format!("\\u{unit:x}"))).collect()
}
