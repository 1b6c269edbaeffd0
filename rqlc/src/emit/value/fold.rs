//! Folds over the sorted rows of a relation, which `__folds` holds.

use std::collections::BTreeSet;

use proc_macro2::TokenStream;
use quote::quote;

use super::expr::ExprEmitter;
use crate::ir::{Expr, ExprKind, Fold, FunctionBody, Program, RelationId, VarSet};

/// The relations that `expr` folds over, itself or through the functions that it calls.
pub(super) fn folded_relations(program: &Program, expr: &Expr) -> BTreeSet<RelationId> {
    let (mut folded, mut called, mut pending) = (BTreeSet::new(), BTreeSet::new(), vec![expr]);
    while let Some(expr) = pending.pop() {
        expr.walk(&mut |expr| match &expr.kind {
            ExprKind::Fold(fold) => folded.extend([fold.relation]),
            ExprKind::Call(id, _) if called.insert(*id) => {
                if let FunctionBody::Expr(body) = &program.functions[*id].body {
                    pending.push(body);
                }
            }
            _ => {}
        });
    }
    folded
}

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
        match key {
            None => quote!(__folds.fold(#relation, #initial, #step)?),
            Some(key) => quote!(({
                let __initial = #initial;
                __folds.resume(#relation, &[#(#key),*], __initial, #step)?
            })),
        }
    }

    /// Words that, with the rows, settle the fold's result. There are none if it also depends on
    /// another fold's rows, or on a closure.
    fn resumption_key(&mut self, fold: &Fold) -> Option<Vec<TokenStream>> {
        let mut bound = VarSet::from([fold.state]);
        fold.row.iter().for_each(|pattern| pattern.bind(&mut bound));
        let inputs = &fold.next.free_variables() - &bound;
        let inputs: Vec<_> = inputs.iter().map(|&id| Expr::variable(id, self.variables)).collect();
        if inputs.iter().chain([&fold.initial]).any(|input| self.holds_function(&input.ty))
            || !folded_relations(self.values.program, &fold.next).is_empty()
        {
            return None;
        }
        self.values.folds += 1;
        let site = self.values.folds;
        let mut key =
            vec![quote!(#site), self.values.encode(&fold.initial.ty, &quote!(&__initial))];
        key.extend(inputs.iter().map(|input| self.word(input)));
        Some(key)
    }
}
