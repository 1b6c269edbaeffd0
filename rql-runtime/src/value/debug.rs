//! `Debug` for generated types whose fields, being the user's Rust types, may lack it.
//!
//! On `(&Debuggable(field)).debuggable()`, method lookup tries [`IsDebug`] before it adds the reference
//! that [`IsOpaque`] needs.

use std::fmt::Debug;

/// A field that may or may not be `Debug`.
pub struct Debuggable<'a, T>(pub &'a T);

/// Gives a field that is `Debug` itself.
pub trait IsDebug<'a> {
    fn debuggable(&self) -> &'a dyn Debug;
}

impl<'a, T: Debug> IsDebug<'a> for Debuggable<'a, T> {
    fn debuggable(&self) -> &'a dyn Debug {
        self.0
    }
}

/// Gives `..` in place of any other.
pub trait IsOpaque {
    fn debuggable(&self) -> &'static dyn Debug {
        &(..)
    }
}

impl<T> IsOpaque for &Debuggable<'_, T> {}
