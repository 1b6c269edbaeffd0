//! Name resolution beside the `scopegraphs` crate: building the graph, and resolving every reference.

use anyhow::ensure;
use fastrand::Rng;
use rql_runtime::Program;
use scopegraphs::completeness::UncheckedCompleteness;
use scopegraphs::resolve::Resolve;
use scopegraphs::{ScopeGraph, Storage, label_order, query_regex};

use crate::process::{fingerprint, median_seconds};

const MODULES: u32 = 1_000;
const SCOPES: u32 = 100_000;
const REFERENCES: u32 = 1_000_000;
const NAMES: u32 = 5_000;

#[derive(clap::Args)]
pub struct Options {
    /// Report the median of this many runs.
    #[arg(long, default_value_t = 5)]
    runs: usize,
}

rql_macros::rql! {
    program Names;
    type Label | P | I
    #[edges] input relation link(from: u32, label: Label, to: u32)
    #[functional] input relation var(scope: u32, name: u32, declaration: u32)
    input relation reference(id: u32, scope: u32, name: u32)

    output relation resolved(id, declaration)
    | reference(id, s, name) and
      query var filter P* I? and { n :- n = name } min $ < I, I < P in s |-> [(_, (_, declaration))]
}

/// Scope 0 is global, and the modules follow it. Each imports three others, and holds a tree of blocks.
struct Project {
    parents: Vec<u32>,
    imports: Vec<Vec<u32>>,
    /// For each scope, its names in order, each with the number of its declaration.
    declarations: Vec<Vec<(u32, u32)>>,
    references: Vec<(u32, u32, u32)>,
}

impl Project {
    fn generate() -> Self {
        let mut random = Rng::with_seed(1);
        let (mut parents, mut imports) =
            (vec![0; SCOPES as usize], vec![Vec::new(); SCOPES as usize]);
        let blocks = (SCOPES - 1 - MODULES).div_ceil(MODULES);
        for module in 1..=MODULES {
            let imported = &mut imports[module as usize];
            imported.extend((0..3).map(|_| 1 + (module + random.u32(..MODULES - 1)) % MODULES));
            imported.sort_unstable();
            imported.dedup();
            let first = 1 + MODULES + (module - 1) * blocks;
            for block in first..SCOPES.min(first + blocks) {
                parents[block as usize] = random.u32(first - 1..block);
                if parents[block as usize] < first {
                    parents[block as usize] = module;
                }
            }
        }
        let mut numbers = 0..;
        let declarations = (0..SCOPES).map(|scope| {
            let count = if scope <= MODULES { 30 } else { random.u32(1..=4) };
            let mut names: Vec<u32> = (0..count).map(|_| random.u32(..NAMES)).collect();
            names.sort_unstable();
            names.dedup();
            names.into_iter().zip(&mut numbers).collect()
        });
        let declarations = declarations.collect();
        let mut project = Self { parents, imports, declarations, references: Vec::new() };
        project.references = (0..REFERENCES).map(|id| project.reference(id, &mut random)).collect();
        project
    }

    /// Nineteen in twenty name something in reach, and the others anything.
    fn reference(&self, id: u32, random: &mut Rng) -> (u32, u32, u32) {
        let scope = random.u32(1..SCOPES);
        let outward =
            std::iter::successors(Some(scope), |&at| (at != 0).then(|| self.parents[at as usize]));
        let reached = outward.flat_map(|at| self.imports[at as usize].iter().copied().chain([at]));
        let reached: Vec<u32> = reached.collect();
        let names = &self.declarations[reached[random.usize(..reached.len())] as usize];
        let name = if random.u8(..20) == 0 {
            random.u32(..NAMES)
        } else {
            names[random.usize(..names.len())].0
        };
        (id, scope, name)
    }

    fn edges(&self) -> impl Iterator<Item = (u32, Label, u32)> {
        (1..SCOPES).flat_map(|from| {
            let imports = self.imports[from as usize].iter().map(move |&to| (from, Label::I, to));
            imports.chain([(from, Label::P, self.parents[from as usize])])
        })
    }

    fn with_rql(&self, threads: usize) -> anyhow::Result<Names> {
        let mut names = Names::new();
        names.set_threads(threads);
        names.link_mut().extend(self.edges());
        for (scope, own) in (0_u32..).zip(&self.declarations) {
            names.var_mut().extend(own.iter().map(|&(name, number)| (scope, name, number)));
        }
        names.reference_mut().extend(&self.references);
        names.run()?;
        Ok(names)
    }

    /// A scope's one datum is the sorted table of its names, which spares the crate a scope for
    /// each declaration. It has no check of completeness to pay for, either.
    fn with_scopegraphs(&self) -> Vec<(u32, u32)> {
        #[derive(scopegraphs::Label, Clone, Copy, Debug, PartialEq, Eq, Hash)]
        enum Edge {
            P,
            I,
        }
        #[derive(Debug, PartialEq, Eq, Hash)]
        struct Table(usize);

        let storage = Storage::new();
        // SAFETY: the function only asks that no edge be added after a query, and none is.
        let completeness = unsafe { UncheckedCompleteness::new() };
        let graph = ScopeGraph::<Edge, Table, _>::new(&storage, completeness);
        let scopes: Vec<_> =
            (0..SCOPES as usize).map(|scope| graph.add_scope(Table(scope))).collect();
        for (from, label, to) in self.edges() {
            let label = if label == Label::P { Edge::P } else { Edge::I };
            graph.add_edge(scopes[from as usize], label, scopes[to as usize]);
        }
        let resolved = self.references.iter().filter_map(|&(id, scope, name)| {
            let find = |table: &Table| {
                let own = &self.declarations[table.0];
                own.binary_search_by_key(&name, |entry| entry.0).ok().map(|at| own[at].1)
            };
            let query = graph
                .query()
                .with_path_wellformedness(query_regex!(Edge: P* I?))
                .with_data_wellformedness(|table: &Table| find(table).is_some())
                .with_label_order(label_order!(Edge: $ < I < P));
            let answers = query.resolve(scopes[scope as usize]);
            Some((id, find(answers.get_only_item().ok()?.data())?))
        });
        resolved.collect()
    }
}

pub fn run(options: &Options) -> anyhow::Result<()> {
    let project = Project::generate();
    let mut expected = Vec::new();
    let peer = median_seconds(options.runs, || {
        Ok(std::mem::replace(&mut expected, project.with_scopegraphs()))
    })?;
    println!("{} of {REFERENCES} references have one answer.\n", expected.len());
    println!(
        "| engine | seconds | scopegraphs / this |\n|---|--:|--:|\n| scopegraphs | {peer:.3} | 1.0 |"
    );
    for threads in [1, 2] {
        ensure!(fingerprint(project.with_rql(threads)?.resolved()) == fingerprint(&expected));
        let seconds = median_seconds(options.runs, || project.with_rql(threads))?;
        println!("| RQL, -j {threads} | {seconds:.3} | {:.1} |", peer / seconds);
    }
    Ok(())
}
