//! Lattices: `.lattice T<> { .. }`, and the attributes of type `T<>`.
//!
//! The other attributes of such a relation are its key, and the rows of a key are merged into their
//! *least upper bound*. The core merges one column, so several are packed into a tuple, whose lattice
//! is the *product* of theirs. [`atoms`] gives them their meaning in a body.

mod atoms;

use std::collections::{BTreeMap, HashMap};

use super::ast::{self, TermKind};
use super::clause::Context;
use super::component::{Items, Scoped};
use super::schema::Schema;
use super::settings::Settings;
use super::types::TypeId;
use crate::diagnostic::{Checked, Diagnostic};
use crate::front::names::{Name, duplicates};
use crate::ir::*;
use crate::source::Span;

/// The parts of a declaration.
const PARTS: [&str; 4] = ["Bottom", "Top", "Lub", "Glb"];

struct Lattice {
    name: Name,
    lub: FunctionId,
    glb: Option<FunctionId>,
    bottom: Option<Expr>,
}

/// For each relation that has any, the lattice of each of its last columns.
type Columns<'l> = BTreeMap<RelationId, Vec<&'l Lattice>>;

/// Gives the lattice attributes their meaning, in a program that has all its rules.
pub(super) fn apply(
    items: &Items<'_>,
    schema: &Schema,
    settings: &Settings,
    program: &mut Program,
) -> Checked<()> {
    let mut lattices = HashMap::new();
    for declaration in &items.lattices {
        let (ty, lattice) = declare(Context { schema, settings, program }, declaration)?;
        let name = &declaration.item.ty;
        if let Some(first) = lattices.insert(ty, lattice) {
            return Err(name.duplicate("lattice", first.name.span).into());
        }
    }
    let mut columns = Columns::new();
    for (id, Scoped { item, .. }) in program.relations.indices().zip(&items.relations) {
        if item.attributes.iter().any(|attribute| attribute.is_lattice) {
            let own = lattices_of(item, &schema.columns[id], &lattices)?;
            columns.insert(id, check_qualifiers(&program.relations[id]).map(|()| own)?);
        }
    }
    if !columns.is_empty() {
        program.rules.iter_mut().try_for_each(|rule| atoms::rewrite(rule, &columns))?;
        columns.iter().for_each(|(&id, lattices)| merge(program, id, lattices));
    }
    Ok(())
}

fn declare(
    context: Context<'_>,
    Scoped { item: ast::Lattice { ty: name, parts }, scope }: &Scoped<'_, ast::Lattice>,
) -> Checked<(TypeId, Lattice)> {
    let (types, names) = (&context.schema.types, || parts.iter().map(|(name, _)| name));
    let ty = types.find(name, scope)?;
    let unknown = names().filter(|name| !PARTS.contains(&&*name.text));
    let unknown = unknown.map(|name| name.unknown("part of a lattice", PARTS));
    let mistakes = Vec::from_iter(unknown.chain(duplicates("part of a lattice", names())));
    if !mistakes.is_empty() {
        return Err(mistakes);
    }
    let part = |wanted| parts.iter().find(|(name, _)| name.text == wanted).map(|(_, term)| term);
    let operator = |term: &ast::Term| {
        let mistake = |label| {
            Diagnostic::error("an operator of a lattice must be a binary functor", term.span, label)
        };
        let TermKind::Call(functor, _) = &term.kind else {
            return Err(mistake("write it as `@name(_, _)`".to_owned()));
        };
        let id = context.schema.functor(functor)?;
        let signature = &context.schema.signatures[id];
        let mut declared = signature.parameters.iter().chain([&signature.result]);
        let fits =
            signature.parameters.len() == 2 && declared.all(|&it| types[it].kind == types[ty].kind);
        if fits {
            Ok(id)
        } else {
            Err(mistake(format!("it must take two of `{name}`, and give one")))
        }
    };
    let lub = part("Lub").ok_or_else(|| lacks(name, "Lub", name.span))?;
    let bottom = part("Bottom").map(|term| context.constant(term, ty, scope)).transpose()?;
    let (lub, glb) = (operator(lub)?, part("Glb").map(operator).transpose()?);
    Ok((ty, Lattice { name: name.clone(), lub, glb, bottom }))
}

fn lacks(lattice: &Name, part: &str, needed_at: Span) -> Diagnostic {
    Diagnostic::error(format!("lattice `{lattice}<>` has no `{part}`"), needed_at, "it needs one")
}

fn lattices_of<'l>(
    relation: &ast::Relation,
    types: &[TypeId],
    lattices: &'l HashMap<TypeId, Lattice>,
) -> Result<Vec<&'l Lattice>, Diagnostic> {
    let merged = relation.attributes.iter().zip(types).skip_while(|(it, _)| !it.is_lattice);
    let lattice = |(ast::Attribute { name, ty, is_lattice }, id): (&ast::Attribute, _)| {
        if !is_lattice {
            let message = "the lattice attributes of a relation must be its last";
            return Err(Diagnostic::error(message, name.span, "this comes after one"));
        }
        lattices.get(id).ok_or_else(|| {
            Diagnostic::error(format!("`{ty}` is not a lattice"), ty.span, "")
                .hint(format!("declare it with `.lattice {ty}<> {{ Lub -> @lub(_, _) }}`"))
        })
    };
    merged.map(lattice).collect()
}

fn check_qualifiers(relation: &Relation) -> Result<(), Diagnostic> {
    let other = match relation.merge {
        Merge::Union if relation.inline != Preference::Always => return Ok(()),
        Merge::Union => "`inline`",
        Merge::Equivalence => "`eqrel`",
        Merge::Choice { .. } => "`choice-domain`",
        Merge::Subsumption | Merge::Lattice { .. } => "subsumption",
    };
    let message = format!("a lattice attribute together with {other} is not supported");
    Err(Diagnostic::error(message, relation.span, ""))
}

fn call(function: FunctionId, arguments: [Expr; 2]) -> Expr {
    let (ty, span) = (arguments[0].ty.clone(), arguments[1].span);
    Expr { kind: ExprKind::Call(function, arguments.into()), ty, span }
}

/// Makes the relation merge its last columns, which have these lattices.
fn merge(program: &mut Program, id: RelationId, lattices: &[&Lattice]) {
    let Relation { columns, span, .. } = program.relations[id].clone();
    let column = columns.len() - lattices.len();
    let id = if lattices.len() == 1 { id } else { pack(program, id, column) };
    let ty = program.relations[id].columns[column].ty.clone();
    let variables = Variables::from_vec(vec![Variable { name: None, ty: ty.clone(), span }; 2]);
    let operands = [0, 1].map(|at| Expr::variable(VarId::new(at), &variables));
    let of_field = |(field, lattice): (usize, &&Lattice)| {
        let ty = &columns[column + field].ty;
        let part = |it| Expr { kind: ExprKind::Field(Box::new(it), field), ty: ty.clone(), span };
        call(lattice.lub, operands.clone().map(part))
    };
    let body = match lattices {
        [only] => call(only.lub, operands.clone()),
        _ => Expr::tuple(lattices.iter().enumerate().map(of_field).collect(), span),
    };
    let lub = Function::new("lub", variables, ty, FunctionBody::Expr(body), span);
    let join = Join::Function(program.functions.push(lub));
    program.relations[id].merge = Merge::Lattice { column, join };
}

/// Moves the rules of a relation to a new one, which has its columns from `first` on as a tuple.
fn pack(program: &mut Program, id: RelationId, first: usize) -> RelationId {
    if program.relations[id].is_input {
        program.separate_facts(id);
    }
    let relation = &mut program.relations[id];
    let (name, span, mut columns) = (&relation.name, relation.span, relation.columns.clone());
    let ty = Type::Tuple(columns.drain(first..).map(|column| column.ty).collect());
    columns.push(Column { name: "values".to_owned(), ty });
    let packed = Relation::internal(format!("{name}.merged"), columns, span);
    let (size_limit, mut unpacking) = (relation.size_limit.take(), relation.copy_rule(id, id));
    let packed = program.relations.push(Relation { size_limit, ..packed });

    let redirect = |atom: &mut Atom| {
        if atom.relation == id {
            let values = Expr::tuple(atom.arguments.split_off(first), atom.span);
            atom.arguments.push(values);
            atom.relation = packed;
        }
    };
    program.rules.iter_mut().for_each(|rule| redirect(&mut rule.head));
    for literal in program.rules.iter_mut().chain([&mut unpacking]).flat_map(|it| &mut it.body) {
        literal.walk_mut(&mut |literal| {
            if let LiteralKind::Atom(atom) = &mut literal.kind {
                redirect(atom);
            }
        });
    }
    program.rules.push(unpacking);
    packed
}
