//! A dataflow, from its first round to its last.

use std::collections::BTreeMap;
use std::sync::Arc;

use timely::CommunicationConfig;

use super::graph::{Graph, fault_of};
use super::team::Team;
use super::worker::{Delta, Notice};
use crate::Error;
use crate::value::{Marks, Values};

/// The dataflow of one program instance. Whenever it has no workers, as at first or after a panic or
/// a limit, the next round starts new ones, and must be given every input whole.
pub(crate) struct Computation {
    pub(crate) graph: &'static Graph,
    pub(super) team: Option<Team>,
    workers: usize,
    has_facts: bool,
    /// Whether it has ever had limits. Obeying them costs a little, even in a run without any.
    pub(super) is_metered: bool,
    /// Ends the process when a limit is passed, without waiting for the workers.
    pub(crate) exit: Option<fn(&Error) -> !>,
    /// How many matches have each fault in each rule.
    faults: BTreeMap<(usize, u64), isize>,
    /// What the next round tells the other processes.
    pub(crate) announcement: Option<Notice>,
    /// What they all said in the last.
    pub(crate) notices: Vec<Notice>,
    #[cfg(feature = "driver")]
    pub(crate) membership: Option<super::cluster::Membership>,
}

impl Computation {
    pub fn new(graph: &'static Graph) -> Self {
        Self {
            graph,
            team: None,
            workers: 1,
            has_facts: false,
            is_metered: false,
            exit: None,
            faults: BTreeMap::new(),
            announcement: None,
            notices: Vec::new(),
            #[cfg(feature = "driver")]
            membership: None,
        }
    }

    /// One with the same settings, which its first round must give every input.
    pub fn without_facts(&self) -> Self {
        let mut copy = Self::new(self.graph);
        (copy.workers, copy.is_metered) = (self.workers, self.is_metered);
        copy
    }

    /// Whether it holds the inputs as of the last round, and so takes only their changes.
    pub fn has_facts(&self) -> bool {
        self.has_facts
    }

    pub fn set_workers(&mut self, workers: usize) {
        if std::mem::replace(&mut self.workers, workers) != workers {
            self.reset();
        }
    }

    /// Ends the workers, and forgets what they knew.
    pub fn reset(&mut self) {
        (self.team, self.has_facts) = (None, false);
    }

    /// Makes later rounds obey the limits.
    pub fn obey_limits(&mut self) {
        if !self.is_metered && !self.graph.derived.is_empty() {
            self.is_metered = true;
            self.reset();
        }
    }

    /// Applies `edits`, and returns the changes to the results.
    pub fn round(&mut self, values: &Arc<Values>, edits: Vec<Delta>) -> Result<Vec<Delta>, Error> {
        if !std::mem::take(&mut self.has_facts) {
            self.faults.clear();
        }
        // The team is out of its place meanwhile, so that a panic ends it.
        let team = self.team.take().map_or_else(|| self.start(), Ok)?;
        let outcome = team.round(values, edits, self.announcement.take());
        if let (Err(error), Some(exit)) = (&outcome, self.exit) {
            values.watch.observer.iter().for_each(|observe| observe(None));
            exit(error);
        }
        let outcome = outcome?;
        (self.team, self.has_facts, self.notices) = (Some(team), true, outcome.notices);
        for (rule, code, change) in outcome.faults {
            *self.faults.entry((rule, code)).or_default() += change;
        }
        self.faults.retain(|_, count| *count != 0);
        Ok(outcome.results)
    }

    fn start(&self) -> Result<Team, Error> {
        let config = match self.workers {
            1 => CommunicationConfig::Thread,
            workers => CommunicationConfig::Process(workers),
        };
        Team::start(self.graph, config.try_build().map_err(Error::new)?.0, false, self.is_metered)
    }

    /// The first fault in a rule of a relation that `matters`.
    pub fn fault(&self, matters: impl Fn(usize) -> bool) -> Option<Error> {
        let mut faults = self.faults.keys().map(|&(rule, code)| (&self.graph.origins[rule], code));
        let (origin, code) = faults.find(|(origin, _)| matters(origin.head))?;
        Some(Error::in_rule(origin.place, fault_of(code)))
    }

    /// Marks the values in the workers' traces. The first process of a cluster has the others
    /// release theirs, and holds back its rows until they have, since a row in transit is in no trace.
    pub fn mark_traces(&mut self, values: &Arc<Values>, marks: &mut Marks) {
        let Some(team) = &self.team else { return };
        #[cfg(feature = "driver")]
        if self.membership.as_ref().is_some_and(|membership| membership.process == 0) {
            for notice in [Some(Notice::Release), None] {
                team.round(values, Vec::new(), notice).expect("limits apply only during a run");
            }
        }
        team.keep_values(values, marks);
    }
}
