//! Each stage imports only from those before it.

use std::fs;
use std::path::{Path, PathBuf};

/// In order. What the crate's root exports belongs to none, so a stage names it by its module.
const STAGES: [&str; 10] = [
    "source",
    "diagnostic",
    "backend",
    "ir",
    "front",
    "check",
    "rewrite",
    "plan",
    "emit",
    "pipeline",
];

/// The Rust files of the module at `path`, but for its tests.
fn files(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        _ if path.file_stem().is_some_and(|stem| stem == "tests") => Vec::new(),
        Ok(entries) => entries.flat_map(|entry| files(&entry.unwrap().path())).collect(),
        Err(_) if path.extension().is_some_and(|it| it != "rs") => Vec::new(),
        Err(_) => vec![path.with_extension("rs")],
    }
}

/// The first name of each path in `text` that starts at the crate's root.
fn imports(text: &str) -> impl Iterator<Item = &str> {
    let paths = text.split("crate::").skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(list) => list[..list.find('}').unwrap()].split_terminator(',').collect(),
        None => vec![rest],
    });
    paths.filter_map(|path| path.trim().split(|c: char| !c.is_alphanumeric() && c != '_').next())
}

#[test]
fn no_stage_imports_from_a_later_one() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    for (position, stage) in STAGES.into_iter().enumerate() {
        for file in files(&root.join(stage)) {
            let text = fs::read_to_string(&file).unwrap();
            for name in imports(&text) {
                // Between the front ends and the pipeline, only the core language is shared.
                let is_allowed = STAGES[..=position].contains(&name)
                    && (name != "front" || matches!(stage, "front" | "pipeline"));
                assert!(is_allowed, "{} imports `{name}`", file.display());
            }
        }
    }
}
