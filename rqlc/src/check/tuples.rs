//! Tuples become Rust's, which compare and print only up to a certain width.

use std::collections::BTreeSet;

use crate::diagnostic::Diagnostic;
use crate::ir::{Expr, FunctionBody, Program, Type};
use crate::source::Span;

const WIDEST: usize = 12;

/// An error at the first place that has a value with too wide a tuple in it.
pub(super) fn check(program: &Program) -> Option<Diagnostic> {
    let mut pending: Vec<(&Type, Span)> = Vec::new();
    let mut roots: Vec<&Expr> = Vec::new();
    for relation in &program.relations {
        pending.extend(relation.columns.iter().map(|column| (&column.ty, relation.span)));
    }
    for function in &program.functions {
        pending.extend(function.variables.iter().map(|variable| (&variable.ty, variable.span)));
        pending.push((&function.result, function.span));
        if let FunctionBody::Expr(body) = &function.body {
            roots.push(body);
        }
    }
    for rule in &program.rules {
        roots.extend(&rule.head.arguments);
        for literal in &rule.body {
            literal.walk(&mut |literal| roots.extend(literal.expressions()));
        }
    }
    roots.into_iter().for_each(|root| root.walk(&mut |expr| pending.push((&expr.ty, expr.span))));
    pending.sort_by_key(|&(_, span)| std::cmp::Reverse(span));

    let mut seen = BTreeSet::new();
    while let Some((ty, span)) = pending.pop() {
        match ty {
            Type::Tuple(elements) if elements.len() > WIDEST => {
                let message = format!("a tuple has at most {WIDEST} elements");
                let label = format!("holds one of {}", elements.len());
                return Some(Diagnostic::error(message, span, label).hint("use a record"));
            }
            Type::Tuple(elements) => pending.extend(elements.iter().map(|ty| (ty, span))),
            Type::List(inner) | Type::Option(inner) => pending.push((inner, span)),
            Type::Function(from, to) => pending.extend([(&**from, span), (&**to, span)]),
            Type::Adt(id) if seen.insert(*id) => {
                let fields = program.adts[*id].constructors.iter().flat_map(|each| &each.fields);
                pending.extend(fields.map(|field| (&field.ty, span)));
            }
            _ => {}
        }
    }
    None
}
