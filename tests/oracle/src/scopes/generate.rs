//! Making queries and graphs, and spelling queries in RQL.

use std::fmt;

use fastrand::Rng;

use super::{Comparison, Filter, Graph, Labels, Query, Symbol};

pub const LABELS: [&str; 3] = ["P", "I", "R"];

impl Graph {
    /// Dense enough for cycles, loops, diamonds and parallel edges. No scope has more than
    /// `most_data` data.
    pub fn random(seed: u64, most_data: usize) -> Self {
        let mut random = Rng::with_seed(seed);
        let scopes = random.u32(2..=6);
        let (mut edges, mut data) = (Vec::new(), Vec::new());
        for _ in 0..random.u32(scopes..=3 * scopes) {
            edges.push((random.u32(..scopes), random.usize(..LABELS.len()), random.u32(..scopes)));
        }
        for scope in 0..scopes {
            for _ in 0..random.usize(..=most_data) {
                data.push((scope, (random.u32(..3), random.u32(..2))));
            }
        }
        edges.sort_unstable();
        edges.dedup();
        data.sort_unstable();
        data.dedup();
        Self { scopes, edges, data }
    }
}

impl Query {
    pub fn random(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let mut symbols: Vec<Symbol> = (0..LABELS.len()).map(Some).chain([None]).collect();
        random.shuffle(&mut symbols);
        let pairs = (0..symbols.len()).flat_map(|high| (0..high).map(move |low| (low, high)));
        let chosen =
            pairs.filter(|(low, high)| random.u8(..4) < if high - low == 1 { 3 } else { 1 });
        let mut order: Vec<_> = chosen.map(|(low, high)| (symbols[low], symbols[high])).collect();
        random.shuffle(&mut order);
        let filters = [Filter::Always, Filter::Equal, Filter::AtLeast];
        let comparisons = [Comparison::Always, Comparison::Equal, Comparison::AtMost];
        Self {
            ends_paths: seed % 5 == 4,
            labels: Labels::random(&mut random, 3),
            order,
            filter: if seed % 32 == 7 { Filter::Never } else { filters[seed as usize % 3] },
            comparison: if seed % 8 == 6 {
                Comparison::Never
            } else {
                comparisons[seed as usize / 3 % 3]
            },
        }
    }

    /// The query of `decl` along `graph`, from `s` and for the name `asked`, up to its `|->`.
    pub fn source(&self, graph: &str) -> String {
        let symbol = |symbol: Symbol| symbol.map_or("$", |label| LABELS[label]);
        let order = self.order.iter().map(|&(a, b)| format!("{} < {}", symbol(a), symbol(b)));
        let order = order.collect::<Vec<_>>().join(", ");
        let filter = match self.filter {
            Filter::Always => "true",
            Filter::Never => "false",
            Filter::Equal => "{ n :- n = asked }",
            Filter::AtLeast => "{ n :- n >= asked }",
        };
        let comparison = match self.comparison {
            Comparison::Always => "true",
            Comparison::Never => "false",
            Comparison::Equal => "{ x, x }",
            Comparison::AtMost => "{ a, b :- a <= b }",
        };
        let (target, labels) = (if self.ends_paths { "()" } else { "decl" }, &self.labels);
        format!(
            "query {target} over {graph} filter {labels} and {filter} min {order} and {comparison} in s"
        )
    }
}

impl Labels {
    fn random(random: &mut Rng, depth: u32) -> Self {
        if depth == 0 {
            return match random.u8(..12) {
                0 => Labels::Nothing,
                1 => Labels::Empty,
                _ => Labels::Label(random.usize(..LABELS.len())),
            };
        }
        let choice = random.u8(..12);
        let mut part = || Self::random(random, depth - 1);
        match choice {
            0..2 => Labels::Then(Box::new([part(), part()])),
            2..5 => Labels::Either(Box::new([part(), part()])),
            // Few paths would match both of two expressions.
            5 => Labels::Both(Box::new([part(), Labels::Not(Box::new(part()))])),
            6..8 => Labels::Not(Box::new(part())),
            8..10 => Labels::Star(Box::new(part())),
            10 => Labels::Plus(Box::new(part())),
            _ => Labels::Optional(Box::new(part())),
        }
    }
}

impl fmt::Display for Labels {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Labels::Nothing => write!(f, "0"),
            Labels::Empty => write!(f, "e"),
            Labels::Label(label) => write!(f, "{}", LABELS[*label]),
            Labels::Then(pair) => write!(f, "({} {})", pair[0], pair[1]),
            Labels::Either(pair) => write!(f, "({} | {})", pair[0], pair[1]),
            Labels::Both(pair) => write!(f, "({} & {})", pair[0], pair[1]),
            Labels::Not(inner) => write!(f, "(~{inner})"),
            Labels::Star(inner) => write!(f, "({inner}*)"),
            Labels::Plus(inner) => write!(f, "({inner}+)"),
            Labels::Optional(inner) => write!(f, "({inner}?)"),
        }
    }
}
