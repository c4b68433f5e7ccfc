//! The byte encoding of stored values, as `docs/store.md` describes it. Which values: see `layout`.

use std::io::{self, Write};

use thin_vec::ThinVec;

/// Where encoded bytes go.
pub trait Sink {
    fn put_bytes(&mut self, bytes: &[u8]);
}

impl Sink for Vec<u8> {
    fn put_bytes(&mut self, bytes: &[u8]) {
        self.extend_from_slice(bytes);
    }
}

/// A writer as a sink. It stops writing at its first error, and keeps that.
pub struct Writer<W>(pub W, pub io::Result<()>);

impl<W: Write> Sink for Writer<W> {
    fn put_bytes(&mut self, bytes: &[u8]) {
        if self.1.is_ok() {
            self.1 = self.0.write_all(bytes);
        }
    }
}

/// The bytes that are still to be read, and the format that they were written in.
pub struct Reader<'a> {
    pub bytes: &'a [u8],
    pub format: u32,
}

/// A value with a fixed encoding. `take` gives `None` for bytes that `put` cannot have written.
pub trait Wire: Sized {
    fn put(&self, out: &mut impl Sink);
    fn take(input: &mut Reader) -> Option<Self>;
}

macro_rules! little_endian {
    ($($number:ty),*) => {$(
        impl Wire for $number {
            fn put(&self, out: &mut impl Sink) {
                out.put_bytes(&self.to_le_bytes());
            }

            fn take(input: &mut Reader) -> Option<Self> {
                let (bytes, rest) = input.bytes.split_first_chunk()?;
                input.bytes = rest;
                Some(Self::from_le_bytes(*bytes))
            }
        }
    )*};
}
little_endian!(u8, u32, u64, f32, f64);

/// Encodes a struct as the listed fields in order. A field that is left out does not compile.
///
/// In `Name { a, b; since 2: c, d }`, `c` and `d` take their `Default` when an earlier format is read.
/// A function named after `then` is given each value that was read, to fill in what no default can.
macro_rules! record {
    ($name:ty {
        $($field:ident),* $(,)? $(; since $format:literal: $($later:ident),* $(,)?)*
    } $(then $complete:path)?) => {
        impl $crate::wire::Wire for $name {
            fn put(&self, out: &mut impl $crate::wire::Sink) {
                $($crate::wire::Wire::put(&self.$field, out);)*
                $($($crate::wire::Wire::put(&self.$later, out);)*)*
            }

            fn take(input: &mut $crate::wire::Reader) -> Option<Self> {
                Some(Self {
                    $($field: $crate::wire::Wire::take(input)?,)*
                    $($($later: match input.format >= $format {
                        true => $crate::wire::Wire::take(input)?,
                        false => Default::default(),
                    },)*)*
                })$(.map($complete))?
            }
        }
    };
}

/// Encodes small values as JSON text, so that they can gain fields with defaults in the same format.
macro_rules! json {
    ($($name:ty),* $(,)?) => {$(
        impl $crate::wire::Wire for $name {
            fn put(&self, out: &mut impl $crate::wire::Sink) {
                serde_json::to_string(self).unwrap_or_default().put(out);
            }

            fn take(input: &mut $crate::wire::Reader) -> Option<Self> {
                serde_json::from_str(&String::take(input)?).ok()
            }
        }
    )*};
}
pub(super) use {json, record};

impl Wire for usize {
    fn put(&self, out: &mut impl Sink) {
        (*self as u64).put(out);
    }

    fn take(input: &mut Reader) -> Option<Self> {
        u64::take(input)?.try_into().ok()
    }
}

impl Wire for bool {
    fn put(&self, out: &mut impl Sink) {
        u8::from(*self).put(out);
    }

    fn take(input: &mut Reader) -> Option<Self> {
        u8::take(input)?.try_into().ok()
    }
}

impl Wire for String {
    fn put(&self, out: &mut impl Sink) {
        self.len().put(out);
        out.put_bytes(self.as_bytes());
    }

    fn take(input: &mut Reader) -> Option<Self> {
        let length = usize::take(input)?;
        str::from_utf8(input.bytes.split_off(..length)?).ok().map(str::to_owned)
    }
}

macro_rules! list {
    ($($list:ident),*) => {$(
        impl<T: Wire> Wire for $list<T> {
            fn put(&self, out: &mut impl Sink) {
                self.len().put(out);
                self.iter().for_each(|item| item.put(out));
            }

            fn take(input: &mut Reader) -> Option<Self> {
                let length = usize::take(input)?;
                // A wrong length must not reserve more memory than the file could fill.
                let mut items = Self::with_capacity(length.min(input.bytes.len() / size_of::<T>()));
                for _ in 0..length {
                    items.push(T::take(input)?);
                }
                Some(items)
            }
        }
    )*};
}
list!(Vec, ThinVec);

impl<const N: usize> Wire for [f32; N] {
    fn put(&self, out: &mut impl Sink) {
        self.iter().for_each(|item| item.put(out));
    }

    fn take(input: &mut Reader) -> Option<Self> {
        let mut items = [0.0; N];
        for item in &mut items {
            *item = f32::take(input)?;
        }
        Some(items)
    }
}

impl<T: Wire> Wire for Option<T> {
    fn put(&self, out: &mut impl Sink) {
        self.is_some().put(out);
        self.iter().for_each(|item| item.put(out));
    }

    fn take(input: &mut Reader) -> Option<Self> {
        if bool::take(input)? { T::take(input).map(Some) } else { Some(None) }
    }
}

impl<A: Wire, B: Wire> Wire for (A, B) {
    fn put(&self, out: &mut impl Sink) {
        self.0.put(out);
        self.1.put(out);
    }

    fn take(input: &mut Reader) -> Option<Self> {
        Some((A::take(input)?, B::take(input)?))
    }
}
