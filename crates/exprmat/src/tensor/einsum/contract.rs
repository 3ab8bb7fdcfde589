//! Contracts the terms of an `einsum` in pairs, each as a batch of matrix products.

use alloc::vec::Vec;

use expr_core::op::Mul;
use expr_core::reduction::Sum;
use expr_eval::Assign;
use expr_storage::Scalar;

use super::order::{best_pair, surviving};
use super::subscripts::{Label, Labels, Subscripts, each, set_of};
use crate::Error;
use crate::tensor::TensorRef;
use crate::tensor::copy::copy;
use crate::tensor::driver::combine;
use crate::tensor::fold::fold_axes;
use crate::tensor::layout::{Dims, MAX_RANK, Raw, refuse};
use crate::tensor::matmul::multiply;
use crate::tensor::memory::Context;
use crate::tensor::tree::{Builtin, Filled, Leaf};

/// Entries with a stride for each label. A label that it lacks, or broadcasts along, has stride 0.
#[derive(Clone, Copy)]
pub struct Term<T> {
    ptr: *mut T,
    labels: Labels,
    strides: [isize; 128],
}

impl<T> Term<T> {
    pub fn new(raw: Raw<T>, dims: &Dims, labels: &[Label]) -> Self {
        let mut term = Self { ptr: raw.ptr, labels: 0, strides: [0; _] };
        for (axis, &label) in labels.iter().enumerate().filter(|&(axis, _)| dims[axis] != 1) {
            term.labels |= 1 << label;
            term.strides[label] = term.strides[label].wrapping_add(raw.strides[axis]);
        }
        term
    }

    /// The entries with one axis for each of `labels`.
    fn along(&self, labels: &[Label]) -> Raw<T> {
        let stride = |axis| labels.get(axis).map_or(0, |&label: &Label| self.strides[label]);
        Raw { ptr: self.ptr, strides: core::array::from_fn(stride) }
    }

    /// The labels in `set`, from the slowest in memory to the fastest.
    fn sorted(&self, set: Labels) -> Vec<Label> {
        let mut labels: Vec<_> = each(set).collect();
        labels.sort_by_key(|&label| core::cmp::Reverse(self.strides[label].unsigned_abs()));
        labels
    }
}

/// The state of one `einsum`. No label has length zero.
struct Work<'a> {
    lens: &'a [usize; 128],
    cx: &'a mut Context,
}

impl Work<'_> {
    #[inline]
    fn dims(&self, labels: &[Label]) -> Result<Dims, Error> {
        let lens: Vec<_> = labels.iter().map(|&label| self.lens[label]).collect();
        if lens.len() > MAX_RANK {
            refuse!(
                Shape,
                "an einsum needs a step of shape {lens:?}, which has over {MAX_RANK} axes"
            );
        }
        let dims = Dims::new(&lens);
        dims.checked_count().map(|_| dims)
    }

    /// A new, uninitialised term with no gaps, in which the last label is fastest.
    fn temporary<T: Scalar>(&mut self, labels: &[Label]) -> Result<Term<T>, Error> {
        let dims = self.dims(labels)?;
        Ok(Term::new(self.cx.temporary(&dims)?, &dims, labels))
    }

    /// The one stride with which `term` runs through `labels`, if there is one.
    fn stride<T>(&self, term: &Term<T>, labels: &[Label]) -> Option<isize> {
        let end = |label: Label| term.strides[label].wrapping_mul(self.lens[label] as isize);
        let is_even = labels.windows(2).all(|pair| term.strides[pair[0]] == end(pair[1]));
        is_even.then(|| labels.last().map_or(0, |&label| term.strides[label]))
    }

    /// Writes `from`, summed over the labels that `to` lacks, to `to`.
    ///
    /// # Safety
    ///
    /// `from` must be readable, and `to` writable and apart from it with no label that it lacks.
    unsafe fn sum<T: Scalar>(&mut self, from: &Term<T>, to: &Term<T>) -> Result<(), Error> {
        let labels = from.sorted(from.labels);
        let summed = labels
            .iter()
            .rev()
            .fold(0, |mask, label| mask << 1 | u8::from(to.labels >> label & 1 == 0));
        let (dims, from, to) = (self.dims(&labels)?, from.along(&labels), to.along(&labels));
        // SAFETY: the duties are the same.
        unsafe {
            if summed == 0 {
                return copy(from, &dims, to, true, self.cx);
            }
            fold_axes::<_, _, MAX_RANK>(&Leaf::new(from), &dims, (summed, Sum), to, self.cx)
        }
    }

    /// `term`, which must be readable, summed down to `labels` in a temporary of that order.
    unsafe fn rewritten<T: Scalar>(
        &mut self,
        term: &Term<T>,
        labels: &[Label],
    ) -> Result<Term<T>, Error> {
        let to = self.temporary(labels)?;
        // SAFETY: the temporary is new.
        unsafe { self.sum(term, &to) }.map(|()| to)
    }

    /// Contracts two terms down to the labels `kept`, in `out` if that is given and suits.
    ///
    /// # Safety
    ///
    /// Both must be readable, and each of their labels kept or shared. `out` must be writable, and
    /// have just the kept labels.
    unsafe fn contract<T: Scalar>(
        &mut self,
        [mut a, mut b]: [Term<T>; 2],
        kept: Labels,
        out: Option<&Term<T>>,
    ) -> Result<Term<T>, Error> {
        let shared = a.labels & b.labels;
        let (batch, inner) = (out.unwrap_or(&a).sorted(shared & kept), a.sorted(shared & !kept));
        let rows = out.unwrap_or(&a).sorted(a.labels & !shared);
        let cols = out.unwrap_or(&b).sorted(b.labels & !shared);
        let result = [&batch[..], &rows, &cols].concat();
        let is_product =
            !inner.is_empty() && batch.len() <= MAX_RANK - 2 && rows.len() + cols.len() > 0;
        let is_matrix =
            |term, down, across| self.stride(term, down).and(self.stride(term, across)).is_some();
        let (a_suits, b_suits) = (is_matrix(&a, &rows, &inner), is_matrix(&b, &inner, &cols));
        let to = match out.filter(|out| !is_product || is_matrix(out, &rows, &cols)) {
            Some(out) => *out,
            None => self.temporary(&result)?,
        };
        if !is_product {
            let labels = [&result[..], &inner].concat();
            let (dims, summed) = (self.dims(&labels)?, (0xff_u16 << result.len()) as u8);
            // SAFETY: both terms are readable along every label, and `to` along those of the result.
            unsafe {
                let [a, b] = [a, b].map(|term| {
                    TensorRef::<T, MAX_RANK>::from_raw(term.along(&labels), dims.array())
                });
                let (products, out) =
                    (a.pair::<T, _, _, _>(b, Builtin(Mul)).tree, to.along(&labels));
                match inner.len() {
                    0 => combine::<Assign, _>(&products, &dims, out, true, self.cx)?,
                    _ => {
                        fold_axes::<_, _, MAX_RANK>(&products, &dims, (summed, Sum), out, self.cx)?
                    }
                }
            }
            return Ok(to);
        }
        // SAFETY: the duties are the same. Each group of labels then has one stride in each term.
        unsafe {
            if !a_suits {
                a = self.rewritten(&a, &[&batch[..], &rows, &inner].concat())?;
            }
            if !b_suits {
                b = self.rewritten(&b, &[&batch[..], &inner, &cols].concat())?;
            }
            let len = |labels: &[Label]| labels.iter().map(|&label| self.lens[label]).product();
            let matrices = |term: &Term<T>, groups: [&[Label]; 2]| {
                let mut raw = term.along(&batch);
                for (axis, labels) in (batch.len()..).zip(groups) {
                    raw.strides[axis] = self.stride(term, labels).expect("the labels merge");
                }
                raw
            };
            let dims = Dims::new(&[&self.dims(&batch)?[..], &[len(&rows), len(&cols)]].concat());
            let factors = [matrices(&a, [&rows, &inner]), matrices(&b, [&inner, &cols])];
            multiply(factors, len(&inner), &dims, matrices(&to, [&rows, &cols]), self.cx)?;
        }
        Ok(to)
    }
}

/// Writes every entry of the result.
///
/// # Safety
///
/// There must be one readable term for each input. `out` must be new memory of the result's shape.
pub unsafe fn run<T: Scalar>(
    mut terms: Vec<Term<T>>,
    subscripts: &Subscripts,
    out: Raw<T>,
    cx: &mut Context,
) -> Result<(), Error> {
    let Subscripts { lens, dims, output, .. } = subscripts;
    if lens.contains(&0) {
        // SAFETY: the duties for `out` are the same.
        return unsafe { combine::<Assign, _>(&Filled(T::zero()), dims, out, true, cx) };
    }
    let (out, output, mut work) = (Term::new(out, dims, output), set_of(output), Work { lens, cx });
    let sets = |terms: &[Term<T>]| terms.iter().map(|term| term.labels).collect::<Vec<_>>();
    // SAFETY: each new term is written before it is read. Labels that one term alone has are summed
    // first, so each label of a pair is kept or shared, and the last pair keeps those of `out`.
    unsafe {
        for k in 0..if terms.len() > 1 { terms.len() } else { 0 } {
            let needed = surviving(&sets(&terms), (k, k), output);
            if needed != terms[k].labels {
                terms[k] = work.rewritten(&terms[k], &terms[k].sorted(needed))?;
            }
        }
        while terms.len() > 1 {
            let (sets, last) = (sets(&terms), (terms.len() == 2).then_some(&out));
            let (i, j) = best_pair(&sets, output, lens).1;
            let pair = [terms[i], terms.remove(j)];
            terms[i] = work.contract(pair, surviving(&sets, (i, j), output), last)?;
            if last.is_some() && terms[i].ptr == out.ptr {
                return Ok(());
            }
        }
        work.sum(&terms[0], &out)
    }
}
