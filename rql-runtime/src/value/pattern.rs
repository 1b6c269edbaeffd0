//! Regular expressions.

#[cfg(feature = "regex")]
pub(super) use cache::Patterns;

/// Whether all of a text matches the pattern that a word stands for; `None` if that is invalid.
#[cfg(feature = "regex")]
#[doc(hidden)]
#[macro_export]
macro_rules! __rql_matches {
    ($values:expr, $pattern:expr, $text:expr) => {
        $values.matches($pattern, $text)
    };
}

/// Names the missing feature, where a method would only be unknown.
#[cfg(not(feature = "regex"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __rql_matches {
    ($($argument:expr),*) => {{
        ::core::compile_error!("`match` needs the feature `regex` of rql-runtime");
        ::core::option::Option::<bool>::None
    }};
}

#[cfg(feature = "regex")]
mod cache {
    use std::sync::{PoisonError, RwLock};

    use hashbrown::HashMap;
    use regress::Regex;

    use crate::value::Values;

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

    /// Each pattern that has been used, by its word; `None` for an invalid one.
    #[derive(Default)]
    pub struct Patterns(RwLock<HashMap<u64, Option<Regex>>>);

    fn compile(pattern: &str) -> Option<Regex> {
        let expand = |pattern: String, (name, class): &(&str, &str)| pattern.replace(name, class);
        let pattern = CLASSES.iter().fold(pattern.to_owned(), expand);
        // Alone first, or `a)(b` would pass for valid between the parentheses.
        Regex::new(&pattern).and_then(|_| Regex::new(&format!("^(?:{pattern})$"))).ok()
    }

    impl Values {
        /// Whether all of `text` matches the string `pattern`; `None` if that is invalid.
        pub fn matches(&self, pattern: u64, text: &str) -> Option<bool> {
            let test = |regex: &Option<Regex>| Some(regex.as_ref()?.find(text).is_some());
            let Patterns(known) = &self.patterns;
            if let Some(regex) = known.read().unwrap_or_else(PoisonError::into_inner).get(&pattern)
            {
                return test(regex);
            }
            let regex = compile(self.string(pattern));
            let outcome = test(&regex);
            known.write().unwrap_or_else(PoisonError::into_inner).insert(pattern, regex);
            outcome
        }
    }

    #[test]
    fn a_pattern_must_match_the_whole_text() {
        let values = Values::new(&["a|ab", r"(.)\1[[:digit:]_]+", "a)(b", "a["]);
        assert_eq!(
            ["a", "ab", "abc"].map(|text| values.matches(0, text)),
            [true, true, false].map(Some)
        );
        assert_eq!(["xx4_", "xy4"].map(|text| values.matches(1, text)), [true, false].map(Some));
        assert_eq!([2, 3].map(|pattern| values.matches(pattern, "ab")), [None, None]);
    }
}
