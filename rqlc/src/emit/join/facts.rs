//! The facts that are written in a program. They are data, which rustc has no need to read.

use proc_macro2::TokenStream;
use quote::quote;

use super::JoinEmitter;
use crate::emit::text::Text;
use crate::emit::tokens::number;
use crate::ir::{Expr, VarId};

/// rustc's time grows with the square of a function's size, so computed rows are spread over many.
const ROWS_PER_CLOSURE: usize = 32;

impl JoinEmitter<'_, '_> {
    /// Runs `rest` for each of `rows`.
    pub(super) fn facts(
        &mut self,
        columns: &[VarId],
        rows: &[Vec<Expr>],
        rest: TokenStream,
    ) -> TokenStream {
        let (ground, computed): (Vec<_>, Vec<_>) =
            rows.iter().partition(|row| row.iter().all(Expr::is_ground));
        let (mut text, program) = (Text::default(), self.values.program());
        for value in ground.into_iter().flatten() {
            text.value(value, program, &mut |string| self.values.string_id(string));
        }
        let text = self.values.constants.text(text.finish());
        let closures = computed.chunks(ROWS_PER_CLOSURE).map(|rows| {
            let values = rows.iter().copied().flatten();
            let words = values.map(|value| self.values.word(value, self.rule.variables));
            quote!(&|__words| { __words.extend_from_slice(&[#(#words),*]); ::core::result::Result::Ok(()) })
        });
        let words = quote!(__rt::tables::facts(#text, &[#(#closures),*], __values)?);
        let (width, columns) = (number(columns.len()), self.variables(columns));
        self.repeat(quote!(&[#(#columns),*]), quote!(#words.as_chunks::<#width>().0), rest)
    }
}
