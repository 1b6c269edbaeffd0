//! The parts of the runtime that are costly to compile, and that few programs need.
//!
//! A library finds them in `rql-runtime`, behind its features. An executable links each as a crate
//! of its own, so that one compiled runtime serves every combination.

use std::collections::BTreeSet;

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::tokens::option;
use crate::ir::{Encoding, Expr, ExprKind, FunctionBody, IoDirectives, Operator, Program, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Extension {
    BigInt,
    Gzip,
    Patterns,
    Regex,
    Sqlite,
}

pub(crate) type Extensions = BTreeSet<Extension>;

impl Extension {
    /// The name of its module and of its feature.
    pub fn name(self) -> &'static str {
        match self {
            Self::BigInt => "bigint",
            Self::Gzip => "gzip",
            Self::Patterns => "patterns",
            Self::Regex => "regex",
            Self::Sqlite => "sqlite",
        }
    }

    pub fn crate_name(self) -> String {
        format!("rql_{}", self.name())
    }

    /// Those that `program` needs whatever its data.
    pub fn needed_by(program: &Program) -> Extensions {
        let directives = program.directives.iter().flat_map(IoDirectives::all);
        let needed = directives.filter_map(|directive| match &directive.encoding {
            Encoding::Delimited(layout) if layout.is_compressed => Some(Self::Gzip),
            Encoding::Sqlite => Some(Self::Sqlite),
            _ => None,
        });
        let is_match = |expr: &Expr| {
            matches!(expr.kind, ExprKind::Operate(Operator::Matches | Operator::Mismatches, _))
        };
        let has_matches = program.rules.iter().any(|rule| rule.find(is_match).is_some());
        let called = program.called_functions();
        let mut modules = BTreeSet::new();
        let mut visit = |expr: &Expr| {
            if let ExprKind::Operate(Operator::Builtin(builtin), _) = expr.kind {
                modules.insert(builtin.definition().module);
            }
        };
        program.walk_rules_and_keys(&mut visit);
        for function in &called {
            if let FunctionBody::Expr(body) = &function.body {
                body.walk(&mut visit);
            }
        }
        let constructors = program.adts.iter().flat_map(|adt| &adt.constructors);
        let fields = constructors.flat_map(|each| &each.fields).map(|field| &field.ty);
        let mut types = program.typed_places(called).into_iter().map(|(ty, _)| ty).chain(fields);
        let used = [
            (has_matches, Self::Regex),
            (modules.contains(Self::Patterns.name()), Self::Patterns),
            (types.any(mentions_bigint), Self::BigInt),
        ];
        needed.chain(used.into_iter().filter_map(|(is_used, it)| is_used.then_some(it))).collect()
    }
}

fn mentions_bigint(ty: &Type) -> bool {
    matches!(ty, Type::BigInt(_)) || ty.arguments().iter().any(mentions_bigint)
}

/// The items that define `__rt` and `__EXTENSIONS` in an executable that links these extensions.
pub(super) fn from_crates(linked: &Extensions) -> TokenStream {
    let imports = linked.iter().map(|extension| {
        let (package, name) = (extension.crate_name(), extension.name());
        let (package, name) = (format_ident!("{package}"), format_ident!("{name}"));
        quote!(pub use ::#package as #name;)
    });
    let gzip = quote!(__rt::Gzip { read: __rt::gzip::read, write: __rt::gzip::write });
    let sqlite = quote!(__rt::Sqlite { read: __rt::sqlite::read, write: __rt::sqlite::write });
    let gzip = option(linked.contains(&Extension::Gzip).then_some(gzip));
    let sqlite = option(linked.contains(&Extension::Sqlite).then_some(sqlite));
    quote! {
        mod __rt {
            pub use ::rql_runtime::__private::*;
            #(#imports)*
        }

        const __EXTENSIONS: __rt::Extensions = __rt::Extensions { gzip: #gzip, sqlite: #sqlite };
    }
}
