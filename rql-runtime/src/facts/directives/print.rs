//! The fields of the files that directives describe.

use crate::value::{
    FloatFormat, Notation, Quoting, Records, Syntax, Type, Values, double_quotes, integer,
    quote_json,
};

/// Strings stand as they are, and floats have enough digits to read back.
pub(super) const BARE: Notation = Notation {
    quoting: Quoting::Bare,
    floats: FloatFormat::Significant { single: 9, double: 17 },
    ..Notation::MARKED
};

/// Whatever is not a number is a quoted field.
pub(super) const QUOTED: Notation = Notation { quoting: Quoting::Doubled, ..BARE };

/// Records are objects if `is_keyed`, and else arrays.
pub(super) fn json(is_keyed: bool) -> Notation {
    Notation {
        syntax: Syntax::Marked(if is_keyed { Records::JsonObjects } else { Records::JsonArrays }),
        floats: FloatFormat::Significant { single: 6, double: 6 },
        ..Notation::MARKED
    }
}

/// Appends one field of a row.
#[inline]
pub(super) fn print(word: u64, ty: &Type, notation: &Notation, values: &Values, out: &mut String) {
    match (*ty, notation.quoting) {
        (Type::Int { signed, bits }, _) => integer::print(word, signed, bits, out),
        (Type::String, Quoting::Bare) => out.push_str(values.string(word)),
        (Type::String, Quoting::Doubled) => {
            out.extend(["\"", &double_quotes(values.string(word)), "\""]);
        }
        (_, quoting) => {
            let is_quoted = quoting == Quoting::Doubled && !ty.has_ordered_words();
            out.extend(is_quoted.then_some('"'));
            values.spell(notation, ty, word, out);
            out.extend(is_quoted.then_some('"'));
        }
    }
}

/// Appends the start of a member of a JSON object.
pub(super) fn key(name: &str, out: &mut String) {
    quote_json(name, out);
    out.push_str(": ");
}
