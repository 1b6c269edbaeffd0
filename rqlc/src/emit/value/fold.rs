//! Folds over the sorted rows of a relation, which `__folds` holds.

use proc_macro2::TokenStream;
use quote::quote;

use super::expr::ExprEmitter;
use crate::ir::{Expr, Fold};

impl ExprEmitter<'_, '_> {
    pub fn fold(&mut self, fold: &Fold) -> TokenStream {
        let (relation, initial) = (fold.relation.index(), self.owned(&fold.initial));
        let key = self.resumption_key(fold);
        let state = self.bind_owned(fold.state, &fold.next);
        let pass_over = quote!(return ::core::result::Result::Ok(#state));
        let columns = &self.values.program.relations[fold.relation].columns;
        let tests = fold.row.iter().zip(columns).enumerate().map(|(at, (pattern, column))| {
            self.match_word(pattern, &column.ty, &quote!(__row[#at]), &pass_over)
        });
        let tests: TokenStream = tests.collect();
        let next = self.owned(&fold.next);
        let step = quote!(|#state, __row| { #tests ::core::result::Result::Ok(#next) });
        let is_commutative = fold.is_commutative(self.values.program);
        match key {
            None => quote!(__folds.fold(__values, #relation, #initial, #step)?),
            Some(key) => quote!(({
                let __initial = #initial;
                __folds.resume(__values, #relation, (&[#(#key),*], #is_commutative), __initial, #step)?
            })),
        }
    }

    /// Words that, with the rows, settle the fold's result.
    fn resumption_key(&mut self, fold: &Fold) -> Option<Vec<TokenStream>> {
        let inputs = fold.inputs(self.values.program, self.variables)?;
        self.values.folds += 1;
        let site = self.values.folds;
        let mut key =
            vec![quote!(#site), self.values.encode(&fold.initial.ty, &quote!(&__initial))];
        key.extend(inputs.into_iter().map(|id| self.word(&Expr::variable(id, self.variables))));
        Some(key)
    }
}
