//! The program with its names resolved and its types inferred, and still generic.

use index_vec::IndexVec;
use num_bigint::BigInt;

use super::ast::{Binary, Unary};
use super::schema::FunctionId;
use super::types::{Ty, Unifier};
use crate::front::names::Name;
use crate::ir::{Constant, RelationId};
use crate::source::Span;

index_vec::define_index_type! { pub(super) struct LocalId = u32; }
index_vec::define_index_type! {
    /// A place where a function is chosen by type.
    pub(super) struct SiteId = u32;
}

#[derive(Default)]
pub(super) struct Program {
    /// Holds the values of the unknowns. One that has none can be any type.
    pub types: Unifier,
    pub locals: IndexVec<LocalId, Local>,
    /// The function and its type arguments; none for a conversion to text that is built in.
    pub choices: IndexVec<SiteId, Option<(FunctionId, Vec<Ty>)>>,
    pub functions: IndexVec<FunctionId, Function>,
    pub keys: Vec<Key>,
    pub rules: Vec<Rule>,
    pub indexes: Vec<Index>,
}

pub(super) struct Local {
    pub name: Name,
    pub ty: Ty,
}

pub(super) struct Function {
    pub parameters: Vec<LocalId>,
    pub body: Option<Expr>,
}

pub(super) struct Key {
    pub relation: RelationId,
    pub row: LocalId,
    pub value: Expr,
}

pub(super) struct Index {
    pub name: Name,
    pub parameters: Vec<LocalId>,
    pub relation: RelationId,
    pub pattern: Pattern,
}

pub(super) struct Rule {
    pub heads: Vec<(RelationId, Expr)>,
    pub body: Vec<Clause>,
    pub span: Span,
}

pub(super) enum Clause {
    Atom(RelationId, Pattern),
    Not(RelationId, Pattern),
    Condition(Expr),
    Match(Pattern, Expr),
    Mismatch(Pattern, Expr),
    FlatMap(Pattern, Expr),
    /// Only `group` and the variables of `key` are visible after it.
    Group {
        group: LocalId,
        key: Expr,
        value: Expr,
    },
}

pub(super) struct Expr {
    pub kind: ExprKind,
    pub ty: Ty,
    pub span: Span,
}

pub(super) enum ExprKind {
    /// A Boolean or a string.
    Constant(Constant),
    Int(BigInt),
    Float(f64),
    /// What a variable holds before it is assigned.
    Default,
    Local(LocalId),
    Function(SiteId),
    /// Of a tuple or a tagged union.
    Construct(usize, Vec<Expr>),
    /// The elements of a vector, or the pairs of a map.
    Gather(Vec<Expr>),
    Reference(Box<Expr>),
    Field(Box<Expr>, Name),
    /// The bits from this one up.
    Slice(Box<Expr>, u32),
    Cast(Box<Expr>),
    /// With the result type of the function that it may leave.
    Try(Box<Expr>, Ty),
    Call(Box<Expr>, Vec<Expr>),
    Unary(Unary, Box<Expr>),
    Binary(Binary, Box<Expr>, Box<Expr>),
    /// Bit vectors end to end, or else the text of each part, by the function chosen for it.
    Concat(Vec<(Expr, SiteId)>),
    /// Its new variables last to the end of the `Sequence` that it is a step of.
    Assign(Box<Pattern>, Box<Expr>),
    Sequence(Vec<Expr>),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    Match(Box<Expr>, Vec<(Pattern, Expr)>),
    For(Box<Pattern>, Box<Expr>, Box<Expr>),
    Break,
    Continue,
    Return(Box<Expr>),
    Closure(Vec<LocalId>, Box<Expr>),
}

pub(super) struct Pattern {
    pub kind: PatternKind,
    pub ty: Ty,
    pub span: Span,
}

pub(super) enum PatternKind {
    Wildcard,
    Bind(LocalId),
    /// `variable @ pattern`, in a rule, where the variable may be bound already.
    Both(LocalId, Box<Pattern>),
    Construct(usize, Vec<Pattern>),
    /// Matches what a `Ref` or an `Intern` holds.
    Referent(Box<Pattern>),
    /// A literal in a `match`, a place in an assignment, and any value in a rule.
    Value(Expr),
}

impl Expr {
    /// Its direct parts, except for those in patterns.
    pub fn children(&self) -> Vec<&Expr> {
        use ExprKind::*;
        match &self.kind {
            Constant(_) | Int(_) | Float(_) | Default | Local(_) | Function(_) | Break
            | Continue => Vec::new(),
            Construct(_, parts) | Gather(parts) | Sequence(parts) => parts.iter().collect(),
            Reference(a)
            | Field(a, _)
            | Slice(a, _)
            | Cast(a)
            | Try(a, _)
            | Unary(_, a)
            | Assign(_, a)
            | Return(a)
            | Closure(_, a) => vec![a],
            Binary(_, a, b) | For(_, a, b) => vec![a, b],
            If(a, b, c) => vec![a, b, c],
            Concat(parts) => parts.iter().map(|(part, _)| part).collect(),
            Call(callee, arguments) => [&**callee].into_iter().chain(arguments).collect(),
            Match(value, arms) => {
                [&**value].into_iter().chain(arms.iter().map(|arm| &arm.1)).collect()
            }
        }
    }

    /// The variables that it mentions, in order.
    pub fn locals(&self) -> Vec<LocalId> {
        match self.kind {
            ExprKind::Local(local) => vec![local],
            _ => self.children().into_iter().flat_map(Expr::locals).collect(),
        }
    }
}
