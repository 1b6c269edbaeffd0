//! Each stage of the compiler imports only from those before it, nothing after the front ends names
//! a source language, and the runtime has no cycle.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::ToTokens;

use super::imports::{files, graph, imports, is_test, parse};

/// In order. What the crate's root exports belongs to none, so a stage names it by its module.
const STAGES: [&str; 13] = [
    "stack",
    "graph",
    "source",
    "diagnostic",
    "backend",
    "ir",
    "front",
    "check",
    "rewrite",
    "plan",
    "emit",
    "interpret",
    "pipeline",
];

#[test]
fn no_stage_imports_from_a_later_one() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    for (position, stage) in STAGES.into_iter().enumerate() {
        for file in files(&root.join(stage)) {
            for path in imports(&root, &file) {
                let name = path.first().map_or("*", String::as_str);
                // Between the front ends and the pipeline, only the core language is shared.
                let is_allowed = STAGES[..=position].contains(&name)
                    && (name != "front" || matches!(stage, "front" | "pipeline"));
                assert!(is_allowed, "{} imports `{name}`", file.display());
            }
        }
    }
}

/// Code after the front ends may not hold these, in small letters or in capitals.
const LANGUAGES: [&str; 3] = ["souffl", "ddlog", "textbook"];

/// What may name a language, besides comments (which say where a convention comes from) and tests.
const MAY_NAME_LANGUAGES: [&str; 4] = [
    "rqlc/src/front",
    // The command's flags, and their help.
    "rqlc/src/command/arguments",
    "rqlc/driver/src/options.rs",
    // The front end of DDlog's command language.
    "rqlc/driver/src/commands",
];

/// What the front ends call their built-ins and constants, where that is more than a plain word.
fn library_names(front: &Path) -> Vec<String> {
    let modules = fs::read_dir(front.join("ddlog/library")).unwrap();
    let texts = modules.map(|entry| fs::read_to_string(entry.unwrap().path()).unwrap());
    let mut names = Vec::from(["nil", "autoinc", "strlen", "to_number", "eqrel"].map(String::from));
    for text in texts {
        let declared = text.lines().filter_map(|line| line.strip_prefix("extern function "));
        let declared = declared.filter_map(|rest| Some(rest.split_once('(')?.0.trim()));
        names.extend(declared.filter(|name| name.contains('_')).map(String::from));
    }
    names
}

/// The identifiers and literals of some code that name a language, and the strings that are just
/// one of `names`. Comments are left out.
fn mentions(code: TokenStream, names: &[String]) -> Vec<String> {
    let of_token = |token: TokenTree| match token {
        TokenTree::Group(group) => {
            let is_comment = group.delimiter() == Delimiter::Bracket
                && group.stream().into_iter().next().is_some_and(|it| it.to_string() == "doc");
            if is_comment { Vec::new() } else { mentions(group.stream(), names) }
        }
        _ => {
            let text = token.to_string();
            let is_mention = LANGUAGES.iter().any(|name| text.to_lowercase().contains(name))
                || names.iter().any(|name| text == format!("{name:?}"));
            Vec::from_iter(is_mention.then_some(text))
        }
    };
    code.into_iter().flat_map(of_token).collect()
}

#[test]
fn no_code_after_the_front_ends_names_a_source_language() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let names = library_names(&root.join("rqlc/src/front"));
    assert!(names.iter().any(|name| name == "vec_push"), "{names:?}");
    let crates = ["rqlc/src", "rqlc/driver/src", "rql-runtime/src"];
    let mut found = Vec::new();
    for file in crates.into_iter().flat_map(|source| files(&root.join(source))) {
        if !MAY_NAME_LANGUAGES.iter().any(|allowed| file.starts_with(root.join(allowed))) {
            let items = parse(&file).items.into_iter().filter(|item| !is_test(item));
            let mentions = items.flat_map(|item| mentions(item.into_token_stream(), &names));
            found.extend(mentions.map(|text| format!("{}: {text}", file.display())));
        }
    }
    assert!(found.is_empty(), "{found:#?}");
}

#[test]
fn a_language_is_found_in_names_strings_and_macros_but_not_in_comments() {
    let code = r#"/// As in Soufflé.
        fn f() { if is_souffle { quote!(m("ddlog_std::Some", "vec_push", "a vec_push")) } }"#;
    let found = mentions(code.parse().unwrap(), &["vec_push".to_owned()]);
    assert_eq!(found, ["is_souffle", "\"ddlog_std::Some\"", "\"vec_push\""]);
}

/// Each group of modules inside `parent`, of the crate in `source`, that import from each other.
fn cycles(source: &Path, parent: &[&str]) -> Vec<Vec<String>> {
    let imports = graph(source, parent);
    let names: Vec<_> = imports.keys().collect();
    let nodes: BTreeMap<_, _> = names.iter().copied().zip(0..).collect();
    let edges = imports.iter().flat_map(|(from, all)| all.iter().map(move |to| (from, to)));
    let groups = crate::graph::components(names.len(), edges.map(|(a, b)| (nodes[a], nodes[b])));
    let cycles = groups.into_iter().filter(|group| group.len() > 1);
    cycles.map(|group| group.into_iter().map(|node| names[node].clone()).collect()).collect()
}

#[test]
fn neither_the_runtime_nor_its_engine_has_an_import_cycle() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("../rql-runtime/src");
    for parent in [&[][..], &["engine"]] {
        let cycles = cycles(&source, parent);
        assert!(cycles.is_empty(), "these import from each other: {cycles:?}");
    }
}

#[test]
fn a_cycle_is_found_through_what_the_root_exports() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("b")).unwrap();
    for (file, text) in [
        ("lib.rs", "mod a; mod b; mod c; mod d; pub use a::A;"),
        ("a.rs", "use crate::b::B;"),
        ("b/mod.rs", "mod inner;"),
        ("b/inner.rs", "use super::super::c::C;"),
        ("c.rs", "fn f() { crate::A::new(); }"),
        ("d.rs", "use crate::{A, c};"),
    ] {
        fs::write(folder.path().join(file), text).unwrap();
    }
    let mut found = cycles(folder.path(), &[]);
    found.iter_mut().for_each(|cycle| cycle.sort());
    assert_eq!(found, [["a", "b", "c"]]);
}
