//! Regular expressions as Soufflé has them: those of GNU's C++ library, which match bytes.
//!
//! That dialect is nearly ECMAScript's, but differs in its escapes, its brackets and what a back
//! reference means, so no crate matches it. Patterns also come from fact files. Neither compiling
//! nor matching recurses, so that no pattern or text can overflow the stack.

mod backtrack;
mod class;
mod compile;
#[cfg(test)]
mod tests;

use class::ByteSet;

/// Tells whether all of a text matches.
type Matcher = Box<dyn Fn(&str) -> bool + Send + Sync>;

/// `None` if the pattern is invalid.
pub fn compile(pattern: &str) -> Option<Matcher> {
    let program = compile::program(pattern.as_bytes())?;
    Some(Box::new(move |text| backtrack::matches(&program, text.as_bytes())))
}

/// A pattern as code for a backtracking machine. It matches if it runs past its last instruction.
struct Program {
    code: Vec<Instruction>,
    groups: usize,
    has_back_references: bool,
}

/// Offsets are relative to their instruction, so that code can be moved and copied.
#[derive(Clone, Copy)]
enum Instruction {
    /// Takes one byte of the set.
    Byte(ByteSet),
    /// Goes on at the first offset, and at the second if that fails.
    Split(isize, isize),
    Jump(isize),
    /// Starts a turn of a loop, and fails if the loop has stopped taking bytes.
    Progress,
    OpenGroup(usize),
    CloseGroup(usize),
    BackReference(usize),
    Assert(Assertion),
    /// Its pattern follows, through a [`Self::CloseLookahead`]. `next` is the offset after that.
    OpenLookahead {
        is_negated: bool,
        next: isize,
    },
    CloseLookahead,
}

#[derive(Clone, Copy)]
enum Assertion {
    Start,
    End,
    WordBoundary,
    NoWordBoundary,
}
