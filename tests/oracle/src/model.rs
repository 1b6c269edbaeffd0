//! The programs that the tests range over. All the columns of one have the same type.

use std::collections::BTreeSet;

pub type Row = Vec<i128>;
pub type Rows = BTreeSet<Row>;

/// The type of a program's values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Domain {
    I64,
    I32,
    U32,
    U64,
    /// Strings of three digits, which sort as the numbers that they spell.
    Text,
}

impl Domain {
    pub(crate) fn range(self) -> std::ops::RangeInclusive<i128> {
        match self {
            Domain::I64 => i64::MIN.into()..=i64::MAX.into(),
            Domain::I32 => i32::MIN.into()..=i32::MAX.into(),
            Domain::U32 => 0..=u32::MAX.into(),
            Domain::U64 => 0..=u64::MAX.into(),
            Domain::Text => 0..=999,
        }
    }

    /// The name of the type, in RQL and in Rust alike.
    pub fn name(self) -> &'static str {
        match self {
            Domain::I64 => "i64",
            Domain::I32 => "i32",
            Domain::U32 => "u32",
            Domain::U64 => "u64",
            Domain::Text => "String",
        }
    }
}

#[derive(Debug)]
pub struct Program {
    pub domain: Domain,
    /// Whether its arithmetic can overflow or divide by zero. Every relation is then an output.
    pub can_fault: bool,
    /// Relation number `n` is named `rn`.
    pub relations: Vec<Relation>,
    /// Relations that may read each other, each group after those that it reads.
    pub(crate) groups: Vec<std::ops::Range<usize>>,
    /// Query number `n` is named `qn`.
    pub queries: Vec<Query>,
}

impl Program {
    /// Whether a relation keeps one row of several, which no dataflow does.
    pub fn has_choice(&self) -> bool {
        self.relations.iter().any(|relation| relation.merge == Merge::Choice)
    }
}

#[derive(Debug)]
pub struct Relation {
    pub arity: usize,
    pub is_input: bool,
    pub is_output: bool,
    pub(crate) merge: Merge,
    pub(crate) rules: Vec<Rule>,
}

/// The rows of a relation that have given values in some columns.
#[derive(Debug)]
pub struct Query {
    pub relation: usize,
    pub given: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Merge {
    Union,
    /// Of the last column, as is `Max`.
    Min,
    Max,
    Equivalence,
    /// One row for each value of the first column.
    Choice,
}

#[derive(Debug)]
pub(crate) struct Rule {
    pub head: Vec<Term>,
    /// In an order in which it can be evaluated. It is printed in another.
    pub body: Vec<Literal>,
    pub variables: usize,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Term {
    Variable(usize),
    /// A variable that is used once, and printed as `_`.
    Wildcard(usize),
    Constant(i128),
}

#[derive(Clone, Debug)]
pub(crate) enum Expr {
    Term(Term),
    Binary(Box<Expr>, char, Box<Expr>),
}

#[derive(Clone, Debug)]
pub(crate) enum Literal {
    Atom(usize, Vec<Term>),
    /// The infinite relation that holds `(a, a)` and `(a, a / 2)`.
    Near(Term, Term),
    Not(Vec<Literal>),
    Compare(Term, &'static str, Expr),
    Equal(usize, Expr),
    Range(usize, Term, Term),
    Aggregate {
        result: usize,
        kind: Aggregator,
        value: Expr,
        body: Vec<Literal>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Aggregator {
    Count,
    Sum,
    Min,
    Max,
}
