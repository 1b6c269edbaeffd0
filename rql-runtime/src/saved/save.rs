//! Writing a saved state.

use std::io::Write;

use super::bytes::Writer;
use super::catalog::signature;
use super::numbering::Numbering;
use super::{Source, envelope};
use crate::Error;
use crate::api::Instance;
use crate::engine::Database;
use crate::storage::{Batch, Layout};

/// How many rows make a block.
const BLOCK_ROWS: usize = 1 << 14;

/// Writes the facts and events, with the edits that wait, and the derived rows that are up to date.
pub fn save(instance: &mut Instance, out: &mut dyn Write) -> Result<(), Error> {
    if instance.database.is_in_transaction() {
        return Err(Error::new("a state cannot be saved while a transaction is open"));
    }
    instance.database.run_for(&[])?;
    let (sources, database) = (Source::all(instance), &instance.database);
    let (mut content, mut numbering) = (Writer::default(), Numbering::new(database.values()));
    content.number(instance.appended);
    content.count(sources.len());
    for Source { is_event, name, schema, .. } in &sources {
        content.number((*is_event).into());
        content.bytes(name);
        content.bytes(signature(schema));
    }
    let facts = sources.iter().map(|source| source.relation);
    write_relations(&mut content, database, &mut numbering, facts).map_err(Error::new)?;
    // Derived rows only save time, so those that cannot be written are left out.
    content.bytes(derived(database, &mut numbering).unwrap_or_default().0);
    let written = envelope::write(out, &content.0);
    written.map_err(|cause| Error::new(format!("cannot write the saved state: {cause}")))
}

fn derived(database: &Database, numbering: &mut Numbering<'_>) -> Option<Writer> {
    let (schema, strata, mut out) =
        (database.schema(), database.savable_strata(), Writer::default());
    out.number(schema.fingerprint.filter(|_| !strata.is_empty())?);
    out.count(strata.len());
    strata.iter().for_each(|&stratum| out.count(stratum));
    let relations = strata.iter().flat_map(|&stratum| schema.strata[stratum].relations).copied();
    write_relations(&mut out, database, numbering, relations).ok().map(|()| out)
}

/// Writes the values that `relations` hold and that are not yet written, and then their rows.
fn write_relations(
    out: &mut Writer,
    database: &Database,
    numbering: &mut Numbering<'_>,
    relations: impl Iterator<Item = usize>,
) -> Result<(), String> {
    let schemas = database.schema().relations;
    let typed = relations.map(|relation| (relation, numbering.catalog.columns(&schemas[relation])));
    let typed = Vec::from_iter(typed);
    for (relation, types) in &typed {
        let (rows, _) = database.latest_rows(*relation);
        types.iter().copied().cycle().zip(rows).for_each(|value| numbering.meet(value));
    }
    numbering.write(out)?;
    for (relation, types) in &typed {
        let (mut rows, count) = database.latest_rows(*relation);
        if types.is_empty() {
            // The one row that it can have is a block without bytes.
            out.blocks(&vec![(); count], 1, |_, _| ());
            continue;
        }
        for (&ty, word) in types.iter().cycle().zip(&mut rows) {
            *word = numbering.number((ty, *word));
        }
        rows =
            Batch::from_rows(database.workers(), Layout::new(types.len(), true), &rows).to_rows();
        out.blocks(&rows, BLOCK_ROWS * types.len(), |out, rows| {
            let mut previous = 0;
            for row in rows.chunks_exact(types.len()) {
                out.number(row[0] - std::mem::replace(&mut previous, row[0]));
                row[1..].iter().for_each(|&number| out.number(number));
            }
        });
    }
    Ok(())
}
