//! Rules. The order of a body never changes what it derives; see `guard` for what it does decide.

use super::{Expr, FunctionId, Program, RelationId, Resolution, VarId, Variables};
use crate::source::{Sources, Span};

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub head: Atom,
    pub body: Vec<Literal>,
    /// Every variable of the rule, in subqueries and inside expressions too.
    pub variables: Variables,
    pub span: Span,
    pub effect: Effect,
}

/// What a match of a rule's body does to its head.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effect {
    Derive,
    /// Removes it from its relation, whose merge is `Subsumption` or `Choice`. The body starts with two
    /// atoms of that relation, the head and the row that subsumes it, and rejects a row paired with itself.
    Subsume,
}

impl Rule {
    pub fn new(head: Atom, body: Vec<Literal>, variables: Variables, span: Span) -> Self {
        Self { head, body, variables, span, effect: Effect::Derive }
    }
}

impl Program {
    /// How errors name a rule.
    pub fn rule_place(&self, head: RelationId, rule: Span, sources: &Sources) -> String {
        format!("`{}` at {}", self.relations[head].name, sources.place(rule))
    }
}

/// A relation applied to arguments. In a body, an argument is a pattern: variables under
/// constructors are bound by the match, and any other part is computed and compared.
#[derive(Clone, Debug)]
pub(crate) struct Atom {
    pub relation: RelationId,
    pub arguments: Vec<Expr>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Literal {
    pub kind: LiteralKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum LiteralKind {
    Atom(Atom),
    /// The subquery has no match. Its variables other than locals must be bound outside it.
    Not(Subquery),
    /// One of the subqueries has a match. This binds the variables that they all bind.
    Any(Vec<Subquery>),
    /// Once either side can be computed, the other is matched against it as a pattern.
    Equal(Expr, Expr),
    /// A Boolean expression is true. A `Block` that ends in `true` inspects the matches, though
    /// nothing promises how often or in what order.
    Condition(Expr),
    /// A pattern matches one of the generator's values.
    Member(Expr, Generator),
    /// A pattern matches the aggregate's result.
    Aggregate(Expr, Aggregate),
    /// A pattern matches the answers of a scope query.
    Resolve(Expr, Box<Resolution>),
}

/// A conjunction inside a literal.
#[derive(Clone, Debug)]
pub(crate) struct Subquery {
    /// The variables that exist only here, those that stand for `_` included.
    pub locals: Vec<VarId>,
    pub body: Vec<Literal>,
}

#[derive(Clone, Debug)]
pub(crate) enum Generator {
    /// The integers from `start` up to `end`.
    Range { start: Expr, end: Expr, includes_end: bool },
    /// `start, end` or `start, end, step`: numbers from the start to just short of the end. By
    /// default the step is one, in the direction of the end; a zero step gives only the start.
    Steps(Vec<Expr>),
    /// The elements of a list, vector, set or map.
    List(Expr),
    /// The values yielded by a foreign generator.
    Foreign(FunctionId, Vec<Expr>),
}

/// A summary of the distinct assignments to the locals of a subquery.
#[derive(Clone, Debug)]
pub(crate) struct Aggregate {
    pub aggregator: Aggregator,
    /// What is summarised, for each match. `Count` has none.
    pub value: Option<Expr>,
    pub over: Subquery,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Aggregator {
    /// Of the result's integer type; zero over nothing.
    Count,
    /// Zero over nothing. Only the total can overflow.
    Sum(super::Overflow),
    /// No result over nothing, as for `Max` and `Mean`.
    Min,
    Max,
    /// Of the result's float type.
    Mean,
    /// The sorted list or vector, with a value for each match. It is empty over nothing, so to
    /// group rows, bind the key by an atom outside the aggregate.
    Collect,
    /// A foreign aggregator, given the sorted values.
    Foreign(FunctionId),
}

impl Aggregator {
    pub fn name(self, program: &Program) -> &str {
        match self {
            Aggregator::Count => "count",
            Aggregator::Sum(_) => "sum",
            Aggregator::Min => "min",
            Aggregator::Max => "max",
            Aggregator::Mean => "mean",
            Aggregator::Collect => "collect",
            Aggregator::Foreign(function) => &program.functions[function].name,
        }
    }
}
