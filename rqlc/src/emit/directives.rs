//! The static table of the files and streams that a program names.

use proc_macro2::TokenStream;
use quote::quote;

use super::tokens::{number, numbers, option};
use crate::ir::{Delimited, Encoding, IoDirective, IoDirectives};

/// An expression of type `Option<&'static IoDirectives>`. It refers to `__EXTENSIONS`.
pub(super) fn table(directives: Option<&IoDirectives>) -> TokenStream {
    option(directives.map(|IoDirectives { input_directory, output_directory, inputs, outputs }| {
        let (inputs, outputs) = (inputs.iter().map(directive), outputs.iter().map(directive));
        quote! {
            &__rt::IoDirectives {
                input_directory: #input_directory,
                output_directory: #output_directory,
                inputs: &[#(#inputs),*],
                outputs: &[#(#outputs),*],
                extensions: __EXTENSIONS,
            }
        }
    }))
}

fn directive(
    IoDirective { relation, name, file, is_named, is_optional, encoding }: &IoDirective,
) -> TokenStream {
    let (relation, file) = (number(relation.index()), option(file.as_ref()));
    let encoding = match encoding {
        Encoding::Delimited(layout) => delimited(layout),
        Encoding::Json { is_keyed } => quote!(Json { is_keyed: #is_keyed }),
        Encoding::Sqlite => quote!(Sqlite),
        Encoding::Size => quote!(Size),
    };
    quote! {
        __rt::IoDirective {
            relation: #relation,
            name: #name,
            file: #file,
            is_named: #is_named,
            is_optional: #is_optional,
            encoding: __rt::Encoding::#encoding,
        }
    }
}

fn delimited(layout: &Delimited) -> TokenStream {
    let Delimited { delimiter, header, has_header, is_quoted, fields, unread, is_compressed } =
        layout;
    let [fields, unread] = [fields, unread].map(|list| numbers(list.iter().copied()));
    quote! {
        Delimited(__rt::Delimited {
            delimiter: #delimiter,
            header: #header,
            has_header: #has_header,
            is_quoted: #is_quoted,
            fields: #fields,
            unread: #unread,
            is_compressed: #is_compressed,
        })
    }
}
