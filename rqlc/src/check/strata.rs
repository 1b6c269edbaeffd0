//! No relation depends on its own negation, aggregate or scope query.

use crate::diagnostic::Diagnostic;
use crate::ir::{Dependencies, Edge, Polarity, Program, RelationId};

pub(super) fn check(program: &Program, dependencies: &Dependencies) -> Vec<Diagnostic> {
    let explain = |edge| {
        explain(program, edge, &dependencies.way_back(edge).expect("the edge is on a cycle"))
    };
    dependencies.unstratified().map(explain).collect()
}

fn explain(program: &Program, edge: Edge, way_back: &[Edge]) -> Diagnostic {
    let name = |relation: RelationId| program.relations[relation].name.as_str();
    let (kind, link, label) = match edge.polarity {
        Polarity::Aggregated => ("aggregation", "aggregate of", "aggregates"),
        Polarity::Queried => ("scope query", "query of", "queries"),
        _ => ("negation", "not", "negates"),
    };
    let cycle: Vec<_> = [&edge].into_iter().chain(way_back).map(|step| name(step.read)).collect();
    let (head, read) = (name(edge.head), name(edge.read));
    let mut error = Diagnostic::error(
        format!("{kind} through recursion: {head} -> {link} {}", cycle.join(" -> ")),
        edge.span,
        format!("`{head}` {label} `{read}` here"),
    );
    for step in way_back {
        let label = format!("`{}` reads `{}` here", name(step.head), name(step.read));
        error = error.related(step.span, label);
    }
    error.hint(format!("`{read}` must be complete first, so it cannot depend on `{head}`"))
}
