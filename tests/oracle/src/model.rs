//! The programs that the tests range over.

use std::cmp::Ordering;
use std::ops::Range;

use super::value::{Compound, Type, Value};

/// The language of a program. It decides which features the program has, and whether integers wrap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Rql,
    Souffle,
}

#[derive(Clone, Debug)]
pub struct Program {
    pub dialect: Dialect,
    /// Whether its arithmetic has no guards against overflow and division by zero. Every relation
    /// is then an output, since a row that is not needed may or may not be computed.
    pub can_fault: bool,
    /// The type of most columns.
    pub(crate) main_type: Type,
    pub(crate) compounds: Vec<Compound>,
    /// Relation number `n` is named `rn`. The inputs come first.
    pub relations: Vec<Relation>,
    /// Relations that may read each other, each group after those that it reads.
    pub(crate) groups: Vec<Range<usize>>,
    /// Query number `n` is named `qn`.
    pub queries: Vec<Query>,
}

impl Program {
    /// Whether it has no relation whose rows a dataflow cannot keep.
    pub fn suits_dataflow(&self) -> bool {
        self.relations.iter().all(|relation| match relation.merge {
            Merge::Union | Merge::Equivalence => true,
            Merge::Best(_) => self.dialect == Dialect::Rql,
            Merge::Choice => false,
        })
    }

    /// The numbers of the outputs.
    pub fn outputs(&self) -> impl Iterator<Item = usize> {
        (0..self.relations.len()).filter(|&number| self.relations[number].is_output)
    }

    /// Whether a query, or a rule of another relation, reads `relation`.
    pub fn is_read(&self, relation: usize) -> bool {
        let others = self.relations.iter().enumerate().filter(|&(at, _)| at != relation);
        let mut literals = others.flat_map(|(_, other)| &other.rules).flat_map(|rule| &rule.body);
        literals.any(|literal| literal.reads(relation))
            || self.queries.iter().any(|query| query.relation == relation)
    }
}

#[derive(Clone, Debug)]
pub struct Relation {
    pub(crate) columns: Vec<Type>,
    pub is_input: bool,
    pub is_output: bool,
    pub(crate) merge: Merge,
    pub(crate) rules: Vec<Rule>,
}

/// The rows of a relation that have given values in some columns.
#[derive(Clone, Debug)]
pub struct Query {
    pub relation: usize,
    pub given: Vec<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Merge {
    Union,
    /// A row goes if another is as good in each of these *ranked* columns, and equal in the rest.
    /// `Less` means that less is better. RQL has one such column, `min` or `max`; Soufflé has
    /// subsumption.
    Best(Vec<(usize, Ordering)>),
    Equivalence,
    /// The least row for each value of the first column.
    Choice,
}

impl Merge {
    /// Which way is better in `column`, if it is ranked.
    pub fn rank(&self, column: usize) -> Option<Ordering> {
        let Merge::Best(ranked) = self else { return None };
        ranked.iter().find(|&&(at, _)| at == column).map(|&(_, better)| better)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub head: Vec<Expr>,
    /// In an order in which it can be evaluated. It is printed in another.
    pub body: Vec<Literal>,
    pub variables: usize,
}

/// An expression. In a pattern, variables that stand alone or under constructors are bound.
#[derive(Clone, Debug)]
pub(crate) enum Expr {
    Variable(usize),
    Wildcard,
    Constant(Type, Value),
    /// The number of a compound type, that of one of its constructors, and the fields.
    Construct(usize, usize, Vec<Expr>),
    /// With the type of the result.
    Apply(Function, Type, Vec<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Function {
    /// One of `+ - * / %`.
    Arithmetic(char),
    Least,
    Greatest,
    /// From an integer to another type of number, which holds it.
    Convert,
    /// The numeral of an integer.
    Show,
    /// Of a string or a list.
    Length,
    Concatenate,
    /// From this start, this many characters.
    Substring(usize, usize),
    /// The number of a tuple or record type, and that of a field.
    Field(usize, usize),
}

#[derive(Clone, Debug)]
pub(crate) enum Literal {
    /// A relation, and a pattern for each column.
    Atom(usize, Vec<Expr>),
    /// The infinite relation that holds `(a, a)` and `(a, a / 2)`.
    Near(Expr, Expr),
    Not(Vec<Literal>),
    /// A disjunction of comparisons.
    Either(Vec<Literal>),
    /// By `=`, `!=`, `<`, `<=`, `>`, `>=`, or else the left side `contains` the right.
    Compare(Expr, &'static str, Expr),
    /// A pattern, and its value.
    Match(Expr, Expr),
    /// A variable, the least value that it takes, and the least that is too great.
    Range(usize, Expr, Expr),
    /// A variable, and a list that holds it.
    Member(usize, Expr),
    Aggregate {
        result: usize,
        ty: Type,
        kind: Aggregator,
        /// A count has none.
        value: Option<Expr>,
        body: Vec<Literal>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Aggregator {
    Count,
    Sum,
    Min,
    Max,
    Mean,
    Collect,
}

impl Expr {
    /// Whether `test` holds for one of its variables.
    pub fn mentions(&self, test: &impl Fn(usize) -> bool) -> bool {
        match self {
            Expr::Variable(variable) => test(*variable),
            Expr::Wildcard | Expr::Constant(..) => false,
            Expr::Construct(.., parts) | Expr::Apply(.., parts) => {
                parts.iter().any(|part| part.mentions(test))
            }
        }
    }
}

impl Literal {
    /// The literals that it holds.
    pub fn inner(&self) -> &[Literal] {
        match self {
            Literal::Not(body) | Literal::Either(body) | Literal::Aggregate { body, .. } => body,
            _ => &[],
        }
    }

    fn reads(&self, relation: usize) -> bool {
        matches!(self, Literal::Atom(read, _) if *read == relation)
            || self.inner().iter().any(|inner| inner.reads(relation))
    }
}
