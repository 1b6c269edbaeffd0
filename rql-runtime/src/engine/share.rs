//! Which parts of the fact files one process of a cluster loads.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;

pub(super) struct Share {
    process: usize,
    processes: usize,
    /// For each relation, whether its rows may be loaded anywhere. The first process loads the rest.
    is_spread: Vec<bool>,
    /// Of the sizes of the files so far.
    fingerprint: DefaultHasher,
}

impl Share {
    pub fn new(process: usize, processes: usize, is_spread: Vec<bool>) -> Self {
        Self { process, processes, is_spread, fingerprint: DefaultHasher::new() }
    }

    /// Tells whether this process loads each of the `parts` of a file of `relation`.
    pub fn own_parts(
        &mut self,
        relation: usize,
        file: Option<&Path>,
        parts: usize,
    ) -> impl Fn(usize) -> bool + Sync + use<> {
        let bytes = file.and_then(|file| Some(file.metadata().ok()?.len()));
        (relation, bytes, parts).hash(&mut self.fingerprint);
        let (process, processes, is_spread) =
            (self.process, self.processes, self.is_spread[relation]);
        move |part| process == if is_spread { (relation + part) % processes } else { 0 }
    }

    /// The same in processes that were given the same files.
    pub fn fingerprint(&self) -> u64 {
        self.fingerprint.finish()
    }
}
