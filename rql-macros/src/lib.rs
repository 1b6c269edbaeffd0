//! Datalog rules inside Rust.
//!
//! Each macro expands to a type that holds a program's facts and derives its relations. The crate
//! that uses one also needs `rql-runtime` among its dependencies.

mod fragment;
mod option;
mod text;

use std::path::PathBuf;

use proc_macro::TokenStream;

/// Compiles the RQL program between its braces.
///
/// ```
/// rql_macros::rql! {
///     program Graph;
///     input relation edge(from: u32, to: u32)
///     output relation rec path(a, b) | edge(a, b) | path(a, x) and edge(x, b)
/// }
///
/// let mut graph = Graph::new();
/// graph.edge_mut().extend([(1, 2), (2, 3)]);
/// graph.run()?;
/// assert!(graph.path().contains((1, 3)));
/// # Ok::<(), rql_runtime::Error>(())
/// ```
///
/// Without a `program` line, the type is `pub struct Rules`. A backslash is no Rust token, so a
/// lambda is written `fn x -> ...` here. A first line `#![backend = "dataflow"]` picks that back end.
#[proc_macro]
pub fn rql(input: TokenStream) -> TokenStream {
    let (backend, rules) = match option::split_backend(input) {
        Ok(parts) => parts,
        Err(error) => return error.into_compile_error().into(),
    };
    let text = text::Text::of(rules);
    rqlc::__private::expand_text(text.file(), text.as_str(), backend, &|at| {
        text.token_at(at).into()
    })
    .into()
}

/// Compiles the program in a file, whose path starts at the root of the crate.
///
/// The extension tells the language. Without a `program` line, the type is named after the file:
/// `include_rql!("rules/points-to.rql")` defines `pub struct PointsTo`. The crate is compiled
/// again when the file changes. A second argument `backend = "dataflow"` picks that back end.
#[proc_macro]
pub fn include_rql(input: TokenStream) -> TokenStream {
    let option::Inclusion { path, backend } = syn::parse_macro_input!(input);
    let root = std::env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from);
    let root = root.or_else(|| std::env::current_dir().ok()).unwrap_or_default();
    rqlc::__private::expand_file(&root, &path.value(), backend, path.span()).into()
}
