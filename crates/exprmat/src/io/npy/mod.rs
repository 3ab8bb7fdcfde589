//! NumPy's `.npy` files.
//!
//! The header's shape is only a claim. It sizes an allocation when the file's length bears it out;
//! from a source of unknown length, memory grows as the data arrives.

mod dtype;
mod header;
pub(super) mod tensor;

use std::format;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};
use std::prelude::rust_2024::*;

use self::dtype::Dtype;
use self::header::Header;
pub(super) use self::header::MAGIC;
use super::Element;
use super::chunks::CHUNK;
use super::memory::{self, Dense};
use super::problem::{Problem, Result};
use crate::MatrixRef;
use crate::tensor::layout::Tuple;

/// Reads from a source of unknown length.
pub(super) fn read<T: Element>(source: &mut dyn Read) -> Result<Dense<T>> {
    let (mut data, rows, cols) = Data::of_matrix(source)?;
    Ok(Dense { rows, cols, row_major: !data.header.fortran_order, values: data.stream(source)? })
}

/// Reads a file of `len` bytes straight into the order asked for.
pub(super) fn read_file<T: Element>(
    mut file: &File,
    len: u64,
    row_major: bool,
) -> Result<Dense<T>> {
    file.rewind()?;
    let (mut data, rows, cols) = Data::of_matrix(&mut file)?;
    let (mut values, fortran_order) = (data.room(len)?, data.header.fortran_order);
    if row_major != fortran_order || rows <= 1 || cols <= 1 {
        data.fill(&mut file, 0, &mut values)?;
    } else {
        data.fill_transposed(file, if fortran_order { rows } else { cols }, &mut values)?;
    }
    Ok(Dense { rows, cols, row_major, values })
}

/// The part of the file after the header.
struct Data {
    header: Header,
    /// The number of entries.
    count: usize,
    /// What messages call the array, such as `2x3 matrix`.
    name: String,
    /// Bytes on their way to another type.
    raw: Vec<u8>,
}

impl Data {
    /// Reads the header of a matrix, and gives its rows and columns too. One dimension makes a
    /// column, and none a single entry.
    #[inline]
    fn of_matrix(source: &mut dyn Read) -> Result<(Self, usize, usize)> {
        let mut header = header::read(source)?;
        if let count @ 3.. = header.shape.len() {
            let shape = Tuple(&header.shape);
            let message =
                format!("expected one or two dimensions, found {count}, with the shape {shape}");
            return Err(Problem::malformed(message).hint("`read_tensor` reads that"));
        }
        header.shape.resize(2, 1);
        let (rows, cols) = (header.shape[0], header.shape[1]);
        let (count, name) = (memory::count(rows, cols)?, format!("{rows}x{cols} matrix"));
        Ok((Self { header, count, name, raw: Vec::new() }, rows, cols))
    }

    /// All of the entries in the order of the file, from a source of unknown length.
    fn stream<T: Element>(&mut self, source: &mut dyn Read) -> Result<Vec<T>> {
        let mut values = Vec::new();
        while values.len() < self.count {
            let (done, step) = (values.len(), CHUNK.min(self.count - values.len()));
            memory::reserve(&mut values, step)?;
            values.resize(done + step, T::zero());
            self.fill(source, done, &mut values[done..])?;
        }
        if read_fully(source, &mut [0])? > 0 {
            return Err(self.wrong_length("more"));
        }
        Ok(values)
    }

    /// Room for the entries, if a file of `len` bytes holds just those.
    fn room<T: Element>(&self, len: u64) -> Result<Vec<T>> {
        let found = len.saturating_sub(self.header.len);
        if u128::from(found) != self.bytes_in(self.count) {
            return Err(self.wrong_length(&found.to_string()));
        }
        memory::room(self.count)
    }

    #[inline]
    fn bytes_in(&self, entries: usize) -> u128 {
        entries as u128 * self.header.dtype.size() as u128
    }

    #[inline]
    fn wrong_length(&self, found: &str) -> Problem {
        let (expected, name) = (self.bytes_in(self.count), &self.name);
        Problem::malformed(format!("expected {expected} bytes of data for a {name}, found {found}"))
    }

    /// Fills `out` from `source`, which stands at the entry with index `first`.
    fn fill<T: Element>(
        &mut self,
        source: &mut dyn Read,
        first: usize,
        out: &mut [T],
    ) -> Result<()> {
        let dtype = self.header.dtype;
        if dtype.is::<T>() {
            return self.fill_bytes(source, first, bytemuck::cast_slice_mut(out));
        }
        let (mut raw, step) = (std::mem::take(&mut self.raw), CHUNK / dtype.size());
        for (first, out) in (first..).step_by(step).zip(out.chunks_mut(step)) {
            let extra = (out.len() * dtype.size()).saturating_sub(raw.len());
            memory::reserve(&mut raw, extra)?;
            raw.resize(out.len() * dtype.size(), 0);
            self.fill_bytes(source, first, &mut raw)?;
            dtype
                .decode(&raw, out)
                .map_err(|(k, problem)| problem.hint(&self.position(first + k)))?;
        }
        self.raw = raw;
        Ok(())
    }

    #[inline]
    fn fill_bytes(&self, source: &mut dyn Read, first: usize, bytes: &mut [u8]) -> Result<()> {
        let found = read_fully(source, bytes)?;
        if found < bytes.len() {
            return Err(self.wrong_length(&(self.bytes_in(first) + found as u128).to_string()));
        }
        self.header.dtype.make_native(bytes);
        Ok(())
    }

    /// Fills `out` from a file whose runs of `run_len` entries lie across it. The file is read in
    /// tiles, and each goes to its place while it is still in the cache.
    fn fill_transposed<T: Element>(
        &mut self,
        mut file: &File,
        run_len: usize,
        out: &mut [T],
    ) -> Result<()> {
        // Wide enough that a seek for each row of a tile costs little.
        const MAX_WIDTH: usize = 8192;
        let runs = out.len() / run_len;
        let max_width = run_len.div_ceil(run_len.div_ceil(MAX_WIDTH));
        // Many runs, far apart in a matrix that no cache holds, leave by streaming stores.
        let scattered = max_width >= 64 && runs > 256 && size_of_val(out) >= 16 << 20;
        // Tall enough for long runs in `out`, and beyond that no larger than a cache.
        let tile_bytes = if scattered { 2 << 20 } else { 256 << 10 };
        let max_height =
            (tile_bytes / size_of::<T>() / max_width).next_multiple_of(16).max(64).min(runs);
        let mut tile = memory::zeros(max_height * max_width)?;
        let mut stage = memory::zeros(if scattered { 32 * max_height } else { 0 })?;
        for left in (0..run_len).step_by(max_width) {
            let width = max_width.min(run_len - left);
            for top in (0..runs).step_by(max_height) {
                let tile = &mut tile[..max_height.min(runs - top) * width];
                let piece_len = if width == run_len { tile.len() } else { width };
                for (run, piece) in (top..).zip(tile.chunks_mut(piece_len)) {
                    let first = run * run_len + left;
                    file.seek(SeekFrom::Start(self.header.len + self.bytes_in(first) as u64))?;
                    self.fill(&mut file, first, piece)?;
                }
                memory::transpose(tile, width, &mut out[top + left * runs..], runs, &mut stage);
            }
        }
        Ok(())
    }

    #[inline]
    fn position(&self, mut k: usize) -> String {
        let mut index = self.header.shape.clone();
        let mut take = |len: &mut usize| (*len, k) = (k % *len, k / *len);
        match self.header.fortran_order {
            true => index.iter_mut().for_each(&mut take),
            false => index.iter_mut().rev().for_each(&mut take),
        }
        format!("it is the entry at {}, counting from 0", Tuple(&index))
    }
}

/// Like `read_exact`, but says how much there was if the source ends early.
#[inline]
fn read_fully(source: &mut dyn Read, buffer: &mut [u8]) -> Result<usize> {
    let mut filled = 0;
    while filled < buffer.len() {
        match source.read(&mut buffer[filled..]) {
            Ok(0) => break,
            Ok(count) => filled += count,
            Err(error) if error.kind() == std::io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error.into()),
        }
    }
    Ok(filled)
}

pub(super) fn write<T: Element>(out: &mut dyn Write, matrix: MatrixRef<'_, T>) -> Result<()> {
    let (rows, cols) = matrix.shape();
    // A vector is in both orders, and more programs read C order.
    out.write_all(&header::encode(&Dtype::descr::<T>(), rows > 1 && cols > 1, &[rows, cols]))?;
    let mut buffer = Vec::new();
    memory::reserve(&mut buffer, CHUNK / size_of::<T>())?;
    for j in 0..if rows == 0 { 0 } else { cols } {
        for i in 0..rows {
            buffer.push(matrix[(i, j)]);
            if buffer.len() == buffer.capacity() {
                out.write_all(bytemuck::cast_slice(&buffer))?;
                buffer.clear();
            }
        }
    }
    Ok(out.write_all(bytemuck::cast_slice(&buffer))?)
}
