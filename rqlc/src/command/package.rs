//! Cargo workspaces around the runtime's source, which the command carries.

use std::borrow::Cow;
use std::path::Path;

use crate::Backend;
use crate::emit::Extension;

/// The path and the text of each file of each [`Library`], and of their lock file.
static FILES: &[(&str, &str)] = &include!(concat!(env!("OUT_DIR"), "/runtime.rs"));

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

    /// The same for a whole workspace that holds it, lock file included.
    pub fn workspace(self) -> Vec<(&'static str, Cow<'static, str>)> {
        let manifest = format!("[workspace]\nresolver = \"3\"\nmembers = [{:?}]\n", self.package());
        let lock = FILES.iter().copied().filter(|&(path, _)| path == "Cargo.lock");
        let files = self.files().chain(lock).map(|(path, text)| (path, text.into()));
        files.chain([("Cargo.toml", manifest.into())]).collect()
    }
}
