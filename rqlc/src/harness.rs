//! The command's ways to run a program, for the property tests, which have too many programs to
//! start a process for each. In both functions, the extension of `name` tells the language of `text`.

use crate::emit::{Audience, Inlining};
use crate::pipeline::{Accepted, pretty};
use crate::source::Sources;
use crate::{Backend, Error, front};

/// Plans a program as `rqlc run` does, and gives a function that makes interpreted instances of it.
/// Unless it `takes_edits`, each can run only once. The plan is leaked.
#[cfg(feature = "cli")]
pub fn interpret(
    name: &str,
    text: &str,
    takes_edits: bool,
) -> Result<impl Fn() -> rql_runtime::__private::Instance + use<>, Error> {
    let (accepted, sources) = accept(name, text)?;
    let program = accepted.for_command(takes_edits).interpreted(&sources);
    Ok(move || program.instance())
}

/// The source of a library with the joins that `rqlc run -c` compiles for a large program: they
/// call outlined kernels, and each instance runs only once.
pub fn compile_for_one_run(name: &str, text: &str) -> Result<String, Error> {
    crate::stack::on_own_thread(|| {
        let (accepted, sources) = accept(name, text)?;
        Ok(pretty(accepted.for_one_run().library(&sources, Audience::Compiler, Inlining::Never)))
    })
}

fn accept(name: &str, text: &str) -> Result<(Accepted, Sources), Error> {
    let mut sources = Sources::default();
    let file = sources.add(name, text);
    let accepted = front::lower(&mut sources, file, &front::Options::default())
        .and_then(|program| Accepted::new(program, Backend::Native))
        .map_err(|mistakes| Error::new(&sources, &mistakes))?;
    Ok((accepted, sources))
}
