//! The methods that are named after declarations.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use crate::emit::names::{Namespace, snake_case};
use crate::ir::Program;

/// The methods of the runtime's `Program` and `Transaction`.
const OF_THE_RUNTIME: &[&str] = &[
    "append",
    "commit",
    "commit_with",
    "load_events",
    "load_events_with",
    "load_facts",
    "load_facts_with",
    "roll_back",
    "set_limits",
    "set_threads",
    "transaction",
    "write_facts",
];

/// The methods that the standard library gives a program, or a reference or a pointer to one.
const OF_THE_STANDARD_LIBRARY: &[&str] = &[
    "as_mut",
    "as_ref",
    "borrow",
    "borrow_mut",
    "clone",
    "clone_from",
    "clone_into",
    "deref",
    "deref_mut",
    "drop",
    "fmt",
    "into",
    "to_owned",
    "try_into",
    "type_id",
];

/// A question takes `&mut self`, so one with the name of a method that cloning brings would be hidden.
pub(super) fn allows_clone(program: &Program) -> bool {
    let reports = program.exported().map(|(_, function)| &function.name);
    let mut questions = reports.chain(program.queries.iter().map(|query| &query.name));
    !questions.any(|name| ["clone", "clone_into", "to_owned"].contains(&&*snake_case(name)))
}

pub(super) struct Method {
    pub docs: TokenStream,
    pub name: Ident,
    /// The parameters, the result type and the body.
    pub definition: TokenStream,
}

impl Method {
    /// Which of two methods of one name a call reaches depends on the type of its receiver. So one
    /// that has a rival gets a second name, which always means the declaration.
    pub fn emit(self, methods: &mut Namespace) -> TokenStream {
        let Self { docs, name, definition } = self;
        let has_rival = OF_THE_RUNTIME.iter().chain(OF_THE_STANDARD_LIBRARY).any(|it| name == it);
        let alias = has_rival.then(|| {
            let alias = methods.claim(&name.to_string());
            let docs = format!(" [`Self::{name}`], under a name that no other method hides.");
            quote!(#[doc = #docs] pub fn #alias #definition)
        });
        quote!(#docs pub fn #name #definition #alias)
    }
}

#[test]
fn every_method_of_the_runtime_is_listed() {
    let runtime =
        std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../rql-runtime/src/program");
    let parse = |file| syn::parse_file(&std::fs::read_to_string(runtime.join(file)).unwrap());
    let mut names = Vec::from(["commit", "commit_with", "roll_back"].map(String::from));
    for item in parse("mod.rs").unwrap().items {
        let syn::Item::Trait(declared) = item else { continue };
        names.extend(declared.items.iter().filter_map(|item| match item {
            syn::TraitItem::Fn(method) => Some(method.sig.ident.to_string()),
            _ => None,
        }));
    }
    names.retain(|name| !name.starts_with("__"));
    names.sort();
    assert_eq!(names, OF_THE_RUNTIME);
}
