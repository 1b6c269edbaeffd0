//! The typed tree: names are resolved, and every expression has a type, perhaps a generic one.
//!
//! Declarations are numbered as in the parse tree, which keeps their names and docs.

use std::rc::Rc;

use index_vec::IndexVec;

use super::ast::Policy;
use crate::front::names::Name;
use crate::front::unify::{self, Class, Ty, Unifier};
use crate::ir::{self, Constant, Operator};
use crate::source::Span;

index_vec::define_index_type! {
    /// A variable of a clause or of a pattern.
    pub(super) struct LocalId = u32;
}

#[derive(Clone, PartialEq)]
pub(super) enum Head {
    /// A type without parts.
    Scalar(ir::Type),
    /// `Agent` or `ContractInstance`.
    Identifier(&'static str),
    Tuple,
    List,
    Maybe,
    /// Of a type of scopes and a type of labels.
    Path,
    Function,
    /// The number and the name of a declared type.
    Declared(usize, Rc<str>),
}

impl unify::Head for Head {
    fn class(&self) -> Class {
        match self {
            Head::Scalar(ir::Type::Int(_) | ir::Type::Int128 { .. }) => Class::INTEGER,
            Head::Scalar(ir::Type::Float(_) | ir::Type::Spelled(ir::Spelled::Decimal)) => {
                Class::FLOAT
            }
            Head::Scalar(ir::Type::Spelled(ir::Spelled::Duration)) => Class::DURATION,
            Head::Scalar(ir::Type::String) => Class::STRING,
            Head::Scalar(ir::Type::DateTime) => Class::INSTANT,
            Head::Identifier(_) => Class::IDENTIFIER,
            Head::List => Class::LIST,
            _ => Class::OTHER,
        }
    }

    fn show(&self, arguments: &[String]) -> String {
        let bracketed = |text: &String, mark: &str| {
            let is_tuple = text.starts_with('(') && text.ends_with(')') && !text.contains("->");
            if text.contains(mark) && !is_tuple { format!("({text})") } else { text.clone() }
        };
        let name = match self {
            Head::Tuple => return format!("({})", arguments.join(", ")),
            Head::Function => {
                return format!("{} -> {}", bracketed(&arguments[0], "->"), arguments[1]);
            }
            Head::Scalar(scalar) => scalar_name(scalar),
            Head::Identifier(name) => (*name).to_owned(),
            Head::List => "List".to_owned(),
            Head::Maybe => "Maybe".to_owned(),
            Head::Path => "Path".to_owned(),
            Head::Declared(_, name) => name.to_string(),
        };
        arguments.iter().fold(name, |text, argument| format!("{text} {}", bracketed(argument, " ")))
    }
}

/// The name in RQL of a type without parts.
pub(super) fn scalar_name(scalar: &ir::Type) -> String {
    match scalar {
        ir::Type::Int(ir::IntType::I64) => "Int".to_owned(),
        ir::Type::Int(int) => int.rust_name(),
        ir::Type::Int128 { signed } => (if *signed { "i128" } else { "u128" }).to_owned(),
        ir::Type::Spelled(ir::Spelled::Char) => "char".to_owned(),
        ir::Type::Spelled(ir::Spelled::Decimal) => "Decimal".to_owned(),
        ir::Type::Spelled(ir::Spelled::Duration) => "Duration".to_owned(),
        ir::Type::Float(ir::FloatType::F64) => "Float".to_owned(),
        ir::Type::Float(ir::FloatType::F32) => "f32".to_owned(),
        ir::Type::Bool => "Bool".to_owned(),
        ir::Type::DateTime => "DateTime".to_owned(),
        _ => "String".to_owned(),
    }
}

pub(super) struct Module {
    pub unifier: Unifier<Head>,
    pub locals: IndexVec<LocalId, Local>,
    pub types: Vec<DataType>,
    /// Supertypes come before their subtypes, so the first is `Event` itself.
    pub events: Vec<Event>,
    pub externs: Vec<Signature>,
    pub vals: Vec<Val>,
    pub relations: Vec<Relation>,
    /// The declared queries, then the question if one was asked.
    pub queries: Vec<Query>,
}

pub(super) struct Local {
    pub name: Option<String>,
    pub ty: Ty,
    pub span: Span,
}

#[derive(Clone, Default)]
pub(super) struct DataType {
    pub parameters: Vec<Ty>,
    /// The types of each variant's fields.
    pub variants: Vec<Vec<Ty>>,
}

pub(super) struct Event {
    /// The number of its type declaration, and of its supertype among the events.
    pub declaration: Option<(usize, usize)>,
    /// The declared fields, inherited ones first.
    pub fields: Vec<Column>,
    /// A clause on exactly this type, if there is one.
    pub first_use: Option<Span>,
    /// Whether a clause on exactly this type reads the built-in field.
    pub reads_agent: bool,
    pub reads_timestamp: bool,
}

#[derive(Clone)]
pub(super) struct Column {
    pub name: Name,
    pub ty: Ty,
}

#[derive(Clone)]
pub(super) struct Signature {
    pub parameters: Vec<Ty>,
    pub result: Ty,
}

pub(super) struct Val {
    pub ty: Ty,
    /// The variables that each use picks anew; `None` while its group is being inferred.
    /// Vals that call each other have the same ones.
    pub generics: Option<Vec<Ty>>,
    pub body: Expr,
    /// A `for` that evaluating it may reach.
    pub fold: Option<Span>,
}

pub(super) struct Relation {
    pub columns: Vec<Column>,
    pub rules: Vec<Rule>,
}

/// A relation whose first columns are given when it is asked.
pub(super) struct Query {
    pub argument_count: usize,
    pub relation: Relation,
}

pub(super) struct Rule {
    pub head: Vec<LocalId>,
    pub body: Vec<Clause>,
    pub span: Span,
}

pub(super) struct Clause {
    pub kind: ClauseKind,
    pub span: Span,
}

pub(super) enum ClauseKind {
    Atom(usize, Vec<Expr>),
    Event(Box<EventClause>),
    Not(Subquery),
    Any(Vec<Subquery>),
    Equal(Expr, Expr),
    Condition(Expr),
    Member(Expr, Generator),
    Aggregate {
        result: Expr,
        aggregator: Aggregator,
        value: Option<Expr>,
        over: Subquery,
        binds_group: bool,
    },
    Resolve(Expr, Box<Resolution>),
}

/// A scope query.
pub(super) struct Resolution {
    pub graph: usize,
    pub policy: Policy,
    pub start: Expr,
    pub data: Routine,
    pub comparison: Option<Routine>,
    pub path: Ty,
}

pub(super) struct Routine {
    pub parameters: Vec<LocalId>,
    pub results: Vec<LocalId>,
    pub over: Subquery,
}

pub(super) struct EventClause {
    pub event: usize,
    pub contract: Expr,
    pub agent: Option<Expr>,
    pub timestamp: Option<Expr>,
    pub fields: Vec<Option<Expr>>,
}

pub(super) struct Subquery {
    pub locals: Vec<LocalId>,
    /// Those, and the variables of all that is inside it.
    pub all_locals: std::ops::Range<LocalId>,
    pub body: Vec<Clause>,
}

pub(super) enum Generator {
    Range { start: Expr, end: Expr, includes_end: bool },
    List(Expr),
    Extern(usize, Vec<Expr>),
    Rust(Snippet),
}

pub(super) struct Snippet {
    pub rust: ir::Snippet,
    /// The variables that it reads.
    pub arguments: Vec<Expr>,
    /// Of its value, or of each that it yields.
    pub result: Ty,
}

pub(super) enum Aggregator {
    BuiltIn(ir::Aggregator),
    Extern(usize),
}

/// An expression or a pattern.
pub(super) struct Expr {
    pub kind: ExprKind,
    pub ty: Ty,
    pub span: Span,
}

pub(super) enum ExprKind {
    /// A part of a pattern that matches anything. It also stands in for a mistake.
    Wildcard,
    Literal(Constant),
    Local(LocalId),
    /// A val, and the types picked for its generics; `None` within its own group.
    Val(usize, Option<Vec<Ty>>),
    Extern(usize, Vec<Expr>),
    Rust(Box<Snippet>),
    Construct(usize, Vec<Expr>),
    List(Vec<Expr>),
    Field(Box<Expr>, String),
    Operate(Operator, Vec<Expr>),
    /// The list comes first among the arguments.
    Iterate(Iteration, Vec<Expr>),
    Lambda(Vec<Arm>),
    Apply(Box<Expr>, Vec<Expr>),
    If(Box<[Expr; 3]>),
    Match(Box<Expr>, Vec<Arm>),
    For {
        relation: usize,
        reducer: Box<Arm>,
    },
}

/// A built-in function that is a loop over a list.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Iteration {
    Map,
    Filter,
    Fold,
    Any,
    All,
    Sum,
}

pub(super) struct Arm {
    pub pattern: Expr,
    pub body: Expr,
}
