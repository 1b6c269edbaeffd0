//! All that goes into the executable of a program.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::Failure;
use super::functions::{Module, Supply};
use super::output::write_files;
use super::package::Library;
use crate::diagnostic::{Checked, Diagnostic};
use crate::emit::{Crate, Extension, portable};
use crate::ir::{Encoding, Interface, IoDirectives};
use crate::pipeline::{Accepted, pretty};
use crate::source::Sources;

pub(super) struct Executable {
    pub code: Crate,
    /// The user's own Rust.
    pub modules: Vec<Module>,
    pub libraries: Vec<Library>,
    /// The files of the rules and of the modules.
    pub sources: Vec<PathBuf>,
    /// The hash of the rules' text.
    pub rules: String,
}

/// The facts that an executable will read.
#[derive(Clone, Copy)]
pub(super) enum Data<'a> {
    Unknown,
    /// Those that are now in this folder, or else in the program's default one.
    In(Option<&'a Path>),
}

impl Executable {
    pub fn new(
        accepted: &Accepted,
        sources: &Sources,
        supply: Supply,
        data: Data<'_>,
    ) -> Result<Self, Failure> {
        let program = accepted.program();
        refuse_library(&program.interface).map_err(Failure::mistakes(sources))?;
        let mut extensions = Extension::needed_by(program);
        if program.directives.as_ref().is_some_and(|directives| may_be_compressed(directives, data))
        {
            extensions.insert(Extension::Gzip);
        }
        let modules = supply.into_modules(program, sources)?;
        let own_rust: Vec<_> = modules.iter().map(|module| &*module.text).collect();
        let mut code = accepted.executable(sources, (&extensions, &own_rust));
        let imports = format_ident!("{}", portable::MODULE);
        let declarations = modules.iter().map(declaration).chain([quote!(mod #imports;)]);
        code.main = declarations.chain([code.main]).collect();
        let extensions = extensions.into_iter().map(Library::Extension);
        let origins = modules.iter().map(|module| &*module.origin);
        Ok(Self {
            code,
            sources: sources.paths().chain(origins).map(Path::to_owned).collect(),
            rules: super::cache::hash_rules(sources),
            modules,
            libraries: [Library::Runtime(accepted.backend())]
                .into_iter()
                .chain(extensions)
                .collect(),
        })
    }

    /// Writes `main.rs`, the module that `imports` its portable functions, and those of the user's
    /// that rustc cannot read where they are.
    pub fn write(&self, folder: &Path, imports: String) -> Result<(), Failure> {
        let main = pretty(self.code.main.clone());
        let copied = self.modules.iter().filter(|module| module.in_place.is_none());
        let copies = copied.map(|module| (module.file_name(), &module.text));
        let own = [("main.rs".to_owned(), &main), (format!("{}.rs", portable::MODULE), &imports)];
        write_files(copies.chain(own).map(|(name, text)| (folder.join(name), text)))
    }
}

/// Only a caller in Rust can lend a context, or choose a type.
fn refuse_library(Interface { context, parameters, .. }: &Interface) -> Checked<()> {
    let (what, span) = match (context, parameters.first()) {
        (Some(context), _) => ("a context", context.ty.span),
        (None, Some(parameter)) => ("a type parameter", parameter.declaration.span),
        (None, None) => return Ok(()),
    };
    let error =
        Diagnostic::error(format!("the command cannot supply {what}"), span, "declared here");
    Err(error.hint("run this program from Rust, through a macro, `Build` or `rqlc gen`").into())
}

fn declaration(module: &Module) -> TokenStream {
    let (name, path) = (format_ident!("{}", module.name), module.in_place.iter());
    quote!(#(#[path = #path])* mod #name; use #name::*;)
}

/// Any file of delimited rows may turn out to be compressed, whatever its name.
fn may_be_compressed(directives: &IoDirectives, data: Data<'_>) -> bool {
    let delimited = directives
        .inputs
        .iter()
        .filter(|directive| matches!(directive.encoding, Encoding::Delimited(_)));
    delimited.filter_map(|directive| directive.file.as_ref()).any(|file| {
        let Data::In(directory) = data else { return true };
        let file = directory.unwrap_or(directives.input_directory.as_ref()).join(file);
        let mut start = [0; 2];
        let read = |mut file: File| file.read_exact(&mut start);
        file.is_file() && File::open(file).and_then(read).is_ok() && start == [0x1F, 0x8B]
    })
}
