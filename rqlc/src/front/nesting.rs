//! The limit on nesting, which keeps every recursive pass within its stack.
//!
//! A front end splits its text into tokens with a rule that does not recurse, and has them
//! checked here before it runs its real grammar. Operator chains nest without the grammar
//! recursing, so it also checks the depth of each tree that it builds.

use crate::diagnostic::Diagnostic;
use crate::source::Span;

pub(super) const LIMIT: usize = 128;

/// What a token does to the depth at which the grammar works.
#[derive(Clone, Copy)]
pub(super) enum Effect {
    Open,
    Close,
    /// Starts a form that no bracket closes, such as `if`.
    Prefix,
    /// Starts a list of alternatives that no bracket closes.
    Alternatives,
    /// Ends the forms started in the current alternative.
    NextAlternative,
    /// Ends every form started since the innermost open bracket.
    Separator,
}

#[derive(Clone, Copy, Default)]
struct Level {
    after_bracket: usize,
    of_alternatives: usize,
    current: usize,
}

pub(super) fn check(tokens: impl IntoIterator<Item = (Effect, Span)>) -> Result<(), Diagnostic> {
    let mut outer = Vec::new();
    let mut level = Level::default();
    for (effect, span) in tokens {
        match effect {
            Effect::Open => {
                outer.push(level);
                let depth = level.current + 1;
                level = Level { after_bracket: depth, of_alternatives: depth, current: depth };
            }
            Effect::Close => level = outer.pop().unwrap_or(level),
            Effect::Prefix => level.current += 1,
            Effect::Alternatives => level.of_alternatives = level.current + 1,
            Effect::NextAlternative => level.current = level.of_alternatives,
            Effect::Separator => {
                level.current = level.after_bracket;
                level.of_alternatives = level.after_bracket;
            }
        }
        check_depth(level.current, span)?;
    }
    Ok(())
}

pub(super) fn check_depth(depth: usize, span: Span) -> Result<(), Diagnostic> {
    if depth <= LIMIT {
        return Ok(());
    }
    let message = format!("this is nested more than {LIMIT} levels deep");
    Err(Diagnostic::error(message, span, "too deep")
        .hint("name a part of it; each operator of a chain counts as a level"))
}
