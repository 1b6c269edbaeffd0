//! The user's Rust: types, paths, attributes, and snippets in rules.

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::parse::{Parse, Parser};
use syn::visit::{self, Visit};

use super::expr::build;
use super::{Node, Parsed, Rule};
use crate::diagnostic::Diagnostic;
use crate::front::names::Name;
use crate::front::nesting;
use crate::front::rql::ast::{ExprKind, Snippet};
use crate::ir::{RustCode, TypeParameter};
use crate::source::Span;

/// Rust nests without brackets too, so only its length bounds the stack that syn takes.
const MOST_TOKENS: usize = 2000;

/// The text of a node, if `parser` reads it as Rust.
pub(super) fn code(parser: impl Parser, node: &Node, kind: &str) -> Parsed<RustCode> {
    parsed(parser, node, kind).map(|(_, code)| code)
}

fn parsed<P: Parser>(parser: P, node: &Node, kind: &str) -> Parsed<(P::Output, RustCode)> {
    let (text, span) = (node.fragment().text(), node.span());
    let marks = text.matches(|c: char| c.is_ascii_punctuation() && c != ':');
    nesting::check_depth(marks.count(), span)?;
    let output = parser.parse_str(text).map_err(|cause| invalid(kind, span, &cause))?;
    Ok((output, RustCode { text: text.to_owned(), span }))
}

fn invalid(kind: &str, span: Span, cause: &syn::Error) -> Diagnostic {
    Diagnostic::error(format!("expected a Rust {kind}"), span, cause.to_string())
}

/// The first place in `code` at which `word` stands alone.
fn name_in(code: &RustCode, word: &str) -> Name {
    let is_inner = unicode_ident::is_xid_continue;
    let stands_alone = |&at: &usize| {
        !code.text[..at].ends_with(is_inner) && !code.text[at + word.len()..].starts_with(is_inner)
    };
    let found = code.text.match_indices(word).map(|(at, _)| at).find(stands_alone);
    let place = |at| Span {
        start: code.span.start + at,
        end: code.span.start + at + word.len(),
        ..code.span
    };
    Name { text: word.to_owned(), span: found.map_or(code.span, place) }
}

/// `<A, B: Bound>`
pub(super) fn type_parameters(node: &Node) -> Parsed<Vec<TypeParameter>> {
    let (generics, code) = parsed(syn::Generics::parse, node, "list of type parameters")?;
    let parameter = |parameter: &syn::GenericParam| match parameter {
        syn::GenericParam::Type(ty) if ty.default.is_none() => {
            let Name { text: name, span } = name_in(&code, &ty.ident.to_string());
            let text = ty.to_token_stream().to_string();
            Ok(TypeParameter { name, declaration: RustCode { text, span } })
        }
        _ => Err(Diagnostic::error(
            "a program takes only types as parameters, without defaults",
            code.span,
            "not all are such",
        )
        .hint("the lifetimes of a context need no declaration")),
    };
    generics.params.iter().map(parameter).collect()
}

/// `rust { ... }`
pub(super) fn snippet(node: &Node) -> Parsed<ExprKind> {
    let block = node.get(Rule::rust_block);
    let whole = block.span();
    let inside =
        block.fragment().part(Span { start: whole.start + 1, end: whole.end - 1, ..whole });
    let code = RustCode { text: inside.text().to_owned(), span: inside.span };
    if count_tokens(&block) > MOST_TOKENS {
        let error = Diagnostic::error("this Rust is too long for a rule", whole, "too long");
        return Err(error.hint("move it into a function, and call that"));
    }

    let mut names = FreeNames::default();
    let condition = syn::parse_str(&code.text).ok().filter(has_let);
    match &condition {
        Some(condition) => names.visit_expr(condition),
        None => {
            let statements = syn::Block::parse_within.parse_str(&code.text);
            let statements = statements.map_err(|cause| invalid("expression", whole, &cause))?;
            statements.iter().for_each(|statement| names.visit_stmt(statement));
        }
    }
    names.bound.sort();
    names.bound.dedup();
    let variable = |word: &String| {
        let name = name_in(&code, word);
        build(ExprKind::Name(name.clone()), name.span)
    };
    let binds = condition.map(|_| names.bound.iter().map(variable).collect()).transpose()?;
    let reads = names.free.iter().map(|word| name_in(&code, word)).collect();
    Ok(ExprKind::Rust(Box::new(Snippet { code, reads, binds })))
}

fn count_tokens(block: &Node) -> usize {
    block.children().map(|part| count_tokens(&part)).sum::<usize>().max(1)
}

/// Whether it is a `let`, or a chain of `&&` with one in it.
fn has_let(expr: &syn::Expr) -> bool {
    match expr {
        syn::Expr::Binary(syn::ExprBinary { left, op: syn::BinOp::And(_), right, .. }) => {
            has_let(left) || has_let(right)
        }
        _ => matches!(expr, syn::Expr::Let(_)),
    }
}

/// Finds the names that Rust code uses as values and does not bind.
#[derive(Default)]
struct FreeNames {
    free: Vec<String>,
    /// The variables in scope.
    bound: Vec<String>,
}

impl FreeNames {
    fn read(&mut self, name: String) {
        if !self.bound.contains(&name) && !self.free.contains(&name) {
            self.free.push(name);
        }
    }

    /// What `visit` binds goes out of scope after it.
    fn scoped(&mut self, visit: impl FnOnce(&mut Self)) {
        let outer = self.bound.len();
        visit(self);
        self.bound.truncate(outer);
    }

    /// The input of a macro has no known syntax, so any word in it may be a variable, and so may any
    /// that a format string would capture.
    fn read_tokens(&mut self, tokens: TokenStream) {
        let mut follows_dot = false;
        for token in tokens {
            match &token {
                TokenTree::Group(group) => self.read_tokens(group.stream()),
                TokenTree::Ident(word) if !follows_dot => self.read(word.unraw().to_string()),
                TokenTree::Literal(literal) => {
                    let text = literal.to_string().replace("{{", "");
                    let holes = text.split('{').skip(1).filter_map(|it| it.split_once('}'));
                    for (hole, _) in holes {
                        let name = hole.split(':').next().into_iter();
                        let widths = hole.rsplit('$').skip(1);
                        let widths =
                            widths.filter_map(|it| it.rsplit([':', '.', '<', '>', '^']).next());
                        name.chain(widths)
                            .filter(|it| !it.is_empty())
                            .for_each(|name| self.read(name.to_owned()));
                    }
                }
                _ => {}
            }
            // The second dot of `..` is followed by a value.
            follows_dot =
                matches!(&token, TokenTree::Punct(it) if it.as_char() == '.') && !follows_dot;
        }
    }
}

impl Visit<'_> for FreeNames {
    fn visit_expr(&mut self, expr: &syn::Expr) {
        match expr {
            syn::Expr::Path(syn::ExprPath { qself: None, path, .. }) => {
                path.get_ident().into_iter().for_each(|name| self.read(name.unraw().to_string()));
            }
            syn::Expr::Let(test) => {
                self.visit_expr(&test.expr);
                self.visit_pat(&test.pat);
            }
            syn::Expr::If(choice) => {
                self.scoped(|own| {
                    own.visit_expr(&choice.cond);
                    own.visit_block(&choice.then_branch);
                });
                choice.else_branch.iter().for_each(|(_, otherwise)| self.visit_expr(otherwise));
            }
            syn::Expr::ForLoop(each) => {
                self.visit_expr(&each.expr);
                self.scoped(|own| {
                    own.visit_pat(&each.pat);
                    own.visit_block(&each.body);
                });
            }
            syn::Expr::Closure(_) | syn::Expr::While(_) => {
                self.scoped(|own| visit::visit_expr(own, expr));
            }
            _ => visit::visit_expr(self, expr),
        }
    }

    fn visit_arm(&mut self, arm: &syn::Arm) {
        self.scoped(|own| visit::visit_arm(own, arm));
    }

    fn visit_block(&mut self, block: &syn::Block) {
        self.scoped(|own| visit::visit_block(own, block));
    }

    fn visit_local(&mut self, local: &syn::Local) {
        local.init.iter().for_each(|init| self.visit_local_init(init));
        self.visit_pat(&local.pat);
    }

    fn visit_pat_ident(&mut self, pattern: &syn::PatIdent) {
        let name = pattern.ident.unraw().to_string();
        // With a capital, it is a constant or a variant such as `None`.
        self.bound.extend((!name.starts_with(char::is_uppercase)).then_some(name));
        visit::visit_pat_ident(self, pattern);
    }

    fn visit_macro(&mut self, invocation: &syn::Macro) {
        self.read_tokens(invocation.tokens.clone());
    }

    /// An item sees no variable around it.
    fn visit_item(&mut self, _: &syn::Item) {}
}

#[test]
fn a_name_is_free_unless_rust_binds_it() {
    for (code, expected) in [
        ("a.b(c).iter().map(|d| d + e).chain(d)", "a c e d"),
        ("let a = a + b; let Some(c) = c else { return d }; a + c", "a b c d"),
        ("if let Some(a) = b && a > c { a } else { a }", "b c a"),
        ("match a { b @ (c, _) if c > d => b, None => c }", "a d c"),
        ("for a in a { f(a, S { b, c: d }) }", "a f b d"),
        (r#"format!("{a} {{b}} {:c$}", d.e, ..r#f)"#, "a c d f"),
    ] {
        let mut names = FreeNames::default();
        let statements = syn::Block::parse_within.parse_str(code).unwrap();
        statements.iter().for_each(|statement| names.visit_stmt(statement));
        assert_eq!(names.free.join(" "), expected, "{code}");
    }
}
