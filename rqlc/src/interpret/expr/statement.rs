//! Locals, places, loops and jumps.

use super::pattern::scoped;
use super::{Code, Env, Exit, ExprCompiler, Local, code};
use crate::interpret::value::Value;
use crate::ir::{Expr, ExprKind, VarId};

/// A slot, and the fields that lead into its value.
#[derive(Clone)]
pub(super) struct Place {
    slot: usize,
    path: Vec<usize>,
}

impl Place {
    pub fn whole(slot: usize) -> Self {
        Self { slot, path: Vec::new() }
    }

    pub fn field(mut self, position: usize) -> Self {
        self.path.push(position);
        self
    }

    #[inline]
    pub fn get<'e>(&self, env: &'e mut Env<'_>) -> &'e Value {
        self.path.iter().fold(env.slot(self.slot), |record, &at| record.field(at))
    }

    #[inline]
    pub fn get_mut<'e>(&self, env: &'e mut Env<'_>) -> &'e mut Value {
        self.path.iter().fold(env.slot(self.slot), |record, &at| record.field_mut(at))
    }
}

impl ExprCompiler {
    pub(super) fn place(&self, expr: &Expr) -> Option<Place> {
        match &expr.kind {
            ExprKind::Variable(id) if let Local::Value(place) = self.local(*id) => {
                Some(place.clone())
            }
            ExprKind::Field(record, field) => Some(self.place(record)?.field(*field)),
            _ => None,
        }
    }

    pub(super) fn declare(
        &mut self,
        id: VarId,
        value: &'static Expr,
        scope: &'static Expr,
    ) -> Code<Value> {
        let (value, slot) = (self.value(value), self.bind(id));
        let scope = self.value(scope);
        code(move |env| {
            *env.slot(slot) = value(env)?;
            scoped(env, &(slot..slot + 1), &scope)
        })
    }

    pub(super) fn block(&mut self, steps: &'static [Expr]) -> Code<Value> {
        let mut earlier = self.values(steps);
        let last = earlier.pop().expect("a block has a step");
        code(move |env| {
            earlier.iter().try_for_each(|step| step(env).map(drop))?;
            last(env)
        })
    }

    pub(super) fn assign(&mut self, place: &Expr, value: &'static Expr) -> Code<Value> {
        let (value, place) = (self.value(value), self.place(place));
        code(move |env| {
            let value = value(env)?;
            if let Some(place) = &place {
                *place.get_mut(env) = value;
            }
            Ok(Value::UNIT)
        })
    }

    pub(super) fn repeat(
        &mut self,
        id: VarId,
        collection: &'static Expr,
        body: &'static Expr,
    ) -> Code<Value> {
        let (collection, slot) = (self.value(collection), self.bind(id));
        let body = self.value(body);
        code(move |env| {
            for element in collection(env)?.elements() {
                *env.slot(slot) = element;
                match body(env) {
                    Ok(_) | Err(Exit::Continue) => {}
                    Err(Exit::Break) => break,
                    Err(exit) => return Err(exit),
                }
            }
            Ok(Value::UNIT)
        })
    }

    pub(super) fn leave(&mut self, value: &'static Expr) -> Code<Value> {
        let value = self.value(value);
        code(move |env| {
            env.returned = value(env)?;
            Err(Exit::Return)
        })
    }
}
