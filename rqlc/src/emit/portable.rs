//! The functions of an executable's joins that can be compiled apart from it.
//!
//! A join that names nothing but the runtime means the same in any program. Its function is named by
//! a hash of its shape, so the command compiles it once, and finds it again after any edit.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use xxhash_rust::xxh3::xxh3_128;

use super::extension::{Extensions, from_crates};
use super::native::Function;

/// With fewer, a further call of rustc costs more than it can ever save.
const FEWEST: usize = 24;

/// The module of an executable that is to name its portable functions.
pub(crate) const MODULE: &str = "__portable";

pub(crate) struct Portable {
    pub name: String,
    /// Its item, on one line.
    pub code: String,
}

/// The items that name all of `functions`, and those of the functions that these leave undefined.
pub(super) fn set_apart(functions: &[Function]) -> (TokenStream, Vec<Portable>) {
    let pays = functions.iter().filter(|it| it.shape.is_portable).count() >= FEWEST;
    let (module, mut portable) = (format_ident!("{MODULE}"), Vec::new());
    let item = |function @ Function { name: alias, shape, .. }: &Function| {
        if !(pays && shape.is_portable) {
            return function.item();
        }
        let (name, code) =
            (format_ident!("join_{:032x}", xxh3_128(shape.key.as_bytes())), &shape.code);
        let code = quote!(#[inline(never)] pub fn #name #code).to_string();
        portable.push(Portable { name: name.to_string(), code });
        quote!(use #module::#name as #alias;)
    };
    (functions.iter().map(item).collect(), portable)
}

/// How a crate of portable functions starts, if it links these extensions.
pub(crate) fn prelude(linked: &Extensions) -> String {
    let runtime = from_crates(linked);
    quote!(#runtime use __rt::aggregate::Accumulator as _;).to_string()
}
