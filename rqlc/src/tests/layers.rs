//! Each stage of the compiler imports only from those before it, and the runtime has no cycle.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use petgraph::algo::tarjan_scc;
use petgraph::graph::DiGraph;

use super::imports::{files, graph, imports};

/// In order. What the crate's root exports belongs to none, so a stage names it by its module.
const STAGES: [&str; 11] = [
    "source",
    "diagnostic",
    "backend",
    "ir",
    "front",
    "check",
    "rewrite",
    "plan",
    "emit",
    "interpret",
    "pipeline",
];

#[test]
fn no_stage_imports_from_a_later_one() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    for (position, stage) in STAGES.into_iter().enumerate() {
        for file in files(&root.join(stage)) {
            for path in imports(&root, &file) {
                let name = path.first().map_or("*", String::as_str);
                // Between the front ends and the pipeline, only the core language is shared.
                let is_allowed = STAGES[..=position].contains(&name)
                    && (name != "front" || matches!(stage, "front" | "pipeline"));
                assert!(is_allowed, "{} imports `{name}`", file.display());
            }
        }
    }
}

/// Each group of modules inside `parent`, of the crate in `source`, that import from each other.
fn cycles(source: &Path, parent: &[&str]) -> Vec<Vec<String>> {
    let imports = graph(source, parent);
    let mut graph = DiGraph::<_, ()>::new();
    let nodes: BTreeMap<_, _> =
        imports.keys().map(|name| (name, graph.add_node(name.clone()))).collect();
    for (module, imported) in &imports {
        graph.extend_with_edges(imported.iter().map(|other| (nodes[module], nodes[other])));
    }
    let groups = tarjan_scc(&graph).into_iter().filter(|group| group.len() > 1);
    groups.map(|group| group.into_iter().map(|node| graph[node].clone()).collect()).collect()
}

#[test]
fn neither_the_runtime_nor_its_engine_has_an_import_cycle() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("../rql-runtime/src");
    for parent in [&[][..], &["engine"]] {
        let cycles = cycles(&source, parent);
        assert!(cycles.is_empty(), "these import from each other: {cycles:?}");
    }
}

#[test]
fn a_cycle_is_found_through_what_the_root_exports() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("b")).unwrap();
    for (file, text) in [
        ("lib.rs", "mod a; mod b; mod c; mod d; pub use a::A;"),
        ("a.rs", "use crate::b::B;"),
        ("b/mod.rs", "mod inner;"),
        ("b/inner.rs", "use super::super::c::C;"),
        ("c.rs", "fn f() { crate::A::new(); }"),
        ("d.rs", "use crate::{A, c};"),
    ] {
        fs::write(folder.path().join(file), text).unwrap();
    }
    let mut found = cycles(folder.path(), &[]);
    found.iter_mut().for_each(|cycle| cycle.sort());
    assert_eq!(found, [["a", "b", "c"]]);
}
