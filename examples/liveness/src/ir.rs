//! A small IR, generic over what names its variables. It knows nothing of the rules.

/// The position of an instruction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point(pub u32);

pub enum Instruction<V> {
    Assign {
        target: V,
        operands: Vec<V>,
    },
    /// Goes to `to` if `test` is not zero, and otherwise on.
    Branch {
        test: V,
        to: Point,
    },
    Return(V),
}

pub struct Function<'a, V> {
    pub parameters: &'a [V],
    pub body: &'a [Instruction<V>],
}

impl<V> Instruction<V> {
    pub fn operands(&self) -> &[V] {
        match self {
            Self::Assign { operands, .. } => operands,
            Self::Branch { test: only, .. } | Self::Return(only) => std::slice::from_ref(only),
        }
    }
}

impl<V> Function<'_, V> {
    pub fn at(&self, point: Point) -> &Instruction<V> {
        &self.body[point.0 as usize]
    }

    pub fn successors(&self, point: Point) -> impl Iterator<Item = Point> {
        let next = Some(Point(point.0 + 1)).filter(|next| (next.0 as usize) < self.body.len());
        let both = match self.at(point) {
            Instruction::Assign { .. } => [next, None],
            Instruction::Branch { to, .. } => [next, Some(*to)],
            Instruction::Return(_) => [None, None],
        };
        both.into_iter().flatten()
    }
}
