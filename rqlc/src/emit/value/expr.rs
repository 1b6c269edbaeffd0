//! Expressions, each in the form that its context wants: a word, an owned value or a reference.
//!
//! Every result can stand as an operand of any Rust operator.

use std::collections::BTreeMap;

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, format_ident, quote};

use super::{ValueEmitter, variable};
use crate::ir::{Constant, Expr, ExprKind, FloatType, Spelled, Type, VarId, VarSet, Variables};

/// What the local of a variable holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Local {
    Word,
    Reference,
    Value,
    /// A value that is read at most once, and so is moved.
    Movable,
    /// A value that is a place.
    Assignable,
    /// A `&mut T`, which stands for a place.
    MutableReference,
}

/// The form in which the branches of a choice give their result.
#[derive(Clone, Copy)]
pub(super) enum Form<'a> {
    Word,
    Owned,
    /// The branch is a function; the result is its owned value at the argument in this local.
    AppliedTo(&'a Ident),
}

/// Emits the expressions of one rule or function.
pub(super) struct ExprEmitter<'e, 'p> {
    pub values: &'e mut ValueEmitter<'p>,
    pub variables: &'e Variables,
    /// A variable that is missing belongs to the rule, and is a word.
    pub locals: BTreeMap<VarId, Local>,
    /// The places that change while the operands now being emitted are in use, so that to borrow
    /// one is to borrow a copy.
    unstable: VarSet,
    pub innermost_loop: Option<syn::Lifetime>,
    /// Whether the function being emitted can fault.
    pub returns_result: bool,
    temporaries: usize,
}

/// Whether some path through `expr` can read `id` more than once.
fn rereads(expr: &Expr, id: VarId) -> bool {
    fn reads(expr: &Expr, id: VarId) -> usize {
        let of = |expr| reads(expr, id);
        match &expr.kind {
            ExprKind::Variable(read) => usize::from(*read == id),
            ExprKind::If { condition, then, otherwise } => {
                of(condition) + of(then).max(of(otherwise))
            }
            ExprKind::Match(value, arms) => {
                of(value) + arms.iter().map(|arm| of(&arm.body)).max().unwrap_or(0)
            }
            ExprKind::Lambda(_, body) => 2 * of(body).min(1),
            ExprKind::For(_, collection, body) => of(collection) + 2 * of(body).min(1),
            ExprKind::Fold(fold) => of(&fold.initial) + 2 * of(&fold.next).min(1),
            _ => expr.children().into_iter().map(of).sum(),
        }
    }
    reads(expr, id) > 1
}

impl<'e, 'p> ExprEmitter<'e, 'p> {
    pub fn new(values: &'e mut ValueEmitter<'p>, variables: &'e Variables) -> Self {
        Self {
            values,
            variables,
            locals: BTreeMap::new(),
            unstable: VarSet::new(),
            innermost_loop: None,
            returns_result: false,
            temporaries: 0,
        }
    }

    pub fn temporary(&mut self) -> Ident {
        self.temporaries += 1;
        format_ident!("__t{}", self.temporaries)
    }

    pub fn local(&self, id: VarId) -> Local {
        self.locals.get(&id).copied().unwrap_or(Local::Word)
    }

    /// Declares what the local of `id` holds from here on, and returns its name.
    pub fn bind(&mut self, id: VarId, local: Local) -> Ident {
        self.locals.insert(id, local);
        variable(id, self.variables)
    }

    /// Declares that the local of `id` owns its value throughout `scope`.
    pub fn bind_owned(&mut self, id: VarId, scope: &Expr) -> Ident {
        self.bind(id, if rereads(scope, id) { Local::Value } else { Local::Movable })
    }

    pub fn in_form(&mut self, expr: &Expr, form: Form<'_>) -> TokenStream {
        match form {
            Form::Word => self.word(expr),
            Form::Owned => self.owned(expr),
            Form::AppliedTo(argument) => self.applied(expr, argument),
        }
    }

    /// Whether the word of `expr` is at hand, without interning or computing anything.
    pub fn has_word(&self, expr: &Expr) -> bool {
        expr.has_word(self.values.program, &|id| self.local(id) == Local::Word)
    }

    pub fn word(&mut self, expr: &Expr) -> TokenStream {
        if let Some(elements) = expr.list_literal().filter(|elements| !elements.is_empty()) {
            let elements = elements.into_iter().map(|element| self.word(element));
            return quote!(__values.list(&[#(#elements),*]));
        }
        match &expr.kind {
            ExprKind::Constant(constant) => self.constant_word(constant, &expr.ty),
            ExprKind::Variable(id) if self.has_word(expr) => {
                let name = variable(*id, self.variables);
                quote!(#name)
            }
            ExprKind::Construct(tag, fields) if fields.is_empty() => {
                let tag = *tag as u64;
                quote!(#tag)
            }
            ExprKind::Construct(tag, fields) => {
                let (count, tag) = self.constructor(&expr.ty, *tag);
                let fields = fields.iter().map(|field| self.word(field));
                quote!(__values.construct(#count, #tag, &[#(#fields),*]))
            }
            ExprKind::Field(record, field) if self.has_word(record) => {
                let record = self.word(record);
                quote!(__values.destructure(#record, 1).1[#field])
            }
            ExprKind::If { condition, then, otherwise } => {
                self.branch(condition, then, otherwise, Form::Word)
            }
            ExprKind::Match(value, arms) => self.matching(value, arms, Form::Word),
            ExprKind::Call(id, arguments)
                if let Some(word) = self.call_on_words(*id, arguments) =>
            {
                word
            }
            _ if expr.ty.is_scalar() => {
                let value = self.owned(expr);
                quote!(__rt::Scalar::to_word(#value))
            }
            _ => {
                let reference = self.borrowed(expr);
                self.values.encode(&expr.ty, &reference)
            }
        }
    }

    /// What `emit` gives while the `changed` places are borrowed only as copies.
    pub fn guarding(
        &mut self,
        changed: VarSet,
        emit: impl FnOnce(&mut Self) -> TokenStream,
    ) -> TokenStream {
        let outer = std::mem::replace(&mut self.unstable, changed);
        let tokens = emit(self);
        self.unstable = outer;
        tokens
    }

    pub fn owned(&mut self, expr: &Expr) -> TokenStream {
        let is_place = |local: &Local| matches!(local, Local::Assignable | Local::MutableReference);
        let borrows =
            matches!(expr.kind, ExprKind::Operate(..) | ExprKind::Call(..) | ExprKind::For(..));
        let changed = match borrows && self.locals.values().any(is_place) {
            true => expr.assigned_variables(self.values.program),
            false => VarSet::new(),
        };
        self.guarding(changed, |emitter| emitter.evaluate(expr))
    }

    fn evaluate(&mut self, expr: &Expr) -> TokenStream {
        match &expr.kind {
            ExprKind::Constant(Constant::String(text)) => {
                quote!(::std::string::String::from(#text))
            }
            ExprKind::Constant(constant) => literal(constant, &expr.ty),
            ExprKind::Variable(_) | ExprKind::Field(..) if self.has_word(expr) => {
                let word = self.word(expr);
                self.values.decode(&expr.ty, &word)
            }
            ExprKind::Variable(id) if self.local(*id) == Local::Movable || expr.ty.is_scalar() => {
                self.read(*id)
            }
            ExprKind::Variable(_) | ExprKind::Field(..) => {
                let (ty, reference) = (self.values.native_type(&expr.ty), self.borrowed(expr));
                match expr.ty {
                    Type::String => quote!(<#ty>::from(#reference)),
                    _ => quote!(<#ty as ::core::clone::Clone>::clone(#reference)),
                }
            }
            ExprKind::Construct(tag, fields) => self.construct(expr, *tag, fields),
            ExprKind::Operate(operator, operands) => self.operate(*operator, operands, &expr.ty),
            ExprKind::Call(function, arguments) => self.call(*function, arguments),
            ExprKind::Lambda(parameter, body) => self.closure(expr, *parameter, body),
            ExprKind::Apply(function, argument) => {
                let (argument, local) = (self.owned(argument), self.temporary());
                let result = self.applied(function, &local);
                quote!(({ let #local = #argument; #result }))
            }
            ExprKind::If { condition, then, otherwise } => {
                self.branch(condition, then, otherwise, Form::Owned)
            }
            ExprKind::Match(value, arms) => self.matching(value, arms, Form::Owned),
            ExprKind::Fold(fold) => self.fold(fold),
            ExprKind::Let(id, value, scope) => self.declare(*id, value, scope, &[]),
            ExprKind::Block(steps) => self.block(steps, &[]),
            ExprKind::Assign(place, value) => self.assign(place, value),
            ExprKind::For(id, collection, body) => self.repeat(*id, collection, body),
            ExprKind::Break | ExprKind::Continue | ExprKind::Return(_) => self.jump(expr),
        }
    }

    /// The place of a variable that is no word.
    pub fn read(&self, id: VarId) -> TokenStream {
        let name = variable(id, self.variables);
        match self.local(id) {
            Local::Reference | Local::MutableReference => quote!((*#name)),
            _ => quote!(#name),
        }
    }

    /// A `&str` for a string, else a `&T`. It lasts to the end of the enclosing statement.
    pub fn borrowed(&mut self, expr: &Expr) -> TokenStream {
        let place = match (&expr.kind, &expr.ty) {
            (ExprKind::Constant(Constant::String(text)), _) => return quote!(#text),
            (_, Type::String) if self.has_word(expr) => {
                let word = self.word(expr);
                return quote!(__values.string(#word));
            }
            (_, Type::Foreign(_) | Type::BigInt(_))
                if self.has_word(expr) && !self.values.is_opaque(&expr.ty) =>
            {
                let (ty, word) = (self.values.native_type(&expr.ty), self.word(expr));
                return quote!(__values.foreign::<#ty>(#word));
            }
            _ if self.has_word(expr) => self.owned(expr),
            _ if expr.root().is_some_and(|root| self.unstable.contains(&root)) => {
                let copy = self.owned(expr);
                quote!(({ #copy }))
            }
            (ExprKind::Variable(id), _) => self.read(*id),
            (ExprKind::Field(record, field), _) => {
                let owner = self.borrowed(record);
                match self.member(&owner, &record.ty, *field, &expr.ty) {
                    (shared, true) => quote!((*#shared)),
                    (inline, false) => inline,
                }
            }
            _ => self.owned(expr),
        };
        if expr.ty == Type::String { quote!((&#place[..])) } else { quote!((&#place)) }
    }

    /// How many constructors `ty` has, and `tag`, as the runtime takes them.
    pub fn constructor(&self, ty: &Type, tag: usize) -> (Literal, Literal) {
        let count = self.values.program.constructor_count(ty);
        (Literal::usize_unsuffixed(count), Literal::usize_unsuffixed(tag))
    }

    pub fn constant_word(&mut self, constant: &Constant, ty: &Type) -> TokenStream {
        if let Constant::String(text) = constant {
            let word = self.values.string_id(text);
            return self.values.constants.string(word, text);
        }
        let value = literal(constant, ty);
        match ty {
            Type::BigInt(_) | Type::Int128 { .. } => quote!(__values.intern_foreign(&#value)),
            _ => quote!(__rt::Scalar::to_word(#value)),
        }
    }

    pub fn branch(
        &mut self,
        condition: &Expr,
        then: &Expr,
        otherwise: &Expr,
        form: Form<'_>,
    ) -> TokenStream {
        let condition = self.owned(condition);
        let (then, otherwise) = (self.in_form(then, form), self.in_form(otherwise, form));
        quote!((if #condition { #then } else { #otherwise }))
    }

    /// A field, of type `ty`, of a native tuple or record, and whether it is behind a `Shared`.
    pub fn member(
        &self,
        owner: &TokenStream,
        record: &Type,
        field: usize,
        ty: &Type,
    ) -> (TokenStream, bool) {
        let (member, is_shared) = match *record {
            Type::Adt(id) => (self.values.member(id, field), self.values.is_shared(id, ty)),
            _ => (field.into(), false),
        };
        (quote!(#owner.#member), is_shared)
    }

    fn construct(&mut self, expr: &Expr, tag: usize, fields: &[Expr]) -> TokenStream {
        let ty = self.values.native_type(&expr.ty);
        if let Some(elements) = expr.list_literal() {
            let elements = elements.into_iter().map(|element| self.owned(element));
            return quote!(<#ty>::from([#(#elements),*]));
        }
        let values: Vec<_> = fields.iter().map(|field| self.owned(field)).collect();
        match expr.ty {
            Type::List(_) => quote!(<#ty>::cons(#(#values),*)),
            Type::Option(_) if tag == 0 => quote!(<#ty>::None),
            Type::Option(_) => quote!(::core::option::Option::Some(#(#values)*)),
            Type::Adt(id) => {
                let stored = |(value, field): (_, &Expr)| self.values.stored(id, &field.ty, value);
                let values: Vec<_> = values.into_iter().zip(fields).map(stored).collect();
                let value = self.values.adt_shape(id, tag, &values);
                quote!((#value))
            }
            _ => quote!((#(#values,)*)),
        }
    }
}

/// A constant as a native number or Boolean, or as a `&str`.
pub(super) fn literal(constant: &Constant, ty: &Type) -> TokenStream {
    let signed = |is_negative: bool, magnitude: Literal| match is_negative {
        true => quote!((-#magnitude)),
        false => quote!(#magnitude),
    };
    let integer = |value: i128, suffix: &str| {
        let magnitude = format!("{}{suffix}", value.unsigned_abs());
        signed(value < 0, syn::LitInt::new(&magnitude, proc_macro2::Span::call_site()).token())
    };
    match (constant, ty) {
        (Constant::Bool(value), _) => quote!(#value),
        (Constant::String(text), _) => quote!(#text),
        (Constant::Int(value), Type::Int(int)) => integer(*value, &int.rust_name()),
        (Constant::Int(value), Type::Int128 { signed }) => {
            integer(*value, if *signed { "i128" } else { "u128" })
        }
        (Constant::Decimal(digits), Type::Int128 { .. }) => {
            Literal::u128_suffixed(digits.parse().expect("it is in range")).into_token_stream()
        }
        (Constant::Int(units), &Type::DECIMAL) => {
            let units = integer(*units, "i64");
            quote!(::rql_runtime::Decimal::from_millionths(#units))
        }
        (Constant::Int(units), &Type::DURATION) => {
            let units = integer(*units, "i64");
            quote!(::rql_runtime::Duration::from_nanos(#units))
        }
        (Constant::Int(code), Type::Spelled(Spelled::Char)) => {
            char::from_u32(*code as u32).expect("it was a character").into_token_stream()
        }
        (Constant::Int(value), Type::BigInt(_)) => {
            let value = Literal::i128_suffixed(*value);
            quote!(__rt::bigint::BigInt::from(#value))
        }
        (Constant::Decimal(digits), _) => {
            quote!(__rt::bigint::parse(#digits, ::core::option::Option::None).unwrap_or_default())
        }
        (Constant::Int(nanos), _) => {
            let nanos = Literal::i128_suffixed(*nanos);
            quote!((const { ::rql_runtime::DateTime::from_wide_unix_nanos(#nanos).unwrap() }))
        }
        (Constant::Float(value), Type::Float(FloatType::F32)) => match *value as f32 {
            value if value.is_finite() => {
                signed(value.is_sign_negative(), Literal::f32_suffixed(value.abs()))
            }
            value => {
                let bits = value.to_bits();
                quote!(f32::from_bits(#bits))
            }
        },
        (Constant::Float(value), _) if value.is_finite() => {
            signed(value.is_sign_negative(), Literal::f64_suffixed(value.abs()))
        }
        (Constant::Float(value), _) => {
            let bits = value.to_bits();
            quote!(f64::from_bits(#bits))
        }
    }
}
