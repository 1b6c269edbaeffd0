//! Which entries are in use, and when each last was.
//!
//! A command holds a shared lock on the `lease` file of each entry that it uses, until it ends. To
//! evict an entry takes that lock exclusively. A lock on a file that was just removed would guard
//! nothing, so both sides first pass the cache's *gate*, a lock that is only ever held briefly.

use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::time::SystemTime;

const LEASE: &str = "lease";

/// Leases `entry` if it is there, and tells whether it is.
pub(super) fn existing(entry: &Path) -> bool {
    // Where no lease can be had, the cache is read-only, and is still of use.
    entry.is_dir() && (take(entry, || Ok(())).is_ok() || entry.is_dir())
}

/// Leases `entry`, which is made if it is not there.
pub(super) fn new(entry: &Path) -> io::Result<()> {
    fs::create_dir_all(root_of(entry))?;
    take(entry, || fs::create_dir_all(entry))
}

fn take(entry: &Path, prepare: impl FnOnce() -> io::Result<()>) -> io::Result<()> {
    let gate = gate_of(entry)?;
    gate.lock_shared()?;
    prepare()?;
    let lease = open(&entry.join(LEASE))?;
    lease.lock_shared()?;
    _ = lease.set_modified(SystemTime::now());
    // The system gives it back when this process ends, or becomes the executable.
    std::mem::forget(lease);
    Ok(())
}

/// Moves `entry` to `destination` unless it is leased, and tells whether it did.
pub(super) fn withdraw(entry: &Path, destination: &Path) -> io::Result<bool> {
    let gate = gate_of(entry)?;
    gate.lock()?;
    // The file is closed again first, or Windows would not move its folder.
    let is_free = open(&entry.join(LEASE))?.try_lock().is_ok();
    if is_free {
        fs::rename(entry, destination)?;
    }
    Ok(is_free)
}

pub(super) fn last_use(entry: &Path) -> SystemTime {
    let metadata = entry.join(LEASE).metadata().or_else(|_| entry.metadata());
    metadata.and_then(|it| it.modified()).unwrap_or(SystemTime::UNIX_EPOCH)
}

fn root_of(entry: &Path) -> &Path {
    entry.ancestors().nth(2).expect("an entry lies two levels down")
}

fn gate_of(entry: &Path) -> io::Result<File> {
    open(&root_of(entry).join("gate"))
}

fn open(path: &Path) -> io::Result<File> {
    let writable = File::options().read(true).write(true).create(true).truncate(false).open(path);
    writable.or_else(|cause| File::open(path).map_err(|_| cause))
}
