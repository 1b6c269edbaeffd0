//! A program as a library crate, which depends on the runtime alone.

use std::fs;
use std::path::Path;

use quote::{format_ident, quote};

use super::arguments::Input;
use super::functions::{Module, Supply};
use super::output::{Product, ensure_unread, in_the_way, write_files};
use super::package::files_under;
use super::{Failure, tell};
use crate::Backend;
use crate::emit::{Extension, doc_metas};
use crate::ir::{Encoding, Output, Program, Relation};
use crate::pipeline::{Accepted, GENERATED, pretty};
use crate::source::Sources;

const RUNTIME: &str = "rql-runtime";
const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Writes the crate's sources, in place of earlier ones of its own making. The manifest stays the
/// user's once it is written.
pub(super) fn write(
    directory: &Path,
    accepted: &Accepted,
    sources: &Sources,
    input: &Input,
) -> Result<(), Failure> {
    let program = accepted.program();
    let modules = Supply::find(program, sources, input)?.into_modules(program, sources)?;
    ensure_room(directory, &modules)?;
    let mut files = vec![
        (directory.join("src/lib.rs"), crate_root(program, &modules)),
        (directory.join("src/rules.rs"), accepted.library_file(sources)),
    ];
    files
        .extend(modules.iter().map(|it| (directory.join("src").join(it.file_name()), copy_of(it))));

    // The runtime is on no registry, so it comes along, unless the user has put it elsewhere.
    let (manifest, runtime) = (directory.join("Cargo.toml"), directory.join(RUNTIME));
    let brings_runtime = if runtime.exists() { is_our_copy(&runtime) } else { !manifest.exists() };
    if brings_runtime {
        let copy = files_under(RUNTIME);
        files.extend(copy.map(|(path, text)| (directory.join(path), text.to_owned())));
    }
    let features = features(program, input.backend());
    if !manifest.exists() {
        files.push((manifest, new_manifest(&package_name(&input.program), &features)));
    } else if let Ok(kept) = fs::read_to_string(&manifest) {
        for feature in features.iter().filter(|feature| !kept.contains(&format!("{feature:?}"))) {
            let manifest = manifest.display();
            tell(format!("warning: {manifest} must turn on the feature `{feature}` of {RUNTIME}"));
        }
        files.extend(repinned(&kept).filter(|_| brings_runtime).map(|text| (manifest, text)));
    }
    for (file, _) in &files {
        let read = sources.paths().chain(modules.iter().map(|module| &*module.origin));
        ensure_unread(file, &input.program, read)?;
    }
    write_files(files)
}

/// Fails if the crate's sources would replace a file that rqlc did not write.
fn ensure_room(directory: &Path, modules: &[Module]) -> Result<(), Failure> {
    let root = fs::read_to_string(directory.join("src/lib.rs"));
    let Some(root) = root.ok().filter(|text| text.starts_with(GENERATED)) else {
        let mut places = ["src", "Cargo.toml", RUNTIME].into_iter().map(|it| directory.join(it));
        return places.find(|path| path.exists()).map_or(Ok(()), |path| Err(in_the_way(&path)));
    };
    // The copies that 0.1.0 made have no header, but the root that it wrote declares them.
    let is_declared = |module: &&Module| {
        root.starts_with(&format!("{GENERATED} 0.1.0"))
            && root.contains(&format!("mod {};", module.name))
    };
    let copies = modules.iter().filter(|module| !is_declared(module)).map(Module::file_name);
    copies
        .chain(["rules.rs".to_owned()])
        .try_for_each(|name| Product::Source.ensure_replaceable(&directory.join("src").join(name)))
}

fn copy_of(module: &Module) -> String {
    let origin = module.origin.file_name().unwrap_or_default();
    let text = module.text.trim_start_matches('\u{FEFF}');
    format!("{GENERATED} {VERSION}. Do not edit: this is a copy of {origin:?}.\n\n{text}")
}

/// Whether the runtime in `folder` came from rqlc, and is not, say, a link to a checkout of it.
fn is_our_copy(folder: &Path) -> bool {
    let manifest = fs::read_to_string(folder.join("Cargo.toml"));
    manifest.is_ok_and(|text| text.contains(env!("RUNTIME_COPY_DESCRIPTION")))
}

/// `manifest` asking for this version of the runtime, if it asks for another as rqlc wrote it.
fn repinned(manifest: &str) -> Option<String> {
    let pin = format!("{RUNTIME} = {{ version = \"=");
    let (before, rest) = manifest.split_once(&pin)?;
    let (version, after) = rest.split_once('"')?;
    (version != VERSION).then(|| format!("{before}{pin}{VERSION}\"{after}"))
}

/// The features of the runtime that `program` needs, beyond its default ones.
fn features(program: &Program, backend: Backend) -> Vec<&'static str> {
    let mut directives = program.directives.iter().flat_map(|directives| &directives.inputs);
    let reads_json =
        directives.any(|directive| matches!(directive.encoding, Encoding::Json { .. }));
    let others = [(reads_json, "jsonl"), (backend == Backend::Dataflow, "dataflow")];
    let others = others.into_iter().filter_map(|(is_needed, feature)| is_needed.then_some(feature));
    Extension::needed_by(program).into_iter().map(Extension::name).chain(others).collect()
}

fn new_manifest(name: &str, features: &[&str]) -> String {
    let rust = env!("CARGO_PKG_RUST_VERSION");
    format!(
        r#"[package]
name = "{name}"
version = "0.1.0"
description = "The Datalog program {name}, compiled to Rust"
edition = "2024"
rust-version = "{rust}"

[lib]
# Comments in the rules may hold code that is not Rust.
doctest = false

[dependencies]
{RUNTIME} = {{ version = "={VERSION}", path = "{RUNTIME}", features = {features:?} }}
"#
    )
}

/// The generated items are included, which keeps them from rustfmt and beside the user's own.
fn crate_root(program: &Program, modules: &[Module]) -> String {
    let names = |is_listed: fn(&Relation) -> bool| {
        let listed = program.relations.iter().filter(|relation| is_listed(relation));
        let names: Vec<_> = listed.map(|relation| format!("`{}`", relation.name)).collect();
        if names.is_empty() { "none".to_owned() } else { names.join(", ") }
    };
    let mut docs = program.docs.clone();
    docs.extend((!docs.is_empty()).then(String::new));
    docs.extend([
        "A Datalog program, compiled to Rust. Make an instance with `new`, edit its inputs"
            .to_owned(),
        "through the methods that end in `_mut`, call `run`, and read its outputs. The trait"
            .to_owned(),
        "[`rql_runtime::Program`] adds transactions, events and fact files.".to_owned(),
        String::new(),
        format!("- Inputs: {}", names(|relation| relation.is_input)),
        format!("- Outputs: {}", names(|relation| relation.output == Output::Yes)),
    ]);
    let docs = doc_metas(&docs);
    let modules = modules.iter().map(|module| format_ident!("{}", module.name));
    pretty(quote! {
        #(#![#docs])*
        #![allow(rustdoc::all, clippy::doc_lazy_continuation)]
        pub use rql_runtime;
        #(mod #modules; pub use #modules::*;)*
        include!("rules.rs");
    })
}

/// A name that cargo accepts for the package of `program`, and that Rust code can import.
fn package_name(program: &Path) -> String {
    const TAKEN: [&str; 10] = [
        "alloc",
        "build",
        "core",
        "deps",
        "examples",
        "gen",
        "incremental",
        "proc_macro",
        "std",
        "test",
    ];
    let stem = program.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
    let name = stem.replace(|c: char| !c.is_ascii_alphanumeric() && c != '_', "-");
    let library = name.replace('-', "_");
    let is_free = name.starts_with(char::is_alphabetic)
        && syn::parse_str::<syn::Ident>(&library).is_ok()
        && !TAKEN.contains(&&*library)
        && !library.starts_with("rql_");
    if is_free { name } else { format!("program-{name}") }
}

#[test]
fn any_file_gives_a_package_name() {
    let names = ["Points To.dl", "type.rql", "2nd.rql", "a\"b\n.rql", "std.dl"];
    assert_eq!(
        names.map(|name| package_name(Path::new(name))),
        ["points-to", "program-type", "program-2nd", "a-b-", "program-std"]
    );
}
