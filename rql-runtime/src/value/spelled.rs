//! Scalars that Rust's own `Display` and `FromStr` spell.

use std::fmt::Display;
use std::str::FromStr;

use super::{Scalar, Type};

/// What the runtime needs of such a type. Its words compare as its values do.
pub struct Spelling {
    pub name: &'static str,
    pub is_wide: bool,
    /// Whether it is written as a number. Any other is quoted inside another value.
    pub is_number: bool,
    pub print: fn(u64) -> String,
    pub parse: fn(&str) -> Result<u64, String>,
}

/// A scalar that has a [`Spelling`].
pub trait Spelled: Scalar + Display + FromStr<Err: Display> {
    const NAME: &str;
    const IS_NUMBER: bool = false;
    const TYPE: Type = Type::Spelled(&Spelling {
        name: Self::NAME,
        is_wide: size_of::<Self>() > size_of::<u32>(),
        is_number: Self::IS_NUMBER,
        print: |word| Self::from_word(word).to_string(),
        parse: |text| text.parse().map(Self::to_word).map_err(|why| why.to_string()),
    });
}

impl Spelled for char {
    const NAME: &str = "char";
}

/// The reason that a text is no [`Decimal`](super::Decimal), or no [`Duration`](super::Duration).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseError(pub(super) &'static str);

impl Display for ParseError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.0)
    }
}

impl std::error::Error for ParseError {}
