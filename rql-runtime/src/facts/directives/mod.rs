//! The files and streams of a program that names them itself, as Soufflé programs do.

mod delimited;
#[cfg(feature = "jsonl")]
mod json;
mod parse;
mod print;
mod read;
mod tables;
mod write;

use std::path::{Path, PathBuf};

pub(super) use read::load;
pub use write::{Destination, store};

use crate::api::{Encoding, IoDirective, IoDirectives};
use crate::value::{Constructor, Type};

/// Every file that the inputs are read from. Standard input counts, since a shell may give it one.
pub(super) fn input_files(
    directives: &IoDirectives,
    directory: &Path,
) -> impl Iterator<Item = PathBuf> {
    directives
        .inputs
        .iter()
        .map(|directive| locate(directive, directory).unwrap_or_else(|| "/dev/stdin".into()))
}

/// Where the file of `directive` lies, unless it is a standard stream.
fn locate(directive: &IoDirective, directory: &Path) -> Option<PathBuf> {
    let is_uri = |file: &str| file.starts_with("file:") || file.starts_with(":memory:");
    directive.file.map(|file| match directive.encoding {
        Encoding::Sqlite if is_uri(file) => file.into(),
        _ => directory.join(file),
    })
}

/// The constructor with the fields, if `ty` is a record that may be null.
fn record(ty: &Type) -> Option<&'static Constructor> {
    match ty {
        Type::Adt(adt) if adt.is_nullable_record => adt.constructors.get(1),
        _ => None,
    }
}
