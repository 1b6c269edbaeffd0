//! What the dataflow back end refuses: features whose results depend on the order of evaluation,
//! which an update does not repeat, and scope queries, whose walk is no operator on collections.

use crate::diagnostic::Diagnostic;
use crate::ir::{Expr, LiteralKind, Merge, Program};
use crate::source::Span;

pub(super) fn check(program: &Program) -> Vec<Diagnostic> {
    let mut refused: Vec<(&str, Span)> = Vec::new();
    for relation in &program.relations {
        let merge = match relation.merge {
            Merge::Choice { .. } => Some("`choice`"),
            Merge::Subsumption => Some("subsumption"),
            Merge::Union | Merge::Lattice { .. } | Merge::Equivalence => None,
        };
        let features = merge.into_iter().chain(relation.size_limit.map(|_| "`limitsize`"));
        refused.extend(features.map(|feature| (feature, relation.span)));
    }
    for expr in program.rules.iter().filter_map(|rule| rule.find(Expr::shows_order)) {
        refused.push((if expr.is_serial() { "`autoinc`" } else { "`ord`" }, expr.span));
    }
    let reason = "its result depends on the order of evaluation";
    let mut errors: Vec<_> =
        refused.into_iter().map(|(feature, span)| error(feature, span, reason)).collect();
    if let Some(context) = &program.interface.context {
        errors.push(error("a context", context.ty.span, "it cannot tell what a new one changes"));
    }
    for literal in program.rules.iter().flat_map(|rule| &rule.body) {
        literal.walk(&mut |literal| {
            if let LiteralKind::Resolve(..) = literal.kind {
                errors.push(error("scope queries", literal.span, "it walks the graph as a whole"));
            }
        });
    }
    errors
}

fn error(feature: &str, span: Span, reason: &str) -> Diagnostic {
    Diagnostic::error(format!("the dataflow back end does not support {feature}"), span, reason)
        .hint("use the native back end")
}
