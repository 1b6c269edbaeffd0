//! Values become Rust's, which sets them some limits.

use std::collections::{BTreeMap, BTreeSet};

use crate::diagnostic::Diagnostic;
use crate::ir::{AdtId, Program, Type, WIDEST_TUPLE};

/// Records that each hold two of the one before soon outgrow any stack.
const MOST_FIELDS: usize = 10_000;

/// An error at the first place that has a value which Rust cannot hold.
pub(super) fn check(program: &Program) -> Option<Diagnostic> {
    let mut pending = program.typed_places(&program.functions);
    pending.sort_by_key(|&(_, span)| std::cmp::Reverse(span));

    let (mut seen, mut sizes) = (BTreeSet::new(), BTreeMap::new());
    while let Some((ty, span)) = pending.pop() {
        let part = |ty| (ty, span);
        match ty {
            Type::Tuple(elements) if elements.len() > WIDEST_TUPLE => {
                let message = format!("a tuple has at most {WIDEST_TUPLE} elements");
                let label = format!("holds one of {}", elements.len());
                return Some(Diagnostic::error(message, span, label).hint("use a record"));
            }
            Type::Function(from, to) => pending.extend([&**from, to].map(part)),
            Type::Adt(id) if fields_within(program, ty, &mut sizes) > Some(MOST_FIELDS) => {
                let message = format!("a value has at most {MOST_FIELDS} fields, at any depth");
                let label = format!("`{}` has more", program.adts[*id].name);
                return Some(Diagnostic::error(message, span, label).hint("use a list"));
            }
            Type::Adt(id) if seen.insert(*id) => {
                let fields = program.adts[*id].constructors.iter().flat_map(|each| &each.fields);
                pending.extend(fields.map(|field| part(&field.ty)));
            }
            _ => pending.extend(ty.arguments().iter().map(part)),
        }
    }
    None
}

/// How many values one of `ty` holds in place, or `None` if it reaches a recursive type, where
/// some are behind pointers. `known` has the answer for some types.
fn fields_within(
    program: &Program,
    ty: &Type,
    known: &mut BTreeMap<AdtId, Option<usize>>,
) -> Option<usize> {
    match ty {
        Type::Adt(id) if known.contains_key(id) => known[id],
        Type::Adt(id) => {
            known.insert(*id, None);
            let mut largest = 1;
            for constructor in &program.adts[*id].constructors {
                let sizes =
                    constructor.fields.iter().map(|it| fields_within(program, &it.ty, known));
                largest = sizes.sum::<Option<usize>>()?.clamp(largest, MOST_FIELDS + 1);
            }
            known.insert(*id, Some(largest));
            Some(largest)
        }
        Type::Tuple(_) | Type::Option(_) => {
            ty.arguments().iter().map(|part| fields_within(program, part, known)).sum()
        }
        _ => Some(1),
    }
}
