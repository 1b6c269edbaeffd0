//! Lending a context to a program for one run.

use super::{Folds, Instance};
use crate::error::{Error, Fault};
use crate::value::{Dispatch, Values};

/// What a program knows of its context between runs.
#[derive(Clone, Copy)]
pub(super) struct Contextual {
    /// The relations whose rules read it.
    pub readers: &'static [usize],
    /// Whether the user vouches that it stays the same.
    pub is_unchanged: bool,
}

/// Takes the context back, also when the user's code panics.
struct Loan<'i>(&'i mut Instance);

impl Drop for Loan<'_> {
    fn drop(&mut self) {
        self.0.database.values_mut().hosts.lent = None;
    }
}

impl Instance {
    /// The instance of a program with a context, which the rules of these relations read.
    pub fn with_context(mut self, readers: &'static [usize]) -> Self {
        self.context = Some(Contextual { readers, is_unchanged: false });
        self
    }

    pub fn set_context_unchanged(&mut self, is_unchanged: bool) {
        self.context.iter_mut().for_each(|context| context.is_unchanged = is_unchanged);
    }

    pub fn run_with(&mut self, host: &Dispatch<'_>) -> Result<(), Error> {
        self.lend(Some(host), Self::run)
    }

    pub fn ask_with(
        &mut self,
        host: &Dispatch<'_>,
        arguments: usize,
        question: &[u64],
        answers: usize,
    ) -> Result<(), Error> {
        self.lend(Some(host), |own| own.ask(arguments, question, answers))
    }

    pub fn report_with<T>(
        &mut self,
        host: &Dispatch<'_>,
        name: &str,
        folded: &[usize],
        evaluate: impl FnOnce(&Values, &Folds) -> Result<T, Fault>,
    ) -> Result<T, Error> {
        self.lend(Some(host), |own| own.report(name, folded, evaluate))
    }

    /// Does `work` with the context in `host`, having dropped what an earlier context led to.
    /// `work` must leave the instance where it is.
    pub(crate) fn lend<T>(
        &mut self,
        host: Option<&Dispatch<'_>>,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let Some(host) = host else { return work(self) };
        if let Some(Contextual { readers, is_unchanged: false }) = self.context {
            readers.iter().for_each(|&relation| self.database.restart(relation));
            self.folds = Folds::default();
        }
        // SAFETY: Only lifetimes change. The reference is stored in the instance's `Values` alone,
        // which call it and never hand it out, and `Loan` removes it before this function ends. No
        // other thread can be reading it then, since `values_mut` needs the only reference to them.
        // Every `work` is this crate's, and none moves the `Values` out of the instance.
        #[expect(unsafe_code, reason = "joins are static functions, and cannot borrow")]
        let host =
            unsafe { std::mem::transmute::<&Dispatch<'_>, &'static Dispatch<'static>>(host) };
        let loan = Loan(self);
        loan.0.database.values_mut().hosts.lent = Some(host);
        work(loan.0)
    }
}
