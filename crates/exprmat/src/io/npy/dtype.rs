//! NumPy's numeric types, and the conversion of their bytes into elements.

use std::ffi::c_long;
use std::format;
use std::prelude::rust_2024::*;

use crate::io::Element;
use crate::io::element::Part;
use crate::io::numbers::{imaginary, unfit};
use crate::io::problem::{Problem, Result, quote};

#[derive(Clone, Copy)]
pub(super) struct Dtype {
    /// Of one part: `b`, `i`, `u` or `f`.
    letter: char,
    part_size: usize,
    complex: bool,
    big_endian: bool,
}

impl Dtype {
    #[inline]
    pub fn parse(descr: &str) -> Result<Self> {
        let code = sized_code(descr.strip_prefix(['<', '>', '|', '=']).unwrap_or(descr));
        let (letter, part_size) = match code {
            "b1" => ('b', 1),
            "i1" | "i2" | "i4" | "i8" | "u1" | "u2" | "u4" | "u8" | "f2" | "f4" | "f8" => {
                (char::from(code.as_bytes()[0]), usize::from(code.as_bytes()[1] - b'0'))
            }
            "c8" => ('f', 4),
            "c16" => ('f', 8),
            "f12" | "f16" | "c24" | "c32" | "g" | "G" | "longdouble" | "clongdouble" => {
                let message =
                    format!("the layout of {} depends on the machine that wrote it", quote(descr));
                return Err(Problem::malformed(message).hint("save it as float64 or complex128"));
            }
            _ => {
                let message = format!("expected a numeric type, found {}", quote(descr));
                return Err(Problem::malformed(message));
            }
        };
        let big_endian =
            descr.starts_with('>') || (!descr.starts_with('<') && cfg!(target_endian = "big"));
        Ok(Self { letter, part_size, complex: code.starts_with('c'), big_endian })
    }

    /// The type of `T`, in this machine's byte order.
    pub fn descr<T: Element>() -> String {
        let native = if cfg!(target_endian = "big") { '>' } else { '<' };
        let order = if size_of::<T>() == 1 { '|' } else { native };
        let letter = if T::IS_COMPLEX { 'c' } else { T::Part::LETTER };
        format!("{order}{letter}{}", size_of::<T>())
    }

    #[inline]
    pub fn size(self) -> usize {
        self.part_size << u8::from(self.complex)
    }

    /// Whether the bytes are those of `T`, once they are in this machine's order.
    pub fn is<T: Element>(self) -> bool {
        (self.letter, self.part_size, self.complex)
            == (T::Part::LETTER, size_of::<T::Part>(), T::IS_COMPLEX)
    }

    /// Puts the bytes of each number in this machine's order.
    #[inline]
    pub fn make_native(self, bytes: &mut [u8]) {
        if self.big_endian != cfg!(target_endian = "big") {
            match self.part_size {
                2 => swap(bytes, |part| u16::from_be_bytes(part).to_le_bytes()),
                4 => swap(bytes, |part| u32::from_be_bytes(part).to_le_bytes()),
                8 => swap(bytes, |part| u64::from_be_bytes(part).to_le_bytes()),
                _ => {}
            }
        }
    }

    /// Converts numbers that are in this machine's byte order.
    pub fn decode<T: Element>(self, bytes: &[u8], out: &mut [T]) -> Decoded {
        match (self.letter, self.part_size) {
            ('b', _) => self.convert(bytes, out, |[byte]| i128::from(byte != 0)),
            ('i', 1) => self.convert(bytes, out, |b| i128::from(i8::from_ne_bytes(b))),
            ('i', 2) => self.convert(bytes, out, |b| i128::from(i16::from_ne_bytes(b))),
            ('i', 4) => self.convert(bytes, out, |b| i128::from(i32::from_ne_bytes(b))),
            ('i', _) => self.convert(bytes, out, |b| i128::from(i64::from_ne_bytes(b))),
            ('u', 1) => self.convert(bytes, out, |b| i128::from(u8::from_ne_bytes(b))),
            ('u', 2) => self.convert(bytes, out, |b| i128::from(u16::from_ne_bytes(b))),
            ('u', 4) => self.convert(bytes, out, |b| i128::from(u32::from_ne_bytes(b))),
            ('u', _) => self.convert(bytes, out, |b| i128::from(u64::from_ne_bytes(b))),
            (_, 2) => self.convert(bytes, out, |b| half(u16::from_ne_bytes(b))),
            (_, 4) => self.convert(bytes, out, |b| f64::from(f32::from_ne_bytes(b))),
            _ => self.convert(bytes, out, f64::from_ne_bytes),
        }
    }

    fn convert<T: Element, W: Wide, const N: usize>(
        self,
        bytes: &[u8],
        out: &mut [T],
        widen: impl Fn([u8; N]) -> W,
    ) -> Decoded {
        let narrow = |wide: W| wide.narrow().ok_or_else(|| unfit::<T>(&format!("{wide:?}")));
        let parts = bytes.as_chunks::<N>().0;
        if !self.complex {
            for (k, (entry, &re)) in out.iter_mut().zip(parts).enumerate() {
                *entry = T::join_parts(narrow(widen(re)).map_err(|p| (k, p))?, Part::ZERO);
            }
            return Ok(());
        }
        for (k, (entry, pair)) in out.iter_mut().zip(parts.as_chunks::<2>().0).enumerate() {
            let [re, im] = pair.map(&widen);
            // Judged before rounding, which could make a small imaginary part zero.
            if !T::IS_COMPLEX && im != W::default() {
                return Err((k, imaginary::<T>(&format!("{re:?}{im:+?}j"))));
            }
            *entry =
                T::join_parts(narrow(re).map_err(|p| (k, p))?, narrow(im).map_err(|p| (k, p))?);
        }
        Ok(())
    }
}

/// Turns a one-letter code or a name into the kind and size that NumPy itself writes.
#[inline]
fn sized_code(code: &str) -> &str {
    // As in NumPy, these follow the machine that reads. If the writer's differed, so does the
    // length of the data, which is checked.
    let signed = |size| if size == 8 { "i8" } else { "i4" };
    let unsigned = |size| if size == 8 { "u8" } else { "u4" };
    match code {
        "?" | "bool" => "b1",
        "b" | "int8" => "i1",
        "h" | "int16" => "i2",
        "i" | "int32" => "i4",
        "q" | "int64" => "i8",
        "B" | "uint8" => "u1",
        "H" | "uint16" => "u2",
        "I" | "uint32" => "u4",
        "Q" | "uint64" => "u8",
        "l" => signed(size_of::<c_long>()),
        "L" => unsigned(size_of::<c_long>()),
        "n" | "p" | "int" => signed(size_of::<usize>()),
        "N" | "P" | "uint" => unsigned(size_of::<usize>()),
        "e" | "float16" | "half" => "f2",
        "f" | "float32" | "single" => "f4",
        "d" | "float64" | "double" | "float" => "f8",
        "F" | "complex64" => "c8",
        "D" | "complex128" | "complex" => "c16",
        _ => code,
    }
}

/// An error comes with the index of the entry that caused it.
type Decoded = core::result::Result<(), (usize, Problem)>;

/// A type that holds every value of one kind exactly.
trait Wide: Copy + core::fmt::Debug + Default + PartialEq {
    fn narrow<P: Part>(self) -> Option<P>;
}

impl Wide for i128 {
    fn narrow<P: Part>(self) -> Option<P> {
        P::from_integer(self)
    }
}

impl Wide for f64 {
    fn narrow<P: Part>(self) -> Option<P> {
        P::from_float(self)
    }
}

fn swap<const N: usize>(bytes: &mut [u8], reverse: impl Fn([u8; N]) -> [u8; N]) {
    for part in bytes.as_chunks_mut().0 {
        *part = reverse(*part);
    }
}

/// The value of an IEEE 754 half-precision number.
#[inline]
fn half(bits: u16) -> f64 {
    let fraction = f64::from(bits & 0x3ff);
    let magnitude = match (bits >> 10) & 0x1f {
        0x1f if fraction == 0.0 => f64::INFINITY,
        0x1f => f64::NAN,
        0 => fraction / f64::from(1 << 24),
        exponent => (1024.0 + fraction) * f64::from(1 << exponent) / f64::from(1 << 25),
    };
    if bits >> 15 == 1 { -magnitude } else { magnitude }
}
