//! Fragments that a `macro_rules!` has put among the rules.
//!
//! rustc wraps the tokens of `$n:expr` in invisible brackets, so that `$n * 2` doubles all of
//! `1 + 2`. Text has no such brackets. Real ones cannot stand around every fragment, since it may
//! also be a name, a type, a visibility or an atom.

use proc_macro::{TokenStream, TokenTree};
use syn::Expr;

/// Whether `fragment` is an expression that its neighbours could otherwise pull apart.
pub(crate) fn needs_brackets(fragment: &TokenStream) -> bool {
    let mark = |token| if let TokenTree::Punct(mark) = token { mark.as_char() } else { ' ' };
    let marks: String = fragment.clone().into_iter().map(mark).collect();
    // To Rust these are operators. In rules, `|` parts clauses and `..` belongs to an `in`.
    if marks.contains("..") || marks.replace("||", "").contains('|') {
        return false;
    }
    match syn::parse_str(&fragment.to_string()) {
        Ok(
            Expr::Assign(_) | Expr::Binary(_) | Expr::Cast(_) | Expr::Reference(_) | Expr::Unary(_),
        ) => true,
        Ok(Expr::Lit(_)) => fragment.to_string().starts_with('-'),
        // In `g f(1)(2)`, only `(1)` would go to `f`.
        Ok(Expr::Call(call)) => !matches!(*call.func, Expr::Path(_)),
        _ => false,
    }
}
