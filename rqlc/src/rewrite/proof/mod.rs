//! Adds to a program the relations from which the runtime reads off why a fact holds: its
//! *provenance*.
//!
//! The program's own relations stay as they are, so what is proved is what an ordinary run gives.
//! Each rule that the fact may rest on gets a relation of its matches for one given head. In a
//! recursion, a match may not lean on the row that it is to prove, so there every row also gets its
//! least *height*: the rounds that it takes to derive (Zhao, Subotić and Scholz, 2020).

mod goal;
mod grounds;
mod phrase;

use std::collections::{BTreeMap, BTreeSet};

use crate::diagnostic::{Checked, Diagnostic};
use crate::ir::proof::{Explanation, Part, Proofs, Step};
use crate::ir::*;
use crate::source::{FileId, Sources, Span};
use grounds::{Ground, Grounds};

/// The type of heights and of the positions of citations.
const NUMBER: Type = Type::Int(IntType::U32);

/// The height of a row that was derived only from rows that have since been replaced.
const UNFOUNDED: usize = 1 << 31;

/// Makes the query in `file` the goal of `program`, and returns the constants to run it with.
/// `checked` is the program as the checks leave it; `program` must go through them again.
pub(crate) fn add_proofs(
    program: &mut Program,
    checked: &Program,
    (sources, file): (&Sources, FileId),
) -> Checked<Vec<String>> {
    let expanded = super::inline::expanded(checked).into_iter();
    let expanded = expanded.filter(|&id| id < program.relations.len()).collect();
    let (question, constants) = goal::take(program, file)?;
    let goal = question.head.relation;
    let Grounds { grounds, citations, dependencies } = Grounds::of(program, question, sources);
    if let Some(serial) = grounds.iter().find_map(|ground| ground.rule.find(Expr::is_serial)) {
        let message = "--why does not support a fact that may rest on `autoinc`";
        let label = "would give other numbers if it were retraced";
        return Err(vec![Diagnostic::error(message, serial.span, label)]);
    }
    let (heights, explanations) = Default::default();
    let mut prover = Prover { program, sources, expanded, dependencies, heights, explanations };
    prover.dependencies.closure([goal]).into_iter().for_each(|id| prover.declare(id, goal));
    grounds.into_iter().for_each(|ground| prover.add_step(ground));

    let explanations = prover.explanations;
    program.proofs = Some(Proofs { goal, explanations, citations });
    // Each row is asked about separately, and must find the whole relations standing.
    program.relations.iter_mut().for_each(|relation| relation.magic = Preference::Never);
    program.functions.iter_mut().for_each(|function| function.is_exported = false);
    Ok(constants)
}

struct Prover<'p> {
    program: &'p mut Program,
    sources: &'p Sources,
    /// The relations that are inlined, and so may be infinite.
    expanded: BTreeSet<RelationId>,
    dependencies: Dependencies,
    /// For each recursive relation, its rows with their heights.
    heights: BTreeMap<RelationId, RelationId>,
    explanations: BTreeMap<RelationId, Explanation>,
}

impl Prover<'_> {
    fn declare(&mut self, id: RelationId, goal: RelationId) {
        let relation = self.program.relations[id].clone();
        let part = |what| {
            let name = format!("{}.{what}", relation.name);
            Relation::internal(name, relation.columns.clone(), relation.span)
        };
        let arguments = if id == goal { id } else { self.program.relations.push(part("asked")) };
        let (brackets, note) =
            (phrase::brackets(&relation, self.program.notation), note(&relation));
        self.explanations.insert(id, Explanation { brackets, note, arguments, steps: Vec::new() });
        if !self.dependencies.is_recursive(id) {
            return;
        }
        let mut heights = part("heights");
        heights.columns.push(Column { name: "#height".to_owned(), ty: NUMBER });
        if self.expanded.contains(&id) {
            (heights.may_be_infinite, heights.inline) = (true, Preference::Always);
        } else {
            heights.merge = Merge::Lattice { column: relation.columns.len(), join: Join::Min };
        }
        self.heights.insert(id, self.program.relations.push(heights));
        let subsumes = |rule: &Rule| rule.effect == Effect::Subsume && rule.head.relation == id;
        let loses_rows = match relation.merge {
            Merge::Lattice { .. } | Merge::Subsumption => true,
            Merge::Choice { .. } => self.program.rules.iter().any(subsumes),
            Merge::Union | Merge::Equivalence => false,
        };
        if loses_rows {
            let (row, variables) = any_row(self.program, id);
            let head = self.at_height(&row, number(UNFOUNDED, row.span));
            self.program.rules.push(Rule::new(head, vec![row.into()], variables, relation.span));
        }
    }

    fn at_height(&self, atom: &Atom, height: Expr) -> Atom {
        let arguments = atom.arguments.iter().cloned().chain([height]).collect();
        Atom { relation: self.heights[&atom.relation], arguments, span: atom.span }
    }

    fn add_step(&mut self, Ground { rule, citation }: Ground) {
        let (is_alias, citation) = (citation.is_none(), citation.unwrap_or(number(0, rule.span)));
        let (lines, values) = phrase::lines(&rule, citation, self.program, self.sources);
        let part_of = independent_parts(&rule);
        let Rule { head, mut body, mut variables, span, .. } = rule;
        let mut fresh_height = || Expr::fresh(&number(0, span), &mut variables);
        // The heights of the premises, and the positions of the values, of each part.
        let mut parts = BTreeMap::<_, (Vec<_>, Vec<_>)>::new();
        for (at, value) in values.iter().enumerate() {
            parts.entry(part_of(value.free_variables())).or_default().1.push(at);
        }
        for literal in &mut body {
            let part = part_of(literal.free_variables());
            if let LiteralKind::Atom(atom) = &mut literal.kind
                && self.dependencies.are_mutual(atom.relation, head.relation)
            {
                let height = fresh_height();
                *atom = self.at_height(atom, height.clone());
                parts.entry(part).or_default().0.push(height);
            }
        }
        let own = fresh_height();
        let below: Vec<_> = parts.values().flat_map(|(heights, _)| heights).cloned().collect();
        if self.heights.contains_key(&head.relation) {
            // A match need not give a row that stays.
            let can_lose = !self.program.relations[head.relation].is_plain_union();
            let body = body.iter().cloned().chain(can_lose.then(|| head.clone().into())).collect();
            let head = self.at_height(&head, height_above(&below, span));
            self.program.rules.push(Rule::new(head, body, variables.clone(), span));
        }
        if !below.is_empty() && !self.expanded.contains(&head.relation) {
            body.insert(0, self.at_height(&head, own.clone()).into());
            body.extend(below.iter().map(|premise| {
                let is_lower = Expr::compare(premise.clone(), Comparison::Less, own.clone(), span);
                Literal { kind: LiteralKind::Condition(is_lower), span }
            }));
        }

        let name = format!("{}.matches", self.program.relations[head.relation].name);
        let explanation = self.explanations.get_mut(&head.relation).expect("it is declared");
        body.insert(0, Atom { relation: explanation.arguments, ..head }.into());
        let parts = parts.into_values().map(|(heights, positions)| {
            let shown = positions.iter().map(|&at| values[at].clone());
            let arguments: Vec<_> =
                [height_above(&heights, span)].into_iter().chain(shown).collect();
            let answers = self.program.relations.push(relation_of(&name, &arguments, span));
            let head = Atom { relation: answers, arguments, span };
            self.program.rules.push(Rule::new(head, body.clone(), variables.clone(), span));
            Part { answers, values: positions }
        });
        explanation.steps.push(Step { parts: parts.collect(), is_alias, lines });
    }
}

/// Once its head is given, a body may fall into parts that share no variable. Each part's matches
/// are listed alone, or else their numbers would multiply. This tells the part of some variables.
fn independent_parts(rule: &Rule) -> impl Fn(VarSet) -> Option<usize> + use<> {
    let given: VarSet = rule.head.arguments.iter().flat_map(Expr::pattern_variables).collect();
    let groups = rule.link_variables(&given);
    let group = move |free: VarSet| Some(groups.find(free.difference(&given).next()?.index()));
    let first = rule.body.iter().find_map(|literal| group(literal.free_variables()));
    move |free| group(free).or(first)
}

/// A relation with a column for each of `values`.
fn relation_of(name: &str, values: &[Expr], span: Span) -> Relation {
    let column = |(at, it): (usize, &Expr)| Column { name: format!("_{at}"), ty: it.ty.clone() };
    Relation::internal(name, values.iter().enumerate().map(column).collect(), span)
}

/// Why a row that a rule derives is also kept.
fn note(relation: &Relation) -> String {
    let name = |column: usize| &relation.columns[column].name;
    match relation.merge {
        Merge::Union | Merge::Equivalence => String::new(),
        Merge::Lattice { column, join: Join::Min } => format!("least {}", name(column)),
        Merge::Lattice { column, join: Join::Max } => format!("greatest {}", name(column)),
        Merge::Lattice { column, .. } => format!("merged {}", name(column)),
        Merge::Choice { .. } => "chosen".to_owned(),
        Merge::Subsumption => "not subsumed".to_owned(),
    }
}

fn number(value: usize, span: Span) -> Expr {
    Expr { kind: ExprKind::Constant(Constant::Int(value as i128)), ty: NUMBER, span }
}

/// One more than the greatest of `heights`, or zero if there is none.
fn height_above(heights: &[Expr], span: Span) -> Expr {
    let operate =
        |operator, a, b| Expr { kind: ExprKind::Operate(operator, vec![a, b]), ty: NUMBER, span };
    let add = Operator::Arithmetic(Arithmetic::Add, Overflow::Wrap);
    let greatest = heights.iter().cloned().reduce(|a, b| operate(Operator::Max, a, b));
    greatest.map_or(number(0, span), |greatest| operate(add, greatest, number(1, span)))
}

/// An atom with a variable for each column, and those variables.
fn any_row(program: &Program, relation: RelationId) -> (Atom, Variables) {
    let variables = program.relations[relation].column_variables();
    let arguments = variables.indices().map(|id| Expr::variable(id, &variables)).collect();
    (Atom { relation, arguments, span: program.relations[relation].span }, variables)
}

/// Whether `expr` is made of variables, constants and constructors alone.
fn is_plain(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Variable(_) | ExprKind::Constant(_) => true,
        ExprKind::Construct(_, fields) => fields.iter().all(is_plain),
        _ => false,
    }
}

/// Whether a literal only names a value or takes it apart, so that a proof need not show it.
fn is_binding(literal: &Literal) -> bool {
    matches!(&literal.kind, LiteralKind::Equal(left, right) if is_plain(left) && is_plain(right))
}
