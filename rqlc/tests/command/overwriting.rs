//! Files that the command must not replace.

use std::fs;

use crate::Folder;

const RULES: &str = "#include \"empty.dl\"\n#include \"twice.csv\"\ntwice(@double(1)).";
const DECLARATIONS: &str =
    ".functor double(n: number): number .decl twice(n: number) .output twice";
const FUNCTORS: &str = "pub fn double(n: i32) -> i32 { 2 * n }";

const FILES: [(&str, &str); 5] = [
    ("p.dl", RULES),
    ("twice.csv", DECLARATIONS),
    ("empty.dl", ""),
    ("p.rs", FUNCTORS),
    ("notes.txt", "mine"),
];

#[test]
fn nothing_that_was_read_or_written_by_hand_is_replaced() {
    let folder = Folder::new(&FILES);
    for command in ["gen", "build", "run"] {
        for (file, text) in FILES {
            let error = folder.fails(1, &[command, "p.dl", "-o", file]);
            assert!(error.starts_with(file), "{error}");
            assert_eq!(folder.read(file), text);
        }
    }
    let error = folder.fails(1, &["run", "p.dl", "--opt-level", "0"]);
    assert!(error.contains("twice.csv: the program was read from it"), "{error}");
    assert_eq!(folder.read("twice.csv"), DECLARATIONS);
    for _ in 0..2 {
        folder.succeeds(&["gen", "p.dl", "-o", "made.rs"]);
        folder.succeeds(&["build", "p.dl", "--opt-level", "0", "-o", "made.exe"]);
    }
}

#[test]
fn a_generated_crate_spares_what_the_user_has_put_in_it() {
    let (folder, generate) = (Folder::new(&FILES), ["gen", "p.dl", "--crate", "made"]);
    folder.succeeds(&generate);
    for file in ["made/src/rules.rs", "made/src/user_0.rs"] {
        folder.write(file, "// mine");
        assert!(folder.fails(1, &generate).contains("in the way"));
        assert_eq!(folder.read(file), "// mine");
        fs::remove_file(folder.0.join(file)).unwrap();
    }
    let own = ["made/rql-runtime/Cargo.toml", "made/rql-runtime/src/lib.rs"];
    own.iter().for_each(|file| folder.write(file, "# a checkout"));
    folder.write("made/Cargo.toml", b"# Zo\xEB");
    folder.succeeds(&generate);
    assert_eq!(own.map(|file| folder.read(file)), ["# a checkout"; 2]);
    assert_eq!(fs::read(folder.0.join("made/Cargo.toml")).unwrap(), b"# Zo\xEB");
}

#[test]
fn a_crate_from_the_first_release_is_brought_up_to_date() {
    let (folder, generate) = (Folder::new(&FILES), ["gen", "p.dl", "--crate", "made"]);
    folder.succeeds(&generate);
    let manifest = folder.read("made/Cargo.toml");
    for file in ["made/Cargo.toml", "made/src/lib.rs"] {
        folder.write(file, &folder.read(file).replace(env!("CARGO_PKG_VERSION"), "0.1.0"));
    }
    folder.write("made/src/user_0.rs", FUNCTORS);
    folder.succeeds(&generate);
    assert_eq!(folder.read("made/Cargo.toml"), manifest);
}
