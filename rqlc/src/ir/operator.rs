//! The built-in operators. The types of the operands and of the result select the instance.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    /// Two numbers of one type. Integer division truncates, and faults on a zero divisor.
    Arithmetic(Arithmetic, Overflow),
    Negate(Overflow),
    Abs(Overflow),
    /// Two values of one type, compared by value.
    Compare(Comparison),
    /// The lesser of two values of one type.
    Min,
    Max,
    /// Evaluates its second operand only if the first leaves the result open, as does `Or`.
    And,
    Or,
    Not,
    /// A number as the result's numeric type. Floats are truncated towards zero.
    Convert(Overflow),
    /// Two strings, or two lists, end to end.
    Concat,
    /// The number of characters of a string, or of elements of a list.
    Length,
    /// `(text, start, count)`, in characters; a range past either end is clipped.
    Substring,
    /// `(text, part)`, as are `StartsWith` and `EndsWith`.
    Contains,
    StartsWith,
    EndsWith,
    Uppercase,
    Lowercase,
    /// Any value but a foreign one or a function, as a fact file would spell it.
    Show,
    /// The number or instant that a string spells, as an `Option` of it.
    Parse,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

/// What an integer result outside its type's range does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Overflow {
    /// Stops the run with an error.
    Fault,
    Wrap,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}
