//! Scans and set operations.

use proc_macro2::TokenStream;
use quote::quote;

use super::JoinEmitter;
use crate::emit::schema::end;
use crate::emit::tokens::number;
use crate::ir::VarId;
use crate::plan::{Access, Bound, Bounds, RangeQuery, Scan, Source};

impl JoinEmitter<'_, '_> {
    pub(super) fn access(&mut self, access: &Access, rest: TokenStream) -> TokenStream {
        match access {
            Access::Scan(scan) => self.scan(scan, rest),
            Access::Contains { source, key, last, negated } => {
                let (source, key, last) =
                    (self.source(*source), self.key(key), self.variable(*last));
                let not = negated.then(|| quote!(!));
                quote!(if #not #source.contains(#key, #last) { #rest })
            }
            Access::Intersect { set, source, key } => {
                let pieces = self.pieces(*source, key);
                self.narrow(*set, quote!(intersect), pieces, rest)
            }
            Access::Subtract { set, source, key } => {
                let pieces = self.pieces(*source, key);
                self.narrow(*set, quote!(subtract), pieces, rest)
            }
            Access::Exclude { set, value } => {
                let value = self.variable(*value);
                self.narrow(*set, quote!(exclude), quote!(#value), rest)
            }
            Access::Member(id) => {
                let (value, set) = (self.variable(*id), self.set(*id));
                quote!(if #set.contains(#value) { #rest })
            }
            Access::Each(id, bounds) => {
                let (value, set) = (self.variable(*id), self.set(*id));
                let values = match self.limits(*bounds) {
                    Some(limits) => quote!(#set.values_between(#limits)),
                    None => quote!(#set.values()),
                };
                self.repeat(value, values, rest)
            }
            Access::Range { source, prefix, bounds, query, variable } => {
                let (source, prefix) = (self.source(*source), self.variables(prefix));
                let prefix = quote!(#source.prefix([#(#prefix),*]));
                let [low, high] = [bounds.low, bounds.high].map(|bound| self.exact_limit(bound));
                let (limits, variable) = (quote!((#low, #high)), self.variable(*variable));
                let answers = match *query {
                    RangeQuery::Count => quote!([#source.count(&#prefix, #limits)]),
                    RangeQuery::Extreme(column, it) => {
                        let (column, it) = (number(column), end(it));
                        quote!(#source.extreme(&#prefix, #limits, #column, #it).into_iter())
                    }
                    RangeQuery::InOrder(it) => {
                        let it = end(it);
                        quote!(#source.in_order(#prefix, #limits, #it))
                    }
                };
                self.repeat(variable, answers, rest)
            }
        }
    }

    fn scan(&mut self, scan: &Scan, rest: TokenStream) -> TokenStream {
        let set = scan.set.map(|id| self.set(id)).map_or(quote!(_), |name| quote!(#name));
        let bound = scan.prefix.len();
        if bound == scan.width && scan.source != Source::Start {
            let pieces = self.pieces(scan.source, &scan.prefix);
            return quote!(for #set in #pieces { #rest });
        }
        let (source, prefix) = (self.source(scan.source), self.key(&scan.prefix));
        let shape = [bound, bound + scan.columns.len(), scan.width].map(number);
        let groups = match self.limits(scan.bounds) {
            Some(limits) if let Some((column, floor)) = scan.floor => {
                let (column, floor) = (number(column), self.variable(floor));
                quote!(#source.groups_reaching::<#(#shape),*>(#prefix, #limits, (#column, #floor)))
            }
            Some(limits) => quote!(#source.groups_between::<#(#shape),*>(#prefix, #limits)),
            None => quote!(#source.groups::<#(#shape),*>(#prefix)),
        };
        let known = (0..bound).map(|_| quote!(_));
        let (columns, rest) = self.slots(&scan.columns, rest);
        self.repeat(quote!(([#(#known,)* #(#columns),*], #set)), groups, rest)
    }

    fn source(&mut self, source: Source) -> TokenStream {
        match source {
            Source::Start => quote!(__start),
            Source::Index { id, old } => {
                let view = self.view(id, old);
                quote!(#view)
            }
        }
    }

    fn pieces(&mut self, source: Source, key: &[VarId]) -> TokenStream {
        let (source, key) = (self.source(source), self.key(key));
        quote!(#source.sets(#key))
    }

    /// Replaces a set by the result of an operation on it, and goes on unless that is empty.
    fn narrow(
        &mut self,
        set: VarId,
        operation: TokenStream,
        operand: TokenStream,
        rest: TokenStream,
    ) -> TokenStream {
        let (set, buffer) = (self.set(set), self.buffer());
        self.has_looped = true;
        quote!(if let ::core::option::Option::Some(#set) = #buffer.#operation(#set, #operand) { #rest })
    }

    fn exact_limit(&mut self, bound: Option<Bound>) -> TokenStream {
        let Some(Bound { limit, is_strict }) = bound else {
            return quote!(::core::ops::Bound::Unbounded);
        };
        let (limit, kind) =
            (self.variable(limit), if is_strict { quote!(Excluded) } else { quote!(Included) });
        quote!(::core::ops::Bound::#kind(#limit))
    }

    /// The least and greatest words that can lie within `bounds`, if those limit anything.
    fn limits(&mut self, bounds: Bounds) -> Option<TokenStream> {
        let mut limit = |bound: Option<Bound>, inwards, open| match bound {
            Some(bound) => {
                let limit = self.variable(bound.limit);
                if bound.is_strict { quote!(u64::#inwards(#limit, 1)) } else { quote!(#limit) }
            }
            None => open,
        };
        let low = limit(bounds.low, quote!(saturating_add), quote!(0));
        let high = limit(bounds.high, quote!(saturating_sub), quote!(u64::MAX));
        (!bounds.is_open()).then(|| quote!(#low, #high))
    }
}
