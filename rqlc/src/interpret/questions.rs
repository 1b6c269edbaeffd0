//! The driver's tables of what can be asked: reports, queries and proofs.

use rql_driver::proof;
use rql_runtime::__private as rt;

use super::value::Value;
use super::{Linker, leak, leak_all};
use crate::ir::proof::{Explanation, Line, Piece, Proofs, Step};
use crate::ir::{Function, FunctionId, Query, RelationId};

pub(super) fn questions(linker: &'static Linker) -> &'static [rt::Question] {
    let program = linker.program;
    let reports = program.exported().map(|(id, function)| report(linker, id, function));
    leak_all(reports.chain(program.queries.iter().map(|it| query(linker, it))))
}

fn report(linker: &'static Linker, id: FunctionId, function: &'static Function) -> rt::Question {
    let parameters = linker.columns(function.parameter_columns().leak());
    let evaluate = move |values: &rt::Values, folds: &rt::Folds, words: &[u64]| {
        let given = function.parameters.iter().zip(words);
        let arguments = given.map(|(&parameter, &word)| {
            Value::decode(word, &function.variables[parameter].ty, linker.program, values)
        });
        let result = linker.function(id).run(values, Some(folds), arguments)?;
        Ok(result.encode(&function.result, linker.program, values))
    };
    let answer = rt::Answer::Value {
        ty: *linker.descriptor(&function.result),
        folded: leak_all(linker.program.folded_by(id).into_iter().map(RelationId::index)),
        evaluate: leak(evaluate),
    };
    rt::Question { name: &function.name, parameters, answer }
}

fn query(linker: &'static Linker, query: &'static Query) -> rt::Question {
    let answer = rt::Answer::Rows {
        arguments: query.arguments.index(),
        answers: query.answers.index(),
        index: query.index.map(RelationId::index),
        is_printed: query.is_printed,
    };
    let parameters = linker.columns(&linker.program.relations[query.arguments].columns);
    rt::Question { name: &query.name, parameters, answer }
}

pub(super) fn proofs(proofs: &'static Proofs) -> proof::Proofs {
    let citations = proofs.citations.iter();
    proof::Proofs {
        goal: proofs.goal.index(),
        explanations: leak_all(proofs.explanations.iter().map(|(&id, it)| explanation(id, it))),
        citations: leak_all(
            citations.map(|it| proof::Citation { label: &it.label, text: &it.text }),
        ),
    }
}

fn explanation(relation: RelationId, own: &'static Explanation) -> proof::Explanation {
    proof::Explanation {
        relation: relation.index(),
        brackets: own.brackets.each_ref().map(String::as_str),
        note: &own.note,
        arguments: own.arguments.index(),
        steps: leak_all(own.steps.iter().map(step)),
    }
}

fn step(Step { parts, is_alias, lines }: &'static Step) -> proof::Step {
    let parts = parts.iter();
    let parts = parts.map(|it| proof::Part { answers: it.answers.index(), values: &it.values });
    let piece = |piece: &'static Piece| match piece {
        Piece::Text(text) => proof::Piece::Text(text),
        Piece::Value(at) => proof::Piece::Value(*at),
    };
    let lines = lines.iter().map(|line| match line {
        Line::Premise(relation, columns) => proof::Line::Premise(relation.index(), columns),
        Line::Remark(pieces) => proof::Line::Remark(leak_all(pieces.iter().map(piece))),
    });
    proof::Step { parts: leak_all(parts), is_alias: *is_alias, lines: leak_all(lines) }
}
