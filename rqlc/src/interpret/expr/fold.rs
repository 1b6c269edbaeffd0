//! Folds over the sorted rows of a relation.

use super::{Code, Exit, ExprCompiler, code, run_all};
use crate::interpret::leak;
use crate::interpret::value::Value;
use crate::ir::{Expr, Fold};

impl ExprCompiler {
    pub(super) fn fold(&mut self, fold: &'static Fold) -> Code<Value> {
        let (program, relation) = (self.linker.program, fold.relation.index());
        let initial = self.value(&fold.initial);
        let inputs = fold.inputs(program, self.variables).map(|inputs| {
            self.words(inputs.into_iter().map(|id| leak(Expr::variable(id, self.variables))))
        });
        let columns = fold.row.iter().zip(&program.relations[fold.relation].columns);
        let row: Vec<_> = columns.map(|(pattern, it)| self.word_pattern(pattern, &it.ty)).collect();
        let (state, next) = (self.bind(fold.state), self.value(&fold.next));
        let is_commutative = fold.is_commutative(program);
        code(move |env| {
            let values = env.values;
            let (folds, initial) = (env.folds.expect("only a report folds"), initial(env)?);
            let mut key = inputs.as_ref().map(|inputs| run_all(inputs, env)).transpose()?;
            if let Some(key) = &mut key {
                let site = std::ptr::from_ref(fold).addr() as u64;
                key.extend([site, initial.encode(&fold.initial.ty, program, env.values)]);
            }
            let step = |so_far, words: &[u64]| {
                if !row.iter().zip(words).all(|(pattern, &word)| pattern.matches(word, env)) {
                    return Ok(so_far);
                }
                *env.slot(state) = so_far;
                next(env).map_err(Exit::fault)
            };
            Ok(match key {
                Some(key) => {
                    folds.resume(values, relation, (&key, is_commutative), initial, step)?
                }
                None => folds.fold(values, relation, initial, step)?,
            })
        })
    }
}
