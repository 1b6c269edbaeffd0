//! What has been compiled, kept by its content.
//!
//! Each *entry* is a folder named by a hash of all that goes into it. Whoever builds there holds the
//! folder's lock, and the product appears last and at once, so a reader need not wait and an
//! interrupted build is simply done again. A [lease] keeps an entry from being evicted.

mod dep_info;
mod eviction;
mod lease;
mod library;
mod pieces;
mod program;

use std::env;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::Xxh3;

use super::output::sync_tree;
use super::{Failure, interrupt, progress};
pub(super) use eviction::{clear, summary};
pub(super) use program::{build, find, hash_rules, may_have};

/// The variable that says where the cache is.
const VARIABLE: &str = "RQLC_CACHE";

/// What an entry holds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    /// The runtime, or one of its extensions.
    Library,
    Piece,
    Program,
    /// The tables of stateful functors.
    Adapter,
    /// Nothing. It says that some rules have been compiled, in one way or another.
    Mark,
}

impl Kind {
    const ALL: [Self; 5] = [Self::Library, Self::Piece, Self::Program, Self::Adapter, Self::Mark];

    fn name(self) -> &'static str {
        match self {
            Self::Library => "runtimes",
            Self::Piece => "pieces",
            Self::Program => "programs",
            Self::Adapter => "adapters",
            Self::Mark => "marks",
        }
    }

    fn entry(self, root: &Path, key: &str) -> PathBuf {
        root.join(self.name()).join(key)
    }

    /// The key and the folder of each entry. A folder that rqlc cannot have named is none.
    fn entries(self, root: &Path) -> impl Iterator<Item = (String, PathBuf)> {
        let folders = fs::read_dir(root.join(self.name())).into_iter().flatten().flatten();
        let named = folders.filter_map(|it| Some((it.file_name().into_string().ok()?, it.path())));
        named.filter(|(key, _)| key.len() >= 32 && key.bytes().all(|it| it.is_ascii_hexdigit()))
    }
}

/// Whether some runtime has been compiled, so that compiling a program takes only rustc.
pub(super) fn has_runtime() -> bool {
    root().is_ok_and(|root| Kind::Library.entries(&root).next().is_some())
}

/// The adapter that depends on `key`. Unless the cache has it, `make` is given a folder to work in,
/// and the path to write.
pub(super) fn build_adapter(
    key: &[&str],
    make: impl FnOnce(&Path, &Path) -> Result<(), Failure>,
) -> Result<PathBuf, Failure> {
    let folder = Kind::Adapter.entry(&root()?, &hash(key));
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

/// What `find` finds in `entry`, or else what `build` makes under its lock. It is then leased.
fn build_once<T>(
    entry: &Path,
    find: impl Fn() -> Option<T>,
    build: impl FnOnce() -> Result<T, Failure>,
) -> Result<T, Failure> {
    if let Some(product) = lease::existing(entry).then(&find).flatten() {
        return Ok(product);
    }
    lease::new(entry).map_err(unusable(entry))?;
    let _lock = lock(&entry.join("lock"))?;
    find().map_or_else(build, Ok)
}

/// Waits until no other command holds the lock that is this file.
fn lock(path: &Path) -> Result<File, Failure> {
    let lock = File::create(path).map_err(unusable(path))?;
    if lock.try_lock().is_err() {
        progress::showing("Waiting for another rqlc to finish compiling", || lock.lock())
            .map_err(unusable(path))?;
    }
    Ok(lock)
}

fn unusable(path: &Path) -> impl FnOnce(io::Error) -> Failure {
    move |cause| {
        let path = path.display();
        Failure::Other(format!("cannot use {path}: {cause}\nSet {VARIABLE} to move the cache."))
    }
}
