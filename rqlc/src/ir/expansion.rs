//! The limit on copying, which keeps a short program from growing without bound.

use crate::diagnostic::{Checked, Diagnostic};
use crate::source::Span;

const MOST_COPIES: usize = 200_000;

/// The most conjunctions that one body may become.
const MOST_ALTERNATIVES: usize = 4096;

/// Refuses a `rule` that multiplies out to too many conjunctions.
pub(crate) fn limit_alternatives(count: usize, rule: Span) -> Checked<()> {
    if count <= MOST_ALTERNATIVES {
        return Ok(());
    }
    let message =
        format!("this rule has more than {MOST_ALTERNATIVES} combinations of alternatives");
    Err(vec![Diagnostic::error(message, rule, "this rule").hint(HINT)])
}

const HINT: &str = "move some disjunctions into relations of their own, not inline";

/// How many conditions one pass has copied, over a whole program.
#[derive(Default)]
pub(crate) struct ExpansionBudget {
    spent: usize,
}

impl ExpansionBudget {
    /// Counts copies that the `rule` needs. Call it before making them.
    pub fn spend(&mut self, conditions: usize, rule: Span) -> Checked<()> {
        self.spent = self.spent.saturating_add(conditions);
        if self.spent <= MOST_COPIES {
            return Ok(());
        }
        let message =
            format!("written out, the program grows by more than {MOST_COPIES} conditions");
        let error = Diagnostic::error(message, rule, "the limit is reached here");
        Err(vec![error.hint(HINT)])
    }
}
