//! Scope queries: a table for the automaton, and a closure for each thing that the runtime's walk
//! looks up.

use proc_macro2::TokenStream;
use quote::quote;

use super::JoinEmitter;
use crate::emit::tokens::{number, numbers};
use crate::ir::VarId;
use crate::plan::{Access, Demand, Move, Outputs, Resolution, Routine, Slot, Step};

type Steps = Vec<Step<Access>>;

impl JoinEmitter<'_, '_> {
    /// An `Option` of the words for `slots`, in an expression that may leave with a fault.
    pub(super) fn resolution(&mut self, slots: &[Slot], query: &Resolution<Steps>) -> TokenStream {
        let columns = &query.data.cases[0].1;
        let (resolver, width) = (self.fresh_name("resolver"), number(columns.len()));
        self.resolvers
            .push(quote!(let mut #resolver = __rt::scopes::Resolver::<#width>::default();));
        let (policy, question) = (policy(query), self.variables(&query.question));
        let edges = query.edges.iter().map(|(&label, edges)| {
            let (label, lookup) = (number(label), self.lookup(edges));
            quote!(#label => { #lookup })
        });
        let edges: Vec<_> = edges.collect();
        let (data, shadows) =
            (self.lookup(&query.data), self.comparison(query.comparison.as_ref()));
        let Demand { count, is_exact, .. } = query.demand;
        let (count, relation) = (number(count), if is_exact { quote!(==) } else { quote!(>=) });
        let outputs = self.outputs(slots, query);
        self.has_looped = true;
        let done = quote!(::core::result::Result::Ok(()));
        quote!({
            let __answers = #resolver.resolve(
                (&const { #policy }, __context.most_paths()),
                &[#(#question),*],
                |__scope, __label, __found| { match __label { #(#edges)* _ => {} } #done },
                |__scope, __found| { #data #done },
                |__nearer, __farther| { #shadows },
            )?;
            (__answers.count() #relation #count).then(|| #outputs)
        })
    }

    /// Statements that push to `__found` what a routine yields for `__scope`.
    fn lookup(&mut self, routine: &Routine<Steps>) -> TokenStream {
        let scope = self.variable(routine.parameters[0]);
        let cases = routine.cases.iter().map(|(steps, results)| {
            let results = self.variables(results);
            self.steps(steps, quote!(__found.push([#(#results),*]);))
        });
        quote!(let #scope = __scope; #({ #cases })*)
    }

    fn comparison(&mut self, routine: Option<&Routine<Steps>>) -> TokenStream {
        let Some(Routine { parameters, cases }) = routine else {
            return quote!(::core::result::Result::Ok(true));
        };
        let parameters = self.variables(parameters);
        let (nearer, farther) = parameters.split_at(parameters.len() / 2);
        let cases = cases.iter().map(|(steps, _)| self.steps(steps, quote!(__shadows = true;)));
        quote! {
            let ([#(#nearer,)* ..], [#(#farther,)* ..]) = (__nearer, __farther);
            let mut __shadows = false;
            #({ #cases })*
            ::core::result::Result::Ok(__shadows)
        }
    }

    /// An array with a word for each slot, from `__answers`.
    fn outputs(&mut self, slots: &[Slot], query: &Resolution<Steps>) -> TokenStream {
        let columns = &query.data.cases[0].1;
        match query.demand.outputs {
            Outputs::Nothing => quote!([0_u64; 0]),
            Outputs::OnlyAnswer => {
                let path = if slots[0] == Slot::Skip {
                    quote!(0_u64)
                } else {
                    quote!(__answers.path(__values))
                };
                let positions = (0..columns.len()).map(number);
                quote!([#path, #(__answers.datum()[#positions]),*])
            }
            Outputs::List => {
                let mut ty =
                    |&id: &VarId| self.values.static_descriptor(&self.rule.variables[id].ty);
                let scope = ty(&query.question[0]);
                let columns = columns.iter().map(ty);
                let types =
                    quote!(__rt::scopes::AnswerTypes { scope: #scope, columns: &[#(#columns),*] });
                quote!([__answers.list(&const { #types }, __values)])
            }
        }
    }
}

fn policy(Resolution { states, is_uniform, .. }: &Resolution<Steps>) -> TokenStream {
    let one = |Move { step, preferred }: &Move| {
        let action = step.map_or(quote!(End), |(label, state)| {
            let (label, state) = (number(label), number(state));
            quote!(Follow { label: #label, state: #state })
        });
        let preferred = numbers(preferred.iter().copied());
        quote!(__rt::scopes::Move { action: __rt::scopes::Action::#action, preferred: #preferred })
    };
    let states = states.iter().map(|moves| {
        let moves = moves.iter().map(one);
        quote!(&[#(#moves),*])
    });
    quote!(__rt::scopes::Policy { states: &[#(#states),*], is_uniform: #is_uniform })
}
