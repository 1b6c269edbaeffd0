//! What stands for shared libraries on a system where none can be loaded.

use super::call::Function;

pub(super) enum Library {}

impl Library {
    pub fn open(name: &str) -> Result<Self, String> {
        Err(format!("cannot load {name}: shared libraries are supported only on Linux"))
    }

    pub fn from_bytes(_: &[u8]) -> Result<Self, String> {
        Self::open("the adapter for functors")
    }

    pub fn function(&self, _: &str) -> Option<Function> {
        match *self {}
    }
}
