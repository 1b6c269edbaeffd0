//! Moving words between registers and rows.

use rql_runtime::__private::Word;
use smallvec::SmallVec;

/// The registers that hold the columns of a key or a row.
pub(super) trait Registers: Send + Sync + 'static {
    fn read<W: Word>(&self, registers: &[u64]) -> impl AsRef<[W]> + use<Self, W>;
}

impl<const N: usize> Registers for [usize; N] {
    #[inline(always)]
    fn read<W: Word>(&self, registers: &[u64]) -> impl AsRef<[W]> + use<N, W> {
        std::array::from_fn::<W, N, _>(|column| W::new(registers[self[column]]))
    }
}

impl Registers for Vec<usize> {
    #[inline(always)]
    fn read<W: Word>(&self, registers: &[u64]) -> impl AsRef<[W]> + use<W> {
        self.iter().map(|&register| W::new(registers[register])).collect::<SmallVec<[W; 16]>>()
    }
}

/// Evaluates `$body` with the vector `$registers` as an array, if it is short. The kernels' loops
/// over columns then unroll, as they do in generated code.
macro_rules! with_registers {
    ($registers:ident => $body:expr) => {
        with_registers!($registers => $body; [] [a] [a, b] [a, b, c] [a, b, c, d])
    };
    ($registers:ident => $body:expr; $([$($each:ident),*])*) => {
        match $registers[..] {
            $([$($each),*] => {
                let $registers: [usize; _] = [$($each),*];
                $body
            })*
            _ => $body,
        }
    };
}

pub(super) use with_registers;

/// Where a word goes.
#[derive(Clone, Copy)]
pub(super) enum Target {
    Bind(usize),
    /// It must equal what the register holds.
    Check(usize),
    Skip,
}

impl Target {
    /// Tells whether the word fits.
    #[inline(always)]
    pub fn take(self, word: u64, registers: &mut [u64]) -> bool {
        match self {
            Self::Bind(register) => registers[register] = word,
            Self::Check(register) => return registers[register] == word,
            Self::Skip => {}
        }
        true
    }

    /// Gives each target its word, and tells whether all fit.
    #[inline(always)]
    pub fn fill<W: Word>(targets: &[Self], words: &[W], registers: &mut [u64]) -> bool {
        targets.iter().zip(words).all(|(target, word)| target.take(word.get(), registers))
    }
}
