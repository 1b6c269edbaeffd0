//! A database as one of several processes.
//!
//! The first process *leads*: it is run and asked as if it were alone, and gets every result. The
//! others load their share of the facts, and then *follow* it round by round.

use super::database::Database;
use super::share::Share;
use crate::Error;
use crate::dataflow::{Cluster, Computation, Notice};

impl Database {
    /// Connects to the other processes. If it `shares_facts`, each loads only part of the files
    /// that all are given.
    pub fn join(&mut self, cluster: &Cluster, shares_facts: bool) -> Result<(), Error> {
        let (graph, relations) = (self.computation().graph, 0..self.schema().relations.len());
        let is_spread = relations.map(|relation| graph.input(relation) == Some(true)).collect();
        let share = Share::new(cluster.process, cluster.addresses.len(), is_spread);
        self.share = shares_facts.then_some(share);
        self.computation().join(cluster)
    }

    /// Has a dataflow that passes a limit call `exit`, since its workers may be slow to stop.
    pub fn exit_at_limits(&mut self, exit: fn(&Error) -> !) {
        if let Some(computation) = self.store.backend().downcast_mut::<Computation>() {
            computation.exit = Some(exit);
        }
    }

    /// The first round, once the facts are loaded.
    pub fn pool_facts(&mut self) -> Result<(), Error> {
        let own = Notice::Loaded(self.share.take().map_or(0, |share| share.fingerprint()));
        self.announce(own)?;
        if self.computation().notices.iter().any(|&other| other != own) {
            self.computation().leave();
            return Err(Error::new("the processes were given different facts"));
        }
        Ok(())
    }

    /// Takes part in the leader's rounds, until its last.
    pub fn follow(&mut self) -> Result<(), Error> {
        loop {
            let values = self.values.clone();
            self.computation().round(&values, Vec::new())?;
            // Releasing needs the only reference.
            drop(values);
            match self.computation().notices.first() {
                Some(Notice::Release) => self.release(),
                Some(Notice::Finish) => break,
                _ => {}
            }
        }
        self.computation().leave();
        Ok(())
    }

    /// Lets the followers go. No run may come after.
    pub fn dismiss(&mut self) -> Result<(), Error> {
        self.announce(Notice::Finish)?;
        self.computation().leave();
        Ok(())
    }

    fn announce(&mut self, notice: Notice) -> Result<(), Error> {
        self.computation().announcement = Some(notice);
        self.store.run((&self.workers, &self.values), &[])
    }

    fn computation(&mut self) -> &mut Computation {
        self.store.backend().downcast_mut().expect("only a dataflow joins a cluster")
    }
}
