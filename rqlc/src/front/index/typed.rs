//! What only a program without mistakes can tell: its variables, and the types that were inferred.

use std::collections::{HashMap, HashSet};

use super::spelling::Spelling;
use super::{Index, Kind, Progress, SymbolId};
use crate::front::Dialect;
use crate::ir::{Expr, FunctionBody, Program, Variable, Variables};
use crate::source::{Sources, Span};

pub(super) fn add(index: &mut Index, program: &Program, dialect: Dialect, sources: &Sources) {
    let (spelling, globals) = (Spelling { program, dialect }, index.mentions.len());
    if matches!(dialect, Dialect::Rql | Dialect::Textbook) {
        // The helpers that a front end adds come later, and may have the same name.
        let relations = program.relations.iter().rev();
        let relations: HashMap<_, _> = relations.map(|it| (&it.name, it)).collect();
        for symbol in index.symbols.iter_mut().filter(|it| it.kind == Kind::Relation) {
            symbol.signature = relations.get(&symbol.name).map(|it| spelling.relation(it));
        }
    }
    let mut adder = Adder { index, spelling, sources };
    for rule in &program.rules {
        rule.walk_expressions(&mut adder.scope(&rule.variables));
    }
    for function in &program.functions {
        if let FunctionBody::Expr(body) = &function.body {
            body.walk(&mut adder.scope(&function.variables));
        }
    }
    // Only types tell whether a name that could be either is a variable or a function.
    let mut variables = index.mentions.split_off(globals);
    let named = |(span, id): (Span, SymbolId)| (span, &index.symbols[id].name);
    let functions = index.mentions.iter().filter(|it| index.symbols[it.1].kind == Kind::Function);
    let functions: HashSet<_> = functions.copied().map(named).collect();
    let hidden = variables.iter().copied().map(named).filter(|it| functions.contains(it));
    let hidden: HashSet<_> = hidden.collect();
    index.mentions.retain(|&mention| !hidden.contains(&named(mention)));
    index.mentions.append(&mut variables);
    index.progress = Progress::Typed;
}

struct Adder<'a> {
    index: &'a mut Index,
    spelling: Spelling<'a>,
    sources: &'a Sources,
}

impl Adder<'_> {
    /// Declares the variables of a rule or a function, and gives what notes their mentions.
    fn scope(&mut self, variables: &Variables) -> impl FnMut(&Expr) {
        let symbols = variables.iter().map(|Variable { name, ty, span }| {
            let name = name.as_deref().filter(|name| self.is_written(name, *span))?;
            let id = self.index.declare_text(name, *span, Kind::Variable);
            let symbol =
                Some(&mut self.index.symbols[id]).filter(|it| it.kind == Kind::Variable)?;
            symbol.signature.get_or_insert_with(|| format!("{name}: {}", self.spelling.ty(ty)));
            Some(id)
        });
        let symbols: Vec<_> = symbols.collect();
        move |expr| {
            if let Some(id) = expr.as_variable().and_then(|id| symbols[id.index()])
                && self.is_written(&self.index.symbols[id].name, expr.span)
            {
                self.index.mentions.push((expr.span, id));
            }
        }
    }

    /// The front ends make variables and uses of their own, and give them any place at hand.
    fn is_written(&self, name: &str, span: Span) -> bool {
        self.sources.text(span) == name || self.index.macro_words.contains_key(name)
    }
}
