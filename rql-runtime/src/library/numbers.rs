//! Floats, byte order and hashing.

/// Defines the two instances of each method, in which `Float` is `f32` and `f64`.
macro_rules! floats {
    ($($single:ident $double:ident = $method:ident $parameters:tt -> $result:ty;)*) => {
        mod single {
            type Float = f32;
            $(floats!(@one $single $method $parameters $result);)*
        }

        mod double {
            type Float = f64;
            $(floats!(@one $double $method $parameters $result);)*
        }
    };
    (@one $name:ident $method:ident ($($parameter:ident: $ty:ty),*) $result:ty) => {
        #[inline]
        pub fn $name(number: &Float, $($parameter: &$ty),*) -> $result {
            number.$method($(*$parameter),*)
        }
    };
}

floats! {
    floor_f floor_d = floor() -> Float;
    ceil_f ceil_d = ceil() -> Float;
    round_f round_d = round() -> Float;
    trunc_f trunc_d = trunc() -> Float;
    fract_f fract_d = fract() -> Float;
    abs_f abs_d = abs() -> Float;
    signum_f signum_d = signum() -> Float;
    sqrt_f sqrt_d = sqrt() -> Float;
    exp_f exp_d = exp() -> Float;
    exp2_f exp2_d = exp2() -> Float;
    ln_f ln_d = ln() -> Float;
    log2_f log2_d = log2() -> Float;
    log10_f log10_d = log10() -> Float;
    cbrt_f cbrt_d = cbrt() -> Float;
    sin_f sin_d = sin() -> Float;
    cos_f cos_d = cos() -> Float;
    tan_f tan_d = tan() -> Float;
    asin_f asin_d = asin() -> Float;
    acos_f acos_d = acos() -> Float;
    atan_f atan_d = atan() -> Float;
    sinh_f sinh_d = sinh() -> Float;
    cosh_f cosh_d = cosh() -> Float;
    tanh_f tanh_d = tanh() -> Float;
    asinh_f asinh_d = asinh() -> Float;
    acosh_f acosh_d = acosh() -> Float;
    atanh_f atanh_d = atanh() -> Float;
    recip_f recip_d = recip() -> Float;
    to_degrees_f to_degrees_d = to_degrees() -> Float;
    to_radians_f to_radians_d = to_radians() -> Float;
    is_nan_f is_nan_d = is_nan() -> bool;
    is_infinite_f is_infinite_d = is_infinite() -> bool;
    is_finite_f is_finite_d = is_finite() -> bool;
    atan2_f atan2_d = atan2(other: Float) -> Float;
    log_f log_d = log(base: Float) -> Float;
    powf_f powf_d = powf(exponent: Float) -> Float;
    powi_f powi_d = powi(exponent: i32) -> Float;
    mul_add_f mul_add_d = mul_add(factor: Float, term: Float) -> Float;
}

pub use double::*;
pub use single::*;

#[inline]
pub fn nan_f() -> f32 {
    f32::NAN
}

#[inline]
pub fn nan_d() -> f64 {
    f64::NAN
}

/// The number that `text` spells, or else why there is none.
pub fn parse_float<T: std::str::FromStr<Err: ToString>>(text: &str) -> (Option<T>, String) {
    match text.parse() {
        Ok(number) => (Some(number), String::new()),
        Err(cause) => (None, T::Err::to_string(&cause)),
    }
}

#[inline]
pub fn htonl(number: &u32) -> u32 {
    number.to_be()
}

#[inline]
pub fn htons(number: &u16) -> u16 {
    number.to_be()
}

/// FNV-1a, and then SplitMix64's finaliser, which spreads it. It is the same on every machine.
#[inline]
pub fn hash(text: &str, seed: &u64) -> u64 {
    let absorb = |state: u64, byte: u8| (state ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3);
    let state =
        seed.to_le_bytes().into_iter().chain(text.bytes()).fold(0xCBF2_9CE4_8422_2325, absorb);
    let state = (state ^ state >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let state = (state ^ state >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    state ^ state >> 31
}
