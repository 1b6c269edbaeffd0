//! The answers of a query. They become values only as far as a rule looks at them.

use crate::value::{Type, Values};

/// A path has two constructors: the empty path at a scope, and a path with one more step.
const PATH_CONSTRUCTORS: u32 = 2;

/// The data that a query found, each with its path.
#[derive(Default)]
pub struct Answers<const N: usize> {
    /// A tree of distinct paths, each after its parent. The first is the empty path.
    pub(super) nodes: Vec<Node>,
    pub(super) found: Vec<Answer<N>>,
}

/// A path: that of `parent`, and then an edge to `scope`.
#[derive(Clone, Copy)]
pub(super) struct Node {
    pub scope: u64,
    pub label: u32,
    pub parent: usize,
    pub length: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Answer<const N: usize> {
    pub node: usize,
    pub datum: [u64; N],
}

/// What sorting answers needs to know.
pub struct AnswerTypes {
    pub scope: Type,
    /// A datum may have padding after these.
    pub columns: &'static [Type],
}

impl<const N: usize> Answers<N> {
    /// The number of answers.
    #[inline]
    pub fn count(&self) -> usize {
        self.found.len()
    }

    /// The columns of the only answer's datum.
    #[inline]
    pub fn datum(&self) -> [u64; N] {
        self.found[0].datum
    }

    /// The word of the only answer's path.
    pub fn path(&self, values: &Values) -> u64 {
        self.intern_path(self.found[0].node, &mut vec![None; self.nodes.len()], values)
    }

    /// The word of the sorted list of `(path, datum)` pairs.
    pub fn list(&self, types: &AnswerTypes, values: &Values) -> u64 {
        let (ranks, mut sorted) = (self.ranks(&types.scope, values), self.found.clone());
        sorted.sort_unstable_by(|a, b| {
            let by_datum = || values.compare_rows(types.columns, &a.datum, &b.datum);
            ranks[a.node].cmp(&ranks[b.node]).then_with(by_datum)
        });
        let mut paths = vec![None; self.nodes.len()];
        let pairs = sorted.iter().map(|Answer { node, datum }| {
            let datum = &datum[..types.columns.len()];
            let datum = if let [only] = datum[..] { only } else { values.construct(1, 0, datum) };
            values.construct(1, 0, &[self.intern_path(*node, &mut paths, values), datum])
        });
        values.list(&pairs.collect::<Vec<_>>())
    }

    /// The place of each path in the order of values: by length, and then step by step. Comparing
    /// interned paths would cost their length each time.
    fn ranks(&self, scope: &Type, values: &Values) -> Vec<usize> {
        let nodes = &self.nodes;
        let mut order: Vec<usize> = (0..nodes.len()).collect();
        order.sort_unstable_by_key(|&at| nodes[at].length);
        let (mut ranks, mut next) = (vec![0; nodes.len()], 0..);
        for level in order.chunk_by_mut(|&a, &b| nodes[a].length == nodes[b].length) {
            level.sort_unstable_by(|&a, &b| {
                let [a, b] = [nodes[a], nodes[b]];
                let by_scope = || values.compare(scope, a.scope, b.scope);
                (ranks[a.parent], a.label).cmp(&(ranks[b.parent], b.label)).then_with(by_scope)
            });
            level.iter().zip(&mut next).for_each(|(&at, rank)| ranks[at] = rank);
        }
        ranks
    }

    /// `words` holds the word of each node that has been interned.
    fn intern_path(&self, mut node: usize, words: &mut [Option<u64>], values: &Values) -> u64 {
        let mut missing = Vec::new();
        while node != 0 && words[node].is_none() {
            missing.push(node);
            node = self.nodes[node].parent;
        }
        let empty = || values.construct(PATH_CONSTRUCTORS, 0, &[self.nodes[0].scope]);
        let known = *words[node].get_or_insert_with(empty);
        missing.into_iter().rfold(known, |parent, node| {
            let Node { scope, label, .. } = self.nodes[node];
            let step = values.construct(PATH_CONSTRUCTORS, 1, &[parent, label.into(), scope]);
            *words[node].insert(step)
        })
    }
}
