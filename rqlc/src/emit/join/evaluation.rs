//! Expressions, subqueries and aggregates, and what happens when they fault.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::JoinEmitter;
use crate::emit::tokens::number;
use crate::ir::{Generator, VarId};
use crate::plan::{Access, Branch, Evaluation, OnFault, Step, Summary, Tally};

impl JoinEmitter<'_, '_> {
    pub(super) fn evaluate(
        &mut self,
        evaluation: &Evaluation<Access>,
        on_fault: Option<&OnFault<Access>>,
        rest: TokenStream,
    ) -> TokenStream {
        let must_finish = matches!(on_fault, Some(OnFault::Confirm(_)));
        let value = self.value(evaluation, must_finish);
        let attempt = quote! {
            (|| -> ::core::result::Result<_, __rt::Fault> { ::core::result::Result::Ok(#value) })()
        };
        match on_fault {
            None => self.consume(evaluation, quote!((#value)), rest),
            Some(OnFault::Confirm(steps)) if steps.is_empty() => {
                self.consume(evaluation, quote!((#value)), rest)
            }
            Some(OnFault::Pass) => self.consume(evaluation, quote!(#attempt.unwrap_or(true)), rest),
            Some(OnFault::Reject) => {
                let result = self.fresh_name("result");
                let success = self.consume(evaluation, quote!(#result), rest);
                quote!(if let ::core::result::Result::Ok(#result) = #attempt { #success })
            }
            Some(OnFault::Catch(code)) => {
                let code = self.variable(*code);
                quote! {
                    if let ::core::option::Option::Some(#code) = #attempt.err().map(__flow::fault_code) { #rest }
                }
            }
            Some(OnFault::Confirm(steps)) => {
                let (result, fault) = (self.fresh_name("result"), self.fresh_name("fault"));
                let success = self.consume(evaluation, quote!(#result), rest);
                let failure =
                    self.steps(steps, quote!(return ::core::result::Result::Err(#fault);));
                quote! {
                    match #attempt {
                        ::core::result::Result::Ok(#result) => { #success }
                        ::core::result::Result::Err(#fault) => { #failure }
                    }
                }
            }
        }
    }

    /// An expression that may leave its function or closure with a fault.
    fn value(&mut self, evaluation: &Evaluation<Access>, must_finish: bool) -> TokenStream {
        let variables = self.rule.variables;
        match evaluation {
            Evaluation::Test(expr) => {
                self.declare(expr.free_variables());
                self.values.condition(expr, variables)
            }
            Evaluation::Let(_, expr) => {
                self.declare(expr.free_variables());
                self.values.word(expr, variables)
            }
            Evaluation::Generate(_, generator) => {
                self.declare(generator.free_variables());
                self.values.generate(generator, variables)
            }
            Evaluation::Exists { negated, steps, remembered_by } => {
                let holds = self.exists(steps, !negated, must_finish);
                let Some(key) = remembered_by else { return holds };
                let answer = self
                    .remember(key, quote!({ ::core::result::Result::Ok((#holds).then_some(0)) }));
                quote!(#answer.is_some())
            }
            Evaluation::Aggregate(_, summary) => self.summary(summary),
            Evaluation::Resolve(slots, resolution) => self.resolution(slots, resolution),
        }
    }

    /// Runs `rest` for each match that `value`, the result of the evaluation, lets through.
    fn consume(
        &mut self,
        evaluation: &Evaluation<Access>,
        value: TokenStream,
        rest: TokenStream,
    ) -> TokenStream {
        if let Evaluation::Resolve(slots, _) = evaluation {
            let (patterns, rest) = self.slots(slots, rest);
            return quote!(if let ::core::option::Option::Some([#(#patterns),*]) = #value { #rest });
        }
        let (Evaluation::Let(slot, _)
        | Evaluation::Generate(slot, _)
        | Evaluation::Aggregate(slot, _)) = evaluation
        else {
            return quote!(if #value { #rest });
        };
        let (pattern, rest) = self.slot(*slot, rest);
        match evaluation {
            Evaluation::Generate(_, Generator::List(_) | Generator::Foreign(..)) => {
                self.repeat(pattern, value, rest)
            }
            Evaluation::Generate(..) => self.count(pattern, value, rest),
            Evaluation::Aggregate(..) => {
                quote!(if let ::core::option::Option::Some(#pattern) = #value { #rest })
            }
            _ => quote!(let #pattern: u64 = #value; #rest),
        }
    }

    /// `if_found` if `steps` have a match, and else its opposite. Where they can fault they
    /// `must_finish`, or a fault would depend on which match came first.
    fn exists(&mut self, steps: &[Step<Access>], if_found: bool, must_finish: bool) -> TokenStream {
        let (name, otherwise) = (self.fresh_name("search"), !if_found);
        if must_finish {
            let search = self.steps(steps, quote!(#name = #if_found;));
            return quote!({ let mut #name = #otherwise; #search #name });
        }
        let label = syn::Lifetime::new(&format!("'{name}"), name.span());
        let search = self.steps(steps, quote!(break #label #if_found;));
        quote!(#label: { #search #otherwise })
    }

    /// An `Option<u64>`.
    fn summary(&mut self, summary: &Summary<Access>) -> TokenStream {
        let start = self.values.accumulator(&summary.aggregate, &summary.result);
        let seen = summary
            .distinct
            .as_ref()
            .map(|_| quote!(let mut __seen = __rt::aggregate::Seen::default();));
        let branches: Vec<_> =
            summary.branches.iter().map(|branch| self.branch(summary, branch)).collect();
        let body = quote!({
            let mut __summary = #start;
            #seen
            #({ #branches })*
            __summary.finish(__values)
        });
        if !summary.is_remembered {
            return quote!(#body?);
        }
        self.remember(&summary.group, body)
    }

    /// The `Option<u64>` that `body` gives, evaluated once for each value of `group`.
    fn remember(&mut self, group: &[VarId], body: TokenStream) -> TokenStream {
        let (own, group) = (number(self.fresh_number()), self.variables(group));
        quote!(__context.remember(&[__operands.site(#own), #(#group),*], || #body)?)
    }

    fn branch(&mut self, summary: &Summary<Access>, branch: &Branch<Access>) -> TokenStream {
        let amount = match (summary.value, branch.tally) {
            (Some(id), _) | (_, Tally::Number(id)) => self.variable(id).into_token_stream(),
            (_, Tally::SetSize(id)) => {
                let set = self.set(id);
                quote!(#set.len())
            }
            _ => quote!(1),
        };
        let mut add = quote!(__summary.add(#amount, __values););
        if let Some(distinct) = &summary.distinct {
            let (count, distinct) = (number(distinct.len()), self.variables(distinct));
            add = quote!(if __seen.insert([#(#distinct),*] as [u64; #count], __values) { #add });
        }
        if branch.tally != Tally::First {
            return self.steps(&branch.steps, add);
        }
        let name = self.fresh_name("branch");
        let label = syn::Lifetime::new(&format!("'{name}"), name.span());
        let search = self.steps(&branch.steps, quote!(#add break #label;));
        quote!(#label: { #search })
    }
}
