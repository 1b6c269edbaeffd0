//! The types of vals, each inferred after those that it uses.

use super::scope::Scope;
use super::{Checker, Global, recursion};
use crate::front::rql::ast::Names;
use crate::front::rql::typed::Val;
use crate::front::unify::{Class, Shape, Ty};

impl Checker<'_> {
    pub(super) fn infer_vals(&mut self) {
        let vals = &self.module.vals;
        for val in vals {
            let (ty, body) = (self.open(Class::ANY, val.name.span), self.hole(val.name.span));
            self.typed.vals.push(Val { ty, generics: None, body, fold: None });
        }
        let declarations: Vec<_> = (vals.iter())
            .map(|val| {
                let names = val.body.free_names(Names::All).into_iter();
                let uses = names.filter_map(|name| match self.global(name)? {
                    Global::Val(index) => Some((index, name.span)),
                    _ => None,
                });
                recursion::Declaration { name: &val.name, is_rec: val.is_rec, uses: uses.collect() }
            })
            .collect();
        for group in self.groups("val", &declarations) {
            self.infer_group(&group);
        }
    }

    /// Infers vals that call each other. They become generic only once all have their types.
    fn infer_group(&mut self, group: &[usize]) {
        let mut fold = None;
        for &index in group {
            let written = &self.module.vals[index];
            self.scope = Scope { is_val: true, fold, ..Scope::default() };
            let ty = self.annotation(&written.ty, &written.name);
            self.unify(self.typed.vals[index].ty, ty, written.name.span);
            self.typed.vals[index].body = self.expect(&written.body, ty);
            fold = self.scope.fold;
        }
        self.settle_fields();
        for open in &self.open_fields {
            self.typed.unifier.fix(open.record);
            self.typed.unifier.fix(open.result);
        }

        let mut generics: Vec<Ty> = Vec::new();
        for &index in group {
            let ty = self
                .within_size_limit(self.typed.vals[index].ty, self.module.vals[index].name.span);
            self.typed.vals[index].ty = ty;
            generics.extend(self.typed.unifier.variables(ty));
        }
        generics.retain(|&open| {
            matches!(self.typed.unifier.shape(open), Shape::Open { is_fixed: false, .. })
        });
        generics.sort();
        generics.dedup();
        for &index in group {
            self.typed.vals[index].generics = Some(generics.clone());
            self.typed.vals[index].fold = fold;
        }
    }
}
