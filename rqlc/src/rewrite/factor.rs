//! Factoring a query of a linear recursion (Naughton, Ramakrishnan, Sagiv and Ullman, 1989).
//!
//! Suppose that the recursion passes the *free* columns on untouched, as `path(a, c)` does with `a`
//! when it is `path(a, b) and edge(b, c)` and `c` is given. Magic sets would then answer the same
//! question for every value reached from the given one. Only the union of those answers is wanted,
//! so it is enough to collect the values reached, and apply the other rules to them once.
//!
//! If the recursion passes the *given* columns on instead, they have one value throughout, and are
//! simply dropped.

use crate::ir::*;

/// Afterwards a query of such a recursion reads a narrower copy of it.
pub(super) fn factor_queries(program: &mut Program) {
    let (dependencies, rules) = (Dependencies::of(program), program.rules_by_head());
    for query in program.queries.clone() {
        for &position in &rules[query.answers] {
            for at in 0..program.rules[position].body.len() {
                let rule = &program.rules[position];
                let Some(question) = Question::at(program, rule, at, query.arguments) else {
                    continue;
                };
                let relation = question.atom.relation;
                let definition: Vec<Rule> =
                    rules[relation].iter().map(|&at| program.rules[at].clone()).collect();
                let is_alone =
                    dependencies.components[dependencies.component_of[relation]].len() == 1;
                let keeps_given = definition.iter().all(|rule| question.keeps_given(rule));
                if is_alone
                    && dependencies.is_recursive(relation)
                    && (keeps_given || definition.iter().all(|rule| question.steps(program, rule)))
                {
                    program.rules[position].body[at] =
                        question.factor(program, definition, keeps_given).into();
                }
            }
        }
    }
}

/// An atom of a query whose `given` columns have one value each time that the query is asked.
struct Question {
    atom: Atom,
    given: Vec<usize>,
    free: Vec<usize>,
    /// The atom of the query's arguments, and the variables of its rule.
    arguments: Atom,
    variables: Variables,
}

fn project(atom: &Atom, columns: &[usize], relation: RelationId) -> Atom {
    let arguments = columns.iter().map(|&column| atom.arguments[column].clone()).collect();
    Atom { relation, arguments, span: atom.span }
}

impl Question {
    fn at(program: &Program, rule: &Rule, position: usize, arguments: RelationId) -> Option<Self> {
        let atom = rule.body[position].as_atom()?.clone();
        let arguments = rule
            .body
            .iter()
            .filter_map(Literal::as_atom)
            .find(|atom| atom.relation == arguments)?
            .clone();
        let asked: VarSet = arguments.arguments.iter().filter_map(Expr::as_variable).collect();
        let is_given = |&column: &usize| {
            let argument = &atom.arguments[column];
            argument
                .as_variable()
                .map_or_else(|| argument.is_constant(program), |id| asked.contains(&id))
        };
        let (given, free): (Vec<usize>, Vec<usize>) = (0..atom.arguments.len()).partition(is_given);
        let relation = &program.relations[atom.relation];
        (!given.is_empty() && relation.is_plain_union() && relation.magic != Preference::Never)
            .then(|| Self { atom, given, free, arguments, variables: rule.variables.clone() })
    }

    /// The recursive atoms of a rule, and its other literals.
    fn separate<'r>(&self, rule: &'r Rule) -> (Vec<&'r Atom>, Vec<&'r Literal>) {
        let is_recursive = |literal: &&Literal| {
            literal.as_atom().is_some_and(|atom| atom.relation == self.atom.relation)
        };
        let (recursive, rest): (Vec<_>, Vec<_>) = rule.body.iter().partition(is_recursive);
        (recursive.into_iter().filter_map(Literal::as_atom).collect(), rest)
    }

    fn keeps_given(&self, rule: &Rule) -> bool {
        let is_kept = |call: &Atom, column: usize| {
            let head = rule.head.arguments[column].as_variable();
            head.is_some() && call.arguments[column].as_variable() == head
        };
        self.separate(rule)
            .0
            .iter()
            .all(|call| self.given.iter().all(|&column| is_kept(call, column)))
    }

    /// Whether a rule has no recursion, or can step from given values to others without it. The
    /// recursive atom no longer guards such a step, so it must neither fault nor call the user's
    /// Rust. Nor may it compute new values.
    fn steps(&self, program: &Program, rule: &Rule) -> bool {
        let (recursive, rest) = self.separate(rule);
        let [call] = recursive[..] else { return recursive.is_empty() };
        let variables = |atom: &Atom, columns: &[usize]| -> Option<Vec<VarId>> {
            columns.iter().map(|&column| atom.arguments[column].as_variable()).collect()
        };
        let all = [
            (&rule.head, &self.given),
            (call, &self.given),
            (&rule.head, &self.free),
            (call, &self.free),
        ];
        let [Some(from), Some(to), Some(passed), Some(received)] =
            all.map(|(atom, at)| variables(atom, at))
        else {
            return false;
        };
        let atoms = rest.iter().filter_map(|literal| literal.as_atom());
        let stored: VarSet = atoms
            .flat_map(|atom| &atom.arguments)
            .flat_map(Expr::pattern_variables)
            .chain(from)
            .collect();
        let mut used: VarSet = rest
            .iter()
            .flat_map(|literal| literal.free_variables())
            .chain(stored.clone())
            .collect();
        passed == received
            && passed.into_iter().all(|id| used.insert(id))
            && to.iter().all(|id| stored.contains(id))
            && !rest.iter().any(|it| it.can_fault(program) || it.needs_guard(program))
    }

    /// Adds the factored rules, and returns the atom that stands for the question.
    fn factor(self, program: &mut Program, definition: Vec<Rule>, keeps_given: bool) -> Atom {
        let Relation { name, columns, span, .. } = program.relations[self.atom.relation].clone();
        let [reached, found] =
            [("reached", &self.given), ("found", &self.free)].map(|(role, kept)| {
                let columns = kept.iter().map(|&column| columns[column].clone()).collect();
                let relation = Relation::internal(format!("{name}/{role}"), columns, span);
                program.relations.push(Relation { magic: Preference::Never, ..relation })
            });
        for rule in definition {
            let (recursive, rest) = self.separate(&rule);
            let (head, calls) = match recursive[..] {
                [call] if !keeps_given => (project(call, &self.given, reached), &[][..]),
                _ => (project(&rule.head, &self.free, found), &recursive[..]),
            };
            let calls = calls.iter().map(|call| project(call, &self.free, found).into());
            let start = Literal::from(project(&rule.head, &self.given, reached));
            let body = [start].into_iter().chain(calls).chain(rest.into_iter().cloned()).collect();
            program.rules.push(Rule { head, body, ..rule });
        }
        let first = project(&self.atom, &self.given, reached);
        program.rules.push(Rule::new(
            first,
            vec![self.arguments.into()],
            self.variables,
            self.atom.span,
        ));
        project(&self.atom, &self.free, found)
    }
}
