//! The scopes of the path being walked.

use hashbrown::HashSet;

/// Searching this many scopes is quicker than hashing one.
const NEAR: usize = 32;

/// A stack of distinct scopes.
#[derive(Default)]
pub(super) struct Trail {
    scopes: Vec<u64>,
    /// The scopes after the first [`NEAR`].
    far: HashSet<u64>,
}

impl Trail {
    #[inline]
    pub fn contains(&self, scope: u64) -> bool {
        match self.scopes.first_chunk::<NEAR>() {
            Some(near) => near.contains(&scope) || self.far.contains(&scope),
            None => self.scopes.contains(&scope),
        }
    }

    #[inline]
    pub fn push(&mut self, scope: u64) {
        if self.scopes.len() >= NEAR {
            self.far.insert(scope);
        }
        self.scopes.push(scope);
    }

    #[inline]
    pub fn pop(&mut self) {
        if let Some(scope) = self.scopes.pop().filter(|_| self.scopes.len() >= NEAR) {
            self.far.remove(&scope);
        }
    }

    pub fn clear(&mut self) {
        self.scopes.clear();
        self.far.clear();
    }
}
