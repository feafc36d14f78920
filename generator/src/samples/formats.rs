//! String formats, as ajv-formats draws their borders. Where that departs from an RFC, a comment says so.

use std::net::{Ipv4Addr, Ipv6Addr};
use std::sync::LazyLock;

use crate::sources::regex::{Mode, Regex};

type Check = fn(&str) -> bool;

/// A check that all of a text matches a regular expression, which is compiled at its first use.
macro_rules! whole {
    ($($source:tt)*) => {
        |text: &str| {
            static REGEX: LazyLock<Option<Regex>> =
                LazyLock::new(|| Regex::new(&format!("^(?:{})$", format_args!($($source)*))).ok());
            REGEX.as_ref().is_some_and(|regex| regex.is_match(text) == Ok(true))
        }
    };
}

const HEX: &str = "[0-9A-Fa-f]";

pub const FORMATS: [(&str, Check); 20] = [
    ("date", is_date),
    ("time", |text| is_time(text, true)),
    ("date-time", |text| is_date_time(text, true)),
    ("iso-time", |text| is_time(text, false)),
    ("iso-date-time", |text| is_date_time(text, false)),
    // Any unit may be skipped.
    ("duration", whole!(r"P(?:\d+W|(?=.)(?:\d+Y)?(?:\d+M)?(?:\d+D)?(?:T(?=.)(?:\d+H)?(?:\d+M)?(?:\d+S)?)?)")),
    ("email", is_email),
    ("hostname", is_hostname),
    ("ipv4", |text| text.parse::<Ipv4Addr>().is_ok()),
    ("ipv6", |text| text.parse::<Ipv6Addr>().is_ok()),
    ("uri", |text| is_uri(text, false)),
    ("uri-reference", |text| is_uri(text, true)),
    ("uri-template", is_uri_template),
    ("url", is_url),
    ("uuid", whole!("(?:[Uu][Rr][Nn]:[Uu]{{2}}[Ii][Dd]:)?{HEX}{{8}}(?:-{HEX}{{4}}){{4}}{HEX}{{8}}")),
    ("json-pointer", is_pointer),
    ("json-pointer-uri-fragment", |text| {
        text.strip_prefix('#').is_some_and(|rest| is_pointer(rest) && is_uri_text(rest, ":@/"))
    }),
    ("relative-json-pointer", |text| {
        let (steps, rest) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
        (steps == "0" || steps.starts_with(|c| c != '0')) && (rest == "#" || is_pointer(rest))
    }),
    ("regex", |text| {
        Regex::in_mode(text, Mode::Legacy).is_ok()
            && !text.match_indices(r"\Z").any(|(at, _)| at > 0 && !text[..at].ends_with('\\'))
    }),
    // One good line is enough, and an empty one is good.
    ("byte", |text| text.split(['\n', '\r', '\u{2028}', '\u{2029}']).any(is_base64)),
];

/// The number that exactly `width` digits spell.
fn digits(text: &str, width: usize) -> Option<i32> {
    text.parse().ok().filter(|_| text.len() == width && text.bytes().all(|byte| byte.is_ascii_digit()))
}

fn is_date(text: &str) -> bool {
    let [year, month, day] = text.splitn(3, '-').collect::<Vec<_>>()[..] else { return false };
    let (Some(year), Some(month), Some(day)) = (digits(year, 4), digits(month, 2), digits(day, 2)) else {
        return false;
    };
    let last = match month {
        2 => 28 + i32::from(year % if year % 100 == 0 { 400 } else { 4 } == 0),
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    };
    (1..=12).contains(&month) && (1..=last).contains(&day)
}

/// Hours and minutes ahead of UTC. The colon may be left out, and so may the minutes.
fn offset(zone: &str) -> Option<(i32, i32)> {
    if matches!(zone, "" | "Z" | "z") {
        return Some((0, 0));
    }
    let sign = [("+", 1), ("-", -1)].into_iter().find(|(mark, _)| zone.starts_with(mark))?.1;
    let (hours, rest) = zone[1..].split_at_checked(2)?;
    let minutes = if rest.is_empty() { 0 } else { digits(rest.strip_prefix(':').unwrap_or(rest), 2)? };
    Some((sign * digits(hours, 2).filter(|&hours| hours < 24 && minutes < 60)?, sign * minutes))
}

fn is_time(text: &str, needs_zone: bool) -> bool {
    let (clock, zone) = text.split_at(text.find(['Z', 'z', '+', '-']).unwrap_or(text.len()));
    let (clock, fraction) = clock.split_once('.').unwrap_or((clock, "0"));
    let parts: Vec<_> = clock.split(':').map(|part| digits(part, 2)).collect();
    let (&[Some(hour), Some(minute), Some(second)], Some((hours_ahead, minutes_ahead))) = (&parts[..], offset(zone))
    else {
        return false;
    };
    let utc_minute = minute - minutes_ahead;
    let utc_hour = hour - hours_ahead - i32::from(utc_minute < 0);
    let may_leap = matches!((utc_hour, utc_minute), (23 | -1, 59 | -1));
    !(fraction.is_empty() || needs_zone && zone.is_empty())
        && fraction.bytes().all(|byte| byte.is_ascii_digit())
        && if may_leap { second <= 60 } else { hour < 24 && minute < 60 && second < 60 }
}

fn is_space(c: char) -> bool {
    c == '\u{feff}' || (c.is_whitespace() && c != '\u{85}')
}

/// White space may stand for the `T`.
fn is_date_time(text: &str, needs_zone: bool) -> bool {
    text.split_once(|c| matches!(c, 'T' | 't') || is_space(c))
        .is_some_and(|(date, time)| is_date(date) && is_time(time, needs_zone))
}

fn is_made_of(text: &str, marks: &str) -> bool {
    text.chars().all(|c| c.is_ascii_alphanumeric() || marks.contains(c))
}

fn is_label(text: &str) -> bool {
    !text.is_empty() && is_made_of(text, "-") && text.trim_matches('-') == text
}

fn is_hostname(text: &str) -> bool {
    let name = text.strip_suffix('.').unwrap_or(text);
    name.len() <= 253 && name.split('.').all(|label| is_label(label) && label.len() <= 63)
}

/// The domain needs a dot. Quoted names and addresses in brackets are refused.
fn is_email(text: &str) -> bool {
    text.split_once('@').is_some_and(|(name, domain)| {
        name.split('.').all(|atom| !atom.is_empty() && is_made_of(atom, "!#$%&'*+-/=?^_`{|}~"))
            && domain.contains('.')
            && domain.split('.').all(is_label)
    })
}

fn has_whole_escapes(text: &str) -> bool {
    text.split('%').skip(1).all(|rest| rest.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2)
}

/// Whether it holds only what every part of a URI may hold, and `marks`.
fn is_uri_text(text: &str, marks: &str) -> bool {
    has_whole_escapes(text) && is_made_of(text, &format!("-._~!$&'()*+,;=%{marks}"))
}

/// A host that is no address in brackets is checked no more than a path is, and a reference may hold `"`.
fn is_uri(text: &str, is_reference: bool) -> bool {
    let is_scheme = |name: &str| name.starts_with(|c: char| c.is_ascii_alphabetic()) && is_made_of(name, "+-.");
    let after_scheme = text.split_once(':').filter(|(name, _)| is_scheme(name)).map(|(_, rest)| rest);
    let Some(rest) = after_scheme.or(is_reference.then_some(text)) else { return false };
    let (rest, fragment) = rest.split_once('#').unwrap_or((rest, ""));
    let (place, query) = rest.split_once('?').unwrap_or((rest, ""));
    let marks = if is_reference { ":@/?\"" } else { ":@/?" };
    (is_reference || !place.is_empty())
        && [path_after_address(place).unwrap_or(place), query, fragment].iter().all(|part| is_uri_text(part, marks))
}

/// What follows `//user@[address]:port`.
fn path_after_address(place: &str) -> Option<&str> {
    let rest = place.strip_prefix("//").or(place.strip_prefix('/'))?;
    let ((user, _), (address, rest)) =
        rest.split_once('[').and_then(|parts| Some((parts, parts.1.split_once(']')?)))?;
    let (port, path) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
    let is_future = whole!(r"[Vv]{HEX}+\.[\w\-.~!$&'()*+,;=:]+");
    let is_port = whole!(r"(?::\d*)?");
    let is_user = user.is_empty() || user.strip_suffix('@').is_some_and(|name| is_uri_text(name, ":"));
    (is_user && is_port(port) && (address.parse::<Ipv6Addr>().is_ok() || is_future(address))).then_some(path)
}

/// A variable's name has no dots.
fn is_uri_template(text: &str) -> bool {
    const VARIABLE: &str = r"[\w%]+(?:\*|:[1-9]\d{0,3})?";
    let is_template = whole!(r#"(?:\{{[+#./;?&=,!@|]?{VARIABLE}(?:,{VARIABLE})*\}}|[^\0- "'<>\\^`{{|}}])*"#);
    has_whole_escapes(text) && is_template(text)
}

/// The address of a public host on the web or on FTP.
fn is_url(text: &str) -> bool {
    let Some((scheme, rest)) = text.split_once("://") else { return false };
    let is_host_and_path = |rest: &str| {
        let (authority, path) = rest.split_once('/').unwrap_or((rest, ""));
        let (host, port) = authority.split_once(':').unwrap_or((authority, "80"));
        !path.contains(is_space)
            && (2..=5).any(|width| digits(port, width).is_some())
            && (is_public_address(host) || is_domain(host))
    };
    let mut starts = rest.match_indices('@').filter(|(at, _)| *at > 0).map(|(at, _)| at + 1).chain([0]);
    ["http", "https", "ftp"].iter().any(|known| scheme.eq_ignore_ascii_case(known))
        && starts.any(|start| !rest[..start].contains(is_space) && is_host_and_path(&rest[start..]))
}

fn is_public_address(host: &str) -> bool {
    host.parse::<Ipv4Addr>().is_ok_and(|address| {
        let [first, .., last] = address.octets();
        (1..224).contains(&first)
            && (1..255).contains(&last)
            && !(address.is_private() || address.is_loopback() || address.is_link_local())
    })
}

fn is_domain(host: &str) -> bool {
    let is_letter = |c: char| c.is_ascii_alphabetic() || ('\u{a1}'..='\u{ffff}').contains(&c);
    let is_word = |word: &str| !word.is_empty() && word.chars().all(|c| is_letter(c) || c.is_ascii_digit());
    host.rsplit_once('.').is_some_and(|(names, top)| {
        names.split(['.', '-']).all(is_word) && top.chars().count() > 1 && top.chars().all(is_letter)
    })
}

fn is_pointer(text: &str) -> bool {
    (text.is_empty() || text.starts_with('/')) && text.split('~').skip(1).all(|rest| rest.starts_with(['0', '1']))
}

fn is_base64(text: &str) -> bool {
    let data = text.trim_end_matches('=');
    text.len().is_multiple_of(4) && text.len() - data.len() <= 2 && is_made_of(data, "+/")
}
