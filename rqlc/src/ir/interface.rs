//! What a program asks of its Rust interface, beyond a method for each declaration.

use std::collections::BTreeMap;

use super::RustCode;

#[derive(Clone, Debug, Default)]
pub(crate) struct Interface {
    pub parameters: Vec<TypeParameter>,
    pub context: Option<Context>,
    /// What stands in the brackets of each further attribute of a generated type, by its name.
    pub attributes: BTreeMap<String, Vec<RustCode>>,
    /// Those that every generated type gets.
    pub common_attributes: Vec<RustCode>,
    /// By the name of an input or an output, which rewrites keep.
    pub views: BTreeMap<String, View>,
}

/// A Rust type that the program is generic over.
#[derive(Clone, Debug)]
pub(crate) struct TypeParameter {
    pub name: String,
    /// With its bounds.
    pub declaration: RustCode,
}

/// A value that each run borrows from its caller.
#[derive(Clone, Debug)]
pub(crate) struct Context {
    pub name: String,
    pub ty: RustCode,
}

/// Further ways to read a relation.
#[derive(Clone, Debug, Default)]
pub(crate) struct View {
    pub lookups: Vec<Lookup>,
    /// The name of a struct with a field for each column.
    pub row: Option<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Lookup {
    pub columns: Vec<usize>,
    /// Whether they are the relation's key.
    pub is_key: bool,
}

impl Interface {
    /// Whether `code` names a type parameter.
    pub fn is_generic(&self, code: &RustCode) -> bool {
        self.parameters.iter().any(|parameter| code.mentions(&parameter.name))
    }
}

impl RustCode {
    pub fn mentions(&self, word: &str) -> bool {
        self.text.split(|c| !unicode_ident::is_xid_continue(c)).any(|each| each == word)
    }
}
