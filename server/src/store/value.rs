//! Rust values as SQL parameters and results.

use std::borrow::Cow;

use jiff::{Timestamp, civil::Date};
use rendezvous_client_core::ids::{DocumentId, UnitId};
use serde::{Serialize, de::DeserializeOwned};

use super::{Result, StoreError};

#[derive(Clone, Debug)]
pub enum Value<'a> {
    Null,
    Int(i64),
    Text(Cow<'a, str>),
    Blob(Cow<'a, [u8]>),
}

impl Value<'_> {
    pub fn to_static(&self) -> Value<'static> {
        match self {
            Self::Null => Value::Null,
            Self::Int(number) => Value::Int(*number),
            Self::Text(text) => Value::Text(text.to_string().into()),
            Self::Blob(bytes) => Value::Blob(bytes.to_vec().into()),
        }
    }
}

pub trait ToValue {
    fn to_value(&self) -> Value<'_>;
}

pub trait FromValue: Sized {
    fn from_value(value: &Value) -> Option<Self>;
}

pub trait FromRow: Sized {
    fn from_row(row: &[Value]) -> Result<Self>;
}

/// A column that holds JSON text.
pub struct Json<T>(pub T);

/// The parameters `$1`, `$2`, … of a statement.
macro_rules! args {
    ($($arg:expr),* $(,)?) => { &[$($crate::store::value::ToValue::to_value(&$arg)),*] };
}

/// Reads a struct from columns in the order given: `from_row!(Station { id, name, drugs: Json })`.
macro_rules! from_row {
    ($type:ident { $($field:ident $(: $wrapper:ident)?),* $(,)? }) => {
        impl $crate::store::value::FromRow for $type {
            fn from_row(row: &[$crate::store::value::Value]) -> $crate::store::Result<Self> {
                let mut columns = row.iter();
                Ok(Self { $($field: from_row!(@column columns $($wrapper)?)),* })
            }
        }
    };
    (@column $columns:ident) => { $crate::store::value::column($columns.next())? };
    (@column $columns:ident Json) => {
        $crate::store::value::column::<$crate::store::value::Json<_>>($columns.next())?.0
    };
}

/// Declares a struct whose fields are a table's columns, in their order.
macro_rules! stored_row {
    ($(#[$meta:meta])* pub struct $type:ident { $($(#[$doc:meta])* pub $field:ident: $of:ty,)* }) => {
        $(#[$meta])* pub struct $type { $($(#[$doc])* pub $field: $of,)* }
        from_row!($type { $($field),* });
        impl $type {
            #[allow(dead_code, reason = "some rows are only read")]
            fn columns(&self) -> Vec<$crate::store::value::Value<'_>> {
                vec![$($crate::store::value::ToValue::to_value(&self.$field)),*]
            }
        }
    };
}

/// Stores types as the string that serde gives them: ids, and enums without data.
macro_rules! stored_as_text {
    ($($type:ty),+) => {$(
        impl $crate::store::value::ToValue for $type {
            fn to_value(&self) -> $crate::store::value::Value<'_> {
                $crate::store::value::text_of(self)
            }
        }
        impl $crate::store::value::FromValue for $type {
            fn from_value(value: &$crate::store::value::Value) -> Option<Self> {
                $crate::store::value::from_text(value)
            }
        }
    )+};
}

stored_as_text!(DocumentId, UnitId, Date);

pub fn column<T: FromValue>(value: Option<&Value>) -> Result<T> {
    value
        .and_then(T::from_value)
        .ok_or_else(|| StoreError::Damaged(format!("a column is no {}", std::any::type_name::<T>())))
}

pub fn text_of(value: &impl Serialize) -> Value<'static> {
    match serde_json::to_value(value) {
        Ok(serde_json::Value::String(text)) => Value::Text(text.into()),
        _ => unreachable!("stored_as_text! is for types that serialize as a string"),
    }
}

pub fn from_text<T: DeserializeOwned>(value: &Value) -> Option<T> {
    serde_json::from_value(String::from_value(value)?.into()).ok()
}

macro_rules! convert {
    ($($type:ty: |$this:ident| $to:expr, $from:pat => $parsed:expr;)+) => {$(
        impl ToValue for $type {
            fn to_value(&self) -> Value<'_> {
                let $this = self;
                $to
            }
        }
        impl FromValue for $type {
            fn from_value(value: &Value) -> Option<Self> {
                if let $from = value { $parsed } else { None }
            }
        }
    )+};
}

fn saturated(number: impl TryInto<i64>) -> Value<'static> {
    Value::Int(number.try_into().unwrap_or(i64::MAX))
}

convert! {
    i64: |this| Value::Int(*this), Value::Int(number) => Some(*number);
    u32: |this| saturated(*this), Value::Int(number) => (*number).try_into().ok();
    u64: |this| saturated(*this), Value::Int(number) => (*number).try_into().ok();
    usize: |this| saturated(*this), Value::Int(number) => (*number).try_into().ok();
    bool: |this| saturated(*this), Value::Int(number) => Some(*number != 0);
    Timestamp: |this| Value::Int(this.as_millisecond()), Value::Int(ms) => Timestamp::from_millisecond(*ms).ok();
    String: |this| Value::Text(this.into()), Value::Text(text) => Some(text.to_string());
    Vec<u8>: |this| Value::Blob(this.into()), Value::Blob(bytes) => Some(bytes.to_vec());
}

impl ToValue for str {
    fn to_value(&self) -> Value<'_> {
        Value::Text(self.into())
    }
}

impl ToValue for [u8] {
    fn to_value(&self) -> Value<'_> {
        Value::Blob(self.into())
    }
}

impl<T: ToValue + ?Sized> ToValue for &T {
    fn to_value(&self) -> Value<'_> {
        T::to_value(self)
    }
}

impl<T: ToValue> ToValue for Option<T> {
    fn to_value(&self) -> Value<'_> {
        self.as_ref().map_or(Value::Null, T::to_value)
    }
}

impl<T: FromValue> FromValue for Option<T> {
    fn from_value(value: &Value) -> Option<Self> {
        if matches!(value, Value::Null) { Some(None) } else { T::from_value(value).map(Some) }
    }
}

impl<T: Serialize> ToValue for Json<T> {
    fn to_value(&self) -> Value<'_> {
        let text = serde_json::to_string(&self.0).expect("stored types have string keys");
        if text == "null" { Value::Null } else { Value::Text(text.into()) }
    }
}

impl<T: DeserializeOwned> FromValue for Json<T> {
    fn from_value(value: &Value) -> Option<Self> {
        match value {
            Value::Null => serde_json::from_str("null").ok().map(Json),
            Value::Text(text) => serde_json::from_str(text).ok().map(Json),
            _ => None,
        }
    }
}

macro_rules! tuple_rows {
    () => {};
    ($first:ident $($rest:ident)*) => {
        impl<$first: FromValue, $($rest: FromValue),*> FromRow for ($first, $($rest),*) {
            fn from_row(row: &[Value]) -> Result<Self> {
                let mut columns = row.iter();
                Ok((column::<$first>(columns.next())?, $(column::<$rest>(columns.next())?),*))
            }
        }
        tuple_rows!($($rest)*);
    };
}

tuple_rows!(A B C D E F G H);
