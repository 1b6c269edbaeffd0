//! Running a pattern's code, with the choices that are still open on a stack of its own.
//!
//! Without back references, what happens from an instruction and a position does not depend on how
//! they were reached. Each such pair is then tried only once, as in RE2's bounded backtracker, so
//! that `(a*)*b` takes linear time.

use std::ops::Range;

use super::class::is_word;
use super::{Assertion, Instruction, Program};

/// The most pairs that are remembered, at a bit each.
const MAX_VISITED: usize = 1 << 30;

pub(super) fn matches(program: &Program, text: &[u8]) -> bool {
    let pairs = program.code.len().saturating_mul(text.len() + 1);
    let remembers = !program.has_back_references && pairs <= MAX_VISITED;
    let mut machine = Machine {
        code: &program.code,
        text,
        stack: Vec::new(),
        lookaheads: Vec::new(),
        // Only back references read the groups.
        groups: vec![
            Group::default();
            if program.has_back_references { program.groups } else { 0 }
        ],
        loops: Vec::new(),
        visited: remembers.then(|| vec![0; pairs.div_ceil(64)]),
    };
    let mut thread = Thread { instruction: 0, position: 0 };
    while thread.instruction < program.code.len() {
        match machine.step(thread).or_else(|| machine.backtrack()) {
            Some(next) => thread = next,
            None => return false,
        }
    }
    true
}

/// A place in the code, and one in the text.
#[derive(Clone, Copy)]
struct Thread {
    instruction: usize,
    position: usize,
}

impl Thread {
    fn jump(self, offset: isize) -> Self {
        Self { instruction: self.instruction.strict_add_signed(offset), ..self }
    }

    /// The thread at the next instruction, and after this many bytes.
    fn advance(self, bytes: usize) -> Self {
        Self { instruction: self.instruction + 1, position: self.position + bytes }
    }
}

#[derive(Clone, Default)]
struct Group {
    opened: usize,
    /// What it matched last. Unlike in ECMAScript, a new turn of a loop does not clear that.
    span: Option<Range<usize>>,
}

/// Where a loop last began a turn, and how many it has begun there.
#[derive(Clone, Copy, Default)]
struct Turns {
    position: usize,
    count: u8,
}

/// What backtracking does when it comes to this entry of the stack.
enum Entry {
    Resume(Thread),
    RestoreGroup(usize, Group),
    RestoreLoop(usize, Turns),
    /// Finds that the innermost lookahead has no match.
    FailLookahead,
}

/// One whose pattern is being matched.
struct Lookahead {
    is_negated: bool,
    next: Thread,
    /// Where its [`Entry::FailLookahead`] is on the stack.
    base: usize,
}

struct Machine<'a> {
    code: &'a [Instruction],
    text: &'a [u8],
    stack: Vec<Entry>,
    lookaheads: Vec<Lookahead>,
    groups: Vec<Group>,
    /// By instruction. It is filled on first use.
    loops: Vec<Turns>,
    visited: Option<Vec<u64>>,
}

impl Machine<'_> {
    /// Runs one instruction. `None` if it fails.
    fn step(&mut self, thread: Thread) -> Option<Thread> {
        let (position, next) = (thread.position, thread.advance(0));
        match self.code[thread.instruction] {
            Instruction::Byte(ref set) => {
                set.contains(*self.text.get(position)?).then(|| thread.advance(1))
            }
            Instruction::Split(first, second) => self.is_first_visit(thread).then(|| {
                self.stack.push(Entry::Resume(thread.jump(second)));
                thread.jump(first)
            }),
            Instruction::Jump(offset) => Some(thread.jump(offset)),
            // Where pairs are remembered, a loop that takes no bytes ends at its next split.
            Instruction::Progress => {
                (self.visited().is_some() || self.begin_turn(thread)).then_some(next)
            }
            Instruction::OpenGroup(group) => {
                self.change_group(group, |group| group.opened = position);
                Some(next)
            }
            Instruction::CloseGroup(group) => {
                self.change_group(group, |group| group.span = Some(group.opened..position));
                Some(next)
            }
            // Unlike in ECMAScript, a reference to a group that took no part fails.
            Instruction::BackReference(group) => {
                let earlier = &self.text[self.groups[group].span.clone()?];
                self.text[position..].starts_with(earlier).then(|| thread.advance(earlier.len()))
            }
            Instruction::Assert(assertion) => self.holds(assertion, position).then_some(next),
            Instruction::OpenLookahead { is_negated, next: offset } => {
                let (after, base) = (thread.jump(offset), self.stack.len());
                self.lookaheads.push(Lookahead { is_negated, next: after, base });
                self.stack.push(Entry::FailLookahead);
                Some(next)
            }
            Instruction::CloseLookahead => self.close_lookahead(),
        }
    }

    /// Undoes everything since the last open choice, and takes that. `None` if there is none.
    fn backtrack(&mut self) -> Option<Thread> {
        loop {
            match self.stack.pop()? {
                Entry::Resume(thread) => return Some(thread),
                Entry::RestoreGroup(at, group) => self.groups[at] = group,
                Entry::RestoreLoop(at, turns) => self.loops[at] = turns,
                Entry::FailLookahead => {
                    if let Some(Lookahead { is_negated: true, next, .. }) = self.lookaheads.pop() {
                        return Some(next);
                    }
                }
            }
        }
    }

    /// Leaves a lookahead whose pattern has matched. Its other choices are dropped, and its groups
    /// stay set.
    fn close_lookahead(&mut self) -> Option<Thread> {
        let Lookahead { is_negated, next, base } = self.lookaheads.pop()?;
        let mut entries = self.stack.split_off(base);
        for entry in entries.iter().rev() {
            if let Entry::RestoreLoop(at, turns) = *entry {
                self.loops[at] = turns;
            }
        }
        entries.retain(|entry| matches!(entry, Entry::RestoreGroup(..)));
        self.stack.append(&mut entries);
        (!is_negated).then_some(next)
    }

    /// The pairs that have been tried, if they are remembered here. Within a lookahead they are
    /// not, since a pair may be reached again after it has led to a match.
    fn visited(&mut self) -> Option<&mut [u64]> {
        self.visited.as_deref_mut().filter(|_| self.lookaheads.is_empty())
    }

    fn is_first_visit(&mut self, thread: Thread) -> bool {
        let pair = thread.position * self.code.len() + thread.instruction;
        self.visited().is_none_or(|visited| {
            let (word, bit) = (&mut visited[pair / 64], 1 << (pair % 64));
            std::mem::replace(word, *word | bit) & bit == 0
        })
    }

    /// A loop may begin two turns at one position, so that the first can match nothing and set groups.
    fn begin_turn(&mut self, Thread { instruction, position }: Thread) -> bool {
        self.loops.resize(self.code.len(), Turns::default());
        let earlier = self.loops[instruction];
        let count = if earlier.position == position { earlier.count + 1 } else { 1 };
        self.stack.push(Entry::RestoreLoop(instruction, earlier));
        self.loops[instruction] = Turns { position, count };
        count <= 2
    }

    fn change_group(&mut self, at: usize, change: impl FnOnce(&mut Group)) {
        if let Some(group) = self.groups.get_mut(at) {
            self.stack.push(Entry::RestoreGroup(at, group.clone()));
            change(group);
        }
    }

    fn holds(&self, assertion: Assertion, position: usize) -> bool {
        // To GNU's library, the text of a lookahead starts where the lookahead does.
        let start = self.lookaheads.last().map_or(0, |lookahead| lookahead.next.position);
        let (before, after) = (self.text[start..position].last(), self.text.get(position));
        let is_boundary = before.is_some_and(is_word) != after.is_some_and(is_word);
        match assertion {
            Assertion::Start => before.is_none(),
            Assertion::End => after.is_none(),
            Assertion::WordBoundary => is_boundary,
            Assertion::NoWordBoundary => !is_boundary,
        }
    }
}
