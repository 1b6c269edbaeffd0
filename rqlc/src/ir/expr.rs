//! Expressions and functions.

use index_vec::IndexVec;

use super::{Column, Docs, Operator, RelationId, RustCode, Type};
use crate::source::Span;

index_vec::define_index_type! { pub(crate) struct FunctionId = u32; }
index_vec::define_index_type! {
    /// A variable of one rule or function. Each binder has its own, so none shadows another.
    pub(crate) struct VarId = u32;
}

pub(crate) type Variables = IndexVec<VarId, Variable>;

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    /// `None` for `_`, and for variables that the compiler made up.
    pub name: Option<String>,
    pub ty: Type,
    /// Its first occurrence.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum ExprKind {
    Constant(Constant),
    Variable(VarId),
    /// The constructor of the expression's type that has this number, with all its fields.
    Construct(usize, Vec<Expr>),
    /// The field with this number, of a tuple or record.
    Field(Box<Expr>, usize),
    Operate(Operator, Vec<Expr>),
    /// A function with all its parameters. The argument of a mutable one is changed if it is a
    /// place, and is otherwise a temporary.
    Call(FunctionId, Vec<Expr>),
    Lambda(VarId, Box<Expr>),
    /// A value of function type, and its argument.
    Apply(Box<Expr>, Box<Expr>),
    If {
        condition: Box<Expr>,
        then: Box<Expr>,
        otherwise: Box<Expr>,
    },
    /// The first arm that matches. The arms cover every value; `let` is a match of one arm.
    Match(Box<Expr>, Vec<Arm>),
    Fold(Box<Fold>),
    /// `(variable, value, scope)`: a local that starts as a copy of the value, and can be assigned.
    Let(VarId, Box<Expr>, Box<Expr>),
    /// Evaluates each in turn, and has the value of the last. There is at least one.
    Block(Vec<Expr>),
    /// `(place, value)`, of the unit type. A *place* is a `Field` of a place, or a `Variable` that
    /// a `Let` or a `Match` binds or that is among its function's `mutable_parameters`.
    ///
    /// A variable of a `Match` stands for that part of the value matched, if the value is itself a
    /// place, so that assigning it changes the whole. Otherwise it is a copy.
    Assign(Box<Expr>, Box<Expr>),
    /// `(variable, collection, body)`, of the unit type: evaluates the body for each element of a
    /// vector, set or map. The variable cannot be assigned.
    For(VarId, Box<Expr>, Box<Expr>),
    /// Leaves the innermost `For`. It may claim any type, as may `Continue` and `Return`.
    Break,
    Continue,
    /// Leaves the function. It is in no rule and in no `Lambda`.
    Return(Box<Expr>),
}

/// A constant of the expression's type, within its range.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Constant {
    Bool(bool),
    /// An integer, the nanoseconds of a `DateTime`, or the number of a [`Type::Spelled`].
    Int(i128),
    /// An integer that no `i128` holds: perhaps `-`, and digits with no leading zero.
    Decimal(String),
    Float(f64),
    String(String),
}

#[derive(Clone, Debug)]
pub(crate) struct Arm {
    pub pattern: Pattern,
    pub body: Expr,
}

/// A pattern of a [`ExprKind::Match`] or [`Fold`]; its type is that of the value matched.
#[derive(Clone, Debug)]
pub(crate) enum Pattern {
    Wildcard,
    Bind(VarId),
    Constant(Constant),
    Construct(usize, Vec<Pattern>),
}

/// Threads a state through the rows of a relation, in sorted order. No rule reaches one.
#[derive(Clone, Debug)]
pub(crate) struct Fold {
    pub relation: RelationId,
    /// A pattern for each column. Rows that do not match are passed over.
    pub row: Vec<Pattern>,
    pub initial: Expr,
    /// Holds the state so far, within `next`.
    pub state: VarId,
    pub next: Expr,
}

#[derive(Clone, Debug)]
pub(crate) struct Function {
    /// Instances of one generic function share it.
    pub name: String,
    pub docs: Docs,
    pub span: Span,
    pub variables: Variables,
    pub parameters: Vec<VarId>,
    /// Those of the parameters through which it can change its caller's places.
    pub mutable_parameters: Vec<VarId>,
    /// For a generator or an aggregator, the type of one value that it yields.
    pub result: Type,
    pub body: FunctionBody,
    /// Whether the user can call it, as a method and as a report. Its signature then holds no
    /// function type, and no other exported function has its name.
    pub is_exported: bool,
}

impl Function {
    /// The parameters, with a name for each.
    pub fn parameter_columns(&self) -> Vec<Column> {
        let variables = self.parameters.iter().map(|&id| &self.variables[id]);
        let columns = variables.zip(1..).map(|(variable, position)| Column {
            name: variable.name.clone().unwrap_or_else(|| format!("argument{position}")),
            ty: variable.ty.clone(),
        });
        columns.collect()
    }

    /// Whether it is stateful, if it is or can be in a shared library.
    #[cfg(feature = "cli")]
    pub fn as_functor(&self) -> Option<bool> {
        match self.body {
            FunctionBody::Foreign(_, ForeignRole::Functor { is_stateful })
            | FunctionBody::Linked { is_stateful, .. } => Some(is_stateful),
            _ => None,
        }
    }

    /// A function that is not exported, and whose parameters are all of `variables`.
    pub fn new(
        name: impl Into<String>,
        variables: Variables,
        result: Type,
        body: FunctionBody,
        span: Span,
    ) -> Self {
        Self {
            name: name.into(),
            docs: Docs::new(),
            span,
            parameters: variables.indices().collect(),
            mutable_parameters: Vec::new(),
            variables,
            result,
            body,
            is_exported: false,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum FunctionBody {
    Expr(Expr),
    /// One of the user's Rust functions.
    Foreign(RustCode, ForeignRole),
    /// Rust that is written in a rule. The function's parameters are the variables that it reads.
    Snippet(Snippet),
    /// A function of a shared library: the one at this position of the program's `Linkage`.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the command links"))]
    Linked {
        position: usize,
        is_stateful: bool,
    },
}

impl FunctionBody {
    /// The user's own Rust, if it is that.
    pub fn rust(&self) -> Option<&RustCode> {
        match self {
            Self::Foreign(code, _) | Self::Snippet(Snippet { code, .. }) => Some(code),
            Self::Expr(_) | Self::Linked { .. } => None,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Snippet {
    /// The inside of a block.
    pub code: RustCode,
    pub role: SnippetRole,
    pub reads_context: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum SnippetRole {
    Value,
    /// It gives an `IntoIterator`.
    Generator,
    /// It is the condition of an `if`, with a `let` in it. As a generator, it yields the values of
    /// these variables if it holds: the only one, or else their tuple.
    Pattern(Vec<String>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ForeignRole {
    /// Returns one value.
    Value,
    /// As `Value`, but the command may take it from a shared library instead. There, a stateful one
    /// is given the tables of strings and records, and the ids of values in them.
    Functor { is_stateful: bool },
    /// Returns one value, and takes a reference to each argument, even to a number or a `String`.
    Borrowing,
    /// Returns any number of values, as an `IntoIterator`.
    Generator,
    /// Takes a slice of values of its one parameter's type, and returns an `Option`.
    Aggregator,
}
