//! The methods of exported functions and of queries, which compute only what they read.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::run::Lending;
use super::{ApiEmitter, Method};
use crate::emit::docs::doc_attributes;
use crate::emit::names::{Namespace, snake_case};
use crate::ir::{Column, Function, FunctionId, Query, Type};

/// The parameters of a method.
pub(super) struct Parameters {
    /// The generic ones, in their brackets.
    pub generics: TokenStream,
    pub declarations: Vec<TokenStream>,
    /// Each as a function takes it: a scalar, a `&str` or a reference.
    arguments: Vec<TokenStream>,
    /// The `Dispatch` of the context, and a comma.
    host: Option<TokenStream>,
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
        let (text, name) = (&function.name, self.question_name(&snake_case(&function.name)));
        let columns = function.parameter_columns();
        let parameters = self.parameters(&columns, true);
        let (docs, result) =
            (doc_attributes(&function.docs), self.values.native_type(&function.result));
        let mut types = columns.iter().map(|column| &column.ty).chain([&function.result]);
        // The function knows a type parameter's values only by their words.
        let call = match types.any(|ty| self.program.holds_generic(ty)) {
            true => {
                let (words, arity) =
                    (self.words(&columns, &parameters, quote!(encoder)), columns.len());
                let given: Vec<_> = (0..arity).map(|at| quote!(__question[#at])).collect();
                let word = self.values.with_parameters(false, |it| it.call_on_words(id, &given));
                let value = self.values.decode(&function.result, &word);
                quote!({ let __question: [u64; #arity] = #words; #value })
            }
            false => self.values.call(id, &parameters.arguments),
        };
        let folded = self.program.folded_by(id).into_iter().map(|id| id.index());
        let Parameters { generics, declarations, host, .. } = parameters;
        let report = if host.is_some() { quote!(report_with) } else { quote!(report) };
        let definition = quote! {
            #generics (&mut self, #(#declarations),*) -> ::core::result::Result<#result, ::rql_runtime::Error> {
                self.instance.#report(#host #text, &[#(#folded),*], |__values, __folds| {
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
        let (docs, name) = (doc_attributes(&query.docs), self.question_name(&name));
        let given = &self.program.relations[query.arguments].columns;
        let parameters = self.parameters(given, true);
        let (words, arity) = (self.words(given, &parameters, quote!(encoder)), given.len());
        let (row, columns) = (self.row_type(query.answers), self.columns(query.answers));
        let (question, answers) = (query.arguments.index(), query.answers.index());
        let rows = quote!(self.instance.relation::<#columns>(#answers));
        let (result, value) = match self.program.relations[query.answers].columns.is_empty() {
            true => (quote!(bool), quote!(!#rows.is_empty())),
            false => (quote!(::std::vec::Vec<#row>), quote!(#rows.iter().collect())),
        };
        let Parameters { generics, declarations, host, .. } = parameters;
        let ask = if host.is_some() { quote!(ask_with) } else { quote!(ask) };
        let definition = quote! {
            #generics (&mut self, #(#declarations),*) -> ::core::result::Result<#result, ::rql_runtime::Error> {
                let __values = self.instance.values();
                let __question: [u64; #arity] = #words;
                self.instance.#ask(#host #question, &__question, #answers)?;
                ::core::result::Result::Ok(#value)
            }
        };
        Method { docs, name, definition }
    }

    fn question_name(&mut self, name: &str) -> Ident {
        let suffix = self.program.interface.context.as_ref().map_or("", |_| "_with");
        self.methods.claim(&format!("{name}{suffix}"))
    }

    /// An array of the words of the arguments, from this method of `__values`.
    pub(super) fn words(
        &mut self,
        columns: &[Column],
        given: &Parameters,
        encoder: TokenStream,
    ) -> TokenStream {
        let words = columns.iter().zip(&given.arguments).map(|(Column { ty, .. }, argument)| {
            let (codec, borrow) = (self.values.codec(ty), ty.is_scalar().then(|| quote!(&)));
            quote!(__values.#encoder().word::<#codec, _>(#borrow #argument))
        });
        quote!([#(#words),*])
    }

    /// If the method `evaluates` rules, the program's context comes first.
    pub(super) fn parameters(&self, columns: &[Column], evaluates: bool) -> Parameters {
        let mut namespace = Namespace::without(&["__values", "__folds", "__question"]);
        let (mut generics, mut declarations, mut host) = (TokenStream::new(), Vec::new(), None);
        if let Some(lending) = evaluates.then(|| self.lending(&mut namespace)).flatten() {
            let Lending { lifetimes, name, ty, host: dispatch } = lending;
            (generics, host) = (lifetimes, Some(quote!(&#dispatch,)));
            declarations.push(quote!(#name: &#ty));
        }
        let mut arguments = Vec::new();
        for (at, Column { name, ty }) in columns.iter().enumerate() {
            let (name, native) = (namespace.claim(&snake_case(name)), self.values.native_type(ty));
            let (accepted, argument) = match ty {
                Type::String => {
                    let how = format_ident!("__How{at}");
                    generics.extend(quote!(#how,));
                    (quote!(impl __rt::adapt::Text<#how>), quote!(__rt::adapt::Text::text(&#name)))
                }
                _ if ty.is_scalar() => (native, quote!(#name)),
                Type::Int128 { .. } => (native, quote!(&#name)),
                _ => (
                    quote!(impl ::core::borrow::Borrow<#native>),
                    quote!(::core::borrow::Borrow::<#native>::borrow(&#name)),
                ),
            };
            declarations.push(quote!(#name: #accepted));
            arguments.push(argument);
        }
        Parameters { generics: quote!(<#generics>), declarations, arguments, host }
    }
}
