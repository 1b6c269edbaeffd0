//! All that goes into the executable of a program.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::arguments::Input;
use super::functions::{self, Module};
use super::package::Library;
use super::{Failure, write_file};
use crate::emit::Extension;
use crate::ir::{Encoding, Ports};
use crate::pipeline::{Accepted, pretty};
use crate::plan::Runs;
use crate::source::Sources;

pub(super) struct Executable {
    /// The items of `main.rs`.
    pub code: TokenStream,
    /// The user's own Rust.
    pub modules: Vec<Module>,
    pub libraries: Vec<Library>,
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
        accepted: Accepted,
        sources: &Sources,
        input: &Input,
        data: Data<'_>,
    ) -> Result<Self, Failure> {
        // An executable that is kept may be given commands, unless its program names its own files.
        let may_get_commands = matches!(data, Data::Unknown) && accepted.program().ports.is_none();
        let (accepted, runs) = if input.interactive || may_get_commands {
            (accepted, Runs::Many)
        } else {
            (accepted.sealed(), Runs::Once)
        };
        let program = accepted.program();
        let mut extensions = Extension::needed_by(program);
        if program.ports.as_ref().is_some_and(|ports| may_be_compressed(ports, data)) {
            extensions.insert(Extension::Gzip);
        }
        let modules = functions::find(program, sources, input)?;
        let names = modules.iter().map(|module| format_ident!("{}", module.name));
        let mut code: TokenStream = names.map(|name| quote!(mod #name; use #name::*;)).collect();
        let own_rust: Vec<_> = modules.iter().map(|module| &*module.text).collect();
        code.extend(accepted.executable(sources, (&extensions, &own_rust), runs));
        let extensions = extensions.into_iter().map(Library::Extension);
        Ok(Self {
            code,
            modules,
            libraries: [Library::Runtime(input.backend())].into_iter().chain(extensions).collect(),
        })
    }

    /// Writes `main.rs` and its modules.
    pub fn write(&self, folder: &Path) -> Result<(), Failure> {
        for module in &self.modules {
            write_file(&folder.join(module.file_name()), &module.text)?;
        }
        write_file(&folder.join("main.rs"), &pretty(self.code.clone()))
    }
}

/// Any file of delimited rows may turn out to be compressed, whatever its name.
fn may_be_compressed(ports: &Ports, data: Data<'_>) -> bool {
    let delimited =
        ports.inputs.iter().filter(|port| matches!(port.encoding, Encoding::Delimited(_)));
    delimited.filter_map(|port| port.file.as_ref()).any(|file| {
        let Data::In(directory) = data else { return true };
        let file = directory.unwrap_or(ports.input_directory.as_ref()).join(file);
        let mut start = [0; 2];
        let read = |mut file: File| file.read_exact(&mut start);
        file.is_file() && File::open(file).and_then(read).is_ok() && start == [0x1F, 0x8B]
    })
}
