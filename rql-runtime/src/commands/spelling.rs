//! Values as the command language spells them.

use std::fmt::Write;

use super::syntax::{Field, Term};
use crate::engine::RelationSchema;
use crate::value::{Constructor, Scalar, Type, Values};

/// The constructors of an optional value, whose one field has the type `held`.
fn optional(held: &'static Type) -> [Constructor; 2] {
    [
        Constructor { name: "None", field_names: &[], fields: &[] },
        Constructor { name: "Some", field_names: &[], fields: std::slice::from_ref(held) },
    ]
}

/// Something with fields: a constructor, or a relation's row.
pub(super) struct Shape<'s> {
    name: &'s str,
    /// Empty if the fields are positional.
    field_names: Vec<&'s str>,
    types: Vec<Type>,
}

impl<'s> From<&'s Constructor> for Shape<'s> {
    fn from(constructor: &'s Constructor) -> Self {
        let Constructor { name, field_names, fields } = *constructor;
        Self { name, field_names: field_names.to_vec(), types: fields.to_vec() }
    }
}

impl<'s> From<&'s RelationSchema> for Shape<'s> {
    fn from(relation: &'s RelationSchema) -> Self {
        let (field_names, types) =
            relation.columns.iter().map(|column| (column.name, column.ty)).unzip();
        Self { name: relation.constructor.unwrap_or(relation.name), field_names, types }
    }
}

pub(super) struct Speller<'v>(pub &'v Values);

impl Speller<'_> {
    pub fn write_row(&self, relation: &RelationSchema, row: &[u64], out: &mut String) {
        match relation.constructor {
            Some(_) => self.write_fields(&relation.into(), row, out),
            None => self.write(&relation.columns[0].ty, row[0], out),
        }
    }

    /// The row that `term` spells, or that it makes of `old`.
    pub fn read_row(
        &self,
        relation: &RelationSchema,
        term: &Term<'_>,
        old: Option<&[u64]>,
    ) -> Result<Vec<u64>, String> {
        match (relation.constructor, term) {
            (None, _) => {
                Ok(vec![self.read(&relation.columns[0].ty, term, old.map(|row| row[0]))?])
            }
            (Some(own), Term::Construct(name, fields))
                if own == *name || (*name == "_" && old.is_some()) =>
            {
                self.read_fields(&relation.into(), fields, old)
            }
            (Some(own), Term::Word(name)) if own == *name => {
                self.read_fields(&relation.into(), &[], old)
            }
            (Some(own), _) => {
                Err(format!("a row of `{}` is written `{own}{{...}}`", relation.name))
            }
        }
    }

    /// The fields that are not given are those of `old`.
    pub fn read_fields(
        &self,
        shape: &Shape<'_>,
        given: &[Field<'_>],
        old: Option<&[u64]>,
    ) -> Result<Vec<u64>, String> {
        let Shape { name, field_names, types } = shape;
        if given.iter().any(|(label, _)| label.is_none()) && given.len() != types.len() {
            return Err(format!("`{name}` has {} fields, not {}", types.len(), given.len()));
        }
        let mut words = vec![None; types.len()];
        for (position, (label, term)) in given.iter().enumerate() {
            let find = |label| {
                field_names
                    .iter()
                    .position(|&own| own == label)
                    .ok_or_else(|| format!("`{name}` has no field `{label}`"))
            };
            let at = label.map_or(Ok(position), find)?;
            if words[at].replace(self.read(&types[at], term, old.map(|old| old[at]))?).is_some() {
                return Err(format!("a field of `{name}` is given twice"));
            }
        }
        let complete = words.into_iter().enumerate().map(|(at, word)| {
            word.or(old.map(|old| old[at])).ok_or_else(|| match field_names.get(at) {
                Some(field) => format!("the field `{field}` of `{name}` is missing"),
                None => format!("`{name}` has {} fields, not {}", types.len(), given.len()),
            })
        });
        complete.collect()
    }

    /// The word of the value that `term` spells, or that it makes of `old`.
    pub fn read(&self, ty: &Type, term: &Term<'_>, old: Option<u64>) -> Result<u64, String> {
        let values = self.0;
        match (*ty, term) {
            (Type::String | Type::DateTime, Term::String(text)) => values.parse(ty, text),
            (Type::Int { .. }, Term::Word(word)) if word.starts_with("0x") => {
                let number = u128::from_str_radix(&word[2..], 16)
                    .map_err(|_| format!("`{word}` is no {ty}"))?;
                values.parse(ty, &number.to_string())
            }
            (Type::Bool | Type::Int { .. } | Type::F32 | Type::F64, Term::Word(word)) => {
                values.parse(ty, word)
            }
            (Type::Tuple(types), Term::Tuple(terms)) if types.len() == terms.len() => {
                let part = |at: usize| {
                    self.read(
                        &types[at],
                        &terms[at],
                        old.map(|old| values.destructure(old, 1).1[at]),
                    )
                };
                Ok(values.construct(
                    1,
                    0,
                    &(0..types.len()).map(part).collect::<Result<Vec<_>, _>>()?,
                ))
            }
            (_, Term::Tuple(terms)) if terms.len() == 1 => self.read(ty, &terms[0], old),
            (Type::List(element), Term::Array(terms)) => {
                let elements = terms.iter().map(|term| self.read(element, term, None));
                Ok(values.list(&elements.collect::<Result<Vec<_>, _>>()?))
            }
            (Type::Option(held), _) => self.read_variant(ty, &optional(held), term, old),
            (Type::Adt(adt), _) => self.read_variant(ty, adt.constructors, term, old),
            _ => Err(format!("expected a value of type {ty}")),
        }
    }

    fn read_variant(
        &self,
        ty: &Type,
        constructors: &[Constructor],
        term: &Term<'_>,
        old: Option<u64>,
    ) -> Result<u64, String> {
        let (name, fields) = match term {
            Term::Word(name) => (*name, &[][..]),
            Term::Construct(name, fields) => (*name, &fields[..]),
            _ => return Err(format!("expected a value of type {ty}")),
        };
        let count = constructors.len() as u32;
        let old = old.map(|word| self.0.destructure(word, count));
        let named = (0..count).find(|&tag| constructors[tag as usize].name == name);
        let kept = old.filter(|_| name == "_").map(|(tag, _)| tag);
        let tag = named.or(kept).ok_or_else(|| format!("{ty} has no constructor `{name}`"))?;
        let old = old.filter(|&(own, _)| own == tag).map(|(_, fields)| fields);
        let words = self.read_fields(&(&constructors[tag as usize]).into(), fields, old)?;
        Ok(self.0.construct(count, tag, &words))
    }

    fn write(&self, ty: &Type, word: u64, out: &mut String) {
        let values = self.0;
        let mut variant = |constructors: &[Constructor]| {
            let (tag, fields) = values.destructure(word, constructors.len() as u32);
            self.write_fields(&(&constructors[tag as usize]).into(), fields, out);
        };
        match *ty {
            Type::Option(held) => variant(&optional(held)),
            Type::Adt(adt) => variant(adt.constructors),
            Type::String | Type::DateTime => _ = write!(out, "{:?}", values.show(ty, word)),
            Type::F32 => _ = write!(out, "{}", f32::from_word(word)),
            Type::F64 => _ = write!(out, "{}", f64::from_word(word)),
            Type::Tuple(types) => {
                let parts = types.iter().zip(values.destructure(word, 1).1);
                self.write_list(['(', ')'], parts.map(|(ty, &part)| (None, ty, part)), out);
            }
            Type::List(element) => {
                self.write_list(
                    ['[', ']'],
                    values.elements(word).map(|word| (None, element, word)),
                    out,
                );
            }
            _ => out.push_str(&values.show(ty, word)),
        }
    }

    fn write_fields(&self, shape: &Shape<'_>, words: &[u64], out: &mut String) {
        out.push_str(shape.name);
        let fields = shape
            .types
            .iter()
            .enumerate()
            .map(|(at, ty)| (shape.field_names.get(at).copied(), ty, words[at]));
        self.write_list(['{', '}'], fields, out);
    }

    fn write_list<'i>(
        &self,
        [open, close]: [char; 2],
        items: impl Iterator<Item = (Option<&'i str>, &'i Type, u64)>,
        out: &mut String,
    ) {
        out.push(open);
        for (position, (name, ty, word)) in items.enumerate() {
            out.push_str(if position > 0 { ", " } else { "" });
            name.into_iter().for_each(|name| _ = write!(out, ".{name} = "));
            self.write(ty, word, out);
        }
        out.push(close);
    }
}
