//! From rules as they are written to rules of the core.
//!
//! Soufflé reads a rule as one *clause* for each head and each alternative of its body, and gives
//! every clause its own variables and types. So disjunctions are multiplied out first.

mod builtin;
mod infer;
mod lower;
mod normal;
mod resolve;
mod sharing;
mod tree;
mod unify;

use super::ast;
use super::component::{Scope, Scoped};
use super::schema::Schema;
use super::settings::Settings;
use super::types::TypeId;
use crate::diagnostic::{Checked, Diagnostic};
use crate::ir;
use crate::source::Span;
pub(super) use normal::afford;

/// What the clauses of a program are read against.
#[derive(Clone, Copy)]
pub(super) struct Context<'c> {
    pub schema: &'c Schema,
    pub settings: &'c Settings,
    /// Has every declaration.
    pub program: &'c ir::Program,
}

impl Context<'_> {
    /// The clauses of `rule` that have one of `heads`. It has passed [`afford`].
    pub fn rule(
        self,
        rule: &Scoped<'_, ast::Rule>,
        heads: &[&ast::Atom],
    ) -> Checked<Vec<ir::Rule>> {
        let Scoped { item: rule, scope } = rule;
        let bodies = match &rule.body {
            Some(body) => normal::alternatives(body),
            None => check_constant(&rule.heads[0].arguments, "argument in fact")
                .map(|()| vec![Vec::new()])?,
        };
        let (mut rules, mut errors) = (Vec::new(), Vec::new());
        for (head, body) in heads.iter().flat_map(|head| bodies.iter().map(move |b| (head, b))) {
            let lowered = resolve::clause(self, scope, rule, head, body).and_then(|clause| {
                let types = infer::infer(self, &clause)?;
                lower::clause(self, &clause, &types, rule.span)
            });
            match lowered {
                Ok(rule) => rules.push(rule),
                Err(mistakes) => errors.extend(mistakes),
            }
        }
        if errors.is_empty() { Ok(rules) } else { Err(errors) }
    }

    /// The variables and the body of each alternative of a question.
    pub fn question(
        self,
        question: &ast::Formula,
        span: Span,
    ) -> Checked<Vec<(ir::Variables, Vec<ir::Literal>)>> {
        afford((question, 1), span, &mut ir::ExpansionBudget::default())?;
        let bodies = normal::alternatives(question);
        let lowered = bodies.iter().map(|body| {
            let clause = resolve::question(self, &Scope::default(), body)?;
            lower::question(self, &clause, &infer::infer(self, &clause)?)
        });
        lowered.collect()
    }

    /// The value of a term of type `ty` that stands in no rule.
    pub fn constant(self, term: &ast::Term, ty: TypeId, scope: &Scope) -> Checked<ir::Expr> {
        check_constant(std::slice::from_ref(term), "this value")?;
        let clause = resolve::constant(self, scope, term, ty)?;
        match lower::question(self, &clause, &infer::infer(self, &clause)?)?.1.as_slice() {
            [ir::Literal { kind: ir::LiteralKind::Equal(_, value), .. }] => Ok(value.clone()),
            _ => Err(Diagnostic::error("this value is not constant", term.span, "").into()),
        }
    }
}

fn check_constant(terms: &[ast::Term], what: &str) -> Result<(), Diagnostic> {
    let mut varying = None;
    for whole in terms {
        whole.walk(&mut |term| {
            use ast::TermKind::{Builtin, Variable, Wildcard};
            if matches!(term.kind, Variable(_) | Wildcard | Builtin(ast::Builtin::Autoinc, _)) {
                varying.get_or_insert(term.span);
            }
        });
    }
    let error = |span| Diagnostic::error(format!("{what} is not constant"), span, "");
    varying.map(error).map_or(Ok(()), Err)
}
