//! Strings and floats as text.

use std::fmt::{Arguments, Debug, Display, Write};

use super::{FloatFormat, Quoting};

pub(super) fn append(out: &mut String, text: Arguments<'_>) {
    out.write_fmt(text).expect("writing to a string cannot fail");
}

/// Appends `text` as a JSON string.
pub fn quote_json(text: &str, out: &mut String) {
    escape(text, true, out);
}

pub(super) fn string(text: &str, quoting: Quoting, out: &mut String) {
    match quoting {
        Quoting::Escaped => escape(text, false, out),
        Quoting::Json => quote_json(text, out),
        Quoting::Debug => append(out, format_args!("{text:?}")),
        Quoting::Doubled => out.extend(["\"\"", &double_quotes(text), "\"\""]),
        Quoting::Bare => out.push_str(text),
    }
}

/// `text` as it stands within a quoted field.
pub(crate) fn double_quotes(text: &str) -> String {
    text.replace('"', "\\\"\"")
}

fn escape(text: &str, is_json: bool, out: &mut String) {
    out.push('"');
    for character in text.chars() {
        match character {
            '"' | '\\' | '\n' | '\r' | '\t' => out.extend(character.escape_default()),
            '\0'..' ' if is_json => append(out, format_args!("\\u{:04x}", u32::from(character))),
            '\0'..' ' => out.extend(character.escape_unicode()),
            _ => out.push(character),
        }
    }
    out.push('"');
}

pub(super) fn float<F: Into<f64> + Debug + Display>(
    number: F,
    format: FloatFormat,
    out: &mut String,
) {
    match format {
        FloatFormat::Shortest => append(out, format_args!("{number:?}")),
        FloatFormat::Positional => append(out, format_args!("{number}")),
        FloatFormat::Significant { single, double } => {
            let digits = if size_of::<F>() == size_of::<f32>() { single } else { double };
            significant(number.into(), digits, out);
        }
    }
}

/// Appends `value` as C's `%g` does with this many significant digits.
fn significant(value: f64, digits: usize, out: &mut String) {
    let scientific = format!("{value:.*e}", digits - 1);
    let parts = scientific.split_once('e').and_then(|(m, e)| Some((m, e.parse::<i32>().ok()?)));
    let Some((mantissa, exponent)) = parts else {
        return out.push_str(&scientific.to_lowercase());
    };
    let mut push_trimmed = |text: &str| match text.contains('.') {
        true => out.push_str(text.trim_end_matches('0').trim_end_matches('.')),
        false => out.push_str(text),
    };
    if (-4..digits as i32).contains(&exponent) {
        push_trimmed(&format!("{value:.*}", (digits as i32 - 1 - exponent) as usize));
    } else {
        push_trimmed(mantissa);
        out.push_str(&format!("e{exponent:+03}"));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floats_are_spelled_as_c_spells_them() {
        let cases = [
            (0.1, "0.100000001"),
            (0.0, "0"),
            (-2.5, "-2.5"),
            (1e8, "100000000"),
            (1e9, "1e+09"),
            (0.000_122_070_31, "0.000122070312"),
            (1e-5, "9.99999975e-06"),
            (f32::NEG_INFINITY, "-inf"),
            (f32::NAN, "nan"),
        ];
        for (value, expected) in cases {
            let mut text = String::new();
            significant(value.into(), 9, &mut text);
            assert_eq!(text, expected);
        }
    }
}
