//! The runtime and its extensions, each compiled once in a workspace of its own.

use std::borrow::Cow;
use std::path::Path;
use std::time::SystemTime;
use std::{env, fs};

use super::{Kind, build_once, hash};
use crate::Backend;
use crate::command::output::{sync_tree, write_file, write_files};
use crate::command::package::Library;
use crate::command::toolchain::{self, Compiled, Toolchain};
use crate::command::{Failure, interrupt, progress};

/// A hash of all that goes into a library, but for the compiler.
pub(super) fn key(library: Library) -> String {
    identify(&library.workspace(), &toolchain::library_settings(library))
}

fn identify(files: &[(&str, Cow<'_, str>)], settings: &[String]) -> String {
    let files = files.iter().flat_map(|(path, text)| [*path, text]);
    let platform = [env::consts::ARCH, env::consts::OS];
    hash(files.chain(settings.iter().map(String::as_str)).chain(platform))
}

/// Compiles `library` unless the cache has it.
pub(super) fn build(
    library: Library,
    root: &Path,
    toolchain: &Toolchain,
) -> Result<Compiled, Failure> {
    let workspace = Kind::Library.entry(root, &hash([&key(library), &toolchain.version]));
    let mark = workspace.join("compiled");
    let compile = || {
        let what = match library {
            Library::Runtime(Backend::Native) => "the runtime".to_owned(),
            Library::Runtime(Backend::Dataflow) => "the dataflow runtime".to_owned(),
            Library::Extension(extension) => format!("support for {}", extension.name()),
        };
        let files = library.workspace().into_iter();
        write_files(files.map(|(path, text)| (workspace.join(path), text)))?;
        let activity = format!("Compiling {what}, which later programs will reuse");
        let compile = || toolchain.compile_library(library, &workspace);
        interrupt::put_off(|| progress::showing(&activity, compile))?;
        // The mark must not outlast, in a crash, what it vouches for.
        sync_tree(&workspace.join("target"));
        let stamp = format!("{} {:?}", workspace.display(), SystemTime::now());
        write_file(&mark, &stamp).map(|()| stamp)
    };
    let stamp = build_once(&workspace, || fs::read_to_string(&mark).ok(), compile)?;
    Ok(Compiled { library, workspace, stamp })
}

#[test]
fn every_file_of_a_workspace_is_part_of_its_key() {
    let files = Library::Runtime(Backend::Native).workspace();
    let key = identify(&files, &[]);
    for name in ["Cargo.lock", "Cargo.toml", "rql-runtime/src/lib.rs", "rql-driver/src/lib.rs"] {
        let mut changed = files.clone();
        changed.iter_mut().find(|(path, _)| *path == name).unwrap().1 += "\n";
        assert_ne!(identify(&changed, &[]), key, "{name}");
    }
}
