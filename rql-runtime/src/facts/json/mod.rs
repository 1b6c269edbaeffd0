//! Reading values from JSON, as their types direct.
//!
//! Lists and tuples are arrays, records are objects, and an absent value is `null`. A constructor
//! is its name if it has no fields, else an object whose one member is named after it.

mod syntax;

pub(super) use syntax::{Members, elements, offset_in, sequence, string};

use super::{Conventions, cell};
use crate::value::{Adt, Constructor, Type, Values};

/// How deep values may nest. Lists do not count by their length.
pub(super) const DEPTH: usize = 128;

/// The word of `text`, which may not be JSON at all.
#[cfg(feature = "driver")]
pub fn read_unchecked(text: &str, ty: &Type, values: &Values) -> Result<u64, String> {
    match sequence(text).map_err(|bad| bad.cause)?[..] {
        [json] => Reader::new(values, &Conventions::default()).value(json, ty),
        _ => Err(values.expected(ty, text)),
    }
}

/// The row that `text` spells as an object or an array.
#[cfg(feature = "driver")]
pub fn read_row(
    text: &str,
    columns: &[crate::engine::Column],
    values: &Values,
) -> Result<Vec<u64>, String> {
    let (conventions, mut row) = (Conventions::default(), Vec::new());
    let reader = Reader::new(values, &conventions);
    super::jsonl::read_row(text.trim(), &mut Members::default(), columns, reader, &mut row)?;
    Ok(row)
}

#[derive(Clone, Copy)]
pub(super) struct Reader<'a> {
    values: &'a Values,
    /// Of the numbers and dates that come as strings.
    conventions: &'a Conventions,
    takes_quoted_numbers: bool,
    depth: usize,
}

impl<'a> Reader<'a> {
    pub fn new(values: &'a Values, conventions: &'a Conventions) -> Self {
        Self { values, conventions, takes_quoted_numbers: true, depth: 0 }
    }

    /// The same reader, for which a number in a string is a mistake.
    pub fn strict(self) -> Self {
        Self { takes_quoted_numbers: false, ..self }
    }

    /// The word of the member `name`.
    pub fn member(self, members: &Members<'_>, name: &str, ty: &Type) -> Result<u64, String> {
        self.value(members.get(name)?.ok_or("it is missing")?, ty)
    }

    /// The word of the well-formed `json`.
    pub fn value(mut self, json: &str, ty: &Type) -> Result<u64, String> {
        self.depth += 1;
        // Each level reads its whole text again, so a hopeless value is best found near the top.
        if self.depth > DEPTH || (self.depth == 4 && brackets_nest_beyond(json, 4 * DEPTH)) {
            return Err(format!("values nest more than {DEPTH} deep"));
        }
        let values = self.values;
        match (ty, json.as_bytes()[0]) {
            (Type::Option(_), _) if json == "null" => Ok(0),
            (Type::Option(inner), _) if json == "\"\"" && is_scalar(inner) => Ok(0),
            // An array keeps a present `null` apart from an absent value.
            (Type::Option(inner @ Type::Option(_)), b'[') => {
                Ok(values.construct(2, 1, &self.array(json, std::slice::from_ref(inner))?))
            }
            (Type::Option(inner), _) => Ok(values.construct(2, 1, &[self.value(json, inner)?])),
            (Type::String | Type::Adt(_), b'"') => values.parse(ty, &string(json)?),
            (Type::Int { .. } | Type::F32 | Type::F64, b'"') if !self.takes_quoted_numbers => {
                Err(values.expected(ty, json))
            }
            (_, b'"') if is_scalar(ty) => cell::read(&string(json)?, ty, values, self.conventions),
            (Type::Int { .. } | Type::BigInt { .. }, _) => {
                values.parse(ty, without_zero_fraction(json))
            }
            (Type::Bool, _) => cell::read(json, ty, values, self.conventions),
            (Type::F32 | Type::F64 | Type::Foreign { .. }, _) => values.parse(ty, json),
            (Type::Spelled(spelling), _) if spelling.is_number => values.parse(ty, json),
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
            (Type::Adt(adt), b'{') => self.adt(json, adt)?.ok_or_else(|| values.expected(ty, json)),
            _ => Err(values.expected(ty, json)),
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

/// Whether a string stands for a value of this type as it would in a cell of CSV.
fn is_scalar(ty: &Type) -> bool {
    cell::is_number(ty) || matches!(ty, Type::Bool | Type::DateTime | Type::Spelled(_))
}

fn without_zero_fraction(number: &str) -> &str {
    number.trim_end_matches('0').strip_suffix('.').unwrap_or(number)
}

/// Whether the well-formed `json` has more than `most` brackets open at once.
fn brackets_nest_beyond(json: &str, most: usize) -> bool {
    let (mut open, mut is_in_string, mut is_escaped) = (0, false, false);
    json.len() > most
        && json.bytes().any(|byte| {
            match byte {
                _ if is_escaped => is_escaped = false,
                b'\\' => is_escaped = true,
                b'"' => is_in_string = !is_in_string,
                b'[' | b'{' if !is_in_string => open += 1,
                b']' | b'}' if !is_in_string => open -= 1,
                _ => {}
            }
            open > most
        })
}
