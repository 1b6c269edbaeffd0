//! Which modules of a folder import from which, read from their source.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::ToTokens;

/// The Rust files of the module at `path`, but for its tests.
pub(super) fn files(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        _ if path.file_stem().is_some_and(|stem| stem == "tests") => Vec::new(),
        Ok(entries) => entries.flat_map(|entry| files(&entry.unwrap().path())).collect(),
        Err(_) if path.extension().is_some_and(|it| it != "rs") => Vec::new(),
        Err(_) => vec![path.with_extension("rs")],
    }
}

/// A path from the crate's root.
type Absolute = Vec<String>;

/// The paths that `file`, of the crate in `source`, starts with `crate` or `super`.
pub(super) fn imports(source: &Path, file: &Path) -> Vec<Absolute> {
    let relative = file.strip_prefix(source).unwrap().with_extension("");
    let names = relative.iter().map(|name| name.to_string_lossy().into_owned());
    let module: Absolute = names.filter(|name| name != "mod").collect();
    imports_of_items(&parse(file).items, &module)
}

pub(super) fn parse(file: &Path) -> syn::File {
    syn::parse_file(&fs::read_to_string(file).unwrap()).unwrap()
}

fn imports_of_items(items: &[syn::Item], module: &[String]) -> Vec<Absolute> {
    let of_item = |item: &syn::Item| match item {
        _ if is_test(item) => Vec::new(),
        syn::Item::Mod(syn::ItemMod { ident, content: Some((_, items)), .. }) => {
            imports_of_items(items, &[module, &[ident.to_string()]].concat())
        }
        _ => imports_of_tokens(item.to_token_stream(), module),
    };
    items.iter().flat_map(of_item).collect()
}

pub(super) fn is_test(item: &syn::Item) -> bool {
    let (syn::Item::Fn(syn::ItemFn { attrs, .. }) | syn::Item::Mod(syn::ItemMod { attrs, .. })) =
        item
    else {
        return false;
    };
    let mut texts = attrs.iter().map(|it| it.meta.to_token_stream().to_string().replace(' ', ""));
    texts.any(|text| text == "test" || text == "cfg(test)" || text.starts_with("cfg(all(test,"))
}

/// Tokens are searched, and not syntax, so that paths in the arguments of macros count too.
fn imports_of_tokens(stream: TokenStream, module: &[String]) -> Vec<Absolute> {
    let (tokens, mut found) = (Vec::from_iter(stream), Vec::new());
    let mut rest = &tokens[..];
    while let [first, after @ ..] = rest {
        match (first, after) {
            // `pub(in crate::a)` imports nothing.
            (TokenTree::Ident(word), [TokenTree::Group(_), ..]) if word == "pub" => {
                rest = &after[1..];
                continue;
            }
            (TokenTree::Ident(start), [TokenTree::Punct(colon), ..])
                if (start == "crate" || start == "super") && colon.as_char() == ':' =>
            {
                rest = follow(rest, module.to_vec(), &mut found);
                continue;
            }
            (TokenTree::Group(group), _) => found.extend(imports_of_tokens(group.stream(), module)),
            _ => {}
        }
        rest = after;
    }
    found
}

/// Adds each path that `tokens` start with, such as `a::{b, c::d}`, and returns what comes after.
fn follow<'t>(
    tokens: &'t [TokenTree],
    mut path: Absolute,
    found: &mut Vec<Absolute>,
) -> &'t [TokenTree] {
    let is =
        |token: &TokenTree, mark| matches!(token, TokenTree::Punct(it) if it.as_char() == mark);
    match tokens {
        [TokenTree::Ident(name), rest @ ..] => {
            match &*name.to_string() {
                "crate" => path.clear(),
                "super" => drop(path.pop()),
                "self" => {}
                name => path.push(name.to_owned()),
            }
            match rest {
                [a, b, rest @ ..] if is(a, ':') && is(b, ':') => follow(rest, path, found),
                _ => {
                    found.push(path);
                    rest
                }
            }
        }
        [TokenTree::Group(list), rest @ ..] if list.delimiter() == Delimiter::Brace => {
            let list = Vec::from_iter(list.stream());
            for part in list.split(|token| is(token, ',')).filter(|part| !part.is_empty()) {
                follow(part, path.clone(), found);
            }
            rest
        }
        _ => {
            found.push(path);
            tokens
        }
    }
}

/// For each module directly inside `parent`, those others that it imports from.
pub(super) fn graph(source: &Path, parent: &[&str]) -> BTreeMap<String, BTreeSet<String>> {
    let folder = source.join(parent.join("/"));
    let root = parse(&folder.join(if parent.is_empty() { "lib.rs" } else { "mod.rs" }));
    // The module behind each name that the parent declares or exports again.
    let (mut homes, mut graph) = (BTreeMap::new(), BTreeMap::new());
    for item in root.items.iter().filter(|item| !is_test(item)) {
        let mut paths = Vec::new();
        match item {
            syn::Item::Mod(module) if module.content.is_none() => {
                graph.insert(module.ident.to_string(), BTreeSet::new());
                paths.push(vec![module.ident.to_string()]);
            }
            syn::Item::Use(used) => {
                follow(&Vec::from_iter(used.tree.to_token_stream()), Vec::new(), &mut paths);
            }
            _ => {}
        }
        homes.extend(paths.iter().map(|path| (path[path.len() - 1].clone(), path[0].clone())));
    }
    for (module, imported) in &mut graph {
        for file in files(&folder.join(module)) {
            for path in imports(source, &file) {
                if !path.iter().take(parent.len()).eq(parent) {
                    continue;
                }
                let home = path.get(parent.len()).and_then(|name| homes.get(name));
                let home = home.unwrap_or_else(|| {
                    panic!("{} must name the module that it takes {path:?} from", file.display())
                });
                imported.extend((home != module).then(|| home.clone()));
            }
        }
    }
    graph
}

#[test]
fn paths_are_found_however_they_are_written() {
    let file: syn::File = syn::parse_quote! {
        use crate::{a::{self, B}, c};
        use super::super::d::*;
        /// [`crate::only_mentioned`]
        pub(in crate::outer) fn f() { assert!(super::e::is_so()); }
        mod inner { use super::G; }
        #[cfg(test)]
        mod tests { use crate::only_for_tests; }
    };
    let found = imports_of_items(&file.items, &["outer".into(), "own".into()]);
    let found: Vec<_> = found.iter().map(|path| path.join("::")).collect();
    assert_eq!(found, ["a", "a::B", "c", "d", "outer::e::is_so", "outer::own::G"]);
}
