//! Executables, kept by their content.
//!
//! Each runtime and each program has a folder named by a hash of all that goes into it. Whoever
//! builds there holds the folder's lock, and the product appears last and at once, so a reader
//! needs no lock and an interrupted build is simply done again.

use std::env;
use std::fs::{self, File};
use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use proc_macro2::TokenStream;
use xxhash_rust::xxh3::Xxh3;

use super::package::{RUNTIME, WORKSPACE, write_workspace};
use super::toolchain::{NATIVE, Toolchain, native_features};
use super::{Failure, tell, write_file};

/// The variable that says where the cache is.
const VARIABLE: &str = "RQLC_CACHE";

/// The executable of `code`, which is built unless the cache has it.
pub(super) fn executable(code: TokenStream, opt_level: u8, cpu: &str) -> Result<PathBuf, Failure> {
    let root = root()?;
    let features = if cpu == NATIVE { native_features() } else { env::consts::ARCH.to_owned() };
    let sources = RUNTIME.iter().flat_map(|&(path, text)| [path, text]);
    let runtime = hash(sources.chain([WORKSPACE, cpu, &features]));
    // Any rustc gives a working executable, so a hit does not wait to ask for its version.
    let key = hash([&*runtime, &opt_level.to_string(), &code.to_string()]);
    let folder = root.join("programs").join(key);
    let executable = folder.join("program").with_extension(env::consts::EXE_EXTENSION);
    build_once(&folder, &executable, || {
        let toolchain = Toolchain::find(&root, cpu)?;
        let workspace = root.join("runtimes").join(hash([&*runtime, &toolchain.version]));
        let mark = workspace.join("compiled");
        build_once(&workspace, &mark, || {
            tell("Compiling the runtime, which later programs will reuse...");
            write_workspace(&workspace, "")?;
            toolchain.compile_runtime(&workspace)?;
            write_file(&mark, "")
        })?;
        if std::io::stderr().is_terminal() {
            tell("Compiling the program...");
        }
        let (source, draft) = (folder.join("main.rs"), folder.join("draft"));
        write_file(&source, &crate::pipeline::pretty(code))?;
        toolchain.compile_program(&source, &workspace, opt_level, &draft)?;
        fs::rename(&draft, &executable).map_err(Failure::unwritable(&executable))
    })?;
    Ok(executable)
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
    let _lock = lock.and_then(|file| file.lock().map(|()| file)).map_err(|cause| {
        let folder = folder.display();
        Failure::Other(format!("cannot use {folder}: {cause}\nSet {VARIABLE} to move the cache."))
    })?;
    if product.exists() { Ok(()) } else { build() }
}
