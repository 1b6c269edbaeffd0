//! The strata, with their rules and the variants of those.

use super::reader::{Decode, Reader, decode_fields};
use crate::engine::{
    BestFirst, Check, ColumnId, Dependency, IndexId, Probe, Read, Rule, Stage, Stratum, Trigger,
    Upkeep, Variant,
};
use crate::storage::End;

/// Decodes a stratum from each text.
pub fn strata(texts: &[&'static str]) -> &'static [Stratum] {
    Box::leak(texts.iter().map(|text| Reader(text).read()).collect())
}

decode_fields! {
    Stratum { relations, dependencies, rules, subsumptions, revisits, checks, upkeep, frees, best_first }
    Check { rule, premises }
    Dependency { relation, continues }
    BestFirst { relation, end }
    Rule { place, head, starts }
    Variant { driver, starts_over, reads, probes, stages, join, target, trigger, takes_ids }
    Read { id, old, required }
    Probe { relation, keys, multiplies }
    Stage { join, handover, skips_repeats }
    Trigger { column, word }
    IndexId { relation, index }
    ColumnId { relation, column }
}

impl Decode for End {
    fn decode(text: &mut Reader) -> Self {
        if text.read() { Self::Greatest } else { Self::Least }
    }
}

impl Decode for Upkeep {
    fn decode(text: &mut Reader) -> Self {
        if text.read() { Self::ByKey } else { Self::ByRow }
    }
}
