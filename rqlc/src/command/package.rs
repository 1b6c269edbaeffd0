//! Cargo workspaces around the source of the runtime and the driver, which the command carries.

use std::borrow::Cow;
use std::path::Path;

use crate::Backend;
use crate::emit::Extension;

/// The path and the text of each file of each [`Library`], and of their lock file.
static FILES: &[(&str, &str)] = &include!(concat!(env!("OUT_DIR"), "/runtime.rs"));

/// What executables link. Each is compiled once, in a workspace of its own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Library {
    /// The runtime and the driver.
    Runtime(Backend),
    Extension(Extension),
}

impl Library {
    pub fn crate_names(self) -> Vec<String> {
        match self {
            Self::Runtime(_) => vec!["rql_runtime".to_owned(), "rql_driver".to_owned()],
            Self::Extension(extension) => vec![extension.crate_name()],
        }
    }

    pub fn features(self) -> &'static [&'static str] {
        match self {
            Self::Runtime(Backend::Dataflow) => &["dataflow"],
            Self::Runtime(Backend::Native) | Self::Extension(_) => &[],
        }
    }

    /// The path and the text of each file of a workspace that holds it, lock file included.
    pub fn workspace(self) -> Vec<(&'static str, Cow<'static, str>)> {
        let packages: Vec<_> = self.crate_names().iter().map(|it| it.replace('_', "-")).collect();
        let manifest = format!("[workspace]\nresolver = \"3\"\nmembers = {packages:?}\n");
        let files = packages.iter().map(String::as_str).chain(["Cargo.lock"]).flat_map(files_under);
        let files = files.map(|(path, text)| (path, text.into()));
        files.chain([("Cargo.toml", manifest.into())]).collect()
    }
}

/// The path in a workspace and the text of each file at or under `path`, such as a package's name.
pub(super) fn files_under(path: &str) -> impl Iterator<Item = (&'static str, &'static str)> {
    FILES.iter().copied().filter(move |(own, _)| Path::new(own).starts_with(path))
}
