//! How derived rows change a relation that is more than a plain set.

use hashbrown::{HashMap, HashSet};

use super::relation::{LatticeJoin, Merge, RelationSchema};
use super::rows::{arrange, flatten};
use crate::storage::{Batch, Index, Run, Word};
use crate::value::{Type, Values};
use crate::workers::Workers;

/// A [`Merge`] with the state that it needs.
#[derive(Clone)]
pub(super) enum Policy<W> {
    Union,
    Lattice(LatticeJoin),
    Equivalence(Classes<W>),
    Choice(Vec<Domain>),
}

impl<W: Word> Policy<W> {
    pub fn new(merge: &Merge) -> Self {
        match *merge {
            Merge::Union => Self::Union,
            Merge::Lattice(join) | Merge::SerialLattice(join) => Self::Lattice(join),
            Merge::Equivalence => Self::Equivalence(Classes::default()),
            Merge::Choice(domains) | Merge::OldestChoice(domains) => {
                let domain = |&columns| Domain { columns, taken: HashSet::new() };
                Self::Choice(domains.iter().map(domain).collect())
            }
        }
    }

    /// Lets other rows be chosen in the place of these, which are being removed.
    pub fn release(&mut self, schema: &RelationSchema, removed: &Batch<W>) {
        let Self::Choice(domains) = self else { return };
        for row in flatten(removed.runs(), schema, removed.len()).chunks_exact(schema.columns.len())
        {
            for Domain { columns, taken } in &mut *domains {
                taken.remove(&Vec::from_iter(arrange::<u64>(row, columns)));
            }
        }
    }

    /// The rows to add to `primary` for `candidates`, and the rows of it that they outdate.
    pub fn resolve(
        &mut self,
        workers: &Workers,
        values: &Values,
        schema: &RelationSchema,
        primary: &Index<W>,
        candidates: Batch<W>,
    ) -> (Batch<W>, Batch<W>) {
        let batch = |rows: &[W]| Batch::from_rows(workers, primary.layout, rows);
        match self {
            Self::Union => (candidates, Batch::default()),
            Self::Lattice(join) => {
                let is_serial = matches!(schema.merge, Merge::SerialLattice(_));
                let workers = if is_serial { &Workers::new(1) } else { workers };
                candidates.split(workers, |run| improve(run, primary, |a, b| join(values, a, b)))
            }
            Self::Equivalence(classes) => {
                let (added, outdated) = classes.unite_all(&candidates);
                (batch(&added), batch(&outdated))
            }
            Self::Choice(domains) => {
                (batch(&choose(domains, values, schema, &candidates)), Batch::default())
            }
        }
    }
}

/// The rows whose values `candidates` raise, as they become and as they were.
fn improve<W: Word>(
    candidates: &Run<W>,
    known: &Index<W>,
    join: impl Fn(u64, u64) -> u64,
) -> [Run<W>; 2] {
    let [mut raised, mut outdated] = [candidates.blank(), candidates.blank()];
    for (key, offered) in candidates.iter() {
        let current = known.sets(key).find_map(|set| set.values().next());
        let joined = current.into_iter().chain(offered.values()).reduce(&join);
        if let Some(joined) = joined.filter(|&joined| Some(joined) != current) {
            raised.push_row(key, joined);
            current.into_iter().for_each(|current| outdated.push_row(key, current));
        }
    }
    [raised, outdated]
}

/// Columns in which no two rows agree, and the values that rows have there.
#[derive(Clone)]
pub(super) struct Domain {
    columns: &'static [usize],
    taken: HashSet<Vec<u64>>,
}

/// The candidates that clash with no earlier row. They are tried in the order of their values,
/// which does not depend on threads or interned ids, or with records in the order of their ids.
fn choose<W: Word>(
    domains: &mut [Domain],
    values: &Values,
    schema: &RelationSchema,
    candidates: &Batch<W>,
) -> Vec<W> {
    let order = schema.indexes[0].order;
    let mut rows = flatten(candidates.runs(), schema, candidates.len());
    let compared = |ty| match (ty, &schema.merge) {
        (Type::Adt(_), Merge::OldestChoice(_)) => Type::Int { signed: false, bits: 32 },
        _ => ty,
    };
    let types: Vec<_> = schema.columns.iter().map(|column| compared(column.ty)).collect();
    values.sort_rows(&types, &mut rows);
    let mut chosen = Vec::new();
    for row in rows.chunks_exact(types.len()) {
        let key = |domain: &Domain| -> Vec<u64> { arrange(row, domain.columns).collect() };
        if domains.iter().all(|domain| !domain.taken.contains(&key(domain))) {
            for domain in &mut *domains {
                domain.taken.insert(key(domain));
            }
            chosen.extend(arrange::<W>(row, order));
        }
    }
    chosen
}

/// A union-find. The smaller of two classes joins the larger, so a value changes its
/// representative at most a logarithmic number of times.
#[derive(Clone, Default)]
pub(super) struct Classes<W> {
    nodes: Vec<Node<W>>,
    positions: HashMap<W, u32>,
}

#[derive(Clone, Copy)]
struct Node<W> {
    value: W,
    representative: u32,
    /// The members of a class form a ring.
    next: u32,
    /// The size of the class, in its representative.
    size: u32,
}

impl<W: Word> Classes<W> {
    /// The word of every value that is in some class.
    pub fn members(&self) -> impl Iterator<Item = u64> {
        self.nodes.iter().map(|node| node.value.get())
    }

    /// Unites each pair. Returns, flat, the `(value, representative)` rows that this adds and
    /// those that it outdates.
    fn unite_all(&mut self, pairs: &Batch<W>) -> (Vec<W>, Vec<W>) {
        let known = self.nodes.len() as u32;
        let mut former = HashMap::new();
        for (key, set) in pairs.runs().flat_map(Run::iter) {
            let left = self.position(key[0]);
            for value in set.values() {
                let right = self.position(W::new(value));
                self.unite(left, right, |moved, representative| {
                    if moved < known {
                        former.entry(moved).or_insert(representative);
                    }
                });
            }
        }
        let node = |position: u32| self.nodes[position as usize];
        let row =
            |member: u32, representative: u32| [node(member).value, node(representative).value];
        let changed = former.keys().copied().chain(known..self.nodes.len() as u32);
        let added = changed.flat_map(|member| row(member, node(member).representative));
        let outdated =
            former.iter().flat_map(|(&member, &representative)| row(member, representative));
        (added.collect(), outdated.collect())
    }

    fn position(&mut self, value: W) -> u32 {
        *self.positions.entry(value).or_insert_with(|| {
            let position = u32::try_from(self.nodes.len()).expect("under 2^32 values");
            self.nodes.push(Node { value, representative: position, next: position, size: 1 });
            position
        })
    }

    /// Calls `on_move` with each member that changes class, and its former representative.
    fn unite(&mut self, left: u32, right: u32, mut on_move: impl FnMut(u32, u32)) {
        let mut roots = [left, right].map(|node| self.nodes[node as usize].representative as usize);
        roots.sort_by_key(|&root| self.nodes[root].size);
        let [small, large] = roots;
        if small == large {
            return;
        }
        let mut member = small as u32;
        for _ in 0..self.nodes[small].size {
            on_move(member, small as u32);
            self.nodes[member as usize].representative = large as u32;
            member = self.nodes[member as usize].next;
        }
        self.nodes[large].size += self.nodes[small].size;
        (self.nodes[small].next, self.nodes[large].next) =
            (self.nodes[large].next, self.nodes[small].next);
    }

    fn class_size(&self, node: &Node<W>) -> usize {
        self.nodes[node.representative as usize].size as usize
    }

    /// The number of equivalent pairs.
    pub fn len(&self) -> usize {
        self.nodes.iter().map(|node| self.class_size(node)).sum()
    }

    pub fn are_equivalent(&self, left: W, right: W) -> bool {
        let class = |value| Some(self.nodes[*self.positions.get(&value)? as usize].representative);
        class(left).is_some() && class(left) == class(right)
    }

    /// Every equivalent pair, flat.
    pub fn pairs(&self) -> Vec<u64> {
        let mut pairs = Vec::new();
        for node in &self.nodes {
            let ring =
                std::iter::successors(Some(node), |member| self.nodes.get(member.next as usize));
            let class = ring.take(self.class_size(node));
            pairs.extend(class.flat_map(|member| [node.value.get(), member.value.get()]));
        }
        pairs
    }
}
