//! The same queries in the `scopegraphs` crate.

use rql_oracle::scopes::{Datum, Graph, LABELS, Labels, Query};
use scopegraphs::completeness::ImplicitClose;
use scopegraphs::resolve::{EdgeOrData, Resolve};
use scopegraphs::{Automaton, DynamicMatcher, RegexMatcher, ScopeGraph, Storage};

#[derive(scopegraphs::Label, Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Label {
    P,
    I,
    R,
}

/// A scope's number, and its datum if it has one.
type Data = (u32, Option<Datum>);

pub struct Peer {
    pub query: Query,
    automaton: Option<Automaton>,
}

#[derive(Clone)]
enum Matcher<'a> {
    /// The crate's own, which takes labels by name.
    Compiled(DynamicMatcher<'a>),
    /// An expression, and the labels so far.
    Direct(&'a Labels, Vec<usize>),
}

impl RegexMatcher<&Label> for Matcher<'_> {
    fn step(&mut self, label: &Label) {
        match self {
            Matcher::Compiled(matcher) => matcher.step(LABELS[*label as usize]),
            Matcher::Direct(_, word) => word.push(*label as usize),
        }
    }

    fn is_final(&self) -> bool {
        matches!(self, Matcher::Compiled(matcher) if RegexMatcher::<&str>::is_final(matcher))
    }

    fn is_accepting(&self) -> bool {
        match self {
            Matcher::Compiled(matcher) => RegexMatcher::<&str>::is_accepting(matcher),
            Matcher::Direct(labels, word) => labels.matches(word),
        }
    }
}

/// Whether the crate is sure to finish compiling `labels`. It takes derivatives until they repeat,
/// which under a repetition, or before a concatenation, they may never do.
fn is_tame(labels: &Labels, may_be_infinite: bool) -> bool {
    match labels {
        Labels::Nothing | Labels::Empty | Labels::Label(_) => true,
        Labels::Then(pair) => is_tame(&pair[0], false) && is_tame(&pair[1], may_be_infinite),
        Labels::Either(pair) | Labels::Both(pair) => {
            pair.iter().all(|part| is_tame(part, may_be_infinite))
        }
        Labels::Optional(inner) => is_tame(inner, may_be_infinite),
        Labels::Not(inner) => may_be_infinite && is_tame(inner, true),
        Labels::Star(inner) | Labels::Plus(inner) => {
            may_be_infinite && matches!(**inner, Labels::Label(_))
        }
    }
}

impl Peer {
    pub fn new(seed: u64) -> Self {
        let query = Query::random(seed);
        let compile = || scopegraphs::parse_regex(query.labels.to_string()).unwrap().compile();
        Self { automaton: is_tame(&query.labels, true).then(compile), query }
    }

    fn matcher(&self) -> Matcher<'_> {
        match &self.automaton {
            Some(automaton) => Matcher::Compiled(automaton.matcher()),
            None => Matcher::Direct(&self.query.labels, Vec::new()),
        }
    }

    /// The last scope and the datum of each answer, sorted.
    pub fn answers(&self, graph: &Graph, start: u32, asked: u32) -> Vec<(u32, Datum)> {
        let (query, storage) = (&self.query, Storage::new());
        let built = ScopeGraph::<Label, Data, _>::new(&storage, ImplicitClose::default());
        let scopes = (0..graph.scopes).map(|scope| {
            let declared = graph.data.iter().find(|row| row.0 == scope).map(|row| row.1);
            built.add_scope((scope, if query.ends_paths { Some((scope, scope)) } else { declared }))
        });
        let scopes: Vec<_> = scopes.collect();
        for &(from, label, to) in &graph.edges {
            let label = [Label::P, Label::I, Label::R][label];
            built.add_edge(scopes[from as usize], label, scopes[to as usize]).unwrap();
        }
        let symbol = |symbol: &EdgeOrData<Label>| match symbol {
            EdgeOrData::Edge(label) => Some(*label as usize),
            EdgeOrData::Data => None,
        };
        let asking = built
            .query()
            .with_path_wellformedness(self.matcher())
            .with_data_wellformedness(|data: &Data| {
                data.1.is_some_and(|datum| query.filter.accepts(datum.0, asked))
            })
            .with_label_order(|a: &EdgeOrData<Label>, b: &EdgeOrData<Label>| {
                query.prefers(symbol(a), symbol(b))
            })
            .with_data_equivalence(|farther: &Data, nearer: &Data| {
                nearer.1.zip(farther.1).is_some_and(|(a, b)| query.comparison.holds(a.0, b.0))
            });
        let found = asking.resolve(scopes[start as usize]);
        let mut answers: Vec<_> =
            found.iter().map(|path| (path.data().0, path.data().1.unwrap())).collect();
        answers.sort_unstable();
        answers
    }
}
