//! The rules agree with `polonius-engine`, and with rustc on which functions are wrong.

mod polonius;

use std::path::Path;
use std::process::Command;

use borrowck::{Facts, analyse};
use polonius::{Findings, Polonius};

/// The names of the functions with errors, each with the kind of its first.
fn rejected_functions(source: &str, rustc_accepts: bool) -> Vec<String> {
    let facts = Facts::of(&Path::new(env!("CARGO_MANIFEST_DIR")).join(source)).unwrap();
    assert_eq!(facts.is_accepted, rustc_accepts);
    let (mut rejected, mut live_loans) = (Vec::new(), 0);
    for function in &facts.functions {
        let found = Findings::from(&analyse(function, 2).unwrap());
        assert_eq!(found, Polonius::load(function).unwrap().findings(), "{}", function.display());
        let counts = [
            ("move", found.move_errors.len()),
            ("loan", found.loan_errors.len()),
            ("subset", found.subset_errors.len()),
        ];
        let kind = counts.iter().find(|(_, count)| *count > 0);
        rejected.extend(
            kind.map(|(kind, _)| format!("{} {kind}", function.file_name().unwrap().display())),
        );
        live_loans += found.live_loans.len();
    }
    assert!(live_loans > 0);
    rejected
}

#[test]
fn correct_functions_pass() {
    assert_eq!(rejected_functions("samples/accepted.rs", true), [""; 0]);
}

#[test]
fn each_wrong_function_is_found() {
    let expected = [
        "borrow_again_in_loop loan",
        "push_while_borrowed loan",
        "return_local loan",
        "undeclared_lifetimes subset",
        "use_after_conditional_move move",
        "write_before_guard_is_dropped loan",
    ];
    assert_eq!(rejected_functions("samples/rejected.rs", false), expected);
}

#[test]
fn the_command_checks_a_crate() {
    let root = tempfile::tempdir().unwrap();
    let manifest = "[package]\nname = 'sample'\nedition = '2024'\n[workspace]\n";
    std::fs::create_dir(root.path().join("src")).unwrap();
    std::fs::write(root.path().join("Cargo.toml"), manifest).unwrap();
    std::fs::write(root.path().join("src/lib.rs"), include_str!("../../samples/rejected.rs"))
        .unwrap();
    let output = Command::new(env!("CARGO_BIN_EXE_borrowck")).arg(root.path()).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(
        String::from_utf8(output.stdout).unwrap().ends_with("7 functions checked, 6 with errors\n")
    );
}
