//! The C++ library that gives stateful functors their tables. It is built once, and cached.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use crate::command::output::write_file;
use crate::command::{Failure, cache, subprocess};

const SOURCE: &str = include_str!("adapter.cpp");

/// The contents of the adapter's file, for words of so many `bits`. `functor` is one that needs it.
pub(super) fn build(bits: u32, functor: &str) -> Result<Vec<u8>, Failure> {
    let compiler = env::var("CXX").ok().filter(|it| !it.trim().is_empty()).unwrap_or("c++".into());
    let define = format!("-DWORD_BITS={bits}");
    let library = cache::build_adapter(&[SOURCE, &compiler, &define], |folder, file| {
        let source = folder.join("adapter.cpp");
        write_file(&source, SOURCE)?;
        compile(&compiler, &define, &source, file).map_err(|cause| {
            Failure::Other(format!(
                "the stateful functor `{functor}` needs a C++17 compiler, to build the tables that \
                 it is given\n`{compiler}` failed; set CXX to name another\n{cause}"
            ))
        })
    })?;
    fs::read(&library)
        .map_err(|cause| Failure::Other(format!("cannot read {}: {cause}", library.display())))
}

fn compile(compiler: &str, define: &str, source: &Path, library: &Path) -> Result<(), String> {
    let mut words = compiler.split_whitespace();
    let mut command = Command::new(words.next().unwrap_or(compiler));
    command.args(words).args(["-std=c++17", "-O2", "-s", "-shared", "-fPIC", define]);
    match subprocess::output(command.arg(source).arg("-o").arg(library)) {
        Ok(output) if output.status.success() => Ok(()),
        Ok(output) => Err(String::from_utf8_lossy(&output.stderr).trim_end().to_owned()),
        Err(cause) => Err(cause.to_string()),
    }
}
