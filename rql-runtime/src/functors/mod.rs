//! Functors in shared libraries, called as Soufflé calls them.
//!
//! A *stateless* functor is a C function of numbers and strings. A *stateful* one is given a symbol
//! table and a record table, and takes and gives positions in those. The tables are C++ objects,
//! so they come from a small library of our own, the *adapter*, which the `rqlc` command builds.

#![expect(unsafe_code, reason = "calling the user's native code is what this module is for")]

mod call;
#[cfg_attr(not(target_os = "linux"), path = "no_library.rs")]
mod library;
mod tables;

use std::ffi::{CStr, c_char};
use std::sync::{Mutex, OnceLock};

use call::{Arguments, Function};
use library::Library;
use tables::Tables;

use crate::value::{Scalar, Type, Values};
use crate::workers::lock;

/// A program's functors, and where to find them.
pub struct Functors {
    /// Each is a path, or a name for the system's loader to look up. The first to have a name wins.
    pub libraries: &'static [&'static str],
    /// The contents of the adapter's file. It is empty unless some functor is stateful.
    pub adapter: &'static [u8],
    pub functors: &'static [Functor],
    /// Starts empty.
    pub linked: OnceLock<Linked>,
}

/// The declaration of one functor.
pub struct Functor {
    pub name: &'static str,
    /// Its file and line, for messages.
    pub place: &'static str,
    pub parameters: &'static [Type],
    pub result: Type,
    pub is_stateful: bool,
}

/// The functions that [`Functors::link`] found.
pub struct Linked {
    functions: Vec<Function>,
    /// One stateful call runs at a time.
    tables: Option<Mutex<Tables>>,
}

impl Functors {
    /// Loads the libraries and finds every functor, or says what is missing.
    pub fn link(&self) -> Result<(), String> {
        let libraries = self.libraries.iter().map(|name| Library::open(name));
        let libraries = libraries.collect::<Result<Vec<_>, _>>()?;
        let functions = self.functors.iter().map(|Functor { name, place, .. }| {
            libraries.iter().find_map(|library| library.function(name)).ok_or_else(|| {
                format!("functor `{name}` at {place} is not in {}", self.libraries.join(" or "))
            })
        });
        let functions = functions.collect::<Result<_, _>>()?;
        let tables = (!self.adapter.is_empty()).then(|| Tables::new(self.adapter)).transpose()?;
        self.linked.get_or_init(|| Linked { functions, tables: tables.map(Mutex::new) });
        Ok(())
    }

    /// The word that the functor at `position` gives for these words.
    ///
    /// A result that is no value of its type ends the process: the library is broken, and nothing
    /// that it has touched can be trusted.
    pub fn call(&self, position: usize, values: &Values, words: &[u64]) -> u64 {
        let Linked { functions, tables } = self.linked.get().expect("a program links, then runs");
        let (functor, function) = (&self.functors[position], functions[position]);
        let result = match tables.as_ref().filter(|_| functor.is_stateful) {
            Some(tables) => lock(tables).call(functor, function, values, words),
            None => call_stateless(functor, function, values, words),
        };
        result.unwrap_or_else(|| {
            let Functor { name, place, result, .. } = functor;
            let result = values.notation.type_name(result);
            eprintln!("error: functor `{name}` at {place} gave no value of type {result}");
            std::process::exit(1)
        })
    }
}

fn call_stateless(
    functor: &Functor,
    function: Function,
    values: &Values,
    words: &[u64],
) -> Option<u64> {
    let typed = || functor.parameters.iter().zip(words.iter().copied());
    // C wants a zero after each string. The result may point into these, so they outlive its copy.
    let mut texts = Vec::new();
    for (_, word) in typed().filter(|(ty, _)| matches!(ty, Type::String)) {
        texts.extend_from_slice(values.string(word).as_bytes());
        texts.push(0);
    }
    let (mut arguments, mut next_text) = (Arguments::default(), 0);
    for (ty, word) in typed() {
        match ty {
            Type::String => {
                arguments.push_integer(texts[next_text..].as_ptr().expose_provenance() as u64);
                next_text += values.string(word).len() + 1;
            }
            Type::F32 | Type::F64 => arguments.push_float(bits_of_number(ty, word)),
            _ => arguments.push_integer(bits_of_number(ty, word)),
        }
    }
    // SAFETY: the user declared this signature for the function, and asked for it to be called. As
    // in Soufflé, a string that it returns ends in a zero and is valid until its next call.
    unsafe {
        match &functor.result {
            Type::String => {
                let address = function.integer_result(&arguments) as usize;
                let text = std::ptr::with_exposed_provenance::<c_char>(address);
                (!text.is_null()).then(|| values.intern(&CStr::from_ptr(text).to_string_lossy()))
            }
            ty @ (Type::F32 | Type::F64) => {
                Some(word_of_number(ty, function.float_result(&arguments)))
            }
            ty => Some(word_of_number(ty, function.integer_result(&arguments))),
        }
    }
}

/// A number's bits as C has them, in a register of 64.
fn bits_of_number(ty: &Type, word: u64) -> u64 {
    match ty {
        Type::Int { signed: true, bits: 64 } => i64::from_word(word).cast_unsigned(),
        Type::Int { signed: true, .. } => i64::from(i32::from_word(word)).cast_unsigned(),
        Type::F32 => f32::from_word(word).to_bits().into(),
        Type::F64 => f64::from_word(word).to_bits(),
        _ => word,
    }
}

/// The inverse of [`bits_of_number`]. The upper half of a register may hold anything.
fn word_of_number(ty: &Type, bits: u64) -> u64 {
    match ty {
        Type::Int { signed: true, bits: 64 } => bits.cast_signed().to_word(),
        Type::Int { signed: true, .. } => (bits as i32).to_word(),
        Type::Int { bits: 64, .. } => bits,
        Type::F32 => f32::from_bits(bits as u32).to_word(),
        Type::F64 => f64::from_bits(bits).to_word(),
        _ => (bits as u32).into(),
    }
}
