//! Joins, each of which is a function and its *operands*.
//!
//! A function has only the shape of a join: its loops, and the columns that they read. Which indexes
//! and constants those apply to is data, so all the joins of one shape share their code.

use super::reader::Reader;
use crate::engine::{Context, IndexId, Join};
use crate::error::Fault;
#[cfg(feature = "functors")]
use crate::functors::Functors;
use crate::storage::{Chunk, Sink, View, Word};

type Function<W> =
    for<'a> fn(Context<'a, W>, Chunk<'a, W>, &mut Sink<'a, W>, &Operands) -> Result<(), Fault>;

/// What the joins of a program can call outside it.
#[derive(Clone, Copy, Default)]
pub struct Linkage {
    #[cfg(feature = "functors")]
    functors: Option<&'static Functors>,
}

#[cfg(feature = "functors")]
impl Linkage {
    /// For a program that has functors in shared libraries.
    pub fn to(functors: &'static Functors) -> Self {
        Self { functors: Some(functors) }
    }
}

/// What one join gives to its function.
pub struct Operands {
    /// Each index that it reads, and whether the delta rows are left out.
    views: &'static [(IndexId, bool)],
    words: &'static [u64],
    texts: &'static [&'static str],
    position: u64,
    #[cfg_attr(not(feature = "functors"), expect(dead_code))]
    linkage: Linkage,
}

impl Operands {
    /// The rows of one of its indexes. Every join starts with a few of these, so none is inlined.
    #[inline(never)]
    pub fn view<'a, W: Word>(&self, context: Context<'a, W>, at: usize) -> View<'a, W> {
        let (IndexId { relation, index }, old) = self.views[at];
        if old { context.old(relation, index) } else { context.all(relation, index) }
    }

    /// The words of its constants.
    #[inline]
    pub fn words<const N: usize>(&self) -> &'static [u64; N] {
        self.words.first_chunk().expect("a function is given the operands of its shape")
    }

    /// The text of one of its tables of [facts](super::facts).
    pub fn text(&self, at: usize) -> &'static str {
        self.texts[at]
    }

    /// What tells one of the results that it remembers from all others of the program.
    #[inline]
    pub fn site(&self, own: u64) -> u64 {
        self.position << 32 | own
    }

    /// The program's functors.
    #[cfg(feature = "functors")]
    pub fn functors(&self) -> &'static Functors {
        self.linkage.functors.expect("a program that calls functors is linked to them")
    }
}

/// Decodes a join from each text: the position of its function, and then its operands.
pub fn bind<W: Word>(
    functions: &[Function<W>],
    texts: &[&'static str],
    linkage: Linkage,
) -> &'static [Join<W>] {
    let join = |(text, position): (&&'static str, u64)| -> Join<W> {
        let mut text = Reader(text);
        let function = functions[text.read::<usize>()];
        let (views, words, texts) = (text.read(), text.read(), text.read());
        let operands = Operands { views, words, texts, position, linkage };
        leak(move |context, start, sink| function(context, start, sink, &operands))
    };
    Box::leak(texts.iter().zip(0..).map(join).collect())
}

/// Its bound is what tells rustc the closure's signature.
fn leak<W, F>(join: F) -> Join<W>
where
    F: for<'a> Fn(Context<'a, W>, Chunk<'a, W>, &mut Sink<'a, W>) -> Result<(), Fault>,
    F: Sync + 'static,
{
    Box::leak(Box::new(join))
}
