//! Datalog rules inside Rust.
//!
//! Each macro expands to a type that holds a program's facts and derives its relations. The crate
//! that uses one also needs `rql-runtime` among its dependencies.

mod fragment;
mod option;
mod place;
mod text;

use std::path::PathBuf;

use proc_macro::{Span, TokenStream};
use rqlc::__private::{MARK, expand_file, expand_text};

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
/// Likely slips are warnings, which `#![deny(warnings)]` makes errors, and `#![allow(NAME)]` hides.
#[proc_macro]
pub fn rql(input: TokenStream) -> TokenStream {
    let (settings, rules) = match option::split_settings(input) {
        Ok(parts) => parts,
        Err(mistake) => return refuse(mistake),
    };
    let text = text::Text::of(rules);
    let own_file = Span::call_site().local_file().and_then(|file| std::path::absolute(file).ok());
    let beside = own_file.and_then(|file| Some(file.parent()?.to_owned()));
    let folders = Vec::from_iter(beside.into_iter().chain([crate_root()]));
    let code = expand_text(&folders, text.file(), text.as_str(), &settings);
    place::tokens(&code, &|offset| text.token_at(offset))
}

/// Compiles the program in a file, whose path starts at the root of the crate.
///
/// The extension tells the language. Without a `program` line, the type is named after the file:
/// `include_rql!("rules/points-to.rql")` defines `pub struct PointsTo`. The crate is compiled
/// again when the file changes. Further arguments are the settings of [`rql!`], such as
/// `backend = "dataflow"` or `deny(warnings)`.
#[proc_macro]
pub fn include_rql(input: TokenStream) -> TokenStream {
    match option::inclusion(input) {
        Ok((name, at, settings)) => {
            place::tokens(&expand_file(&crate_root(), &name, &settings), &|_| at)
        }
        Err(mistake) => refuse(mistake),
    }
}

fn crate_root() -> PathBuf {
    let root = std::env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from);
    root.or_else(|| std::env::current_dir().ok()).unwrap_or_default()
}

fn refuse((at, message): option::Mistake) -> TokenStream {
    place::tokens(&format!("{{ {MARK} = 0 ::core::compile_error! {{ {message:?} }} }}"), &|_| at)
}
