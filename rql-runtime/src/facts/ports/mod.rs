//! The files and streams of a program that names them itself, as Soufflé programs do.

mod delimited;
#[cfg(feature = "jsonl")]
mod json;
mod parse;
mod print;
mod read;
mod write;

use std::path::{Path, PathBuf};

pub(super) use read::load;
pub(crate) use write::{Destination, store};

use crate::api::{Encoding, Port};
use crate::value::{Constructor, Type};

/// Where the file of `port` lies, unless it is a standard stream.
fn locate(port: &Port, directory: &Path) -> Option<PathBuf> {
    let is_uri = |file: &str| file.starts_with("file:") || file.starts_with(":memory:");
    port.file.map(|file| match port.encoding {
        Encoding::Sqlite if is_uri(file) => file.into(),
        _ => directory.join(file),
    })
}

/// The fields of a record type: one whose values are `nil`, which is the word 0, or else fields.
fn record(ty: &Type) -> Option<&'static Constructor> {
    match ty {
        Type::Option(Type::Adt(adt)) => adt.constructors.first(),
        _ => None,
    }
}

/// The word of a record that is not `nil`.
fn pack(fields: &[u64], values: &crate::value::Values) -> u64 {
    values.construct(2, 1, &[values.construct(1, 0, fields)])
}

/// The fields of a record that is not `nil`, perhaps followed by padding.
fn unpack(word: u64, values: &crate::value::Values) -> &[u64] {
    values.destructure(values.destructure(word, 2).1[0], 1).1
}
