//! The cells of TSV and CSV files, as programs, people and spreadsheets spell them.

mod date;
mod number;

#[cfg(feature = "driver")]
pub(super) use number::reading as number_with_mark;

use super::Conventions;
use crate::value::{Scalar, Type, Values};

const BOOLEANS: [[&str; 2]; 6] =
    [["false", "true"], ["no", "yes"], ["0", "1"], ["f", "t"], ["n", "y"], ["off", "on"]];

/// The word of the value in a cell.
pub(super) fn read(
    text: &str,
    ty: &Type,
    values: &Values,
    conventions: &Conventions,
) -> Result<u64, String> {
    let strict = values.parse(ty, text);
    if strict.is_ok() && !(is_number(ty) && number::may_group(text, conventions)) {
        return strict;
    }
    let token = text.trim();
    match ty {
        Type::Option(_) if token.is_empty() => Ok(0),
        Type::Option(inner) if !matches!(inner, Type::Option(_)) => {
            Ok(values.construct(2, 1, &[read(text, inner, values, conventions)?]))
        }
        _ if is_number(ty) => {
            let is_integer = matches!(ty, Type::Int { .. } | Type::BigInt { .. });
            let plain = number::plain(token, is_integer, conventions)?;
            values.parse(ty, &plain.ok_or_else(|| values.expected(ty, text))?)
        }
        Type::Bool => {
            let is_token = |spelling: &&str| spelling.eq_ignore_ascii_case(token);
            let found = BOOLEANS.iter().find_map(|pair| pair.iter().position(is_token));
            found.map_or(strict, |truth| Ok((truth == 1).to_word()))
        }
        Type::DateTime => {
            let Some(plain) = date::rfc_3339(token, conventions.is_day_first)? else {
                return strict;
            };
            let instant = plain.parse::<crate::DateTime>();
            instant
                .map(Scalar::to_word)
                .map_err(|why| format!("{}: {why}", values.expected(ty, text)))
        }
        _ => strict,
    }
}

pub(super) fn is_number(ty: &Type) -> bool {
    matches!(ty, Type::Int { .. } | Type::BigInt { .. } | Type::F32 | Type::F64)
        || matches!(ty, Type::Spelled(spelling) if spelling.is_number)
}

/// Whether a cell holds a value of type `ty` under any conventions.
pub(super) fn could_hold(bytes: &[u8], ty: &Type, values: &Values) -> bool {
    let text = String::from_utf8_lossy(bytes);
    matches!(ty, Type::String)
        || [('.', false), (',', true)].into_iter().any(|(mark, is_day_first)| {
            let (decimal_mark, is_day_first) = (Some(mark), Some(is_day_first));
            let conventions = Conventions { decimal_mark, is_day_first, ..Default::default() };
            read(&text, ty, values, &conventions).is_ok()
        })
}

/// The conventions that the cells of one file have shown, each by having only one reading.
#[derive(Default)]
pub(super) struct Evidence {
    decimal_marks: std::collections::BTreeSet<char>,
    day_orders: std::collections::BTreeSet<bool>,
}

impl Evidence {
    pub fn add(&mut self, text: &str, ty: &Type) {
        match ty {
            Type::Option(inner) => self.add(text, inner),
            Type::DateTime => self.day_orders.extend(date::shows_day_first(text.trim())),
            _ if is_number(ty) => self.decimal_marks.extend(number::shown_mark(text.trim())),
            _ => {}
        }
    }

    /// `stated`, and besides whatever the cells agree on.
    pub fn complete(&self, stated: Conventions) -> Conventions {
        let mark = self.decimal_marks.first().filter(|_| self.decimal_marks.len() == 1);
        let order = self.day_orders.first().filter(|_| self.day_orders.len() == 1);
        Conventions {
            decimal_mark: stated.decimal_mark.or(mark.copied()),
            is_day_first: stated.is_day_first.or(order.copied()),
            ..stated
        }
    }
}

pub(super) fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

#[cfg(test)]
mod tests {
    use super::*;

    const INT: Type = Type::Int { signed: true, bits: 64 };

    fn respell(text: &str, ty: &Type) -> Result<String, String> {
        let values = Values::new(&[]);
        read(text, ty, &values, &Conventions::default()).map(|word| values.show(ty, word))
    }

    #[test]
    fn a_cell_with_one_reading_is_read() {
        let cases: [(Type, &str, &[&str]); 10] = [
            (Type::Bool, "true", &["TRUE", " Yes ", "y", "T", "1", "on"]),
            (Type::Bool, "false", &["FALSE", "no", "N", "f", "0", "Off"]),
            (INT, "-1234567", &[" -1234567 ", "−1,234,567", "-1.234.567", "-1'234'567.00"]),
            (Type::F64, "1234.5", &["1234,5", "1.234,5", "1,234.5", "1\u{A0}234,5", "1,2345E+03"]),
            (Type::F64, "1.234", &["1.234", "01,234"]),
            (Type::Option(&INT), "Some 5", &["5", "Some 5", "5.0"]),
            (Type::Option(&Type::String), "None", &["", "None"]),
            (
                Type::DateTime,
                "2024-01-31T00:00:00Z",
                &["2024-01-31", "2024/1/31", "31.01.2024", "1/31/2024", "31/01/2024 12:00 AM"],
            ),
            (
                Type::DateTime,
                "2024-02-01T13:05:00Z",
                &["1.2.2024 13:05", "Feb 1, 2024, 1:05 pm", "01-FEB-2024 13:05:00 UTC"],
            ),
            (
                Type::DateTime,
                "2024-02-01T13:05:00.500Z",
                &["2024-02-01T14:05:00.5+0100", "1 February 2024 08:05:00,5 -05"],
            ),
        ];
        for (ty, value, spellings) in cases {
            for text in spellings {
                assert_eq!(respell(text, &ty).as_deref(), Ok(value), "{text}");
            }
        }
    }

    #[test]
    fn a_cell_with_two_readings_or_none_is_refused() {
        for (ty, text, cause) in [
            (Type::F64, "1,234", "--decimal"),
            (INT, "1.000", "--decimal"),
            (INT, "2.5", "expected Int"),
            (INT, "1.23E+15", "expected Int"),
            (INT, "12,34,567", "expected Int"),
            (INT, "1 234", "expected Int"),
            (INT, "", "found nothing"),
            (INT, "-", "expected Int"),
            (Type::F64, ".", "expected Float"),
            (Type::F64, "1e999", "out of range"),
            (Type::F32, "1e39", "out of range"),
            (Type::Bool, "2", "expected Bool"),
            (Type::DateTime, "01/02/2024", "--date-order"),
            (Type::DateTime, "31/01/24", "is written like"),
            (Type::DateTime, "30.02.2024", "no such date"),
            (Type::DateTime, "2024-01-31 13:00 PM", "is written like"),
            (Type::DateTime, "2024-01-31 09:00 EST", "is written like"),
        ] {
            assert!(respell(text, &ty).is_err_and(|error| error.contains(cause)), "{text}");
        }
    }
}
