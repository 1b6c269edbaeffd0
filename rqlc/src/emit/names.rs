//! Rust identifiers for the names in a program, any of which is legal.

use std::collections::BTreeSet;

use proc_macro2::{Ident, Span};
use unicode_normalization::UnicodeNormalization;

/// `name` in snake_case: `varPointsTo` and `var-points-to` give `var_points_to`.
pub(crate) fn snake_case(name: &str) -> String {
    let characters: Vec<char> = legal(name).chars().collect();
    let mut snake = String::new();
    for (at, character) in characters.iter().enumerate() {
        if at > 0 && character.is_uppercase() {
            let previous = characters[at - 1];
            let starts_word = characters.get(at + 1).is_some_and(|next| next.is_lowercase());
            if previous != '_' && (!previous.is_uppercase() || starts_word) {
                snake.push('_');
            }
        }
        snake.extend(character.to_lowercase());
    }
    snake
}

/// `name` with a capital first, so that it hides no primitive type.
pub(crate) fn type_case(name: &str) -> String {
    let name = legal(name);
    let mut characters = name.chars();
    characters.next().into_iter().flat_map(char::to_uppercase).chain(characters).collect()
}

/// `name` with `_` for whatever an identifier cannot hold, and in NFC, as rustc compares it.
fn legal(name: &str) -> String {
    let keep = |c| if unicode_ident::is_xid_continue(c) { c } else { '_' };
    let name: String = name.chars().map(keep).nfc().collect();
    if name.starts_with(|c| c == '_' || unicode_ident::is_xid_start(c)) {
        name
    } else {
        format!("_{name}")
    }
}

/// Hands out the identifiers of one Rust namespace.
#[derive(Default)]
pub(crate) struct Namespace {
    taken: BTreeSet<String>,
}

impl Namespace {
    /// A namespace in which `reserved` are already taken.
    pub fn without(reserved: &[&str]) -> Self {
        Self { taken: reserved.iter().map(|&name| name.to_owned()).collect() }
    }

    /// `name`, raw if it is a keyword, and followed by `_` while it is taken or cannot be raw.
    pub fn claim(&mut self, name: &str) -> Ident {
        let mut name = legal(name);
        while matches!(&*name, "_" | "self" | "Self" | "super" | "crate")
            || !self.taken.insert(name.clone())
        {
            name.push('_');
        }
        // `gen` is a keyword from edition 2024 on, which syn does not assume.
        if name == "gen" || syn::parse_str::<Ident>(&name).is_err() {
            Ident::new_raw(&name, Span::call_site())
        } else {
            Ident::new(&name, Span::call_site())
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_are_split_at_capitals_and_hyphens() {
        let names = ["VarPointsTo", "parseHTTPRequest", "is-a", "a_B", "v1", "utf8Text", "Größe"];
        assert_eq!(
            names.map(snake_case),
            ["var_points_to", "parse_http_request", "is_a", "a_b", "v1", "utf8_text", "größe"]
        );
    }

    #[test]
    fn names_that_rustc_would_normalise_to_one_stay_apart() {
        let mut methods = Namespace::default();
        let names = ["caf\u{E9}", "cafe\u{301}", "CAFE\u{301}", "\u{3A9}", "\u{2126}"];
        assert_eq!(
            names.map(|name| methods.claim(&snake_case(name)).to_string()),
            ["caf\u{E9}", "caf\u{E9}_", "caf\u{E9}__", "\u{3C9}", "\u{3C9}_"]
        );
    }

    #[test]
    fn every_name_gets_an_identifier_of_its_own() {
        let mut methods = Namespace::without(&["run"]);
        let claimed = ["run", "run_", "type", "self", "gen", "1st"].map(|name| methods.claim(name));
        assert_eq!(
            claimed.map(|ident| ident.to_string()),
            ["run_", "run__", "r#type", "self_", "r#gen", "_1st"]
        );
    }
}
