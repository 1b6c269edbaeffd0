//! The core language: what every front end produces and every later stage reads.
//!
//! It is typed and monomorphic, and keeps source spans. Nothing in it tells which language a
//! program came in: a difference in meaning is a different [`Operator`] or flag.

pub(crate) mod builtin;
mod closure;
mod dependencies;
mod directive;
mod expansion;
mod expr;
mod fault;
mod fold;
mod guard;
mod interface;
mod library;
mod notation;
mod operator;
#[cfg(feature = "cli")]
pub(crate) mod proof;
mod relation;
mod resolution;
mod rule;
mod types;
mod usage;
mod var_set;
mod visit;

use index_vec::IndexVec;

pub(crate) use builtin::Builtin;
pub(crate) use closure::{Closures, Signature};
pub(crate) use dependencies::{Dependencies, Edge, Polarity, for_each_atom};
pub(crate) use directive::*;
pub(crate) use expansion::{ExpansionBudget, limit_alternatives};
pub(crate) use expr::*;
pub(crate) use interface::*;
pub(crate) use library::*;
pub(crate) use notation::*;
pub(crate) use operator::*;
pub(crate) use relation::*;
pub(crate) use resolution::*;
pub(crate) use rule::*;
pub(crate) use types::*;
pub(crate) use var_set::VarSet;

use crate::source::Span;

/// A whole program.
#[derive(Clone, Debug, Default)]
pub(crate) struct Program {
    /// The name of the generated Rust type.
    pub name: String,
    /// The Rust visibility of generated items, such as `pub` or `pub(crate)`; empty for private.
    pub visibility: String,
    pub docs: Docs,
    pub interface: Interface,
    pub adts: IndexVec<AdtId, Adt>,
    pub foreign_types: IndexVec<ForeignTypeId, ForeignType>,
    pub functions: IndexVec<FunctionId, Function>,
    pub relations: IndexVec<RelationId, Relation>,
    pub rules: Vec<Rule>,
    pub events: Vec<Event>,
    pub queries: Vec<Query>,
    /// `None` if files are found by the names of the relations.
    pub directives: Option<IoDirectives>,
    /// Present if results show the order in which values are interned or matches are found.
    pub numbering: Option<Numbering>,
    /// Whether the user's functions take any arguments, so that no condition has to guard a call.
    pub has_total_functions: bool,
    pub libraries: Libraries,
    #[cfg(feature = "cli")]
    pub linkage: Option<Linkage>,
    /// Whether the source asks not to be warned about.
    pub is_quiet: bool,
    /// Whether the language lets an aggregate bind its group, with `by`.
    pub has_group_by: bool,
    /// Whether commands may leave out named fields, and give unknown ones.
    pub has_lenient_commands: bool,
    pub notation: Notation,
    /// `None` if the language has the words of the runtime's fact files.
    pub vocabulary: Option<&'static Vocabulary>,
    /// Present if the program is to say why a fact holds, in place of giving its outputs.
    #[cfg(feature = "cli")]
    pub proofs: Option<proof::Proofs>,
}

impl Program {
    /// A program without declarations, whose generated items are `pub`.
    pub fn empty() -> Self {
        Self { visibility: "pub".to_owned(), ..Self::default() }
    }
}

/// Makes values get their ids, and matches their serial numbers, in the same order in every run.
#[derive(Clone, Debug)]
pub(crate) struct Numbering {
    /// Distinct strings, to be interned before any other and in this order.
    pub strings: Vec<String>,
}

/// The lines of a doc comment, without their markers.
pub(crate) type Docs = Vec<String>;

/// A piece of the user's Rust, and where the user wrote it.
#[derive(Clone, Debug)]
pub(crate) struct RustCode {
    pub text: String,
    pub span: Span,
}
