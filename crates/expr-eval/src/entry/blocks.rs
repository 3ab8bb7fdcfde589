//! Products and copies between views, for algorithms that work on blocks.
//!
//! They build no expression tree, so each is compiled once for a scalar, and costs little to call.

use expr_storage::{
    Buffer, Dim, Entry, Field, LayoutError, Rect, Shape, Strided, Vacant, View, ViewMut, Window,
};

use crate::cpu::Level;
use crate::kernels::gemm::{Band, Fill, Gemm, Operand};
use crate::runtime::{Arena, Context, Home, share, with_temporaries};

/// Stored entries, or their conjugates.
#[derive(Clone, Copy)]
pub struct Factor<'a, T> {
    /// The entries.
    pub entries: View<'a, T>,
    /// Whether each is read as its conjugate.
    pub conjugate: bool,
}

impl<'a, T: Field> Factor<'a, T> {
    /// The entries as they are.
    #[inline(always)]
    pub fn plain(entries: View<'a, T>) -> Self {
        Self { entries, conjugate: false }
    }

    /// The conjugate transpose.
    #[inline(always)]
    pub fn adjoint(self) -> Self {
        Self { entries: self.entries.t(), conjugate: !self.conjugate }
    }

    /// Entry `(i, j)`. Panics if there is none.
    #[inline(always)]
    pub fn at(self, i: usize, j: usize) -> T {
        let entry = *self.entries.get(i, j).expect("the entry is inside its block");
        if self.conjugate { entry.conjugate() } else { entry }
    }
}

/// A factor, negated if the flag is set.
struct Signed<'a, T>(Factor<'a, T>, bool);

impl<T: Field> Signed<'_, T> {
    #[inline(always)]
    fn operand(&self) -> Operand<'_, T> {
        if const { T::IS_COMPLEX || !T::KIND.class().is_float() } && (self.0.conjugate || self.1) {
            Operand::lazy(self, Band::DENSE)
        } else {
            Operand::stored(self.0.entries.raw())
        }
    }
}

impl<T: Field> Fill<T> for Signed<'_, T> {
    unsafe fn fill(&self, rect: Rect, out: Strided<T>, _cx: Context) {
        for j in 0..rect.cols {
            for i in 0..rect.rows {
                let entry = self.0.at(rect.row + i, rect.col + j);
                // SAFETY: the caller vouches for `out` over the rectangle's shape.
                unsafe { out.at(i, j).write(if self.1 { -entry } else { entry }) };
            }
        }
    }
}

/// `out -= left * right`. Panics if the shapes do not fit.
#[inline(never)]
pub fn subtract_product<T: Field>(
    out: ViewMut<'_, T>,
    left: Factor<'_, T>,
    right: Factor<'_, T>,
    home: Home,
) {
    let (Shape { rows, cols }, depth) = (out.shape(), left.entries.shape().cols);
    let fits =
        left.entries.shape().rows == rows && right.entries.shape() == Shape::new(depth, cols);
    assert!(fits, "the blocks of a product do not fit");
    if rows == 1 && depth * cols <= SHORT_ROW {
        return subtract_from_row(out, left, right);
    }
    // Only the kernels for floats take a factor on the result.
    let scales = T::KIND.class().is_float();
    let alpha = if scales { -T::one() } else { T::one() };
    let (left, right) = (Signed(left, !scales), Signed(right, false));
    let gemm = Gemm { rows, depth, cols, left: left.operand(), right: right.operand(), alpha };
    // SAFETY: the shapes were just checked, and a mutable view has distinct, initialised entries
    // that nothing else reaches (invariants 3 to 5).
    unsafe { gemm.run(out.raw(), true, Context::new(home)) }
}

/// The most multiplications for which one row is quicker in a plain loop than through a plan.
const SHORT_ROW: usize = 256;

/// [`subtract_product`] for one row.
#[inline(always)]
fn subtract_from_row<T: Field>(out: ViewMut<'_, T>, left: Factor<'_, T>, right: Factor<'_, T>) {
    for (j, entry) in out.into_iter().enumerate() {
        let terms = (0..left.entries.shape().cols).map(|k| left.at(0, k) * right.at(k, j));
        *entry = *entry - terms.fold(T::zero(), |sum, term| sum + term);
    }
}

/// Copies `from` over `to`. Panics if the shapes differ.
#[inline]
pub fn copy<T: Entry>(from: View<'_, T>, to: ViewMut<'_, T>) {
    assert!(from.shape() == to.shape(), "the blocks of a copy do not fit");
    // SAFETY: both views are valid over the shape, and nothing else reaches a mutable one.
    unsafe { crate::kernels::copy::copy(from.raw(), to.raw(), to.shape(), Level::current()) }
}

/// A copy of `from` whose columns are lengthened to `rows` with zeros. With `lower`, entries above
/// the diagonal may be zeros too. Panics if `from` has more rows than that.
pub fn padded_copy<T: Field, R: Dim, C: Dim>(
    from: View<'_, T>,
    rows: usize,
    lower: bool,
) -> Result<Buffer<T, R, C>, LayoutError> {
    assert!(from.shape().rows <= rows, "padding cannot shorten a column");
    let mut buffer = Vacant::<T, R, C>::new(Shape::new(rows, from.shape().cols))?;
    // SAFETY: the fresh buffer is as wide as `from`, with adjacent columns of `rows` entries, and
    // `write_padded` writes all of those in its part, which no other thread has.
    unsafe {
        let (to, shape) = (buffer.strided().ptr, from.shape());
        share(Shape::new(1, shape.cols), shape.rows, Context::new(Home::Heap), &|part| {
            let from = from.through(Window::block(Rect { rows: shape.rows, ..part }));
            write_padded(from, to.add(part.col * rows), rows, lower.then_some(part.col));
        });
        Ok(buffer.assume_init())
    }
}

/// With `lower`, the diagonal starts in that row.
///
/// # Safety
///
/// `to` must be valid to write for one column of `rows` entries for each column of `from`, which
/// must be no higher and lie apart from them.
#[inline(never)]
unsafe fn write_padded<T: Field>(from: View<'_, T>, to: *mut T, rows: usize, lower: Option<usize>) {
    /// Shorter columns are quicker to copy whole.
    const LONG: usize = 128;
    const RUN: usize = 8;
    let (shape, from, to) = (from.shape(), from.raw(), Strided::columns(to, rows));
    let lower = lower.filter(|_| from.row_stride == 1 && shape.rows >= LONG);
    // SAFETY: each column is written from row 0 to `rows`, and read only inside `shape`.
    unsafe {
        let clear =
            |first: *mut T, len: usize| (0..len).for_each(|i| first.add(i).write(T::zero()));
        for j in 0..if rows > shape.rows { shape.cols } else { 0 } {
            // A run of known length needs no call. The copy then covers what was too much.
            if rows >= RUN && rows - shape.rows <= RUN {
                clear(to.at(rows - RUN, j), RUN);
            } else {
                clear(to.at(shape.rows, j), rows - shape.rows);
            }
        }
        let Some(first) = lower else {
            return crate::kernels::copy::copy(from, to, shape, Level::current());
        };
        for j in 0..shape.cols {
            let top = (first + j).min(shape.rows);
            clear(to.at(0, j), top);
            to.at(top, j).copy_from_nonoverlapping(from.at(top, j), shape.rows - top);
        }
    }
}

/// Lends `f` a slice of `len` copies of `value`. Panics if there is no memory for it.
pub fn with_slice<T: Entry>(len: usize, value: T, home: Home, f: &mut dyn FnMut(&mut [T])) {
    try_with_slice(len, value, home, f).unwrap_or_else(|error| error.panic())
}

/// Lends `f` a slice of `len` copies of `value`.
pub fn try_with_slice<T: Entry>(
    len: usize,
    value: T,
    home: Home,
    f: &mut dyn FnMut(&mut [T]),
) -> Result<(), LayoutError> {
    with_temporaries(Arena::bytes_for::<T>(len), home, |mut arena| {
        let first = arena.take::<T>(len);
        // SAFETY: the arena lends aligned room for `len` entries until this closure returns, and
        // each is written before the slice is made.
        unsafe {
            (0..len).for_each(|index| first.add(index).write(value));
            f(core::slice::from_raw_parts_mut(first, len));
        }
    })
}
