//! The parts of the runtime that are costly to compile, each behind the feature of its name.
//!
//! No module here imports anything of this crate, and the rest reaches them only through
//! function pointers. That lets the `rqlc` command compile each as a crate of its own.

#[cfg(feature = "bigint")]
pub mod bigint;
#[cfg(feature = "gzip")]
mod gzip;
#[cfg(feature = "patterns")]
pub mod patterns;
#[cfg(feature = "regex")]
pub mod regex;
#[cfg(feature = "sqlite")]
mod sqlite;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// The extensions that a program links.
pub struct Extensions {
    pub gzip: Option<Gzip>,
    pub sqlite: Option<Sqlite>,
}

type Fill<'a> = &'a mut dyn FnMut(&mut dyn Write) -> io::Result<()>;
type Accept<'a> = &'a mut dyn FnMut(&[&[u8]]) -> Result<(), String>;
/// A database, the name of a relation, its columns and its rows. A column is a name, and whether
/// its cells are strings.
pub(crate) type Table<'a> =
    (&'a Path, &'a str, Vec<(&'a str, bool)>, Box<dyn Iterator<Item = Vec<String>> + 'a>);
/// An error comes with the database that it is about.
type Written<T> = Result<T, (PathBuf, io::Error)>;
type Commit = Box<dyn FnOnce() -> Written<()>>;

/// The functions of the module `gzip`.
pub struct Gzip {
    pub read: fn(&Path) -> io::Result<Vec<u8>>,
    pub write: fn(&mut dyn Write, Fill<'_>) -> io::Result<()>,
}

/// The functions of the module `sqlite`.
pub struct Sqlite {
    pub read: fn(&Path, &str, Accept<'_>) -> io::Result<()>,
    pub write: fn(&mut dyn Iterator<Item = Table<'_>>) -> Written<Commit>,
}

impl Extensions {
    /// Those whose features are on.
    pub const ENABLED: Self = Self {
        #[cfg(feature = "gzip")]
        gzip: Some(Gzip { read: gzip::read, write: gzip::write }),
        #[cfg(not(feature = "gzip"))]
        gzip: None,
        #[cfg(feature = "sqlite")]
        sqlite: Some(Sqlite { read: sqlite::read, write: sqlite::write }),
        #[cfg(not(feature = "sqlite"))]
        sqlite: None,
    };
}
