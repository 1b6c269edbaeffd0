//! Keys that the user's own Rust computes.
//!
//! Such a call may see only what the conditions before it accept, so no helper can make it for every
//! row of one atom. All of those conditions are stored instead, as a *supplementary relation*:
//!
//! ```text
//! ok(x) :- n(x), x > 0, k = f(x), ok(k).    becomes    ok/prefix(x, k) :- n(x), x > 0, k = f(x).
//!                                                      ok(x) :- ok/prefix(x, k), ok(k).
//! ```

use super::{Rewriter, Starts, flatten::flatten};
use crate::check::binds_all;
use crate::ir::*;

impl Rewriter<'_> {
    /// `None` if the new rows of each recursive atom can find their matches as it is.
    pub(super) fn store_prefixes(&mut self, rule: &Rule) -> Option<Rule> {
        let Rule { mut variables, head, .. } = rule.clone();
        let mut body = flatten(self.program, &rule.body, &mut variables);
        while let Some(end) = (1..body.len()).find(|&at| self.is_cut_off(&body[at], &body[..at])) {
            let prefix: Vec<_> = body.drain(..end).collect();
            let mut wanted = variables_of(&body);
            wanted.extend(head.arguments.iter().flat_map(Expr::free_variables));
            let kept = &variables_of(&prefix) & &wanted;

            let name = format!("{}/prefix", self.program.relations[head.relation].name);
            let columns = kept.iter().map(|&id| super::helper::column(id, &variables)).collect();
            let relation =
                self.program.relations.push(Relation::internal(name, columns, rule.span));
            let arguments = kept.iter().map(|&id| Expr::variable(id, &variables)).collect();
            let stored = Atom { relation, arguments, span: rule.span };
            body.insert(0, stored.clone().into());
            self.helpers.rules.push(Rule::new(stored, prefix, variables.clone(), rule.span));
            self.has_changed = true;
        }
        self.has_changed.then_some(Rule { head, body, variables, ..*rule })
    }

    /// Whether `literal` is a recursive atom that meets `prefix` only in computed values, and the
    /// prefix can be stored.
    fn is_cut_off(&self, literal: &Literal, prefix: &[Literal]) -> bool {
        let is_recursive = |literal: &Literal| {
            literal.as_atom().is_some_and(|it| (self.is_recursive)(it.relation))
        };
        if self.starts == Starts::One || !is_recursive(literal) {
            return false;
        }
        let columns = variables_of(prefix.iter().filter(|it| it.as_atom().is_some()));
        let keys = &literal.free_variables() & &variables_of(prefix);
        !keys.is_empty()
            && !columns.is_empty()
            && keys.is_disjoint(&columns)
            && (self.only_grows || !prefix.iter().any(is_recursive))
            // A fault stands only if the rest of the rule accepts the match.
            && !prefix.iter().any(|it| it.can_fault(self.program))
            && binds_all(self.program, prefix)
    }
}

fn variables_of<'l>(literals: impl IntoIterator<Item = &'l Literal>) -> VarSet {
    literals.into_iter().flat_map(Literal::free_variables).collect()
}
