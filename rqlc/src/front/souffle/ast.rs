//! A Soufflé program as it is written. A qualified name is one [`Name`], with its dots.

use crate::front::names::Name;
use crate::ir::{Arithmetic, Bitwise, Comparison, Docs};
use crate::source::Span;

/// The whole program, or the inside of a component.
#[derive(Default)]
pub(super) struct Block {
    pub types: Vec<TypeDeclaration>,
    pub lattices: Vec<Lattice>,
    pub relations: Vec<Relation>,
    pub rules: Vec<Rule>,
    pub directives: Vec<Directive>,
    pub components: Vec<Component>,
    pub instances: Vec<Instance>,
    /// Only a component has any.
    pub overrides: Vec<Name>,
    /// Only the whole program has any, as for `pragmas`.
    pub functors: Vec<Functor>,
    pub pragmas: Vec<Parameter>,
}

pub(super) struct TypeDeclaration {
    pub name: Name,
    pub docs: Docs,
    pub definition: Definition,
}

pub(super) enum Definition {
    Subtype(Name),
    /// A union of one type is another name for it.
    Union(Vec<Name>),
    Record(Vec<Attribute>),
    Branches(Vec<Branch>),
}

pub(super) struct Branch {
    pub name: Name,
    pub fields: Vec<Attribute>,
}

#[derive(Clone)]
pub(super) struct Attribute {
    pub name: Name,
    pub ty: Name,
    /// Whether `<>` follows the type. Only in a relation does that mean anything.
    pub is_lattice: bool,
}

pub(super) struct Lattice {
    pub ty: Name,
    /// Each `Lub -> term` and the like.
    pub parts: Vec<(Name, Term)>,
}

#[derive(Clone)]
pub(super) struct Relation {
    pub name: Name,
    pub docs: Docs,
    pub attributes: Vec<Attribute>,
    pub qualifiers: Vec<(Qualifier, Span)>,
    pub choice_domains: Vec<Vec<Name>>,
}

impl Relation {
    pub fn has(&self, qualifier: Qualifier) -> bool {
        self.qualifiers.iter().any(|&(own, _)| own == qualifier)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Qualifier {
    Brie,
    Btree,
    Eqrel,
    Inline,
    NoInline,
    Magic,
    NoMagic,
    Overridable,
    /// The old way to write a directive.
    Directive(DirectiveKind),
}

pub(super) struct Functor {
    pub name: Name,
    pub docs: Docs,
    /// The type of each, after its name if it has one.
    pub parameters: Vec<(Option<Name>, Name)>,
    pub result: Name,
    pub is_stateful: bool,
}

pub(super) struct Directive {
    pub kind: DirectiveKind,
    pub relation: Name,
    pub parameters: Vec<Parameter>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum DirectiveKind {
    Input,
    Output,
    PrintSize,
    LimitSize,
}

/// A setting of a directive, or a pragma. Strings have lost their quotes and escapes.
#[derive(Clone, Debug)]
pub(super) struct Parameter {
    pub key: Name,
    pub value: Name,
}

pub(super) struct Component {
    /// Its name, with its parameters as the arguments.
    pub signature: ComponentType,
    pub bases: Vec<ComponentType>,
    pub body: Block,
}

pub(super) struct ComponentType {
    pub name: Name,
    pub arguments: Vec<Name>,
}

pub(super) struct Instance {
    pub name: Name,
    pub component: ComponentType,
}

pub(super) struct Rule {
    pub heads: Vec<Atom>,
    /// The right side of `head <= atom`.
    pub subsumed_by: Option<Atom>,
    /// A fact has none.
    pub body: Option<Formula>,
    pub plan: Vec<Order>,
    pub span: Span,
}

/// One entry of a `.plan`.
pub(super) struct Order {
    pub version: i128,
    pub atoms: Vec<i128>,
    pub span: Span,
}

pub(super) enum Formula {
    Literal(Box<Literal>),
    Not(Box<Formula>),
    All(Vec<Formula>),
    Any(Vec<Formula>),
}

pub(super) enum Literal {
    Atom(Atom),
    Compare(Comparison, [Term; 2], Span),
    Test(Test, [Term; 2], Span),
    Truth(bool, Span),
}

/// A constraint on two symbols, of which the second is the text.
#[derive(Clone, Copy)]
pub(super) enum Test {
    Contains,
    Match,
}

pub(super) struct Atom {
    pub relation: Name,
    pub arguments: Vec<Term>,
    pub span: Span,
}

pub(super) struct Term {
    pub kind: TermKind,
    pub span: Span,
    /// How many levels of terms it has.
    pub depth: usize,
}

pub(super) enum TermKind {
    Variable(String),
    Wildcard,
    Constant(Constant),
    Record(Vec<Term>),
    Branch(Name, Vec<Term>),
    Cast(Box<Term>, Name),
    Builtin(Builtin, Vec<Term>),
    Range(Vec<Term>),
    Call(Name, Vec<Term>),
    Aggregate(Box<Aggregate>),
    /// A user-defined aggregate: its functor, its start, and the `Collect` of its values.
    Fold(Name, Vec<Term>),
}

pub(super) enum Constant {
    /// Of any numeric type that holds it.
    Integer(i128),
    Unsigned(i128),
    /// An IPv4 address, whose bits fit even a 32-bit `number`.
    Address(u32),
    Float(f64),
    Symbol(String),
    Nil,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Builtin {
    Arithmetic(Arithmetic),
    Power,
    Negate,
    Bitwise(Bitwise),
    ShiftRightUnsigned,
    BitNot,
    And,
    Or,
    Xor,
    Not,
    Min,
    Max,
    Cat,
    Strlen,
    Substr,
    Ord,
    Convert(Primitive),
    Autoinc,
}

/// In the order in which a constant of open type prefers them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Primitive {
    Number,
    Unsigned,
    Float,
    Symbol,
}

pub(super) struct Aggregate {
    pub aggregator: Aggregator,
    /// `count` has none.
    pub target: Option<Term>,
    pub body: Formula,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Aggregator {
    Count,
    Sum,
    Min,
    Max,
    Mean,
    /// All the values, for a [`TermKind::Fold`].
    Collect,
}

impl Literal {
    pub fn terms(&self) -> &[Term] {
        match self {
            Literal::Atom(atom) => &atom.arguments,
            Literal::Compare(_, sides, _) | Literal::Test(_, sides, _) => sides,
            Literal::Truth(..) => &[],
        }
    }
}

impl TermKind {
    /// The terms directly inside this one. An aggregate's are in a scope of their own.
    pub fn children(&self) -> &[Term] {
        match self {
            TermKind::Record(terms)
            | TermKind::Branch(_, terms)
            | TermKind::Builtin(_, terms)
            | TermKind::Range(terms)
            | TermKind::Call(_, terms)
            | TermKind::Fold(_, terms) => terms,
            TermKind::Cast(value, _) => std::slice::from_ref(value),
            _ => &[],
        }
    }
}

impl Term {
    /// Visits this term and every one inside it, but not inside its aggregates.
    pub fn walk<'t>(&'t self, visit: &mut impl FnMut(&'t Term)) {
        visit(self);
        self.kind.children().iter().for_each(|child| child.walk(visit));
    }
}
