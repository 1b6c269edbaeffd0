//! The files and streams of a program that names them itself, as Soufflé programs do.

mod delimited;
#[cfg(feature = "jsonl")]
mod json;
mod parse;
mod print;
mod read;
mod write;

use std::path::{Path, PathBuf};

#[cfg(feature = "driver")]
pub(crate) use print::print_constant;
pub(super) use read::load;
pub(crate) use write::{Destination, store};

use crate::api::{Encoding, Port};
use crate::value::{Adt, Constructor, Type};

/// Where the file of `port` lies, unless it is a standard stream.
fn locate(port: &Port, directory: &Path) -> Option<PathBuf> {
    let is_uri = |file: &str| file.starts_with("file:") || file.starts_with(":memory:");
    port.file.map(|file| match port.encoding {
        Encoding::Sqlite if is_uri(file) => file.into(),
        _ => directory.join(file),
    })
}

/// The second constructor of a record type, whose first is `nil`.
fn record(ty: &Type) -> Option<&'static Constructor> {
    match ty {
        Type::Adt(Adt { constructors: [nil, record], .. }) if nil.name == "nil" => Some(record),
        _ => None,
    }
}
