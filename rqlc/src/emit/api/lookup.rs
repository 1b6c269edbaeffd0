//! The methods that find a relation's rows by some of its columns.

use quote::quote;

use super::question::Parameters;
use super::{ApiEmitter, Method};
use crate::emit::names::snake_case;
use crate::emit::tokens::{number, numbers};
use crate::ir::{Lookup, Relation, RelationId};

impl ApiEmitter<'_, '_> {
    pub(super) fn lookups(&mut self) -> Vec<Method> {
        let (views, mut methods) = (&self.program.interface.views, Vec::new());
        for (id, relation) in self.shown() {
            let lookups = views.get(&relation.name).into_iter().flat_map(|view| &view.lookups);
            methods.extend(lookups.map(|lookup| self.lookup(id, relation, lookup)));
        }
        methods
    }

    fn lookup(&mut self, id: RelationId, relation: &Relation, lookup: &Lookup) -> Method {
        let (position, owner) = (number(self.lookups.len()), number(id.index()));
        let positions = numbers(lookup.columns.iter().copied());
        self.lookups.push(quote!(__rt::LookupSchema { relation: #owner, columns: #positions }));

        let key: Vec<_> = lookup.columns.iter().map(|&at| relation.columns[at].clone()).collect();
        let names: Vec<_> = key.iter().map(|column| snake_case(&column.name)).collect();
        let name =
            self.methods.claim(&format!("{}_by_{}", snake_case(&relation.name), names.join("_")));
        let parameters = self.parameters(&key, false);
        let (words, columns) = (self.words(&key, &parameters, quote!(finder)), self.columns(id));
        let found = quote!(self.instance.find::<#columns>(#position, &#words));
        // Rules may give an input further rows, which its key does not govern.
        let (rows, result, value) = match lookup.is_key && relation.key.is_some() {
            true => (
                "row",
                quote!(::core::option::Option<<#columns as ::rql_runtime::Columns>::Lent<'_>>),
                quote!(#found.next()),
            ),
            false => ("rows", quote!(::rql_runtime::Found<'_, #columns>), found),
        };
        let summary = format!(
            " The {rows} of `{}`, as of the last run, with this `{}`.",
            relation.name,
            names.join("` and `")
        );
        let Parameters { generics, declarations, .. } = parameters;
        let definition = quote! {
            #generics (&self, #(#declarations),*) -> #result {
                let __values = self.instance.values();
                #value
            }
        };
        Method { docs: quote!(#[doc = #summary] #[inline]), name, definition }
    }
}
