//! The parse tree.

use crate::front::names::Name;
use crate::ir::{Comparison, Constant, Operator};
use crate::source::Span;

/// A fact, a rule, or without a head a query.
pub(super) struct Statement {
    pub head: Option<Atom>,
    pub body: Vec<Literal>,
    pub span: Span,
}

pub(super) struct Atom {
    pub relation: Name,
    pub arguments: Vec<Term>,
    pub span: Span,
}

pub(super) struct Literal {
    pub is_negated: bool,
    pub kind: LiteralKind,
    pub span: Span,
}

pub(super) enum LiteralKind {
    Atom(Atom),
    Comparison(Comparison, [Term; 2]),
}

pub(super) struct Term {
    pub kind: TermKind,
    pub span: Span,
    /// The height of the tree.
    pub depth: usize,
}

pub(super) enum TermKind {
    Constant(Constant),
    Variable(String),
    Wildcard,
    Operate(Operator, Vec<Term>),
}
