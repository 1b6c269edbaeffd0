//! Saved states. `docs/saving.md` gives the format, of which every later release reads this version.
//!
//! A file holds no word of the instance that wrote it. Values are numbered in an order of their own and
//! rows are sorted by those numbers, so equal states make equal files.

mod bytes;
mod catalog;
mod envelope;
mod load;
mod numbering;
mod save;

pub use load::load;
pub use save::save;

use crate::api::Instance;
use crate::engine::RelationSchema;

/// A relation whose rows come from outside.
struct Source {
    relation: usize,
    is_event: bool,
    name: &'static str,
    schema: &'static RelationSchema,
}

impl Source {
    /// The inputs and then the events, each in the order of their names.
    fn all(instance: &Instance) -> Vec<Self> {
        let relations = instance.schema().relations;
        let inputs = relations.iter().enumerate().filter(|(_, schema)| schema.is_input);
        let inputs = inputs.map(|(relation, schema)| (relation, false, schema.name));
        let events = instance.events.iter().map(|event| (event.log, true, event.name));
        let source = |(relation, is_event, name)| Self {
            relation,
            is_event,
            name,
            schema: &relations[relation],
        };
        let mut all = Vec::from_iter(inputs.chain(events).map(source));
        all.sort_by_key(|source| (source.is_event, source.name));
        all
    }
}
