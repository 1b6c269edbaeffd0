//! Aggregates.

use super::{Checker, builtin};
use crate::diagnostic::Diagnostic;
use crate::front::names::Name;
use crate::front::rql::ast::{self, ExprKind as Written, Names};
use crate::front::rql::typed::*;
use crate::front::unify::Shape;
use crate::ir::{self, Builtin, ForeignRole, Operator, Type};
use crate::source::Span;

impl<'m> Checker<'m> {
    /// Adds the clause that `result` is the value of an aggregate.
    pub(super) fn aggregate(&mut self, result: Expr, written: &'m ast::Expr) {
        let Written::Aggregate { aggregator: name, value: summarised, by, over } = &written.kind
        else {
            unreachable!("only aggregates are passed here");
        };
        let Some((aggregator, signature)) = self.aggregator(name) else { return };
        let (mut result, mut summarised, span) = (result, summarised.as_deref(), written.span);
        if let (Aggregator::BuiltIn(_), "top" | "bottom") = (&aggregator, &*name.text) {
            let arguments = summarised.map(|value| &value.kind);
            let Some(Written::Group(pair)) = arguments.filter(|it| it.operands().len() == 2) else {
                let error = Diagnostic::error(
                    format!("`{name}` needs a number and a value"),
                    name.span,
                    "",
                );
                return self.report(error.hint(format!("write `{name}(3, value) {{ ... }}`")));
            };
            (result, summarised) =
                (self.part_of_list(result, name, &pair[0], span), Some(&pair[1]));
        }
        if summarised.is_some() == signature.parameters.is_empty() {
            return self.report(misshapen_aggregate(name, summarised.map(|value| value.span)));
        }
        let inside = over.free_names(Names::Values);
        for key in by.iter().filter_map(ast::Expr::as_name) {
            if inside.iter().all(|name| name.text != key.text) {
                let error = Diagnostic::error(
                    format!("no match has a `{key}`"),
                    key.span,
                    "not in the braces",
                );
                self.report(error.hint("`by` names variables of the clause that follows it"));
            }
        }
        let mut value = None;
        let over = self.subquery(|this| {
            this.declare_variables(&[&**over].into_iter().chain(summarised).collect::<Vec<_>>());
            this.clause(over);
            value = summarised.map(|value| this.expect(value, signature.parameters[0]));
        });
        if let (Aggregator::BuiltIn(ir::Aggregator::Mean), Some(value)) = (&aggregator, &value)
            && let Shape::Known(Head::Scalar(Type::Spelled(_)), _) =
                self.typed.unifier.shape(value.ty)
        {
            self.typed.unifier.unify(signature.result, value.ty, span).ok();
        }
        self.unify(signature.result, result.ty, span);
        let kind =
            ClauseKind::Aggregate { result, aggregator, value, over, binds_group: !by.is_empty() };
        self.scope.frame().body.push(Clause { kind, span });
    }

    /// Adds the clause that `result` is `count` items from one end of a sorted list, and returns a
    /// variable for that list.
    fn part_of_list(&mut self, result: Expr, end: &Name, count: &'m ast::Expr, span: Span) -> Expr {
        let builtin = if end.text == "top" { Builtin::TakeFromEnd } else { Builtin::Take };
        let (signature, list) =
            (self.table_signature(builtin, end.span), self.unnamed_variable(span));
        self.typed.locals[list].ty = signature.result;
        self.unify(signature.result, result.ty, span);
        let operands = vec![self.local(list, span), self.expect(count, signature.parameters[1])];
        let kind = ExprKind::Operate(Operator::Builtin(builtin), operands);
        let kind = ClauseKind::Equal(result, Expr { kind, ty: signature.result, span });
        self.scope.frame().body.push(Clause { kind, span });
        self.local(list, span)
    }

    fn aggregator(&mut self, name: &Name) -> Option<(Aggregator, Signature)> {
        if let Some(index) = self.extern_in_role(name, ForeignRole::Aggregator) {
            return Some((Aggregator::Extern(index), self.typed.externs[index].clone()));
        }
        if let Some(&(_, built_in)) = builtin::AGGREGATORS.iter().find(|each| each.0 == name.text) {
            return Some((
                Aggregator::BuiltIn(built_in),
                self.aggregator_signature(built_in, name.span),
            ));
        }
        let externs =
            self.module.externs.iter().filter(|each| each.role == ForeignRole::Aggregator);
        let known = externs.map(|each| each.name.text.as_str());
        let error =
            name.unknown("aggregator", known.chain(builtin::AGGREGATORS.iter().map(|each| each.0)));
        self.report_unknown(name, error);
        None
    }
}

fn misshapen_aggregate(name: &Name, value: Option<Span>) -> Diagnostic {
    match value {
        Some(value) => Diagnostic::error(format!("`{name}` takes no value"), value, "not needed")
            .hint(format!("write `{name} {{ ... }}`")),
        None => {
            Diagnostic::error(format!("`{name}` needs a value to summarise"), name.span, "has none")
                .hint(format!("write `{name}(value) {{ ... }}`"))
        }
    }
}
