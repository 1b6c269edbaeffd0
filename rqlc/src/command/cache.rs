//! Executables, kept by their content.
//!
//! Each library and each program has a folder named by a hash of all that goes into it. Whoever
//! builds there holds the folder's lock, and the product appears last and at once, so a reader
//! needs no lock and an interrupted build is simply done again.

use std::env;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::Xxh3;

use super::executable::Executable;
use super::package::{Library, PROFILE, write_workspace};
use super::toolchain::Toolchain;
use super::{Failure, interrupt, progress, write_file};
use crate::Backend;

/// The variable that says where the cache is.
const VARIABLE: &str = "RQLC_CACHE";

/// The file of `executable`, which is built unless the cache has it.
pub(super) fn build(executable: &Executable, opt_level: u8) -> Result<PathBuf, Failure> {
    let root = root()?;
    let libraries: Vec<_> = executable.libraries.iter().map(|&library| identify(library)).collect();
    let modules = executable.modules.iter().map(|module| &*module.text);
    // Any rustc gives a working executable, so a hit does not wait to ask for its version.
    let own = [opt_level.to_string(), executable.code.to_string()];
    let key = hash(libraries.iter().chain(&own).map(String::as_str).chain(modules));
    let folder = root.join("programs").join(key);
    let product = folder.join("program").with_extension(env::consts::EXE_EXTENSION);
    build_once(&folder, &product, || {
        let toolchain = Toolchain::find(&root)?;
        let workspaces = executable.libraries.iter().zip(&libraries).map(|(&library, key)| {
            let workspace = root.join("runtimes").join(hash([&**key, &toolchain.version]));
            build_library(library, &workspace, &toolchain).map(|()| workspace)
        });
        let workspaces = workspaces.collect::<Result<Vec<_>, _>>()?;
        executable.write(&folder)?;
        // The compiler leaves its temporary files beside the draft, if it is interrupted.
        let scratch = folder.join("draft");
        let compile = || {
            let draft = scratch.join("program");
            fs::create_dir_all(&scratch).map_err(Failure::unwritable(&scratch))?;
            toolchain.compile_program((executable, &folder), &workspaces, opt_level, &draft)?;
            fs::rename(&draft, &product).map_err(Failure::unwritable(&product))
        };
        interrupt::put_off(|| {
            let outcome = progress::showing("Compiling the program", compile);
            let _ = fs::remove_dir_all(&scratch);
            outcome
        })
    })?;
    Ok(product)
}

fn identify(library: Library) -> String {
    let sources = library.files().flat_map(|(path, text)| [path, text]);
    let sources = sources.chain(library.features().iter().copied());
    hash(sources.chain([PROFILE, env::consts::ARCH, env::consts::OS]))
}

fn build_library(library: Library, workspace: &Path, toolchain: &Toolchain) -> Result<(), Failure> {
    let mark = workspace.join("compiled");
    build_once(workspace, &mark, || {
        let what = match library {
            Library::Runtime(Backend::Native) => "the runtime".to_owned(),
            Library::Runtime(Backend::Dataflow) => "the dataflow runtime".to_owned(),
            Library::Extension(extension) => format!("support for {}", extension.name()),
        };
        write_workspace(workspace, library)?;
        let activity = format!("Compiling {what}, which later programs will reuse");
        let compile = || toolchain.compile_library(library, workspace);
        interrupt::put_off(|| progress::showing(&activity, compile))?;
        write_file(&mark, "")
    })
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

fn hash<'a>(parts: impl IntoIterator<Item = &'a str>) -> String {
    let mut hasher = Xxh3::new();
    for part in parts {
        hasher.update(&part.len().to_le_bytes());
        hasher.update(part.as_bytes());
    }
    format!("{:032x}", hasher.digest128())
}

/// Runs `build` under the lock of `folder`, unless `product` exists by then.
fn build_once(
    folder: &Path,
    product: &Path,
    build: impl FnOnce() -> Result<(), Failure>,
) -> Result<(), Failure> {
    if product.exists() {
        return Ok(());
    }
    let lock = fs::create_dir_all(folder).and_then(|()| File::create(folder.join("lock")));
    let _lock = lock.and_then(acquire).map_err(|cause| {
        let folder = folder.display();
        Failure::Other(format!("cannot use {folder}: {cause}\nSet {VARIABLE} to move the cache."))
    })?;
    if product.exists() { Ok(()) } else { build() }
}

fn acquire(lock: File) -> io::Result<File> {
    if lock.try_lock().is_err() {
        progress::showing("Waiting for another rqlc to finish compiling", || lock.lock())?;
    }
    Ok(lock)
}
