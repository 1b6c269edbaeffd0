//! What all the closures of one program share: its string constants, types and functions.

use std::collections::HashMap;
use std::sync::atomic::AtomicU64;
use std::sync::{Mutex, OnceLock, PoisonError};

use index_vec::IndexVec;
use rql_runtime::__private as rt;
use rql_runtime::BigInt;

use super::expr::Body;
use super::{leak, leak_all};
use crate::ir::*;
use crate::source::Sources;

pub(super) struct Linker {
    pub program: &'static Program,
    /// The position of each is its word.
    pub strings: Vec<&'static str>,
    string_words: HashMap<&'static str, u64>,
    adts: IndexVec<AdtId, &'static rt::Adt>,
    descriptors: Mutex<HashMap<Type, &'static rt::Type>>,
    functions: IndexVec<FunctionId, OnceLock<Body>>,
    /// Those in shared libraries, if there are any.
    pub functors: Option<rt::Functors>,
    /// The nanoseconds that all threads have spent in joins, if anybody wants to know.
    pub join_nanos: OnceLock<AtomicU64>,
}

impl Linker {
    pub fn new(program: &'static Program, sources: &Sources) -> Self {
        let (mut strings, mut string_words) = (Vec::new(), HashMap::new());
        for_each_string(program, &mut |text| {
            string_words.entry(text).or_insert_with(|| {
                strings.push(text);
                strings.len() as u64 - 1
            });
        });
        // Types can hold each other, so each has its address before any has its constructors.
        let cells: Vec<_> = program.adts.iter().map(|_| leak(OnceLock::new())).collect();
        let adts = program.adts.iter().zip(&cells).map(|(adt, &cell)| {
            leak(rt::Adt {
                name: &adt.name,
                is_nullable_record: adt.is_nullable_record,
                constructors: rt::Constructors::Late(cell),
            })
        });
        let mut linker = Self {
            functors: None,
            program,
            strings,
            string_words,
            adts: adts.collect(),
            descriptors: Mutex::default(),
            join_nanos: OnceLock::new(),
            functions: program.functions.iter().map(|_| OnceLock::new()).collect(),
        };
        for (adt, cell) in program.adts.iter().zip(cells) {
            cell.get_or_init(|| adt.constructors.iter().map(|it| linker.constructor(it)).collect());
        }
        linker.functors = program.linkage.as_ref().map(|it| linker.functors(it, sources));
        linker
    }

    fn functors(&self, linkage: &'static Linkage, sources: &Sources) -> rt::Functors {
        let functors = linkage.functors.iter().map(|&id| {
            let function = &self.program.functions[id];
            rt::Functor {
                name: &function.name,
                place: sources.place(function.span).leak(),
                parameters: self.descriptors(function.parameter_columns().iter().map(|it| &it.ty)),
                result: *self.descriptor(&function.result),
                is_stateful: function.as_functor() == Some(true),
            }
        });
        rt::Functors {
            libraries: leak_all(linkage.libraries.iter().map(String::as_str)),
            adapter: &linkage.adapter,
            functors: leak_all(functors),
            linked: OnceLock::new(),
        }
    }

    pub fn string_word(&self, constant: &str) -> u64 {
        self.string_words[constant]
    }

    #[inline]
    pub fn function(&'static self, id: FunctionId) -> &'static Body {
        self.functions[id].get_or_init(|| Body::of_function(self, id))
    }

    pub fn columns(&self, columns: &'static [Column]) -> &'static [rt::Column] {
        leak_all(
            columns.iter().map(|it| rt::Column { name: &it.name, ty: *self.descriptor(&it.ty) }),
        )
    }

    /// A type as the runtime reads it.
    pub fn descriptor(&self, ty: &Type) -> &'static rt::Type {
        let known = || self.descriptors.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(descriptor) = known().get(ty) {
            return descriptor;
        }
        let descriptor = leak(match ty {
            Type::Bool => rt::Type::Bool,
            Type::Int(int) | Type::Newtype(_, int) => {
                rt::Type::Int { signed: int.signed, bits: int.bits }
            }
            Type::Int128 { signed: true } => rt::Type::int128::<i128>(true),
            Type::Int128 { signed: false } => rt::Type::int128::<u128>(false),
            Type::Spelled(Spelled::Char) => <char as rt::Spelled>::TYPE,
            Type::Spelled(Spelled::Decimal) => <rt::Decimal as rt::Spelled>::TYPE,
            Type::Spelled(Spelled::Duration) => <rt::Duration as rt::Spelled>::TYPE,
            Type::BigInt(width) => {
                rt::Type::BigInt { width: width.map(|int| (int.signed, int.bits)), digits: &DIGITS }
            }
            Type::Float(FloatType::F32) => rt::Type::F32,
            Type::Float(FloatType::F64) => rt::Type::F64,
            Type::String => rt::Type::String,
            Type::DateTime => rt::Type::DateTime,
            Type::Tuple(elements) => rt::Type::Tuple(self.descriptors(elements)),
            Type::List(element) | Type::Vector(element) => rt::Type::List(self.descriptor(element)),
            Type::Set(element) => rt::Type::Set(self.descriptor(element)),
            Type::Map(pair) => rt::Type::Map(self.descriptor(pair)),
            Type::Option(held) => rt::Type::Option(self.descriptor(held)),
            Type::Adt(id) => rt::Type::Adt(self.adts[*id]),
            // Only a type that is declared and never used can hold one.
            Type::Foreign(id) => rt::Type::opaque(&self.program.foreign_types[*id].name),
            Type::Function(..) => unreachable!("a function has no word"),
        });
        known().insert(ty.clone(), descriptor);
        descriptor
    }

    pub fn descriptors<'t>(
        &self,
        types: impl IntoIterator<Item = &'t Type>,
    ) -> &'static [rt::Type] {
        leak_all(types.into_iter().map(|ty| *self.descriptor(ty)))
    }

    fn constructor(
        &self,
        Constructor { name, fields, .. }: &'static Constructor,
    ) -> rt::Constructor {
        rt::Constructor {
            name,
            field_names: leak_all(fields.iter().filter_map(|field| field.name.as_deref())),
            fields: self.descriptors(fields.iter().map(|field| &field.ty)),
        }
    }
}

static DIGITS: rt::Digits = rt::Digits {
    compare: |values, a, b| values.foreign::<BigInt>(a).cmp(values.foreign(b)),
    print: |values, word| values.foreign::<BigInt>(word).to_string(),
    parse: |values, text, width| {
        rt::bigint::parse(text, width).map(|it| values.intern_foreign(&it))
    },
};

/// Visits the program's string constants. Those whose ids it can see come first, in their order.
fn for_each_string(program: &'static Program, visit: &mut impl FnMut(&'static str)) {
    fn in_pattern(pattern: &'static Pattern, visit: &mut impl FnMut(&'static str)) {
        match pattern {
            Pattern::Constant(Constant::String(text)) => visit(text),
            Pattern::Construct(_, fields) => fields.iter().for_each(|it| in_pattern(it, visit)),
            _ => {}
        }
    }
    program.numbering.iter().flat_map(|numbering| &numbering.strings).for_each(|it| visit(it));
    let mut in_expr = |expr: &'static Expr| match &expr.kind {
        ExprKind::Constant(Constant::String(text)) => visit(text),
        ExprKind::Match(_, arms) => arms.iter().for_each(|arm| in_pattern(&arm.pattern, visit)),
        ExprKind::Fold(fold) => fold.row.iter().for_each(|pattern| in_pattern(pattern, visit)),
        _ => {}
    };
    program.walk_rules_and_keys(&mut in_expr);
    for function in &program.functions {
        if let FunctionBody::Expr(body) = &function.body {
            body.walk(&mut in_expr);
        }
    }
}
