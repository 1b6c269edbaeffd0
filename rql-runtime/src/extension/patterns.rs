//! Regular expressions in the syntax of the `regex` crate.
//!
//! To the functions named `checked`, an invalid one gives `None`. To the others it matches nothing.

use std::cell::RefCell;
use std::collections::HashMap;

use ::regex::{Error, Regex};

/// How many compiled patterns a thread keeps.
const KEPT: usize = 1024;

fn with<T>(pattern: &str, apply: impl FnOnce(Result<&Regex, &Error>) -> T) -> T {
    thread_local! {
        static COMPILED: RefCell<HashMap<String, Result<Regex, Error>>> = RefCell::default();
    }
    COMPILED.with_borrow_mut(|compiled| {
        if !compiled.contains_key(pattern) {
            if compiled.len() == KEPT {
                compiled.clear();
            }
            compiled.insert(pattern.to_owned(), Regex::new(pattern));
        }
        apply(compiled[pattern].as_ref())
    })
}

/// What is wrong with `pattern`.
pub fn mistake(pattern: &str) -> Option<String> {
    with(pattern, |regex| regex.err().map(Error::to_string))
}

pub fn is_found(pattern: &str, text: &str) -> bool {
    with(pattern, |regex| regex.is_ok_and(|regex| regex.is_match(text)))
}

pub fn first(pattern: &str, text: &str) -> Option<String> {
    with(pattern, |regex| Some(regex.ok()?.find(text)?.as_str().to_owned()))
}

pub fn all(pattern: &str, text: &str) -> Vec<String> {
    with(pattern, |regex| {
        let matches = regex.into_iter().flat_map(|regex| regex.find_iter(text));
        matches.map(|found| found.as_str().to_owned()).collect()
    })
}

fn checked<T>(pattern: &str, apply: impl FnOnce(&Regex) -> T) -> Option<T> {
    with(pattern, |regex| regex.ok().map(apply))
}

pub fn checked_is_found(text: &str, pattern: &str) -> Option<bool> {
    checked(pattern, |regex| regex.is_match(text))
}

pub fn checked_all(text: &str, pattern: &str) -> Option<Vec<String>> {
    checked(pattern, |regex| regex.find_iter(text).map(|found| found.as_str().into()).collect())
}

/// The groups of the first match, if there is one. A group that took no part is empty.
pub fn checked_groups(text: &str, pattern: &str) -> Option<Vec<String>> {
    checked(pattern, |regex| {
        let found = regex.captures(text);
        let groups = found.iter().flat_map(|groups| groups.iter().skip(1));
        groups.map(|group| group.map_or("", |it| it.as_str()).into()).collect()
    })
}

pub fn checked_replace(text: &str, pattern: &str, replacement: &str) -> Option<String> {
    checked(pattern, |regex| regex.replace_all(text, replacement).into_owned())
}

#[test]
fn an_invalid_pattern_matches_nothing() {
    assert_eq!(all(r"\pL+", "é1ab"), ["é", "ab"]);
    assert!(mistake("(").is_some() && !is_found("(", "(") && first("(", "(").is_none());
}
