//! What every program must satisfy, whichever language it came in: each variable is bound, and no
//! relation depends on its own negation, aggregate or scope query.

mod aliasing;
mod binding;
mod incremental;
mod safety;
mod strata;
#[cfg(test)]
mod tests;
mod values;
mod warnings;

use std::collections::BTreeSet;

pub(crate) use binding::binds_all;
pub(crate) use warnings::{Lint, Warning, warnings};

use crate::backend::Backend;
use crate::diagnostic::Checked;
use crate::ir::{Dependencies, Program, RelationId};

/// Checks `program`, and returns the relations that are infinite alone.
pub(crate) fn check(program: &Program, backend: Backend) -> Checked<BTreeSet<RelationId>> {
    let dependencies = Dependencies::of(program);
    let (infinite, mut errors) = safety::check(program, &dependencies);
    errors.extend(strata::check(program, &dependencies));
    errors.extend(values::check(program));
    errors.extend(aliasing::check(program));
    if backend == Backend::Dataflow {
        errors.extend(incremental::check(program));
    }
    errors.sort_by_key(|error| error.primary.span);
    errors.dedup();
    if errors.is_empty() { Ok(infinite) } else { Err(errors) }
}
