//! Appending the events that a file gave.

use crate::Error;
use crate::api::{EventSchema, Instance};

/// Numbers and appends the events whose contracts and fields lie end to end in `words`.
pub(super) fn append(
    instance: &mut Instance,
    event: &EventSchema,
    words: &[u64],
) -> Result<(), Error> {
    /// How many events a thread sorts at a time.
    const PART: usize = 1 << 13;
    let width = instance.database.schema().relations[event.log].columns.len() - 1;
    let count = words.len() / width;
    let first = instance.take_serials(count);
    instance.database.load(event.log, None, count.div_ceil(PART), &|part, _, rows| {
        let events = words[part * PART * width..].chunks_exact(width).take(PART);
        for (serial, fields) in (first + (part * PART) as u64..).zip(events) {
            rows.push(serial);
            rows.extend_from_slice(fields);
        }
        Ok(())
    })
}
