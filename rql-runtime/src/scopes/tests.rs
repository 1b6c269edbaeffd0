use std::cell::Cell;

use super::*;
use crate::error::Fault;
use crate::value::{Type, Values};

const P: u32 = 0;
const I: u32 = 1;
const NUMBER: Type = Type::Int { signed: false, bits: 64 };

const fn follow(label: u32, state: u32, preferred: &'static [usize]) -> Move {
    Move { action: Action::Follow { label, state }, preferred }
}

const END: Move = Move { action: Action::End, preferred: &[] };

/// `P*`, without an order.
const ALL: Policy = Policy { states: &[&[END, follow(P, 0, &[])]], is_uniform: true };

/// `P* I?`, with `$ < I < P`.
const NEAREST: Policy = Policy {
    states: &[&[END, follow(I, 1, &[0]), follow(P, 0, &[0, 1])], &[END]],
    is_uniform: true,
};

/// As [`NEAREST`], but only equal data shadow each other.
const VISIBLE: Policy = Policy { is_uniform: false, ..NEAREST };

#[derive(Default)]
struct Graph {
    edges: Vec<(u64, u32, u64)>,
    data: Vec<(u64, u64)>,
    lookups: Cell<usize>,
}

impl Graph {
    fn ask<'r>(
        &self,
        resolver: &'r mut Resolver<1>,
        (policy, limit): (&Policy, u64),
        start: u64,
    ) -> Result<&'r Answers<1>, Fault> {
        let edges = |scope, label, found: &mut Vec<_>| {
            self.lookups.set(self.lookups.get() + 1);
            let own = self.edges.iter().filter(|edge| (edge.0, edge.1) == (scope, label));
            found.extend(own.map(|edge| [edge.2]));
            Ok(())
        };
        let data = |scope, found: &mut Vec<_>| {
            found.extend(self.data.iter().filter(|row| row.0 == scope).map(|row| [row.1]));
            Ok(())
        };
        resolver.resolve((policy, limit), &[start], edges, data, |a, b| Ok(a == b))
    }

    /// The scopes of each answer's path and then its datum, as the sorted list has them.
    fn answers(&self, policy: &Policy) -> Vec<Vec<u64>> {
        let (values, mut resolver) = (Values::new(&[]), Resolver::default());
        let answers = self.ask(&mut resolver, (policy, u64::MAX), 0).unwrap();
        let list = answers.list(&AnswerTypes { scope: NUMBER, columns: &[NUMBER] }, &values);
        let spell = |pair| {
            let [mut path, datum] = values.fields(pair, 1, 0).unwrap();
            let mut words = vec![datum];
            while let Some([rest, _, scope]) = values.fields(path, 2, 1) {
                words.insert(0, scope);
                path = rest;
            }
            words.insert(0, values.fields::<1>(path, 2, 0).unwrap()[0]);
            words
        };
        values.elements(list).map(spell).collect()
    }
}

fn graph(edges: &[(u64, u32, u64)], data: &[(u64, u64)]) -> Graph {
    Graph { edges: edges.to_vec(), data: data.to_vec(), ..Graph::default() }
}

#[test]
fn each_way_round_a_diamond_is_an_answer_and_shorter_paths_sort_first() {
    let diamond = graph(&[(0, P, 2), (0, P, 1), (1, P, 3), (2, P, 3)], &[(3, 8), (3, 7), (2, 9)]);
    let expected = [&[0, 2, 9][..], &[0, 1, 3, 7], &[0, 1, 3, 8], &[0, 2, 3, 7], &[0, 2, 3, 8]];
    assert_eq!(diamond.answers(&ALL), expected);
}

#[test]
fn repeated_edges_and_data_count_once() {
    assert_eq!(graph(&[(0, P, 1), (0, P, 1)], &[(1, 7), (1, 7)]).answers(&ALL), [[0, 1, 7]]);
}

#[test]
fn a_nearer_answer_ends_the_walk() {
    let nested = graph(&[(0, P, 1), (1, I, 2), (1, P, 3), (3, P, 4)], &[(2, 7), (3, 8), (4, 9)]);
    assert_eq!(nested.answers(&NEAREST), [[0, 1, 2, 7]]);
    assert_eq!(nested.lookups.get(), 3);
}

#[test]
fn the_comparison_decides_what_a_nearer_answer_shadows() {
    let nested = graph(&[(0, I, 1), (0, P, 2)], &[(0, 7), (1, 7), (1, 8), (2, 7), (2, 8), (2, 9)]);
    assert_eq!(nested.answers(&VISIBLE), [&[0, 7][..], &[0, 2, 9], &[0, 1, 8]]);
}

#[test]
fn paths_that_part_by_one_label_are_not_ordered() {
    let fork = graph(&[(0, P, 1), (0, P, 2), (2, P, 3)], &[(1, 7), (3, 7)]);
    assert_eq!(fork.answers(&NEAREST), [&[0, 1, 7][..], &[0, 2, 3, 7]]);
}

#[test]
fn a_long_cycle_is_walked_once() {
    const LENGTH: u64 = 200_000;
    let edges = |scope: u64, _, found: &mut Vec<_>| {
        found.extend([[(scope + 1) % LENGTH], [scope / 2]]);
        Ok(())
    };
    let data = |scope, found: &mut Vec<_>| {
        found.push([scope]);
        Ok(())
    };
    let mut resolver = Resolver::default();
    let answers = resolver.resolve((&ALL, LENGTH), &[0], edges, data, |_, _| Ok(true));
    assert_eq!(answers.map(Answers::count), Ok(LENGTH as usize));
}

#[test]
fn the_limit_counts_the_paths_of_one_question() {
    let chain = graph(&[(0, P, 1), (1, P, 2), (2, P, 3)], &[(3, 7)]);
    let mut resolver = Resolver::default();
    let mut count = |start| chain.ask(&mut resolver, (&ALL, 3), start).map(Answers::count);
    let too_many = Err(Fault::TooManyPaths);
    assert_eq!([0, 0, 1, 2, 1].map(&mut count), [too_many, too_many, Ok(1), Ok(1), Ok(1)]);
}

#[test]
fn a_repeated_question_is_not_walked_again() {
    let (chain, mut resolver) = (graph(&[(0, P, 1)], &[(1, 7)]), Resolver::default());
    for _ in 0..3 {
        assert_eq!(chain.ask(&mut resolver, (&ALL, 9), 0).map(Answers::datum), Ok([7]));
    }
    assert_eq!(chain.lookups.get(), 2);
}
