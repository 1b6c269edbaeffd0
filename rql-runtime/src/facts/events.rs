//! Appending the events that a file gave.

use crate::Error;
use crate::api::{EventSchema, Instance};

/// Numbers and appends the rows of each of `parts`, whose first words are left for the purpose.
pub(super) fn append(
    instance: &mut Instance,
    event: &EventSchema,
    mut parts: Vec<Vec<u64>>,
) -> Result<(), Error> {
    let arity = instance.database.schema().relations[event.log].columns.len();
    for rows in &mut parts {
        let serials = rows.iter_mut().step_by(arity);
        serials.for_each(|serial| *serial = instance.next_serial());
    }
    instance.database.load(event.log, parts.len(), &|part, _, rows| {
        rows.extend_from_slice(&parts[part]);
        Ok(())
    })
}
