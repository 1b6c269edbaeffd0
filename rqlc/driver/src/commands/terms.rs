//! From the untyped terms of commands to values of the types that they are given for.

use std::collections::{BTreeMap, BTreeSet};
use std::slice;

use rql_runtime::__private::{Constructor, RelationSchema, Type, Values, host};

use super::default::default_value;
use super::syntax::{Field, Term};
use super::{NOTATION, STANDARD_MODULE};

/// Something with fields: a constructor, or a relation's row.
pub(super) struct Shape<'s> {
    name: &'s str,
    /// Empty if the fields are positional.
    field_names: Vec<&'s str>,
    types: Vec<Type>,
}

impl Shape<'_> {
    /// DDlog declares a field that a keyword names as `__type`, and commands call it `type`.
    fn position(&self, label: &str) -> Option<usize> {
        let names = || self.field_names.iter();
        let escaped = || names().position(|name| name.strip_prefix("__") == Some(label));
        names().position(|&name| name == label).or_else(escaped)
    }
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

/// Reads terms. Under `modify`, a term describes a change to a value, which is passed as `old`.
pub(super) struct TermReader<'v> {
    pub values: &'v Values,
    /// See [`rql_runtime::__private::Schema::has_lenient_commands`].
    pub is_lenient: bool,
}

impl TermReader<'_> {
    fn mismatch(&self, ty: &Type) -> String {
        format!("expected a value of type {}", self.values.notation.type_name(ty))
    }

    pub fn row(
        &self,
        relation: &RelationSchema,
        term: &Term<'_>,
        old: Option<&[u64]>,
    ) -> Result<Vec<u64>, String> {
        let Some(own) = relation.constructor else {
            return Ok(vec![self.value(&relation.columns[0].ty, term, old.map(|row| row[0]))?]);
        };
        match (term, term.as_constructor()) {
            (Term::Json(text), _) => host::read_row(text, relation.columns, self.values),
            (_, Some((name, fields))) if name == own || (old.is_some() && self.keeps(name, 1)) => {
                self.fields(&relation.into(), fields, old)
            }
            _ => Err(format!("a row of `{}` is written `{own}{{...}}`", relation.name)),
        }
    }

    /// The fields that are not given are those of `old`.
    pub fn fields(
        &self,
        shape: &Shape<'_>,
        given: &[Field<'_>],
        old: Option<&[u64]>,
    ) -> Result<Vec<u64>, String> {
        let Shape { name, field_names, types } = shape;
        let miscount = || format!("`{name}` has {} fields, not {}", types.len(), given.len());
        if given.iter().any(|(label, _)| label.is_none()) && given.len() != types.len() {
            return Err(miscount());
        }
        let mut terms = vec![None; types.len()];
        for (position, (label, term)) in given.iter().enumerate() {
            match label.map_or(Ok(position), |label| shape.position(label).ok_or(label)) {
                Ok(at) if terms[at].is_none() => terms[at] = Some(term),
                _ if self.is_lenient && label.is_some() => {}
                Ok(_) => return Err(format!("a field of `{name}` is given twice")),
                Err(label) => return Err(format!("`{name}` has no field `{label}`")),
            }
        }
        // To DDlog, `C{}` is a list of no positional fields, and so has no defaults.
        let has_defaults = self.is_lenient && !given.is_empty();
        let word = |(at, term): (usize, Option<&Term<'_>>)| match (term, old.map(|old| old[at])) {
            (Some(term), old) => self.value(&types[at], term, old),
            (None, Some(old)) => Ok(old),
            (None, None) => {
                let field = field_names.get(at).ok_or_else(miscount)?;
                let default = has_defaults.then(|| default_value(&types[at], self.values));
                let missing = || format!("the field `{field}` of `{name}` is missing");
                default.flatten().ok_or_else(missing)
            }
        };
        terms.into_iter().enumerate().map(word).collect()
    }

    pub fn value(&self, ty: &Type, term: &Term<'_>, old: Option<u64>) -> Result<u64, String> {
        let values = self.values;
        match (*ty, term) {
            (_, Term::Json(text)) => host::read_unchecked(text, ty, values),
            (Type::String | Type::DateTime | Type::Spelled(_), Term::String(text)) => {
                values.parse(ty, text)
            }
            (Type::Bool | Type::F32 | Type::F64, Term::Word(word)) => values.parse(ty, word),
            (
                Type::Int { .. } | Type::BigInt { .. } | Type::F32 | Type::F64,
                Term::Number(text),
            ) => values.parse(ty, text),
            (Type::Tuple(types), Term::Tuple(terms)) if types.len() == terms.len() => {
                // DDlog replaces a tuple, where it would modify the fields of a constructor.
                let old = old.filter(|_| !self.is_lenient).map(|old| values.destructure(old, 1).1);
                let part = |at: usize| self.value(&types[at], &terms[at], old.map(|old| old[at]));
                let parts = (0..types.len()).map(part).collect::<Result<Vec<_>, _>>()?;
                Ok(values.construct(1, 0, &parts))
            }
            (_, Term::Tuple(terms)) if terms.len() == 1 => self.value(ty, &terms[0], old),
            (Type::List(element) | Type::Set(element) | Type::Map(element), _) => {
                let terms = match term {
                    Term::Array(terms) => terms,
                    only => slice::from_ref(only),
                };
                let elements = match (ty, old) {
                    (Type::Set(_), Some(old)) => self.toggle(element, terms, old),
                    (Type::Map(_), Some(old)) => self.update(element, terms, old),
                    _ => terms.iter().map(|term| self.value(element, term, None)).collect(),
                };
                Ok(values.collection(ty, elements?))
            }
            (Type::Option(held), _) => self.optional(ty, held, term, old),
            (Type::Adt(adt), _) => self.variant(ty, &adt.constructors, term, old),
            _ => Err(self.mismatch(ty)),
        }
    }

    /// Besides by its constructors, an optional value is written bare, or as an array of at most one.
    fn optional(
        &self,
        ty: &Type,
        held: &'static Type,
        term: &Term<'_>,
        old: Option<u64>,
    ) -> Result<u64, String> {
        let constructors = NOTATION.vocabulary.optional(held);
        let is_own = |name| name == "_" || tag(&constructors, name).is_some();
        let present = match term {
            _ if term.as_constructor().is_some_and(|(name, _)| is_own(name)) => {
                return self.variant(ty, &constructors, term, old);
            }
            Term::Array(terms) => match &terms[..] {
                [] => return Ok(0),
                [only] => only,
                _ => return Err(format!("an optional value cannot hold {} values", terms.len())),
            },
            bare => bare,
        };
        Ok(self.values.construct(2, 1, &[self.value(held, present, None)?]))
    }

    fn variant(
        &self,
        ty: &Type,
        constructors: &[Constructor],
        term: &Term<'_>,
        old: Option<u64>,
    ) -> Result<u64, String> {
        let (name, fields) = term.as_constructor().ok_or_else(|| self.mismatch(ty))?;
        let count = constructors.len() as u32;
        let old = old.map(|word| self.values.destructure(word, count));
        let kept = old.filter(|_| self.keeps(name, count)).map(|(tag, _)| tag);
        let tag = tag(constructors, name).or(kept);
        let tag = tag.ok_or_else(|| {
            format!("{} has no constructor `{name}`", self.values.notation.type_name(ty))
        })?;
        let old = old.filter(|&(own, _)| own == tag).map(|(_, fields)| fields);
        let words = self.fields(&(&constructors[tag as usize]).into(), fields, old)?;
        Ok(self.values.construct(count, tag, &words))
    }

    /// Whether `name` stands for the constructor that a modified value has, of `count` in its type.
    fn keeps(&self, name: &str, count: u32) -> bool {
        name == "_" || (self.is_lenient && count == 1)
    }

    /// The set `old`, without those of `terms` that it has and with the others.
    fn toggle(&self, element: &Type, terms: &[Term<'_>], old: u64) -> Result<Vec<u64>, String> {
        let given = terms.iter().map(|term| self.value(element, term, None));
        let given: BTreeSet<_> = given.collect::<Result<_, _>>()?;
        Ok(given.symmetric_difference(&self.values.elements(old).collect()).copied().collect())
    }

    /// The map `old`, changed by pairs. A key that it has is removed if it is given `()` or its
    /// present value, and otherwise has its value modified.
    fn update(&self, pair: &Type, terms: &[Term<'_>], old: u64) -> Result<Vec<u64>, String> {
        let values = self.values;
        let entries = values.elements(old).map(|pair| values.destructure(pair, 1).1);
        let mut entries: BTreeMap<_, _> = entries.map(|pair| (pair[0], pair[1])).collect();
        for term in terms {
            let (Type::Tuple([key_type, value_type]), Term::Tuple(parts)) = (pair, term) else {
                return Err(self.mismatch(pair));
            };
            let [key, value] = &parts[..] else { return Err("expected a key and a value".into()) };
            let key = self.value(key_type, key, None)?;
            let old = entries.remove(&key);
            // Without defaults, a change to some fields cannot pass for the whole present value.
            let exact = Self { is_lenient: false, ..*self };
            let removes = |old| {
                matches!(value, Term::Tuple(parts) if parts.is_empty())
                    || exact.value(value_type, value, None) == Ok(old)
            };
            if !old.is_some_and(removes) {
                entries.insert(key, self.value(value_type, value, old)?);
            }
        }
        Ok(entries.into_iter().map(|(key, value)| values.construct(1, 0, &[key, value])).collect())
    }
}

/// The number of the constructor `name`, which may leave out the standard module.
fn tag(constructors: &[Constructor], name: &str) -> Option<u32> {
    let is_named = |own: &str| own == name || own.strip_prefix(STANDARD_MODULE) == Some(name);
    constructors.iter().position(|constructor| is_named(constructor.name)).map(|tag| tag as u32)
}
