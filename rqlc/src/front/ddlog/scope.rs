//! Which declaration a name refers to, in each module.

use std::collections::HashMap;

use super::modules::{ModuleId, Modules};
use crate::diagnostic::Diagnostic;
use crate::front::names::Name;
use crate::source::Span;

/// The declarations of one kind.
pub(super) struct Namespace<'m, T> {
    kind: &'static str,
    modules: &'m Modules,
    entries: HashMap<(ModuleId, &'m str), Vec<(T, Span)>>,
}

impl<'m, T: Copy> Namespace<'m, T> {
    pub fn new(kind: &'static str, modules: &'m Modules) -> Self {
        Self { kind, modules, entries: HashMap::new() }
    }

    /// Adds a declaration, and returns the earlier ones of its name in its module.
    pub fn overload(&mut self, module: ModuleId, name: &'m Name, value: T) -> &[(T, Span)] {
        let entries = self.entries.entry((module, &name.text)).or_default();
        entries.push((value, name.span));
        &entries[..entries.len() - 1]
    }

    pub fn declare(&mut self, module: ModuleId, name: &'m Name, value: T) -> Option<Diagnostic> {
        let kind = self.kind;
        self.overload(module, name, value).first().map(|(_, first)| name.duplicate(kind, *first))
    }

    /// Every declaration that `name` can mean in module `from`, that module's own first.
    pub fn all(&self, from: ModuleId, name: &Name) -> Result<Vec<T>, Diagnostic> {
        Ok(self.visible(from, name)?.into_iter().map(|(_, value, _)| value).collect())
    }

    /// A module's own declaration hides those that it imports, and a user's hides the library's.
    pub fn one(&self, from: ModuleId, name: &Name) -> Result<T, Diagnostic> {
        let mut found = self.visible(from, name)?;
        let distance = |module: ModuleId| (module != from, self.modules[module].is_library);
        found.sort_by_key(|&(module, ..)| distance(module));
        match found[..] {
            [(a, _, first), (b, _, second), ..] if a != b && distance(a) == distance(b) => {
                let message = format!("the {} `{name}` is ambiguous", self.kind);
                Err(Diagnostic::error(message, name.span, "")
                    .related(first, "it may be this")
                    .related(second, "or this")
                    .hint("import one of the modules with `as`"))
            }
            _ => Ok(found[0].1),
        }
    }

    /// There is at least one.
    fn visible(&self, from: ModuleId, name: &Name) -> Result<Vec<(ModuleId, T, Span)>, Diagnostic> {
        let (qualifier, last) = match name.text.rsplit_once("::") {
            Some((qualifier, last)) => (Some(qualifier), last),
            None => (None, name.text.as_str()),
        };
        let mut searched = Vec::new();
        for (module, alias) in [&(from, None)].into_iter().chain(&self.modules[from].imports) {
            let is_meant =
                alias.as_deref() == qualifier || qualifier == Some(&self.modules[*module].path);
            if is_meant && !searched.contains(module) {
                searched.push(*module);
            }
        }
        if let Some(qualifier) = qualifier.filter(|_| searched.is_empty()) {
            let message = format!("unknown module `{qualifier}`");
            return Err(Diagnostic::error(message, name.span, "not imported"));
        }
        let mut found = Vec::new();
        for &module in &searched {
            let entries = self.entries.get(&(module, last)).into_iter().flatten();
            found.extend(entries.map(|&(value, span)| (module, value, span)));
        }
        if found.is_empty() {
            let known = self.entries.keys().filter(|(module, _)| searched.contains(module));
            return Err(name.unknown(self.kind, known.map(|(_, name)| *name)));
        }
        Ok(found)
    }
}
