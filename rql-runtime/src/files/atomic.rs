//! Atomic files: each is written under a temporary name, synced, and renamed over its target.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::{unless_closed, unwritable};
use crate::Error;
use crate::workers::lock;

/// The temporary files of the whole process. Whoever creates or renames one holds the lock, so a
/// signal is dealt with either before a commit or after it.
static TEMPORARY: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

/// Removes every temporary file, and lets no other be created or committed while `exit` runs.
#[cfg(all(unix, feature = "driver"))]
pub fn abandon_all(exit: impl FnOnce()) {
    let temporary = lock(&TEMPORARY);
    temporary.iter().for_each(|path| drop(fs::remove_file(path)));
    exit();
}

/// Files that replace their targets together on [`Self::commit`]. Dropping it discards them.
#[derive(Default)]
pub struct AtomicFiles(Vec<Pending>);

struct Pending {
    temporary: PathBuf,
    target: PathBuf,
}

impl AtomicFiles {
    /// Has `fill` write the new content of `path`. A link is followed. A device or a pipe cannot be
    /// replaced, so it is written to at once.
    pub fn write(
        &mut self,
        path: &Path,
        fill: impl FnOnce(&mut File) -> io::Result<()>,
    ) -> Result<(), Error> {
        let written = match file_replaced_by_writing(path) {
            Some(target) => self.create(target).and_then(|mut file| {
                fill(&mut file)?;
                // Otherwise a crash could keep the rename and lose the content.
                sync(&file)
            }),
            // Truncating `/dev/stdout` would empty the file that a shell's `>>` appends to.
            None => unless_closed(
                File::options().append(true).open(path).and_then(|mut file| fill(&mut file)),
            ),
        };
        written.map_err(|cause| unwritable(path, cause))
    }

    /// Puts every file in its place.
    pub fn commit(self) -> Result<(), Error> {
        self.commit_with(|| Ok(()))
    }

    /// Commits `other` work and then the files, with no signal handled in between.
    pub(crate) fn commit_with(
        self,
        other: impl FnOnce() -> Result<(), Error>,
    ) -> Result<(), Error> {
        let uninterrupted = lock(&TEMPORARY);
        other()?;
        for Pending { temporary, target } in &self.0 {
            fs::rename(temporary, target).map_err(|cause| unwritable(target, cause))?;
        }
        drop(uninterrupted);
        // This makes the renames last. Not every system lets a folder be opened or synced.
        let folders: BTreeSet<_> = self.0.iter().map(|it| it.target.with_file_name(".")).collect();
        folders.iter().for_each(|folder| drop(File::open(folder).and_then(|it| it.sync_all())));
        Ok(())
    }

    fn create(&mut self, target: PathBuf) -> io::Result<File> {
        ensure_writable(&target)?;
        let mut all = lock(&TEMPORARY);
        let (temporary, file) = create_beside(&target, || RandomState::new().hash_one(()))?;
        all.insert(temporary.clone());
        // Not every file system has permissions to keep.
        let _ = target.metadata().and_then(|earlier| file.set_permissions(earlier.permissions()));
        self.0.push(Pending { temporary, target });
        Ok(file)
    }
}

impl Drop for Pending {
    fn drop(&mut self) {
        // It is already gone if it was committed.
        let _ = fs::remove_file(&self.temporary);
        lock(&TEMPORARY).remove(&self.temporary);
    }
}

/// Creates a file that nobody else has open, in the folder of `target`. The name is random, since
/// processes in different containers can share a folder and a process id.
fn create_beside(target: &Path, mut random: impl FnMut() -> u64) -> io::Result<(PathBuf, File)> {
    loop {
        let path = target.with_file_name(format!(".rql-{:016x}.tmp", random()));
        match File::create_new(&path) {
            Err(cause) if cause.kind() == ErrorKind::AlreadyExists => {}
            created => return Ok((path, created?)),
        }
    }
}

/// Some network and user-space file systems cannot sync, which is no reason not to write to them.
fn sync(file: &File) -> io::Result<()> {
    file.sync_all().or_else(|cause| match cause.kind() {
        ErrorKind::Unsupported | ErrorKind::InvalidInput => Ok(()),
        _ => Err(cause),
    })
}

/// Fails if `file` exists and is protected from writing. A rename heeds only the permissions of
/// the folder, so it would not notice.
pub(crate) fn ensure_writable(file: &Path) -> io::Result<()> {
    let Ok(existing) = file.metadata() else { return Ok(()) };
    if existing.permissions().readonly() {
        return Err(io::Error::new(ErrorKind::PermissionDenied, "the file is read-only"));
    }
    match File::options().write(true).open(file) {
        Err(cause) if cause.kind() == ErrorKind::PermissionDenied => Err(cause),
        // An executable that is running cannot be opened so, but it can be replaced.
        _ => Ok(()),
    }
}

/// The regular file, existing or not, that `path` is or links to. `None` for a device, a pipe or a
/// stream that is already open.
pub fn file_replaced_by_writing(path: &Path) -> Option<PathBuf> {
    const MOST_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let Ok(link) = path.read_link() else {
            return Some(path).filter(|path| path.is_file() || !path.exists());
        };
        let is_stream = path.parent().is_some_and(|folder| folder == "/dev" || folder == "/dev/fd");
        if is_stream || path.starts_with("/proc") {
            return None;
        }
        path = path.with_file_name(link);
    }
    None
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn a_temporary_name_that_another_writer_has_is_passed_over() {
        let folder = tempfile::tempdir().unwrap();
        let target = folder.path().join("out.tsv");
        let (theirs, mut file) = create_beside(&target, || 1).unwrap();
        file.write_all(b"their rows").unwrap();
        let mut numbers = 1..;
        let (ours, _) = create_beside(&target, || numbers.next().unwrap()).unwrap();
        assert_ne!(ours, theirs);
        assert_eq!(fs::read(theirs).unwrap(), b"their rows");
    }

    #[test]
    fn a_read_only_file_stops_the_whole_batch() {
        let folder = tempfile::tempdir().unwrap();
        let [open, locked] = ["open", "locked"].map(|name| folder.path().join(name));
        [&open, &locked].iter().for_each(|file| fs::write(file, "old").unwrap());
        let mut permissions = locked.metadata().unwrap().permissions();
        permissions.set_readonly(true);
        fs::set_permissions(&locked, permissions).unwrap();

        let mut files = AtomicFiles::default();
        files.write(&open, |out| out.write_all(b"new")).unwrap();
        let error = files.write(&locked, |out| out.write_all(b"new")).unwrap_err();
        drop(files);
        assert!(error.to_string().ends_with("locked: the file is read-only"), "{error}");
        assert_eq!([open, locked].map(|file| fs::read(file).unwrap()), [b"old"; 2]);
        assert_eq!(folder.path().read_dir().unwrap().count(), 2);
    }
}
