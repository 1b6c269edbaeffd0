//! A clause with its names resolved. Ranges and aggregates have become literals, and have left a
//! variable in their place.

use index_vec::IndexVec;

use crate::front::souffle::ast::{Aggregator, Builtin, Constant, Test};
use crate::front::souffle::types::TypeId;
use crate::ir::{Comparison, FunctionId, RelationId, VarId};
use crate::source::Span;

index_vec::define_index_type! {
    /// Something that has a type: a variable, or any other term.
    pub(super) struct Slot = u32;
}

pub(super) struct Clause<'a> {
    pub head: Head<'a>,
    pub body: Vec<Literal<'a>>,
    pub variables: IndexVec<VarId, Variable<'a>>,
    pub slots: usize,
}

pub(super) enum Head<'a> {
    Derive(Atom<'a>),
    /// The row to remove, and the row that subsumes it.
    Subsume([Atom<'a>; 2]),
    Question,
}

pub(super) struct Variable<'a> {
    pub name: Option<&'a str>,
    pub slot: Slot,
    pub span: Span,
}

pub(super) struct Atom<'a> {
    pub relation: RelationId,
    pub arguments: Vec<Term<'a>>,
    pub span: Span,
}

pub(super) struct Literal<'a> {
    pub kind: LiteralKind<'a>,
    pub span: Span,
}

pub(super) enum LiteralKind<'a> {
    Atom(Atom<'a>),
    /// With the variables that stand for its `_`s, as has `Compare`.
    Negated(Atom<'a>, Vec<VarId>),
    Compare(Comparison, [Term<'a>; 2], Vec<VarId>),
    /// With the outcome that is wanted.
    Test(Test, [Term<'a>; 2], bool),
    False,
    Range(Term<'a>, Vec<Term<'a>>),
    Aggregate(Term<'a>, Aggregate<'a>),
}

pub(super) struct Aggregate<'a> {
    pub aggregator: Aggregator,
    pub target: Option<Term<'a>>,
    pub locals: Vec<VarId>,
    pub body: Vec<Literal<'a>>,
}

pub(super) struct Term<'a> {
    pub kind: TermKind<'a>,
    pub slot: Slot,
    pub span: Span,
}

pub(super) enum TermKind<'a> {
    Variable(VarId),
    Constant(&'a Constant),
    Record(Vec<Term<'a>>),
    /// The constructor that has this number in an algebraic type.
    Branch(TypeId, usize, Vec<Term<'a>>),
    Cast(Box<Term<'a>>, TypeId),
    Builtin(Builtin, Vec<Term<'a>>),
    Call(FunctionId, Vec<Term<'a>>),
}
