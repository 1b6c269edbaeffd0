//! Where generated code finds its constants: in named items or, in a join, among its operands.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

use super::names::snake_case;
use super::tokens::number;

/// How much of a string goes into the name of its constant.
const MOST_CHARACTERS: usize = 40;

/// The constants that the code emitted so far uses.
#[derive(Default)]
pub(crate) struct Constants {
    /// By the word of each string.
    names: BTreeMap<u64, Ident>,
    taken: BTreeSet<String>,
    /// Those of the join that is being emitted.
    pub(super) operands: Option<Operands>,
}

/// The constants of a join, which are no part of its code.
#[derive(Default)]
pub(super) struct Operands {
    /// As fields of a table.
    pub words: Vec<String>,
    pub texts: Vec<String>,
}

impl Constants {
    /// The word of a constant that is spelled `field` in a table, if a join is being emitted.
    pub fn operand(&mut self, field: String) -> Option<TokenStream> {
        let position = append(&mut self.operands.as_mut()?.words, field);
        Some(quote!(__constants[#position]))
    }

    /// The word of a string, such as `__STR_LYON`.
    pub fn string(&mut self, word: u64, text: &str) -> TokenStream {
        self.operand(word.to_string()).unwrap_or_else(|| {
            let name = self.name(word, text);
            quote!(#name)
        })
    }

    /// A `&'static str`.
    pub fn text(&mut self, text: String) -> TokenStream {
        let Some(operands) = &mut self.operands else { return quote!(#text) };
        let position = append(&mut operands.texts, text);
        quote!(__operands.text(#position))
    }

    /// The program's `Functors`.
    pub fn functors(&self) -> TokenStream {
        if self.operands.is_some() { quote!(__operands.functors()) } else { quote!(__FUNCTORS) }
    }

    fn name(&mut self, word: u64, text: &str) -> &Ident {
        self.names.entry(word).or_insert_with(|| {
            let start = snake_case(&String::from_iter(text.chars().take(MOST_CHARACTERS)));
            let words =
                start.split(|c: char| !c.is_ascii_alphanumeric()).filter(|it| !it.is_empty());
            let mut name =
                Vec::from_iter(["__STR"].into_iter().chain(words)).join("_").to_uppercase();
            while !self.taken.insert(name.clone()) {
                name = format!("{name}_{word}");
            }
            format_ident!("{name}")
        })
    }

    pub fn items(&self) -> TokenStream {
        let item = |(&word, name): (&u64, &Ident)| {
            let word = Literal::u64_unsuffixed(word);
            quote!(const #name: u64 = #word;)
        };
        self.names.iter().map(item).collect()
    }
}

fn append(list: &mut Vec<String>, item: String) -> Literal {
    list.push(item);
    number(list.len() - 1)
}
