//! Name resolution in scope graphs (Néron, Tolmach, Visser and Wachsmuth, 2015; van Antwerpen,
//! Bach Poulsen, Rouvoet and Visser, 2018).
//!
//! A query walks the graph and its label automaton together, depth first. At each scope it makes
//! the automaton's *moves*, each after those that the label order prefers to it. Two answers are
//! ordered only by the moves at which their paths part, so all shadowing is settled there: a move's
//! answers are compared with those of the preferred moves. Where the data makes no difference to
//! that comparison, a move that would be shadowed is not made at all.

mod answers;
mod search;
#[cfg(test)]
mod tests;
mod trail;

pub use answers::{AnswerTypes, Answers};
pub use search::Resolver;

/// What a query fixes at compile time.
pub struct Policy {
    /// The moves of each state of the automaton, which starts in the first.
    pub states: &'static [&'static [Move]],
    /// Whether the comparison of data gives one result for all the pairs that a query can meet.
    pub is_uniform: bool,
}

/// One way to go on from a scope.
pub struct Move {
    pub action: Action,
    /// The positions of the earlier moves whose answers shadow this one's.
    pub preferred: &'static [usize],
}

#[derive(Clone, Copy)]
pub enum Action {
    /// Ends the path, at the scope's data.
    End,
    /// Follows the edges that have a label, into another state.
    Follow { label: u32, state: u32 },
}
