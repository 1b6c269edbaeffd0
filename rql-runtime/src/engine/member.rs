//! A database as one of several processes.
//!
//! The first process *leads*: it is run and asked as if it were alone, and gets every result. The
//! others load their share of the facts, and then *follow* it round by round.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;

use super::database::Database;
use crate::Error;
use crate::dataflow::{Cluster, Computation, Notice};

/// Which parts of the files a process loads.
pub(super) struct Share {
    process: usize,
    processes: usize,
    /// Of the sizes of the files so far.
    fingerprint: DefaultHasher,
}

impl Database {
    /// Connects to the other processes. If it `shares_facts`, each loads only part of the files
    /// that all are given.
    pub(crate) fn join(&mut self, cluster: &Cluster, shares_facts: bool) -> Result<(), Error> {
        let (process, processes) = (cluster.process, cluster.addresses.len());
        let fingerprint = DefaultHasher::new();
        self.share = shares_facts.then_some(Share { process, processes, fingerprint });
        self.computation().join(cluster)
    }

    /// Tells whether this process loads each part of a file of `relation`.
    pub(super) fn own_parts(
        &mut self,
        relation: usize,
        file: Option<&Path>,
        parts: usize,
    ) -> impl Fn(usize) -> bool + Sync + use<> {
        let is_shared =
            self.share.is_some() && self.computation().graph.input(relation) == Some(true);
        let (process, processes) = self.share.as_mut().map_or((0, 1), |share| {
            let bytes = file.and_then(|file| Some(file.metadata().ok()?.len()));
            (relation, bytes, parts).hash(&mut share.fingerprint);
            (share.process, share.processes)
        });
        move |part| process == if is_shared { (relation + part) % processes } else { 0 }
    }

    /// The first round, once the facts are loaded.
    pub(crate) fn pool_facts(&mut self) -> Result<(), Error> {
        let own = Notice::Loaded(self.share.take().map_or(0, |share| share.fingerprint.finish()));
        self.announce(own)?;
        if self.computation().notices.iter().any(|&other| other != own) {
            self.computation().leave();
            return Err(Error::new("the processes were given different facts"));
        }
        Ok(())
    }

    /// Takes part in the leader's rounds, until its last.
    pub(crate) fn follow(&mut self) -> Result<(), Error> {
        loop {
            let computation = self.store.computation().expect("only a dataflow joins a cluster");
            computation.round(&self.values, Vec::new())?;
            match computation.notices.first() {
                Some(Notice::Release) => self.release(),
                Some(Notice::Finish) => break,
                _ => {}
            }
        }
        self.computation().leave();
        Ok(())
    }

    /// Lets the followers go. No run may come after.
    pub(crate) fn dismiss(&mut self) -> Result<(), Error> {
        self.announce(Notice::Finish)?;
        self.computation().leave();
        Ok(())
    }

    fn announce(&mut self, notice: Notice) -> Result<(), Error> {
        self.computation().announcement = Some(notice);
        self.store.run((&self.workers, &self.values), &[])
    }

    fn computation(&mut self) -> &mut Computation {
        self.store.computation().expect("only a dataflow joins a cluster")
    }
}
