//! One join of the plan as one Rust function: a loop or a test for each step, nested in order.

mod access;
mod evaluation;
mod facts;
mod resolution;
mod shape;

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};

use super::constants::Operands;
use super::names::snake_case;
use super::text::{self, Text};
use super::tokens::number;
use super::value::{ValueEmitter, comparison_symbol, variable};
use crate::ir::VarId;
use crate::plan::{Access, Bounds, Constructor, Form, Frame, IndexId, Join, Slot, Step, flow};
pub(super) use shape::Shape;

/// How the joins of a program reach storage.
pub(super) struct Kernels {
    /// The type of the words there.
    pub word: Ident,
    /// Whether they call the kernels of `rql-runtime/src/outlined.rs`, and inline none.
    pub are_outlined: bool,
}

struct JoinEmitter<'j, 'p> {
    /// The type of stored words, if the kernels are outlined.
    outlined: Option<&'j Ident>,
    values: &'j mut ValueEmitter<'p>,
    rule: Frame<'j>,
    /// What the body turns out to use, to be declared before it. Each is in the order of first use,
    /// which is the same for all joins of one shape.
    views: Vec<((IndexId, bool), Ident)>,
    buffers: Vec<Ident>,
    resolvers: Vec<TokenStream>,
    constants: Vec<VarId>,
    next_name: usize,
    /// Whether the time of the steps emitted so far, which are the inner ones, grows with the data.
    has_looped: bool,
}

/// The function of a join, and the text of the operands to call it with.
pub(super) fn function(
    values: &mut ValueEmitter<'_>,
    rule: Frame<'_>,
    join: &Join,
    Kernels { word, are_outlined }: &Kernels,
) -> (Shape, String) {
    values.constants.operands = Some(Operands::default());
    let mut emitter = JoinEmitter::new(values, rule);
    emitter.outlined = are_outlined.then_some(word);
    let write = emitter.write(join);
    let body = emitter.steps(&join.steps, write);
    let (declarations, views) = (emitter.declarations(), emitter.views);
    let Operands { words, texts } = values.constants.operands.take().expect("they were set above");
    let constants = (!words.is_empty()).then(|| number(words.len())).into_iter();
    let wrappers = are_outlined.then(|| {
        quote! {
            let __start = __rt::outlined::Outlined(&__start);
            let mut __sink = __rt::outlined::Outlined(__sink);
        }
    });
    let code = quote! {
        <'a>(
            __context: __rt::Context<'a, #word>,
            __start: __rt::Chunk<'a, #word>,
            __sink: &mut __rt::Sink<'a, #word>,
            __operands: &__rt::tables::Operands,
        ) -> ::core::result::Result<(), __rt::Fault> {
            let __values = __context.values();
            #(let __constants = __operands.words::<#constants>();)*
            #wrappers
            #declarations
            #body
            ::core::result::Result::Ok(())
        }
    };
    let mut operands = Text::default();
    operands.list(&views, |text, &((id, old), _)| text.index(id).flag(old));
    operands.fields(words).list(&texts, |text, it| text.string(it));

    let variables = rule.variables.indices().map(|id| variable(id, rule.variables));
    let locals = variables.flat_map(|name| [name.to_string(), format!("{name}_set")]);
    let locals = locals.chain(views.iter().map(|(_, name)| name.to_string())).collect();
    (Shape::of(code, locals, values), operands.finish())
}

/// The parts of the function of a dataflow's kernel.
pub(super) struct Kernel {
    pub declarations: TokenStream,
    /// For each row that it is given, a pattern for each column.
    pub patterns: Vec<Vec<TokenStream>>,
    pub body: TokenStream,
}

/// `give` makes the statement that passes on a key and a value.
pub(super) fn kernel(
    values: &mut ValueEmitter<'_>,
    rule: Frame<'_>,
    kernel: &flow::Kernel,
    give: impl FnOnce(&[Ident], &[Ident]) -> TokenStream,
) -> Kernel {
    let mut emitter = JoinEmitter::new(values, rule);
    let write = give(&emitter.variables(&kernel.key), &emitter.variables(&kernel.value));
    let (mut body, mut patterns) = (emitter.steps(&kernel.steps, write), Vec::new());
    for slots in &kernel.inputs {
        let row;
        (row, body) = emitter.slots(slots, body);
        patterns.push(row);
    }
    Kernel { declarations: emitter.declarations(), patterns, body }
}

impl<'j, 'p> JoinEmitter<'j, 'p> {
    fn new(values: &'j mut ValueEmitter<'p>, rule: Frame<'j>) -> Self {
        let (views, buffers, resolvers, constants) = Default::default();
        Self {
            outlined: None,
            values,
            rule,
            views,
            buffers,
            resolvers,
            constants,
            next_name: 0,
            has_looped: false,
        }
    }

    fn write(&mut self, join: &Join) -> TokenStream {
        let last = (join.form == Form::Value).then_some(join.last);
        let columns = Vec::from_iter(join.key.iter().copied().chain(last));
        let (key, set) = (self.key(&columns), self.set(join.last));
        match join.form {
            Form::Value => quote!(__sink.row(#key);),
            Form::StoredSet => quote!(__sink.stored_set(#key, #set);),
            Form::ComputedSet => quote!(__sink.computed_set(#key, #set);),
        }
    }

    /// Some columns, as the kernels take them.
    fn key(&mut self, columns: &[VarId]) -> TokenStream {
        let columns = self.variables(columns);
        match self.outlined {
            Some(word) => quote!(&[#(#columns as #word),*]),
            None => quote!([#(#columns),*]),
        }
    }

    fn declarations(&mut self) -> TokenStream {
        let views = self.views.iter().enumerate().map(|(position, (_, name))| {
            let position = number(position);
            let view = quote!(__operands.view(__context, #position));
            match self.outlined {
                Some(_) => quote!(let #name = __rt::outlined::Outlined(#view);),
                None => quote!(let #name = #view;),
            }
        });
        let constants = self.constants.iter().map(|id| {
            let (name, value) = (variable(*id, self.rule.variables), &self.rule.constants[id]);
            let field = text::constant(value, &mut |string| self.values.string_id(string));
            let word = field.and_then(|field| self.values.constants.operand(field));
            let word = word.unwrap_or_else(|| self.values.word(value, self.rule.variables));
            quote!(let #name: u64 = #word;)
        });
        let (buffers, resolvers) = (&self.buffers, &self.resolvers);
        let buffer = self.outlined.map_or(quote!(SetBuffer), |_| quote!(outlined::Buffer));
        quote!(#(#views)* #(#constants)* #(let mut #buffers = __rt::#buffer::default();)* #(#resolvers)*)
    }

    /// Statements that run `innermost` for each match of `steps`.
    fn steps(&mut self, steps: &[Step<Access>], innermost: TokenStream) -> TokenStream {
        let others_loop = std::mem::take(&mut self.has_looped);
        let code = steps.iter().rev().fold(innermost, |rest, step| self.step(step, rest));
        self.has_looped |= others_loop;
        code
    }

    /// A loop over something stored. An innermost one ends soon enough by itself, so only the
    /// others pay for asking whether the run may go on.
    fn repeat(
        &mut self,
        pattern: impl ToTokens,
        items: TokenStream,
        rest: TokenStream,
    ) -> TokenStream {
        let ask =
            std::mem::replace(&mut self.has_looped, true).then(|| quote!(__values.proceed()?;));
        quote!(for #pattern in #items { #ask #rest })
    }

    /// A loop over numbers, of which there may be any amount.
    fn count(
        &mut self,
        pattern: impl ToTokens,
        numbers: TokenStream,
        rest: TokenStream,
    ) -> TokenStream {
        self.has_looped = true;
        self.repeat(pattern, numbers, rest)
    }

    fn step(&mut self, step: &Step<Access>, rest: TokenStream) -> TokenStream {
        match step {
            Step::Access(access) => self.access(access, rest),
            Step::Evaluate(evaluation, on_fault) => {
                self.evaluate(evaluation, on_fault.as_ref(), rest)
            }
            Step::Compare(left, comparison, right) => {
                let (left, right) = (self.variable(*left), self.variable(*right));
                let operator = comparison_symbol(*comparison);
                quote!(if #left #operator #right { #rest })
            }
            Step::Construct { whole, constructor, parts } => {
                let (whole, parts, which) =
                    (self.variable(*whole), self.variables(parts), which(constructor));
                quote!(let #whole = __values.construct(#which, &[#(#parts),*]); #rest)
            }
            Step::Destructure { whole, constructor, parts } => {
                let (whole, which) = (self.variable(*whole), which(constructor));
                let (parts, rest) = self.slots(parts, rest);
                quote! {
                    if let ::core::option::Option::Some([#(#parts),*]) = __values.fields(#whole, #which) { #rest }
                }
            }
            Step::Range(id, Bounds { low, high }) => {
                let (low, high) = low.zip(*high).expect("a range has both ends");
                let [id, start, end] = [*id, low.limit, high.limit].map(|id| self.variable(id));
                let includes_end = !high.is_strict;
                self.count(id, quote!(__rt::range(#start, #end, #includes_end)), rest)
            }
            Step::Table(columns, rows) => self.facts(columns, rows, rest),
        }
    }

    fn variable(&mut self, id: VarId) -> Ident {
        self.declare([id]);
        variable(id, self.rule.variables)
    }

    fn variables(&mut self, ids: &[VarId]) -> Vec<Ident> {
        ids.iter().map(|&id| self.variable(id)).collect()
    }

    /// Makes sure that those of `ids` that are constants are in scope.
    fn declare(&mut self, ids: impl IntoIterator<Item = VarId>) {
        for id in ids {
            if self.rule.constants.contains_key(&id) && !self.constants.contains(&id) {
                self.constants.push(id);
            }
        }
    }

    /// The local that holds the set of values of a variable.
    fn set(&self, id: VarId) -> Ident {
        format_ident!("{}_set", variable(id, self.rule.variables))
    }

    fn view(&mut self, id: IndexId, old: bool) -> Ident {
        if let Some((_, name)) = self.views.iter().find(|(view, _)| *view == (id, old)) {
            return name.clone();
        }
        let relation = snake_case(&self.values.program().relations[id.relation].name);
        let name = format_ident!("__{relation}_{}", self.views.len());
        self.views.push(((id, old), name.clone()));
        name
    }

    fn buffer(&mut self) -> Ident {
        let name = self.fresh_name("buffer");
        self.buffers.push(name.clone());
        name
    }

    fn fresh_number(&mut self) -> usize {
        self.next_name += 1;
        self.next_name
    }

    fn fresh_name(&mut self, stem: &str) -> Ident {
        format_ident!("__{stem}{}", self.fresh_number())
    }

    /// The pattern that fills a slot, and `rest` behind the test that the slot asks for.
    fn slot(&mut self, slot: Slot, rest: TokenStream) -> (TokenStream, TokenStream) {
        match slot {
            Slot::Skip => (quote!(_), rest),
            Slot::Bind(id) => {
                let name = self.variable(id);
                (quote!(#name), rest)
            }
            Slot::Check(id) => {
                let (expected, found) = (self.variable(id), self.fresh_name("found"));
                (quote!(#found), quote!(if #found == #expected { #rest }))
            }
        }
    }

    fn slots(&mut self, slots: &[Slot], mut rest: TokenStream) -> (Vec<TokenStream>, TokenStream) {
        let mut patterns = Vec::new();
        for &slot in slots {
            let pattern;
            (pattern, rest) = self.slot(slot, rest);
            patterns.push(pattern);
        }
        (patterns, rest)
    }
}

fn which(Constructor { tag, count, .. }: &Constructor) -> TokenStream {
    let (count, tag) = (number(*count), number(*tag));
    quote!(#count, #tag)
}
