//! How a program's language writes values and types, for what is printed at run time.

/// How a constructor is written with its fields. The runtime has a notation of each name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Notation {
    /// `Leaf 1`
    #[default]
    Juxtaposed,
    /// `$Leaf(1)`, and `[1, 2]` for a record
    Marked,
    /// `Leaf{1}`
    Braced,
}

/// What a language calls the built-in types and constructors. The runtime has the same table.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Vocabulary {
    pub none: &'static str,
    pub some: &'static str,
    /// The name of the field of `some`, if it has one.
    pub some_field: &'static [&'static str],
    pub option: &'static str,
    pub list: &'static str,
    pub bool: &'static str,
    pub string: &'static str,
    pub f32: &'static str,
    pub f64: &'static str,
    pub i64: &'static str,
    /// What stands before the width of a signed integer of 8, 16, 32 or 128 bits.
    pub signed: &'static str,
}
