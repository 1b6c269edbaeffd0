//! Sets of variables.

use std::ops::{BitAnd, BitOr, Sub};

use smallvec::SmallVec;

use super::VarId;

/// Variables in ascending order. Planning makes millions of these, nearly all small, so they are
/// sorted lists that need no allocation.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct VarSet(SmallVec<[VarId; 14]>);

impl VarSet {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn iter(&self) -> std::slice::Iter<'_, VarId> {
        self.0.iter()
    }

    pub fn contains(&self, id: &VarId) -> bool {
        self.0.binary_search(id).is_ok()
    }

    /// Tells whether it was new.
    pub fn insert(&mut self, id: VarId) -> bool {
        self.0.binary_search(&id).map_err(|at| self.0.insert(at, id)).is_err()
    }

    pub fn retain(&mut self, mut keeps: impl FnMut(&VarId) -> bool) {
        self.0.retain(|id| keeps(id));
    }

    pub fn is_subset(&self, other: &Self) -> bool {
        self.iter().all(|id| other.contains(id))
    }

    pub fn is_disjoint(&self, other: &Self) -> bool {
        !self.iter().any(|id| other.contains(id))
    }

    pub fn difference<'s>(&'s self, other: &'s Self) -> impl Iterator<Item = &'s VarId> + Clone {
        self.iter().filter(|id| !other.contains(id))
    }
}

impl Extend<VarId> for VarSet {
    fn extend<I: IntoIterator<Item = VarId>>(&mut self, ids: I) {
        ids.into_iter().for_each(|id| _ = self.insert(id));
    }
}

impl<'v> Extend<&'v VarId> for VarSet {
    fn extend<I: IntoIterator<Item = &'v VarId>>(&mut self, ids: I) {
        self.extend(ids.into_iter().copied());
    }
}

impl FromIterator<VarId> for VarSet {
    fn from_iter<I: IntoIterator<Item = VarId>>(ids: I) -> Self {
        let mut list = SmallVec::from_iter(ids);
        list.sort_unstable();
        list.dedup();
        Self(list)
    }
}

impl<const N: usize> From<[VarId; N]> for VarSet {
    fn from(ids: [VarId; N]) -> Self {
        Self::from_iter(ids)
    }
}

impl IntoIterator for VarSet {
    type Item = VarId;
    type IntoIter = smallvec::IntoIter<[VarId; 14]>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<'s> IntoIterator for &'s VarSet {
    type Item = &'s VarId;
    type IntoIter = std::slice::Iter<'s, VarId>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl BitOr for &VarSet {
    type Output = VarSet;

    fn bitor(self, other: Self) -> VarSet {
        let mut union = self.clone();
        union.extend(other);
        union
    }
}

impl BitAnd for &VarSet {
    type Output = VarSet;

    fn bitand(self, other: Self) -> VarSet {
        VarSet(self.iter().copied().filter(|id| other.contains(id)).collect())
    }
}

impl Sub for &VarSet {
    type Output = VarSet;

    fn sub(self, other: Self) -> VarSet {
        VarSet(self.difference(other).copied().collect())
    }
}
