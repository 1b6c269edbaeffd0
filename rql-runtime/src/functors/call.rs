//! Calls of C functions whose signatures are known only at run time.
//!
//! The C conventions of x86-64 and AArch64 Linux pass floats in one row of registers, and integers
//! and pointers in another row and then in 8-byte slots on the stack. A function reads only the
//! arguments that it has, and its caller clears them up. So one signature, with many of each kind,
//! can stand for all. The `rqlc` command refuses functors on any other system.

use std::mem::transmute;

/// The address of a C function.
#[derive(Clone, Copy)]
pub(super) struct Function(pub unsafe extern "C" fn());

#[derive(Default)]
pub(super) struct Arguments {
    integers: [u64; 16],
    floats: [f64; 8],
    integer_count: usize,
    float_count: usize,
}

#[rustfmt::skip]
type Universal<R> = unsafe extern "C" fn(
    u64, u64, u64, u64, u64, u64, u64, u64, u64, u64, u64, u64, u64, u64, u64, u64,
    f64, f64, f64, f64, f64, f64, f64, f64,
) -> R;

impl Arguments {
    pub fn of(integers: &[u64]) -> Self {
        let mut arguments = Self::default();
        integers.iter().for_each(|&integer| arguments.push_integer(integer));
        arguments
    }

    pub fn push_integer(&mut self, bits: u64) {
        self.integers[self.integer_count] = bits;
        self.integer_count += 1;
    }

    /// A 32-bit float is the low half of its register.
    pub fn push_float(&mut self, bits: u64) {
        self.floats[self.float_count] = f64::from_bits(bits);
        self.float_count += 1;
    }
}

impl Function {
    /// # Safety
    ///
    /// The function must take these arguments, and return an integer, a pointer or nothing.
    pub unsafe fn integer_result(self, arguments: &Arguments) -> u64 {
        // SAFETY: the caller's promise is the one that `call` needs.
        unsafe { self.call(arguments) }
    }

    /// The bits of the result.
    ///
    /// # Safety
    ///
    /// The function must take these arguments, and return a float.
    pub unsafe fn float_result(self, arguments: &Arguments) -> u64 {
        // SAFETY: the caller's promise is the one that `call` needs.
        unsafe { self.call::<f64>(arguments) }.to_bits()
    }

    #[rustfmt::skip]
    unsafe fn call<R>(self, Arguments { integers: i, floats: f, .. }: &Arguments) -> R {
        // SAFETY: see the module's comment for why the further arguments do no harm.
        unsafe {
            transmute::<unsafe extern "C" fn(), Universal<R>>(self.0)(
                i[0], i[1], i[2], i[3], i[4], i[5], i[6], i[7],
                i[8], i[9], i[10], i[11], i[12], i[13], i[14], i[15],
                f[0], f[1], f[2], f[3], f[4], f[5], f[6], f[7],
            )
        }
    }
}
