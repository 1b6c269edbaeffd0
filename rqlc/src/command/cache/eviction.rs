//! The size of the cache, and the eviction of the entries that were *least recently used*.

use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{env, fs, io};

use super::{Kind, lease, root, unusable};
use crate::command::Failure;

/// The variable that says how large the cache may grow.
const VARIABLE: &str = "RQLC_CACHE_LIMIT";
const DEFAULT_LIMIT: u64 = 2 << 30;

/// What the system gives at the least to a folder, so that empty entries add up too.
const FOLDER_BYTES: u64 = 4096;

/// Where an entry is while it is being deleted.
const EVICTED: &str = "evicted";

struct Entry {
    kind: Kind,
    folder: PathBuf,
    bytes: u64,
    last_use: SystemTime,
}

pub(super) fn limit() -> Result<u64, Failure> {
    let Some(given) = env::var_os(VARIABLE).filter(|it| !it.is_empty()) else {
        return Ok(DEFAULT_LIMIT);
    };
    let size = rql_driver::quantity::size(&given.to_string_lossy());
    size.map(|it| it as u64)
        .map_err(|cause| Failure::Other(format!("{VARIABLE} is {given:?}: {cause}")))
}

/// Evicts entries until they take at most `limit` bytes, or only leased ones are left.
pub(super) fn shrink(root: &Path, limit: u64) -> io::Result<()> {
    let (mut entries, evicted) = (entries(root), root.join(EVICTED));
    entries.sort_by_key(|entry| entry.last_use);
    let mut total: u64 = entries.iter().map(|entry| entry.bytes).sum();
    for Entry { kind, folder, bytes, .. } in entries {
        if total <= limit {
            break;
        }
        fs::create_dir_all(&evicted)?;
        let key = folder.file_name().unwrap_or_default().display();
        let name = format!("{}-{key}-{}", kind.name(), std::process::id());
        match lease::withdraw(&folder, &evicted.join(name)) {
            Ok(false) => {}
            Ok(true) => total -= bytes,
            // Another command has just evicted it.
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => total -= bytes,
            Err(cause) => return Err(cause),
        }
    }
    // This also finishes the work of a command that was interrupted here.
    for folder in fs::read_dir(evicted).into_iter().flatten().flatten() {
        _ = fs::remove_dir_all(folder.path());
    }
    Ok(())
}

/// Evicts all that no running command uses.
pub(in crate::command) fn clear() -> Result<(), Failure> {
    let root = root()?;
    shrink(&root, 0).map_err(unusable(&root))
}

/// Where the cache is, and what it holds.
pub(in crate::command) fn summary() -> Result<String, Failure> {
    let (root, limit) = (root()?, limit()?);
    let entries = entries(&root);
    let line = |name: &str, kind: Option<Kind>| {
        let own = entries.iter().filter(|entry| kind.is_none_or(|kind| kind == entry.kind));
        let (count, bytes) = (own.clone().count(), own.map(|entry| entry.bytes).sum());
        format!("{name:<8} {count:>6} {:>10}", megabytes(bytes))
    };
    let kinds = Kind::ALL.map(|kind| line(kind.name(), Some(kind))).join("\n");
    let (root, total, limit) = (root.display(), line("total", None), megabytes(limit));
    Ok(format!("{root}\n{kinds}\n{total} of {limit}\n"))
}

fn megabytes(bytes: u64) -> String {
    format!("{:.1} MB", bytes as f64 / f64::from(1 << 20))
}

fn entries(root: &Path) -> Vec<Entry> {
    let of_kind = |kind: Kind| {
        kind.entries(root).filter(|(_, folder)| folder.is_dir()).map(move |(_, folder)| Entry {
            kind,
            bytes: bytes_in(&folder),
            last_use: lease::last_use(&folder),
            folder,
        })
    };
    Kind::ALL.into_iter().flat_map(of_kind).collect()
}

/// Links are not followed.
fn bytes_in(folder: &Path) -> u64 {
    let sizes = fs::read_dir(folder).into_iter().flatten().flatten().filter_map(|item| {
        let metadata = item.metadata().ok()?;
        Some(if metadata.is_dir() { bytes_in(&item.path()) } else { metadata.len() })
    });
    FOLDER_BYTES + sizes.sum::<u64>()
}

#[test]
fn the_least_recently_used_go_first_but_never_one_in_use() {
    let root = tempfile::tempdir().unwrap();
    let folders = ["1", "2", "3", "4"].map(|it| Kind::Program.entry(root.path(), &it.repeat(32)));
    let foreign = Kind::Program.entry(root.path(), "notes");
    for folder in folders.iter().chain([&foreign]) {
        fs::create_dir_all(folder).unwrap();
        fs::write(folder.join("program"), [0; 100_000]).unwrap();
    }
    assert!(lease::existing(&folders[0]));
    for (folder, second) in folders.iter().zip([1, 4, 2, 3]) {
        let time = SystemTime::UNIX_EPOCH + std::time::Duration::from_secs(second);
        fs::File::create(folder.join("lease")).unwrap().set_modified(time).unwrap();
    }
    let left_by = |limit| {
        shrink(root.path(), limit).unwrap();
        folders.each_ref().map(|folder| folder.exists())
    };
    assert_eq!(left_by(500_000), [true; 4]);
    assert_eq!(left_by(350_000), [true, true, false, true]);
    assert_eq!(left_by(0), [true, false, false, false]);
    assert!(foreign.exists() && root.path().join(EVICTED).read_dir().unwrap().next().is_none());
}
