//! What every program must satisfy, whichever language it came in: each variable is bound, and no
//! relation depends on its own negation, aggregate or scope query.

mod binding;
mod dependencies;
mod incremental;
mod labels;
mod safety;
#[cfg(test)]
mod tests;
mod values;
mod warnings;

pub(crate) use dependencies::{Dependencies, Polarity, for_each_atom};
#[cfg(feature = "cli")]
pub(crate) use warnings::Lint;
pub(crate) use warnings::{Warning, warnings};

use crate::Backend;
use crate::diagnostic::Checked;
use crate::ir::Program;

/// Checks `program`. A relation that is infinite alone is marked to be inlined, outputs by default
/// are settled, and derived edges are split by label.
pub(crate) fn check(program: &mut Program, backend: Backend) -> Checked<()> {
    labels::split_edges(program);
    let dependencies = Dependencies::of(program);
    let mut errors = safety::check(program, &dependencies);
    errors.extend(dependencies.unstratified().map(|edge| dependencies.explain(program, edge)));
    errors.extend(values::check(program));
    if backend == Backend::Dataflow {
        errors.extend(incremental::check(program));
    }
    errors.sort_by_key(|error| error.primary.span);
    errors.dedup();
    if errors.is_empty() { Ok(()) } else { Err(errors) }
}
