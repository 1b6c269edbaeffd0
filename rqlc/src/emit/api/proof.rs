//! The static table by which the driver finds and prints proofs.

use proc_macro2::TokenStream;
use quote::quote;

use crate::emit::tokens::{number, numbers};
use crate::ir::RelationId;
use crate::ir::proof::{Citation, Explanation, Line, Part, Piece, Proofs, Step};

/// An expression of type `&'static Proofs`.
pub(super) fn table(Proofs { goal, explanations, citations }: &Proofs) -> TokenStream {
    let (goal, explanations) = (number(goal.index()), explanations.iter().map(explanation));
    let citations = citations.iter().map(
        |Citation { label, text }| quote!(::rql_driver::proof::Citation { label: #label, text: #text }),
    );
    quote! {
        &::rql_driver::proof::Proofs {
            goal: #goal,
            explanations: &[#(#explanations),*],
            citations: &[#(#citations),*],
        }
    }
}

fn explanation((relation, explanation): (&RelationId, &Explanation)) -> TokenStream {
    let Explanation { brackets: [open, close], note, arguments, steps } = explanation;
    let [relation, arguments] = [relation, arguments].map(|id| number(id.index()));
    let steps = steps.iter().map(|Step { parts, is_alias, lines }| {
        let (parts, lines) = (parts.iter().map(part), lines.iter().map(line));
        quote!(::rql_driver::proof::Step { parts: &[#(#parts),*], is_alias: #is_alias, lines: &[#(#lines),*] })
    });
    quote! {
        ::rql_driver::proof::Explanation {
            relation: #relation,
            brackets: [#open, #close],
            note: #note,
            arguments: #arguments,
            steps: &[#(#steps),*],
        }
    }
}

fn part(Part { answers, values }: &Part) -> TokenStream {
    let (answers, values) = (number(answers.index()), numbers(values.iter().copied()));
    quote!(::rql_driver::proof::Part { answers: #answers, values: #values })
}

fn line(line: &Line) -> TokenStream {
    match line {
        Line::Premise(relation, columns) => {
            let (relation, columns) = (number(relation.index()), numbers(columns.iter().copied()));
            quote!(::rql_driver::proof::Line::Premise(#relation, #columns))
        }
        Line::Remark(pieces) => {
            let pieces = pieces.iter().map(|piece| match piece {
                Piece::Text(text) => quote!(::rql_driver::proof::Piece::Text(#text)),
                Piece::Value(column) => quote!(::rql_driver::proof::Piece::Value(#column)),
            });
            quote!(::rql_driver::proof::Line::Remark(&[#(#pieces),*]))
        }
    }
}
