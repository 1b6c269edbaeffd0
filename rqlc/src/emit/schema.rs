//! The static tables that tell the runtime what to run, and the joins that they name.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};

use super::join::{self, number};
use super::names::snake_case;
use super::value::{ValueEmitter, variable};
use crate::ir::{Effect, Key, Merge, Output, Program, Relation, RelationId};
use crate::plan::{Index, IndexId, Join, Plan, Probe, RulePlan, Runs, Stratum, Variant};
use crate::source::{Sources, Span};

/// The items that define `static __SCHEMA`. They refer to `__STRINGS`, which the caller defines
/// once all code is emitted.
pub(super) fn items(plan: &Plan, sources: &Sources, values: &mut ValueEmitter<'_>) -> TokenStream {
    let (word, width) =
        if plan.is_wide { (quote!(u64), quote!(Wide)) } else { (quote!(u32), quote!(Narrow)) };
    let relations = values.program().relations.iter().zip(&plan.indexes);
    let relations: Vec<_> =
        relations.map(|(one, indexes)| relation(one, &one.merge, indexes, values)).collect();
    let mut emitter =
        StrataEmitter { sources, values, word, names: Vec::new(), functions: Vec::new() };
    let strata = plan.strata.iter().enumerate().map(|(position, stratum)| {
        let freed = plan.last_readers.iter().filter(|&(_, &reader)| reader == position);
        emitter.stratum(stratum, freed.map(|(&id, _)| id).collect())
    });
    let strata: Vec<_> = strata.collect();
    let StrataEmitter { names, functions, .. } = emitter;
    let joins = quote!(#width(&[#(#names),*]));
    let schema = table(values.program(), relations, strata, plan.runs, joins);
    quote!(#(#functions)* #schema)
}

pub(super) fn table(
    program: &Program,
    relations: Vec<TokenStream>,
    strata: Vec<TokenStream>,
    runs: Runs,
    joins: TokenStream,
) -> TokenStream {
    let (runs_once, is_sequential) = (runs == Runs::Once, program.numbering.is_some());
    quote! {
        static __SCHEMA: __rt::Schema = __rt::Schema {
            strings: __STRINGS,
            relations: &[#(#relations),*],
            strata: &[#(#strata),*],
            is_sequential: #is_sequential,
            runs_once: #runs_once,
            joins: __rt::Joins::#joins,
        };
    }
}

/// `dependencies` say whether it can continue from new rows of each.
pub(super) fn stratum(
    relations: &[RelationId],
    dependencies: impl Iterator<Item = (RelationId, bool)>,
    [rules, subsumptions]: [Vec<TokenStream>; 2],
    frees: Vec<RelationId>,
) -> TokenStream {
    let [relations, frees] =
        [relations, &frees].map(|ids| numbers(ids.iter().map(|id| id.index())));
    let dependencies = dependencies.map(|(id, continues)| {
        let relation = number(id.index());
        quote!(__rt::Dependency { relation: #relation, continues: #continues })
    });
    quote! {
        __rt::Stratum {
            relations: #relations,
            dependencies: &[#(#dependencies),*],
            rules: &[#(#rules),*],
            subsumptions: &[#(#subsumptions),*],
            frees: #frees,
        }
    }
}

/// How errors name a rule.
pub(super) fn rule_place(
    program: &Program,
    sources: &Sources,
    head: RelationId,
    span: Span,
) -> String {
    format!("`{}` at {}", program.relations[head].name, sources.place(span))
}

pub(super) fn numbers(values: impl IntoIterator<Item = usize>) -> TokenStream {
    let values = values.into_iter().map(number);
    quote!(&[#(#values),*])
}

pub(super) fn option(value: Option<impl ToTokens>) -> TokenStream {
    match value {
        Some(value) => quote!(::core::option::Option::Some(#value)),
        None => quote!(::core::option::Option::None),
    }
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

pub(super) fn relation(
    relation: &Relation,
    merge: &Merge,
    indexes: &[Index],
    values: &mut ValueEmitter<'_>,
) -> TokenStream {
    let merge = match merge {
        Merge::Union | Merge::Subsumption => quote!(Union),
        Merge::Equivalence => quote!(Equivalence),
        Merge::Lattice { column, join } => {
            let join = values.lattice_join(*join, &relation.columns[*column].ty);
            quote!(Lattice(#join))
        }
        Merge::Choice { domains } => {
            let domains = domains.iter().map(|domain| numbers(domain.iter().copied()));
            quote!(Choice(&[#(#domains),*]))
        }
    };
    let key = option(relation.key.as_ref().map(|Key { variables, value }| {
        let columns = variables.indices().take(relation.columns.len()).map(|id| variable(id, variables));
        let positions = (0..relation.columns.len()).map(number);
        let (ty, word) = (values.static_descriptor(&value.ty), values.word(value, variables));
        let of = quote!(|__row, __values| { #(let #columns = __row[#positions];)* ::core::result::Result::Ok(#word) });
        quote!(__rt::Key { ty: #ty, of: #of })
    }));
    let columns = relation.columns.iter().map(|column| {
        let (name, ty) = (&column.name, values.static_descriptor(&column.ty));
        quote!(__rt::Column { name: #name, ty: #ty })
    });
    let indexes = indexes.iter().map(|Index { order, ordered }| {
        let order = numbers(order.iter().copied());
        quote!(__rt::IndexSchema { order: #order, ordered: #ordered })
    });
    let (name, is_input, is_output) =
        (&relation.name, relation.is_input, relation.output == Output::Yes);
    let (size_limit, constructor) =
        (option(relation.size_limit), option(relation.constructor.as_ref()));
    quote! {
        __rt::RelationSchema {
            name: #name,
            constructor: #constructor,
            columns: &[#(#columns),*],
            is_input: #is_input,
            is_output: #is_output,
            indexes: &[#(#indexes),*],
            merge: __rt::Merge::#merge,
            size_limit: #size_limit,
            key: #key,
        }
    }
}

struct StrataEmitter<'s, 'p> {
    sources: &'s Sources,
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
        stratum(&own.relations, own.dependencies.clone().into_iter(), rules, frees)
    }

    fn rule(&mut self, rule: &RulePlan<Variant>) -> TokenStream {
        let place = rule_place(self.values.program(), self.sources, rule.head, rule.span);
        let head = number(rule.head.index());
        let starts = rule.variants.chunk_by(|a, b| a.start == b.start).map(|alternatives| {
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
        let starts_over = variant.starts_over;
        let (last, earlier) = variant.joins.split_last().expect("a variant has a join");
        let stages = earlier.iter().map(|join| {
            let (position, handover) =
                (self.join(rule, join, place), numbers(join.handover.iter().copied()));
            let skips = join.skips_repeats;
            quote!(__rt::Stage { join: #position, handover: #handover, skips_repeats: #skips })
        });
        let stages: Vec<_> = stages.collect();
        let (join, target) = (self.join(rule, last, place), number(variant.target));
        quote! {
            __rt::Variant {
                driver: #driver,
                starts_over: #starts_over,
                reads: &[#(#reads),*],
                probes: &[#(#probes),*],
                stages: &[#(#stages),*],
                join: #join,
                target: #target,
            }
        }
    }

    /// Emits the function of a join, and returns its position.
    fn join(&mut self, rule: &RulePlan<Variant>, join: &Join, place: &str) -> proc_macro2::Literal {
        let position = self.names.len();
        let head = snake_case(&self.values.program().relations[rule.head].name);
        let name = format_ident!("__derive_{head}_{position}");
        let function =
            join::function(self.values, (rule.frame(), join), (&name, position), &self.word);
        let summary = format!(" A join of {}.", place.escape_debug());
        self.functions.push(quote!(#[doc = #summary] #function));
        self.names.push(name);
        number(position)
    }
}
