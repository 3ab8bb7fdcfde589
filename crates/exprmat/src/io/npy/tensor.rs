//! `.npy` files of any rank, as tensors.

use std::format;
use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;
use std::prelude::rust_2024::*;

use super::dtype::Dtype;
use super::{Data, MAGIC, header};
use crate::Error;
use crate::io::options::by_extension;
use crate::io::problem::{self, Problem};
use crate::io::read::first_bytes;
use crate::io::replace::replace;
use crate::io::{Element, Format};
use crate::tensor::layout::{Dims, Tuple};
use crate::tensor::{IntoTensor, Tensor, TensorOps, TensorRef};

/// Reads a `.npy` file with `N` dimensions, in C or Fortran order.
///
/// Values are converted to `T` as [`read`](crate::io::read()) converts them. A file with no
/// dimensions gives one entry, at any rank.
///
/// # Errors
///
/// A file of another rank is an error of the kind `Shape`, which gives its shape. The other errors
/// are those of `read`.
pub fn read_tensor<T: Element, const N: usize>(
    path: impl AsRef<Path>,
) -> Result<Tensor<T, N>, Error> {
    let path = path.as_ref();
    let open = || {
        let mut file = File::open(path)?;
        let metadata = file.metadata()?;
        // Pipes have no length, and files that the kernel makes up report zero.
        read(&mut file, Some(metadata.len()).filter(|&len| metadata.is_file() && len > 0))
    };
    open().map_err(|problem| problem.in_file(path))?.into_tensor()
}

/// Like [`read_tensor`], from any reader. It reads to the end.
pub fn read_tensor_from<T: Element, const N: usize>(
    mut reader: impl Read,
) -> Result<Tensor<T, N>, Error> {
    read(&mut reader, None)?.into_tensor()
}

/// Writes a tensor, a view or an expression as a `.npy` file in C order.
///
/// # Errors
///
/// The extension of a text format is an error, as is an expression whose shapes disagree. The file
/// is replaced as [`write`](crate::io::write()) replaces it, so after an error it is as it was.
pub fn write_tensor<T: Element, const N: usize>(
    path: impl AsRef<Path>,
    tensor: impl IntoTensor<N, Scalar = T>,
) -> Result<(), Error> {
    let path = path.as_ref();
    if by_extension(path).is_some_and(|(format, _)| format != Format::Npy) {
        let problem = Problem::ambiguous(
            "a tensor is written as .npy, and this extension names another format",
        );
        return Err(problem.in_file(path).into());
    }
    tensor.into_tensor_expr().with_slice(|shape, entries| {
        Ok(replace(path, &mut |out| write(out, shape, entries))
            .map_err(|problem| problem.in_file(path))?)
    })
}

/// Like [`write_tensor`], to any writer, which it flushes.
pub fn write_tensor_to<T: Element, const N: usize>(
    mut writer: impl Write,
    tensor: impl IntoTensor<N, Scalar = T>,
) -> Result<(), Error> {
    tensor.into_tensor_expr().with_slice(|shape, entries| Ok(write(&mut writer, shape, entries)?))
}

/// The entries of a file, in its own order.
struct Contents<T, const N: usize> {
    shape: [usize; N],
    fortran_order: bool,
    values: Vec<T>,
}

impl<T: Element, const N: usize> Contents<T, N> {
    fn into_tensor(mut self) -> Result<Tensor<T, N>, Error> {
        if !self.fortran_order {
            expr_storage::shrink_if_possible(&mut self.values);
            return Tensor::from_vec(self.shape, self.values);
        }
        self.shape.reverse();
        let backwards = core::array::from_fn(|axis| N - 1 - axis);
        TensorRef::from_slice(self.shape, &self.values)?.permute(backwards).try_eval()
    }
}

/// Reads a source, which has `len` bytes if that is known.
fn read<T: Element, const N: usize>(
    source: &mut dyn Read,
    len: Option<u64>,
) -> problem::Result<Contents<T, N>> {
    let start = first_bytes(source)?;
    if !start.starts_with(MAGIC) {
        return Err(Problem::malformed("expected a .npy file, which starts with \\x93NUMPY"));
    }
    let source = &mut start.as_slice().chain(source);
    let header = header::read(source)?;
    let shape = if header.shape.is_empty() { Ok([1; N]) } else { header.shape[..].try_into() };
    let Ok(shape) = shape else {
        let (count, shape) = (header.shape.len(), Tuple(&header.shape));
        let message = format!("expected {N} dimensions, found {count}, with the shape {shape}");
        return Err(Problem::new(crate::ErrorKind::Shape, message));
    };
    let (dims, fortran_order) = (Dims::from(shape), header.fortran_order);
    let count = dims.checked_count().map_err(|error| Problem::too_large(error.to_string()))?;
    let mut data = Data { header, count, name: format!("{dims} tensor"), raw: Vec::new() };
    let values = match len {
        Some(len) => {
            let mut values = data.room(len)?;
            data.fill(source, 0, &mut values).map(|()| values)
        }
        None => data.stream(source),
    };
    Ok(Contents { shape, fortran_order, values: values? })
}

fn write<T: Element>(out: &mut dyn Write, shape: &[usize], entries: &[T]) -> problem::Result<()> {
    out.write_all(&header::encode(&Dtype::descr::<T>(), false, shape))?;
    out.write_all(bytemuck::cast_slice(entries))?;
    Ok(out.flush()?)
}
