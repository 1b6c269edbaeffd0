//! The user's Rust that joins cannot call by name: what reads the context, or a type parameter.
//!
//! Joins are plain functions in static tables, which can neither be generic nor borrow. So such code
//! is gathered in a *host*, a function on words that picks each piece by its number. Joins find it
//! in [`Values`], which they all have at hand.

use super::Values;

/// Runs the piece with this number on some words. It returns its one result, if it has one, or adds
/// its many results to the vector.
pub type Dispatch<'c> =
    dyn Fn(usize, &Values, &[u64], &mut Vec<u64>) -> Option<u64> + Send + Sync + 'c;

/// As [`Dispatch`], for a program without a context.
pub type FixedDispatch = fn(usize, &Values, &[u64], &mut Vec<u64>) -> Option<u64>;

/// A borrowed context.
pub struct Given<'c, C: ?Sized + 'c>(pub &'c C);

/// The host of the program `P`. Generated code implements it for that program's context.
#[diagnostic::on_unimplemented(message = "this is not the context of `{P}`")]
pub trait Host<P>: Send + Sync {
    /// As [`Dispatch`].
    fn call(
        &self,
        piece: usize,
        values: &Values,
        words: &[u64],
        many: &mut Vec<u64>,
    ) -> Option<u64>;
}

/// `host` without its type.
pub fn dispatch<P>(
    host: impl Host<P>,
) -> impl Fn(usize, &Values, &[u64], &mut Vec<u64>) -> Option<u64> + Send + Sync {
    move |piece, values, words, many| host.call(piece, values, words, many)
}

#[derive(Default)]
pub(crate) struct Hosts {
    pub fixed: Option<FixedDispatch>,
    /// It does not really last that long: see `api::context`. No reference to it may be kept.
    pub lent: Option<&'static Dispatch<'static>>,
}

impl Clone for Hosts {
    fn clone(&self) -> Self {
        Self { fixed: self.fixed, lent: None }
    }
}

impl Values {
    /// The result of a piece of the host that gives at most one.
    #[inline]
    pub fn call_host(&self, piece: usize, words: &[u64]) -> Option<u64> {
        self.enter_host(piece, words, &mut Vec::new())
    }

    /// The results of a piece of the host that gives any number.
    #[inline]
    pub fn drain_host(&self, piece: usize, words: &[u64]) -> Vec<u64> {
        let mut many = Vec::new();
        self.enter_host(piece, words, &mut many);
        many
    }

    #[inline]
    fn enter_host(&self, piece: usize, words: &[u64], many: &mut Vec<u64>) -> Option<u64> {
        match self.hosts {
            Hosts { lent: Some(host), .. } => host(piece, self, words, many),
            Hosts { fixed: Some(host), .. } => host(piece, self, words, many),
            _ => unreachable!("a program with a context is run only with one"),
        }
    }
}
