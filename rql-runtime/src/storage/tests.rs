//! Storage against `BTreeSet`, on dense, clustered and scattered rows. Each test runs on 32-bit and
//! 64-bit words, on sharded and ordered layouts, and with the usual cut-offs and shrunk ones.

use std::collections::BTreeSet;

use super::*;
use crate::tuning::{Counts, Event, shrunk};
use crate::workers::{Effort, Workers};

type Rows = BTreeSet<Vec<u64>>;

/// Makes a value from a random number and the largest word.
type Shape = fn(u64, u64) -> u64;
const SHAPES: [Shape; 5] = [
    |random, _| random % 5,
    |random, _| random % 150 + 1000,
    |random, _| random % 9000,
    |random, top| [0, top - 40, top / 2 + 1][(random % 3) as usize] + (random >> 32) % 41,
    |random, top| random & top,
];

struct Case {
    workers: Workers,
    is_ordered: bool,
    shape: Shape,
    /// Counts of rows are divided by this, since shrunk cut-offs need fewer.
    scale: usize,
}

/// Runs a test that is generic in the word on every [`Case`]. Those with shrunk cut-offs must cause
/// the listed events.
macro_rules! on_every_case {
    ($test:ident $(, $event:ident)*) => {
        for test in [$test::<u32>, $test::<u64>] {
            on_every_case(test, &[$(Event::$event),*]);
        }
    };
}

fn on_every_case(test: fn(&Case), events: &[Event]) {
    for is_ordered in [false, true] {
        let counts = Counts::default();
        for shape in SHAPES {
            test(&Case { workers: Workers::new(1), is_ordered, shape, scale: 2 });
            let small = Case { workers: Workers::new(2), is_ordered, shape, scale: 10 };
            shrunk(&counts, || test(&small));
        }
        events.iter().for_each(|&event| assert!(counts.of(event) > 0, "no {event:?}"));
    }
}

struct Random(u64);

impl Random {
    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        mixed ^ mixed >> 29
    }
}

impl Case {
    fn rows<W: Word>(&self, random: &mut Random, count: usize, arity: usize) -> Vec<W> {
        let top = u64::MAX >> (64 - 8 * size_of::<W>());
        let words = count.div_ceil(self.scale) * arity;
        (0..words).map(|_| W::new((self.shape)(random.next(), top))).collect()
    }

    /// An index built by several additions and removals, with the rows that it should hold.
    fn churned<W: Word>(&self, seed: u64, arity: usize) -> (Index<W>, Rows) {
        let (workers, layout) = (&self.workers, Layout::new(arity, self.is_ordered));
        let (mut index, mut expected, mut random) = (Index::new(layout), Rows::new(), Random(seed));
        for count in [3000, 1, 700, 40, 200, 5, 30, 2, 20, 20, 9] {
            let added = self.rows(&mut random, count, arity);
            let batch = Batch::from_rows(workers, layout, &added).without(workers, &index);
            index.add(workers, batch);
            expected.extend(added.chunks(arity).map(widened));
            let removed = &added[..count / self.scale / 3 * arity];
            index.remove(workers, &Batch::from_rows(workers, layout, removed));
            removed.chunks(arity).for_each(|row| _ = expected.remove(&widened(row)));
        }
        (index, expected)
    }
}

fn widened<W: Word>(row: &[W]) -> Vec<u64> {
    row.iter().map(|word| word.get()).collect()
}

fn contents<'a, W: Word>(runs: impl Iterator<Item = &'a Run<W>>) -> Rows {
    let mut rows = Rows::new();
    for (key, set) in runs.flat_map(Run::iter) {
        for value in set.values() {
            assert!(rows.insert([widened(key), vec![value]].concat()), "a row is stored twice");
        }
    }
    rows
}

#[test]
fn an_index_holds_what_was_added_and_not_removed() {
    fn test<W: Word>(case: &Case) {
        for arity in 1..=5 {
            let (mut index, expected) = case.churned::<W>(1, arity);
            assert_eq!(contents(index.runs()), expected);
            assert_eq!(index.len(), expected.len());
            index.compact(&case.workers);
            assert_eq!(contents(index.runs()), expected);
            for row in case.rows(&mut Random(1), 3500, arity).chunks(arity) {
                assert_eq!(index.contains(row), expected.contains(&widened(row)));
            }
        }
    }
    on_every_case!(test, RadixSort, Spill);
}

#[test]
fn lookups_find_prefixes_and_ranges() {
    fn test<W: Word>(case: &Case) {
        let (index, expected) = case.churned::<W>(2, 3);
        let view = View::all(&index);
        for probe in case.rows::<W>(&mut Random(2), 1400, 3).chunks(3).step_by(20).map(widened) {
            let (a, low, high) = (probe[0], probe[1].min(probe[2]), probe[1].max(probe[2]));
            let under_a = || expected.iter().filter(|row| row[0] == a);
            let in_range = |value: u64| (low..=high).contains(&value);

            let seconds = view.groups::<1, 2, 2>([a]).map(|([_, b], _)| b);
            assert_eq!(BTreeSet::from_iter(seconds), under_a().map(|row| row[1]).collect());

            let found = view.groups_between::<1, 2, 2>([a], low, high).flat_map(|([a, b], set)| {
                set.values_between(low, high).map(move |c| vec![a, b, c])
            });
            let wanted = under_a().filter(|row| in_range(row[1]) && in_range(row[2]));
            assert_eq!(Rows::from_iter(found), wanted.cloned().collect());

            if case.is_ordered {
                let found = view.groups_between::<0, 1, 2>([], low, high).map(|([a], _)| a);
                let wanted = expected.iter().map(|row| row[0]).filter(|&a| in_range(a));
                assert_eq!(BTreeSet::from_iter(found), wanted.collect());
            }
        }
        let firsts = view.groups::<0, 1, 2>([]).map(|([a], _)| a);
        assert_eq!(BTreeSet::from_iter(firsts), expected.iter().map(|row| row[0]).collect());
    }
    on_every_case!(test);
}

#[test]
fn permutations_keep_every_row() {
    fn test<W: Word>(case: &Case) {
        for order in [&[1, 0][..], &[0, 2, 1], &[2, 0, 1], &[1, 0, 2], &[2, 1, 0], &[0, 1]] {
            let (index, rows) = case.churned::<W>(3, order.len());
            let permuted = permute(&case.workers, index.runs(), order, index.layout);
            let expected = rows.iter().map(|row| order.iter().map(|&column| row[column]).collect());
            assert_eq!(contents(permuted.runs()), expected.collect());
        }
    }
    on_every_case!(test, Transpose);
}

#[test]
fn a_full_square_is_transposed_by_tiles() {
    fn test<W: Word>(from: Layout, to: Layout) {
        let workers = Workers::default();
        let pairs = (0..400_u64).flat_map(|a| (0..400).map(move |b| [a, b]));
        let pairs = pairs.filter(|[a, b]| (a * 7 + b * b) % 3 == 0);
        let rows: Vec<W> = pairs.clone().flatten().map(W::new).collect();
        let batch = Batch::from_rows(&workers, from, &rows);
        let swapped = pairs.map(|[a, b]| vec![b, a]).collect();
        assert_eq!(contents(permute(&workers, batch.runs(), &[1, 0], to).runs()), swapped);
    }
    let [sharded, ordered] = [false, true].map(|is_ordered| Layout::new(2, is_ordered));
    test::<u32>(sharded, ordered);
    test::<u64>(ordered, sharded);
}

#[test]
fn set_operations_match_their_definitions() {
    fn test<W: Word>(case: &Case) {
        let (left, left_rows) = case.churned::<W>(4, 1);
        let (right, right_rows) = case.churned::<W>(5, 1);
        let (right, mut buffer) = (View::all(&right), SetBuffer::default());
        let (mut common, mut only_left) = (Rows::new(), Rows::new());
        let rows = |set: Option<Set<'_, W>>| -> Vec<Vec<u64>> {
            set.into_iter().flat_map(Set::values).map(|value| vec![value]).collect()
        };
        for piece in View::all(&left).sets([]) {
            let found = rows(buffer.intersect(piece, right.sets([])));
            assert!(found.is_sorted());
            common.extend(found);
            only_left.extend(rows(buffer.subtract(piece, right.sets([]))));
        }
        assert_eq!(common, &left_rows & &right_rows);
        assert_eq!(only_left, &left_rows - &right_rows);
    }
    on_every_case!(test);
}

#[test]
fn a_sink_unites_sets_across_spills() {
    fn test<W: Word>(case: &Case) {
        let (source, rows) = case.churned::<W>(6, 2);
        let sets: Vec<_> = View::all(&source).groups::<0, 1, 1>([]).take(40).collect();
        let count = 4000 / case.scale;
        let tasks = (count, Effort::Heavy);
        let batch = Batch::collect(&case.workers, source.layout, None, tasks, |task, sink| {
            let (_, set) = sets[task % sets.len()];
            sink.stored_set([1], set);
            sink.computed_set([2], set);
            sink.row([3, task as u64]);
        });
        let values =
            || sets.iter().flat_map(|([key], set)| set.values().map(|value| (*key, value)));
        assert!(values().all(|(key, value)| rows.contains(&vec![key, value])));
        let mut expected: Rows = (0..count).map(|task| vec![3, task as u64]).collect();
        expected.extend(values().flat_map(|(_, value)| [vec![1, value], vec![2, value]]));
        assert_eq!(contents(batch.runs()), expected);
    }
    on_every_case!(test, Spill);
}
