//! The table of strata, rules and variants. The interpreter gives the runtime this very text.

use super::text::{StringWords, Text, constant};
use crate::ir::{Program, RelationId};
use crate::plan::{End, Plan, Probe, Role, RulePlan, Stratum, Upkeep, Variant};
use crate::source::Sources;

/// One stage of a variant of a rule.
pub(crate) type JoinOf<'p> = (&'p RulePlan<Variant>, &'p Variant, usize);

/// A text for each of `strata`, and the joins that those name by position.
pub(crate) fn encode<'p>(
    strata: impl Iterator<Item = (&'p Stratum<Variant>, Vec<RelationId>)>,
    (program, sources): (&Program, &Sources),
    strings: StringWords<'_>,
) -> (Vec<String>, Vec<JoinOf<'p>>) {
    let mut encoder = Encoder { program, sources, strings, joins: Vec::new() };
    let texts = strata.map(|(stratum, frees)| encoder.stratum(stratum, &frees)).collect();
    (texts, encoder.joins)
}

/// Each stratum, with the relations that can be freed after it.
pub(crate) fn with_freed(
    plan: &Plan,
) -> impl Iterator<Item = (&Stratum<Variant>, Vec<RelationId>)> {
    plan.strata.iter().zip(plan.freed_by_stratum())
}

struct Encoder<'e, 'p> {
    program: &'e Program,
    sources: &'e Sources,
    strings: StringWords<'e>,
    joins: Vec<JoinOf<'p>>,
}

impl<'p> Encoder<'_, 'p> {
    fn stratum(&mut self, own: &'p Stratum<Variant>, frees: &[RelationId]) -> String {
        let mut text = Text::default();
        text.fields(own.relations.iter().map(|id| id.index()));
        text.list(&own.dependencies, |text, (id, &continues)| {
            text.field(id.index()).flag(continues)
        });
        for role in [Role::Derive, Role::Subsume, Role::Revisit] {
            let rules = own.rules.iter().filter(|rule| rule.role == role);
            text.list(rules, |text, rule| self.rule(text, rule));
        }
        let checks = own.rules.iter().filter_map(|rule| match &rule.role {
            Role::Check(premises) => Some((rule, premises)),
            _ => None,
        });
        text.list(checks, |text, (rule, premises)| {
            self.rule(text, rule).fields(premises.iter().map(|id| id.index()))
        });
        let by_key = (own.upkeep != Upkeep::None).then_some(own.upkeep == Upkeep::ByKey);
        text.option(by_key, Text::flag);
        text.fields(frees.iter().map(|id| id.index()));
        text.list(&own.best_first, |text, &(id, end)| {
            text.field(id.index()).flag(end == End::Greatest)
        });
        text.finish()
    }

    fn rule<'t>(&mut self, text: &'t mut Text, rule: &'p RulePlan<Variant>) -> &'t mut Text {
        text.string(&self.program.rule_place(rule.head, rule.span, self.sources));
        text.field(rule.head.index()).list(rule.starts(), |text, alternatives| {
            text.list(alternatives, |text, variant| self.variant(text, rule, variant))
        })
    }

    fn variant<'t>(
        &mut self,
        text: &'t mut Text,
        rule: &'p RulePlan<Variant>,
        own: &'p Variant,
    ) -> &'t mut Text {
        text.option(own.driver, Text::index).flag(own.starts_over);
        text.list(own.reads(), |text, ((id, old), required)| {
            text.index(id).flag(old).flag(required)
        });
        text.list(own.probes.iter().filter(|_| rule.variants.len() > 1), probe);
        let (first, last) = (self.joins.len(), own.joins.len() - 1);
        self.joins.extend((0..=last).map(|stage| (rule, own, stage)));
        text.list(own.joins[..last].iter().zip(first..), |text, (join, position)| {
            text.field(position).fields(&join.handover).flag(join.skips_repeats)
        });
        text.field(first + last).field(own.target);
        text.option(own.trigger, |text, (column, id)| {
            let word = constant(&rule.constants[&id], self.strings);
            text.field(column).field(word.expect("a trigger needs no interning"))
        });
        text.flag(own.takes_ids)
    }
}

fn probe<'t>(text: &'t mut Text, Probe { relation, keys, multiplies }: &Probe) -> &'t mut Text {
    text.field(relation.index()).list(keys, |text, &(column, origin)| {
        text.field(column).option(origin, |text, (id, column)| text.field(id.index()).field(column))
    });
    text.flag(*multiplies)
}
