//! Texts on both sides of what a schema accepts, and of what JSON allows.

use std::collections::BTreeSet;

use fastrand::Rng;

use serde_json::Value;

use super::subjects::Subject;
use crate::random::values_near;

const PIECES: &str = r#"0 1 2 6 9 a A T Z z é 😀 - + . : / ? # @ % ~ _ = [ ] { } ( ) * , " ' e \\ \" \n \r \u0000 \u2028 \u00a0
    \u0085 \ufeff \u0660 \ud83d \ude00 \x00 .0 00 e21 e-9 e999 9007199254740993 null"#;

fn changed(rng: &mut Rng, text: &str, pieces: &[&str]) -> String {
    let mut characters: Vec<_> = text.chars().map(String::from).collect();
    for _ in 0..rng.u8(1..3) {
        // The first and the last are mostly brackets or quotes, without which there is little to judge.
        let margin = usize::from(characters.len() > 2 && rng.u8(..10) > 0);
        let at = rng.usize(margin..characters.len() - margin);
        let piece = pieces[rng.usize(..pieces.len())];
        characters[at] = match rng.u8(..3) {
            0 => String::new(),
            1 => piece.to_owned(),
            _ => format!("{}{piece}", characters[at]),
        };
    }
    characters.concat()
}

/// `schema` is in draft 7, and its references are not percent-encoded.
pub fn near(rng: &mut Rng, schema: &Value, subject: &Subject) -> BTreeSet<String> {
    let pieces: Vec<_> = PIECES.split_whitespace().chain([" ", "\t", "\n", "\x01", "\u{a0}"]).collect();
    let values = if subject.is_large { Vec::new() } else { values_near(rng.u64(..), schema) };
    let (given, generated) = (&subject.texts, values.iter().map(Value::to_string).collect::<Vec<_>>());
    let starts = if given.is_empty() { &generated } else { given };
    let copies: Vec<_> = starts.iter().cycle().take(subject.changes).map(|text| changed(rng, text, &pieces)).collect();
    given.iter().chain(&generated).cloned().chain(copies).collect()
}
