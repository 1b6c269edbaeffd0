//! Which relations a program has, and the types of their columns.

use std::collections::{BTreeMap, HashMap};

use super::ast::*;
use super::files::{self, Survey, Values};
use crate::diagnostic::{Checked, Diagnostic};
use crate::front::Options;
use crate::front::names::Name;
use crate::front::unify::{self, Class, Shape, Ty, Unifier};
use crate::ir::{Constant, FloatType, IntType, Type};
use crate::source::{FileId, Sources, Span};

pub(super) struct Types<'p> {
    /// In the order in which they are first mentioned.
    pub relations: Vec<Relation<'p>>,
    /// The type of the two sides of the comparison at each place.
    pub comparisons: HashMap<Span, Type>,
}

pub(super) struct Relation<'p> {
    pub name: &'p Name,
    pub columns: Vec<Type>,
    /// Whether no fact or rule defines it, or only entries at the prompt that add to its fact file.
    pub is_input: bool,
    /// What its fact file calls the columns, if it does.
    pub header: Option<Vec<String>>,
}

/// Adds to the `diagnostics` found so far, and fails if there are any. A statement from outside
/// `program` can only use the relations that it has.
pub(super) fn infer<'p>(
    statements: &'p [Statement],
    (sources, program): (&Sources, FileId),
    options: &Options,
    diagnostics: Vec<Diagnostic>,
) -> Checked<Types<'p>> {
    let mut checker = Checker {
        unifier: Unifier::new(),
        relations: BTreeMap::new(),
        comparisons: HashMap::new(),
        variables: HashMap::new(),
        program,
        is_whole: diagnostics.is_empty(),
        diagnostics,
    };
    statements.iter().for_each(|statement| checker.statement(statement, sources));
    if checker.diagnostics.is_empty() {
        Ok(checker.settle(options))
    } else {
        Err(checker.diagnostics)
    }
}

/// The only type that a rule can fix by itself: a number may yet be an integer or a float.
#[derive(Clone, PartialEq)]
struct Text;

impl unify::Head for Text {
    fn class(&self) -> Class {
        Class::STRING
    }

    fn show(&self, _: &[String]) -> String {
        "String".to_owned()
    }
}

struct Checker<'p> {
    unifier: Unifier<Text>,
    relations: BTreeMap<&'p str, Mentioned<'p>>,
    comparisons: HashMap<Span, Ty>,
    /// Those of the current statement.
    variables: HashMap<&'p str, Ty>,
    program: FileId,
    /// Whether every statement could be parsed, so that every relation is known.
    is_whole: bool,
    diagnostics: Vec<Diagnostic>,
}

struct Mentioned<'p> {
    first: &'p Name,
    columns: Vec<Ty>,
    /// Whether the program itself has a fact or a rule for it.
    is_defined: bool,
    /// Whether an entry at the prompt has.
    is_added_to: bool,
}

impl<'p> Checker<'p> {
    fn statement(&mut self, statement: &'p Statement, sources: &Sources) {
        self.variables.clear();
        if let Some(head) = &statement.head {
            self.atom(head);
            if let Some(relation) = self.relations.get_mut(head.relation.text.as_str()) {
                relation.is_defined |= !sources.is_typed(head.span);
                relation.is_added_to |= sources.is_typed(head.span);
            }
        }
        for literal in &statement.body {
            match &literal.kind {
                LiteralKind::Atom(atom) => self.atom(atom),
                LiteralKind::Comparison(_, sides) => {
                    let ty = self.unifier.open(Class::ANY, literal.span);
                    sides.iter().for_each(|side| self.term(side, ty));
                    self.comparisons.insert(literal.span, ty);
                }
            }
        }
    }

    fn atom(&mut self, Atom { relation: name, arguments, .. }: &'p Atom) {
        if name.span.file != self.program && !self.relations.contains_key(name.text.as_str()) {
            let unknown = name.unknown("relation", self.relations.keys().copied());
            return self.diagnostics.extend(self.is_whole.then_some(unknown));
        }
        let relation = self.relations.entry(&name.text).or_insert_with(|| {
            let columns = arguments.iter().map(|term| self.unifier.open(Class::ANY, term.span));
            Mentioned {
                first: name,
                columns: columns.collect(),
                is_defined: false,
                is_added_to: false,
            }
        });
        if arguments.len() != relation.columns.len() {
            let error = name.wrong_count("argument", relation.columns.len(), arguments.len());
            return self
                .diagnostics
                .push(error.related(relation.first.span, "as it is first used here"));
        }
        for (argument, column) in arguments.iter().zip(relation.columns.clone()) {
            self.term(argument, column);
        }
    }

    fn term(&mut self, term: &'p Term, expected: Ty) {
        let (unifier, span) = (&mut self.unifier, term.span);
        let found = match &term.kind {
            TermKind::Wildcard => return,
            TermKind::Variable(name) => *self.variables.entry(name).or_insert(expected),
            TermKind::Constant(Constant::Int(_)) => unifier.open(Class::NUMBER, span),
            TermKind::Constant(Constant::Float(_)) => unifier.open(Class::FLOAT, span),
            TermKind::Constant(_) => unifier.known(Text, Vec::new(), span),
            TermKind::Operate(_, operands) => {
                let number = unifier.open(Class::NUMBER, span);
                operands.iter().for_each(|operand| self.term(operand, number));
                number
            }
        };
        self.diagnostics.extend(self.unifier.unify(found, expected, span).err());
    }

    /// Decides the open types by the values in the fact files.
    fn settle(self, options: &Options) -> Types<'p> {
        let unifier = &self.unifier;
        let mut mentioned: Vec<Mentioned> = self.relations.into_values().collect();
        mentioned.sort_by_key(|relation| relation.first.span);

        let mut seen: HashMap<Ty, Values> = HashMap::new();
        let mut inputs = Vec::new();
        for Mentioned { first, columns, is_defined, is_added_to } in &mentioned {
            let survey = (!is_defined).then(|| files::survey(options, &first.text, columns.len()));
            let survey = survey.flatten();
            let is_input = !is_defined && (!is_added_to || survey.is_some());
            let Survey { header, columns: values } = survey.unwrap_or_default();
            for (&column, values) in columns.iter().zip(values) {
                seen.entry(unifier.root(column)).or_default().merge(values);
            }
            inputs.push((is_input, header));
        }
        let settled = |ty: &Ty| {
            let values = seen.get(&unifier.root(*ty)).copied().unwrap_or_default();
            match unifier.shape(*ty) {
                Shape::Known(Text, _) => Type::String,
                Shape::Open { class: Class::ANY, .. } if !values.are_plain_numbers() => {
                    Type::String
                }
                Shape::Open { class, .. } if *class == Class::FLOAT || values.has_fraction => {
                    Type::Float(FloatType::F64)
                }
                Shape::Open { .. } => Type::Int(IntType::I64),
            }
        };
        let relations =
            mentioned.iter().zip(inputs).map(|(relation, (is_input, header))| Relation {
                name: relation.first,
                columns: relation.columns.iter().map(settled).collect(),
                is_input,
                header,
            });
        let comparisons = self.comparisons.iter().map(|(span, ty)| (*span, settled(ty)));
        Types { relations: relations.collect(), comparisons: comparisons.collect() }
    }
}
