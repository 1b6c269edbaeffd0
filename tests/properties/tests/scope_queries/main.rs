//! Random scope queries on random graphs, against brute force and the `scopegraphs` crate.

mod peer;

use std::collections::BTreeMap;

use rql_oracle::scopes::{Answer, Datum, Graph, Query};

// The program `Subject`, and the `SEEDS` of its queries.
include!(concat!(env!("OUT_DIR"), "/scope_queries.rs"));
include!(concat!(env!("OUT_DIR"), "/scope_seeds.rs"));

const NAMES: u32 = 3;

/// The seed of a query, its start and the name asked for.
type Question = (u64, u32, u32);

fn answer((path, datum): &(PathU32Label, Datum), start: u32) -> Answer {
    let (mut path, mut steps) = (path, Vec::new());
    while let PathU32Label::PathStep(rest, label, scope) = path {
        steps.insert(0, (*label as usize, *scope));
        path = rest;
    }
    assert_eq!(*path, PathU32Label::PathEmpty(start));
    (steps, *datum)
}

/// Replaces the facts of the last graph, so that later runs are tested too.
fn resolve(subject: &mut Subject, graph: &Graph) -> BTreeMap<Question, Vec<Answer>> {
    let labels = [Label::P, Label::I, Label::R];
    subject.link_mut().clear();
    subject
        .link_mut()
        .extend(graph.edges.iter().map(|&(from, label, to)| (from, labels[label], to)));
    subject.decl_mut().clear();
    subject
        .decl_mut()
        .extend(graph.data.iter().map(|&(scope, (name, value))| (scope, name, value)));
    subject.ask_mut().clear();
    subject.ask_mut().extend((0..graph.scopes).flat_map(|s| (0..NAMES).map(move |name| (s, name))));
    subject.run().unwrap();

    let mut all = BTreeMap::new();
    for (seed, start, name, list) in subject.answers().iter() {
        all.insert((seed, start, name), list.iter().map(|pair| answer(pair, start)).collect());
    }
    for (seed, start, name, list) in subject.ends().iter() {
        let answers = list.iter().map(|(path, end)| answer(&(path.clone(), (*end, *end)), start));
        all.insert((seed, start, name), answers.collect());
    }
    assert_eq!(all.len(), SEEDS.count() * (graph.scopes * NAMES) as usize);
    all
}

#[test]
fn answers_are_those_of_brute_force() {
    let queries: BTreeMap<_, _> = SEEDS.map(|seed| (seed, Query::random(seed))).collect();
    let (mut subject, mut counts) = (Subject::new(), [0; 3]);
    for number in 0..40 {
        let graph = Graph::random(number, 2);
        let mut sole = BTreeMap::new();
        for (question @ (seed, start, name), found) in resolve(&mut subject, &graph) {
            let query = &queries[&seed];
            let expected = query.answers(&graph, start, name);
            assert_eq!(found, expected, "graph {number}, {question:?}: {}", query.source("link"));
            counts[expected.len().min(2)] += 1;
            if let [only] = &expected[..]
                && seed % 2 == 0
                && !query.ends_paths
            {
                sole.insert(question, only.clone());
            }
        }
        let found = subject.sole().iter().map(|(seed, start, name, path, datum)| {
            ((seed, start, name), answer(&(path, datum), start))
        });
        assert_eq!(found.collect::<BTreeMap<_, _>>(), sole, "graph {number}");
    }
    let total: usize = counts.iter().sum();
    assert!(counts.iter().all(|count| count * 20 > total), "none, one, more: {counts:?}");
}

/// The crate holds one datum in a scope, and shows of a path only its end.
#[test]
fn answers_are_those_of_the_scopegraphs_crate() {
    let queries: BTreeMap<_, _> = SEEDS.map(|seed| (seed, peer::Peer::new(seed))).collect();
    let mut subject = Subject::new();
    for number in 100..115 {
        let graph = Graph::random(number, 1);
        for (question @ (seed, start, name), found) in resolve(&mut subject, &graph) {
            let end = |(steps, datum): &Answer| (steps.last().map_or(start, |step| step.1), *datum);
            let mut found: Vec<_> = found.iter().map(end).collect();
            found.sort_unstable();
            let peer = &queries[&seed];
            let source = || peer.query.source("link");
            assert_eq!(
                found,
                peer.answers(&graph, start, name),
                "graph {number}, {question:?}: {}",
                source()
            );
        }
    }
}
