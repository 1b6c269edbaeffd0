//! Emits expressions, functions and the types of their values.
//!
//! A rule's variables are words. Within an expression, values are native Rust, and a word is
//! decoded only where an operator needs more than its identity. The emitted code expects `__rt`
//! (the runtime's private module), `__values: &Values`, and a `u64` local for each variable of the
//! rule, named by [`variable`].

mod adt;
mod attribute;
mod builtin;
mod debug;
mod default;
mod expr;
mod fold;
mod foreign;
mod function;
mod host;
mod newtype;
mod operator;
mod order;
mod pattern;
mod snippet;
mod statement;
mod types;

use std::collections::HashSet;
use std::collections::btree_map::{BTreeMap, Entry};

use index_vec::IndexVec;
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};

use super::Audience;
use super::constants::Constants;
use super::names::{Namespace, snake_case, type_case};
use crate::ir::*;
use crate::source::Span;
use expr::ExprEmitter;
pub(crate) use host::Generics;
pub(crate) use operator::comparison_symbol;

/// The local that holds a variable.
pub(crate) fn variable(id: VarId, variables: &Variables) -> Ident {
    format_ident!("{}_{}", snake_case(variables[id].name.as_deref().unwrap_or("v")), id.index())
}

/// Silences the lints that mechanically written code trips. It belongs on the block of internals.
pub(crate) fn lint_allowances() -> TokenStream {
    quote! {
        #[allow(
            unused, non_snake_case, non_upper_case_globals, unused_comparisons, private_interfaces,
            unconditional_recursion, missing_docs, private_bounds, for_loops_over_fallibles,
            irrefutable_let_patterns, clippy::all, clippy::pedantic, clippy::nursery
        )]
    }
}

/// Emits the values of one program, and remembers which supporting items they need.
pub(crate) struct ValueEmitter<'p> {
    program: &'p Program,
    audience: Audience,
    /// The path of the type of big integers, which an executable links as a crate of its own.
    pub(super) bigint: TokenStream,
    program_name: Ident,
    adt_names: IndexVec<AdtId, Ident>,
    event_names: Vec<Ident>,
    row_names: BTreeMap<&'p str, Ident>,
    /// Those of the types, and of the fields that are spelled as locals are.
    declared_names: HashSet<String>,
    string_ids: BTreeMap<String, u64>,
    pub(super) constants: Constants,
    /// The items in use; those in `pending` are still empty.
    items: BTreeMap<Item, TokenStream>,
    pending: Vec<Item>,
    /// How many folds have been emitted, which gives each its own saved states.
    folds: u64,
    /// The bodies of the host's pieces, by their numbers.
    pieces: Vec<TokenStream>,
    /// Whether the code being emitted can name the program's type parameters. Elsewhere, a type that
    /// depends on one is `Opaque`.
    has_parameters: bool,
}

/// An item that is emitted only if something uses it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Item {
    Descriptor(AdtId),
    Codec(AdtId),
    Order(AdtId),
    Digits,
    Newtype(ForeignTypeId, IntType),
    Function(FunctionId),
}

impl<'p> ValueEmitter<'p> {
    pub fn new(program: &'p Program, audience: Audience) -> Self {
        let mut types = Namespace::default();
        let mut claim = |name: &str| types.claim(&type_case(name));
        let event_names = program.events.iter().map(|event| claim(&event.name)).collect();
        let adt_names: IndexVec<_, _> = program.adts.iter().map(|adt| claim(&adt.name)).collect();
        let constructors = program.adts.iter().flat_map(|adt| &adt.constructors);
        let fields = constructors.flat_map(adt::field_names).map(|name| name.to_string());
        let fields = fields.filter(|name| name.contains(|c: char| c.is_ascii_digit()));
        let declared_names = adt_names.iter().map(Ident::to_string).chain(fields).collect();
        let rows = program.interface.views.values().filter_map(|view| view.row.as_deref());
        let row_names = rows.map(|row| (row, claim(row))).collect();
        let numbered = program.numbering.iter().flat_map(|numbering| &numbering.strings);
        Self {
            program,
            audience,
            bigint: quote!(::rql_runtime::BigInt),
            program_name: claim(&program.name),
            adt_names,
            event_names,
            row_names,
            declared_names,
            string_ids: numbered.cloned().zip(0..).collect(),
            constants: Constants::default(),
            items: BTreeMap::new(),
            pending: Vec::new(),
            folds: 0,
            pieces: Vec::new(),
            has_parameters: false,
        }
    }

    pub fn program(&self) -> &'p Program {
        self.program
    }

    /// `tokens`, whose mistakes rustc is to report at `place` if it can.
    pub fn placed(&self, place: Span, tokens: TokenStream) -> TokenStream {
        if self.audience == Audience::Macro { super::mark(place, tokens) } else { tokens }
    }

    /// The name of the program's Rust type.
    pub fn program_name(&self) -> Ident {
        self.program_name.clone()
    }

    /// The name of the Rust type of the program's event number `event`.
    pub fn event_name(&self, event: usize) -> Ident {
        self.event_names[event].clone()
    }

    /// The name of the Rust type that a program calls `row`.
    pub fn row_name(&self, row: &str) -> Ident {
        self.row_names[row].clone()
    }

    /// A `u64` expression.
    pub fn word(&mut self, expr: &Expr, variables: &Variables) -> TokenStream {
        ExprEmitter::new(self, variables).word(expr)
    }

    /// A `bool` expression.
    pub fn condition(&mut self, expr: &Expr, variables: &Variables) -> TokenStream {
        ExprEmitter::new(self, variables).owned(expr)
    }

    /// An `IntoIterator<Item = u64>` of the generator's values.
    pub fn generate(&mut self, generator: &Generator, variables: &Variables) -> TokenStream {
        let mut emitter = ExprEmitter::new(self, variables);
        match generator {
            Generator::Range { .. } => unreachable!("a range is a step of its own"),
            Generator::Steps(bounds) => {
                let bounds: Vec<_> = bounds.iter().map(|bound| emitter.owned(bound)).collect();
                quote!(__rt::steps(&[#(#bounds),*]))
            }
            Generator::List(list) => match list.list_literal() {
                Some(elements) if !elements.is_empty() => {
                    let rows = self.table(
                        &elements.chunks(1).map(<[_]>::to_vec).collect::<Vec<_>>(),
                        variables,
                    );
                    quote!(#rows.map(|[__element]| __element))
                }
                _ => {
                    let list = emitter.word(list);
                    quote!(__values.elements(#list))
                }
            },
            Generator::Foreign(function, arguments) => emitter
                .call_on_words(*function, arguments)
                .unwrap_or_else(|| emitter.call(*function, arguments)),
        }
    }

    /// An iterator of the words of each of some `rows`. Rows of plain constants become data, which
    /// rustc takes in a fraction of the time of code.
    fn table(&mut self, rows: &[Vec<&Expr>], variables: &Variables) -> TokenStream {
        let datum = |values: &mut Self, expr: &Expr| match &expr.kind {
            ExprKind::Constant(Constant::String(text)) => {
                Some(values.string_id(text).into_token_stream())
            }
            ExprKind::Constant(constant) if expr.ty.is_scalar() => {
                Some(expr::literal(constant, &expr.ty))
            }
            _ => None,
        };
        let (mut data, mut code) = (Vec::new(), Vec::new());
        for row in rows {
            match row.iter().map(|expr| datum(self, expr)).collect::<Option<Vec<_>>>() {
                Some(data_row) => data.push(quote!((#(#data_row,)*))),
                None => {
                    let words = row.iter().map(|expr| self.word(expr, variables));
                    code.push(quote!([#(#words),*]));
                }
            }
        }
        let code_rows = quote!(::core::iter::IntoIterator::into_iter([#(#code),*]));
        if data.is_empty() {
            return code_rows;
        }
        let fields = (0..rows[0].len()).map(syn::Index::from);
        let words = quote!([#(__rt::Scalar::to_word(__row.#fields)),*]);
        let more = (!code.is_empty()).then(|| quote!(.chain(#code_rows)));
        quote!(const { &[#(#data),*] }.iter().map(|__row| #words) #more)
    }

    /// A fresh `Accumulator`. `Count` is given numbers of matches in place of words.
    pub fn accumulator(&mut self, aggregate: &Aggregate, result: &Type) -> TokenStream {
        let element = aggregate.value.as_ref().map_or(result, |value| &value.ty);
        let (from, to) = (self.native_type(element), self.native_type(result));
        let summary = match (aggregate.aggregator, element) {
            (Aggregator::Count, _) => return quote!(__rt::aggregate::Count::<#to>::default()),
            (Aggregator::Sum(overflow), Type::Int(_)) => {
                let wraps = overflow == Overflow::Wrap;
                return quote!(__rt::aggregate::IntegerSum::<#to, #wraps>::default());
            }
            (Aggregator::Mean, Type::Int(_)) => {
                return quote!(__rt::aggregate::IntegerMean::<#from, #to>::default());
            }
            (Aggregator::Min, _) => {
                let ty = self.descriptor(element);
                return quote!(__rt::aggregate::Extreme::least(#ty));
            }
            (Aggregator::Max, _) => {
                let ty = self.descriptor(element);
                return quote!(__rt::aggregate::Extreme::greatest(#ty));
            }
            (Aggregator::Sum(_), Type::Spelled(_)) => {
                return quote!(__rt::aggregate::IntegerSum::<i64, false>::default());
            }
            (Aggregator::Mean, Type::Spelled(_)) => quote!(__rt::aggregate::exact_mean),
            (Aggregator::Sum(_), _) => quote!(__rt::aggregate::float_sum::<#to>),
            (Aggregator::Mean, _) => quote!(__rt::aggregate::float_mean::<#from, #to>),
            (Aggregator::Collect, _) => quote!(__rt::aggregate::collect),
            (Aggregator::Foreign(function), _) => {
                let function = self.function_name(function);
                quote!(#function)
            }
        };
        let ty = self.descriptor(element);
        quote!(__rt::aggregate::Sorted::new(#ty, #summary))
    }

    /// A constant `fn(&Values, u64, u64) -> u64` that joins two words of type `ty`.
    pub fn lattice_join(&mut self, join: Join, ty: &Type) -> TokenStream {
        let pick = match join {
            Join::Min => quote!(least),
            Join::Max => quote!(greatest),
            Join::Function(id) => {
                let Function { variables, parameters, body, .. } = &self.program.functions[id];
                let FunctionBody::Expr(body) = body else {
                    unreachable!("a join is an expression")
                };
                let names = parameters.iter().map(|&id| variable(id, variables));
                let word = self.word(body, variables);
                return quote!(|__values: &__rt::Values, #(#names: u64),*| #word);
            }
            Join::Foreign(place) => return self.foreign_join(ty, place),
        };
        let ty = self.descriptor(ty);
        quote!(|__values: &__rt::Values, __a: u64, __b: u64| __values.#pick(&#ty, __a, __b))
    }

    /// The functions, codecs and descriptors that the code emitted so far uses.
    pub fn items(&mut self) -> TokenStream {
        self.need_orders();
        self.emit_pending();
        self.items.values().cloned().chain([self.adt_debug_impls(), self.host()]).collect()
    }

    /// The `&[&str]` to give to `Values::new`, for the code emitted so far.
    pub fn strings(&mut self) -> TokenStream {
        self.emit_pending();
        let mut strings: Vec<_> = self.string_ids.keys().collect();
        strings.sort_by_key(|text| self.string_ids[*text]);
        quote!(&[#(#strings),*])
    }

    fn emit_pending(&mut self) {
        while let Some(item) = self.pending.pop() {
            let tokens = match item {
                Item::Descriptor(id) => self.adt_descriptor(id),
                Item::Codec(id) => self.adt_codec(id),
                Item::Order(id) => self.adt_order(id),
                Item::Newtype(id, int) => self.newtype_codec(id, int),
                Item::Digits => types::digits(),
                Item::Function(id) => self.function(id),
            };
            self.items.insert(item, tokens);
        }
    }

    fn need(&mut self, item: Item) {
        if let Entry::Vacant(entry) = self.items.entry(item) {
            entry.insert(TokenStream::new());
            self.pending.push(item);
        }
    }

    /// Whether `name` is that of one of the program's types, their fields, or the items here.
    pub(super) fn defines(&self, name: &str) -> bool {
        let prefixes = ["__fn", "__TYPE_", "__DIGITS"];
        prefixes.iter().any(|it| name.starts_with(it)) || self.declared_names.contains(name)
    }

    /// The word of a string constant.
    pub(super) fn string_id(&mut self, text: &str) -> u64 {
        let next = self.string_ids.len() as u64;
        *self.string_ids.entry(text.to_owned()).or_insert(next)
    }
}
