//! What rustc read besides its command line, as its `--emit=dep-info` lists it.
//!
//! The user's Rust can take in more through `mod`, `include!`, `include_str!` or `env!`. Only
//! rustc can tell what, so the cache keeps its list from the last build.

use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{env, fs};

#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct DepInfo {
    files: Vec<PathBuf>,
    variables: Vec<String>,
}

impl DepInfo {
    /// Reads the Makefile rules in `text`, without the files in `own_folder`.
    pub fn parse(text: &str, own_folder: &Path) -> Self {
        let mut info = Self::default();
        for line in text.lines() {
            if let Some(setting) = line.strip_prefix("# env-dep:") {
                info.variables.extend(setting.split('=').next().map(str::to_owned));
            } else if let Some(file) = line.strip_suffix(':') {
                // Each input is the target of a rule that has no prerequisites.
                let file = PathBuf::from(file.replace("\\ ", " "));
                info.files.extend((!file.starts_with(own_folder)).then_some(file));
            }
        }
        info
    }

    /// The name of each input, and what it holds now.
    pub fn contents(&self) -> impl Iterator<Item = Vec<u8>> {
        let files = self.files.iter().map(|file| (file.as_os_str(), fs::read(file).ok()));
        let value = |name| env::var_os(name).map(|value| value.into_encoded_bytes());
        let variables = self.variables.iter().map(move |name| (name.as_ref(), value(name)));
        files.chain(variables).flat_map(|(name, content)| {
            let is_present = vec![content.is_some().into()];
            [name.as_encoded_bytes().to_vec(), is_present, content.unwrap_or_default()]
        })
    }

    /// Whether a file was saved between `start` and now.
    pub fn has_changed_since(&self, start: SystemTime) -> bool {
        let mut times = self.files.iter().flat_map(|file| file.metadata()?.modified());
        times.any(|time| (start..=SystemTime::now()).contains(&time))
    }
}

#[test]
fn files_and_variables_are_found_among_the_rules() {
    let text = "/c/out: /c/main.rs /my\\ rules/table.txt\n\n/c/main.rs:\n/my\\ rules/table.txt:\n\n\
        # env-dep:SET=a=b:\n# env-dep:UNSET\n";
    let (files, variables) =
        (vec!["/my rules/table.txt".into()], vec!["SET".into(), "UNSET".into()]);
    assert_eq!(DepInfo::parse(text, Path::new("/c")), DepInfo { files, variables });
}
