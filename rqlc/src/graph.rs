//! Algorithms on graphs whose nodes are numbered from zero. None of them recurses.

/// The strongly connected components, by Kosaraju's algorithm. Each is sorted, and comes after
/// those that it has edges to.
pub(crate) fn components(
    nodes: usize,
    edges: impl IntoIterator<Item = (usize, usize)>,
) -> Vec<Vec<usize>> {
    let (mut successors, mut predecessors) = (vec![Vec::new(); nodes], vec![Vec::new(); nodes]);
    for (from, to) in edges {
        successors[from].push(to);
        predecessors[to].push(from);
    }
    let mut is_seen = vec![false; nodes];
    let finished: Vec<_> =
        (0..nodes).flat_map(|root| postorder(&predecessors, root, &mut is_seen)).collect();

    is_seen.fill(false);
    let searches =
        finished.into_iter().rev().map(|root| postorder(&successors, root, &mut is_seen));
    let mut components: Vec<_> = searches.filter(|members| !members.is_empty()).collect();
    components.iter_mut().for_each(|members| members.sort_unstable());
    components
}

/// The nodes that `root` reaches through unseen ones, in the order in which a depth-first search
/// leaves them. They are then seen.
pub(crate) fn postorder(
    successors: &[Vec<usize>],
    root: usize,
    is_seen: &mut [bool],
) -> Vec<usize> {
    let mut enter = |node: usize| {
        let is_new = !std::mem::replace(&mut is_seen[node], true);
        is_new.then(|| (node, successors[node].iter()))
    };
    let (mut path, mut left) = (Vec::from_iter(enter(root)), Vec::new());
    while let Some((node, unvisited)) = path.last_mut() {
        match unvisited.next() {
            Some(&next) => path.extend(enter(next)),
            None => {
                left.push(*node);
                path.pop();
            }
        }
    }
    left
}

/// The nodes of a shortest path, both ends included, by breadth-first search.
pub(crate) fn shortest_path(
    successors: &[Vec<usize>],
    from: usize,
    to: usize,
) -> Option<Vec<usize>> {
    let mut parents = vec![None; successors.len()];
    let mut queue = std::collections::VecDeque::from([from]);
    while let Some(node) = queue.pop_front() {
        if node == to {
            let mut path: Vec<_> = std::iter::successors(Some(to), |&at| parents[at]).collect();
            path.reverse();
            return Some(path);
        }
        for &next in &successors[node] {
            if next != from && parents[next].is_none() {
                parents[next] = Some(node);
                queue.push_back(next);
            }
        }
    }
    None
}

/// Disjoint sets, with union by rank.
pub(crate) struct UnionFind {
    parents: Vec<usize>,
    ranks: Vec<u8>,
}

impl UnionFind {
    /// Each of `0..count` in a set of its own.
    pub fn new(count: usize) -> Self {
        Self { parents: (0..count).collect(), ranks: vec![0; count] }
    }

    /// The member that stands for the set of `member`.
    pub fn find(&self, mut member: usize) -> usize {
        while self.parents[member] != member {
            member = self.parents[member];
        }
        member
    }

    /// Merges two sets, and tells whether they were apart.
    pub fn union(&mut self, a: usize, b: usize) -> bool {
        let (a, b) = (self.find(a), self.find(b));
        let (root, child) = if self.ranks[a] < self.ranks[b] { (b, a) } else { (a, b) };
        self.parents[child] = root;
        self.ranks[root] += u8::from(a != b && self.ranks[a] == self.ranks[b]);
        a != b
    }
}

#[test]
fn a_component_follows_those_that_it_reaches() {
    let successors = [vec![1], vec![2, 3], vec![1], vec![4], vec![3, 5], vec![]];
    let edges = (0..6).flat_map(|from| successors[from].iter().map(move |&to| (from, to)));
    assert_eq!(components(6, edges), [&[5][..], &[3, 4], &[1, 2], &[0]]);
    assert_eq!(shortest_path(&successors, 2, 5), Some(vec![2, 1, 3, 4, 5]));
    assert_eq!(shortest_path(&successors, 3, 3), Some(vec![3]));
    assert_eq!(shortest_path(&successors, 3, 1), None);
}
