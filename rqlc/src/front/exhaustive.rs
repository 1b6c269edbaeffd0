//! Whether patterns cover every value, and if not, a value that they miss.
//!
//! The patterns form a matrix, with a row for each arm and a column for each part of the value
//! still to be looked at. If the first column names every constructor of its type, each is tried
//! in turn; otherwise only the rows that accept anything there can cover the missing one.

use crate::diagnostic::Diagnostic;
use crate::ir::{Constant, Pattern, Program, Type};
use crate::source::Span;

/// The problem is NP-hard, so the search is cut off.
const STEP_LIMIT: usize = 100_000;

pub(super) fn check<'p>(
    program: &Program,
    ty: &Type,
    patterns: impl IntoIterator<Item = &'p Pattern>,
    span: Span,
) -> Result<(), Diagnostic> {
    let rows = patterns.into_iter().map(|pattern| vec![pattern]).collect();
    match (Search { program, steps: 0 }).missing(vec![ty.clone()], rows) {
        Ok(None) => Ok(()),
        Ok(Some(values)) => {
            let label = format!("no pattern matches `{}`", values[0]);
            Err(Diagnostic::error("the patterns do not cover every value", span, label)
                .hint("add a case for it, or a last case `_`"))
        }
        Err(GaveUp) => {
            Err(Diagnostic::error("these patterns are too intricate to check", span, "")
                .hint("add a last case `_`"))
        }
    }
}

/// Whether `patterns` match every value that `pattern` does. If it is too hard to tell, they do not.
pub(super) fn covers<'p>(
    program: &Program,
    ty: &Type,
    patterns: impl IntoIterator<Item = &'p Pattern>,
    pattern: &Pattern,
) -> bool {
    let mut search = Search { program, steps: 0 };
    // Each row is narrowed to what `pattern` accepts, and keeps the parts that it leaves open.
    let mut rows: Vec<(Row, Row)> = patterns.into_iter().map(|it| (vec![it], Vec::new())).collect();
    let (mut pending, mut open) = (vec![(ty.clone(), pattern)], Vec::new());
    while let Some((ty, part)) = pending.pop() {
        if let Some((index, fields)) = split(part) {
            let narrowed = |(row, kept)| Some((specialise(&row, index, fields.len())?, kept));
            rows = rows.into_iter().filter_map(narrowed).collect();
            pending.extend(
                search.constructors(&ty).swap_remove(index).1.into_iter().zip(fields).rev(),
            );
        } else if let Pattern::Constant(wanted) = part {
            rows.retain_mut(
                |(row, _)| !matches!(row.pop(), Some(Pattern::Constant(it)) if it != wanted),
            );
        } else {
            rows.iter_mut().for_each(|(row, kept)| kept.extend(row.pop()));
            open.push(ty);
        }
    }
    matches!(search.missing(open, rows.into_iter().map(|(_, kept)| kept).collect()), Ok(None))
}

struct GaveUp;

struct Search<'a> {
    program: &'a Program,
    steps: usize,
}

/// Patterns for the parts of a value, the next part last.
type Row<'p> = Vec<&'p Pattern>;

impl<'a> Search<'a> {
    /// Values of `types` that no row matches, spelled out.
    fn missing(
        &mut self,
        mut types: Vec<Type>,
        rows: Vec<Row>,
    ) -> Result<Option<Vec<String>>, GaveUp> {
        self.steps += 1;
        if self.steps > STEP_LIMIT {
            return Err(GaveUp);
        }
        if rows.iter().any(|row| row.iter().all(|pattern| accepts_anything(pattern))) {
            return Ok(None);
        }
        let Some(ty) = types.pop() else { return Ok(Some(Vec::new())) };
        let named: Vec<usize> = rows.iter().filter_map(|row| Some(split(row.last()?)?.0)).collect();
        let constructors = self.constructors(&ty);
        let absent = (0..constructors.len()).find(|index| !named.contains(index));

        if constructors.is_empty() || absent.is_some() {
            let value = match absent.filter(|_| !named.is_empty()).map(|at| &constructors[at]) {
                Some((name, fields)) => spell(name, vec!["_".to_owned(); fields.len()]),
                None => "_".to_owned(),
            };
            let rest =
                rows.into_iter().filter_map(|mut row| accepts_anything(row.pop()?).then_some(row));
            let values = self.missing(types, rest.collect())?;
            return Ok(values.map(|values| [values, vec![value]].concat()));
        }
        for (index, (name, fields)) in constructors.iter().enumerate() {
            let inner = types.iter().chain(fields.iter().rev()).cloned().collect();
            let rows = rows.iter().filter_map(|row| specialise(row, index, fields.len()));
            if let Some(mut values) = self.missing(inner, rows.collect())? {
                let fields = values.drain(types.len()..).rev().collect();
                values.push(spell(name, fields));
                return Ok(Some(values));
            }
        }
        Ok(None)
    }

    /// The name and field types of each constructor; none if the values cannot be listed.
    fn constructors(&self, ty: &Type) -> Vec<(&'a str, Vec<Type>)> {
        match ty {
            Type::Bool => vec![("False", vec![]), ("True", vec![])],
            Type::Tuple(fields) => vec![("", fields.clone())],
            Type::List(item) => vec![("Nil", vec![]), ("Cons", vec![(**item).clone(), ty.clone()])],
            Type::Option(item) => vec![("None", vec![]), ("Some", vec![(**item).clone()])],
            Type::Adt(id) => (self.program.adts[*id].constructors.iter())
                .map(|each| {
                    (each.name.as_str(), each.fields.iter().map(|f| f.ty.clone()).collect())
                })
                .collect(),
            _ => Vec::new(),
        }
    }
}

fn accepts_anything(pattern: &Pattern) -> bool {
    matches!(pattern, Pattern::Wildcard | Pattern::Bind(_))
}

/// The constructor that a pattern asks for, and the patterns for its fields.
fn split(pattern: &Pattern) -> Option<(usize, &[Pattern])> {
    match pattern {
        Pattern::Construct(index, fields) => Some((*index, fields)),
        Pattern::Constant(Constant::Bool(value)) => Some((usize::from(*value), &[])),
        _ => None,
    }
}

/// What the row asks of a value whose next part was built by `constructor`.
fn specialise<'p>(row: &Row<'p>, constructor: usize, arity: usize) -> Option<Row<'p>> {
    let mut row = row.clone();
    match split(row.pop()?) {
        Some((index, _)) if index != constructor => return None,
        Some((_, fields)) => row.extend(fields.iter().rev()),
        None => row.extend(std::iter::repeat_n(&Pattern::Wildcard, arity)),
    }
    Some(row)
}

fn spell(constructor: &str, fields: Vec<String>) -> String {
    if constructor.is_empty() {
        return format!("({})", fields.join(", "));
    }
    fields.iter().fold(constructor.to_owned(), |text, field| {
        let needs_brackets = field.contains(' ') && !field.starts_with('(');
        if needs_brackets { format!("{text} ({field})") } else { format!("{text} {field}") }
    })
}
