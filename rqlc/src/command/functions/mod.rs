//! What supplies a program's foreign functions and types: Rust files, and shared libraries.

mod adapter;
mod search;

use std::fs;
use std::path::PathBuf;

use super::Failure;
use super::arguments::Input;
use crate::diagnostic::Diagnostic;
use crate::ir::{Function, FunctionBody, FunctionId, Linkage, Program, RustCode, Type};
use crate::pipeline::{Accepted, GENERATED};
use crate::source::Sources;
use search::{Found, search};

/// How many arguments the runtime can pass to a C function, and how many of them can be floats.
const MOST_ARGUMENTS: usize = 14;
const MOST_FLOATS: usize = 8;

/// One of the user's files. The program sees its public items.
pub(super) struct Module {
    pub name: String,
    pub origin: PathBuf,
    pub text: String,
    /// Its absolute path, unless it had to be decoded. rustc reads it there, and so finds the files
    /// that it includes beside it.
    pub in_place: Option<String>,
}

impl Module {
    pub fn file_name(&self) -> String {
        format!("{}.rs", self.name)
    }
}

/// The files that are to define a program's foreign functions and types.
pub(super) struct Supply {
    modules: Vec<Module>,
    /// Shared libraries, as the system's loader takes them.
    shared: Vec<String>,
}

impl Supply {
    pub fn find(program: &Program, sources: &Sources, input: &Input) -> Result<Self, Failure> {
        let Found { rust, shared } = search(program, sources, input)?;
        Ok(Self { modules: read(rust, sources)?, shared })
    }

    /// As [`Self::find`]. The functors that no Rust file defines are then taken from the shared
    /// libraries, if there are any.
    pub fn link(
        accepted: &mut Accepted,
        sources: &Sources,
        input: &Input,
    ) -> Result<Self, Failure> {
        let program = accepted.program();
        let supply = Self::find(program, sources, input)?;
        if supply.shared.is_empty() {
            return Ok(supply);
        }
        let functors: Vec<_> = undefined(program, &supply.modules).map(|(id, _)| id).collect();
        let declared = || functors.iter().map(|&id| &program.functions[id]);
        let mistakes: Vec<_> = declared().filter_map(uncallable).collect();
        if !mistakes.is_empty() {
            return Err(Failure::mistakes(sources)(mistakes));
        }
        let stateful = declared().find(|function| function.as_functor() == Some(true));
        let adapter = stateful.map(|function| adapter::build(input.word_bits(), &function.name));
        let adapter = adapter.transpose()?.unwrap_or_default();
        accepted.link(Linkage { libraries: supply.shared.clone(), adapter, functors });
        Ok(supply)
    }

    /// The user's Rust files. They must define every function that is still foreign.
    pub fn into_modules(
        self,
        program: &Program,
        sources: &Sources,
    ) -> Result<Vec<Module>, Failure> {
        let mistakes = undefined(program, &self.modules).map(|(id, path)| {
            let name = path.text.trim_start_matches("r#");
            let shared = program.functions[id].as_functor().map(|_| "; or supply libfunctors.so");
            let hint = format!(
                "write `pub fn {name}` in a .rs file named as this file and beside it, in \
                 functors.rs, or in a file that -l names{}",
                shared.unwrap_or_default()
            );
            let message = format!("no Rust function `{name}` is supplied");
            Diagnostic::error(message, path.span, "declared here").hint(hint)
        });
        match Vec::from_iter(mistakes) {
            mistakes if mistakes.is_empty() => Ok(self.modules),
            mistakes => Err(Failure::mistakes(sources)(mistakes)),
        }
    }
}

/// Why a functor cannot be called in a shared library.
fn uncallable(function: &Function) -> Option<Diagnostic> {
    let parameters = function.parameter_columns();
    let types = || parameters.iter().map(|parameter| &parameter.ty);
    let is_stateless = function.as_functor() == Some(false);
    let is_algebraic = |ty: &Type| matches!(ty, Type::Adt(_));
    let flaw =
        if !cfg!(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64"))) {
            "is in a shared library, which is supported only on Linux for x86-64 and AArch64"
                .to_owned()
        } else if is_stateless && types().chain([&function.result]).any(is_algebraic) {
            "has a record or an algebraic type, so in a shared library it must be `stateful`"
                .to_owned()
        } else if parameters.len() > MOST_ARGUMENTS
            || (is_stateless
                && types().filter(|ty| matches!(ty, Type::Float(_))).count() > MOST_FLOATS)
        {
            format!("has more than {MOST_ARGUMENTS} parameters, or more than {MOST_FLOATS} floats")
        } else {
            return None;
        };
    Some(Diagnostic::error(format!("functor `{}` {flaw}", function.name), function.span, ""))
}

fn read(files: Vec<PathBuf>, sources: &Sources) -> Result<Vec<Module>, Failure> {
    let mut modules = Vec::new();
    for origin in files {
        let text = sources.decoder.read(&origin).map_err(Failure::Other)?;
        if !text.starts_with(GENERATED) {
            let is_plain = fs::read(&origin).is_ok_and(|bytes| bytes == text.as_bytes());
            let absolute = std::path::absolute(&origin).ok().filter(|_| is_plain);
            let in_place = absolute.and_then(|path| path.into_os_string().into_string().ok());
            let name = format!("user_{}", modules.len());
            modules.push(Module { name, origin, text, in_place });
        }
    }
    Ok(modules)
}

/// The functions that are called by a bare name which no module so much as mentions, with those
/// names. Any subtler mistake is rustc's to report.
fn undefined<'p>(
    program: &'p Program,
    modules: &[Module],
) -> impl Iterator<Item = (FunctionId, &'p RustCode)> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let words = modules.iter().flat_map(move |module| module.text.split(move |c| !is_word(c)));
    program.called_function_ids().into_iter().filter_map(move |id| {
        let FunctionBody::Foreign(path, _) = &program.functions[id].body else { return None };
        let name = path.text.trim_start_matches("r#");
        (name.chars().all(is_word) && !words.clone().any(|word| word == name)).then_some((id, path))
    })
}
