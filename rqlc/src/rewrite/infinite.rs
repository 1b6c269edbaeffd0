//! Applies what the safety check found: which relations are infinite alone.
//!
//! After it, each of those is marked to be inlined and is no output, and no relation is left as
//! [`Output::IfFinite`].

use std::collections::BTreeSet;

use crate::ir::{Output, Preference, Program, RelationId};

pub(crate) fn mark_infinite(program: &mut Program, infinite: &BTreeSet<RelationId>) {
    for (id, relation) in program.relations.iter_mut_enumerated() {
        if infinite.contains(&id) {
            (relation.inline, relation.output) = (Preference::Always, Output::No);
        } else if relation.output == Output::IfFinite {
            relation.output = Output::Yes;
        }
    }
}
