//! The runtime's tables of relations, strata and rules.

use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use rql_runtime::__private as rt;

use super::expr::Body;
use super::join::CompiledJoin;
use super::value::Value;
use super::{Linker, leak, leak_all};
use crate::emit::strata::{self, JoinOf};
use crate::ir::{self, Merge, Output, Relation};
use crate::plan::{End, Index, Plan, Runs};
use crate::source::Sources;

pub(super) fn schema(
    linker: &'static Linker,
    plan: &'static Plan,
    sources: &Sources,
) -> rt::Schema {
    let program = linker.program;
    let relations = program.relations.iter().zip(&plan.indexes);
    let (strata, listed) =
        strata::encode(strata::with_freed(plan), (program, sources), &mut |it| {
            linker.string_word(it)
        });
    let strata = rt::tables::strata(&Vec::from_iter(strata.into_iter().map(|it| &*it.leak())));
    rt::Schema {
        strings: &linker.strings,
        relations: leak_all(relations.map(|(one, indexes)| relation(linker, one, indexes))),
        strata,
        shows_ids: program.numbering.is_some(),
        fingerprint: plan.fingerprint,
        runs_once: plan.runs == Runs::Once,
        has_lenient_commands: program.has_lenient_commands,
        notation: notation(program),
        joins: match plan.is_wide {
            true => rt::Joins::Wide(joins(linker, listed)),
            false => rt::Joins::Narrow(joins(linker, listed)),
        },
    }
}

fn relation(
    linker: &'static Linker,
    relation: &'static Relation,
    indexes: &'static [Index],
) -> rt::RelationSchema {
    let shows_ids = linker.program.numbering.is_some();
    let merge = match &relation.merge {
        Merge::Union | Merge::Subsumption => rt::Merge::Union,
        Merge::Equivalence => rt::Merge::Equivalence,
        &Merge::Lattice { join: ir::Join::Function(id), .. } if shows_ids => {
            rt::Merge::SerialLattice(lattice_join(linker, id))
        }
        Merge::Lattice { column, join } => {
            let ty = linker.descriptor(&relation.columns[*column].ty);
            rt::Merge::Lattice(match *join {
                ir::Join::Min => leak(move |values: &rt::Values, a, b| values.least(ty, a, b)),
                ir::Join::Max => leak(move |values: &rt::Values, a, b| values.greatest(ty, a, b)),
                ir::Join::Function(id) => lattice_join(linker, id),
                ir::Join::Foreign(_) => unreachable!("a Rust lattice needs rustc"),
            })
        }
        Merge::Choice { domains } => {
            let choice = if shows_ids { rt::Merge::OldestChoice } else { rt::Merge::Choice };
            choice(leak_all(domains.iter().map(Vec::as_slice)))
        }
    };
    let indexes =
        indexes.iter().map(|it| rt::IndexSchema { order: &it.order, ordered: it.ordered });
    rt::RelationSchema {
        name: &relation.name,
        constructor: relation.constructor.as_deref(),
        columns: linker.columns(&relation.columns),
        is_input: relation.is_input,
        is_output: relation.output == Output::Yes,
        indexes: leak_all(indexes),
        merge,
        size_limit: relation.size_limit,
        key: relation.key.as_ref().map(|own| key(linker, own, relation.columns.len())),
    }
}

fn lattice_join(linker: &'static Linker, id: ir::FunctionId) -> rt::LatticeJoin {
    let ir::Function { variables, body, .. } = &linker.program.functions[id];
    let ir::FunctionBody::Expr(body) = body else { unreachable!("a join is an expression") };
    let body = Body::on_words(linker, body, variables, 2);
    leak(move |values: &rt::Values, a, b| {
        let joined = body.run(values, None, [a, b].map(Value::Word).into_iter());
        joined.expect("a join cannot fault").word()
    })
}

fn key(linker: &'static Linker, key: &'static ir::Key, arity: usize) -> rt::Key {
    let body = Body::on_words(linker, &key.value, &key.variables, arity);
    let ty = linker.descriptor(&key.value.ty);
    let of = move |row: &[u64], values: &rt::Values| {
        body.run(values, None, row.iter().map(|&word| Value::Word(word))).map(|key| key.word())
    };
    rt::Key { ty: *ty, of: leak(of) }
}

fn joins<W: rt::Word>(
    linker: &'static Linker,
    listed: Vec<JoinOf<'static>>,
) -> &'static [rt::Join<W>] {
    let join = |(position, (rule, variant, stage)): (usize, JoinOf<'static>)| -> rt::Join<W> {
        let compiled = OnceLock::new();
        leak(as_join(move |context, start, sink| {
            let compile =
                || CompiledJoin::new(linker, rule.frame(), &variant.joins[stage], position);
            let stopwatch = linker.join_nanos.get().map(|total| (total, Instant::now()));
            let outcome = compiled.get_or_init(compile).run(context, start, sink);
            if let Some((total, began)) = stopwatch {
                total.fetch_add(began.elapsed().as_nanos() as u64, Relaxed);
            }
            outcome
        }))
    };
    leak_all(listed.into_iter().enumerate().map(join))
}

/// Gives a closure the signature of a join, which rustc cannot infer.
fn as_join<W, F>(join: F) -> F
where
    F: for<'a> Fn(
        rt::Context<'a, W>,
        rt::Chunk<'a, W>,
        &mut rt::Sink<'a, W>,
    ) -> Result<(), rt::Fault>,
{
    join
}

pub(super) fn end(end: End) -> rt::End {
    match end {
        End::Least => rt::End::Least,
        End::Greatest => rt::End::Greatest,
    }
}

fn notation(program: &ir::Program) -> rt::Notation {
    let notation = match program.notation {
        ir::Notation::Juxtaposed => rt::Notation::JUXTAPOSED,
        ir::Notation::Marked => rt::Notation::MARKED,
        ir::Notation::Braced => rt::Notation::BRACED,
    };
    let Some(&vocabulary) = program.vocabulary else { return notation };
    let ir::Vocabulary {
        none,
        some,
        some_field,
        option,
        list,
        bool,
        string,
        f32,
        f64,
        i64,
        signed,
    } = vocabulary;
    let vocabulary = rt::Vocabulary {
        none,
        some,
        some_field,
        option,
        list,
        bool,
        string,
        f32,
        f64,
        i64,
        signed,
    };
    notation.with(leak(vocabulary))
}
