//! Splitting JSON into the texts of its parts. It is split no further than needed, so that numbers
//! keep all their digits and nothing is copied.

use std::borrow::Cow;
use std::fmt;

use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use crate::facts::lines::BadLine;
use crate::value::excerpt;

/// The members of an object, each as its JSON text.
#[derive(Default)]
pub(crate) struct Members<'t>(pub(super) Vec<(Cow<'t, str>, &'t str)>);

impl<'t> Members<'t> {
    /// Replaces the members by those of `object`.
    pub fn read(&mut self, object: &'t str) -> Result<(), String> {
        self.read_standard(object).or_else(|error| {
            let masked = Masked::new(object).ok_or_else(|| malformed(error))?;
            let mut members = Members::default();
            members.read_standard(&masked.text).map_err(malformed)?;
            let original = |(name, value): (Cow<'_, str>, _)| {
                (name.into_owned().into(), masked.original_of(value))
            };
            self.0 = members.0.into_iter().map(original).collect();
            Ok(())
        })
    }

    fn read_standard(&mut self, object: &'t str) -> serde_json::Result<()> {
        self.0.clear();
        let mut reader = serde_json::Deserializer::from_str(object);
        reader.deserialize_map(self).and_then(|()| reader.end())
    }

    #[cfg(feature = "driver")]
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|(name, _)| &**name)
    }

    pub fn get(&self, name: &str) -> Result<Option<&'t str>, String> {
        let mut found = self.0.iter().filter(|(key, _)| key == name).map(|&(_, value)| value);
        let first = found.next();
        if found.next().is_some() { Err(format!("`{name}` is given twice")) } else { Ok(first) }
    }
}

impl<'t> Visitor<'t> for &mut Members<'t> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'t>>(self, mut map: A) -> Result<(), A::Error> {
        while let Some((key, value)) = map.next_entry::<&RawValue, &RawValue>()? {
            self.0.push((string(key.get()).map_err(serde::de::Error::custom)?, value.get()));
        }
        Ok(())
    }
}

fn malformed(error: serde_json::Error) -> String {
    // The parser counts lines only within the text that it is given.
    format!("malformed JSON: {error}")
        .replace(&format!(" at line {} column", error.line()), " at character")
}

/// The JSON text of each element of an array.
pub(crate) fn elements(array: &str) -> Result<Vec<&str>, String> {
    fn standard(array: &str) -> serde_json::Result<Vec<&str>> {
        Ok(serde_json::from_str::<Vec<&RawValue>>(array)?.into_iter().map(RawValue::get).collect())
    }
    standard(array).or_else(|error| {
        let masked = Masked::new(array).ok_or_else(|| malformed(error))?;
        let elements = standard(&masked.text).map_err(malformed)?;
        Ok(elements.into_iter().map(|element| masked.original_of(element)).collect())
    })
}

/// The JSON text of each of the values that follow one another in `text`.
pub(crate) fn sequence(text: &str) -> Result<Vec<&str>, BadLine> {
    let masked = Masked::new(text).unwrap_or(Masked { original: text, text: text.into() });
    let values = serde_json::Deserializer::from_str(&masked.text).into_iter::<&RawValue>();
    let values = values.map(|value| value.map(|value| masked.original_of(value.get())));
    values.collect::<Result<_, _>>().map_err(|error| {
        let above = text.split_inclusive('\n').take(error.line().saturating_sub(1));
        let offset = above.map(str::len).sum::<usize>().min(text.trim_end().len());
        BadLine { offset, cause: malformed(error) }
    })
}

/// A text with digits in place of each bare `NaN` and `Infinity`. Python and others write those,
/// but the parser keeps to the standard. So it splits this text, and the parts are taken from the
/// original.
struct Masked<'t> {
    original: &'t str,
    text: Cow<'t, str>,
}

impl<'t> Masked<'t> {
    /// `None` if there is nothing to mask.
    fn new(original: &'t str) -> Option<Self> {
        let (bytes, mut text) = (original.as_bytes(), Cow::from(original));
        let (mut at, mut is_in_string) = (0, false);
        while let Some(&byte) = bytes.get(at) {
            let mut len = 1;
            match byte {
                b'"' => is_in_string = !is_in_string,
                b'\\' => len = 2,
                b'N' | b'n' | b'I' | b'i' if !is_in_string => {
                    len = bytes[at..].iter().take_while(|byte| byte.is_ascii_alphabetic()).count();
                    if original[at..at + len].parse::<f64>().is_ok() {
                        text.to_mut().replace_range(at..at + len, &"1".repeat(len));
                    }
                }
                _ => {}
            }
            at += len;
        }
        matches!(text, Cow::Owned(_)).then_some(Self { original, text })
    }

    /// What stands in the original where `part` does in the masked text.
    fn original_of(&self, part: &str) -> &'t str {
        &self.original[offset_in(&self.text, part)..][..part.len()]
    }
}

/// Where `part`, which is a slice of `text`, starts in it.
pub(crate) fn offset_in(text: &str, part: &str) -> usize {
    part.as_ptr().addr() - text.as_ptr().addr()
}

/// The string that the well-formed `json` spells.
pub(crate) fn string(json: &str) -> Result<Cow<'_, str>, String> {
    match json.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(text) if !text.contains('\\') => Ok(text.into()),
        Some(_) => serde_json::from_str(json).map(Cow::Owned).map_err(malformed),
        None => Err(format!("expected a string, found {}", excerpt(json))),
    }
}
