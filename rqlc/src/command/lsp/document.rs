//! The files that the editor has open, and their URIs.

use std::path::{Path, PathBuf};

use lsp_types::{TextDocumentItem, Uri};

use super::roots::Root;
use super::text::Text;
use crate::source::identity;

pub(super) struct Document {
    pub uri: Uri,
    pub version: i32,
    pub text: Text,
    /// The programs that it may belong to and that are still to be tried, the likeliest last.
    /// `None` until they are looked for.
    pub candidates: Option<Vec<Root>>,
}

impl Document {
    /// It comes with the path that the compiler knows it by.
    pub fn new(
        TextDocumentItem { uri, language_id, version, text }: TextDocumentItem,
    ) -> (PathBuf, Self) {
        // One that was never saved needs a name all the same, whose extension tells its language.
        let extension =
            if matches!(&*language_id, "rql" | "datalog") { &language_id } else { "dl" };
        let path = path_of(&uri).unwrap_or_else(|| format!("{}.{extension}", uri.as_str()).into());
        (path, Self { uri, version, text: Text::new(&text), candidates: None })
    }
}

pub(super) fn path_of(uri: &Uri) -> Option<PathBuf> {
    uri.scheme().filter(|scheme| scheme.eq_lowercase("file"))?;
    let path = uri.path().as_estr().decode().into_string().ok()?;
    // A slash comes before the letter of a drive.
    let path = path.strip_prefix('/').filter(|_| cfg!(windows)).unwrap_or(&path);
    Some(identity(Path::new(path)))
}

/// `path` is absolute.
pub(super) fn uri_of(path: &Path) -> Uri {
    let mut path = path.to_string_lossy().into_owned();
    if cfg!(windows) {
        path = format!("/{}", path.trim_start_matches(r"\\?\").replace('\\', "/"));
    }
    let escape = |byte: u8| match byte.is_ascii_alphanumeric() || b"/-._~:".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    let uri = format!("file://{}", String::from_iter(path.bytes().map(escape)));
    uri.parse().expect("all that a URI cannot hold is escaped")
}
