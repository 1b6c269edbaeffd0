//! The static table of the files and streams that a program names.

use proc_macro2::TokenStream;
use quote::quote;

use super::tokens::{number, numbers, option};
use crate::ir::{Delimited, Encoding, Port, Ports};

/// An expression of type `Option<&'static Ports>`. It refers to `__EXTENSIONS`.
pub(super) fn table(ports: Option<&Ports>) -> TokenStream {
    option(ports.map(|Ports { input_directory, output_directory, inputs, outputs }| {
        let (inputs, outputs) = (inputs.iter().map(port), outputs.iter().map(port));
        quote! {
            &__rt::Ports {
                input_directory: #input_directory,
                output_directory: #output_directory,
                inputs: &[#(#inputs),*],
                outputs: &[#(#outputs),*],
                extensions: __EXTENSIONS,
            }
        }
    }))
}

fn port(Port { relation, name, file, is_named, is_optional, encoding }: &Port) -> TokenStream {
    let (relation, file) = (number(relation.index()), option(file.as_ref()));
    let encoding = match encoding {
        Encoding::Delimited(layout) => delimited(layout),
        Encoding::Json { is_keyed } => quote!(Json { is_keyed: #is_keyed }),
        Encoding::Sqlite => quote!(Sqlite),
        Encoding::Size => quote!(Size),
    };
    quote! {
        __rt::Port {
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
