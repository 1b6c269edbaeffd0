//! Relations, and the ways in which the outside reaches them.

use super::{Atom, Docs, Expr, FunctionId, Program, Rule, Type, Variable, Variables};
use crate::source::Span;

index_vec::define_index_type! { pub(crate) struct RelationId = u32; }

#[derive(Clone, Debug)]
pub(crate) struct Relation {
    pub name: String,
    pub docs: Docs,
    /// The name, where it is declared.
    pub span: Span,
    pub columns: Vec<Column>,
    /// The constructor, with a field for each column, that commands spell a row with. Without one,
    /// a row of one column is spelled as that column's value.
    pub constructor: Option<String>,
    /// Whether the user supplies facts under this name. An input may have rules too.
    pub is_input: bool,
    pub output: Output,
    /// Whether rules may leave head variables for each use of the relation to bind.
    pub may_be_infinite: bool,
    pub merge: Merge,
    /// Its stratum stops after the round in which it reaches this many rows.
    pub size_limit: Option<u64>,
    pub representation: Representation,
    /// Of an input: what no two of its facts may share.
    pub key: Option<Key>,
    pub inline: Preference,
    /// Whether to compute only the rows that the relation's uses ask for.
    pub magic: Preference,
}

impl Relation {
    /// A plain relation that the user neither writes nor reads.
    pub fn internal(name: impl Into<String>, columns: Vec<Column>, span: Span) -> Self {
        Self {
            name: name.into(),
            docs: Docs::new(),
            span,
            columns,
            constructor: None,
            is_input: false,
            output: Output::No,
            may_be_infinite: false,
            merge: Merge::Union,
            size_limit: None,
            representation: Representation::Masked,
            key: None,
            inline: Preference::Unstated,
            magic: Preference::Unstated,
        }
    }

    /// Whether it holds just what its rules derive, so that they can stand in for it.
    pub fn is_plain_union(&self) -> bool {
        self.merge == Merge::Union && self.size_limit.is_none()
    }

    /// Whether each stored row ends in a further column, which holds zero. An index keeps its last
    /// column as sets, so this is how it holds no column, or holds them all as plain keys.
    pub fn is_padded(&self) -> bool {
        let merges_last_column = matches!(self.merge, Merge::Lattice { .. } | Merge::Equivalence);
        self.columns.is_empty()
            || (self.representation == Representation::Plain && !merges_last_column)
    }

    /// A variable for each column, in order.
    pub fn column_variables(&self) -> Variables {
        let variable = |Column { name, ty }: &Column| Variable {
            name: Some(name.clone()),
            ty: ty.clone(),
            span: self.span,
        };
        self.columns.iter().map(variable).collect()
    }

    /// The rule that gives this relation, which is `own`, the rows of another with the same columns.
    pub fn copy_rule(&self, own: RelationId, source: RelationId) -> Rule {
        let (variables, span) = (self.column_variables(), self.span);
        let arguments: Vec<_> =
            variables.indices().map(|id| Expr::variable(id, &variables)).collect();
        let atom = |relation| Atom { relation, arguments: arguments.clone(), span };
        Rule::new(atom(own), vec![atom(source).into()], variables, span)
    }

    pub fn stored_arity(&self) -> usize {
        self.columns.len() + usize::from(self.is_padded())
    }
}

impl Program {
    /// Moves the facts of an input to a new relation, from which a rule derives them.
    pub fn separate_facts(&mut self, id: RelationId) {
        let relation = &mut self.relations[id];
        relation.is_input = false;
        let (span, columns) = (relation.span, relation.columns.clone());
        let facts = Relation {
            is_input: true,
            docs: relation.docs.clone(),
            constructor: relation.constructor.clone(),
            key: relation.key.take(),
            ..Relation::internal(&relation.name, columns, span)
        };
        let facts = self.relations.push(facts);
        let directives = self.directives.iter_mut().flat_map(|directives| &mut directives.inputs);
        directives
            .filter(|directive| directive.relation == id)
            .for_each(|directive| directive.relation = facts);
        self.rules.push(self.relations[id].copy_rule(id, facts));
    }
}

/// A value computed from a row.
#[derive(Clone, Debug)]
pub(crate) struct Key {
    /// The first are the relation's columns, in order.
    pub variables: Variables,
    pub value: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Representation {
    /// The values of one column are held as sets, in bit masks.
    Masked,
    /// Whole rows, in order.
    Plain,
}

#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub name: String,
    pub ty: Type,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Output {
    No,
    Yes,
    /// An output by default. It becomes `Yes` or `No` once the safety check has found out.
    IfFinite,
}

/// What the user said about a rewrite that never changes the answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Preference {
    Unstated,
    Always,
    Never,
}

/// What becomes of a derived row.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Merge {
    /// It joins the others.
    Union,
    /// Rows that differ only in `column` become one, which holds the join of their values.
    Lattice { column: usize, join: Join },
    /// Its two values become equivalent; the relation holds every equivalent pair.
    Equivalence,
    /// It is dropped if, for some domain, a row with the same values in those columns is held.
    /// The relation may have subsuming rules too.
    Choice { domains: Vec<Vec<usize>> },
    /// It joins the others, and stays until a subsuming rule removes it.
    Subsumption,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Join {
    Min,
    Max,
    /// The `Lattice` implementation of the column's foreign type, asked for at this place.
    Foreign(Span),
    /// A function of two values, whose body is an expression that cannot fault.
    Function(FunctionId),
}

/// A type of event that the user appends to the program.
#[derive(Clone, Debug)]
pub(crate) struct Event {
    pub name: String,
    pub docs: Docs,
    /// The events of exactly this type. It has no rules and is no `is_input`. Its columns are a
    /// serial number (`u32`, unique among all events of the program), `contract`, `agent` and
    /// `timestamp` if some rule reads them, and then the declared fields, inherited ones first.
    pub log: RelationId,
}

/// A question that is answered when asked, from only the rows that it needs.
#[derive(Clone, Debug)]
pub(crate) struct Query {
    pub name: String,
    pub docs: Docs,
    /// Holds the arguments of the question being asked, as its one row. It has no rules and is
    /// no `is_input`.
    pub arguments: RelationId,
    /// The answers. Each of its rules has an atom of `arguments`.
    pub answers: RelationId,
    /// Whether a run of the command asks it and prints the answers. It then has no arguments.
    pub is_printed: bool,
    /// If it is an index, which commands can query and dump: the relation of all the rows that any
    /// arguments can give. It has the columns and the constructor of `answers`.
    pub index: Option<RelationId>,
}
