//! A question that is asked of a program from outside it.

use super::clause::Context;
use super::parse;
use super::schema::Schema;
use super::settings::Settings;
use crate::diagnostic::{Checked, Diagnostic};
use crate::front::question;
use crate::front::syntax::Fragment;
use crate::ir::*;

/// Adds a query whose answers are the values of the named variables in `text`, a rule's body.
pub(super) fn add(
    text: Fragment<'_>,
    schema: &Schema,
    settings: &Settings,
    program: &mut Program,
) -> Checked<()> {
    let (name, span) = (text.text().trim(), text.span);
    let question = parse::question(text)?;
    let alternatives = Context { schema, settings, program }.question(&question, span)?;
    let columns: Vec<Column> = shown(&alternatives[0].0, &alternatives[0].1).map(|c| c.1).collect();
    let (asked, answers) = question::declare(program, name, columns.clone(), span);
    for (variables, mut body) in alternatives {
        let value = |column: &Column| {
            let is_it = |(_, own): &(VarId, Column)| own.name == column.name && own.ty == column.ty;
            let (id, _) = shown(&variables, &body).find(is_it).ok_or_else(|| {
                let message =
                    format!("`{}` must be in every alternative, with one type", column.name);
                vec![Diagnostic::error(message, span, "")]
            })?;
            Ok(Expr::variable(id, &variables))
        };
        let row = columns.iter().map(value).collect::<Checked<_>>()?;
        body.insert(0, asked.clone());
        let head = Atom { relation: answers, arguments: row, span };
        program.rules.push(Rule::new(head, body, variables, span));
    }
    Ok(())
}

/// The named variables of `body` that are not local to an aggregate, each as a column.
fn shown(variables: &Variables, body: &[Literal]) -> impl Iterator<Item = (VarId, Column)> {
    let free: VarSet = body.iter().flat_map(Literal::free_variables).collect();
    free.into_iter().filter_map(|id| {
        Some((id, Column { name: variables[id].name.clone()?, ty: variables[id].ty.clone() }))
    })
}
