//! What is known of the type of each slot of a clause.
//!
//! Two things are tracked apart. A slot's *shape* says how its values are held; arithmetic makes
//! shapes equal. Its *extent* says which subtypes its values lie in; only comparing two slots makes
//! their extents equal, so the sum of two subtypes of `number` fits any other.

use index_vec::{IndexVec, index_vec};

use super::tree::Slot;
use crate::front::names::count;
use crate::front::souffle::ast::Primitive;
use crate::front::souffle::types::{Kind, RECORD, TypeId, Types};
use crate::front::unify::SIZE_LIMIT;
use crate::graph::UnionFind;
use crate::ir;

/// A set of primitive types.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Primitives(u8);

impl Primitives {
    pub const INTEGRAL: Self = Self::only(Primitive::Number).with(Primitive::Unsigned);
    pub const SIGNED: Self = Self::only(Primitive::Number).with(Primitive::Float);
    pub const NUMERIC: Self = Self::INTEGRAL.with(Primitive::Float);
    pub const ALL: Self = Self::NUMERIC.with(Primitive::Symbol);

    pub const fn only(primitive: Primitive) -> Self {
        Self(1 << primitive as u8)
    }

    pub const fn with(self, primitive: Primitive) -> Self {
        Self(self.0 | Self::only(primitive).0)
    }

    fn iter(self) -> impl Iterator<Item = Primitive> {
        Primitive::ALL.into_iter().filter(move |&each| self.with(each) == self)
    }
}

#[derive(Clone)]
pub(super) enum Shape {
    Unknown,
    OneOf(Primitives),
    /// A declared record or algebraic type.
    Declared(TypeId),
    /// Some record type, with these fields unless only `nil` has been seen.
    Record(Option<Vec<Slot>>),
}

/// Two descriptions of a type that no value satisfies together.
pub(super) struct Clash {
    pub found: String,
    pub expected: String,
}

type Outcome = Result<(), Clash>;

pub(super) struct Unifier<'t> {
    types: &'t Types,
    same_shape: UnionFind,
    shapes: IndexVec<Slot, Shape>,
    same_extent: UnionFind,
    /// `None` where nothing confines the values, as for a constant.
    extents: IndexVec<Slot, Option<Vec<TypeId>>>,
}

impl<'t> Unifier<'t> {
    pub fn new(types: &'t Types, slots: usize) -> Self {
        Self {
            types,
            same_shape: UnionFind::new(slots),
            shapes: index_vec![Shape::Unknown; slots],
            same_extent: UnionFind::new(slots),
            extents: index_vec![None; slots],
        }
    }

    fn shape_root(&self, slot: Slot) -> Slot {
        Slot::new(self.same_shape.find(slot.index()))
    }

    fn extent_root(&self, slot: Slot) -> Slot {
        Slot::new(self.same_extent.find(slot.index()))
    }

    pub fn extent(&self, slot: Slot) -> Option<&[TypeId]> {
        self.extents[self.extent_root(slot)].as_deref()
    }

    /// The values of `slot` are held as those of `ty` are.
    pub fn shape_as(&mut self, slot: Slot, ty: TypeId) -> Outcome {
        match self.types[ty].kind {
            Kind::Primitive(primitive) => {
                self.shape(slot, Shape::OneOf(Primitives::only(primitive)))
            }
            _ => self.shape(slot, Shape::Declared(ty)),
        }
    }

    /// The values of `slot` are values of `ty`.
    pub fn confine(&mut self, slot: Slot, ty: TypeId) -> Outcome {
        self.shape_as(slot, ty)?;
        self.narrow(slot, &self.types[ty].members)
    }

    pub fn shape(&mut self, slot: Slot, expected: Shape) -> Outcome {
        let root = self.shape_root(slot);
        match (self.shapes[root].clone(), expected) {
            (_, Shape::Unknown) => {}
            (Shape::Unknown, shape) => self.shapes[root] = shape,
            (Shape::OneOf(a), Shape::OneOf(b)) if a.0 & b.0 != 0 => {
                self.shapes[root] = Shape::OneOf(Primitives(a.0 & b.0));
            }
            (Shape::Declared(a), Shape::Declared(b))
                if self.types[a].kind == self.types[b].kind => {}
            (Shape::Declared(ty), Shape::Record(fields))
            | (Shape::Record(fields), Shape::Declared(ty))
                if self.fields_of(ty, fields.as_deref()).is_some() =>
            {
                let declared = self.fields_of(ty, None).unwrap_or_default();
                self.shapes[root] = Shape::Declared(ty);
                for (&field, &ty) in fields.iter().flatten().zip(declared) {
                    self.confine(field, ty)?;
                }
            }
            (Shape::Record(None), Shape::Record(fields))
            | (Shape::Record(fields), Shape::Record(None)) => {
                self.shapes[root] = Shape::Record(fields);
            }
            (Shape::Record(Some(a)), Shape::Record(Some(b))) if a.len() == b.len() => {
                a.into_iter().zip(b).try_for_each(|(a, b)| self.equate(a, b))?;
            }
            (found, expected) => {
                return Err(Clash {
                    found: self.describe(&found),
                    expected: self.describe(&expected),
                });
            }
        }
        Ok(())
    }

    /// The types of the fields of `ty`, if it is a record type that can have the `given` ones.
    fn fields_of(&self, ty: TypeId, given: Option<&[Slot]>) -> Option<&'t [TypeId]> {
        let Kind::Record(adt) = self.types[ty].kind else { return None };
        let declared = &self.types.fields[adt][RECORD];
        given.is_none_or(|given| given.len() == declared.len()).then_some(declared)
    }

    /// The values of `slot` are held as those of `other` are.
    pub fn shape_like(&mut self, slot: Slot, other: Slot) -> Outcome {
        let (found, expected) = (self.shape_root(slot), self.shape_root(other));
        if !self.same_shape.union(found.index(), expected.index()) {
            return Ok(());
        }
        let (found, expected) = (self.shapes[found].clone(), self.shapes[expected].clone());
        let root = self.shape_root(slot);
        self.shapes[root] = found;
        self.shape(root, expected)
    }

    /// The two slots have one type.
    pub fn equate(&mut self, slot: Slot, other: Slot) -> Outcome {
        self.shape_like(slot, other)?;
        let (found, expected) = (self.extent_root(slot), self.extent_root(other));
        if !self.same_extent.union(found.index(), expected.index()) {
            return Ok(());
        }
        let (found, expected) = (self.extents[found].take(), self.extents[expected].take());
        let root = self.extent_root(slot);
        self.extents[root] = found;
        expected.map_or(Ok(()), |members| self.narrow(root, &members))
    }

    fn narrow(&mut self, slot: Slot, members: &[TypeId]) -> Outcome {
        let root = self.extent_root(slot);
        let common = match &self.extents[root] {
            None => members.to_vec(),
            Some(own) => match self.types.intersection(own, members) {
                common if common.is_empty() => {
                    return Err(Clash { found: self.spell(own), expected: self.spell(members) });
                }
                common => common,
            },
        };
        self.extents[root] = Some(common);
        Ok(())
    }

    /// The union of `members`, for a message.
    pub fn spell(&self, members: &[TypeId]) -> String {
        let names: Vec<_> = members.iter().map(|&id| self.types[id].name.as_str()).collect();
        format!("`{}`", names.join(" | "))
    }

    fn describe(&self, shape: &Shape) -> String {
        let record = |fields| format!("a record of {}", count(fields, "field"));
        match shape {
            Shape::Unknown => "any type".to_owned(),
            Shape::OneOf(primitives) => {
                let names: Vec<_> = primitives.iter().map(Primitive::name).collect();
                format!("`{}`", names.join("` or `"))
            }
            Shape::Declared(ty) => match self.fields_of(*ty, None) {
                Some(fields) => format!("{} ({})", self.spell(&[*ty]), record(fields.len())),
                None => self.spell(&[*ty]),
            },
            Shape::Record(Some(fields)) => record(fields.len()),
            Shape::Record(None) => "`nil`".to_owned(),
        }
    }

    /// The core type of `slot`, or `None` for a record that would contain itself or is too large.
    /// A record of no declared type is an optional tuple.
    pub fn settle(&self, slot: Slot) -> Option<ir::Type> {
        self.settle_within(slot, &mut { SIZE_LIMIT })
    }

    fn settle_within(&self, slot: Slot, parts: &mut usize) -> Option<ir::Type> {
        *parts = parts.checked_sub(1)?;
        let kind = match &self.shapes[self.shape_root(slot)] {
            Shape::Unknown => Kind::Primitive(Primitive::Number),
            Shape::OneOf(primitives) => Kind::Primitive(primitives.iter().next()?),
            Shape::Declared(ty) => self.types[*ty].kind,
            Shape::Record(fields) => {
                let fields = fields.iter().flatten().map(|&field| self.settle_within(field, parts));
                let tuple = ir::Type::Tuple(fields.collect::<Option<_>>()?);
                return Some(ir::Type::Option(Box::new(tuple)));
            }
        };
        Some(self.types.core(kind))
    }
}
