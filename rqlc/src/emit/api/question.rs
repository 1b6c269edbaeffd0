//! The methods of exported functions and of queries, which compute only what they read.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::{ApiEmitter, Method};
use crate::emit::docs::doc_attributes;
use crate::emit::names::{Namespace, snake_case};
use crate::ir::{Column, Function, FunctionId, Query, Type};

/// The parameters of a method.
struct Parameters {
    declarations: Vec<TokenStream>,
    /// Each as a function takes it: a scalar, a `&str` or a reference.
    arguments: Vec<TokenStream>,
}

impl ApiEmitter<'_, '_> {
    pub(super) fn reports(&mut self) -> Vec<Method> {
        self.program.exported().map(|(id, function)| self.report(id, function)).collect()
    }

    pub(super) fn queries(&mut self) -> Vec<Method> {
        self.program
            .queries
            .iter()
            .zip(1..)
            .map(|(query, number)| self.query(query, number))
            .collect()
    }

    fn report(&mut self, id: FunctionId, function: &Function) -> Method {
        let (text, name) = (&function.name, self.methods.claim(&snake_case(&function.name)));
        let Parameters { declarations, arguments } = self.parameters(&function.parameter_columns());
        let (docs, result) =
            (doc_attributes(&function.docs), self.values.native_type(&function.result));
        let (folded, call) = (
            self.program.folded_by(id).into_iter().map(|id| id.index()),
            self.values.call(id, &arguments),
        );
        let definition = quote! {
            (&mut self, #(#declarations),*) -> ::core::result::Result<#result, ::rql_runtime::Error> {
                self.instance.report(#text, &[#(#folded),*], |__values, __folds| {
                    ::core::result::Result::Ok(#call)
                })
            }
        };
        Method { docs, name, definition }
    }

    fn query(&mut self, query: &Query, number: usize) -> Method {
        // A printed query has its text for a name.
        let name =
            if query.is_printed { format!("query{number}") } else { snake_case(&query.name) };
        let (docs, name) = (doc_attributes(&query.docs), self.methods.claim(&name));
        let given = &self.program.relations[query.arguments].columns;
        let Parameters { declarations, arguments } = self.parameters(given);
        let words = given.iter().zip(arguments).map(|(Column { ty, .. }, argument)| {
            self.values.encode(ty, &if ty.is_scalar() { quote!(&#argument) } else { argument })
        });
        let (words, arity): (Vec<_>, _) = (words.collect(), given.len());
        let (row, columns) = (self.row_type(query.answers), self.columns(query.answers, "Answers"));
        let (question, answers) = (query.arguments.index(), query.answers.index());
        let rows = quote!(self.instance.relation::<#columns>(#answers));
        let (result, value) = match self.program.relations[query.answers].columns.is_empty() {
            true => (quote!(bool), quote!(!#rows.is_empty())),
            false => (quote!(::std::vec::Vec<#row>), quote!(#rows.iter().collect())),
        };
        let definition = quote! {
            (&mut self, #(#declarations),*) -> ::core::result::Result<#result, ::rql_runtime::Error> {
                let __values = self.instance.values();
                let __question: [u64; #arity] = [#(#words),*];
                self.instance.ask(#question, &__question, #answers)?;
                ::core::result::Result::Ok(#value)
            }
        };
        Method { docs, name, definition }
    }

    fn parameters(&self, columns: &[Column]) -> Parameters {
        let mut namespace = Namespace::without(&["__values", "__folds", "__question"]);
        let parameter = |Column { name, ty }: &Column| {
            let name: Ident = namespace.claim(&snake_case(name));
            let native = self.values.native_type(ty);
            match ty {
                Type::String => (
                    quote!(#name: impl ::core::convert::AsRef<str>),
                    quote!(::core::convert::AsRef::<str>::as_ref(&#name)),
                ),
                _ if ty.is_scalar() => (quote!(#name: #native), quote!(#name)),
                _ => (
                    quote!(#name: impl ::core::borrow::Borrow<#native>),
                    quote!(::core::borrow::Borrow::<#native>::borrow(&#name)),
                ),
            }
        };
        let (declarations, arguments) = columns.iter().map(parameter).unzip();
        Parameters { declarations, arguments }
    }
}
