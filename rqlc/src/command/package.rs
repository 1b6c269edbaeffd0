//! Cargo workspaces around the runtime's source, which the command carries.

use std::path::Path;

use super::{Failure, write_file};
use crate::Backend;
use crate::emit::Extension;

/// The path and the text of each file of each [`Library`], and of their lock file.
static FILES: &[(&str, &str)] = &include!(concat!(env!("OUT_DIR"), "/runtime.rs"));

pub(super) const PROFILE: &str = r#"
[profile.release]
panic = "abort"
"#;

/// Optimising SQLite further takes minutes, and gains little on whole tables.
const SQLITE_PROFILE: &str = "
[profile.release.package.libsqlite3-sys]
opt-level = 1
";

/// A package that executables link.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Library {
    Runtime(Backend),
    Extension(Extension),
}

impl Library {
    pub fn package(self) -> String {
        self.crate_name().replace('_', "-")
    }

    pub fn crate_name(self) -> String {
        match self {
            Self::Runtime(_) => "rql_runtime".to_owned(),
            Self::Extension(extension) => extension.crate_name(),
        }
    }

    pub fn features(self) -> &'static [&'static str] {
        match self {
            Self::Runtime(Backend::Native) => &["driver"],
            Self::Runtime(Backend::Dataflow) => &["dataflow", "driver"],
            Self::Extension(_) => &[],
        }
    }

    /// The path in a workspace and the text of each of its files.
    pub fn files(self) -> impl Iterator<Item = (&'static str, &'static str)> {
        let package = self.package();
        FILES.iter().copied().filter(move |(path, _)| Path::new(path).starts_with(&package))
    }
}

/// Writes a workspace that holds `library`.
pub(super) fn write_workspace(directory: &Path, library: Library) -> Result<(), Failure> {
    let member = library.package();
    let mut manifest = format!("[workspace]\nresolver = \"3\"\nmembers = [{member:?}]\n{PROFILE}");
    manifest.extend((library == Library::Extension(Extension::Sqlite)).then_some(SQLITE_PROFILE));
    write_file(&directory.join("Cargo.toml"), &manifest)?;
    let lock = FILES.iter().copied().filter(|&(path, _)| path == "Cargo.lock");
    library.files().chain(lock).try_for_each(|(path, text)| write_file(&directory.join(path), text))
}
