//! Names for the numbers of relations and the words of strings, so that joins can be read.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

use super::names::snake_case;
use crate::ir::RelationId;

/// How much of a relation's name or of a string goes into the name of its constant.
const MOST_CHARACTERS: usize = 40;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Relation,
    String,
}

/// The constants that the code emitted so far uses.
#[derive(Default)]
pub(crate) struct Constants {
    names: BTreeMap<(Kind, u64), Ident>,
    taken: BTreeSet<String>,
}

impl Constants {
    /// A `usize`, such as `__REL_ROAD`.
    pub fn relation(&mut self, id: RelationId, name: &str) -> Ident {
        self.name((Kind::Relation, id.index() as u64), "__REL", name)
    }

    /// A `u64`, such as `__STR_LYON`.
    pub fn string(&mut self, word: u64, text: &str) -> Ident {
        self.name((Kind::String, word), "__STR", text)
    }

    fn name(&mut self, (kind, value): (Kind, u64), prefix: &str, text: &str) -> Ident {
        let claim = || {
            let start = snake_case(&String::from_iter(text.chars().take(MOST_CHARACTERS)));
            let words =
                start.split(|c: char| !c.is_ascii_alphanumeric()).filter(|it| !it.is_empty());
            let mut name =
                Vec::from_iter([prefix].into_iter().chain(words)).join("_").to_uppercase();
            while !self.taken.insert(name.clone()) {
                name = format!("{name}_{value}");
            }
            format_ident!("{name}")
        };
        self.names.entry((kind, value)).or_insert_with(claim).clone()
    }

    pub fn items(&self) -> TokenStream {
        let item = |(&(kind, value), name): (&(Kind, u64), &Ident)| {
            let ty = if kind == Kind::Relation { quote!(usize) } else { quote!(u64) };
            let value = Literal::u64_unsuffixed(value);
            quote!(const #name: #ty = #value;)
        };
        self.names.iter().map(item).collect()
    }
}
