//! The parse tree: a program as it was written, with names unresolved.

use std::collections::BTreeSet;

use crate::front::names::Name;
use crate::ir::{Constant, Docs, ForeignRole, Join, Operator, RustCode, TypeParameter};
use crate::source::Span;

#[derive(Default)]
pub(super) struct Module {
    pub headers: Vec<Header>,
    pub contexts: Vec<(Name, RustCode)>,
    /// Those that are declared, and one for each type parameter of the program.
    pub types: Vec<TypeDeclaration>,
    pub relations: Vec<Relation>,
    pub vals: Vec<Val>,
    pub externs: Vec<Extern>,
    pub queries: Vec<Query>,
    pub additions: Vec<Addition>,
    /// A conjunction asked from outside the program.
    pub question: Option<Expr>,
    /// The words of the declarations that could not be parsed, which may have declared any of them.
    pub unparsed_words: BTreeSet<String>,
    /// Whether an included file could not be read, which may have declared anything.
    pub lacks_file: bool,
}

/// The `program` line.
pub(super) struct Header {
    pub name: Name,
    pub docs: Docs,
    pub visibility: String,
    pub parameters: Vec<TypeParameter>,
    /// For every generated type.
    pub rust_attributes: Vec<RustCode>,
}

pub(super) struct TypeDeclaration {
    pub name: Name,
    pub docs: Docs,
    pub parameters: Vec<Name>,
    pub definition: Definition,
    pub rust_attributes: Vec<RustCode>,
}

pub(super) enum Definition {
    Sum(Vec<Variant>),
    /// The one variant has the name of the type, as it does in an event.
    Record(Variant),
    Event {
        supertype: Name,
        own: Variant,
    },
    Alias(Type),
    Extern(RustCode, Option<Wrapped>),
}

/// The integer that an `extern type` is stored as.
pub(super) struct Wrapped {
    pub integer: Name,
    pub is_tuple_struct: bool,
}

impl TypeDeclaration {
    pub fn variants(&self) -> &[Variant] {
        match &self.definition {
            Definition::Sum(variants) => variants,
            Definition::Record(own) | Definition::Event { own, .. } => std::slice::from_ref(own),
            Definition::Alias(_) | Definition::Extern(..) => &[],
        }
    }
}

pub(super) struct Variant {
    pub name: Name,
    pub docs: Docs,
    pub fields: Vec<Field>,
}

/// A field of a variant, or a parameter of an `extern` function.
pub(super) struct Field {
    pub name: Option<Name>,
    pub docs: Docs,
    pub ty: Type,
}

pub(super) struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

pub(super) enum TypeKind {
    Named(Name, Vec<Type>),
    Tuple(Vec<Type>),
    Function(Box<Type>, Box<Type>),
}

pub(super) struct Relation {
    pub name: Name,
    pub docs: Docs,
    pub attributes: Vec<Attribute>,
    /// For the struct of its rows.
    pub rust_attributes: Vec<RustCode>,
    pub is_input: bool,
    pub is_output: bool,
    /// Whether it is marked `rec` or introduced by `with`.
    pub is_rec: bool,
    pub parameters: Vec<Parameter>,
    pub clauses: Vec<Expr>,
}

impl Module {
    pub fn additions_to<'m>(
        &'m self,
        relation: &'m Relation,
    ) -> impl Iterator<Item = &'m Addition> {
        self.additions.iter().filter(|addition| addition.relation.text == relation.name.text)
    }

    pub fn has_clauses(&self, relation: &Relation) -> bool {
        !relation.clauses.is_empty() || self.additions_to(relation).next().is_some()
    }
}

impl Relation {
    /// The name of the attribute that is called `text`, where the relation has it.
    pub fn attribute(&self, text: &str) -> Option<&Name> {
        self.attributes.iter().map(|attribute| &attribute.name).find(|name| name.text == text)
    }
}

/// Clauses that `relation extend`, or an entry at the prompt, adds to a relation.
pub(super) struct Addition {
    pub relation: Name,
    pub is_rec: bool,
    /// Its own names for the columns.
    pub parameters: Vec<Name>,
    pub clauses: Vec<Expr>,
}

pub(super) struct Attribute {
    pub name: Name,
    pub arguments: Vec<Name>,
}

pub(super) struct Parameter {
    pub name: Name,
    pub merge: Option<Join>,
    pub ty: Option<Type>,
}

pub(super) struct Query {
    pub name: Name,
    pub docs: Docs,
    pub arguments: Vec<Parameter>,
    pub answers: Vec<Parameter>,
    pub clauses: Vec<Expr>,
}

pub(super) struct Val {
    pub name: Name,
    pub docs: Docs,
    pub is_rec: bool,
    pub ty: Option<Type>,
    pub body: Expr,
}

pub(super) struct Extern {
    pub name: Name,
    pub docs: Docs,
    pub role: ForeignRole,
    pub parameters: Vec<Field>,
    pub result: Type,
    pub path: RustCode,
}

/// An expression, a pattern or a clause: which one is meant depends on where it stands.
pub(super) struct Expr {
    pub kind: ExprKind,
    pub span: Span,
    /// The height of the tree.
    pub depth: usize,
}

pub(super) enum ExprKind {
    Literal(Constant),
    Character(char),
    Wildcard,
    Name(Name),
    /// Round brackets, around any number of things.
    Group(Vec<Expr>),
    List(Vec<Expr>),
    Record(Name, Vec<(Name, Expr)>),
    Field(Box<Expr>, Name),
    Apply(Box<Expr>, Vec<Expr>),
    /// An operator, its place, and its operands.
    Operate(Operator, Span, Vec<Expr>),
    Annotated(Box<Expr>, Type),
    Lambda(Vec<Arm>),
    /// The condition and the two branches.
    If(Box<[Expr; 3]>),
    Match(Box<Expr>, Vec<Arm>),
    For {
        relation: Name,
        reducer: Box<Arm>,
    },
    Aggregate {
        aggregator: Name,
        value: Option<Box<Expr>>,
        /// The names of the variables that it binds to each group.
        by: Vec<Expr>,
        over: Box<Expr>,
    },
    And(Vec<Expr>),
    Or(Vec<Expr>),
    Not(Box<Expr>),
    /// An element and a collection.
    Member(Box<[Expr; 2]>),
    Range {
        ends: Box<[Expr; 2]>,
        includes_end: bool,
    },
    /// A record and a contract.
    Event(Box<[Expr; 2]>),
    Resolve(Box<Resolution>),
    Rust(Box<Snippet>),
}

/// `rust { ... }`
pub(super) struct Snippet {
    pub code: RustCode,
    /// The names that it uses and does not bind. Those that are no variables here are Rust's own.
    pub reads: Vec<Name>,
    /// If it is a `let` pattern, the names of that pattern's variables.
    pub binds: Option<Vec<Expr>>,
}

/// A scope query.
pub(super) struct Resolution {
    /// `None` for `()`.
    pub target: Option<Name>,
    pub graph: Option<Name>,
    pub policy: Policy,
    /// Its pattern is a group of one, and that of a comparison a group of two.
    pub filter: Option<Arm>,
    pub comparison: Option<Arm>,
    pub start: Expr,
    pub result: Expr,
}

/// Which paths a scope query takes, and which it prefers.
#[derive(Clone)]
pub(super) struct Policy {
    pub labels: Labels,
    /// Pairs of labels or `$`, the preferred one first.
    pub order: Vec<[Name; 2]>,
    /// The place of `labels`, or of the target if they are left out.
    pub span: Span,
}

/// A set of sequences of labels.
#[derive(Clone)]
pub(super) enum Labels {
    Nothing,
    Empty,
    Label(Name),
    Not(Box<Labels>),
    /// Once or more.
    Repeated(Box<Labels>),
    Then(Box<[Labels; 2]>),
    Either(Box<[Labels; 2]>),
    Both(Box<[Labels; 2]>),
}

impl Labels {
    pub fn names(&self) -> Vec<&Name> {
        match self {
            Self::Nothing | Self::Empty => Vec::new(),
            Self::Label(name) => vec![name],
            Self::Not(inner) | Self::Repeated(inner) => inner.names(),
            Self::Then(pair) | Self::Either(pair) | Self::Both(pair) => {
                pair.iter().flat_map(Self::names).collect()
            }
        }
    }
}

pub(super) struct Arm {
    pub pattern: Expr,
    pub body: Expr,
}

impl ExprKind {
    /// The expressions directly inside this one, but for its arms.
    pub fn operands(&self) -> Vec<&Expr> {
        match self {
            Self::Literal(_) | Self::Character(_) | Self::Wildcard | Self::Name(_) => Vec::new(),
            Self::Lambda(_) | Self::For { .. } => Vec::new(),
            Self::Group(items)
            | Self::List(items)
            | Self::Operate(_, _, items)
            | Self::Or(items)
            | Self::And(items) => items.iter().collect(),
            Self::Record(_, entries) => entries.iter().map(|(_, value)| value).collect(),
            Self::Field(inner, _) | Self::Annotated(inner, _) | Self::Match(inner, _) => {
                vec![inner]
            }
            Self::Not(inner) => vec![inner],
            Self::Apply(function, arguments) => {
                [&**function].into_iter().chain(arguments).collect()
            }
            Self::If(parts) => parts.iter().collect(),
            Self::Aggregate { value, over, .. } => {
                value.iter().chain([over]).map(|e| &**e).collect()
            }
            Self::Member(pair) | Self::Range { ends: pair, .. } | Self::Event(pair) => {
                pair.iter().collect()
            }
            Self::Resolve(query) => vec![&query.start, &query.result],
            Self::Rust(snippet) => snippet.binds.iter().flatten().collect(),
        }
    }

    pub fn arms(&self) -> Vec<&Arm> {
        match self {
            Self::Lambda(arms) | Self::Match(_, arms) => arms.iter().collect(),
            Self::For { reducer, .. } => vec![reducer],
            Self::Resolve(query) => query.filter.iter().chain(&query.comparison).collect(),
            _ => Vec::new(),
        }
    }
}

/// Which of the names in an expression to list.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Names {
    All,
    /// Those that are not applied to arguments, and so may be variables of a clause.
    Values,
    /// The values outside the braces of every aggregate and scope query.
    OuterValues,
}

impl Expr {
    /// The names that the expression uses and does not bind, in order, with repeats.
    pub fn free_names(&self, which: Names) -> Vec<&Name> {
        let operands = match &self.kind {
            ExprKind::Name(name) => return vec![name],
            ExprKind::Aggregate { by, .. } if which == Names::OuterValues => by.iter().collect(),
            ExprKind::Apply(function, arguments)
                if which != Names::All && function.as_name().is_some() =>
            {
                arguments.iter().collect()
            }
            other => other.operands(),
        };
        let mut names: Vec<_> = operands.iter().flat_map(|each| each.free_names(which)).collect();
        if which == Names::OuterValues && matches!(self.kind, ExprKind::Resolve(_)) {
            return names;
        }
        for Arm { pattern, body } in self.kind.arms() {
            let bound = pattern.free_names(Names::Values);
            let is_free = |name: &&Name| bound.iter().all(|each| each.text != name.text);
            names.extend(body.free_names(which).into_iter().filter(is_free));
        }
        names
    }

    /// Every snippet of Rust in the expression.
    pub fn snippets(&self) -> Vec<&Snippet> {
        if let ExprKind::Rust(snippet) = &self.kind {
            return vec![snippet];
        }
        let bodies = self.kind.arms().into_iter().map(|arm| &arm.body);
        self.kind.operands().into_iter().chain(bodies).flat_map(Expr::snippets).collect()
    }

    pub fn as_name(&self) -> Option<&Name> {
        match &self.kind {
            ExprKind::Name(name) => Some(name),
            _ => None,
        }
    }

    /// The name and the arguments, if this has the form `name(a, b, ...)`.
    pub fn as_call(&self) -> Option<(&Name, &[Expr])> {
        let ExprKind::Apply(function, arguments) = &self.kind else { return None };
        match arguments.as_slice() {
            [Expr { kind: ExprKind::Group(items), .. }] => Some((function.as_name()?, items)),
            _ => None,
        }
    }

    /// The expression without the brackets around it.
    pub fn ungrouped(&self) -> &Expr {
        match &self.kind {
            ExprKind::Group(items) if items.len() == 1 => items[0].ungrouped(),
            _ => self,
        }
    }
}

/// Whether a name has the form of a type's or a constructor's.
pub(super) fn is_capital(name: &Name) -> bool {
    name.text.starts_with(char::is_uppercase)
}
