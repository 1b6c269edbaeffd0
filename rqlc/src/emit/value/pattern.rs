//! Matching. A pattern becomes a flat run of statements that bind its variables or bail out, which
//! works alike on words, on lists and through a `Shared`, where Rust's own patterns do not.

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use syn::Lifetime;

use super::expr::{ExprEmitter, Form, Local, literal};
use crate::ir::{Arm, Expr, Pattern, Type, VarSet};

impl ExprEmitter<'_, '_> {
    pub fn matching(&mut self, value: &Expr, arms: &[Arm], form: Form<'_>) -> TokenStream {
        let changed = arms.iter().flat_map(|arm| arm.body.assigned_variables(self.values.program));
        let changed: VarSet = changed.collect();
        let is_mutable = Arm::change_their_value(arms, self.values.program);
        let is_word = self.has_word(value) && !is_mutable;
        if let Some(Arm { pattern: Pattern::Bind(id), body }) = arms.first()
            && !(is_word || is_mutable)
        {
            let value = self.owned(value);
            let (name, body) = (self.bind_owned(*id, body), self.in_form(body, form));
            return quote!(({ let #name = #value; #body }));
        }
        let tokens = match (is_word, is_mutable) {
            (true, _) => self.word(value),
            (_, true) => self.mutably_borrowed(value),
            _ => self.guarding(changed, |emitter| emitter.borrowed(value)),
        };
        let subject = self.temporary();
        let label = |role: &str| Lifetime::new(&format!("'{role}{subject}"), Span::call_site());
        let (done, next) = (label("matched"), label("arm"));
        let arms = arms.iter().enumerate().map(|(at, Arm { pattern, body })| {
            let is_last = at + 1 == arms.len();
            let fail = if is_last { quote!(::core::unreachable!()) } else { quote!(break #next) };
            let tests = match is_word {
                true => self.match_word(pattern, &value.ty, &quote!(#subject), &fail),
                false => self.match_native(pattern, &value.ty, &subject, is_mutable, &fail),
            };
            let body = self.in_form(body, form);
            if is_last {
                quote!(#tests #body)
            } else {
                quote!(#next: { #tests break #done (#body); })
            }
        });
        // A `match` keeps alive the temporaries that the subject borrows from.
        quote!((match #tokens { #subject => #done: { #(#arms)* } }))
    }

    /// Statements that match `word` against `pattern`, or run `fail`, which diverges.
    pub fn match_word(
        &mut self,
        pattern: &Pattern,
        ty: &Type,
        word: &TokenStream,
        fail: &TokenStream,
    ) -> TokenStream {
        match pattern {
            Pattern::Wildcard => quote!(),
            Pattern::Bind(id) => {
                let name = self.bind(*id, Local::Word);
                quote!(let #name = #word;)
            }
            Pattern::Constant(constant) => {
                let expected = self.constant_word(constant, ty);
                quote!(if #word != #expected { #fail })
            }
            Pattern::Construct(tag, patterns) => {
                let fields: Vec<_> = patterns.iter().map(|_| self.temporary()).collect();
                let types = self.values.program.field_types(ty, *tag);
                let (count, tag) = self.constructor(ty, *tag);
                let inner =
                    patterns.iter().zip(types).zip(&fields).map(|((pattern, ty), field)| {
                        self.match_word(pattern, ty, &quote!(#field), fail)
                    });
                quote! {
                    let ::core::option::Option::Some([#(#fields),*]) =
                        __values.fields(#word, #count, #tag) else { #fail };
                    #(#inner)*
                }
            }
        }
    }

    /// As [`Self::match_word`], for the native value that `subject` refers to.
    fn match_native(
        &mut self,
        pattern: &Pattern,
        ty: &Type,
        subject: &Ident,
        is_mutable: bool,
        fail: &TokenStream,
    ) -> TokenStream {
        let reborrowed = if is_mutable { quote!(&mut *#subject) } else { quote!(#subject) };
        match pattern {
            Pattern::Wildcard => quote!(),
            Pattern::Bind(id) if is_mutable => {
                let name = self.bind(*id, Local::MutableReference);
                quote!(let #name = #reborrowed;)
            }
            Pattern::Bind(id) if ty.is_scalar() => {
                let name = self.bind(*id, Local::Value);
                quote!(let #name = *#subject;)
            }
            Pattern::Bind(id) => {
                let name = self.bind(*id, Local::Reference);
                quote!(let #name = #subject;)
            }
            Pattern::Constant(constant) if ty.is_scalar() => {
                let expected = self.constant_word(constant, ty);
                quote!(if __rt::Scalar::to_word(*#subject) != #expected { #fail })
            }
            Pattern::Constant(constant) => {
                let expected = literal(constant, ty);
                match ty {
                    Type::String => quote!(if &#subject[..] != #expected { #fail }),
                    _ => quote!(if *#subject != #expected { #fail }),
                }
            }
            Pattern::Construct(tag, patterns) => {
                let fields: Vec<_> = patterns.iter().map(|_| self.temporary()).collect();
                let mut statements = self.take_apart(ty, *tag, &reborrowed, &fields, fail);
                let types = self.values.program.field_types(ty, *tag);
                for ((pattern, field_type), field) in patterns.iter().zip(types).zip(&fields) {
                    if matches!(ty, Type::Adt(id) if self.values.is_shared(*id, field_type)) {
                        statements.extend(match is_mutable {
                            true => quote!(let #field = ::rql_runtime::Shared::make_mut(#field);),
                            false => quote!(let #field = &**#field;),
                        });
                    }
                    statements
                        .extend(self.match_native(pattern, field_type, field, is_mutable, fail));
                }
                statements
            }
        }
    }

    /// A statement that makes `fields` refer to those of `subject`, if constructor `tag` made it.
    fn take_apart(
        &self,
        ty: &Type,
        tag: usize,
        subject: &TokenStream,
        fields: &[Ident],
        fail: &TokenStream,
    ) -> TokenStream {
        let shape = match ty {
            Type::List(_) | Type::Option(_) if tag == 0 => quote!(::core::option::Option::None),
            Type::List(_) => quote!(::core::option::Option::Some((#(#fields),*))),
            Type::Option(_) => quote!(::core::option::Option::Some(#(#fields)*)),
            Type::Adt(id) => {
                let fields: Vec<_> = fields.iter().map(|field| quote!(#field)).collect();
                self.values.adt_shape(*id, tag, &fields)
            }
            _ => quote!((#(#fields,)*)),
        };
        let view = matches!(ty, Type::List(_)).then(|| quote!(.split_first()));
        let is_refutable = self.values.program.constructor_count(ty) > 1;
        let otherwise = is_refutable.then(|| quote!(else { #fail }));
        quote!(let #shape = #subject #view #otherwise;)
    }
}
