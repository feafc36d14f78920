//! The values of string literals and templates.

use oxc_ast::ast;

use crate::sources::surrogates;
use crate::syntax::tree::Name;

/// Where a string has a lone surrogate, oxc writes each as U+FFFD and four hexadecimal digits.
fn decoded(value: &str, has_lone_surrogates: bool) -> Name {
    if !has_lone_surrogates {
        return value.into();
    }
    let mut parts = value.split(char::REPLACEMENT_CHARACTER);
    let mut text = Name::from(parts.next().unwrap_or_default());
    for (digits, rest) in parts.filter_map(|part| part.split_at_checked(4)) {
        text.extend(u32::from_str_radix(digits, 16).map(surrogates::from_code));
        text.push_str(rest);
    }
    text
}

pub fn string_value(literal: &ast::StringLiteral<'_>) -> Name {
    decoded(&literal.value, literal.lone_surrogates)
}

pub fn template_text(part: &ast::TemplateElement<'_>) -> Name {
    decoded(part.value.cooked.as_ref().unwrap_or(&part.value.raw), part.lone_surrogates)
}
