//! Writing files without losing data. The `rqlc` command uses this too.

mod atomic;
mod set;

use std::fmt::Display;
use std::io;
use std::path::Path;

#[cfg(all(unix, feature = "driver"))]
pub use atomic::abandon_all;
pub(crate) use atomic::ensure_writable;
pub use atomic::{AtomicFiles, file_replaced_by_writing};
pub use set::FileSet;

use crate::Error;

/// It is no failure that nobody reads a pipe any more: the other outputs are still wanted.
pub(crate) fn unless_closed(written: io::Result<()>) -> io::Result<()> {
    written.or_else(
        |cause| if cause.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(cause) },
    )
}

pub(crate) fn unwritable(path: &Path, cause: impl Display) -> Error {
    Error::new(format!("cannot write {}: {cause}", path.display()))
}
