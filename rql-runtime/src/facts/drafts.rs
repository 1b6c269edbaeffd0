//! Making files appear whole, or not at all.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::Error;
use crate::workers::lock;

/// The drafts of the whole process. Whoever makes or places one holds the lock meanwhile.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Removes every draft, and lets no other be made or placed while `exit` runs.
#[cfg(all(unix, feature = "driver"))]
pub(crate) fn abandon_drafts(exit: impl FnOnce()) {
    let unfinished = lock(&UNFINISHED);
    unfinished.iter().for_each(|path| drop(fs::remove_file(path)));
    exit();
}

/// Files that take their places together once all are complete, and are otherwise removed.
#[derive(Default)]
pub(super) struct Drafts(Vec<Draft>);

struct Draft {
    path: PathBuf,
    target: PathBuf,
}

impl Drafts {
    pub fn write(
        &mut self,
        target: &Path,
        fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Error> {
        static DRAFTS: AtomicU64 = AtomicU64::new(0);
        let number = DRAFTS.fetch_add(1, Ordering::Relaxed);
        let written = match replaced_by_writing(target) {
            Some(target) => {
                let path =
                    target.with_file_name(format!(".rql-{}-{number}.tmp", std::process::id()));
                let mut unfinished = lock(&UNFINISHED);
                let (created, earlier) = (File::create(&path), target.metadata());
                unfinished.push(path.clone());
                drop(unfinished);
                self.0.push(Draft { path, target });
                created.and_then(|mut file| {
                    // Not every file system has permissions to keep.
                    let _ = earlier.and_then(|earlier| file.set_permissions(earlier.permissions()));
                    fill(&mut file)
                })
            }
            None => unless_closed(File::create(target).and_then(|mut file| fill(&mut file))),
        };
        written.map_err(|cause| unwritable(target, cause))
    }

    pub fn place(self) -> Result<(), Error> {
        let _all_or_none = lock(&UNFINISHED);
        self.0.iter().try_for_each(|Draft { path, target }| {
            fs::rename(path, target).map_err(|cause| unwritable(target, cause))
        })
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        // It is already gone if it took its place.
        let _ = fs::remove_file(&self.path);
        lock(&UNFINISHED).retain(|path| *path != self.path);
    }
}

/// The file that `path` is or links to. `None` for a device, a pipe or a stream that is already
/// open, which are written through.
fn replaced_by_writing(path: &Path) -> Option<PathBuf> {
    const MOST_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let Ok(link) = path.read_link() else {
            return Some(path).filter(|path| path.is_file() || !path.exists());
        };
        if path.starts_with("/dev") || path.starts_with("/proc") {
            return None;
        }
        path = path.with_file_name(link);
    }
    None
}

/// It is no failure that nobody reads a pipe any more: the other outputs are still wanted.
pub(super) fn unless_closed(written: io::Result<()>) -> io::Result<()> {
    written.or_else(
        |cause| if cause.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(cause) },
    )
}

pub(super) fn unwritable(path: &Path, cause: impl Display) -> Error {
    Error::new(format!("cannot write {}: {cause}", path.display()))
}
