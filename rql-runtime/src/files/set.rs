//! Recognising a file under any of its names.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// A set of regular files, however links, mounts and relative paths spell them.
#[derive(Clone, Debug, Default)]
pub struct FileSet(BTreeMap<Identity, PathBuf>);

impl FileSet {
    /// Adds the file at `path`, if that is a regular file.
    pub fn insert(&mut self, path: &Path) {
        self.0.extend(identity(path).zip(std::path::absolute(path).ok()));
    }

    /// Whether `path` names one of the files.
    pub fn contains(&self, path: &Path) -> bool {
        let Some(sought) = identity(path) else { return false };
        // The number of a deleted file is soon given to another, so the member must still be there.
        self.0.get(&sought).is_some_and(|member| identity(member) == Some(sought))
    }
}

/// The device and the inode.
#[cfg(unix)]
type Identity = (u64, u64);

#[cfg(unix)]
fn identity(path: &Path) -> Option<Identity> {
    use std::os::unix::fs::MetadataExt;
    path.metadata().ok().filter(|file| file.is_file()).map(|file| (file.dev(), file.ino()))
}

#[cfg(not(unix))]
type Identity = PathBuf;

#[cfg(not(unix))]
fn identity(path: &Path) -> Option<Identity> {
    path.canonicalize().ok().filter(|path| path.is_file())
}

#[cfg(unix)]
#[test]
fn a_file_is_found_under_each_of_its_names() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name| folder.path().join(name);
    std::fs::write(at("file"), "same").unwrap();
    std::fs::write(at("copy"), "same").unwrap();
    std::fs::hard_link(at("file"), at("hard")).unwrap();
    std::os::unix::fs::symlink(".", at("here")).unwrap();
    let mut set = FileSet::default();
    for name in ["file", "absent", "here"] {
        set.insert(&at(name));
    }
    let names = ["./file", "hard", "here/file", "copy", "absent", "here"];
    assert_eq!(names.map(|name| set.contains(&at(name))), [true, true, true, false, false, false]);
}
