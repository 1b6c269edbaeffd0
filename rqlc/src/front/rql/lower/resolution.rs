//! Scope queries, and the type of their paths.

use std::collections::BTreeSet;

use super::Lowerer;
use super::automaton::{MOST_STATES, automaton};
use crate::diagnostic::Diagnostic;
use crate::front::names::Name;
use crate::front::rql::ast::Policy;
use crate::front::rql::typed;
use crate::ir::*;
use crate::source::Span;

impl<'m> Lowerer<'m> {
    /// Reports a relation of edges whose labels are not plain constructors.
    pub(super) fn check_labels(&mut self, graph: &Relation, column: &Name) {
        if self.alphabet(graph).is_none() {
            let message = "a label is a constructor without fields";
            let error = Diagnostic::error(message, column.span, "its type has other values");
            self.report(error.hint("declare the labels as in `type Label | P | I`"));
        }
    }

    fn alphabet(&self, graph: &Relation) -> Option<Vec<&str>> {
        let Type::Adt(id) = graph.columns[1].ty else { return None };
        let labels = self.program.adts[id].constructors.iter();
        labels.map(|label| label.fields.is_empty().then_some(label.name.as_str())).collect()
    }

    /// `None` if a mistake has been reported.
    pub(super) fn resolution(&mut self, query: &'m typed::Resolution) -> Option<Resolution> {
        let (graph, Policy { labels, order, span }) = (RelationId::new(query.graph), &query.policy);
        let alphabet = self.alphabet(&self.program.relations[graph])?;
        let automaton = automaton(labels, &alphabet).ok_or_else(|| {
            let message = format!("this label expression takes more than {MOST_STATES} states");
            Diagnostic::error(message, *span, "too intricate")
        });
        let both = automaton.and_then(|automaton| Ok((automaton, closure(order, &alphabet)?)));
        let (automaton, order) = both.map_err(|error| self.report(error)).ok()?;
        let followed: BTreeSet<usize> =
            automaton.iter().flat_map(|state| state.next.keys().copied()).collect();
        Some(Resolution {
            start: self.expr(&query.start),
            edges: followed
                .into_iter()
                .map(|label| (label, self.edges(graph, label, *span)))
                .collect(),
            data: self.routine(&query.data),
            comparison: query.comparison.as_ref().map(|comparison| self.routine(comparison)),
            path: self.ty(query.path, *span),
            automaton,
            order,
        })
    }

    fn edges(&mut self, graph: RelationId, label: usize, span: Span) -> Routine {
        let [scope, ty] = [0, 1].map(|at| self.program.relations[graph].columns[at].ty.clone());
        let [from, to] = [(); 2].map(|()| self.unnamed_variable(scope.clone(), span));
        let label = Expr { kind: ExprKind::Construct(label, Vec::new()), ty, span };
        let arguments = vec![self.variable(from), label, self.variable(to)];
        let body = vec![Atom { relation: graph, arguments, span }.into()];
        let over = Subquery { locals: vec![to], body };
        Routine {
            parameters: vec![from],
            cases: vec![Case { results: vec![self.variable(to)], over }],
        }
    }

    fn routine(&mut self, routine: &'m typed::Routine) -> Routine {
        let parameters = routine.parameters.iter().map(|&id| self.local(id)).collect();
        let results: Vec<VarId> = routine.results.iter().map(|&id| self.local(id)).collect();
        let results = results.into_iter().map(|id| self.variable(id)).collect();
        Routine { parameters, cases: vec![Case { results, over: self.subquery(&routine.over) }] }
    }

    /// `Path scope label`, for the two `arguments`.
    pub(super) fn path_type(&mut self, arguments: Vec<Type>) -> Type {
        if let Some(&id) = self.paths.get(&arguments) {
            return Type::Adt(id);
        }
        let (id, scope, label) = (self.program.adts.next_idx(), &arguments[0], &arguments[1]);
        let constructor = |name: &str, summary: &str, types: &[&Type]| {
            let field = |&ty: &&Type| Field { name: None, docs: Docs::new(), ty: ty.clone() };
            let fields = types.iter().map(field).collect();
            Constructor { name: name.to_owned(), docs: vec![summary.to_owned()], fields }
        };
        let constructors = vec![
            constructor("PathEmpty", "The path that stays in a scope.", &[scope]),
            constructor(
                "PathStep",
                "A path, and then an edge to a scope.",
                &[&Type::Adt(id), label, scope],
            ),
        ];
        let (name, docs) =
            (self.instance_name("Path", &arguments), vec!["A path in a scope graph.".to_owned()]);
        self.program.adts.push(Adt {
            is_nullable_record: false,
            name,
            docs,
            is_record: false,
            constructors,
        });
        self.paths.insert(arguments, id);
        Type::Adt(id)
    }

    pub(super) fn is_path(&self, ty: &Type) -> bool {
        self.paths.values().any(|&id| *ty == Type::Adt(id))
    }

    /// The scope in which `path` ends.
    pub(super) fn path_target(&mut self, path: Expr, scope: &Type) -> ExprKind {
        let arms = [0, 2].into_iter().enumerate().map(|(tag, position)| {
            let target = self.unnamed_variable(scope.clone(), path.span);
            let mut fields = vec![Pattern::Wildcard; position];
            fields.push(Pattern::Bind(target));
            Arm { pattern: Pattern::Construct(tag, fields), body: self.variable(target) }
        });
        let arms = arms.collect();
        ExprKind::Match(Box::new(path), arms)
    }
}

/// The transitive closure of a label order, unless that prefers a symbol to itself.
fn closure(
    order: &[[Name; 2]],
    alphabet: &[&str],
) -> Result<BTreeSet<(Symbol, Symbol)>, Diagnostic> {
    let symbol = |name: &Name| {
        alphabet.iter().position(|label| *label == name.text).map_or(Symbol::End, Symbol::Label)
    };
    let mut pairs: BTreeSet<(Symbol, Symbol)> = BTreeSet::new();
    for [lesser, greater] in order {
        let (low, high) = (symbol(lesser), symbol(greater));
        if low == high || pairs.contains(&(high, low)) {
            let label = match low == high {
                true => format!("`{lesser}` cannot come before itself"),
                false => format!("`{greater} < {lesser}` follows from the pairs before this"),
            };
            let message = "the label order is not a strict partial order";
            return Err(Diagnostic::error(message, lesser.span.to(greater.span), label));
        }
        let below = pairs.iter().filter(|pair| pair.1 == low).map(|pair| pair.0).chain([low]);
        let above = pairs.iter().filter(|pair| pair.0 == high).map(|pair| pair.1).chain([high]);
        let implied: Vec<_> = below.flat_map(|a| above.clone().map(move |b| (a, b))).collect();
        pairs.extend(implied);
    }
    Ok(pairs)
}
