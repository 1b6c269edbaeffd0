//! Reading a saved state. Nothing in it is trusted, and no row changes until all of it has been read.

use std::io::Read;

use super::bytes::{Reader, malformed};
use super::catalog::{Catalog, Form, from_number, from_text, signature};
use super::{Source, envelope};
use crate::Error;
use crate::api::Instance;
use crate::engine::{Database, Restored};
use crate::value::{Type, Values};
use crate::workers::Effort;

/// Replaces the facts and events by those of a saved state, and the derived rows too if the rules are
/// the same.
pub fn load(instance: &mut Instance, from: &mut dyn Read) -> Result<(), Error> {
    if instance.database.is_in_transaction() {
        return Err(Error::new("a state cannot be loaded while a transaction is open"));
    }
    let content = envelope::read(from)?;
    let (mut content, sources) = (Reader(&content), Source::all(instance));
    let appended = content.number()?;
    let facts = content.list(|content| source(content, &sources))?;
    if appended > 1 << 32 || !facts.is_sorted_by(|a, b| (a.is_event, a.name) < (b.is_event, b.name))
    {
        return Err(malformed("its list of inputs and events is wrong"));
    }
    let (mut decoder, mut strata) = (Decoder::default(), Vec::new());
    let database = &instance.database;
    let mut stored =
        decoder.relations(&mut content, database, facts.iter().map(|it| it.relation))?;
    let (mut derived, schema) = (content.bytes()?, database.schema());
    if !derived.is_empty() && Some(derived.number()?) == schema.fingerprint {
        strata = derived.list(|it| Ok(usize::try_from(it.number()?).unwrap_or(usize::MAX)))?;
        if !schema.can_restore(&strata) {
            return Err(malformed("it has rows of strata that are never saved"));
        }
        let relations = strata.iter().flat_map(|&stratum| schema.strata[stratum].relations);
        stored.extend(decoder.relations(&mut derived, database, relations.copied())?);
    }
    if !content.is_empty() {
        return Err(malformed("it goes on after its end"));
    }
    // An input that the file lacks is new, and starts without rows.
    let absent = sources.iter().filter(|it| facts.iter().all(|own| own.relation != it.relation));
    stored.extend(absent.map(|it| Stored { relation: it.relation, ..Stored::default() }));
    let restored = stored.iter().map(|stored| Restored {
        relation: stored.relation,
        parts: stored.blocks.len(),
        fill: Box::new(|part, _, rows| decoder.rows(stored.blocks[part], &stored.types, rows)),
    });
    instance.restore(&Vec::from_iter(restored), &strata, appended)
}

/// The input or the event that the file names next.
fn source<'s>(content: &mut Reader<'_>, sources: &'s [Source]) -> Result<&'s Source, Error> {
    let (is_event, name, saved) = (content.number()? == 1, content.text()?, content.text()?);
    let kind = if is_event { "event" } else { "input" };
    let Some(source) = sources.iter().find(|it| (it.is_event, it.name) == (is_event, name)) else {
        return Err(Error::new(format!(
            "the saved state has the {kind} `{name}`, which the program lacks"
        )));
    };
    let present = signature(source.schema);
    if present != saved {
        return Err(Error::new(format!(
            "the {kind} `{name}` has changed: it was saved as ({saved}), and is now ({present})"
        )));
    }
    Ok(source)
}

/// The rows of one relation, still encoded.
#[derive(Default)]
struct Stored<'b> {
    relation: usize,
    types: Vec<usize>,
    blocks: Vec<Reader<'b>>,
}

#[derive(Default)]
struct Decoder {
    catalog: Catalog,
    /// For each type, the word of each value that has been read.
    words: Vec<Vec<u64>>,
}

impl Decoder {
    /// Interns the values of `relations`, and finds their rows.
    fn relations<'b>(
        &mut self,
        content: &mut Reader<'b>,
        database: &Database,
        relations: impl Iterator<Item = usize>,
    ) -> Result<Vec<Stored<'b>>, Error> {
        let schemas = database.schema().relations;
        let typed = relations.map(|relation| (relation, self.catalog.columns(&schemas[relation])));
        let typed = Vec::from_iter(typed);
        self.words.resize_with(self.catalog.types.len(), Vec::new);
        let values = database.values();
        for ((ty, form), words) in self.catalog.types.iter().zip(&mut self.words) {
            if matches!(form, Form::Text) {
                let intern = |block| intern_texts(block, ty, values);
                let blocks = database.loaders().map(content.blocks()?, Effort::Unknown, intern);
                blocks.into_iter().try_for_each(|block| block.map(|block| words.extend(block)))?;
            }
        }
        (0..content.count()?).try_for_each(|_| self.construct(content, values))?;
        let stored = |(relation, types)| Ok(Stored { relation, types, blocks: content.blocks()? });
        typed.into_iter().map(stored).collect()
    }

    fn construct(&mut self, content: &mut Reader<'_>, values: &Values) -> Result<(), Error> {
        let (ty, tag) = (content.number()?, content.number()?);
        let Some((_, Form::Constructed(constructors))) = at(&self.catalog.types, ty) else {
            return Err(malformed("a constructed value has a type without constructors"));
        };
        let fields = at(constructors, tag).ok_or_else(|| malformed("a constructor is unknown"))?;
        let fields = fields.iter().map(|&field| self.word(field, content.number()?));
        let fields = fields.collect::<Result<Vec<_>, _>>()?;
        let word = values.construct(constructors.len() as u32, tag as u32, &fields);
        self.words[ty as usize].push(word);
        Ok(())
    }

    #[inline(always)]
    fn word(&self, ty: usize, number: u64) -> Result<u64, Error> {
        let word = match self.catalog.types[ty] {
            (ty, Form::Number) => from_number(ty, number),
            _ => at(&self.words[ty], number).copied(),
        };
        word.ok_or_else(|| malformed("a number stands for no value of its type"))
    }

    /// Appends the flat rows of a block.
    fn rows(
        &self,
        mut block: Reader<'_>,
        types: &[usize],
        rows: &mut Vec<u64>,
    ) -> Result<(), Error> {
        let Some((_, others)) = types.split_first() else { return Ok(()) };
        let (start, mut first) = (rows.len(), 0_u64);
        while !block.is_empty() {
            first = first
                .checked_add(block.number()?)
                .ok_or_else(|| malformed("a number is too large"))?;
            rows.push(first);
            for _ in others {
                rows.push(block.number()?);
            }
        }
        // In a loop of their own, the cache misses of one column's lookups overlap.
        for (column, &ty) in types.iter().enumerate() {
            for cell in rows[start..].iter_mut().skip(column).step_by(types.len()) {
                *cell = self.word(ty, *cell)?;
            }
        }
        Ok(())
    }
}

fn at<T>(items: &[T], position: u64) -> Option<&T> {
    items.get(usize::try_from(position).ok()?)
}

fn intern_texts(mut block: Reader<'_>, ty: &Type, values: &Values) -> Result<Vec<u64>, Error> {
    let texts = std::iter::from_fn(|| (!block.is_empty()).then(|| block.text()));
    match ty {
        Type::String => Ok(values.intern_new(&texts.collect::<Result<Vec<_>, _>>()?)),
        _ => texts.map(|text| from_text(ty, text?, values).map_err(Error::new)).collect(),
    }
}
