//! DDlog programs of several files.

use crate::Folder;

#[test]
fn a_module_brings_the_rust_file_beside_it() {
    let folder = Folder::new(&[
        (
            "main.dl",
            "import text::case as c\noutput relation Loud[string]\nLoud[c::shout(\"hi\", 2)].",
        ),
        ("lib/text/case.dl", "extern function shout(text: string, times: usize): string"),
        ("commands", "dump Loud;"),
    ]);
    assert!(folder.fails(1, &["check", "main.dl"]).starts_with("cannot find the module"));
    let flags = ["main.dl", "-Llib", "--opt-level=0", "--commands=commands", "--no-init-snapshot"];
    assert!(folder.fails(1, &flags).starts_with("no Rust function `shout`"));
    folder.write(
        "lib/text/case.rs",
        "pub fn shout(text: &String, times: &u64) -> String { text.repeat(*times as usize) }",
    );
    assert_eq!(folder.succeeds(&flags), "\"hihi\"\n");
}

#[test]
fn messages_write_types_as_the_program_does() {
    const COLUMNS: &str = "a: Option<Vec<s64>>, b: Map<string, (bool, double)>, c: Set<u8>";
    let folder = Folder::new(&[
        ("p.dl", &format!("input relation R({COLUMNS})")),
        ("commands", "start; insert R(Other{}, [], []);"),
        ("R.jsonl", "[null, 7, []]"),
    ]);
    let flags = ["p.dl", "-w", "--opt-level=0", "--interactive"];
    let error = folder.fails(1, &[&flags[..], &["--commands=commands"]].concat());
    assert!(error.ends_with("expected a value of type s64"), "{error}");
    let error = folder.fails(1, &flags);
    assert!(error.ends_with("expected Map<string, (bool, double)>, found `7`"), "{error}");
    folder.succeeds(&["build", "p.dl", "-w", "--opt-level=0", "-o", "p.exe"]);
    let help = std::process::Command::new(folder.0.join("p.exe")).arg("--help").output();
    assert!(crate::results(help.unwrap()).contains(&format!("R({COLUMNS})")));
}
