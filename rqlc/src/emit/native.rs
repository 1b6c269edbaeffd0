//! The native back end's tables, and a function for each shape of join.

use std::collections::HashMap;

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::comment::Commentator;
use super::join::{self, Kernels, Shape};
use super::names::snake_case;
use super::text::Text;
use super::value::ValueEmitter;
use super::{schema, strata};
use crate::plan::{Plan, print_join};

/// Inlining the kernels takes rustc three times as long, which the joins of a larger program do not
/// repay: it spends its time sorting and merging.
const MOST_INLINED_JOINS: usize = 1000;

/// When the runtime's kernels are inlined in joins.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Inlining {
    IfSmall,
    Never,
}

/// The code that all the joins of one shape share. It is named after the first of them.
pub(super) struct Function {
    pub name: Ident,
    pub comment: TokenStream,
    pub shape: Shape,
}

impl Function {
    pub fn item(&self) -> TokenStream {
        let Self { name, comment, shape: Shape { code, .. } } = self;
        quote!(#comment fn #name #code)
    }
}

/// The items that define `static __SCHEMA`, and the functions that they name. They refer to
/// `__STRINGS`, which the caller defines once all code is emitted.
pub(super) fn items(
    (plan, inlining): (&Plan, Inlining),
    comments: Commentator<'_>,
    values: &mut ValueEmitter<'_>,
) -> (TokenStream, Vec<Function>) {
    let (program, sources) = (values.program(), comments.sources);
    let (word, width) = if plan.is_wide { ("u64", quote!(Wide)) } else { ("u32", quote!(Narrow)) };
    let relations = program.relations.iter().zip(&plan.indexes);
    let relations: Vec<_> = relations
        .map(|(one, indexes)| schema::relation(one, &one.merge, indexes, values))
        .collect();
    let (strata, joins) = strata::encode(strata::with_freed(plan), (program, sources), &mut |it| {
        values.string_id(it)
    });

    let are_outlined = inlining == Inlining::Never || joins.len() > MOST_INLINED_JOINS;
    let kernels = Kernels { word: format_ident!("{word}"), are_outlined };
    let (mut functions, mut positions, mut bindings) = (Vec::new(), HashMap::new(), Vec::new());
    for (rule, variant, stage) in joins {
        let (shape, operands) =
            join::function(values, rule.frame(), &variant.joins[stage], &kernels);
        let position = *positions.entry(shape.key.clone()).or_insert_with(|| {
            let (head, position) =
                (snake_case(&program.relations[rule.head].name), functions.len());
            let place = program.rule_place(rule.head, rule.span, sources);
            let plan = || print_join((rule, variant, stage), program, sources);
            let comment = comments.join((&place, rule.span), plan);
            let name = format_ident!("__derive_{head}_{position}");
            functions.push(Function { name, comment, shape });
            position
        });
        bindings.push(Text::default().field(position).field(operands).finish());
    }

    let names = functions.iter().map(|function| &function.name);
    let linkage = match program.is_linked() {
        true => quote!(__rt::tables::Linkage::to(&__FUNCTORS)),
        false => quote!(::core::default::Default::default()),
    };
    let joins = quote!(#width(__rt::tables::bind(&[#(#names),*], &[#(#bindings),*], #linkage)));
    (schema::table(program, relations, &strata, (plan.runs, plan.fingerprint), joins), functions)
}
