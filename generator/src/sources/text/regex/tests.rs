use fastrand::Rng;

use super::{Mode, OverBudget, Regex};

fn random_pattern(rng: &mut Rng, depth: usize) -> String {
    const ATOMS: &str =
        r"a a b b . \d \W \s [a-c] [^a] [^] [] [\d-] [\b] \u00e9 \x41 \p{L} \P{Lu} 😀 \ud83d\ude00 \1 \2 \k<n>";
    const COUNTS: [&str; 12] = ["", "", "", "", "*", "+", "?", "*?", "+?", "{2}", "{1,3}", "{2,}"];
    let mut pattern = String::new();
    for _ in 0..rng.usize(1..4) {
        let count = rng.choice(COUNTS).unwrap();
        pattern += &match rng.usize(..if depth == 0 { 6 } else { 11 }) {
            0 => rng.choice(["^", "$", r"\b", r"\B", "|"]).unwrap().to_owned(),
            1..6 => format!("{}{count}", rng.choice(ATOMS.split(' ').collect::<Vec<_>>()).unwrap()),
            6..9 => {
                format!("({}{}){count}", rng.choice(["", "", "?:", "?<n>"]).unwrap(), random_pattern(rng, depth - 1))
            }
            _ => format!("({}{})", rng.choice(["?=", "?!", "?<=", "?<!"]).unwrap(), random_pattern(rng, depth - 1)),
        };
    }
    pattern
}

#[test]
fn the_backtracker_agrees_with_the_automaton() {
    const LETTERS: [char; 11] = ['a', 'a', 'a', 'b', 'b', 'A', '1', ' ', '\n', 'é', '😀'];
    let (mut rng, mut compared) = (Rng::with_seed(1), 0);
    for _ in 0..1500 {
        let pattern = random_pattern(&mut rng, 2);
        let Ok(regex) = Regex::in_mode(&pattern, Mode::Unicode) else { continue };
        let Some(automaton) = regex.automaton() else { continue };
        for _ in 0..20 {
            let text: String = (0..rng.usize(..8)).map(|_| rng.choice(LETTERS).unwrap()).collect();
            assert_eq!(regex.program.is_match(&text), Ok(automaton.find(&text).is_some()), "/{pattern}/ on {text:?}");
            compared += 1;
        }
    }
    assert!(compared > 5000);
}

#[test]
fn only_a_backreference_can_take_exponential_time() {
    let text = "An ordinary sentence with some longer words in it ".repeat(100) + "!";
    let verdict = |pattern| Regex::new(pattern).unwrap().is_match(&text);
    for pattern in
        [r"^(\w+\s?)*$", r"^(?=.*\s)(\w+\s?)*$", r"^(?=(\w+\s?)*$)", r"(?<=^(\s?\w+)*\d)!", r"^(?!\d)(\w{1,9}\s?)*$"]
    {
        assert_eq!(verdict(pattern), Ok(false), "{pattern}");
    }
    assert_eq!(verdict(r"^(\w+\s?)*\1$"), Err(OverBudget));
}

#[test]
fn captures_flags_surrogates_and_large_counts_are_as_in_javascript() {
    let lone = crate::sources::surrogates::from_code(0xd83d).to_string();
    for (pattern, text, expected) in [
        (r"^(?i:é(b)\1)(?s:.)(?m:^c)", "ÉbB\nc", true),
        (r"^(?:(a)|b)*\1$", "ab", true),
        (r"^(?:(a)|b)*\1$", "aba", false),
        (r"^\k<n>(?<n>a)$", "a", true),
        (r"(?<=\1(a))b", "aab", true),
        (r"(?<=\1(a))b", "cab", false),
        (r"^(?=(a+))a\1$", "aaa", false),
        (r"^(?!(a)b)a\1c$", "ac", true),
        (r"^\_.$", "_😀", false),
        (r"^\_😀$", "_😀", true),
        (r"^[\ud800-\udbff]$", "😀", false),
        (r"^[\ud800-\udbff]$", &lone, true),
        (r"^\p{Cs}$", &lone, true),
        (r"^[\u{10000}-\u{10ffff}]$", &lone, false),
        (r"^a{1,9007199254740991}$", &"a".repeat(500), true),
        (r"^\p{L}{1,100000}$", &"é".repeat(500), true),
    ] {
        assert_eq!(Regex::new(pattern).unwrap().is_match(text), Ok(expected), "{pattern}");
    }
    assert!(Regex::new(&"(".repeat(1_000_000)).is_err());
}
