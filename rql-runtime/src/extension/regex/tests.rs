use super::compile;

/// Each pattern, with texts that it matches in Soufflé 2.5, and texts that it does not.
const VALID: &[(&str, &[&str], &[&str])] = &[
    ("a|ab", &["a", "ab"], &["abc", ""]),
    (r"(.)\1[[:digit:]_]+", &["xx4_"], &["xy4", "xx"]),
    (r"a{1,}\{[{]}]", &["aa{{}]"], &["{{}]"]),
    ("[:alpha:]+", &["alpha:"], &["b"]),
    ("[[:ALPHA:][.hyphen.][=b=]]+", &["a-B"], &["1"]),
    ("[[=b=]]", &["b", "B"], &["a"]),
    ("a**b{2}{2}", &["bbbb", "aabbbb"], &["abb"]),
    ("a+?b{1,2}?c??", &["aabb", "abc"], &["b", "abbb"]),
    (r"(a)?\1b", &["aab"], &["b", "ab"]),
    (r"(?:(a)|b)*\1", &["aba"], &["ab", "b"]),
    (r"(a*)*\1b", &["b", "aab"], &["aa"]),
    (r"\s", &[" ", "\x0B"], &["\u{A0}", "\u{2003}"]),
    (r"\w\W\W", &["_é"], &["éa"]),
    ("..", &["é", "ab"], &["éé", "a\r"]),
    ("[^a]|[]b", &["b"], &["a", "é", "]b"]),
    (r"[a-c-e][--/][\d-]", &["-.-", "e/1"], &["d.1"]),
    (r"\x41\u0142\cC\q\/", &["ABCq/"], &["Ał\x03q/"]),
    (r"(?!ab)(?=(a+))\1.", &["aab"], &["ab", "aaa"]),
    (r"\ba\B.\b ?$", &["ab "], &["a "]),
    (r"a(?=^\bb)b", &["ab"], &["a"]),
];

/// Soufflé 2.5 refuses these.
const INVALID: &[&str] = &[
    r"a\1",
    r"(a\1)",
    r"\1(a)",
    r"(a)\2",
    "a)(b",
    "(a",
    "a[",
    "a{x}",
    "a{1",
    "a{,1}",
    "a{2,1}",
    "{1}",
    "*a",
    "a|+",
    "^*",
    "(?=a)*",
    "(?<=a)b",
    "(?<n>a)",
    "(?i)a",
    "a\\",
    r"\xg0",
    r"[\1]",
    "[b-a]",
    r"[\d-z]",
    "[a-é]",
    "[[:letter:]]",
    "[[:alpha]]",
    "[[.-.]]",
    "a{100001}",
    "(a{1000}){1000}",
];

#[test]
fn patterns_match_what_they_do_in_souffle() {
    for (pattern, matched, unmatched) in VALID {
        let matches = compile(pattern).expect(pattern);
        matched.iter().for_each(|text| assert!(matches(text), "{pattern} on {text}"));
        unmatched.iter().for_each(|text| assert!(!matches(text), "{pattern} on {text}"));
    }
    INVALID.iter().for_each(|pattern| assert!(compile(pattern).is_none(), "{pattern}"));
}

#[test]
fn no_pattern_or_text_takes_stack() {
    let check = || {
        let nested = |open: &str| format!("{}a{}", open.repeat(20_000), ")".repeat(20_000));
        let long = "a".repeat(100_000);
        for (pattern, text) in [
            (nested("("), "a"),
            (nested("(?:"), "a"),
            (nested("(?=") + "a", "a"),
            ("b|".repeat(20_000) + "a", "a"),
            ("(a|b)*".into(), &long),
            (r"(a)(?:\1|b)*".into(), &long),
        ] {
            assert!(compile(&pattern).unwrap()(text));
        }
        // Trying each way to cut the text would never end.
        assert!(!compile("(a*)*b").unwrap()(&long));
        assert!(compile("(?:){99999999999999}").is_none());
    };
    std::thread::Builder::new().stack_size(64 << 10).spawn(check).unwrap().join().unwrap();
}
