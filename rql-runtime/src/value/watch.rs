//! Keeping a run within its [`Limits`].
//!
//! Whoever finds a limit passed records it here. Every other loop of the run then leaves with
//! [`Fault::Stopped`], and the engine drops what they derived and reports the limit. The watch is
//! part of [`Values`], since all generated code has those at hand.

use std::cell::Cell;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread::{self, ThreadId};
use std::time::Instant;

use super::Values;
use crate::error::Fault;
use crate::workers::stack;
use crate::{CancelToken, ErrorKind, Limits};

/// Reading the clock costs as much as a turn of a loop, so it is done only at one turn of this many.
const TURNS_PER_CHECK: u8 = 32;

/// Is told which relation is being derived and its number of rows, and `None` when a run ends.
type Observer = Box<dyn Fn(Option<(&'static str, u64)>) + Send + Sync>;

#[derive(Default)]
pub struct Watch {
    pub limits: Limits,
    pub observer: Option<Observer>,
    /// Whether a run is under way that something can stop.
    is_armed: bool,
    deadline: Option<Instant>,
    /// What the rows took when they were last measured.
    row_bytes: AtomicUsize,
    /// Why the run is stopping, and which thread found that out.
    stop: OnceLock<(ErrorKind, ThreadId)>,
}

impl Watch {
    /// Begins a run, on the thread that asks for it.
    pub fn start(&mut self) {
        self.is_armed = self.limits.can_stop();
        self.deadline = self.limits.time.and_then(|time| Instant::now().checked_add(time));
        self.stop.take();
        stack::forget_top();
    }

    pub fn finish(&mut self) {
        self.is_armed = false;
        self.observer.iter().for_each(|observe| observe(None));
    }

    #[inline]
    pub fn is_armed(&self) -> bool {
        self.is_armed
    }

    /// Why the run is stopping, if it is.
    #[inline]
    pub fn stop(&self) -> Option<ErrorKind> {
        self.stop.get().map(|&(cause, _)| cause)
    }

    /// As [`Self::stop`], on the thread that found it out.
    #[cfg(feature = "dataflow")]
    pub fn own_stop(&self) -> Option<ErrorKind> {
        let own = self.stop.get().filter(|&&(_, finder)| finder == thread::current().id());
        own.map(|&(cause, _)| cause)
    }

    pub fn set_row_bytes(&self, bytes: usize) {
        self.row_bytes.store(bytes, Relaxed);
    }
}

impl Values {
    /// Called at each turn of a loop that may take long. Without limits it tests one flag.
    #[inline(always)]
    pub fn proceed(&self) -> Result<(), Fault> {
        if self.watch.is_armed && self.must_stop(0) { Err(Fault::Stopped) } else { Ok(()) }
    }

    /// Called on entry to a function that may recur. Inlined, it would keep tail calls from
    /// becoming loops, since it takes an address in its frame.
    #[inline(never)]
    pub fn descend(&self) -> Result<(), Fault> {
        if stack::has_room() && !self.watch.is_armed { Ok(()) } else { self.measure_stack() }
    }

    #[cold]
    #[inline(never)]
    fn measure_stack(&self) -> Result<(), Fault> {
        let taken = stack::taken(self.watch.limits.stack).ok_or(Fault::TooDeep)?;
        if self.watch.is_armed && self.must_stop(taken) { Err(Fault::Stopped) } else { Ok(()) }
    }

    #[cold]
    fn must_stop(&self, bytes: usize) -> bool {
        thread_local!(static TURNS: Cell<u8> = const { Cell::new(0) });
        TURNS.set(TURNS.get().wrapping_add(1));
        match TURNS.get() % TURNS_PER_CHECK {
            0 => self.check(0, bytes).is_some(),
            _ => self.watch.stop().is_some(),
        }
    }

    /// Stops the run if it is past a limit, given that the caller has this many `rows` of one
    /// relation, and holds `bytes` that are not yet measured. Tells why it is stopping, if it is.
    pub(crate) fn check(&self, rows: u64, bytes: usize) -> Option<ErrorKind> {
        let Watch { limits, is_armed: true, deadline, row_bytes, stop, .. } = &self.watch else {
            return None;
        };
        let held = || self.bytes() + row_bytes.load(Relaxed) + bytes;
        let cause = if limits.rows.is_some_and(|most| rows > most) {
            ErrorKind::RowLimit
        } else if limits.memory.is_some_and(|most| held() > most) {
            ErrorKind::MemoryLimit
        } else if limits.token.as_ref().is_some_and(CancelToken::is_cancelled) {
            ErrorKind::Cancelled
        } else if deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            ErrorKind::TimeLimit
        } else {
            return self.watch.stop();
        };
        Some(stop.get_or_init(|| (cause, thread::current().id())).0)
    }

    /// Checks a working collection of `length` items of type `T`, each time that it has doubled.
    #[inline]
    pub(crate) fn check_growth<T>(&self, length: usize) {
        if length >= 1 << 10 && length.is_power_of_two() {
            self.check(Self::working_rows(length), 2 * length * size_of::<T>());
        }
    }

    /// How many rows a working collection counts as. A small one is free, so that a tight limit
    /// on a result does not refuse, say, a sum over the facts.
    pub(crate) fn working_rows(length: usize) -> u64 {
        if length >= 1 << 20 { length as u64 } else { 0 }
    }
}
