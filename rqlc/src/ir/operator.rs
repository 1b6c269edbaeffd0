//! Operators. Most are overloaded names for a [`Builtin`], which the types of the operands and of
//! the result select. The rest need more than their operands' values, and are part of the core.
//!
//! An integer result is always cut to the width of its type.

use super::Builtin;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operator {
    /// One that needs no overloading.
    Builtin(Builtin),
    /// Two numbers of one type. Integer division truncates, and faults on a zero divisor.
    Arithmetic(Arithmetic, Overflow),
    /// Two numbers of one type. It is computed in `f64`, and converted as by `Convert(Wrap)`.
    Power,
    /// Two integers of one type, except that the amount of a shift may be of any [`Type::Int`](super::Type::Int).
    /// A slice of bits is a shift and a `Convert(Wrap)`; a concatenation converts, shifts and ors.
    Bitwise(Bitwise),
    /// As a [`Bitwise`] shift, but it faults unless the amount is less than the width.
    Shift {
        is_left: bool,
    },
    /// The opposite of each bit of an integer.
    Complement,
    Negate(Overflow),
    Abs,
    /// Two values of one type, compared by value.
    Compare(Comparison),
    /// As IEEE 754 compares: with a NaN, only `NotEqual` holds.
    CompareFloats(Comparison),
    /// The lesser of two values of one type.
    Min,
    Max,
    /// Evaluates its second operand only if the first leaves the result open, as does `Or`.
    And,
    Or,
    /// The opposite of a Boolean, or of each bit of an integer.
    Not,
    /// A number as the result's numeric type. Floats are truncated towards zero; one that wraps
    /// becomes the least value of a signed type. Only `Wrap` gives a `BigInt` or an odd width,
    /// and a `BigInt` converts only to another.
    Convert(Overflow),
    /// As Rust's `as`: an integer keeps its low bits, and a float becomes the nearest integer there is.
    Cast,
    /// The value of the result's type that has the same bits; an interned value's are its id.
    /// It faults if no string has the id. An algebraic value comes only from one of like layout.
    Reinterpret,
    /// The next of 0, 1, 2 and so on, which the whole program shares. It is evaluated for each
    /// distinct value of its operands; in a head, where all have the same, in their ascending order.
    Serial,
    /// Any number of strings, or two lists, end to end.
    Concat,
    /// The number of characters of a string, or of elements of a list.
    Length,
    /// `(text, pattern)`: whether the whole text matches an ECMAScript regular expression.
    Matches,
    /// The opposite of `Matches`, except that both are false of an invalid pattern.
    Mismatches,
    /// Any value but a foreign one or a function, as a fact file would spell it.
    Show,
    /// The number or instant that a string spells, as an `Option` of it.
    Parse,
    /// The vector, set or map of any number of elements. Of pairs with one key, the last stays.
    Gather,
    /// No operands: zero, false, empty, or the first constructor with such fields.
    Default,
    /// Whether its one operand can be computed without a fault.
    Succeeds,
    /// No operands, and any type. It faults: a function that was never given a value is called.
    Unset,
}

/// A shift is by its second operand, which for a width of up to 128 bits is taken modulo
/// [`native_bits`](super::IntType::native_bits). To the right, it keeps a sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Bitwise {
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

/// What an integer result outside its type's range does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Overflow {
    /// Stops the run with an error.
    Fault,
    Wrap,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Comparison {
    pub fn is_order(self) -> bool {
        !matches!(self, Comparison::Equal | Comparison::NotEqual)
    }

    /// Whether it holds of two values that compare as `order`.
    #[cfg(feature = "cli")]
    #[inline]
    pub fn holds(self, order: std::cmp::Ordering) -> bool {
        match self {
            Comparison::Equal => order.is_eq(),
            Comparison::NotEqual => order.is_ne(),
            Comparison::Less => order.is_lt(),
            Comparison::LessOrEqual => order.is_le(),
            Comparison::Greater => order.is_gt(),
            Comparison::GreaterOrEqual => order.is_ge(),
        }
    }

    pub fn symbol(self) -> &'static str {
        match self {
            Comparison::Equal => "=",
            Comparison::NotEqual => "!=",
            Comparison::Less => "<",
            Comparison::LessOrEqual => "<=",
            Comparison::Greater => ">",
            Comparison::GreaterOrEqual => ">=",
        }
    }
}
