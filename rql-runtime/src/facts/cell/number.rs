//! Numbers with a decimal comma, or with marks between their thousands.

use super::is_digits;
use crate::facts::Conventions;
use crate::value::excerpt;

/// What may stand between thousands besides a point or a comma. A plain space may not: it more
/// often stands between two numbers.
const GROUP_MARKS: [char; 5] = ['\u{A0}', '\u{202F}', '\u{2009}', '\'', '’'];

/// Whether `text` has a point that may be no decimal point.
pub(super) fn may_group(text: &str, conventions: &Conventions) -> bool {
    conventions.decimal_mark.map_or(conventions.points_may_group, |mark| mark == ',')
        && text.contains('.')
}

/// The number as Rust spells it, if it is one. Fails if it is either of two.
pub(super) fn plain(
    text: &str,
    is_integer: bool,
    conventions: &Conventions,
) -> Result<Option<String>, String> {
    let number = match (conventions.decimal_mark, reading(text, '.'), reading(text, ',')) {
        (Some('.'), number, _) | (Some(_), _, number) => number,
        (None, Some(one), Some(other)) if one != other => {
            let text = excerpt(text);
            return Err(format!(
                "{text} is {one} with --decimal point, and {other} with --decimal comma; give one"
            ));
        }
        (None, one, other) => one.or(other),
    };
    Ok(number.map(|number| match number.split_once('.') {
        Some((whole, zeros)) if is_integer && zeros.bytes().all(|byte| byte == b'0') => {
            whole.into()
        }
        _ => number,
    }))
}

/// The only decimal mark with which `text` is a number.
pub(super) fn shown_mark(text: &str) -> Option<char> {
    let mut marks = ['.', ','].into_iter().filter(|&mark| reading(text, mark).is_some());
    marks.next().filter(|_| marks.next().is_none())
}

/// The number as Rust spells it, if its decimal mark is `mark`.
pub(crate) fn reading(text: &str, mark: char) -> Option<String> {
    let (sign, text) = match text.strip_prefix(['-', '−']) {
        Some(rest) => ("-", rest),
        None => ("", text.strip_prefix('+').unwrap_or(text)),
    };
    let (mantissa, exponent) = text.split_at(text.find(['e', 'E']).unwrap_or(text.len()));
    let (whole, fraction) = mantissa.split_once(mark).unwrap_or((mantissa, ""));
    let is_group_mark = |c| c == '.' || c == ',' || GROUP_MARKS.contains(&c);
    let groups: Vec<_> = whole.split(is_group_mark).collect();
    let is_grouped_well = groups.len() == 1
        || ((1..=3).contains(&groups[0].len())
            && !whole.starts_with('0')
            && groups[1..].iter().all(|group| group.len() == 3));
    let (whole, point) = (groups.concat(), if fraction.is_empty() { "" } else { "." });
    let has_digits = whole.len() + fraction.len() > 0 && is_digits(&whole) && is_digits(fraction);
    (is_grouped_well && has_digits).then(|| format!("{sign}{whole}{point}{fraction}{exponent}"))
}
