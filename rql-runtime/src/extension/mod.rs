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
use std::path::Path;

/// The extensions that a program links.
pub struct Extensions {
    pub gzip: Option<Gzip>,
    pub sqlite: Option<Sqlite>,
}

type Fill<'a> = &'a mut dyn FnMut(&mut dyn Write) -> io::Result<()>;
type Accept<'a> = &'a mut dyn FnMut(&[&[u8]]) -> Result<(), String>;
type Rows<'a> = &'a mut dyn Iterator<Item = Vec<String>>;
type Columns<'a> = &'a [(&'a str, bool)];

/// The functions of the module `gzip`.
pub struct Gzip {
    pub read: fn(&Path) -> io::Result<Vec<u8>>,
    pub write: fn(&mut dyn Write, Fill<'_>) -> io::Result<()>,
}

/// The functions of the module `sqlite`.
pub struct Sqlite {
    pub read: fn(&Path, &str, Accept<'_>) -> io::Result<()>,
    pub write: fn(&Path, &str, Columns<'_>, Rows<'_>) -> io::Result<()>,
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
