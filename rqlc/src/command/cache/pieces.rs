//! *Separate compilation* of joins. A *piece* is a library of [portable] functions.
//!
//! A build takes from the cache's pieces each function that they have, whichever program it was made
//! for, and compiles only the others. So a first build makes a few large pieces, side by side, and
//! one after an edit makes a small piece or none. The linker drops the functions that are not needed.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use rql_runtime::__private::host;

use super::{Kind, hash, lease, lock, unusable};
use crate::command::output::{sync_tree, write_files};
use crate::command::package::Library;
use crate::command::toolchain::{Compiled, Toolchain};
use crate::command::{Failure, interrupt, progress};
use crate::emit::Extension;
use crate::emit::portable::{self, Portable};

/// About how much code makes a piece. Each instantiates the kernels anew, which speaks for large
/// ones. But rustc's memory grows with them, and there should be some for every processor.
const PIECE_BYTES: usize = 160_000;

/// The most calls of rustc at once, each of which takes about 200 MB.
const MOST_JOBS: usize = 4;

/// The most pieces that are reused, since each lease is an open file.
const MOST_REUSED: usize = 100;

/// The file that lists the functions of a piece, once it is compiled.
const CONTENTS: &str = "contents";

/// A piece, and the functions that one program takes from it.
pub(super) struct Piece {
    folder: PathBuf,
    functions: Vec<String>,
}

impl Piece {
    /// The name of its crate, and the file of that.
    pub fn library(&self) -> (String, PathBuf) {
        let name = format!("piece_{}", self.folder.file_name().unwrap_or_default().display());
        (name, self.folder.join("libpiece.rlib"))
    }

    /// The item that imports its functions.
    pub fn import(&self) -> String {
        format!("pub use ::{}::{{{}}};\n", self.library().0, self.functions.join(", "))
    }
}

/// Compiles the pieces of one program.
pub(super) struct Builder<'b> {
    root: &'b Path,
    toolchain: &'b Toolchain,
    libraries: Vec<&'b Compiled>,
    opt_level: u8,
    prelude: String,
    /// How the keys start of the pieces that were compiled in just this way.
    family: String,
}

impl<'b> Builder<'b> {
    /// The runtime comes first among `libraries`.
    pub fn new(
        root: &'b Path,
        toolchain: &'b Toolchain,
        libraries: &'b [Compiled],
        opt_level: u8,
    ) -> Self {
        // No join reads a file, so it is the same whichever formats its program takes.
        let is_for_files = |it: &Compiled| {
            matches!(it.library, Library::Extension(Extension::Gzip | Extension::Sqlite))
        };
        let libraries: Vec<_> = libraries.iter().filter(|it| !is_for_files(it)).collect();
        let extensions = libraries.iter().filter_map(|it| match it.library {
            Library::Extension(extension) => Some(extension),
            Library::Runtime(_) => None,
        });
        let prelude = portable::prelude(&extensions.collect());
        let stamps = libraries.iter().map(|it| &it.stamp);
        let family = hash(stamps.chain([&prelude, &opt_level.to_string()]));
        Self { root, toolchain, libraries, opt_level, prelude, family }
    }

    /// Leased pieces that have each of `functions`.
    pub fn build(&self, functions: &[Portable]) -> Result<Vec<Piece>, Failure> {
        let mut missing: BTreeSet<_> = functions.iter().map(|it| &*it.name).collect();
        if missing.is_empty() {
            return Ok(Vec::new());
        }
        // Programs that are built together are often alike, so each waits for the others' pieces.
        let _lock = lock(&self.libraries[0].workspace.join("pieces.lock"))?;
        let mut pieces = self.reuse(&mut missing);
        let missing: Vec<_> = functions.iter().filter(|it| missing.contains(&*it.name)).collect();
        let bytes: usize = missing.iter().map(|it| it.code.len()).sum();
        let length = missing.len().div_ceil(bytes.div_ceil(PIECE_BYTES).max(1)).max(1);
        let new = missing.chunks(length).map(|functions| self.write(functions));
        let new = new.collect::<Result<Vec<_>, _>>()?;
        interrupt::put_off(|| progress::showing("Compiling the rules", || self.compile_all(&new)))?;
        pieces.extend(new);
        Ok(pieces)
    }

    /// Takes out of `missing` what cached pieces have. Those that have the most are tried first.
    fn reuse(&self, missing: &mut BTreeSet<&str>) -> Vec<Piece> {
        let related =
            Kind::Piece.entries(self.root).filter(|(key, _)| key.starts_with(&self.family));
        let offers = related.filter_map(|(_, folder)| {
            let contents = fs::read_to_string(folder.join(CONTENTS)).ok()?;
            let functions = contents.lines().filter(|it| missing.contains(it)).map(str::to_owned);
            Some(Piece { folder, functions: functions.collect() })
        });
        let mut offers: Vec<_> = offers.collect();
        offers.sort_by_cached_key(|it| (Reverse(it.functions.len()), it.folder.clone()));
        let taken = offers.into_iter().filter_map(|Piece { folder, mut functions }| {
            let is_wanted = functions.iter().any(|it| missing.contains(it.as_str()));
            // It may have been evicted since it was read.
            (is_wanted && lease::existing(&folder)).then(|| {
                functions.retain(|it| missing.remove(it.as_str()));
                Piece { folder, functions }
            })
        });
        taken.take(MOST_REUSED).collect()
    }

    /// Makes a leased entry, with the source of `functions`.
    fn write(&self, functions: &[&Portable]) -> Result<Piece, Failure> {
        let names: Vec<_> = functions.iter().map(|it| it.name.clone()).collect();
        let folder = Kind::Piece.entry(self.root, &format!("{}{}", self.family, hash(&names)));
        lease::new(&folder).map_err(unusable(&folder))?;
        let items = [&*self.prelude].into_iter().chain(functions.iter().map(|it| &*it.code));
        write_files([(folder.join("lib.rs"), Vec::from_iter(items).join("\n"))])?;
        Ok(Piece { folder, functions: names })
    }

    fn compile_all(&self, pieces: &[Piece]) -> Result<(), Failure> {
        let waiting = Mutex::new(pieces.iter());
        let work = || {
            let mut own = std::iter::from_fn(|| host::lock(&waiting).next());
            // After a failure the other threads are to find nothing more to do.
            own.try_for_each(|piece| self.compile(piece)).inspect_err(|_| own.for_each(drop))
        };
        let processors = std::thread::available_parallelism().map_or(1, usize::from);
        std::thread::scope(|scope| {
            let helpers = (1..processors.min(MOST_JOBS).min(pieces.len()))
                .filter_map(|_| std::thread::Builder::new().spawn_scoped(scope, work).ok());
            let helpers: Vec<_> = helpers.collect();
            work()?;
            helpers.into_iter().try_for_each(|it| it.join().expect("compiling does not panic"))
        })
    }

    fn compile(&self, piece: &Piece) -> Result<(), Failure> {
        let (name, file) = piece.library();
        let contents = piece.folder.join(CONTENTS);
        // It may be there already if a program needs more pieces than it may reuse.
        if contents.exists() {
            return Ok(());
        }
        let source = piece.folder.join("lib.rs");
        self.toolchain.compile_piece((&name, &source), &self.libraries, self.opt_level, &file)?;
        sync_tree(&file);
        write_files([(contents, piece.functions.join("\n"))])
    }
}
