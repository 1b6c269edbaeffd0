//! Fact files in each format.

use crate::Folder;

const COPY: &str = "\
type Shape | Dot | Circle Float | Pair Shape Shape | Label { text: String }
type Point { x: Int, y: u8 }
input relation given(name: String, n: Int, at: DateTime, shape: Shape, more: List (Point, Maybe Bool))
input relation on()
output relation copy(name, n, at, shape, more) | given(name, n, at, shape, more) and on()
output relation share(x) | given(_, n, _, _, _) and x = 100 / n
";

const TSV: &str = "\
\t-9223372036854775808\t1970-01-01T00:00:00Z\tDot\t[]
a,\"b\"\\t\\\\\\n\t7\t2024-02-29T12:00:00.250Z\tPair (Circle (-1.5)) (Label { text = \"\\t\" })\t\
[(Point { x = -1, y = 255 }, Some true), (Point { x = 0, y = 0 }, None)]
";

const JSONL: &str = r#"{"name":"","n":-9223372036854775808,"at":"1970-01-01T00:00:00Z","shape":"Dot","more":[]}
{"name":"a,\"b\"\t\\\n","n":7,"at":"2024-02-29T12:00:00.250Z","shape":{"Pair":[{"Circle":-1.5},{"Label":{"text":"\t"}}]},"more":[[{"x":-1,"y":255},true],[{"x":0,"y":0},null]]}
"#;

const CSV: &str = r#""",-9223372036854775808,1970-01-01T00:00:00Z,Dot,[]
"a,""b""	\
",7,2024-02-29T12:00:00.250Z,"Pair (Circle (-1.5)) (Label { text = ""\t"" })","[(Point { x = -1, y = 255 }, Some true), (Point { x = 0, y = 0 }, None)]"
"#;

const REST: &str = "1970-01-01T00:00:00Z\tDot\t[]";

fn folder(file: &str, text: &str) -> Folder {
    Folder::new(&[("copy.rql", COPY), ("on.facts", "()\n"), (file, text)])
}

#[test]
fn every_format_converts_to_every_other() {
    let formats = [("tsv", TSV), ("csv", CSV), ("jsonl", JSONL)];
    for (from, given) in formats {
        let folder = folder(&format!("given.{from}"), &format!("\u{FEFF}{}", given.trim_end()));
        for (to, expected) in formats {
            folder.succeeds(&["copy.rql", "-D", "out", "--format", to]);
            assert_eq!(folder.read(&format!("out/copy.{to}")), expected, "from {from}");
        }
    }
}

#[test]
fn several_results_on_the_terminal_are_named() {
    let folder =
        folder("given.csv", "n,name,at,shape,more\r\n\r\n4,x,1970-01-01T00:00:00Z,Dot,[]\r\n");
    assert_eq!(folder.succeeds(&["copy.rql"]), format!("# copy\nx\t4\t{REST}\n\n# share\n25\n"));
    folder.write("on.facts", "");
    assert_eq!(folder.succeeds(&["copy.rql", "--format", "jsonl"]), "{\"share\":{\"x\":25}}\n");
}

#[test]
fn a_bad_row_is_reported_with_its_place() {
    let many = format!("x\t1\t{REST}\r\n").repeat(50_000);
    for (file, text, error) in [
        (
            "given.tsv",
            format!("{many}\nx\tone\t{REST}\n{many}bad"),
            "50002: column 2 (`n`): expected Int, found `one`",
        ),
        (
            "given.csv",
            "\r\n\"two\nlines\",1,1970-01-01T00:00:00Z,Dot,[]\r\n\r\nx,1\r\n".into(),
            "5: expected 5 columns (name, n, at, shape, more), found 2",
        ),
        (
            "given.jsonl",
            "\n{\"name\": 5}".into(),
            "2: column 1 (`name`): expected String, found `5`",
        ),
        (
            "given.jsonl",
            "[\"x\", 1.5, 0, 0, 0]".into(),
            "1: column 2 (`n`): expected Int, found `1.5`",
        ),
    ] {
        assert_eq!(folder(file, &text).fails(1, &["copy.rql"]), format!("./{file}:{error}"));
    }
}

#[test]
fn flags_settle_what_a_file_leaves_in_doubt() {
    let folder = folder("given.csv", "");
    folder.write("given.csv", b"Who|N|When|What|More\rZo\xEB|1.000|1/2/2024|Dot|[]");
    let flags = "--encoding latin1 --header yes --delimiter | --decimal comma --date-order mdy";
    folder.succeeds(&Vec::from_iter(["copy.rql", "-Dout"].into_iter().chain(flags.split(' '))));
    assert_eq!(folder.read("out/copy.tsv"), "Zoë\t1000\t2024-01-02T00:00:00Z\tDot\t[]\n");
}

#[test]
fn text_that_a_spreadsheet_would_run_is_guarded() {
    let names = ["\\t1", " =1", "+a", "-1", "-a", "=A1", "@a", "a;=1"];
    let folder = folder("given.tsv", &names.map(|name| format!("{name}\t-1\t{REST}\n")).concat());
    let written = |flags: &[&str]| {
        folder.succeeds(&[&["copy.rql", "-Dout", "--format=csv"], flags].concat());
        folder.read("out/copy.csv").replace(",-1,1970-01-01T00:00:00Z,Dot,[]\n", "|")
    };
    assert_eq!(written(&[]), "\"'\t1\"|' =1|'+a|-1|'-a|'=A1|'@a|\"a;=1\"|");
    assert_eq!(written(&["--no-formula-guard"]), "\"\t1\"|\" =1\"|+a|-1|-a|=A1|@a|\"a;=1\"|");
}

#[test]
fn a_million_elements_or_levels_are_read_sorted_and_written() {
    const SIZE: usize = 1_000_000;
    let deep = |last| format!("{}Pair Dot {last}{}", "Pair Dot (".repeat(SIZE), ")".repeat(SIZE));
    let long = format!("[{}]", ["(Point { x = 1, y = 2 }, None)"].repeat(SIZE).join(", "));
    let row = |shape, more| format!("x\t1\t1970-01-01T00:00:00Z\t{shape}\t{more}\n");
    let (first, second) = (row(deep("Dot"), &*long), row(deep("(Circle 1.5)"), "[]"));
    let folder = folder("given.tsv", &format!("{second}{first}"));
    folder.succeeds(&["copy.rql", "-Dout"]);
    assert!(folder.read("out/copy.tsv") == first + &second);

    folder.succeeds(&["copy.rql", "-Dout", "--format=jsonl"]);
    let deepest = folder.read("out/copy.jsonl").lines().nth(1).unwrap().to_owned();
    std::fs::remove_file(folder.0.join("given.tsv")).unwrap();
    folder.write("given.jsonl", &deepest);
    assert!(folder.fails(1, &["copy.rql"]).ends_with("values nest more than 128 deep"));
    std::fs::remove_dir_all(&folder.0).unwrap();
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error_and_leaves_no_output() {
    let folder = folder("given.tsv", &format!("x\t1\t{REST}"));
    folder.write("kept/copy.tsv", "earlier");
    folder.write("out/other", "");
    std::os::unix::fs::symlink("../kept/copy.tsv", folder.0.join("out/copy.tsv")).unwrap();
    std::os::unix::fs::symlink("/dev/full", folder.0.join("out/share.tsv")).unwrap();
    let error = folder.fails(1, &["copy.rql", "-Dout"]);
    assert!(error.starts_with("cannot write out/share.tsv: No space left"), "{error}");
    assert_eq!(folder.read("kept/copy.tsv"), "earlier");
    assert_eq!(folder.0.join("kept").read_dir().unwrap().count(), 1);

    std::fs::remove_file(folder.0.join("out/share.tsv")).unwrap();
    folder.succeeds(&["copy.rql", "-Dout"]);
    assert_eq!(folder.read("kept/copy.tsv"), format!("x\t1\t{REST}\n"));

    let full = std::fs::File::create("/dev/full").unwrap();
    let output = folder.command(&["copy.rql"]).stdout(full).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("No space left"));
}

#[test]
fn a_missing_input_names_the_files_looked_for() {
    assert_eq!(
        folder("given.txt", "").fails(1, &["copy.rql"]),
        "no facts for the input `given`: looked in . for given.facts, given.tsv, given.csv, given.jsonl"
    );
}

#[test]
fn a_failed_run_leaves_earlier_outputs_alone() {
    let folder = folder("given.tsv", &format!("x\t0\t{REST}"));
    folder.write("out/copy.tsv", "earlier");
    let error = folder.fails(1, &["copy.rql", "-D", "out"]);
    assert_eq!(error, "division by zero in the rule for `share` at copy.rql:6");
    assert_eq!(folder.read("out/copy.tsv"), "earlier");
}
