//! Finding and parsing the modules that a program imports.

use std::path::{Path, PathBuf};

use index_vec::IndexVec;

use super::{ast, parse};
use crate::diagnostic::{Checked, Diagnostic};
use crate::front::names::Name;
use crate::source::{FileId, Sources};

index_vec::define_index_type! { pub(super) struct ModuleId = u32; }

pub(super) type Modules = IndexVec<ModuleId, Module>;

macro_rules! library {
    ($($name:literal)*) => { [$(($name, include_str!(concat!("library/", $name, ".dl")))),*] };
}

const LIBRARY: [(&str, &str); 8] =
    library!("ddlog_std" "internment" "fp" "group" "map" "regex" "set" "vec");

/// What every module imports without saying so.
const PRELUDE: [&str; 2] = ["ddlog_std", "internment"];

/// The other modules of DDlog's own library.
const LEFT_OUT: &str = "allocate base64 d3log ddlog_bigint ddlog_log ddlog_rt debug graph hashset \
    intern json log log4j net ovsdb print souffle_lib souffle_types time tinyset url uuid";

pub(super) struct Module {
    /// Empty for the main module.
    pub path: String,
    pub tree: ast::Module,
    pub is_library: bool,
    /// Each with its alias, if it has one.
    pub imports: Vec<(ModuleId, Option<String>)>,
}

impl Module {
    /// The name of one of its declarations, as DDlog prints it.
    pub fn qualify(&self, name: &Name) -> String {
        if self.path.is_empty() { name.text.clone() } else { format!("{}::{name}", self.path) }
    }
}

/// The main module, and all that it imports from its own folder or from `directories`.
pub(super) fn load(
    sources: &mut Sources,
    main: FileId,
    directories: &[PathBuf],
) -> Checked<Modules> {
    let beside = sources.files[main].path.as_deref().and_then(Path::parent).map(Path::to_owned);
    let directories = beside.into_iter().chain(directories.iter().cloned()).collect();
    let mut loader = Loader { sources, directories, modules: Modules::new() };
    loader.add("", main, false)?;
    let prelude = PRELUDE.map(|path| loader.built_in(path).expect("it is in the library"));
    let prelude = prelude.into_iter().collect::<Checked<Vec<_>>>()?;

    let mut next = ModuleId::new(0);
    while next < loader.modules.len() {
        let written = std::mem::take(&mut loader.modules[next].tree.imports);
        let mut imports: Vec<_> = prelude.iter().map(|&module| (module, None)).collect();
        for ast::Import { path, alias } in written {
            imports.push((loader.import(&path)?, alias.map(|alias| alias.text)));
        }
        loader.modules[next].imports = imports;
        next += 1;
    }
    Ok(loader.modules)
}

struct Loader<'s> {
    sources: &'s mut Sources,
    directories: Vec<PathBuf>,
    modules: Modules,
}

impl Loader<'_> {
    fn add(&mut self, path: &str, file: FileId, is_library: bool) -> Checked<ModuleId> {
        let tree = parse::parse(self.sources, file)?;
        Ok(self.modules.push(Module { path: path.to_owned(), tree, is_library, imports: vec![] }))
    }

    fn built_in(&mut self, path: &str) -> Option<Checked<ModuleId>> {
        let (_, text) = LIBRARY.iter().find(|(name, _)| *name == path)?;
        let file = self.sources.add(format!("<library>/{path}.dl"), *text);
        Some(self.add(path, file, true))
    }

    /// A built-in module comes first, so that `-L` may still name DDlog's own library.
    fn import(&mut self, path: &Name) -> Checked<ModuleId> {
        if let Some(loaded) = self.modules.position(|module| module.path == path.text) {
            return Ok(loaded);
        }
        if let Some(built_in) = self.built_in(&path.text) {
            return built_in;
        }
        let relative = format!("{}.dl", path.text.replace("::", "/"));
        let mut candidates = self.directories.iter().map(|directory| directory.join(&relative));
        let found = candidates.find(|file| file.is_file());
        let error = |message: String| Diagnostic::error(message, path.span, "imported here");
        let root = path.text.split("::").next().unwrap_or_default();
        let is_ddlogs =
            |file: &PathBuf| file.ancestors().any(|up| up.join("ddlog_std.dl").exists());
        if LEFT_OUT.split_whitespace().any(|name| name == root)
            && found.as_ref().is_none_or(is_ddlogs)
        {
            let supported = LIBRARY.map(|(name, _)| name).join(", ");
            let error = error(format!("DDlog's library module `{path}` is not supported"));
            return Err(vec![error.hint(format!("the library has {supported}"))]);
        }
        let Some(found) = found else {
            let hint = format!("put {relative} beside the program, or in a folder that -L names");
            return Err(vec![error(format!("cannot find the module `{path}`")).hint(hint)]);
        };
        let file = self.sources.read(found.display().to_string(), &found);
        self.add(&path.text, file.map_err(error)?, false)
    }
}
