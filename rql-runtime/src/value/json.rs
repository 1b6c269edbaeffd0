//! The user's own values as JSON, for saved states.
//!
//! A column's type need not have serde's traits. Generated code asks `(&JsonProbe::<T>::NEW).json()`, and
//! Rust picks the method that needs no further reference if `T` has them, and the other if not.

use std::marker::PhantomData;

use super::Values;

/// How the values of one type are written and read.
pub struct Json {
    pub write: fn(&Values, u64) -> Result<String, String>,
    pub read: fn(&Values, &str) -> Result<u64, String>,
}

pub struct JsonProbe<T>(PhantomData<T>);

impl<T> JsonProbe<T> {
    pub const NEW: Self = Self(PhantomData);
}

pub trait HasJson {
    fn json(&self) -> Option<Json>;
}

pub trait LacksJson {
    fn json(&self) -> Option<Json> {
        None
    }
}

impl<T> LacksJson for &JsonProbe<T> {}

#[cfg(feature = "serde")]
impl<T: super::RustValue + serde::Serialize + serde::de::DeserializeOwned> HasJson
    for JsonProbe<T>
{
    fn json(&self) -> Option<Json> {
        let write = |values: &Values, word| {
            let value = values.foreign::<T>(word);
            let text = serde_json::to_string(value).map_err(|cause| cause.to_string())?;
            // A skipped field, or a `Some(None)`, would otherwise be lost without a word.
            let is_kept = serde_json::from_str::<T>(&text).is_ok_and(|read| read == *value);
            if is_kept { Ok(text) } else { Err(format!("its JSON, {text}, does not give it back")) }
        };
        let read = |values: &Values, text: &str| {
            let value = serde_json::from_str::<T>(text).map_err(|cause| cause.to_string())?;
            Ok(values.intern_foreign(&value))
        };
        Some(Json { write, read })
    }
}
