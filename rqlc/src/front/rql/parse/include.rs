//! Finding the files that a program includes.

use std::path::{Path, PathBuf};

use super::Parsed;
use crate::diagnostic::Diagnostic;
use crate::front::names::Name;
use crate::source::{FileId, Sources};

/// Reads the file `name`, which is beside the file that names it or else in one of `folders`.
/// `None` if it has been read already, under any name.
pub(super) fn open(
    sources: &mut Sources,
    name: &Name,
    folders: &[PathBuf],
) -> Parsed<Option<FileId>> {
    let including = &sources.files[name.span.file];
    let beside = including.path.as_deref().and_then(Path::parent);
    let mut paths = beside
        .into_iter()
        .chain(folders.iter().map(PathBuf::as_path))
        .map(|it| it.join(&name.text));
    // Typed at the prompt, a path starts at the current folder.
    let from_here = (beside.is_none() && folders.is_empty()).then(|| PathBuf::from(&name.text));
    let Some(path) = paths.find(|path| path.is_file()).or(from_here) else {
        let error = Diagnostic::error(format!("cannot find `{name}`"), name.span, "no such file");
        return Err(error.hint("a path starts at the folder of the file that includes it"));
    };
    let identity = path.canonicalize().ok();
    if identity.is_some() && sources.paths().any(|read| read.canonicalize().ok() == identity) {
        return Ok(None);
    }
    // Messages name it as they name the including file, so that no machine's paths reach the code.
    let shown = Path::new(&including.name).with_file_name(&name.text).display().to_string();
    sources
        .read(shown, &path)
        .map(Some)
        .map_err(|why| Diagnostic::error(why, name.span, "included here"))
}
