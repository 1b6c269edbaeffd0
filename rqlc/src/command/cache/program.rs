//! Executables.
//!
//! What the user's Rust includes is known only after a build. So a program's entry also keeps the
//! [list](DepInfo) of that, and the executable lies one level down, under a hash of its contents.

use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{env, fs};

use super::dep_info::DepInfo;
use super::pieces::{self, Piece};
use super::{Kind, build_once, eviction, hash, lease, library, root};
use crate::command::executable::Executable;
use crate::command::output::{sync_tree, write_file};
use crate::command::toolchain::Toolchain;
use crate::command::{Failure, interrupt, progress};
use crate::source::Sources;

/// The file in a program's entry that holds its [`DepInfo`].
const DEP_INFO: &str = "program.d";

pub(in crate::command) fn hash_rules(sources: &Sources) -> String {
    hash(sources.files.iter().map(|file| &*file.text))
}

/// Whether the cache can have an executable of these rules. Unlike [`find`], this does not need
/// their code, which takes a while to generate for a large program.
pub(in crate::command) fn may_have(sources: &Sources) -> bool {
    root().is_ok_and(|root| lease::existing(&Kind::Mark.entry(&root, &hash_rules(sources))))
}

/// The file of `executable`, if the cache has it.
pub(in crate::command) fn find(executable: &Executable, opt_level: u8) -> Option<PathBuf> {
    let entry = entry_of(executable, opt_level, &root().ok()?);
    lease::existing(&entry).then(|| product_of(&entry))?
}

/// The file of `executable`, which is built unless the cache has it.
pub(in crate::command) fn build(
    executable: &Executable,
    opt_level: u8,
) -> Result<PathBuf, Failure> {
    let (root, limit) = (root()?, eviction::limit()?);
    let entry = entry_of(executable, opt_level, &root);
    // Without it the rules are only interpreted, so a read-only cache is no failure.
    let mark = || _ = lease::new(&Kind::Mark.entry(&root, &executable.rules));
    let build = || {
        let product = compile(executable, opt_level, (&root, &entry));
        // A cache that stays too large for now is no reason to withhold the executable.
        _ = eviction::shrink(&root, limit);
        product
    };
    build_once(&entry, || product_of(&entry), build).inspect(|_| mark())
}

/// Where an executable is in the cache, or would be.
fn entry_of(executable: &Executable, opt_level: u8, root: &Path) -> PathBuf {
    let libraries = executable.libraries.iter().copied().map(library::key);
    let modules = executable.modules.iter().map(|module| module.text.clone());
    // Any rustc gives a working executable, so a hit does not wait to ask for its version.
    let own = [opt_level.to_string(), executable.code.main.to_string()];
    Kind::Program.entry(root, &hash(libraries.chain(own).chain(modules)))
}

fn product_of(entry: &Path) -> Option<PathBuf> {
    let info = DepInfo::parse(&fs::read_to_string(entry.join(DEP_INFO)).ok()?, entry);
    Some(product_in(entry, &hash(info.contents()))).filter(|product| product.exists())
}

fn compile(
    executable: &Executable,
    opt_level: u8,
    (root, entry): (&Path, &Path),
) -> Result<PathBuf, Failure> {
    let toolchain = Toolchain::find(root)?;
    let libraries = executable.libraries.iter().map(|&it| library::build(it, root, &toolchain));
    let libraries = libraries.collect::<Result<Vec<_>, _>>()?;
    let pieces = pieces::Builder::new(root, &toolchain, &libraries, opt_level)
        .build(&executable.code.portable)?;
    executable.write(entry, pieces.iter().map(Piece::import).collect())?;
    let pieces: Vec<_> = pieces.iter().map(Piece::library).collect();
    // The compiler leaves its temporary files beside its output, if it is interrupted.
    let scratch = entry.join("scratch");
    let compile = || {
        let (built, start) = (scratch.join("program"), SystemTime::now());
        fs::create_dir_all(&scratch).map_err(Failure::unwritable(&scratch))?;
        let linked = (&libraries[..], &pieces[..]);
        let listed = toolchain.compile_program((executable, entry), linked, opt_level, &built)?;
        publish(&built, &listed, entry, start)
    };
    interrupt::put_off(|| {
        let outcome = progress::showing("Compiling the program", compile);
        let _ = fs::remove_dir_all(&scratch);
        outcome
    })
}

fn product_in(folder: &Path, version: &str) -> PathBuf {
    folder.join(version).join("program").with_extension(env::consts::EXE_EXTENSION)
}

/// Moves the executable that was `built` from `start` on, out of the inputs `listed`, to its place.
fn publish(
    built: &Path,
    listed: &str,
    folder: &Path,
    start: SystemTime,
) -> Result<PathBuf, Failure> {
    let info = DepInfo::parse(listed, folder);
    let mut version = hash(info.contents());
    // rustc may have read a file before it was saved, so no later run may find this executable.
    if info.has_changed_since(start) {
        version = hash([format!("{start:?}")]);
    }
    let product = product_in(folder, &version);
    write_file(&folder.join(DEP_INFO), listed)?;
    sync_tree(built);
    let moved = fs::create_dir_all(folder.join(version)).and_then(|()| fs::rename(built, &product));
    moved.map_err(Failure::unwritable(&product))?;
    Ok(product)
}
