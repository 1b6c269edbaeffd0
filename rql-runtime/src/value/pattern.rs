//! Patterns, each compiled when it is first used.

use std::sync::{PoisonError, RwLock};

use hashbrown::HashMap;

use super::Values;

type Matcher = Box<dyn Fn(&str) -> bool + Send + Sync>;

/// Each pattern that has been used, by its word; `None` for an invalid one.
#[derive(Default)]
pub(super) struct Patterns(RwLock<HashMap<u64, Option<Matcher>>>);

impl Patterns {
    pub fn retain(&mut self, keeps: impl Fn(usize) -> bool) {
        let known = self.0.get_mut().unwrap_or_else(PoisonError::into_inner);
        known.retain(|&word, _| keeps(word as usize));
    }
}

impl Values {
    /// Whether `text` matches the string `pattern`; `None` if `compile` finds that invalid.
    pub fn matches(
        &self,
        compile: fn(&str) -> Option<Matcher>,
        pattern: u64,
        text: &str,
    ) -> Option<bool> {
        let test = |matcher: &Option<Matcher>| matcher.as_ref().map(|matches| matches(text));
        let Patterns(known) = &self.patterns;
        if let Some(matcher) = known.read().unwrap_or_else(PoisonError::into_inner).get(&pattern) {
            return test(matcher);
        }
        let matcher = compile(self.string(pattern));
        let outcome = test(&matcher);
        known.write().unwrap_or_else(PoisonError::into_inner).insert(pattern, matcher);
        outcome
    }

    /// The invalid patterns that have been used, sorted.
    #[cfg(feature = "driver")]
    pub fn invalid_patterns(&self) -> std::collections::BTreeSet<&str> {
        let known = self.patterns.0.read().unwrap_or_else(PoisonError::into_inner);
        let invalid = known.iter().filter(|(_, matcher)| matcher.is_none());
        invalid.map(|(&pattern, _)| self.string(pattern)).collect()
    }
}
