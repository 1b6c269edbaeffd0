//! The walk. It keeps its own stack, since a path can be as long as the graph is large.

use super::answers::{Answer, Answers, Node};
use super::trail::Trail;
use super::{Action, Move, Policy};
use crate::error::Fault;

/// Answers one query of a program, whose data have `N` columns, again and again.
#[derive(Default)]
pub struct Resolver<const N: usize> {
    /// The latest question, and how it ended.
    question: Vec<u64>,
    fault: Option<Fault>,
    answers: Answers<N>,
    frames: Vec<Frame>,
    trail: Trail,
    /// For each move made in each frame, the position of its first answer.
    starts: Vec<usize>,
    /// The ends of the edges that each frame's move has yet to follow.
    targets: Vec<[u64; 1]>,
    data: Vec<[u64; N]>,
}

/// A scope on the path being walked.
#[derive(Clone, Copy)]
struct Frame {
    moves: &'static [Move],
    /// The position of its path among the nodes.
    node: usize,
    /// Where its own parts of `starts` and `targets` begin.
    starts: usize,
    targets: usize,
}

impl<const N: usize> Resolver<N> {
    /// The answers to `question`: the scope to start from, and then the values that the closures
    /// depend on. A question that repeats the one before it costs nothing.
    ///
    /// `edges` appends the scopes that a label leads to from a scope, and `data` the data of a scope
    /// that pass the filter; either may repeat itself. `shadows` compares a nearer datum with
    /// a farther one.
    #[inline]
    pub fn resolve(
        &mut self,
        (policy, most_paths): (&Policy, u64),
        question: &[u64],
        edges: impl FnMut(u64, u32, &mut Vec<[u64; 1]>) -> Result<(), Fault>,
        data: impl FnMut(u64, &mut Vec<[u64; N]>) -> Result<(), Fault>,
        shadows: impl FnMut([u64; N], [u64; N]) -> Result<bool, Fault>,
    ) -> Result<&Answers<N>, Fault> {
        if self.question != question {
            self.question.clear();
            self.question.extend_from_slice(question);
            self.fault = self.walk(policy, most_paths, edges, data, shadows).err();
        }
        self.fault.map_or(Ok(&self.answers), Err)
    }

    fn walk(
        &mut self,
        policy: &Policy,
        mut paths_left: u64,
        mut edges: impl FnMut(u64, u32, &mut Vec<[u64; 1]>) -> Result<(), Fault>,
        mut data: impl FnMut(u64, &mut Vec<[u64; N]>) -> Result<(), Fault>,
        mut shadows: impl FnMut([u64; N], [u64; N]) -> Result<bool, Fault>,
    ) -> Result<(), Fault> {
        self.clear();
        let start = Node { scope: self.question[0], label: 0, parent: 0, length: 0 };
        self.enter(start, policy.states[0], &mut paths_left)?;
        while let Some(&frame) = self.frames.last() {
            let made = self.starts.len() - frame.starts;
            let Node { scope, length, .. } = self.answers.nodes[frame.node];
            if let Some(latest) = frame.moves[..made].last() {
                if let Action::Follow { label, state } = latest.action
                    && let Some(scope) = self.next_target(frame)
                {
                    let node = Node { scope, label, parent: frame.node, length: length + 1 };
                    self.enter(node, policy.states[state as usize], &mut paths_left)?;
                    continue;
                }
                if !policy.is_uniform {
                    self.drop_shadowed(frame, latest, &mut shadows)?;
                }
            }
            let Some(next) = frame.moves.get(made) else {
                self.leave(frame);
                continue;
            };
            self.starts.push(self.answers.found.len());
            if policy.is_uniform
                && let Some(nearer) = self.preferred_data(frame, next).next()
                && shadows(nearer, nearer)?
            {
                continue;
            }
            match next.action {
                Action::Follow { label, .. } => {
                    edges(scope, label, &mut self.targets)?;
                    keep_distinct(&mut self.targets, frame.targets);
                }
                Action::End => {
                    data(scope, &mut self.data)?;
                    keep_distinct(&mut self.data, 0);
                    let found = self.data.drain(..).map(|datum| Answer { node: frame.node, datum });
                    self.answers.found.extend(found);
                }
            }
        }
        Ok(())
    }

    fn clear(&mut self) {
        self.answers.nodes.clear();
        self.answers.found.clear();
        self.frames.clear();
        self.trail.clear();
        self.starts.clear();
        self.targets.clear();
        self.data.clear();
    }

    #[inline]
    fn enter(&mut self, node: Node, moves: &'static [Move], left: &mut u64) -> Result<(), Fault> {
        *left = left.checked_sub(1).ok_or(Fault::TooManyPaths)?;
        let (starts, targets) = (self.starts.len(), self.targets.len());
        self.frames.push(Frame { moves, node: self.answers.nodes.len(), starts, targets });
        self.trail.push(node.scope);
        self.answers.nodes.push(node);
        Ok(())
    }

    #[inline]
    fn leave(&mut self, frame: Frame) {
        // Paths that led to no answer are forgotten.
        if self.answers.found.last().is_none_or(|answer| answer.node < frame.node) {
            self.answers.nodes.truncate(frame.node);
        }
        self.starts.truncate(frame.starts);
        self.trail.pop();
        self.frames.pop();
    }

    /// Takes the next scope that the frame's move leads to, and that the path has not been in.
    #[inline]
    fn next_target(&mut self, frame: Frame) -> Option<u64> {
        while self.targets.len() > frame.targets {
            let [scope] = self.targets.pop()?;
            if !self.trail.contains(scope) {
                return Some(scope);
            }
        }
        None
    }

    /// The data found by the moves that are preferred to the frame's `latest`.
    #[inline]
    fn preferred_data(&self, frame: Frame, latest: &Move) -> impl Iterator<Item = [u64; N]> {
        let starts = &self.starts[frame.starts..];
        let found = |&at: &usize| &self.answers.found[starts[at]..starts[at + 1]];
        latest.preferred.iter().flat_map(found).map(|answer| answer.datum)
    }

    /// Drops each answer of the frame's `latest` move that an answer of a preferred move shadows.
    fn drop_shadowed(
        &mut self,
        frame: Frame,
        latest: &Move,
        shadows: &mut impl FnMut([u64; N], [u64; N]) -> Result<bool, Fault>,
    ) -> Result<(), Fault> {
        if self.preferred_data(frame, latest).next().is_none() {
            return Ok(());
        }
        let first = self.starts[self.starts.len() - 1];
        let mut kept = first;
        for at in first..self.answers.found.len() {
            let answer = self.answers.found[at];
            // Every pair is compared, so that a fault does not depend on the order of words.
            let mut is_shadowed = false;
            for nearer in self.preferred_data(frame, latest) {
                is_shadowed |= shadows(nearer, answer.datum)?;
            }
            self.answers.found[kept] = answer;
            kept += usize::from(!is_shadowed);
        }
        self.answers.found.truncate(kept);
        Ok(())
    }
}

/// Removes the repeats among the rows from `first` on.
#[inline]
fn keep_distinct<const N: usize>(rows: &mut Vec<[u64; N]>, first: usize) {
    if !rows[first..].is_sorted_by(|a, b| a < b) {
        let mut own = rows.split_off(first);
        own.sort_unstable();
        own.dedup();
        rows.append(&mut own);
    }
}
