//! `--why`.

use crate::Folder;

impl Folder {
    #[track_caller]
    fn proves(&self, program: &str, fact: &str, flags: &[&str]) -> String {
        self.succeeds(&[&["run", program, "--opt-level", "0", "--why", fact], flags].concat())
    }

    /// A proof without the rules below it.
    #[track_caller]
    fn tree(&self, program: &str, fact: &str) -> String {
        format!("\n{}", self.proves(program, fact, &[]).split("\n\n").next().unwrap())
    }
}

#[test]
fn the_proof_in_the_docs_is_given() {
    let blocks: Vec<_> = include_str!("../../../docs/debugging.md").split("```").collect();
    let program = blocks[1].strip_prefix("datalog\n").unwrap();
    // The way round by 4 is longer, and the one from 3 to itself is a circle.
    let edges = "1\t2\n2\t3\n1\t0\n0\t4\n4\t3\n3\t3\n";
    let files = [("graph.datalog", program), ("edge.facts", edges), ("closed.facts", "9\n")];
    let folder = Folder::new(&files);
    let expected = blocks[3].split_once("'path(1, 3)'\n").unwrap().1;
    assert_eq!(folder.proves("graph.datalog", "path(1, 3)", &[]), expected);
    assert_eq!(folder.proves("graph.datalog", "path(1, 3).", &["--backend", "dataflow"]), expected);

    let fails =
        |status, fact| folder.fails(status, &["graph.datalog", "--opt-level", "0", "--why", fact]);
    assert_eq!(fails(1, "path(3, 1)"), "`path(3, 1)` does not hold");
    assert!(fails(1, "paht(1, 3)").starts_with("unknown relation `paht`"));
    assert!(fails(1, "path(1)").starts_with("`path` takes 2 arguments"));
    for other in ["not path(1, 3)", "path(1, X), path(X, 3)", "1 < 2"] {
        assert!(fails(1, other).starts_with("--why takes one fact"));
    }
    assert!(fails(2, " ").contains("give a fact"));
}

#[test]
fn a_deep_proof_is_cut_short_and_a_shared_one_is_given_once() {
    let program = "reach(0).\nreach(B) :- reach(A), next(A, B), reach(A).";
    let chain: String = (0..100_000).map(|n| format!("{n}\t{}\n", n + 1)).collect();
    let folder = Folder::new(&[("p.datalog", program), ("next.facts", &chain)]);
    let proof = folder.proves("p.datalog", "reach(100000)", &[]);
    assert!(proof.lines().count() < 70 && proof.contains("reach(99980)  [p.datalog:2] ...\n"));
    assert!(proof.contains("└─ reach(99999)  [see above]\n") && proof.ends_with("--why-steps.\n"));

    let whole = folder.proves("p.datalog", "reach(5000)", &["--why-steps", "5000"]);
    assert_eq!(whole.matches("[input]").count(), 5000);
    assert!(whole.contains("reach(0)  [fact at p.datalog:1]") && !whole.contains("..."));
    assert!(whole.lines().all(|line| line.chars().count() < 120));
}

#[test]
fn the_matches_of_unrelated_atoms_do_not_multiply() {
    let program = "all(X) :- e(X, _), e(_, A), e(A, _), e(_, X), e(_, _), e(_, _).";
    let edges: String = (0..3000).map(|n| format!("{n}\t{}\n", n + 1)).collect();
    let folder = Folder::new(&[("p.datalog", program), ("e.facts", &edges)]);
    let rows = ["├─ e(7, 8)", "├─ e(0, 1)", "├─ e(1, 2)", "├─ e(6, 7)", "├─ e(0, 1)", "└─ e(0, 1)"];
    let expected = rows.map(|row| format!("\n{row}  [input]")).concat();
    assert_eq!(folder.tree("p.datalog", "all(7)"), format!("\nall(7)  [p.datalog:1]{expected}"));
}

#[test]
fn every_kind_of_relation_and_clause_is_shown() {
    let program = r#"
type Shape | Dot | Ring { radius: Int, name: String }
type Label | P | I
input relation road(from: String, to: String, km: Int)
relation closed(town) | town = "Ash"
relation rec distance(town, min km) | town = "Home" and km = 0
| distance(via, far) and road(via, town, leg) and not closed(town) and km = far + leg
#[eqrel] relation linked(a, b) | road(a, b, km) and km < 5
#[choice(to)] relation feeder(from, to) | road(from, to, _)
relation rec capped(max n) | n = 0 | capped(m) and n = min(m + 1, 3)
relation near(a, b) | b = a + 1 | b = a - 1
#[inline] relation rec hop(n) | upto(m) and near(m, n)
with upto(n) | n = 0 | hop(n) and n in 0..3
#[edges] relation link(a, label, b) | a = 1 and label = P and b = 0
relation root(path) | link(s, P, _) and query () min P < $ in s |-> [(path, _)]
relation all(shape) | distance("Cove", km) and linked("Cove", "Home") and linked("Home", "Home")
  and feeder(_, "Cove") and capped(top) and upto(1) and root(_) and startsWith("Cove", "C")
  and count { road("Home", _, _) } >= 2 and shape = Ring { radius = km * top, name = "a\"b" }"#;
    let roads = "Home\tBay\t3\nBay\tCove\t4\nHome\tCove\t9\nHome\tAsh\t5\n";
    let folder = Folder::new(&[("p.rql", program), ("road.facts", roads)]);
    let expected = r#"
all(Ring { radius = 21, name = "a\"b" })  [p.rql:16]
├─ distance("Cove", 7)  [p.rql:7; least km]
│  ├─ distance("Bay", 3)  [p.rql:7; least km]
│  │  ├─ distance("Home", 0)  [fact at p.rql:6; least km]
│  │  ├─ road("Home", "Bay", 3)  [input]
│  │  ├─ not closed("Bay")
│  │  └─ 3 = 0 + 3
│  ├─ road("Bay", "Cove", 4)  [input]
│  ├─ not closed("Cove")
│  └─ 7 = 3 + 4
├─ linked("Cove", "Home")  [symmetry and transitivity]
│  ├─ linked("Cove", "Bay")  [symmetry]
│  │  └─ linked("Bay", "Cove")  [p.rql:8]
│  │     ├─ road("Bay", "Cove", 4)  [input]
│  │     └─ 4 < 5
│  └─ linked("Home", "Bay")  [p.rql:8]
│     ├─ road("Home", "Bay", 3)  [input]
│     └─ 3 < 5
├─ linked("Home", "Home")  [reflexivity]
│  └─ linked("Home", "Bay")  [see above]
├─ feeder("Bay", "Cove")  [p.rql:9; chosen]
│  └─ road("Bay", "Cove", 4)  [input]
├─ capped(3)  [from rows since merged or replaced]
├─ upto(1)  [p.rql:13]
│  ├─ hop(1)  [p.rql:12]
│  │  ├─ upto(0)  [fact at p.rql:13]
│  │  └─ near(0, 1)  [p.rql:11]
│  │     └─ 1 = 0 + 1
│  └─ 1 in 0..3
├─ root(PathStep (PathEmpty 1) P 0)  [p.rql:15]
│  ├─ link(1, P, 0)  [fact at p.rql:14]
│  └─ the scope query in 1 gives [(PathStep (PathEmpty 1) P 0, 0)]
├─ startsWith("Cove", "C")
├─ 3 = count { road("Home", _, _) }
├─ 3 >= 2
└─ Ring { radius = 21, name = "a\"b" } = Ring { radius = 7 * 3, name = "a\"b" }"#;
    assert_eq!(folder.tree("p.rql", r#"all(Ring { name = "a\"b" })"#), expected);
}

#[test]
fn an_event_is_shown_as_its_own_type() {
    let program = "type Sale : Event { price: Int } type Refund : Sale { reason: String }
        relation rec sold() | sold() | Sale { price = 3 } @ _";
    let event = r#"{"type": "Refund", "contract": "shop", "price": 3, "reason": "torn"}"#;
    let folder = Folder::new(&[("p.rql", program), ("log.jsonl", event)]);
    let proof = folder.proves("p.rql", "sold()", &["--events", "log.jsonl"]);
    let tree = "sold()  [p.rql:2]\n└─ Refund(0, \"shop\", 3, \"torn\")  [input]\n";
    assert_eq!(proof, format!("{tree}\np.rql:2: Sale {{ price = 3 }} @ _\n"));
}

#[test]
fn a_souffle_proof_is_in_its_notation() {
    let program = r#"
.type List = [name: symbol, next: List] .type Shape = Dot {} | Ring {radius: float}
.decl edge(a: number, b: number) .input edge
edge(3, 4).
.decl cost(a: number, c: number) btree_delete
cost(1, 0).
cost(b, c + 1) :- cost(a, c), edge(a, b).
cost(a, c) <= cost(a, d) :- d < c.
.decl out(list: List, shape: Shape, n: number) .output out
out(["a b", nil], $Ring(1.5), n) :- cost(4, c), !(c > 5; contains("x", "abc")), !edge(4, _),
    n = sum b : edge(1, b), !match("b.*", "abc")."#;
    let folder = Folder::new(&[("p.dl", program), ("edge.facts", "1\t2\n2\t3\n1\t3\n")]);
    let expected = r#"
out(["a b", nil], $Ring(1.5), 5)  [p.dl:10]
├─ cost(4, 2)  [p.dl:7; not subsumed]
│  ├─ cost(3, 1)  [p.dl:7; not subsumed]
│  │  ├─ cost(1, 0)  [fact at p.dl:6; not subsumed]
│  │  └─ edge(1, 3)  [input]
│  └─ edge(3, 4)  [fact at p.dl:4]
├─ 2 <= 5
├─ not (contains("x", "abc"))
├─ not edge(4, _)
├─ 5 = sum(b) { edge(1, b) }
└─ not match("b.*", "abc")"#;
    assert_eq!(folder.tree("p.dl", r#"out(["a b", nil], $Ring(1.5), _)"#), expected);
    assert!(!folder.0.join("out.csv").exists());

    folder.write("serial.dl", ".decl a, b(n: number) a(1). b(autoinc()) :- a(_).");
    assert!(folder.fails(1, &["serial.dl", "--why", "b(0)"]).contains("`autoinc`"));
}

#[test]
fn a_ddlog_proof_is_in_its_notation() {
    let program = r#"
typedef Kind = Cat | Dog{name: string}
input relation Pet(owner: string, age: s64)
relation Kinds[Kind]
Kinds[Dog{"Rex"}].
relation Oldest(owner: string, age: s64)
Oldest(o, m) :- Pet(o, a), var m = a.group_by(o).max().
output relation Out(owner: string, kind: Kind, n: s64)
Out(p.owner, k, n) :- p in Pet(_, 3), Oldest(p.owner, m), Kinds[k], not Pet(p.owner, 9),
    var n = m + 1."#;
    let folder = Folder::new(&[("p.dl", program), ("Pet.facts", "Ann\t3\nAnn\t5\n")]);
    let expected = r#"
Out("Ann", Dog{"Rex"}, 6)  [p.dl:9]
├─ Pet("Ann", 3)  [input]
├─ Oldest("Ann", 5)  [p.dl:7]
│  ├─ Oldest.keys["Ann"]  [p.dl:7]
│  │  └─ Oldest.matches("Ann", 3)  [p.dl:7]
│  │     └─ Pet("Ann", 3)  [input]
│  ├─ [(3, 1), (5, 1)] = collect { Oldest.matches("Ann", _) }
│  └─ 5 = a.group_by(o).max()
├─ Kinds[Dog{"Rex"}]  [fact at p.dl:5]
├─ not Pet("Ann", 9)
└─ 6 = 5 + 1"#;
    assert_eq!(folder.tree("p.dl", r#"Out(.owner = "Ann", .kind = Dog{"Rex"})"#), expected);
    assert!(folder.fails(1, &["p.dl", "--why", "Pets(_, _)"]).starts_with("unknown relation"));
}
