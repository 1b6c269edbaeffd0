//! The runtime's tables of relations, strata and rules.

use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use rql_runtime::__private as rt;

use super::expr::{Body, ExprCompiler};
use super::join::CompiledJoin;
use super::value::Value;
use super::{Linker, leak, leak_all};
use crate::ir::{self, Effect, Merge, Output, Relation, RelationId};
use crate::plan::{End, Index, IndexId, Join, Plan, Probe, RulePlan, Runs, Stratum, Variant};
use crate::source::Sources;

pub(super) fn schema(
    linker: &'static Linker,
    plan: &'static Plan,
    sources: &Sources,
) -> rt::Schema {
    let program = linker.program;
    let relations = program.relations.iter().zip(&plan.indexes);
    let mut builder = StrataBuilder { linker, sources, joins: Vec::new() };
    let strata = plan.strata.iter().zip(plan.freed_by_stratum());
    let strata = leak_all(strata.map(|(stratum, frees)| builder.stratum(stratum, &frees)));
    rt::Schema {
        strings: &linker.strings,
        relations: leak_all(relations.map(|(one, indexes)| relation(linker, one, indexes))),
        strata,
        shows_ids: program.numbering.is_some(),
        runs_once: plan.runs == Runs::Once,
        has_lenient_commands: program.has_lenient_commands,
        notation: notation(program),
        joins: match plan.is_wide {
            true => rt::Joins::Wide(builder.joins()),
            false => rt::Joins::Narrow(builder.joins()),
        },
    }
}

fn relation(
    linker: &'static Linker,
    relation: &'static Relation,
    indexes: &'static [Index],
) -> rt::RelationSchema {
    let merge = match &relation.merge {
        Merge::Union | Merge::Subsumption => rt::Merge::Union,
        Merge::Equivalence => rt::Merge::Equivalence,
        Merge::Lattice { column, join } => {
            let ty = linker.descriptor(&relation.columns[*column].ty);
            rt::Merge::Lattice(match join {
                ir::Join::Min => leak(move |values: &rt::Values, a, b| values.least(ty, a, b)),
                ir::Join::Max => leak(move |values: &rt::Values, a, b| values.greatest(ty, a, b)),
                ir::Join::Foreign(_) => unreachable!("a Rust lattice needs rustc"),
            })
        }
        Merge::Choice { domains } => rt::Merge::Choice(leak_all(domains.iter().map(Vec::as_slice))),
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

fn key(linker: &'static Linker, key: &'static ir::Key, arity: usize) -> rt::Key {
    let (body, ty) = (Body::of_key(linker, key, arity), linker.descriptor(&key.value.ty));
    let of = move |row: &[u64], values: &rt::Values| {
        body.run(values, None, row.iter().map(|&word| Value::Word(word))).map(|key| key.word())
    };
    rt::Key { ty: *ty, of: leak(of) }
}

struct StrataBuilder<'s> {
    linker: &'static Linker,
    sources: &'s Sources,
    joins: Vec<(&'static RulePlan<Variant>, &'static Join)>,
}

impl StrataBuilder<'_> {
    fn stratum(&mut self, own: &'static Stratum<Variant>, frees: &[RelationId]) -> rt::Stratum {
        let [rules, subsumptions] = [Effect::Derive, Effect::Subsume].map(|effect| {
            let rules = own.rules.iter().filter(|rule| rule.effect == effect);
            leak_all(rules.map(|rule| self.rule(rule)))
        });
        let dependencies = own.dependencies.iter();
        let dependencies =
            dependencies.map(|(id, &continues)| rt::Dependency { relation: id.index(), continues });
        let [relations, frees] =
            [&own.relations[..], frees].map(|ids| leak_all(ids.iter().map(|id| id.index())));
        let best_first = own.best_first.iter();
        let best_first =
            best_first.map(|&(id, it)| rt::BestFirst { relation: id.index(), end: end(it) });
        let (dependencies, best_first) = (leak_all(dependencies), leak_all(best_first));
        rt::Stratum { relations, dependencies, rules, subsumptions, frees, best_first }
    }

    fn rule(&mut self, rule: &'static RulePlan<Variant>) -> rt::Rule {
        let place = self.linker.program.rule_place(rule.head, rule.span, self.sources).leak();
        let starts = rule.starts().map(|alternatives| {
            leak_all(alternatives.iter().map(|variant| self.variant(rule, variant)))
        });
        rt::Rule { place, head: rule.head.index(), starts: leak_all(starts) }
    }

    fn variant(&mut self, rule: &'static RulePlan<Variant>, own: &'static Variant) -> rt::Variant {
        let reads = own.reads().into_iter();
        let reads = reads.map(|((id, old), required)| rt::Read { id: index_id(id), old, required });
        let (last, earlier) = own.joins.split_last().expect("a variant has a join");
        let stages = leak_all(earlier.iter().map(|join| rt::Stage {
            join: self.add(rule, join),
            handover: &join.handover,
            skips_repeats: join.skips_repeats,
        }));
        rt::Variant {
            driver: own.driver.map(index_id),
            starts_over: own.starts_over,
            reads: leak_all(reads),
            probes: leak_all(own.probes.iter().map(probe)),
            stages,
            join: self.add(rule, last),
            target: own.target,
            trigger: own.trigger.and_then(|(column, id)| {
                let exprs = ExprCompiler::new(self.linker, &rule.variables);
                let word = exprs.known_word(&rule.constants[&id])?;
                Some(rt::Trigger { column, word: leak(move |_: &rt::Values| word) })
            }),
            takes_ids: own.takes_ids,
        }
    }

    /// Returns the position of the join.
    fn add(&mut self, rule: &'static RulePlan<Variant>, join: &'static Join) -> usize {
        self.joins.push((rule, join));
        self.joins.len() - 1
    }

    fn joins<W: rt::Word>(&self) -> &'static [rt::Join<W>] {
        let linker = self.linker;
        leak_all(self.joins.iter().enumerate().map(|(position, &(rule, join))| -> rt::Join<W> {
            let compiled = OnceLock::new();
            leak(as_join(move |context, start, sink| {
                let compile = || CompiledJoin::new(linker, rule.frame(), join, position);
                let stopwatch = linker.join_nanos.get().map(|total| (total, Instant::now()));
                let outcome = compiled.get_or_init(compile).run(context, start, sink);
                if let Some((total, began)) = stopwatch {
                    total.fetch_add(began.elapsed().as_nanos() as u64, Relaxed);
                }
                outcome
            }))
        }))
    }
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

fn index_id(IndexId { relation, index }: IndexId) -> rt::IndexId {
    rt::IndexId { relation: relation.index(), index }
}

fn probe(Probe { relation, keys, multiplies }: &Probe) -> rt::Probe {
    let column_id =
        |(relation, column): (RelationId, _)| rt::ColumnId { relation: relation.index(), column };
    let keys = leak_all(keys.iter().map(|&(column, origin)| (column, origin.map(column_id))));
    rt::Probe { relation: relation.index(), keys, multiplies: *multiplies }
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
