//! From the parse tree, with its types known, to the core language.

use std::collections::HashMap;

use super::ast::{self, Statement, Term, TermKind};
use super::infer::Types;
use crate::diagnostic::{Checked, Diagnostic};
use crate::front::{literal, question};
use crate::ir::*;
use crate::source::{FileId, Sources};

/// A query in the file `question` takes the place of the others.
pub(super) fn lower(
    sources: &Sources,
    statements: &[Statement],
    types: &Types,
    question: Option<FileId>,
) -> Checked<Program> {
    let mut lowerer = Lowerer {
        types,
        program: Program::empty(),
        relations: HashMap::new(),
        variables: Variables::new(),
        diagnostics: Vec::new(),
    };
    lowerer.declare_relations();
    for statement in statements {
        match (&statement.head, question) {
            (Some(head), _) => lowerer.rule(head, statement),
            (None, None) => lowerer.query(sources, statement, Answers::Rows),
            (None, Some(file)) if statement.span.file == file => {
                lowerer.query(sources, statement, Answers::Variables)
            }
            (None, Some(_)) => {}
        }
    }
    if lowerer.diagnostics.is_empty() { Ok(lowerer.program) } else { Err(lowerer.diagnostics) }
}

/// What the answers to a query consist of.
#[derive(PartialEq)]
enum Answers {
    Variables,
    /// The constants in its atoms as well, so that a query of one atom shows the matching rows.
    Rows,
}

struct Lowerer<'p> {
    types: &'p Types<'p>,
    program: Program,
    relations: HashMap<&'p str, RelationId>,
    /// Those of the current statement.
    variables: Variables,
    diagnostics: Vec<Diagnostic>,
}

impl Lowerer<'_> {
    fn declare_relations(&mut self) {
        for relation in &self.types.relations {
            let columns = relation.columns.iter().enumerate().map(|(at, ty)| Column {
                name: relation
                    .header
                    .as_ref()
                    .map_or_else(|| numbered(at), |names| names[at].clone()),
                ty: ty.clone(),
            });
            let declared =
                Relation::internal(&relation.name.text, columns.collect(), relation.name.span);
            let id =
                self.program.relations.push(Relation { is_input: relation.is_input, ..declared });
            self.relations.insert(&relation.name.text, id);
        }
    }

    fn rule(&mut self, head: &ast::Atom, statement: &Statement) {
        let (head, body) = (self.atom(head), self.body(statement));
        let Relation { output, is_input, .. } = self.program.relations[head.relation];
        if !body.is_empty() && output == Output::No && !is_input {
            let columns = self.columns(&head.arguments);
            let relation = &mut self.program.relations[head.relation];
            (relation.output, relation.columns) = (Output::Yes, columns);
        }
        self.add_rule(head, body, statement);
    }

    fn query(&mut self, sources: &Sources, statement: &Statement, answers: Answers) {
        let (mut body, span) = (self.body(statement), statement.span);
        let atoms = body.iter().filter_map(Literal::as_atom).filter(|_| answers == Answers::Rows);
        let is_lone_atom = atoms.clone().count() == 1;
        let is_named = |id: VarId| self.variables[id].name.is_some();
        let mut row: Vec<Expr> = Vec::new();
        let is_new = |row: &[Expr], id| row.iter().all(|shown| shown.as_variable() != Some(id));
        for argument in atoms.flat_map(|atom| &atom.arguments) {
            if argument
                .as_variable()
                .is_none_or(|id| is_named(id) && (is_lone_atom || is_new(&row, id)))
            {
                row.push(argument.clone());
            }
        }
        for id in self.variables.indices().filter(|&id| is_named(id)) {
            row.extend(is_new(&row, id).then(|| Expr::variable(id, &self.variables)));
        }

        let name = sources.text(span).split('\n').map(str::trim).collect::<Vec<_>>().join(" ");
        let columns = self.columns(&row);
        let (asked, answers) = question::declare(&mut self.program, &name, columns, span);
        body.insert(0, asked);
        self.add_rule(Atom { relation: answers, arguments: row, span }, body, statement);
    }

    /// Columns for a head, named after its variables where that is unambiguous.
    fn columns(&self, head: &[Expr]) -> Vec<Column> {
        let column = |(at, argument): (usize, &Expr)| {
            let first = argument
                .as_variable()
                .filter(|&id| head[..at].iter().all(|e| e.as_variable() != Some(id)));
            let name = first.and_then(|id| self.variables[id].name.clone());
            Column { name: name.unwrap_or_else(|| numbered(at)), ty: argument.ty.clone() }
        };
        head.iter().enumerate().map(column).collect()
    }

    fn add_rule(&mut self, head: Atom, body: Vec<Literal>, statement: &Statement) {
        let variables = std::mem::take(&mut self.variables);
        self.program.rules.push(Rule::new(head, body, variables, statement.span));
    }

    fn body(&mut self, statement: &Statement) -> Vec<Literal> {
        statement.body.iter().map(|literal| self.literal(literal)).collect()
    }

    fn literal(&mut self, literal: &ast::Literal) -> Literal {
        let (span, known) = (literal.span, self.variables.len());
        let kind = match &literal.kind {
            ast::LiteralKind::Atom(atom) => LiteralKind::Atom(self.atom(atom)),
            ast::LiteralKind::Comparison(comparison, sides) => {
                let [left, right] =
                    sides.each_ref().map(|side| self.term(side, &self.types.comparisons[&span]));
                match comparison {
                    Comparison::Equal => LiteralKind::Equal(left, right),
                    _ => LiteralKind::Condition(Expr::compare(left, *comparison, right, span)),
                }
            }
        };
        if !literal.is_negated {
            return Literal { kind, span };
        }
        let new = self.variables.iter_enumerated().skip(known);
        let locals =
            new.filter(|(_, variable)| variable.name.is_none()).map(|(id, _)| id).collect();
        Literal {
            kind: LiteralKind::Not(Subquery { locals, body: vec![Literal { kind, span }] }),
            span,
        }
    }

    fn atom(&mut self, atom: &ast::Atom) -> Atom {
        let relation = self.relations[atom.relation.text.as_str()];
        let types = &self.types.relations[relation.index()].columns;
        let arguments = atom.arguments.iter().zip(types).map(|(term, ty)| self.term(term, ty));
        Atom { relation, arguments: arguments.collect(), span: atom.span }
    }

    fn term(&mut self, term: &Term, ty: &Type) -> Expr {
        let span = term.span;
        let variable =
            |name: Option<&String>| Variable { name: name.cloned(), ty: ty.clone(), span };
        let kind = match &term.kind {
            TermKind::Wildcard => ExprKind::Variable(self.variables.push(variable(None))),
            TermKind::Variable(name) => {
                let known = self.variables.position(|known| known.name.as_ref() == Some(name));
                ExprKind::Variable(
                    known.unwrap_or_else(|| self.variables.push(variable(Some(name)))),
                )
            }
            TermKind::Constant(value) => {
                ExprKind::Constant(literal::fit(value, ty, span, &mut self.diagnostics))
            }
            TermKind::Operate(operator, operands) => ExprKind::Operate(
                *operator,
                operands.iter().map(|each| self.term(each, ty)).collect(),
            ),
        };
        Expr { kind, ty: ty.clone(), span }
    }
}

fn numbered(position: usize) -> String {
    format!("column{}", position + 1)
}
