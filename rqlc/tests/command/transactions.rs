//! `--commands`.

use crate::Folder;
use crate::saving::{forms, windows_1252};

const PROGRAM: &str = "
type Shelf | Low | High { step: Int }
#[key(id)] input relation item(id: u32, name: String, shelf: Shelf)
output relation named(name, id) | item(id, name, _)
output relation steps(total) | total = sum(step) { item(_, _, High { step }) }
query called(name) -> (id) | item(id, name, _)
";

fn script(commands: &str) -> (Folder, [&'static str; 6]) {
    let folder = Folder::new(&[("store.rql", PROGRAM), ("in.dat", commands)]);
    (folder, ["store.rql", "--opt-level", "0", "--commands", "in.dat", "--no-init-snapshot"])
}

#[test]
fn commits_print_their_changes_and_rollbacks_leave_none() {
    let (folder, arguments) = script(
        r#"start;
        insert item(1, "saw; \"big\"", Low), # a comment; with a semicolon
        insert item(.shelf = High{2}, .id = 0x2, .name = "rope"),
        commit dump_changes;
        start; clear item; rollback;
        start; modify item 2 <- item{.shelf = _{.step = 5}}; delete_key item 1; commit dump_changes;
        echo all of it;
        dump;
        exit;
        dump;"#,
    );
    let expected = r#"steps:
steps{.total = 0}: +1
named:
named{.name = "rope", .id = 2}: +1
named{.name = "saw; \"big\"", .id = 1}: +1
steps:
steps{.total = 0}: -1
steps{.total = 2}: +1
named:
named{.name = "saw; \"big\"", .id = 1}: -1
steps:
steps{.total = 2}: -1
steps{.total = 5}: +1
all of it
named:
named{.name = "rope", .id = 2}

steps:
steps{.total = 5}

"#;
    assert_eq!(folder.succeeds(&arguments[..5]), expected);
}

#[test]
fn a_mistake_is_reported_at_its_line() {
    let mistakes = [
        ("insert item(1, \"a\", Low);", "1: no transaction has begun; `start;` begins one"),
        (
            "start;\ninsert item(1, \"a\", Low),\ninsert item(1, \"b\", Low);",
            "3: `item` already has a row with the key 1",
        ),
        ("start;\ninsert item(1, 2, Low);", "2: expected a value of type String"),
        ("start; insert item(.id = 1);", "1: the field `name` of `item` is missing"),
        ("start; insert named(\"a\", 1);", "1: there is no input `named`"),
        ("start; delete_key item 7;", "1: `item` has no row with the key 7"),
        ("\n\nstrat;", "3: unknown command `strat`"),
        ("start", "1: expected `;`, found nothing"),
    ];
    for (commands, message) in mistakes {
        let (folder, arguments) = script(commands);
        assert_eq!(folder.fails(1, &arguments), format!("in.dat:{message}"));
    }
}

#[test]
fn commands_mean_the_same_however_they_are_saved() {
    let text = "start; # begin\n\ninsert item(1, \"Zoë\", Low);\ncommit; dump named;\n";
    let ((folder, arguments), rows) = (script(text), "named{.name = \"Zoë\", .id = 1}\n");
    for bytes in forms(text) {
        folder.write("in.dat", &bytes);
        assert_eq!(folder.succeeds(&arguments), rows);
    }
    folder.write("in.dat", &windows_1252(text));
    assert!(folder.fails(1, &arguments).starts_with("in.dat:3: the byte 0xEB after"));
    assert_eq!(folder.succeeds(&[&arguments[..], &["--encoding", "cp1252"]].concat()), rows);
}

#[test]
fn a_key_that_comes_twice_in_a_file_is_reported_with_the_file() {
    let (folder, arguments) = script("");
    folder.write("facts/item.tsv", "1\tsaw\tLow\n1\trope\tLow\n");
    let error = folder.fails(1, &[&arguments[..], &["-F", "facts"]].concat());
    assert_eq!(error, "facts/item.tsv: `item` already has a row with the key 1");
}
