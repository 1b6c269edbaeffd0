//! Which program a file belongs to. An included file means little alone, so what is checked is the
//! *root* of its program.

use std::collections::VecDeque;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::{Args, FromArgMatches};

use crate::command::arguments::Input;
use crate::front::Options;
use crate::source::identity;

/// The file that lists the programs at and under its folder, each with the flags of `rqlc check`.
const LIST: &str = ".rqlc";

/// How many files and folders a search for the includers of a file looks at.
const MOST_SEARCHED: usize = 20_000;

/// How many of them are tried, since each takes a check.
const MOST_TRIED: usize = 4;

#[derive(Clone)]
pub(super) struct Root {
    pub path: PathBuf,
    pub flags: Arc<Input>,
    /// Where the paths in the flags start from.
    folder: PathBuf,
}

impl Root {
    /// The program that `path` is by itself.
    pub fn alone(path: &Path) -> Self {
        let root = Self::parse(["program"], path.parent().unwrap_or(path));
        Self { path: path.to_owned(), ..root.expect("no flag is required") }
    }

    fn parse<'w>(
        words: impl IntoIterator<Item = &'w str>,
        folder: &Path,
    ) -> Result<Self, clap::Error> {
        let command = Input::augment_args(clap::Command::new(LIST).no_binary_name(true));
        let flags = Input::from_arg_matches(&command.try_get_matches_from(words)?)?;
        let path = identity(&folder.join(&flags.program));
        Ok(Self { path, flags: flags.into(), folder: folder.to_owned() })
    }

    pub fn options(&self) -> Options {
        let mut options = self.flags.options();
        let folders =
            options.include_directories.iter_mut().chain(&mut options.library_directories);
        folders.chain(&mut options.facts).for_each(|it| *it = self.folder.join(&it));
        options
    }
}

/// The programs that `file` may belong to, the likeliest first. The error is a whole message.
pub(super) fn candidates(file: &Path, open_folders: &[PathBuf]) -> Result<Vec<Root>, String> {
    let Some(beside) = file.parent().filter(|_| file.is_absolute()) else { return Ok(Vec::new()) };
    let mut roots = match beside.ancestors().find(|folder| folder.join(LIST).is_file()) {
        Some(folder) => listed(folder)?,
        None => Vec::new(),
    };
    roots.sort_by_key(|root| root.path != file);
    let around = open_folders.iter().find(|folder| file.starts_with(folder));
    let includers = outermost_includers(file, around.map_or(beside, PathBuf::as_path));
    roots.extend(includers.iter().take(MOST_TRIED).map(|path| Root::alone(path)));
    Ok(roots)
}

fn listed(folder: &Path) -> Result<Vec<Root>, String> {
    let file = folder.join(LIST);
    let text = fs::read_to_string(&file);
    let text = text.map_err(|cause| format!("cannot read {}: {cause}", file.display()))?;
    let lines = text.lines().map(str::trim).zip(1..);
    let roots = lines.filter(|(line, _)| !line.is_empty() && !line.starts_with('#')).map(
        |(line, number)| {
            Root::parse(words(line), folder).map_err(|error| {
                let error = error.to_string();
                let cause = error.lines().next().unwrap_or_default().trim_start_matches("error: ");
                format!("{}:{number}: {cause}", file.display())
            })
        },
    );
    roots.collect()
}

/// Blanks separate words, but not within quotes.
fn words(line: &str) -> Vec<&str> {
    let parts = line.split(['"', '\'']).enumerate();
    parts
        .flat_map(|(at, it)| if at % 2 == 0 { it.split_whitespace().collect() } else { vec![it] })
        .collect()
}

/// The files under `folder` that seem to include `file`, directly or not, and that none includes.
/// This only reads lines. The check of each shows whether it does.
fn outermost_includers(file: &Path, folder: &Path) -> Vec<PathBuf> {
    let alike = files_under(folder).filter(|other| other.extension() == file.extension());
    let inclusions =
        alike.filter_map(|path| Some((included_by(&fs::read_to_string(&path).ok()?), path)));
    let inclusions: Vec<_> = inclusions.collect();
    let includers = |inner: PathBuf| {
        let outer =
            inclusions.iter().filter(move |(names, _)| names.iter().any(|it| inner.ends_with(it)));
        outer.map(|(_, path)| path.clone())
    };
    let (mut reached, mut next) = (vec![file.to_owned()], 0);
    while let Some(inner) = reached.get(next) {
        let new: Vec<_> = includers(inner.clone()).filter(|it| !reached.contains(it)).collect();
        reached.extend(new);
        next += 1;
    }
    reached.retain(|path| path != file && includers(path.clone()).next().is_none());
    reached
        .sort_by_cached_key(|path| (path.file_stem().is_none_or(|it| it != "main"), path.clone()));
    reached
}

/// How the paths end of the files that a text includes or imports.
fn included_by(text: &str) -> Vec<PathBuf> {
    let named = text.lines().filter_map(|line| {
        let line = line.trim_start_matches(['#', '.', ' ', '\t']);
        if let Some(rest) = line.strip_prefix("import ") {
            return Some(format!("{}.dl", rest.split_whitespace().next()?.replace("::", "/")));
        }
        let name = line.strip_prefix("include")?.split(['"', '<', '>']).nth(1)?;
        Some(name.rsplit("./").next()?.to_owned())
    });
    named.filter(|name| !name.is_empty()).map(PathBuf::from).collect()
}

/// The nearest come first. Hidden folders, links and what Cargo builds are left out.
fn files_under(folder: &Path) -> impl Iterator<Item = PathBuf> {
    let mut waiting = VecDeque::from([folder.to_owned()]);
    let entries = std::iter::from_fn(move || {
        let path = waiting.pop_front()?;
        for entry in fs::read_dir(&path).into_iter().flatten().flatten() {
            let name = entry.file_name();
            let is_skipped = name.as_encoded_bytes().starts_with(b".") || name == "target";
            if !is_skipped && entry.file_type().is_ok_and(|it| it.is_dir() || it.is_file()) {
                waiting.push_back(entry.path());
            }
        }
        Some(path)
    });
    entries.take(MOST_SEARCHED)
}
