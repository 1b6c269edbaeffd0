//! The synthetic workloads, and their facts.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use fastrand::Rng;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Workload {
    /// The transitive closure of a random graph: nearly every pair.
    Tc,
    /// Same generation, on a random graph.
    Sg,
    /// An alias analysis of three mutually recursive relations.
    Cspa,
    /// The transitive closure of a tree with scattered ids: small sets, none dense.
    Forest,
    /// Reachability in a large sparse graph: mostly loading and indexing.
    Reach,
    /// Triangles around a hub: every pairwise join is quadratic, and the answer linear.
    Triangles,
    /// Reachability along a path: a million rounds of one row.
    Chain,
    /// `tc` with 64-bit columns, in RQL alone.
    TcInt,
    /// `tc` with string columns, in RQL alone.
    TcString,
}

pub type Pairs = Vec<(u32, u32)>;

/// The assignments and dereferences of `cspa` stay within modules of this many variables.
const MODULE: u32 = 300;

impl Workload {
    pub fn has_peers(self) -> bool {
        !matches!(self, Workload::TcInt | Workload::TcString)
    }

    pub fn souffle_source(self) -> &'static str {
        match self {
            Workload::Tc | Workload::TcInt | Workload::TcString | Workload::Forest => {
                include_str!("../rules/tc.dl")
            }
            Workload::Sg => include_str!("../rules/sg.dl"),
            Workload::Cspa => include_str!("../rules/cspa.dl"),
            Workload::Reach | Workload::Chain => include_str!("../rules/reach.dl"),
            Workload::Triangles => include_str!("../rules/triangles.dl"),
        }
    }

    /// Writes the facts into `directory`, as tab-separated files.
    pub fn write_facts(self, scale: f64, directory: &Path) -> io::Result<()> {
        let random = &mut Rng::with_seed(1);
        let scaled = |size: u32| (f64::from(size) * scale) as u32;
        let write_pairs = |name: &str, pairs: Pairs| {
            write(directory, name, pairs.into_iter().map(|(a, b)| format!("{a}\t{b}")))
        };
        match self {
            Workload::Tc | Workload::TcInt | Workload::TcString => {
                write_pairs("edge", graph(random, scaled(4000), 5))
            }
            Workload::Sg => write_pairs("edge", graph(random, scaled(2500), 4)),
            Workload::Cspa => {
                let variables = scaled(6000);
                write_pairs("assign", modular_graph(random, variables, variables))?;
                write_pairs("deref", modular_graph(random, variables, variables / 3))
            }
            Workload::Forest => write_pairs("edge", scattered_tree(random, scaled(500_000))),
            Workload::Reach => {
                write_pairs("edge", graph(random, scaled(1_000_000), 6))?;
                write(directory, "source", 0..10)
            }
            Workload::Triangles => write_pairs("edge", wheel(random, scaled(30_000))),
            Workload::Chain => {
                write_pairs("edge", (0..scaled(1_000_000)).map(|node| (node, node + 1)).collect())?;
                write(directory, "source", 0..1)
            }
        }
    }
}

fn write(
    directory: &Path,
    name: &str,
    lines: impl Iterator<Item = impl std::fmt::Display>,
) -> io::Result<()> {
    let mut file = BufWriter::new(File::create(directory.join(name).with_extension("facts"))?);
    for line in lines {
        writeln!(file, "{line}")?;
    }
    file.flush()
}

pub fn graph(random: &mut Rng, nodes: u32, degree: u32) -> Pairs {
    (0..nodes * degree).map(|_| (random.u32(..nodes), random.u32(..nodes))).collect()
}

fn modular_graph(random: &mut Rng, nodes: u32, edges: u32) -> Pairs {
    let edge = |_| {
        let from = random.u32(..nodes);
        (from, from - from % MODULE + random.u32(..MODULE))
    };
    (0..edges).map(edge).collect()
}

/// Each node points to a random earlier one.
fn scattered_tree(random: &mut Rng, nodes: u32) -> Pairs {
    let mut taken = HashSet::new();
    let ids =
        std::iter::repeat_with(|| random.u32(..i32::MAX as u32)).filter(|&id| taken.insert(id));
    let ids: Vec<u32> = ids.take(nodes as usize).collect();
    (1..ids.len()).map(|node| (ids[node], ids[random.usize(..node)])).collect()
}

/// A path, and a hub joined both ways to each of its nodes.
fn wheel(random: &mut Rng, spokes: u32) -> Pairs {
    let mut edges: Pairs =
        (1..=spokes).flat_map(|node| [(0, node), (node, 0), (node, node + 1)]).collect();
    random.shuffle(&mut edges);
    edges
}
