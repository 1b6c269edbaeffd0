//! The symbol table and the record table that stateful functors see.
//!
//! A symbol's number is its word, so that table is a view of our strings. The record table knows
//! no types, and its numbers are plain bits where ours are arranged to sort. So it is a table of
//! its own, in the adapter, and each record is copied across once, the first time that it passes.
//!
//! There a record type's value is zero for `nil`, and otherwise a tuple of its fields. A sum's value
//! is a pair: the place of its constructor in the order of names, and its one field or a tuple of
//! its fields. If no constructor has fields, the value is that place alone.

use std::ffi::c_void;
use std::ptr;

use hashbrown::HashMap;

use super::call::{Arguments, Function};
use super::library::Library;
use super::{Functor, bits_of_number, word_of_number};
use crate::value::{Adt, Constructor, Type, Values};

pub(super) struct Tables {
    /// The addresses of the adapter's objects.
    symbols: u64,
    records: u64,
    /// The adapter's functions.
    attach: Function,
    pack: Function,
    unpack: Function,
    /// For the address of a type, the number of each value that has crossed, and the reverse.
    numbers: HashMap<(usize, u64), u64>,
    words: HashMap<(usize, u64), u64>,
}

impl Tables {
    pub fn new(adapter: &[u8]) -> Result<Self, String> {
        let library = Library::from_bytes(adapter)?;
        let find = |name| library.function(name).ok_or_else(|| format!("the adapter lacks {name}"));
        let callbacks = [encode as *const (), decode as *const ()].map(address);
        // SAFETY: these are the signatures in the adapter's source.
        let (symbols, records) = unsafe {
            (
                find("rql_symbols")?.integer_result(&Arguments::of(&callbacks)),
                find("rql_records")?.integer_result(&Arguments::default()),
            )
        };
        let (attach, pack, unpack) = (find("rql_attach")?, find("rql_pack")?, find("rql_unpack")?);
        let (numbers, words) = Default::default();
        Ok(Self { symbols, records, attach, pack, unpack, numbers, words })
    }

    pub fn call(
        &mut self,
        functor: &Functor,
        function: Function,
        values: &Values,
        words: &[u64],
    ) -> Option<u64> {
        let mut arguments = Arguments::of(&[self.symbols, self.records]);
        for (ty, &word) in functor.parameters.iter().zip(words) {
            arguments.push_integer(self.number(ty, word, values));
        }
        // SAFETY: `values` outlives the call, which is the only time that the adapter reads it. The
        // user declared this signature for the function, and asked for it to be called.
        let result = unsafe {
            self.attach.integer_result(&Arguments::of(&[self.symbols, address(values)]));
            function.integer_result(&arguments)
        };
        self.word(&functor.result, result, values)
    }

    /// What a functor knows a value by.
    fn number(&mut self, ty: &Type, word: u64, values: &Values) -> u64 {
        let Type::Adt(adt) = *ty else { return bits_of_number(ty, word) };
        let key = (ptr::from_ref(adt).addr(), word);
        if let Some(&number) = self.numbers.get(&key) {
            return number;
        }
        let (tag, fields) = values.destructure(word, adt.constructors.len() as u32);
        let constructor = &adt.constructors[tag as usize];
        let fields = constructor.fields.iter().zip(fields);
        let fields: Vec<_> = fields.map(|(ty, &field)| self.number(ty, field, values)).collect();
        let place = place_by_name(adt, constructor);
        let number = match fields[..] {
            _ if adt.is_nullable_record && tag == 0 => 0,
            _ if adt.is_nullable_record => self.pack(&fields),
            _ if is_enumeration(adt) => place,
            [only] => self.pack(&[place, only]),
            _ => self.pack(&[place, self.pack(&fields)]),
        };
        self.numbers.insert(key, number);
        self.words.insert((key.0, number), word);
        number
    }

    /// The word of the value that a functor knows by `number`, if there is one.
    fn word(&mut self, ty: &Type, number: u64, values: &Values) -> Option<u64> {
        // No table is large enough for a position to need the upper half.
        let position = u64::from(number as u32);
        let adt = match *ty {
            Type::Adt(adt) => adt,
            Type::String => return values.numbered_string(position).ok().map(|_| position),
            _ => return Some(word_of_number(ty, number)),
        };
        let key = (ptr::from_ref(adt).addr(), position);
        if let Some(&word) = self.words.get(&key) {
            return Some(word);
        }
        let (tag, fields) = self.parts(adt, position)?;
        let fields = adt.constructors[tag].fields.iter().zip(fields);
        let fields: Option<Vec<_>> = fields.map(|(ty, it)| self.word(ty, it, values)).collect();
        let word = values.construct(adt.constructors.len() as u32, tag as u32, &fields?);
        self.words.insert(key, word);
        self.numbers.insert((key.0, word), position);
        Some(word)
    }

    /// The constructor and the fields of a value in the record table.
    fn parts(&self, adt: &Adt, number: u64) -> Option<(usize, Vec<u64>)> {
        let tag_at = |place| adt.constructors.iter().position(|it| place_by_name(adt, it) == place);
        if adt.is_nullable_record {
            return match number {
                0 => Some((0, Vec::new())),
                _ => Some((1, self.unpack(number, adt.constructors[1].fields.len())?)),
            };
        } else if is_enumeration(adt) {
            return Some((tag_at(number)?, Vec::new()));
        }
        let pair = self.unpack(number, 2)?;
        let tag = tag_at(pair[0])?;
        match adt.constructors[tag].fields.len() {
            0 => Some((tag, Vec::new())),
            1 => Some((tag, vec![pair[1]])),
            arity => Some((tag, self.unpack(pair[1], arity)?)),
        }
    }

    fn pack(&self, fields: &[u64]) -> u64 {
        let arguments = [self.records, address(fields.as_ptr()), fields.len() as u64];
        // SAFETY: this is the signature in the adapter's source. It reads that many fields.
        unsafe { self.pack.integer_result(&Arguments::of(&arguments)) }
    }

    fn unpack(&self, number: u64, arity: usize) -> Option<Vec<u64>> {
        let mut fields = vec![0; arity];
        let arguments = [self.records, number, address(fields.as_mut_ptr()), arity as u64];
        // SAFETY: this is the signature in the adapter's source. It writes at most `arity` fields.
        let is_found = unsafe { self.unpack.integer_result(&Arguments::of(&arguments)) } != 0;
        is_found.then_some(fields)
    }
}

fn address<T>(pointer: *const T) -> u64 {
    pointer.expose_provenance() as u64
}

fn place_by_name(adt: &Adt, constructor: &Constructor) -> u64 {
    adt.constructors.iter().filter(|other| other.name < constructor.name).count() as u64
}

fn is_enumeration(adt: &Adt) -> bool {
    adt.constructors.iter().all(|constructor| constructor.fields.is_empty())
}

/// The word of a string, or -1 if it has none and `adds` is false.
unsafe extern "C" fn encode(values: &Values, text: *const u8, length: usize, adds: bool) -> i64 {
    // SAFETY: the adapter passes the data and the size of a `std::string`.
    let text = String::from_utf8_lossy(unsafe { std::slice::from_raw_parts(text, length) });
    let word = if adds { Some(values.intern(&text)) } else { values.find_string(&text) };
    word.map_or(-1, u64::cast_signed)
}

/// The bytes of the string that has `word`, or null.
extern "C" fn decode(values: &Values, word: u64, length: &mut usize) -> *const c_void {
    values.numbered_string(word).map_or(ptr::null(), |text| {
        *length = text.len();
        text.as_ptr().cast()
    })
}
