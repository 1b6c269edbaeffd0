//! Values become Rust's, which sets them some limits.

use std::collections::BTreeSet;

use crate::diagnostic::Diagnostic;
use crate::ir::{Function, FunctionBody, Program, Type};

/// Rust compares and prints no wider tuple.
const WIDEST: usize = 12;

/// An error at the first place that has a value which Rust cannot hold or compute.
pub(super) fn check(program: &Program) -> Option<Diagnostic> {
    types(program).or_else(|| program.functions.iter().find_map(library_instance))
}

fn types(program: &Program) -> Option<Diagnostic> {
    let places = program.typed_places(&program.functions).into_iter();
    // The flag tells whether the value is part of a set's element or of a map's key.
    let mut pending: Vec<_> = places.map(|(ty, span)| (ty, span, false)).collect();
    pending.sort_by_key(|&(_, span, _)| std::cmp::Reverse(span));

    let mut seen = BTreeSet::new();
    while let Some((ty, span, is_key)) = pending.pop() {
        let part = |ty| (ty, span, is_key);
        match ty {
            Type::Tuple(elements) if elements.len() > WIDEST => {
                let message = format!("a tuple has at most {WIDEST} elements");
                let label = format!("holds one of {}", elements.len());
                return Some(Diagnostic::error(message, span, label).hint("use a record"));
            }
            Type::Float(_) if is_key => {
                let message =
                    "floats in the elements of a set or the keys of a map are not supported";
                return Some(Diagnostic::error(message, span, "holds some").hint("use a vector"));
            }
            Type::Set(element) => pending.push((element, span, true)),
            Type::Map(pair) => {
                pending.extend([(&pair.arguments()[0], span, true), part(&pair.arguments()[1])]);
            }
            Type::Function(from, to) => pending.extend([part(from), part(to)]),
            Type::Adt(id) if seen.insert((*id, is_key)) => {
                let fields = program.adts[*id].constructors.iter().flat_map(|each| &each.fields);
                pending.extend(fields.map(|field| part(&field.ty)));
            }
            _ => pending.extend(ty.arguments().iter().map(part)),
        }
    }
    None
}

/// Some library functions are declared for every type, and exist only for some.
fn library_instance(function: &Function) -> Option<Diagnostic> {
    let FunctionBody::Library(name) = &function.body else { return None };
    let ty = &function.variables[*function.parameters.first()?].ty;
    let is_integer = matches!(ty, Type::Int(_) | Type::BigInt(_));
    let is_number = is_integer || matches!(ty, Type::Float(_));
    let (fits, wanted) = match name.as_str() {
        "hex" | "__power" => (is_integer, "integers"),
        "__add" | "range_vec" => (is_number, "numbers"),
        "__builtin_2string" => (is_number || matches!(ty, Type::Bool | Type::String), "primitives"),
        _ => return None,
    };
    let message = format!("type mismatch: `{name}` takes only {wanted}");
    (!fits).then(|| Diagnostic::error(message, function.span, "is given another type"))
}
