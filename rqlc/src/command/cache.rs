//! Executables, kept by their content.
//!
//! Each library and each program has a folder named by a hash of all that goes into it. Whoever
//! builds there holds the folder's lock, and the product appears last and at once, so a reader
//! needs no lock and an interrupted build is simply done again.
//!
//! What the user's Rust includes is known only after a build. So a program's folder also keeps the
//! [list](DepInfo) of that, and the executable lies one level down, under a hash of its contents.

use std::borrow::Cow;
use std::env;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use xxhash_rust::xxh3::Xxh3;

use super::dep_info::DepInfo;
use super::executable::Executable;
use super::output::{sync_tree, write_file, write_files};
use super::package::Library;
use super::toolchain::{self, Toolchain};
use super::{Failure, interrupt, progress};
use crate::Backend;
use crate::source::Sources;

/// The variable that says where the cache is.
const VARIABLE: &str = "RQLC_CACHE";
/// The file in a program's folder that holds its [`DepInfo`].
const DEP_INFO: &str = "program.d";

/// Where an executable is in the cache, or would be.
struct Entry {
    folder: PathBuf,
    /// The key of each of its libraries.
    libraries: Vec<String>,
}

impl Entry {
    fn of(executable: &Executable, opt_level: u8, root: &Path) -> Self {
        let key_of = |&it: &Library| identify(&it.workspace(), &toolchain::library_settings(it));
        let libraries: Vec<_> = executable.libraries.iter().map(key_of).collect();
        let modules = executable.modules.iter().map(|module| &*module.text);
        // Any rustc gives a working executable, so a hit does not wait to ask for its version.
        let own = [opt_level.to_string(), executable.code.to_string()];
        let key = hash(libraries.iter().chain(&own).map(String::as_str).chain(modules));
        Self { folder: root.join("programs").join(key), libraries }
    }

    fn product(&self) -> Option<PathBuf> {
        let folder = &self.folder;
        let info = DepInfo::parse(&fs::read_to_string(folder.join(DEP_INFO)).ok()?, folder);
        Some(product_in(folder, &hash(info.contents()))).filter(|product| product.exists())
    }
}

pub(super) fn hash_rules(sources: &Sources) -> String {
    hash(sources.files.iter().map(|file| &*file.text))
}

/// An empty file that says that rules with this hash have been compiled, in one way or another.
fn mark_of(rules: &str, root: &Path) -> PathBuf {
    root.join("compiled").join(rules)
}

/// Whether the cache can have an executable of these rules. Unlike [`find`], this does not need
/// their code, which takes seconds to generate for a large program.
pub(super) fn may_have(sources: &Sources) -> bool {
    root().is_ok_and(|root| mark_of(&hash_rules(sources), &root).exists())
}

/// Whether some runtime has been compiled, so that compiling a program is only one call of rustc.
pub(super) fn has_runtime() -> bool {
    root().is_ok_and(|root| root.join("runtimes").exists())
}

/// The file of `executable`, if the cache has it.
pub(super) fn find(executable: &Executable, opt_level: u8) -> Option<PathBuf> {
    Entry::of(executable, opt_level, &root().ok()?).product()
}

/// The file of `executable`, which is built unless the cache has it.
pub(super) fn build(executable: &Executable, opt_level: u8) -> Result<PathBuf, Failure> {
    let root = root()?;
    let entry = Entry::of(executable, opt_level, &root);
    let Entry { folder, libraries } = &entry;
    let product = build_once(
        folder,
        || entry.product(),
        || {
            let toolchain = Toolchain::find(&root)?;
            let workspaces = executable.libraries.iter().zip(libraries).map(|(&library, key)| {
                let workspace = root.join("runtimes").join(hash([&**key, &toolchain.version]));
                build_library(library, &workspace, &toolchain).map(|()| workspace)
            });
            let workspaces = workspaces.collect::<Result<Vec<_>, _>>()?;
            executable.write(folder)?;
            // The compiler leaves its temporary files beside its output, if it is interrupted.
            let scratch = folder.join("scratch");
            let compile = || {
                let (built, start) = (scratch.join("program"), SystemTime::now());
                fs::create_dir_all(&scratch).map_err(Failure::unwritable(&scratch))?;
                let listed = toolchain.compile_program(
                    (executable, folder),
                    &workspaces,
                    opt_level,
                    &built,
                )?;
                publish(&built, &listed, folder, start)
            };
            interrupt::put_off(|| {
                let outcome = progress::showing("Compiling the program", compile);
                let _ = fs::remove_dir_all(&scratch);
                outcome
            })
        },
    )?;
    let mark = mark_of(&executable.rules, &root);
    if !mark.exists() {
        // Without it the rules are only interpreted, so a read-only cache is no failure.
        _ = write_file(&mark, "");
    }
    Ok(product)
}

/// The one file that depends on `key`, among others of its `kind`. Unless the cache has it, `make`
/// is given a folder to work in, and the path to write.
pub(super) fn build_file(
    kind: &str,
    key: &[&str],
    make: impl FnOnce(&Path, &Path) -> Result<(), Failure>,
) -> Result<PathBuf, Failure> {
    let folder = root()?.join(kind).join(hash(key));
    let (unfinished, product) = (folder.join("unfinished"), folder.join("product"));
    build_once(
        &folder,
        || product.exists().then(|| product.clone()),
        || {
            interrupt::put_off(|| make(&folder, &unfinished))?;
            sync_tree(&unfinished);
            fs::rename(&unfinished, &product).map_err(Failure::unwritable(&product))?;
            Ok(product.clone())
        },
    )
}

fn product_in(folder: &Path, version: &str) -> PathBuf {
    folder.join(version).join("program").with_extension(env::consts::EXE_EXTENSION)
}

/// Moves the executable that was `built` from `start` on, out of the inputs `listed`, to its place.
fn publish(
    built: &Path,
    listed: &str,
    folder: &Path,
    start: SystemTime,
) -> Result<PathBuf, Failure> {
    let info = DepInfo::parse(listed, folder);
    let mut version = hash(info.contents());
    // rustc may have read a file before it was saved, so no later run may find this executable.
    if info.has_changed_since(start) {
        version = hash([format!("{start:?}")]);
    }
    let product = product_in(folder, &version);
    write_file(&folder.join(DEP_INFO), listed)?;
    sync_tree(built);
    let moved = fs::create_dir_all(folder.join(version)).and_then(|()| fs::rename(built, &product));
    moved.map_err(Failure::unwritable(&product))?;
    Ok(product)
}

/// A hash of all that goes into a library, but for the compiler.
fn identify(files: &[(&str, Cow<'_, str>)], settings: &[String]) -> String {
    let files = files.iter().flat_map(|(path, text)| [*path, text]);
    hash(
        files
            .chain(settings.iter().map(String::as_str))
            .chain([env::consts::ARCH, env::consts::OS]),
    )
}

fn build_library(library: Library, workspace: &Path, toolchain: &Toolchain) -> Result<(), Failure> {
    let mark = workspace.join("compiled");
    build_once(
        workspace,
        || mark.exists().then_some(()),
        || {
            let what = match library {
                Library::Runtime(Backend::Native) => "the runtime".to_owned(),
                Library::Runtime(Backend::Dataflow) => "the dataflow runtime".to_owned(),
                Library::Extension(extension) => format!("support for {}", extension.name()),
            };
            write_files(
                library.workspace().into_iter().map(|(path, text)| (workspace.join(path), text)),
            )?;
            let activity = format!("Compiling {what}, which later programs will reuse");
            let compile = || toolchain.compile_library(library, workspace);
            interrupt::put_off(|| progress::showing(&activity, compile))?;
            // The mark must not outlast, in a crash, what it vouches for.
            sync_tree(&workspace.join("target"));
            write_file(&mark, "")
        },
    )
}

/// The file of what has been typed at the prompt.
pub(super) fn history() -> Option<PathBuf> {
    root().ok().map(|root| root.join("history"))
}

fn root() -> Result<PathBuf, Failure> {
    let variable = |name| env::var_os(name).filter(|path| !path.is_empty()).map(PathBuf::from);
    let system = || match env::consts::OS {
        "windows" => variable("LOCALAPPDATA"),
        "macos" => Some(env::home_dir()?.join("Library/Caches")),
        _ => Some(env::home_dir()?.join(".cache")),
    };
    let default = || Some(variable("XDG_CACHE_HOME").or_else(system)?.join("rqlc"));
    let root = variable(VARIABLE).or_else(default);
    let root =
        root.ok_or_else(|| Failure::Other(format!("there is no cache folder; set {VARIABLE}")))?;
    std::path::absolute(&root).map_err(Failure::unwritable(&root))
}

fn hash(parts: impl IntoIterator<Item = impl AsRef<[u8]>>) -> String {
    let mut hasher = Xxh3::new();
    for part in parts {
        hasher.update(&part.as_ref().len().to_le_bytes());
        hasher.update(part.as_ref());
    }
    format!("{:032x}", hasher.digest128())
}

/// What `find` finds, or else what `build` makes under the lock of `folder`.
fn build_once<T>(
    folder: &Path,
    find: impl Fn() -> Option<T>,
    build: impl FnOnce() -> Result<T, Failure>,
) -> Result<T, Failure> {
    if let Some(product) = find() {
        return Ok(product);
    }
    let lock = fs::create_dir_all(folder).and_then(|()| File::create(folder.join("lock")));
    let _lock = lock.and_then(acquire).map_err(|cause| {
        let folder = folder.display();
        Failure::Other(format!("cannot use {folder}: {cause}\nSet {VARIABLE} to move the cache."))
    })?;
    find().map_or_else(build, Ok)
}

fn acquire(lock: File) -> io::Result<File> {
    if lock.try_lock().is_err() {
        progress::showing("Waiting for another rqlc to finish compiling", || lock.lock())?;
    }
    Ok(lock)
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
