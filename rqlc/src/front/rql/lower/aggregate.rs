//! Aggregates, and the groups that they bind.

use super::Lowerer;
use crate::diagnostic::Diagnostic;
use crate::front::rql::typed;
use crate::ir::*;
use crate::source::Span;

impl<'m> Lowerer<'m> {
    /// Binds the variables that `over` shares to each group that has a match. It is a copy with
    /// variables of its own, and as the only alternative of a disjunction it hides them.
    pub(super) fn groups(&mut self, over: &'m typed::Subquery) -> LiteralKind {
        let copy = self.subquery(over);
        self.body.locals.retain(|id, _| !over.all_locals.contains(id));
        LiteralKind::Any(vec![copy])
    }

    pub(super) fn aggregate(
        &mut self,
        result: &'m typed::Expr,
        aggregator: &typed::Aggregator,
        value: Option<&'m typed::Expr>,
        over: &'m typed::Subquery,
        span: Span,
    ) -> LiteralKind {
        let aggregator = match aggregator {
            typed::Aggregator::BuiltIn(built_in) => *built_in,
            typed::Aggregator::Extern(index) => Aggregator::Foreign(FunctionId::new(*index)),
        };
        let (mut over, value) = (self.subquery(over), value.map(|value| self.matched(value)));
        let result = self.expr(result);
        let summarised = value.as_ref().unwrap_or(&result);
        if let Aggregator::Count | Aggregator::Sum(_) | Aggregator::Mean = aggregator {
            self.refuse_128_bits(&summarised.ty, span, "this aggregate");
        }
        let is_exact = |expr: &Expr| matches!(expr.ty, Type::Spelled(_));
        if aggregator == Aggregator::Mean
            && (is_exact(&result) || is_exact(summarised))
            && result.ty != summarised.ty
        {
            let message =
                "the mean of decimals or of durations has their type, and no other mean has";
            let error =
                Diagnostic::error(message, span, "its result has another type than its values");
            self.report(error.hint("annotate the result, or convert the values"));
        }

        localise(&mut over, &value.iter().flat_map(Expr::free_variables).collect());
        if let [Literal { kind: LiteralKind::Any(alternatives), span }] = &over.body[..]
            && let Some(&own) = alternatives.iter().flat_map(|one| &one.locals).next()
            && alternatives.len() > 1
            && !matches!(aggregator, Aggregator::Min | Aggregator::Max)
        {
            let message = "it is not clear whether this tells the aggregate's matches apart";
            let error = Diagnostic::error(
                message,
                self.body.variables[own].span,
                "in one alternative only",
            );
            let hint = "give every alternative the same variables, and no `_`; or aggregate each by itself";
            self.report(error.related(*span, "of these").hint(hint));
        }
        LiteralKind::Aggregate(result, Aggregate { aggregator, value, over })
    }
}

/// Hands each local that only some alternatives of one disjunction have to those alternatives, since
/// a match of the others gives it no value. Those in `kept` stay.
fn localise(conjunction: &mut Subquery, kept: &VarSet) {
    let Subquery { locals, body } = conjunction;
    let free: Vec<_> = body.iter().map(Literal::free_variables).collect();
    locals.retain(|local| {
        let users: Vec<_> = (0..body.len()).filter(|&at| free[at].contains(local)).collect();
        let ([only], false) = (&users[..], kept.contains(local)) else { return true };
        let LiteralKind::Any(alternatives) = &mut body[*only].kind else { return true };
        if alternatives.iter().all(|one| always_has(&one.body, *local)) {
            return true;
        }
        let has_it =
            |one: &&mut Subquery| one.body.iter().any(|it| it.free_variables().contains(local));
        for alternative in alternatives.iter_mut().filter(has_it) {
            alternative.locals.push(*local);
            localise(alternative, kept);
        }
        false
    });
}

/// Whether `body` has the variable, whichever of its alternatives are taken.
fn always_has(body: &[Literal], variable: VarId) -> bool {
    body.iter().any(|literal| match &literal.kind {
        LiteralKind::Any(each) => each.iter().all(|one| always_has(&one.body, variable)),
        _ => literal.free_variables().contains(&variable),
    })
}
