//! Soufflé programs: their flags, files and functors.

use std::fs;
use std::io::Write;
use std::process::{Command, Stdio};

use crate::{Folder, results};

const QUICK: [&str; 2] = ["--opt-level", "0"];

const FORMATS: &str = r#"
.type List = [head: number, tail: List]
.type Shape = Dot {} | Named { name: symbol, sides: List }
.decl plain(s: symbol, n: number, u: unsigned, f: float)
.input plain
.output plain
.printsize plain
.decl picked(last: symbol, first: List)
.input picked(filename="picked.txt", delimiter=",", headers=true, columns="2:0")
.output picked(filename="picked.out", delimiter="::", headers=true)
.output picked(IO=jsonfile, format=object)
.decl quoted(s: symbol, shape: Shape)
.input quoted(rfc4180=true)
.output quoted(rfc4180=true)
.decl listed(n: number, list: List)
.input listed(IO=jsonfile)
.output listed(IO=json)
.decl typed(s: symbol)
.input typed(IO=stdin)
.output typed(IO=stdout)
.decl flag()
.input flag
.output flag
"#;

fn formats() -> Folder {
    Folder::new(&[
        ("formats.dl", FORMATS),
        ("in/plain.facts", "C:\\temp \"x\"\t-1\t0xff\t0.1\textra\r\n\t 2\t0b11\t1e10"),
        ("in/picked.txt", "a,b,c\n[1, [2,nil]],skipped,one\nnil,,two\n"),
        (
            "in/quoted.facts",
            "\"two\nlines, one field\",$Dot\nbare,\"$Named(\"\"a)\"\", [3, nil])\"\n",
        ),
        ("in/listed.json", r#"[[1, [2, null]], {"list": null, "n": 0}]"#),
        ("in/flag.facts", "()\n"),
    ])
}

fn with_input(mut command: Command, input: &str) -> String {
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    results(child.wait_with_output().unwrap())
}

#[test]
fn directives_say_how_files_are_read_and_written() {
    let folder = formats();
    let command = folder.command(&[&["-F", "in", "-D", "out", "formats.dl"][..], &QUICK].concat());
    assert_eq!(
        with_input(command, "b\n\na\n"),
        "plain\t2\n[[0, null],\n[1, [2, null]]]\n\
         ---------------\ntyped\n===============\n\na\nb\n===============\n"
    );
    assert_eq!(
        folder.read("out/plain.csv"),
        "\t2\t3\t1e+10\nC:\\temp \"x\"\t-1\t255\t0.100000001\n"
    );
    assert_eq!(folder.read("out/picked.out"), "last::first\none::[1, [2, nil]]\ntwo::nil\n");
    assert_eq!(
        folder.read("out/picked.json"),
        r#"[{"last": "one", "first": {"head": 1, "tail": {"head": 2, "tail": null}}},
{"last": "two", "first": null}]
"#
    );
    assert_eq!(
        folder.read("out/quoted.csv"),
        "\"bare\",\"$Named(\"\"a)\"\", [3, nil])\"\n\"two\nlines, one field\",\"$Dot\"\n"
    );
    assert_eq!(folder.read("out/flag.csv"), "()\n");
}

#[test]
fn a_dash_prints_every_output_as_a_table() {
    let folder = formats();
    let printed = folder
        .succeeds(&[&["formats.dl", "--fact-dir=in", "-D-", "-j8", "-c"][..], &QUICK].concat());
    let listed =
        "---------------\nlisted\nn\tlist\n===============\n0\tnil\n1\t[2, nil]\n===============\n";
    assert!(printed.contains(listed) && printed.contains("\nplain\t2\n"), "{printed}");
    assert!(!folder.0.join("plain.csv").exists());
}

#[test]
fn bad_facts_are_refused_at_their_place() {
    let cases = [
        ("plain.facts", "a\t1\t1\t1\na\t1\n", ":2: expected 4 columns (s, n, u, f), found 2"),
        ("plain.facts", "a\t2147483648\t1\t1\n", ":1: column 2 (`n`): 2147483648 is out of range"),
        ("plain.facts", "a\t1\t-1\t1\n", ":1: column 3 (`u`): -1 is out of range"),
        ("plain.facts", "a\t1\t1\t1.5e\n", ":1: column 4 (`f`): expected f32, found `1.5e`"),
        ("picked.txt", "header\n[1],b,c\n", ":2: column 2 (`first`): expected `,`, found `]`"),
        ("picked.txt", "header\n[1,nil,b,c\n", ":2: a `[` is never closed"),
        ("quoted.facts", "a,$Dot\n\"b,$Dot\n", ":2: a quoted field has no end"),
        ("quoted.facts", "a,$Line\n", ":1: column 2 (`shape`): expected Shape (Dot | Named)"),
        ("listed.json", "[[1]]", ": row 1: expected 2 values, found 1"),
    ];
    let arguments = [&["formats.dl", "-F", "in"][..], &QUICK].concat();
    for (file, text, expected) in cases {
        let folder = formats();
        folder.write(&format!("in/{file}"), text);
        let message = folder.fails(1, &arguments);
        assert!(message.contains(&format!("in/{file}{expected}")), "{message}");
        assert!(!folder.0.join("plain.csv").exists());
    }
    let folder = formats();
    fs::remove_file(folder.0.join("in/flag.facts")).unwrap();
    assert_eq!(
        folder.fails(1, &arguments),
        "no facts for the input `flag`: there is no file in/flag.facts"
    );
}

#[test]
fn mistaken_directives_are_refused() {
    let cases = [
        (".input r(IO=socket)", "unknown kind of IO `socket`"),
        (".input r(columns=\"0\")", "`columns` must give a position for each of the 2 attributes"),
        (".input r(delimiter=\"\")", "a delimiter that is read must be part of one line"),
        (".output r(IO=json)", "algebraic types are not supported in JSON"),
    ];
    for (directive, expected) in cases {
        let program = format!(".type T = A {{}} | B {{}}\n.decl r(n: number, t: T)\n{directive}");
        let message = Folder::new(&[("r.dl", &program)]).fails(1, &["check", "r.dl"]);
        assert!(message.starts_with(expected) && message.contains("r.dl:3:"), "{message}");
    }
}

#[test]
fn a_record_may_be_a_million_deep() {
    let deep = |last| format!("{}[{last}, nil]{}", "[0, ".repeat(1_000_000), "]".repeat(1_000_000));
    let (folder, first, second) = (formats(), deep(1), deep(2));
    folder.write("in/picked.txt", &format!("a,b,c\n{second},,x\n{first},,x\n"));
    with_input(folder.command(&[&["formats.dl", "-Fin"][..], &QUICK].concat()), "");
    assert!(folder.read("picked.out") == format!("last::first\nx::{first}\nx::{second}\n"));
    fs::remove_dir_all(&folder.0).unwrap();
}

#[test]
fn what_is_compressed_or_in_a_database_reads_back() {
    let program = r#"
        .decl given, zipped, stored(s: symbol, n: number, f: float)
        .input given
        .output given(compress=true, filename="zipped.facts")
        .output given(IO=sqlite, filename="all.sqlite", name="stored")
        .input zipped
        .decl both(s: symbol, n: number, f: float)
        .output both
        both(s, n, f) :- zipped(s, n, f), stored(s, n, f), match("[[:alpha:]']+", s).
        both(s, n, f) :- given(s, n, f), n > 0, match(cat("(", s), s).
        #ifdef AGAIN
        .output both(IO=sqlite, filename="all.sqlite", name="it's \"so\"; --")
        .input stored(IO=sqlite, filename="all.sqlite")
        #endif
    "#;
    let rows = "12\t3\t4\nit's\t-1\t2.5\n";
    let folder = Folder::new(&[("p.dl", program), ("given.facts", rows)]);
    folder.succeeds(&[&["p.dl", "-w"][..], &QUICK].concat());
    assert!(fs::read(folder.0.join("zipped.facts")).unwrap().starts_with(&[0x1F, 0x8B]));
    assert!(fs::read(folder.0.join("all.sqlite")).unwrap().starts_with(b"SQLite format 3"));
    assert_eq!(folder.read("both.csv"), "");
    let output = folder.command(&[&["p.dl", "-MAGAIN"][..], &QUICK].concat()).output().unwrap();
    let messages = String::from_utf8_lossy(&output.stderr);
    assert!(messages.ends_with("warning: invalid pattern \"(12\" in `match`\n"), "{messages}");
    assert_eq!(folder.read("both.csv"), "it's\t-1\t2.5\n");
}

const SCALED: &str = r#"
#include "declarations.dl"
.functor scale(n: number): number
.functor label(s: symbol, n: number): symbol stateful
result(@label(NAME, @scale(n * FACTOR))) :- given(n).
"#;

const FUNCTORS: &str = r#"
//! The user's own.
pub fn scale(n: i64) -> i64 { n * 1000 }
pub fn label(s: &str, n: i64) -> String { format!("{s}={n}") }
"#;

fn scaled() -> (Folder, Vec<&'static str>) {
    let declarations =
        ".decl given(n: number)\n.input given\n.decl result(s: symbol)\n.output result";
    let folder = Folder::new(&[
        ("rules/scaled.dl", SCALED),
        ("include/declarations.dl", declarations),
        ("native/libmine.rs", FUNCTORS),
        ("in/given.facts", "5000000000\n"),
        ("other/given.facts", "1\n"),
    ]);
    let flags = ["rules/scaled.dl", "-Iinclude", "-M", "FACTOR=2 NAME=\"x\"", "--word-size=64"];
    (folder, [&flags[..], &QUICK].concat())
}

#[test]
fn an_executable_keeps_its_folders_and_functors() {
    let (folder, flags) = scaled();
    folder.succeeds(
        &[&flags[..], &["-Lnative", "-lmine", "-Fin", "-Dout", "-o", "scaled.exe"]].concat(),
    );
    assert!(!folder.0.join("out").exists());
    let run = |arguments: &[&str]| {
        let mut command = Command::new(folder.0.join("scaled.exe"));
        results(command.args(arguments).current_dir(&folder.0).output().unwrap())
    };
    run(&[]);
    assert_eq!(folder.read("out/result.csv"), "x=10000000000000\n");
    run(&["--facts=other", "-D.", "-j2"]);
    assert_eq!(folder.read("result.csv"), "x=2000\n");
}

#[test]
fn functors_are_found_beside_the_program_and_only_running_needs_them() {
    let (folder, flags) = scaled();
    folder.succeeds(&[&["check"], &flags[..flags.len() - QUICK.len()]].concat());
    assert!(folder.fails(1, &flags).starts_with("no Rust function `label` is supplied"));
    assert!(
        folder.fails(1, &[&flags[..], &["-lmine"]].concat()).starts_with("cannot find the library")
    );
    let flags = [&flags[..], &["-Fother"]].concat();
    for (factor, expected) in [("1000", "x=2000\n"), ("7", "x=14\n")] {
        folder.write("rules/functors.rs", &FUNCTORS.replace("1000", factor));
        folder.succeeds(&flags);
        assert_eq!(folder.read("result.csv"), expected);
    }
}

#[test]
fn a_mistake_is_shown_in_the_file_that_holds_it() {
    let (folder, flags) = scaled();
    folder.write("include/declarations.dl", "#define TYPE(t) t\n\n.decl given(n: TYPE(nmber))");
    let message = folder.fails(1, &flags);
    assert!(message.contains("include/declarations.dl:3:21"), "{message}");
}

#[test]
fn facts_that_change_no_result_are_not_needed() {
    let program = r#"
        .decl named, counted, unused(key: symbol, note: symbol)
        .input named, counted, unused
        .decl result(key: symbol, notes: number)
        .output result
        result(key, count : counted(key, _)) :- named(key, _), !named("z", _).
    "#;
    let rows = "a\tone\na\ttwo\r\nb\tthree\n";
    let folder = Folder::new(&[("p.dl", program), ("named.facts", rows), ("counted.facts", rows)]);
    folder.succeeds(&[&["p.dl"][..], &QUICK].concat());
    assert_eq!(folder.read("result.csv"), "a\t2\nb\t1\n");
}

/// `best` has the rows that Soufflé 2.5 gives. In a recursion, as for `held`, it removes no row.
#[test]
fn a_subsumed_row_gives_up_its_choice() {
    let rules = "
        .decl offer(round: number, seat: number, rank: number)
        offer(0, 1, 1). offer(1, 1, 9). offer(2, 2, 5). offer(4, 1, 5).
        .decl best, held(seat: number, rank: number) btree_delete choice-domain seat
        .output best, held
        best(seat, rank) :- offer(_, seat, rank).
        best(_, low) <= best(_, high) :- low < high.
        .decl round(n: number)
        round(0).
        round(n + 1) :- round(n), n < 6, held(_, _).
        held(seat, rank) :- round(n), offer(n, seat, rank).
        held(_, low) <= held(_, high) :- low < high.";
    let folder = Folder::new(&[("p.dl", rules)]);
    folder.succeeds(&["p.dl"]);
    assert_eq!(folder.read("best.csv"), "2\t5\n");
    assert_eq!(folder.read("held.csv"), "1\t5\n2\t5\n");
}

/// The row is the one that Soufflé 2.5 keeps.
#[test]
fn where_ids_show_a_choice_prefers_the_oldest_record() {
    let rules = "
        .type Step = [n: number]
        .decl step(s: Step)
        step([9]).
        step([n - 1]) :- step([n]), n > 0.
        .decl first(key: number, s: Step) choice-domain key
        .output first
        first(0, s) :- step(s), ord(s) != -1.";
    let folder = Folder::new(&[("p.dl", rules)]);
    folder.succeeds(&["p.dl"]);
    assert_eq!(folder.read("first.csv"), "0\t[9]\n");
}

#[test]
fn a_script_hears_nothing_of_a_run_that_succeeds() {
    let rules = ".decl a, b(x: number) .output b a(1). b(x) :- a(x), a(lone).";
    let folder = Folder::new(&[("p.dl", rules)]);
    let warns = |flags: &[&str]| !folder.command(flags).output().unwrap().stderr.is_empty();
    assert!(!warns(&["--fact-dir=.", "--output-dir=.", "p.dl"]));
    assert!(warns(&["p.dl", "-Wall"]) && warns(&["check", "p.dl"]));
}

#[cfg(unix)]
#[test]
fn under_souffles_name_the_version_has_its_lines() {
    use std::os::unix::process::CommandExt;

    let folder = Folder::new(&[("p.dl", "")]);
    let version = crate::results(folder.command(&["--version"]).arg0("souffle").output().unwrap());
    assert!(version.ends_with("\nVersion: 2.5\nWord size: 32 bits\n"), "{version}");
    assert_eq!(folder.succeeds(&["--version"]), concat!("rqlc ", env!("CARGO_PKG_VERSION"), "\n"));
}
