//! Reading values from JSON, as their types direct.
//!
//! Lists and tuples are arrays, records are objects, and an absent value is `null`. A constructor
//! is its name if it has no fields, else an object whose one member is named after it. JSON is
//! split no further than needed, so that numbers keep all their digits and nothing is copied.

use std::borrow::Cow;
use std::fmt;

use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::{Conventions, cell};
use crate::value::{Adt, Constructor, Type, Values, expected};

/// How deep values may nest. Lists do not count by their length.
pub(super) const DEPTH: usize = 128;

/// The members of an object, each as its JSON text.
#[derive(Default)]
pub(super) struct Members<'t>(Vec<(Cow<'t, str>, &'t str)>);

impl<'t> Members<'t> {
    /// Replaces the members by those of `object`.
    pub fn read(&mut self, object: &'t str) -> Result<(), String> {
        self.0.clear();
        let mut reader = serde_json::Deserializer::from_str(object);
        reader.deserialize_map(self).and_then(|()| reader.end()).map_err(malformed)
    }

    pub fn get(&self, name: &str) -> Result<Option<&'t str>, String> {
        let mut found = self.0.iter().filter(|(key, _)| key == name).map(|&(_, value)| value);
        let first = found.next();
        if found.next().is_some() { Err(format!("`{name}` is given twice")) } else { Ok(first) }
    }

    /// The word of the member `name`.
    pub fn word(&self, name: &str, ty: &Type, values: &Values) -> Result<u64, String> {
        read(self.get(name)?.ok_or("it is missing")?, ty, values)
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
    // The parser counts lines within the one line that it is given.
    format!("malformed JSON: {error}").replace(" at line 1 column", " at character")
}

/// The JSON text of each element of an array.
pub(super) fn elements(array: &str) -> Result<Vec<&str>, String> {
    let elements: Vec<&RawValue> = serde_json::from_str(array).map_err(malformed)?;
    Ok(elements.into_iter().map(RawValue::get).collect())
}

/// The string that the well-formed `json` spells.
pub(super) fn string(json: &str) -> Result<Cow<'_, str>, String> {
    match json.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(text) if !text.contains('\\') => Ok(text.into()),
        Some(_) => serde_json::from_str(json).map(Cow::Owned).map_err(malformed),
        None => Err(expected(&Type::String, json)),
    }
}

/// The word of the well-formed `json`.
pub(super) fn read(json: &str, ty: &Type, values: &Values) -> Result<u64, String> {
    Reader { values, depth: 0 }.value(json, ty)
}

/// The word of `text`, which may not be JSON at all.
#[cfg(feature = "driver")]
pub(crate) fn read_unchecked(text: &str, ty: &Type, values: &Values) -> Result<u64, String> {
    read(serde_json::from_str::<&RawValue>(text).map_err(malformed)?.get(), ty, values)
}

/// The row that `text` spells as an object or an array.
#[cfg(feature = "driver")]
pub(crate) fn read_row(
    text: &str,
    columns: &[crate::engine::Column],
    values: &Values,
) -> Result<Vec<u64>, String> {
    let mut row = Vec::new();
    super::jsonl::read_row(text.trim(), &mut Members::default(), columns, values, &mut row)?;
    Ok(row)
}

#[derive(Clone, Copy)]
struct Reader<'v> {
    values: &'v Values,
    depth: usize,
}

impl Reader<'_> {
    fn value(mut self, json: &str, ty: &Type) -> Result<u64, String> {
        self.depth += 1;
        if self.depth > DEPTH {
            return Err(format!("values nest more than {DEPTH} deep"));
        }
        let values = self.values;
        match (ty, json.as_bytes()[0]) {
            (Type::Option(_), b'n') => Ok(0),
            // An array keeps a present `null` apart from an absent value.
            (Type::Option(inner @ Type::Option(_)), b'[') => {
                Ok(values.construct(2, 1, &self.array(json, std::slice::from_ref(inner))?))
            }
            (Type::Option(inner), _) => Ok(values.construct(2, 1, &[self.value(json, inner)?])),
            // With the year first, no convention is in doubt.
            (Type::DateTime, b'"')
                if json.as_bytes().get(5) == Some(&b'-')
                    && json.as_bytes()[1..5].iter().all(u8::is_ascii_digit) =>
            {
                cell::read(&string(json)?, ty, values, &Conventions::default())
            }
            (Type::String | Type::DateTime | Type::Adt(_), b'"') => {
                values.parse(ty, &string(json)?)
            }
            (Type::Int { .. }, _) => values.parse(ty, json.strip_suffix(".0").unwrap_or(json)),
            (Type::F32 | Type::F64, b'"') if matches!(json, "\"NaN\"" | "\"inf\"" | "\"-inf\"") => {
                values.parse(ty, json.trim_matches('"'))
            }
            (Type::Bool | Type::F32 | Type::F64 | Type::Foreign { .. }, _) => {
                values.parse(ty, json)
            }
            (Type::BigInt { .. }, _) => values.parse(ty, json.trim_matches('"')),
            (Type::Tuple(types), b'[') => Ok(values.construct(1, 0, &self.array(json, types)?)),
            (Type::List(inner) | Type::Set(inner) | Type::Map(inner), b'[') => {
                let words = elements(json)?.into_iter().map(|element| self.value(element, inner));
                Ok(values.collection(ty, words.collect::<Result<_, _>>()?))
            }
            (Type::Map(Type::Tuple([key_type, value_type])), b'{') => {
                let mut members = Members::default();
                members.read(json)?;
                let pairs = members.0.iter().map(|(key, value)| {
                    let pair = [values.parse(key_type, key)?, self.value(value, value_type)?];
                    Ok(values.construct(1, 0, &pair))
                });
                Ok(values.collection(ty, pairs.collect::<Result<_, String>>()?))
            }
            (Type::Adt(adt), b'{') => self.adt(json, adt)?.ok_or_else(|| expected(ty, json)),
            _ => Err(expected(ty, json)),
        }
    }

    fn array(self, json: &str, types: &[Type]) -> Result<Vec<u64>, String> {
        let elements = elements(json)?;
        if elements.len() != types.len() {
            return Err(format!("expected {} elements, found {}", types.len(), elements.len()));
        }
        elements.into_iter().zip(types).map(|(element, ty)| self.value(element, ty)).collect()
    }

    /// `None` if the object names no constructor.
    fn adt(self, object: &str, adt: &Adt) -> Result<Option<u64>, String> {
        let (tag, fields) = if adt.is_record() {
            (0, object)
        } else {
            let mut members = Members::default();
            members.read(object)?;
            let [(name, fields)] = &members.0[..] else { return Ok(None) };
            let Some(tag) = adt.tag(name) else { return Ok(None) };
            (tag, *fields)
        };
        let words = self.fields(fields, &adt.constructors[tag as usize])?;
        Ok(Some(self.values.construct(adt.constructors.len() as u32, tag, &words)))
    }

    fn fields(self, json: &str, constructor: &Constructor) -> Result<Vec<u64>, String> {
        match (constructor.field_names, constructor.fields) {
            ([], [ty]) => Ok(vec![self.value(json, ty)?]),
            ([], types) => self.array(json, types),
            (names, types) => {
                let mut members = Members::default();
                members.read(json)?;
                let field = |(name, ty): (&&str, _)| {
                    self.value(
                        members.get(name)?.ok_or_else(|| format!("`{name}` is missing"))?,
                        ty,
                    )
                };
                names.iter().zip(types).map(field).collect()
            }
        }
    }
}
