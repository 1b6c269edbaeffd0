//! Saving and loading.

use std::io::{Read, Write};

use super::Program;
use crate::{Error, saved};

/// Keeps the state of any program beyond its process.
///
/// It is apart from [`Program`] because `load` is a common name for a relation. In a program that has
/// one, call `Persist::load(&mut program, reader)`.
pub trait Persist: Program {
    /// Writes the facts and events, edits since the last run included, and the derived rows that are up
    /// to date. Equal states give equal bytes, on any machine.
    ///
    /// # Errors
    ///
    /// If `writer` fails, or an input holds a Rust type that serde cannot write and read back. Also if
    /// an edit since the last run was refused.
    fn save(&mut self, mut writer: impl Write) -> Result<(), Error> {
        saved::save(self.__instance_mut(), &mut writer)
    }

    /// Replaces the facts and events by those that [`save`](Self::save) wrote. Call `run` next: if the
    /// rules are the same, it has nothing left to derive.
    ///
    /// # Errors
    ///
    /// If the state is cut short, damaged or of a newer format, or has an input or an event that this
    /// program lacks or declares otherwise. Nothing changes then.
    fn load(&mut self, mut reader: impl Read) -> Result<(), Error> {
        saved::load(self.__instance_mut(), &mut reader)
    }
}

impl<P: Program> Persist for P {}
