//! The header of a `.npy` file: a Python dictionary that gives the type, the order and the shape.

use std::format;
use std::io::Read;
use std::prelude::rust_2024::*;

use super::dtype::Dtype;
use crate::io::problem::{Problem, Result, quote};
use crate::tensor::layout::Tuple;

pub(in crate::io) const MAGIC: &[u8] = b"\x93NUMPY";

/// A matrix needs about a hundred bytes. NumPy itself refuses more than ten thousand.
const MAX_LEN: u32 = 1 << 20;

/// NumPy has the same limit.
const MAX_DIMENSIONS: usize = 64;

pub(super) struct Header {
    pub dtype: Dtype,
    pub fortran_order: bool,
    pub shape: Vec<usize>,
    /// Where the data starts in the file.
    pub len: u64,
}

#[inline]
pub(super) fn read(source: &mut dyn Read) -> Result<Header> {
    let mut take = |len: u32| {
        let mut bytes = Vec::new();
        source.take(len.into()).read_to_end(&mut bytes)?;
        match bytes.len() == len as usize {
            true => Ok(bytes),
            false => Err(Problem::malformed("expected a .npy header, but the file is cut short")),
        }
    };
    if take(6)? != MAGIC {
        return Err(Problem::malformed("expected a .npy file, which starts with \\x93NUMPY")
            .hint("to read it as something else, set `format`"));
    }
    let version = take(2)?;
    let width = match version[..] {
        [1, 0] => 2,
        [2 | 3, 0] => 4,
        _ => {
            let (major, minor) = (version[0], version[1]);
            let message = format!("expected .npy version 1.0, 2.0 or 3.0, found {major}.{minor}");
            return Err(Problem::malformed(message));
        }
    };
    let len = take(width)?.iter().rev().fold(0, |len, &byte| len << 8 | u32::from(byte));
    if len > MAX_LEN {
        let message = format!("expected a .npy header of at most {MAX_LEN} bytes, found {len}");
        return Err(Problem::malformed(message));
    }
    let mut bytes = take(len)?;
    // Only the name of a field may be other than ASCII. Masking it saves a copy.
    bytes.iter_mut().filter(|byte| !byte.is_ascii()).for_each(|byte| *byte = b'?');
    parse(&String::from_utf8_lossy(&bytes), (8 + width + len).into())
}

#[inline]
fn parse(text: &str, len: u64) -> Result<Header> {
    let mut parser = Parser { rest: text };
    let (mut dtype, mut fortran_order, mut shape) = (None, None, None);
    parser.expect("{")?;
    while !parser.eat("}") {
        let before = parser.rest;
        let key = parser.string()?;
        parser.expect(":")?;
        match key {
            "descr" if dtype.is_none() => dtype = Some(parser.dtype()?),
            "fortran_order" if fortran_order.is_none() => fortran_order = Some(parser.boolean()?),
            "shape" if shape.is_none() => shape = Some(parser.shape()?),
            _ => return Err(Parser { rest: before }.unexpected(KEYS)),
        }
        if !parser.eat(",") {
            parser.expect("}")?;
            break;
        }
    }
    if !parser.rest.trim_matches([' ', '\n', '\r', '\0']).is_empty() {
        return Err(parser.unexpected("padding"));
    }
    match (dtype, fortran_order, shape) {
        (Some(dtype), Some(fortran_order), Some(shape)) => {
            Ok(Header { dtype, fortran_order, shape, len })
        }
        _ => Err(Parser { rest: text }.unexpected(KEYS)),
    }
}

const KEYS: &str = "one each of 'descr', 'fortran_order' and 'shape'";

struct Parser<'a> {
    rest: &'a str,
}

impl<'a> Parser<'a> {
    #[inline]
    fn unexpected(&self, expected: &str) -> Problem {
        let found = quote(self.rest.trim());
        Problem::malformed(format!("expected {expected} in the .npy header, found {found}"))
    }

    #[inline]
    fn eat(&mut self, token: &str) -> bool {
        self.rest = self.rest.trim_ascii_start();
        self.rest.strip_prefix(token).inspect(|rest| self.rest = rest).is_some()
    }

    #[inline]
    fn expect(&mut self, token: &str) -> Result<()> {
        if self.eat(token) { Ok(()) } else { Err(self.unexpected(&format!("`{token}`"))) }
    }

    #[inline]
    fn string(&mut self) -> Result<&'a str> {
        let mark = ["'", "\""].into_iter().find(|mark| self.eat(mark));
        let parts = mark.and_then(|mark| self.rest.split_once(mark));
        let (text, rest) = parts.ok_or_else(|| self.unexpected("a string"))?;
        self.rest = rest;
        Ok(text)
    }

    #[inline]
    fn boolean(&mut self) -> Result<bool> {
        let word = ["True", "False"].into_iter().find(|word| self.eat(word));
        word.map(|word| word == "True").ok_or_else(|| self.unexpected("True or False"))
    }

    #[inline]
    fn dtype(&mut self) -> Result<Dtype> {
        if self.eat("[") {
            return Err(Problem::malformed(
                "expected an array of numbers, found a structured array",
            ));
        }
        Dtype::parse(self.string()?)
    }

    #[inline]
    fn shape(&mut self) -> Result<Vec<usize>> {
        self.expect("(")?;
        let mut sizes = Vec::new();
        while !self.eat(")") {
            let after = self.rest.trim_start_matches(|c: char| c.is_ascii_digit());
            let digits = &self.rest[..self.rest.len() - after.len()];
            if sizes.len() == MAX_DIMENSIONS {
                return Err(self.unexpected(&format!("at most {MAX_DIMENSIONS} dimensions")));
            }
            sizes.push(digits.parse().map_err(|_| self.unexpected("a size"))?);
            // Python 2 marked long integers.
            self.rest = after.strip_prefix('L').unwrap_or(after);
            if !self.eat(",") {
                self.expect(")")?;
                break;
            }
        }
        Ok(sizes)
    }
}

/// A version 1.0 header, padded so that the data starts at a multiple of 64 bytes.
#[inline]
pub(super) fn encode(descr: &str, fortran_order: bool, shape: &[usize]) -> Vec<u8> {
    let order = if fortran_order { "True" } else { "False" };
    let text =
        format!("{{'descr': '{descr}', 'fortran_order': {order}, 'shape': {}, }}", Tuple(shape));
    let total = (10 + text.len() + 1).next_multiple_of(64);
    let mut bytes = [MAGIC, &[1, 0], &(total as u16 - 10).to_le_bytes(), text.as_bytes()].concat();
    bytes.resize(total - 1, b' ');
    bytes.push(b'\n');
    bytes
}
