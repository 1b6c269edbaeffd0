//! The options that bear on a program's meaning, from its caller and from its pragmas.

use super::ast::Parameter;
use crate::front::Options;
use crate::ir::Libraries;

pub(super) struct Settings {
    pub legacy: bool,
    /// The size of the numeric types.
    pub bits: u32,
    pub magic: Selection,
    pub no_magic: Selection,
    pub no_inline: Selection,
    pub input_directory: String,
    pub output_directory: String,
    /// It also lets an input go without a file.
    pub no_warn: bool,
    pub libraries: Libraries,
}

/// Some relations, by their full names; `*` stands for all.
pub(super) struct Selection(Vec<String>);

impl Selection {
    pub fn has(&self, relation: &str) -> bool {
        self.0.iter().any(|name| name == "*" || name == relation)
    }
}

impl Settings {
    /// An option that the caller gives wins over a pragma, and a later pragma over an earlier.
    pub fn new(options: &Options, pragmas: &[Parameter]) -> Self {
        let written = pragmas.iter().map(|pragma| (&pragma.key.text, &pragma.value.text));
        let all = written.chain(options.pragmas.iter().map(|(key, value)| (key, value)));
        let pragma =
            |wanted: &str| all.clone().rfind(|(key, _)| *key == wanted).map(|(_, value)| &**value);
        let selection = |given: &[String], key: &str| match (given, pragma(key)) {
            ([], Some(value)) => {
                Selection(value.split(',').map(|name| name.trim().to_owned()).collect())
            }
            _ => Selection(given.to_vec()),
        };
        let every = |wanted: &str| {
            all.clone().filter(|(key, _)| *key == wanted).map(|(_, value)| value.clone()).collect()
        };
        Self {
            libraries: Libraries { names: every("libraries"), directories: every("library-dir") },
            legacy: options.legacy || pragma("legacy").is_some(),
            bits: if options.wide { 64 } else { 32 },
            magic: selection(&options.magic_transform, "magic-transform"),
            no_magic: selection(&options.magic_transform_exclude, "magic-transform-exclude"),
            no_inline: selection(&options.inline_exclude, "inline-exclude"),
            input_directory: pragma("fact-dir").unwrap_or(".").to_owned(),
            output_directory: pragma("output-dir").unwrap_or(".").to_owned(),
            no_warn: options.allows_missing_facts || pragma("no-warn").is_some(),
        }
    }
}
