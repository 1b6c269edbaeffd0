//! The static table of the native back end's rules, and the joins that it names.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::comment::Commentator;
use super::join;
use super::names::snake_case;
use super::schema;
use super::tokens::{number, numbers, option};
use super::value::ValueEmitter;
use crate::ir::{Effect, RelationId};
use crate::plan::{IndexId, Plan, Probe, RulePlan, Stratum, Variant, print_join};

/// The items that define `static __SCHEMA`. They refer to `__STRINGS`, which the caller defines
/// once all code is emitted.
pub(super) fn items(
    plan: &Plan,
    comments: Commentator<'_>,
    values: &mut ValueEmitter<'_>,
) -> TokenStream {
    let (word, width) =
        if plan.is_wide { (quote!(u64), quote!(Wide)) } else { (quote!(u32), quote!(Narrow)) };
    let relations = values.program().relations.iter().zip(&plan.indexes);
    let relations: Vec<_> = relations
        .map(|(one, indexes)| schema::relation(one, &one.merge, indexes, values))
        .collect();
    let mut emitter =
        StrataEmitter { comments, values, word, names: Vec::new(), functions: Vec::new() };
    let strata = plan.strata.iter().zip(plan.freed_by_stratum());
    let strata = strata.map(|(stratum, frees)| emitter.stratum(stratum, frees));
    let strata: Vec<_> = strata.collect();
    let StrataEmitter { names, functions, .. } = emitter;
    let joins = quote!(#width(&[#(&#names),*]));
    let schema = schema::table(values.program(), relations, strata, plan.runs, joins);
    quote!(#(#functions)* #schema)
}

fn index_id(IndexId { relation, index }: IndexId) -> TokenStream {
    let (relation, index) = (number(relation.index()), number(index));
    quote!(__rt::IndexId { relation: #relation, index: #index })
}

fn probe(Probe { relation, keys, multiplies }: &Probe) -> TokenStream {
    let keys = keys.iter().map(|&(column, origin)| {
        let origin = option(origin.map(|(relation, column)| {
            let (relation, column) = (number(relation.index()), number(column));
            quote!(__rt::ColumnId { relation: #relation, column: #column })
        }));
        let column = number(column);
        quote!((#column, #origin))
    });
    let relation = number(relation.index());
    quote!(__rt::Probe { relation: #relation, keys: &[#(#keys),*], multiplies: #multiplies })
}

struct StrataEmitter<'s, 'p> {
    comments: Commentator<'s>,
    values: &'s mut ValueEmitter<'p>,
    word: TokenStream,
    names: Vec<Ident>,
    functions: Vec<TokenStream>,
}

impl StrataEmitter<'_, '_> {
    fn stratum(&mut self, own: &Stratum<Variant>, frees: Vec<RelationId>) -> TokenStream {
        let rules = [Effect::Derive, Effect::Subsume].map(|effect| {
            let rules = own.rules.iter().filter(|rule| rule.effect == effect);
            rules.map(|rule| self.rule(rule)).collect()
        });
        schema::stratum(
            &own.relations,
            own.dependencies.clone().into_iter(),
            rules,
            frees,
            &own.best_first,
        )
    }

    fn rule(&mut self, rule: &RulePlan<Variant>) -> TokenStream {
        let place = self.values.program().rule_place(rule.head, rule.span, self.comments.sources);
        let head = number(rule.head.index());
        let starts = rule.starts().map(|alternatives| {
            let variants = alternatives.iter().map(|variant| self.variant(rule, variant, &place));
            quote!(&[#(#variants),*])
        });
        quote! {
            __rt::Rule { place: #place, head: #head, starts: &[#(#starts),*] }
        }
    }

    fn variant(&mut self, rule: &RulePlan<Variant>, variant: &Variant, place: &str) -> TokenStream {
        let driver = option(variant.driver.map(index_id));
        let reads = variant.reads().into_iter().map(|((id, old), required)| {
            let id = index_id(id);
            quote!(__rt::Read { id: #id, old: #old, required: #required })
        });
        let probes = variant.probes.iter().filter(|_| rule.variants.len() > 1).map(probe);
        let Variant { starts_over, takes_ids, .. } = variant;
        let trigger = option(variant.trigger.map(|(column, id)| {
            let (column, word) =
                (number(column), self.values.word(&rule.constants[&id], &rule.variables));
            quote!(__rt::Trigger { column: #column, word: &|__values| #word })
        }));
        let (_, earlier) = variant.joins.split_last().expect("a variant has a join");
        let stages = earlier.iter().enumerate().map(|(stage, join)| {
            let (position, handover) =
                (self.join((rule, variant, stage), place), numbers(join.handover.iter().copied()));
            let skips = join.skips_repeats;
            quote!(__rt::Stage { join: #position, handover: #handover, skips_repeats: #skips })
        });
        let stages: Vec<_> = stages.collect();
        let (join, target) =
            (self.join((rule, variant, earlier.len()), place), number(variant.target));
        quote! {
            __rt::Variant {
                driver: #driver,
                starts_over: #starts_over,
                reads: &[#(#reads),*],
                probes: &[#(#probes),*],
                stages: &[#(#stages),*],
                join: #join,
                target: #target,
                trigger: #trigger,
                takes_ids: #takes_ids,
            }
        }
    }

    /// Emits the function of a join, and returns its position.
    fn join(
        &mut self,
        (rule, variant, stage): (&RulePlan<Variant>, &Variant, usize),
        place: &str,
    ) -> proc_macro2::Literal {
        let (join, position) = (&variant.joins[stage], self.names.len());
        let head = snake_case(&self.values.program().relations[rule.head].name);
        let name = format_ident!("__derive_{head}_{position}");
        let function =
            join::function(self.values, (rule.frame(), join), (&name, position), &self.word);
        let plan =
            || print_join((rule, variant, stage), self.values.program(), self.comments.sources);
        let comment = self.comments.join((place, rule.span), plan);
        self.functions.push(quote!(#comment #function));
        self.names.push(name);
        number(position)
    }
}
