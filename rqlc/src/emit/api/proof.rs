//! The static table by which the runtime finds and prints proofs.

use proc_macro2::TokenStream;
use quote::quote;

use crate::emit::tokens::{number, numbers};
use crate::ir::RelationId;
use crate::ir::proof::{Citation, Explanation, Line, Notation, Part, Piece, Proofs, Step};

/// An expression of type `&'static Proofs`.
pub(super) fn table(Proofs { notation, goal, explanations, citations }: &Proofs) -> TokenStream {
    let notation = match notation {
        Notation::Juxtaposed => quote!(Juxtaposed),
        Notation::Marked => quote!(Marked),
        Notation::Braced => quote!(Braced),
    };
    let (goal, explanations) = (number(goal.index()), explanations.iter().map(explanation));
    let citations = citations.iter().map(
        |Citation { label, text }| quote!(__rt::proof::Citation { label: #label, text: #text }),
    );
    quote! {
        &__rt::proof::Proofs {
            notation: __rt::proof::Notation::#notation,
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
        quote!(__rt::proof::Step { parts: &[#(#parts),*], is_alias: #is_alias, lines: &[#(#lines),*] })
    });
    quote! {
        __rt::proof::Explanation {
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
    quote!(__rt::proof::Part { answers: #answers, values: #values })
}

fn line(line: &Line) -> TokenStream {
    match line {
        Line::Premise(relation, columns) => {
            let (relation, columns) = (number(relation.index()), numbers(columns.iter().copied()));
            quote!(__rt::proof::Line::Premise(#relation, #columns))
        }
        Line::Remark(pieces) => {
            let pieces = pieces.iter().map(|piece| match piece {
                Piece::Text(text) => quote!(__rt::proof::Piece::Text(#text)),
                Piece::Value(column) => quote!(__rt::proof::Piece::Value(#column)),
            });
            quote!(__rt::proof::Line::Remark(&[#(#pieces),*]))
        }
    }
}
