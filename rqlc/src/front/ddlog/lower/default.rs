//! Refusing the default value of a type that has no finite values, such as `T = T{next: Ref<T>}`.

use super::Lowerer;
use crate::diagnostic::Diagnostic;
use crate::ir::{AdtId, Program, Type};
use crate::source::Span;

impl Lowerer<'_> {
    /// Notes a mistake unless `ty`, whose default is needed at `span`, has one.
    pub(super) fn require_default(&mut self, ty: &Type, span: Span) {
        let Some(id) = endless_part(&self.program, ty) else { return };
        let message = format!("`{}` has no default value", self.program.adts[id].name);
        let error = Diagnostic::error(message, self.body.user_call.unwrap_or(span), "needed here");
        self.mistakes_if_used.push(
            error.hint("its values never end: give it a constructor that stops, or use `Option`"),
        );
    }
}

/// A declared type in every value of `ty` that has no finite value itself.
fn endless_part(program: &Program, ty: &Type) -> Option<AdtId> {
    fn first_outside(ty: &Type, finite: &[bool]) -> Option<AdtId> {
        match ty {
            Type::Tuple(elements) => elements.iter().find_map(|ty| first_outside(ty, finite)),
            Type::Adt(id) if !finite[id.index()] => Some(*id),
            // A collection can be empty, and an option `None`.
            _ => None,
        }
    }
    // The least fixpoint: a type is finite if all the fields of some constructor are.
    let (mut finite, mut has_grown) = (vec![false; program.adts.len()], true);
    while first_outside(ty, &finite).is_some() && std::mem::take(&mut has_grown) {
        for (id, adt) in program.adts.iter_enumerated().rev() {
            let stops = adt.constructors.iter().any(|constructor| {
                constructor.fields.iter().all(|field| first_outside(&field.ty, &finite).is_none())
            });
            has_grown |= stops && !std::mem::replace(&mut finite[id.index()], true);
        }
    }
    first_outside(ty, &finite)
}
