//! The language server, through its protocol.

#![cfg(unix)]

mod editor;

use editor::Editor;
use serde_json::{Value, json};

const CLEAN: [&str; 0] = [];

const ROADS: &str = "type Kind | Paved | Dirt\r
/// Leads one way.\r
input relation road(from: String, to: String, kind: Kind)\r
val is_long = \\road -> road > 9\r
output relation rec reach(a, b)\r
| a = \"Zürich 🚂\" and road(a, b, Paved) and is_long 10\r
| reach(a, via) and road(via, b, _)\r
";

#[test]
fn rql_is_understood_past_text_that_is_not_ascii() {
    let file = "é p.rql";
    let mut editor = Editor::new(&[(file, ROADS)]);
    assert_eq!(editor.open(file), CLEAN);
    assert_eq!(editor.definition((file, "ro^ad(a, b")), ["é p.rql:3 road"]);
    assert_eq!(editor.definition((file, "b, Paved^")), ["é p.rql:1 Paved"]);
    assert_eq!(editor.definition((file, "kind: ^Kind")), ["é p.rql:1 Kind"]);
    assert_eq!(editor.references((file, "^road(from")), ["é p.rql:6 road", "é p.rql:7 road"]);
    let signature = "input relation road(from: String, to: String, kind: Kind)";
    assert_eq!(
        editor.hover((file, "^road(via")),
        format!("```\n{signature}\n```\n\nLeads one way.")
    );
    assert_eq!(
        editor.hover((file, "^reach(a, via")),
        "```\noutput relation reach(a: String, b: String)\n```"
    );
    assert_eq!(editor.hover((file, "road(^via")), "```\nvia: String\n```");
    assert_eq!(
        editor.outline(file),
        ["Kind", "Kind.Paved", "Kind.Dirt", "road", "is_long", "reach"]
    );

    let renamed = editor.rename((file, "^road(via"), "way").unwrap();
    assert_eq!(renamed, [ROADS.replace("road(", "way(")]);
    let renamed = editor.rename((file, "road(a, ^b"), "end").unwrap();
    assert_eq!(renamed, [ROADS.replace(", b", ", end")]);
    let capture = editor.rename((file, "road(^via"), "b").unwrap_err();
    assert_eq!(capture, "`b` would change what some name means");
    assert!(editor.rename((file, "^road(via"), "reach").unwrap_err().contains("duplicate"));

    let mistakes = editor.replace(file, "b, Paved", "b, Pavd");
    assert!(matches!(&mistakes[..], [only] if only.starts_with("Pavd: unknown")), "{mistakes:?}");
    assert_eq!(editor.replace(file, "Pavd", "Dirt"), CLEAN);
    assert_eq!(editor.request("shutdown", Value::Null), Ok(Value::Null));
    assert_eq!(editor.quit(), Some(0));
}

#[test]
fn a_relation_is_followed_to_the_file_that_extends_it() {
    let main = "include \"schema.rql\"\nrelation extend node(n) | edge(n, _) or edge(_, n)\n";
    let schema = "input relation edge(a: u32, b: u32)\noutput relation node(n) | n = 0\n";
    let mut editor = Editor::new(&[("main.rql", main), ("schema.rql", schema)]);
    assert_eq!(editor.open("schema.rql"), CLEAN);
    assert_eq!(editor.references(("schema.rql", "^node")), ["main.rql:2 node"]);
    assert_eq!(
        editor.rename(("main.rql", "edge(^n"), "x").unwrap(),
        [main.replace("n)", "x)").replace("(n", "(x")]
    );
    editor.replace("schema.rql", "edge", "arc");
    editor.outline("schema.rql");
    assert_eq!(editor.diagnostics("main.rql").len(), 2);
}

const MAIN: &str = "#include \"lib/graph.dl\"
#define LINK(a, b) g.edge(a, b).
.init g = Closed<Town>
.type Town <: symbol
LINK(\"Lyon\", \"Nice\")
.output g.path
#ifdef EXTRA
.decl extra(x: Town)
.output extra
extra(x) :- g.path(x, _); g.path(_, x).
#endif
";

const GRAPH: &str = ".comp Graph<Node> {
    /**
     * One step.
     */
    .decl edge(from: Node, to: Node)
}
.comp Closed<Node> : Graph<Node> {
    .decl path(from: Node, to: Node)
    path(a, c) :- edge(a, c); path(a, b), edge(b, c).
}
";

#[test]
fn names_are_followed_through_includes_macros_and_components() {
    let (main, graph) = ("main.dl", "lib/graph.dl");
    let mut editor = Editor::new(&[(main, MAIN), (graph, GRAPH)]);
    // Only the program that includes it gives these rules an instance.
    assert_eq!(editor.open(graph), CLEAN);
    let uses = [
        "lib/graph.dl:9 edge",
        "lib/graph.dl:9 edge",
        "main.dl:2 edge",
        "main.dl:5 LINK(\"Lyon\", \"Nice\")",
    ];
    assert_eq!(editor.references((graph, ".decl ^edge")), uses);
    assert_eq!(
        editor.hover((graph, "^edge(b")),
        "```\n.decl edge(from: Node, to: Node)\n```\n\nOne step."
    );
    assert_eq!(editor.outline(graph), ["Graph", "Graph.edge", "Closed", "Closed.path"]);

    assert_eq!(editor.open(main), CLEAN);
    assert_eq!(editor.definition((main, "g.^path")), ["lib/graph.dl:8 path"]);
    assert_eq!(editor.definition((main, ".output ^g.path")), ["main.dl:3 g"]);
    assert_eq!(editor.definition((main, "^Closed")), ["lib/graph.dl:7 Closed"]);
    assert_eq!(editor.definition((main, "<^Town>")), ["main.dl:4 Town"]);
    assert_eq!(editor.definition((main, "^LINK(\"")), ["main.dl:2 LINK"]);
    assert_eq!(editor.completions((main, "g.^path")), ["edge", "path"]);
    assert!(editor.completions((main, ".^output")).contains(&"decl".to_owned()));

    let renamed = [GRAPH, MAIN].map(|text| text.replace("edge", "arc"));
    assert_eq!(editor.rename((main, "g.^edge"), "arc").unwrap(), renamed);
    let renamed = GRAPH.replace("(a, ", "(start, ");
    assert_eq!(editor.rename((graph, "path(^a, b"), "start").unwrap(), [renamed]);

    // The other file's mistake shows though this one is not saved.
    editor.replace(
        graph,
        "path(from: Node, to: Node)\n    path(a, c) :- edge(a, c); path(a, b), edge(b, c).",
        "other()",
    );
    editor.definition((main, "^Closed"));
    assert_eq!(editor.diagnostics(main), ["g.path: unknown relation `g.path`"]);
}

#[test]
fn a_list_gives_each_program_its_flags() {
    let list = "# The programs.\nmain.dl -M 'EXTRA OTHER=1'\n";
    let mut editor = Editor::new(&[("main.dl", MAIN), ("lib/graph.dl", GRAPH), (".rqlc", list)]);
    assert_eq!(editor.open("main.dl"), CLEAN);
    assert_eq!(editor.references(("main.dl", "extra(^x) :-")).len(), 2);
    assert_eq!(editor.outline("main.dl"), ["LINK", "g", "Town", "extra"]);
}

#[test]
fn a_half_typed_file_keeps_its_answers() {
    let rules = ".decl a, b(x: number)\n.input a\n.output b\nb(x) :- a(x).\n";
    let mut editor = Editor::new(&[("p.dl", rules)]);
    assert_eq!(editor.open("p.dl"), CLEAN);
    editor.replace("p.dl", ".decl", "// é\n\n.decl");
    let mistakes = editor.replace("p.dl", ".input", "b(y) :- a(y), \n.input");
    assert!(mistakes[0].contains("syntax error"), "{mistakes:?}");
    editor.replace("p.dl", "// é\n", "// é\n\n");
    assert_eq!(editor.definition(("p.dl", "^a(x)")), ["p.dl:4 a"]);
    assert_eq!(editor.definition(("p.dl", "^a(y)")), ["p.dl:4 a"]);
    assert_eq!(editor.hover(("p.dl", "a(^x)")), "```\nx: number\n```");
    let offered = editor.completions(("p.dl", "a(y), ^"));
    assert!(
        ["a", "b", "count"].iter().all(|it| offered.iter().any(|own| own == it)),
        "{offered:?}"
    );
    assert!(
        editor.rename(("p.dl", "^a(x)"), "c").unwrap_err().starts_with("a mistake must be mended")
    );
}

#[test]
fn modules_are_followed() {
    let main = "import geo::shapes as s
output relation Big(area: bit<32>)
Big(a) :- s::Shape(s::Square{side}), var a = s::area(side).
";
    let shapes = "typedef Form = Square{side: bit<32>}
             | Dot
input relation Shape(form: Form)
// Of a square.
function area(side: bit<32>): bit<32> {
    side * side
}
";
    let mut editor = Editor::new(&[("main.dl", main), ("geo/shapes.dl", shapes)]);
    assert_eq!(editor.open("geo/shapes.dl"), CLEAN);
    assert_eq!(editor.references(("geo/shapes.dl", "^Square")), ["main.dl:3 Square"]);
    assert_eq!(editor.definition(("main.dl", "s::^Shape")), ["geo/shapes.dl:3 Shape"]);
    let signature = "function area(side: bit<32>): bit<32>";
    assert_eq!(
        editor.hover(("main.dl", "s::^area")),
        format!("```\n{signature}\n```\n\nOf a square.")
    );
    assert!(editor.hover(("geo/shapes.dl", ": ^Form")).contains("| Dot"));
    let renamed = [shapes, main].map(|text| text.replace("Shape(", "Figure("));
    assert_eq!(editor.rename(("main.dl", "s::^Shape"), "Figure").unwrap(), renamed);
    assert_eq!(editor.rename(("main.dl", "area(^side"), "n").unwrap(), [main.replace("side", "n")]);
}

#[test]
fn textbook_relations_are_declared_by_their_first_rule() {
    let rules = "far(X) :- is-near(X, Y), Y > 2.\n% Who is how near.\nis-near(ann, 3).\n";
    let mut editor = Editor::new(&[("p.datalog", rules)]);
    assert_eq!(editor.open("p.datalog"), CLEAN);
    assert_eq!(editor.definition(("p.datalog", "is-n^ear(X")), ["p.datalog:3 is-near"]);
    let hover = editor.hover(("p.datalog", "^is-near(X"));
    assert!(
        hover.contains(": String, ") && hover.ends_with(": Int)\n```\n\nWho is how near."),
        "{hover}"
    );
    assert_eq!(editor.rename(("p.datalog", "^Y > 2"), "Km").unwrap(), [rules.replace('Y', "Km")]);
    assert!(editor.rename(("p.datalog", "^Y > 2"), "km").is_err());
    assert_eq!(
        editor.replace("p.datalog", ", Y > 2", ""),
        ["Y: the variable `Y` is used only once"]
    );
}

#[test]
fn a_buffer_needs_no_file_and_a_wrong_request_is_refused() {
    let (mut editor, buffer) = (Editor::new(&[("other", "")]), "untitled:1");
    let mistakes = editor.open_text(buffer, "relation a(x) | b(x)");
    assert!(mistakes[0].starts_with("b: unknown"), "{mistakes:?}");
    assert_eq!(editor.replace(buffer, "b(x)", "x = 1"), CLEAN);
    assert_eq!(editor.outline(buffer), ["a"]);
    assert_eq!(editor.request("other", json!({})), Err("other is not supported".to_owned()));
    assert!(editor.request("textDocument/hover", json!({})).unwrap_err().contains("missing field"));
    assert_eq!(editor.quit(), Some(1));
}
