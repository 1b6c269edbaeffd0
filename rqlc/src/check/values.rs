//! Values become Rust's, which sets them some limits.

use std::collections::BTreeSet;

use crate::diagnostic::Diagnostic;
use crate::ir::{Function, FunctionBody, Program, Type};

/// Rust compares and prints no wider tuple.
const WIDEST: usize = 12;

/// An error at the first place that has a value which Rust cannot hold or compute.
pub(super) fn check(program: &Program) -> Option<Diagnostic> {
    tuples(program).or_else(|| program.functions.iter().find_map(library_instance))
}

fn tuples(program: &Program) -> Option<Diagnostic> {
    let mut pending = program.typed_places(&program.functions);
    pending.sort_by_key(|&(_, span)| std::cmp::Reverse(span));

    let mut seen = BTreeSet::new();
    while let Some((ty, span)) = pending.pop() {
        let part = |ty| (ty, span);
        match ty {
            Type::Tuple(elements) if elements.len() > WIDEST => {
                let message = format!("a tuple has at most {WIDEST} elements");
                let label = format!("holds one of {}", elements.len());
                return Some(Diagnostic::error(message, span, label).hint("use a record"));
            }
            Type::Function(from, to) => pending.extend([&**from, to].map(part)),
            Type::Adt(id) if seen.insert(*id) => {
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
