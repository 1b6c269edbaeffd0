//! The files that `-l` and `-L` name.

use std::collections::BTreeSet;
use std::env;
use std::path::{Path, PathBuf};

use crate::command::Failure;
use crate::command::arguments::Input;
use crate::ir::Program;
use crate::source::Sources;

/// The name that is searched for if none is given.
const DEFAULT: &str = "functors";

/// Where a program's foreign functions and types are to come from.
#[derive(Default)]
pub(super) struct Found {
    pub rust: Vec<PathBuf>,
    /// Shared libraries, as the system's loader takes them.
    pub shared: Vec<String>,
}

/// The files of the named libraries, or else the default ones; none if the program needs none.
/// For each name, a Rust file comes before a shared library.
pub(super) fn search(
    program: &Program,
    sources: &Sources,
    input: &Input,
) -> Result<Found, Failure> {
    let functions = program.functions.iter().filter_map(|function| function.body.rust());
    let paths = functions.chain(program.foreign_types.iter().map(|ty| &ty.rust));
    let declaring_files: BTreeSet<_> = paths.map(|path| path.span.file).collect();
    let mut found = Found::default();
    if declaring_files.is_empty() {
        return Ok(found);
    }
    let beside = input.program.parent().unwrap_or(Path::new(""));
    let in_source = program.libraries.directories.iter().map(PathBuf::from);
    let folders = input.library_dir.iter().cloned().chain(in_source);
    let folders: Vec<_> = folders.chain([beside.into(), PathBuf::new()]).collect();
    let takes_shared = program.functions.iter().any(|function| function.as_functor().is_some());
    let shared = |name: &str| takes_shared.then(|| shared_library(name, &folders)).flatten();

    let names = input.libraries.iter().chain(&program.libraries.names);
    let names: Vec<_> = names.flat_map(|names| names.split_whitespace()).collect();
    for name in &names {
        match (rust_file(name, &folders), shared(name)) {
            (Some(file), _) if found.rust.contains(&file) => {}
            (Some(file), _) => found.rust.push(file),
            (None, Some(library)) => found.shared.push(library),
            (None, None) => {
                let or_shared = if takes_shared { format!(" or lib{name}.so") } else { "".into() };
                return Err(Failure::Other(format!(
                    "cannot find the library `{name}`: it must be a file, {name}.rs{or_shared}, in \
                     a folder of -L, beside the program or in the current folder"
                )));
            }
        }
    }
    if names.is_empty() {
        found.rust.extend(rust_file(DEFAULT, &folders));
        found.shared.extend(shared(DEFAULT).filter(|_| found.rust.is_empty()));
        let declaring = declaring_files.iter().filter_map(|&id| sources.files[id].path.as_ref());
        for file in [&input.program].into_iter().chain(declaring) {
            let beside = file.with_extension("rs");
            if beside.is_file() && !found.rust.contains(&beside) {
                found.rust.push(beside);
            }
        }
    }
    Ok(found)
}

fn rust_file(name: &str, folders: &[PathBuf]) -> Option<PathBuf> {
    let name = name.strip_suffix(".rs").unwrap_or(name);
    let names = [format!("{name}.rs"), format!("lib{name}.rs")];
    let mut files = folders.iter().flat_map(|folder| names.iter().map(|name| folder.join(name)));
    files.find(|file| file.is_file())
}

/// Its absolute path, so that a built program finds it from any folder.
fn shared_library(name: &str, folders: &[PathBuf]) -> Option<String> {
    let loader_path = env::var_os("LD_LIBRARY_PATH").unwrap_or_default();
    let usual = ["/usr/local/lib", "/usr/lib"].map(PathBuf::from);
    let folders = folders.iter().cloned().chain(env::split_paths(&loader_path)).chain(usual);
    let file = folders.map(|it| it.join(format!("lib{name}.so"))).find(|file| file.is_file())?;
    std::path::absolute(file).ok()?.into_os_string().into_string().ok()
}
