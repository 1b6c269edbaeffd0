//! Marks, which tell a macro where rustc is to report a mistake in some tokens.
//!
//! rustc's tokens cannot leave its thread, whose stack is too small to compile on. So the code
//! reaches the macro as text, in which `{ __rql_at 40 tokens }` stands for those tokens at the
//! place of the user's token that holds byte 40 of the rules. Marks may nest.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::tokens::number;
use crate::source::Span;

/// The word that opens a mark.
pub const MARK: &str = "__rql_at";

/// `tokens`, at the start of `place`. Only the first file has tokens of the user's.
pub(crate) fn mark(place: Span, tokens: TokenStream) -> TokenStream {
    let (mark, offset) = (format_ident!("{MARK}"), number(place.start));
    if place.file.index() == 0 { quote!({ #mark #offset #tokens }) } else { tokens }
}
