//! The fact that is asked about.

use super::{is_binding, relation_of};
use crate::diagnostic::Diagnostic;
use crate::ir::*;
use crate::source::FileId;

/// Removes the program's queries, of which the one in `file` asks for an atom. Returns a rule that derives
/// that atom's constants from it, and their texts: the code then serves any other constants too.
pub(super) fn take(program: &mut Program, file: FileId) -> Result<(Rule, Vec<String>), Diagnostic> {
    let mut queries = std::mem::take(&mut program.queries).into_iter();
    let query = queries.find(|query| program.relations[query.answers].span.file == file);
    let query = query.expect("the front end adds one");
    let span = program.relations[query.answers].span;
    let rules = program.rules.extract_if(.., |rule| rule.head.relation == query.answers);
    let is_fact = |body: &[Literal]| {
        let mut shown = body.iter().filter(|literal| !is_binding(literal));
        shown.next().is_some_and(|first| first.as_atom().is_some()) && shown.next().is_none()
    };
    // A query's rule starts with the atom of its arguments.
    let only = <[Rule; 1]>::try_from(rules.collect::<Vec<_>>()).ok();
    let Some([Rule { mut body, mut variables, .. }]) = only.filter(|[it]| is_fact(&it.body[1..]))
    else {
        let error = Diagnostic::error("--why takes one fact", span, "this is not one");
        return Err(error.hint("name a relation and its values, as in `path(1, _)`"));
    };
    body.remove(0);

    let mut constants = Vec::new();
    for argument in body.iter_mut().flat_map(Literal::expressions_mut) {
        lift(argument, &mut variables, &mut constants);
    }
    let (arguments, texts): (Vec<Expr>, _) = constants.into_iter().unzip();
    // The text of the question, which these are named after, must not reach the code.
    for id in [query.answers].into_iter().chain(query.index) {
        program.relations[id] = relation_of("--why", &[], span);
    }
    program.rules.retain(|rule| Some(rule.head.relation) != query.index);
    program.relations[query.arguments] = relation_of("--why", &arguments, span);
    let head = Atom { relation: query.arguments, arguments, span };
    Ok((Rule::new(head, body, variables, span), texts))
}

/// Replaces by variables the constants of a pattern that a command line can carry.
fn lift(pattern: &mut Expr, variables: &mut Variables, constants: &mut Vec<(Expr, String)>) {
    let text = match (&mut pattern.kind, &pattern.ty) {
        (ExprKind::Construct(_, fields), _) => {
            return fields.iter_mut().for_each(|field| lift(field, variables, constants));
        }
        (ExprKind::Constant(Constant::Int(value)), Type::Int(_)) => value.to_string(),
        (ExprKind::Constant(Constant::String(text)), _) if !text.contains('\0') => text.clone(),
        _ => return,
    };
    *pattern = Expr::fresh(pattern, variables);
    constants.push((pattern.clone(), text));
}
