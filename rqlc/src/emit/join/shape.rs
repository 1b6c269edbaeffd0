//! What is left of a join without its operands and the names of its variables.
//!
//! ```text
//! path(a, c) :- path(a, b), edge(b, c).
//! ancestor(x, z) :- ancestor(x, y), parent(y, z).        one shape, and so one function
//! ```
//!
//! Two joins have one shape if their code is *alpha-equivalent*: the same once the locals are numbered
//! in the order of their first use. Two thirds of the joins of a large program repeat a shape.

use std::collections::{HashMap, HashSet};
use std::fmt::Write;

use proc_macro2::{Spacing, TokenStream, TokenTree};

use crate::emit::value::ValueEmitter;

pub(in crate::emit) struct Shape {
    /// A function, from just after its name.
    pub code: TokenStream,
    /// The same for all alpha-equivalent code.
    pub key: String,
    /// Whether it names nothing but the runtime, and so means the same in any program.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the command has pieces"))]
    pub is_portable: bool,
}

impl Shape {
    /// The shape of `code`, whose named locals are among `locals`.
    pub(super) fn of(
        code: TokenStream,
        locals: HashSet<String>,
        values: &ValueEmitter<'_>,
    ) -> Self {
        let (numbers, key) = Default::default();
        let is_portable = values.program().foreign_types.is_empty();
        let mut walk = Walk { values, locals, numbers, key, is_portable };
        walk.tokens(code.clone());
        Self { code, key: walk.key, is_portable: walk.is_portable }
    }
}

struct Walk<'w, 'p> {
    values: &'w ValueEmitter<'p>,
    locals: HashSet<String>,
    numbers: HashMap<String, usize>,
    key: String,
    is_portable: bool,
}

impl Walk<'_, '_> {
    fn tokens(&mut self, tokens: TokenStream) {
        for token in tokens {
            let written = match token {
                TokenTree::Group(group) => {
                    let opened = write!(self.key, "#{:?} ", group.delimiter());
                    self.tokens(group.stream());
                    opened.and(write!(self.key, "#End "))
                }
                TokenTree::Ident(name) => self.name(name.to_string()),
                TokenTree::Punct(it) if it.spacing() == Spacing::Joint => write!(self.key, "{it}"),
                other => write!(self.key, "{other} "),
            };
            written.expect("a string takes any text");
        }
    }

    fn name(&mut self, name: String) -> std::fmt::Result {
        // A type of the program may share its name with one in a path, and a field with a local.
        if !self.key.ends_with(":: ") && self.values.defines(&name) {
            self.is_portable = false;
        } else if self.locals.contains(&name) {
            let count = self.numbers.len();
            return write!(self.key, "#{} ", self.numbers.entry(name).or_insert(count));
        }
        write!(self.key, "{name} ")
    }
}
