//! Storage against `BTreeSet`, on dense, clustered and scattered rows.

use std::collections::BTreeSet;

use super::*;
use crate::workers::{Effort, Workers};

type Rows = BTreeSet<Vec<u64>>;

struct Random(u64);

impl Random {
    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        mixed ^ mixed >> 29
    }

    fn rows(&mut self, count: usize, arity: usize, shape: Shape) -> Vec<u64> {
        (0..count * arity).map(|_| shape(self.next())).collect()
    }
}

type Shape = fn(u64) -> u64;
const SHAPES: [Shape; 5] = [
    |random| random % 5,
    |random| random % 150 + 1000,
    |random| random % 9000,
    |random| [0, u64::MAX - 40, 1 << 63][(random % 3) as usize] + (random >> 32) % 41,
    |random| random,
];

fn model(flat: &[u64], arity: usize) -> Rows {
    flat.chunks(arity).map(<[u64]>::to_vec).collect()
}

fn contents<'a>(runs: impl Iterator<Item = &'a Run<u64>>) -> Rows {
    let mut rows = Rows::new();
    for (key, set) in runs.flat_map(Run::iter) {
        for value in set.values() {
            assert!(rows.insert([key, &[value]].concat()), "a row is stored twice");
        }
    }
    rows
}

/// An index built by several additions and removals, with the rows that it should hold.
fn churned(random: &mut Random, arity: usize, shape: Shape) -> (Index<u64>, Rows) {
    let (workers, layout) = (Workers::default(), Layout::new(arity, false));
    let (mut index, mut expected) = (Index::new(layout), Rows::new());
    for count in [3000, 1, 700, 40, 200, 5] {
        let added = random.rows(count, arity, shape);
        let batch = Batch::from_rows(&workers, layout, &added).without(&workers, &index);
        index.add(&workers, batch);
        expected.extend(model(&added, arity));
        let removed = &added[..count / 3 * arity];
        index.remove(&workers, &Batch::from_rows(&workers, layout, removed));
        expected = &expected - &model(removed, arity);
    }
    (index, expected)
}

#[test]
fn an_index_holds_what_was_added_and_not_removed() {
    for (arity, shape) in (1..=5).flat_map(|arity| SHAPES.map(|shape| (arity, shape))) {
        let (mut index, expected) = churned(&mut Random(1), arity, shape);
        assert_eq!(contents(index.runs()), expected);
        assert_eq!(index.len(), expected.len());
        index.compact(&Workers::default());
        assert_eq!(contents(index.runs()), expected);
        for row in Random(1).rows(3500, arity, shape).chunks(arity) {
            assert_eq!(index.contains(row), expected.contains(row));
        }
    }
}

#[test]
fn lookups_find_prefixes_and_ranges() {
    for shape in SHAPES {
        let (index, expected) = churned(&mut Random(2), 3, shape);
        let view = View::all(&index);
        for probe in Random(2).rows(1100, 3, shape).chunks(3).step_by(20) {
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
        }
        let firsts = view.groups::<0, 1, 2>([]).map(|([a], _)| a);
        assert_eq!(BTreeSet::from_iter(firsts), expected.iter().map(|row| row[0]).collect());
    }
}

#[test]
fn permutations_keep_every_row() {
    let orders: [&[usize]; 6] = [&[1, 0], &[0, 2, 1], &[2, 0, 1], &[1, 0, 2], &[2, 1, 0], &[0, 1]];
    for (order, shape) in orders.iter().flat_map(|order| SHAPES.map(|shape| (order, shape))) {
        let (index, rows) = churned(&mut Random(3), order.len(), shape);
        let permuted = permute(&Workers::default(), index.runs(), order, index.layout);
        let expected = rows.iter().map(|row| order.iter().map(|&column| row[column]).collect());
        assert_eq!(contents(permuted.runs()), expected.collect());
    }
}

#[test]
fn a_full_square_is_transposed_by_tiles() {
    let (workers, layout) = (Workers::default(), Layout::new(2, false));
    let pairs = (0..700_u64).flat_map(|a| (0..700).map(move |b| [a, b]));
    let rows: Vec<u64> = pairs.filter(|[a, b]| (a * 7 + b * b) % 3 == 0).flatten().collect();
    let batch = Batch::from_rows(&workers, layout, &rows);
    let swapped = rows.chunks(2).map(|row| vec![row[1], row[0]]).collect();
    assert_eq!(contents(permute(&workers, batch.runs(), &[1, 0], layout).runs()), swapped);
}

#[test]
fn set_operations_match_their_definitions() {
    for shape in SHAPES {
        let (left, left_rows) = churned(&mut Random(4), 1, shape);
        let (right, right_rows) = churned(&mut Random(5), 1, shape);
        let (right, mut buffer) = (View::all(&right), SetBuffer::default());
        let (mut common, mut only_left) = (Rows::new(), Rows::new());
        let rows = |set: Option<Set<'_, u64>>| -> Vec<Vec<u64>> {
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
}

#[test]
fn a_sink_unites_sets_across_spills() {
    for shape in SHAPES {
        let (source, rows) = churned(&mut Random(6), 2, shape);
        let sets: Vec<_> = View::all(&source).groups::<0, 1, 1>([]).take(40).collect();
        let tasks = (20_000, Effort::Heavy);
        let batch =
            Batch::collect(&Workers::default(), source.layout, None, tasks, |task, sink| {
                let (_, set) = sets[task % sets.len()];
                sink.stored_set([1], set);
                sink.computed_set([2], set);
                sink.row([3, task as u64]);
            });
        let values =
            || sets.iter().flat_map(|([key], set)| set.values().map(|value| (*key, value)));
        assert!(values().all(|(key, value)| rows.contains(&vec![key, value])));
        let mut expected: Rows = (0..20_000).map(|task| vec![3, task]).collect();
        expected.extend(values().flat_map(|(_, value)| [vec![1, value], vec![2, value]]));
        assert_eq!(contents(batch.runs()), expected);
    }
}
