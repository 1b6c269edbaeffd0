//! Regular expressions, as C++ reads them.

use regress::Regex;

/// Tells whether all of a text matches.
type Matcher = Box<dyn Fn(&str) -> bool + Send + Sync>;

/// C++ adds these to ECMAScript, for use between brackets.
const CLASSES: [(&str, &str); 15] = [
    ("[:alnum:]", "0-9A-Za-z"),
    ("[:alpha:]", "A-Za-z"),
    ("[:blank:]", r" \t"),
    ("[:cntrl:]", r"\x00-\x1f\x7f"),
    ("[:d:]", r"\d"),
    ("[:digit:]", r"\d"),
    ("[:graph:]", "!-~"),
    ("[:lower:]", "a-z"),
    ("[:print:]", " -~"),
    ("[:punct:]", r"!-/:-@\[-`{-~"),
    ("[:s:]", r"\s"),
    ("[:space:]", r"\s"),
    ("[:upper:]", "A-Z"),
    ("[:w:]", r"\w"),
    ("[:xdigit:]", "0-9A-Fa-f"),
];

/// `None` if the pattern is invalid.
pub fn compile(pattern: &str) -> Option<Matcher> {
    let expand = |pattern: String, (name, class): &(&str, &str)| pattern.replace(name, class);
    let pattern = CLASSES.iter().fold(pattern.to_owned(), expand);
    if has_stray_brace(&pattern) {
        return None;
    }
    // Alone first, or `a)(b` would pass for valid between the parentheses.
    let regex = Regex::new(&pattern).and_then(|_| Regex::new(&format!("^(?:{pattern})$"))).ok()?;
    Some(Box::new(move |text| regex.find(text).is_some()))
}

/// Whether a `{` starts no repetition count. C++ refuses that, where browsers take it literally.
fn has_stray_brace(pattern: &str) -> bool {
    let (mut characters, mut is_in_class) = (pattern.chars(), false);
    while let Some(character) = characters.next() {
        match character {
            '\\' => _ = characters.next(),
            '[' | ']' => is_in_class = character == '[',
            '{' if !is_in_class => {
                let count = characters.as_str().split_once('}').map_or("", |(count, _)| count);
                let (least, most) = count.split_once(',').unwrap_or((count, ""));
                let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
                if least.is_empty() || !is_digits(least) || !is_digits(most) {
                    return true;
                }
            }
            _ => {}
        }
    }
    false
}

#[test]
fn a_pattern_must_match_the_whole_text() {
    let [either, double] = ["a|ab", r"(.)\1[[:digit:]_]+"].map(|pattern| compile(pattern).unwrap());
    assert_eq!(["a", "ab", "abc"].map(either), [true, true, false]);
    assert_eq!(["xx4_", "xy4"].map(double), [true, false]);
    assert!(["a)(b", "a[", "a{x}", "a{1"].iter().all(|pattern| compile(pattern).is_none()));
    assert!(compile(r"a{1,}\{[{]").unwrap()("aa{{"));
}
