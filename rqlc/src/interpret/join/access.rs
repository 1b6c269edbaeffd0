//! Scans and set operations.

use std::ops;

use rql_runtime::__private::{self as rt, Word};

use super::registers::{Registers, Target, with_registers};
use super::{Flow, JoinCompiler, Machine, Next, Rest, next};
use crate::interpret::schema::end;
use crate::ir::VarId;
use crate::plan::{Access, Bound, Bounds, IndexId, RangeQuery, Scan, Source};

/// Where a set of values is: its position among the machine's sets, or among its buffers.
#[derive(Clone, Copy)]
pub(super) enum SetPlace {
    Stored(usize),
    Computed(usize),
}

/// What a scan does with each key that it finds.
struct Visitor<W> {
    columns: Vec<Target>,
    set: usize,
    rest: Next<W>,
}

impl<W: Word> Visitor<W> {
    #[inline(always)]
    fn visit<'a>(
        &self,
        groups: impl Iterator<Item = (&'a [W], rt::Set<'a, W>)>,
        m: &mut Machine<'a, '_, W>,
    ) -> Flow {
        for (key, set) in groups {
            m.env.values.proceed()?;
            let unbound = &key[key.len() - self.columns.len()..];
            if Target::fill(&self.columns, unbound, &mut m.env.registers) {
                m.sets[self.set] = set;
                (self.rest)(m)?;
            }
        }
        Ok(())
    }
}

impl JoinCompiler {
    pub(super) fn access<W: Word>(&mut self, access: &Access, rest: Rest<'_, W>) -> Next<W> {
        match *access {
            Access::Scan(ref scan) => self.scan(scan, rest),
            Access::Contains { source, ref key, last, negated } => {
                let (key, last, rest) = (self.registers(key), self.register(last), rest(self));
                let index = index_of(source);
                with_registers!(key => next(move |m| {
                    let (key, value) = (key.read(&m.env.registers), m.env.registers[last]);
                    let is_held = m.view(index).pieces(key).any(|set| set.contains(value));
                    if is_held != negated { rest(m) } else { Ok(()) }
                }))
            }
            Access::Intersect { set, source, ref key }
            | Access::Subtract { set, source, ref key } => {
                let intersects = matches!(access, Access::Intersect { .. });
                let (key, index) = (self.registers(key), index_of(source));
                let ((from, to), rest) = (self.narrow(set), rest(self));
                with_registers!(key => next(move |m| {
                    let pieces = m.view(index).pieces(key.read(&m.env.registers));
                    let (set, buffer) = m.set_and_buffer(from, to);
                    let kept = match intersects {
                        true => buffer.intersect(set, pieces),
                        false => buffer.subtract(set, pieces),
                    };
                    if kept.is_some() { rest(m) } else { Ok(()) }
                }))
            }
            Access::Exclude { set, value } => {
                let (value, (from, to), rest) =
                    (self.register(value), self.narrow(set), rest(self));
                next(move |m| {
                    let value = m.env.registers[value];
                    let (set, buffer) = m.set_and_buffer(from, to);
                    if buffer.exclude(set, value).is_some() { rest(m) } else { Ok(()) }
                })
            }
            Access::Member(id) => {
                let (value, set, rest) = (self.register(id), self.set_places[&id], rest(self));
                next(
                    move |m| {
                        if m.set(set).contains(m.env.registers[value]) { rest(m) } else { Ok(()) }
                    },
                )
            }
            Access::Each(id, bounds) => self.each(id, bounds, rest),
            Access::Range { source, ref prefix, bounds, query, variable } => {
                self.used.extend(bounds.limits());
                let (prefix, index) = (self.registers(prefix), index_of(source));
                let (target, rest) = (Target::Bind(self.register(variable)), rest(self));
                next(move |m| {
                    let (view, prefix) = (m.view(index), prefix.read(&m.env.registers));
                    let limits = (m.exact_limit(bounds.low), m.exact_limit(bounds.high));
                    let answer = match query {
                        RangeQuery::Count => Some(view.count(prefix.as_ref(), limits)),
                        RangeQuery::Extreme(column, it) => {
                            view.extreme(prefix.as_ref(), limits, column, end(it))
                        }
                        RangeQuery::InOrder(it) => {
                            return m.each(view.in_order(prefix, limits, end(it)), target, &rest);
                        }
                    };
                    m.each(answer.into_iter(), target, &rest)
                })
            }
        }
    }

    fn scan<W: Word>(&mut self, scan: &Scan, rest: Rest<'_, W>) -> Next<W> {
        let (prefix, bounds, set) = (self.registers(&scan.prefix), scan.bounds, self.sets);
        self.used.extend(bounds.limits());
        self.sets += 1;
        self.set_places.extend(scan.set.map(|id| (id, SetPlace::Stored(set))));
        let visitor = Visitor { columns: self.targets(&scan.columns), set, rest: rest(self) };
        let (used, width) = (prefix.len() + scan.columns.len(), scan.width);
        match scan.source {
            Source::Start => next(move |m| {
                let groups =
                    m.start.clone().scan(prefix.read(&m.env.registers).as_ref(), used, width);
                visitor.visit(groups, m)
            }),
            Source::Index { id, old } if prefix.len() == width => {
                with_registers!(prefix => next(move |m| {
                    for piece in m.view((id, old)).pieces(prefix.read(&m.env.registers)) {
                        m.sets[set] = piece;
                        (visitor.rest)(m)?;
                    }
                    Ok(())
                }))
            }
            Source::Index { id, old } if let Some((column, floor)) = scan.floor => {
                let floor = self.register(floor);
                next(move |m| {
                    let (prefix, floor) = (prefix.read(&m.env.registers), m.env.registers[floor]);
                    let range = m.range(bounds).unwrap_or((0, u64::MAX));
                    let view = m.view((id, old));
                    visitor.visit(view.scan_reaching(prefix, range, used, (column, floor)), m)
                })
            }
            Source::Index { id, old } => with_registers!(prefix => next(move |m| {
                let (prefix, range) = (prefix.read(&m.env.registers), m.range(bounds));
                visitor.visit(m.view((id, old)).scan(prefix, range, used), m)
            })),
        }
    }

    fn each<W: Word>(&mut self, id: VarId, bounds: Bounds, rest: Rest<'_, W>) -> Next<W> {
        self.used.extend(bounds.limits());
        let (target, set, rest) =
            (Target::Bind(self.register(id)), self.set_places[&id], rest(self));
        let visit = move |set: rt::Set<'_, W>, m: &mut Machine<'_, '_, W>| match m.range(bounds) {
            Some((low, high)) => m.each(set.values_between(low, high), target, &rest),
            None => m.each(set.values(), target, &rest),
        };
        match set {
            SetPlace::Stored(at) => next(move |m| visit(m.sets[at], m)),
            SetPlace::Computed(at) => next(move |m| {
                // No later step reads this buffer, so it can be out of the machine meanwhile.
                let buffer = std::mem::take(&mut m.buffers[at]);
                let flow = visit(buffer.contents(), m);
                m.buffers[at] = buffer;
                flow
            }),
        }
    }

    /// Where the set of `id` is, and the new buffer that holds it from here on.
    fn narrow(&mut self, id: VarId) -> (SetPlace, usize) {
        let before = self.set_places.insert(id, SetPlace::Computed(self.buffers));
        self.buffers += 1;
        (before.expect("a scan yields a set before it is narrowed"), self.buffers - 1)
    }
}

/// The index that a lookup reads, and whether it leaves out the rows of the last round.
fn index_of(source: Source) -> (IndexId, bool) {
    let Source::Index { id, old } = source else { unreachable!("the start is only scanned") };
    (id, old)
}

impl<'a, W: Word> Machine<'a, '_, W> {
    #[inline(always)]
    fn view(&self, (IndexId { relation, index }, old): (IndexId, bool)) -> rt::View<'a, W> {
        match old {
            true => self.context.old(relation.index(), index),
            false => self.context.all(relation.index(), index),
        }
    }

    #[inline(always)]
    pub(super) fn set(&self, place: SetPlace) -> rt::Set<'_, W> {
        match place {
            SetPlace::Stored(at) => self.sets[at],
            SetPlace::Computed(at) => self.buffers[at].contents(),
        }
    }

    /// The set in `from`, and the later buffer `to`.
    #[inline(always)]
    fn set_and_buffer(
        &mut self,
        from: SetPlace,
        to: usize,
    ) -> (rt::Set<'_, W>, &mut rt::SetBuffer<W>) {
        let (earlier, rest) = self.buffers.split_at_mut(to);
        let set = match from {
            SetPlace::Stored(at) => self.sets[at],
            SetPlace::Computed(at) => earlier[at].contents(),
        };
        (set, &mut rest[0])
    }

    fn exact_limit(&self, bound: Option<Bound>) -> ops::Bound<u64> {
        match bound.map(|it| (self.env.registers[it.limit.index()], it.is_strict)) {
            Some((word, true)) => ops::Bound::Excluded(word),
            Some((word, false)) => ops::Bound::Included(word),
            None => ops::Bound::Unbounded,
        }
    }

    /// The least and greatest words that can lie within `bounds`, if those limit anything.
    #[inline(always)]
    fn range(&self, bounds: Bounds) -> Option<(u64, u64)> {
        let limit = |it: Bound| (self.env.registers[it.limit.index()], u64::from(it.is_strict));
        let low = bounds.low.map(limit).map(|(word, step)| word.saturating_add(step));
        let high = bounds.high.map(limit).map(|(word, step)| word.saturating_sub(step));
        low.or(high).map(|_| (low.unwrap_or(0), high.unwrap_or(u64::MAX)))
    }
}
