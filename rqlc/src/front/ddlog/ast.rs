//! The parse tree of one module. FTL statements appear in it as the rules that they stand for.

use num_bigint::BigInt;

use crate::front::names::Name;
use crate::ir::{Arithmetic, Bitwise, Comparison, FloatType, IntType};
use crate::source::Span;

#[derive(Default)]
pub(super) struct Module {
    pub imports: Vec<Import>,
    pub typedefs: Vec<Typedef>,
    pub functions: Vec<Function>,
    pub relations: Vec<Relation>,
    pub indexes: Vec<Index>,
    pub rules: Vec<Rule>,
}

pub(super) struct Import {
    pub path: Name,
    pub alias: Option<Name>,
}

pub(super) struct Typedef {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub definition: Definition,
}

pub(super) enum Definition {
    Alias(Type),
    Union(Vec<Constructor>),
    Extern,
}

pub(super) struct Constructor {
    pub name: Name,
    pub fields: Vec<Field>,
}

/// A field, a column or a parameter.
#[derive(Clone)]
pub(super) struct Field {
    pub name: Name,
    pub is_mutable: bool,
    pub ty: Type,
}

#[derive(Clone)]
pub(super) enum Type {
    Bool,
    BigInt,
    String,
    Int(IntType),
    Float(FloatType),
    Tuple(Vec<Type>),
    Named(Name, Vec<Type>),
    Variable(Name),
    /// Each parameter says whether it is `mut`.
    Function(Vec<(bool, Type)>, Box<Type>),
}

pub(super) struct Function {
    pub name: Name,
    pub parameters: Vec<Field>,
    pub result: Type,
    /// `None` if it is `extern`.
    pub body: Option<Expr>,
}

pub(super) struct Relation {
    pub name: Name,
    pub role: Role,
    pub element: Type,
    pub key: Option<(Name, Expr)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Input,
    Output,
    Internal,
}

pub(super) struct Index {
    pub name: Name,
    pub parameters: Vec<Field>,
    pub atom: Atom,
    /// Whether the atom may have variables of its own, as a question at the prompt does.
    pub binds_variables: bool,
}

pub(super) struct Rule {
    pub heads: Vec<Atom>,
    pub body: Vec<Clause>,
    pub span: Span,
}

/// `R(a, b)` is held as `R[R{a, b}]`, and `v in R(a)` as `R[v @ R{a}]`.
#[derive(Clone)]
pub(super) struct Atom {
    pub relation: Name,
    pub element: Expr,
}

#[derive(Clone)]
pub(super) enum Clause {
    Atom(Atom),
    Not(Atom),
    /// A condition or an assignment, either of which may group.
    Expr(Expr),
    FlatMap(Expr, Expr),
    Inspect(Expr),
    /// An arm of FTL's `match`: the value matches the last of the patterns and no other.
    Case(Expr, Vec<Expr>),
}

/// An expression or a pattern.
#[derive(Clone)]
pub(super) struct Expr {
    pub kind: ExprKind,
    pub span: Span,
    /// The number of levels of its tree.
    pub depth: usize,
}

#[derive(Clone)]
pub(super) enum ExprKind {
    Wildcard,
    Bool(bool),
    Int(BigInt),
    Float(f64),
    String(String),
    /// The text of each part, end to end.
    Template(Vec<Expr>),
    /// A variable or a function.
    Name(Name),
    Declare(Name),
    /// `name @ pattern`.
    Bind(Name, Box<Expr>),
    /// `&value`.
    Reference(Box<Expr>),
    Tuple(Vec<Expr>),
    Vector(Vec<Expr>),
    /// Keys and values in turn.
    Map(Vec<Expr>),
    /// Either all fields are named or none is.
    Construct(Name, Vec<(Option<Name>, Expr)>),
    /// Of a record by its name, or of a tuple by its number.
    Field(Box<Expr>, Name),
    Slice(Box<Expr>, u32, u32),
    Annotate(Box<Expr>, Type),
    Cast(Box<Expr>, Type),
    Try(Box<Expr>),
    Call(Box<Expr>, Vec<Expr>),
    /// A call of a function, even if a variable has its name. The receiver comes first.
    Method(Name, Vec<Expr>),
    Unary(Unary, Box<Expr>),
    Binary(Binary, Box<Expr>, Box<Expr>),
    Assign(Box<Expr>, Box<Expr>),
    Sequence(Vec<Expr>),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    Match(Box<Expr>, Vec<(Expr, Expr)>),
    /// A pattern, a collection and a body.
    For(Box<Expr>, Box<Expr>, Box<Expr>),
    Break,
    Continue,
    Return(Box<Expr>),
    Closure(Vec<ClosureParameter>, Option<Type>, Box<Expr>),
}

#[derive(Clone)]
pub(super) struct ClosureParameter {
    pub name: Name,
    /// Whether it is `mut`, and its type.
    pub annotation: Option<(bool, Type)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Unary {
    Negate,
    Complement,
    Not,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Binary {
    Arithmetic(Arithmetic),
    Bitwise(Bitwise),
    Compare(Comparison),
    Concat,
    And,
    Or,
    Implies,
}

impl ExprKind {
    pub fn children(&self) -> Vec<&Expr> {
        use ExprKind::*;
        match self {
            Wildcard | Bool(_) | Int(_) | Float(_) | String(_) | Name(_) | Declare(_) | Break
            | Continue => Vec::new(),
            Template(parts)
            | Tuple(parts)
            | Vector(parts)
            | Map(parts)
            | Method(_, parts)
            | Sequence(parts) => parts.iter().collect(),
            Bind(_, a)
            | Reference(a)
            | Field(a, _)
            | Slice(a, ..)
            | Annotate(a, _)
            | Cast(a, _)
            | Try(a)
            | Unary(_, a)
            | Return(a)
            | Closure(_, _, a) => vec![a],
            Binary(_, a, b) | Assign(a, b) => vec![a, b],
            If(a, b, c) | For(a, b, c) => vec![a, b, c],
            Construct(_, fields) => fields.iter().map(|(_, value)| value).collect(),
            Call(callee, arguments) => [&**callee].into_iter().chain(arguments).collect(),
            Match(value, arms) => {
                [&**value].into_iter().chain(arms.iter().flat_map(|(a, b)| [a, b])).collect()
            }
        }
    }
}
