//! Scope queries.

use crate::Folder;

const PROGRAM: &str = "
type Label | P
#[edges] input relation link(from: Int, label: Label, to: Int)
relation root(path) | query () min P < $ in 0 |-> [(path, _)]
";

#[test]
fn the_limit_on_paths_is_a_flag() {
    let folder = Folder::new(&[("p.rql", PROGRAM), ("link.facts", "0\tP\t1\n1\tP\t0\n")]);
    let printed = folder.succeeds(&["p.rql", "--max-paths", "2"]);
    assert_eq!(printed, "PathStep (PathEmpty 0) P 1\n");
    let error = folder.fails(1, &["p.rql", "--max-paths", "1"]);
    assert!(error.contains("`root` at p.rql:4: the limit is 1, set by --max-paths"), "{error}");
}
