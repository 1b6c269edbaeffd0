//! Values as the command language spells them.

use std::collections::{BTreeMap, BTreeSet};

use super::syntax::{Field, Term};
use crate::engine::RelationSchema;
use crate::facts::json;
use crate::value::{Constructor, Type, Values, optional};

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
        let Some(constructor) = relation.constructor else {
            return self.0.spell(&relation.columns[0].ty, row[0], true, out);
        };
        out.extend([constructor, "{"]);
        for (at, (column, &word)) in relation.columns.iter().zip(row).enumerate() {
            out.extend([if at > 0 { ", ." } else { "." }, column.name, " = "]);
            self.0.spell(&column.ty, word, true, out);
        }
        out.push('}');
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
            (_, Term::Json(text)) => json::read_unchecked(text, ty, values),
            (Type::String | Type::DateTime, Term::String(text)) => values.parse(ty, text),
            (Type::Int { .. }, Term::Word(word)) if word.starts_with("0x") => {
                let number = u128::from_str_radix(&word[2..].replace('_', ""), 16)
                    .map_err(|_| format!("`{word}` is no {ty}"))?;
                values.parse(ty, &number.to_string())
            }
            (
                Type::Bool | Type::Int { .. } | Type::BigInt { .. } | Type::F32 | Type::F64,
                Term::Word(word),
            ) => values.parse(ty, &word.replace('_', "")),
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
            (Type::List(element) | Type::Set(element) | Type::Map(element), Term::Array(terms)) => {
                let elements = match (ty, old) {
                    (Type::Set(_), Some(old)) => self.toggle(element, terms, old),
                    (Type::Map(_), Some(old)) => self.update(element, terms, old),
                    _ => terms.iter().map(|term| self.read(element, term, None)).collect(),
                };
                Ok(values.collection(ty, elements?))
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
        let is_named = |own: &str| own == name || own.strip_prefix("ddlog_std::") == Some(name);
        let named = (0..count).find(|&tag| is_named(constructors[tag as usize].name));
        let kept = old.filter(|_| name == "_").map(|(tag, _)| tag);
        let tag = named.or(kept).ok_or_else(|| format!("{ty} has no constructor `{name}`"))?;
        let old = old.filter(|&(own, _)| own == tag).map(|(_, fields)| fields);
        let words = self.read_fields(&(&constructors[tag as usize]).into(), fields, old)?;
        Ok(self.0.construct(count, tag, &words))
    }

    /// The set `old`, without those of `terms` that it has and with the others.
    fn toggle(&self, element: &Type, terms: &[Term<'_>], old: u64) -> Result<Vec<u64>, String> {
        let given = terms.iter().map(|term| self.read(element, term, None));
        let given: BTreeSet<_> = given.collect::<Result<_, _>>()?;
        Ok(given.symmetric_difference(&self.0.elements(old).collect()).copied().collect())
    }

    /// The map `old`, changed by pairs. A key that it has is removed if it is given `()` or its
    /// present value, and otherwise has its value modified.
    fn update(&self, pair: &Type, terms: &[Term<'_>], old: u64) -> Result<Vec<u64>, String> {
        let values = self.0;
        let entries = values.elements(old).map(|pair| values.destructure(pair, 1).1);
        let mut entries: BTreeMap<_, _> = entries.map(|pair| (pair[0], pair[1])).collect();
        for term in terms {
            let (Type::Tuple([key_type, value_type]), Term::Tuple(parts)) = (pair, term) else {
                return Err(format!("expected a value of type {pair}"));
            };
            let [key, value] = &parts[..] else { return Err("expected a key and a value".into()) };
            let key = self.read(key_type, key, None)?;
            let old = entries.remove(&key);
            let removes = |old| {
                matches!(value, Term::Tuple(parts) if parts.is_empty())
                    || self.read(value_type, value, None) == Ok(old)
            };
            if !old.is_some_and(removes) {
                entries.insert(key, self.read(value_type, value, old)?);
            }
        }
        Ok(entries.into_iter().map(|(key, value)| values.construct(1, 0, &[key, value])).collect())
    }
}
