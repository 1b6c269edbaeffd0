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
