//! Triangular matrices that store only their triangle.

use core::any::Any;
use core::ops::{DivAssign, Index, IndexMut, MulAssign};

use expr_core::index_map::Pack;
use expr_core::node::{Gather, Seam};
use expr_core::{Node, ShapeError};
use expr_eval::{Assign, Combine, Eval, Mode};
use expr_storage::{
    Buffer, Dim, DimTriangle, Dyn, Fixed, LayoutError, Length, Order, Real, SameDim, Scalar, Shape,
    SharedView, View,
};
use num_complex::Complex;
use num_traits::ConstZero;

use crate::assign::Destination;
use crate::error::OrPanic;
use crate::lazy::node;
use crate::parts::RangeError;
use crate::sealed::Sealed;
use crate::structure::{Masked, masked};
use crate::{Error, Expr, IntoExpr, Lazy, Matrix, MatrixMode, RunTimeDim, U1};

/// A square triangular matrix of side `D` that holds exactly `n (n + 1) / 2` entries, column after
/// column: inline for a fixed or bounded side, and else on the heap.
///
/// It is an operand and a destination like any other. As an operand its missing half is zero. As a
/// destination it takes its own triangle of what is assigned. Writing to an entry of the missing
/// half panics, and [`try_set`](Self::try_set) returns that as an error.
///
/// Indexing reads the missing half as zero for primitive numbers and complex floats. Other scalars
/// have no zero to borrow, so there it panics: [`entry`](Expr::entry) reads any scalar by value.
///
/// ```
/// # use exprmat::prelude::*;
/// let mut l = LowerTriangular::<i32, U2>::from_expr(matrix![1, 9; 2, 3]);
/// l[(1, 0)] = 5;
/// assert_eq!(l.as_slice(), [1, 5, 3]);
/// assert_eq!((&l * vector![1, 1]).eval(), vector![1, 8]);
/// assert_eq!(l[(0, 1)], 0);
/// assert!(l.try_set(0, 1, 7).is_err());
/// ```
#[derive(Clone)]
pub struct Packed<T: Scalar, D: DimTriangle, const LOWER: bool> {
    entries: Column<T, D>,
    side: D,
}

/// A [`Packed`] matrix that holds the diagonal and all below it.
pub type LowerTriangular<T, D = Dyn> = Packed<T, D, true>;
/// A [`Packed`] matrix that holds the diagonal and all above it.
pub type UpperTriangular<T, D = Dyn> = Packed<T, D, false>;

type Column<T, D> = Buffer<T, <D as DimTriangle>::Out, U1>;
/// The square matrix that the packed column `N` stands for.
pub(crate) type Unpacked<T, N> = Masked<T, Gather<Pack, N>>;

#[inline(always)]
fn unpack<N: Node>(map: Pack, inner: N) -> Unpacked<N::Item, N> {
    masked(Gather { map, inner }, Seam::triangle(map.lower))
}

/// A zero that lives for good, if `T` is a primitive number or a complex float.
fn static_zero<T: Scalar>() -> Option<&'static T> {
    macro_rules! zeros {
        ($($type:ty)*) => { [$(&<$type as ConstZero>::ZERO),*] };
    }
    static ZEROS: [&(dyn Any + Sync); 16] = zeros!(
        f64 f32 Complex<f64> Complex<f32> i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize
    );
    ZEROS.iter().find_map(|&zero| (zero as &dyn Any).downcast_ref())
}

impl<T: Scalar, D: DimTriangle, const LOWER: bool> Copy for Packed<T, D, LOWER> where
    Column<T, D>: Copy
{
}

impl<T: Scalar, D: DimTriangle, const LOWER: bool> Packed<T, D, LOWER> {
    /// The triangle whose entry `(i, j)` is `f(i, j)`, for code that is generic over the side.
    ///
    /// `f` is called in storage order. Panics if `D` does not allow the side, or if it is too large.
    #[track_caller]
    pub fn from_side_fn(side: usize, f: impl FnMut(usize, usize) -> T) -> Self {
        Self::try_from_side_fn(side, f).or_panic()
    }

    /// [`from_side_fn`](Self::from_side_fn), with an error in place of a panic.
    pub fn try_from_side_fn(
        side: usize,
        mut f: impl FnMut(usize, usize) -> T,
    ) -> Result<Self, Error> {
        let (pack, mut i, mut j) = (Pack { side, lower: LOWER }, 0, 0);
        let next = || {
            let value = f(i, j);
            (i, j) = if i + 1 < side && pack.keeps(i + 1, j) {
                (i + 1, j)
            } else {
                (if LOWER { j + 1 } else { 0 }, j + 1)
            };
            value
        };
        Self::from_sequence(side, next)
    }

    /// The triangle whose entries, in storage order, are the results of `next`.
    #[inline]
    fn from_sequence(side: usize, mut next: impl FnMut() -> T) -> Result<Self, Error> {
        let square = Shape::new(side, side);
        let (dim, _) = LayoutError::check_dims::<D, D>(square)?;
        let len = Pack { side, lower: LOWER }.entries();
        let column = Shape::new(len.ok_or(LayoutError::Overflow { shape: square })?, 1);
        Ok(Self { entries: Buffer::from_fn(column, |_, _| next())?, side: dim })
    }

    /// Copies `entries`, which are in storage order. A wrong length or side is an error.
    pub fn from_packed(side: usize, entries: &[T]) -> Result<Self, Error> {
        let pack = Pack { side, lower: LOWER };
        Gather {
            map: pack,
            inner: View::dense::<crate::ColMajor>(Shape::new(entries.len(), 1), entries)?,
        }
        .check()?;
        let mut packed = Self::from_sequence(side, T::zero)?;
        packed.as_mut_slice().copy_from_slice(entries);
        Ok(packed)
    }

    /// This triangle of a square operand. Panics if run-time sizes disagree.
    #[track_caller]
    pub fn from_expr<E: IntoExpr<Scalar = T>>(operand: E) -> Self
    where
        D: SameDim<E::Rows> + SameDim<E::Cols>,
    {
        Self::try_from_expr(operand).or_panic()
    }

    /// [`from_expr`](Self::from_expr), with an error in place of a panic.
    pub fn try_from_expr<E: IntoExpr<Scalar = T>>(operand: E) -> Result<Self, Error>
    where
        D: SameDim<E::Rows> + SameDim<E::Cols>,
    {
        Self::from_node(node(operand))
    }

    fn from_node<N: Eval<Item = T>>(node: N) -> Result<Self, Error> {
        let side = ShapeError::check_square("pack a triangle of", node.check()?)?.rows;
        let mut packed = Self::from_sequence(side, T::zero)?;
        packed.combine::<Assign, D, D, N>(node, Mode::SERIAL)?;
        Ok(packed)
    }

    #[inline(always)]
    fn pack(&self) -> Pack {
        Pack { side: self.side.size(), lower: LOWER }
    }

    /// The number of rows.
    pub fn nrows(&self) -> usize {
        self.side.size()
    }

    /// The number of columns.
    pub fn ncols(&self) -> usize {
        self.side.size()
    }

    /// The number of rows and of columns.
    pub fn shape(&self) -> (usize, usize) {
        (self.nrows(), self.ncols())
    }

    /// The entries of the triangle, column after column.
    pub fn as_slice(&self) -> &[T] {
        self.entries.as_slice()
    }

    /// The entries of the triangle, column after column, to write.
    pub fn as_mut_slice(&mut self) -> &mut [T] {
        self.entries.as_mut_slice()
    }

    #[inline]
    fn position(&self, i: usize, j: usize) -> Result<usize, RangeError> {
        if !self.extent().contains(i, j) {
            Err(RangeError::entry(i, j, self.extent()))
        } else if !self.pack().keeps(i, j) {
            Err(RangeError::missing_half(i, j, self.extent()))
        } else {
            Ok(self.pack().position(i, j))
        }
    }

    #[inline]
    fn read(&self, i: usize, j: usize) -> Result<&T, RangeError> {
        match self.position(i, j) {
            Ok(position) => Ok(&self.as_slice()[position]),
            Err(error) => static_zero().filter(|_| self.extent().contains(i, j)).ok_or(error),
        }
    }

    /// Entry `(i, j)`, or `None` where indexing would panic.
    #[inline]
    pub fn get(&self, i: usize, j: usize) -> Option<&T> {
        self.read(i, j).ok()
    }

    /// Sets entry `(i, j)`. It is an error if that is out of range or in the missing half.
    #[inline]
    pub fn try_set(&mut self, i: usize, j: usize, value: T) -> Result<(), Error> {
        let position = self.position(i, j)?;
        self.as_mut_slice()[position] = value;
        Ok(())
    }

    /// Entry `(i, j)` to write, or `None` if it is out of range or in the missing half.
    #[inline]
    pub fn get_mut(&mut self, i: usize, j: usize) -> Option<&mut T> {
        let position = self.position(i, j).ok()?;
        self.as_mut_slice().get_mut(position)
    }

    /// Assigns an expression that reads the old value, through a packed temporary. It never
    /// resizes, and panics before writing if run-time sizes disagree.
    #[track_caller]
    pub fn update<'s, E: IntoExpr<Scalar = T>>(
        &'s mut self,
        build: impl FnOnce(Lazy<T, D, D, Unpacked<T, SharedView<'s, T>>>) -> E,
    ) where
        D: SameDim<E::Rows> + SameDim<E::Cols>,
    {
        self.try_update(build).or_panic()
    }

    /// [`update`](Self::update), with an error in place of a panic.
    pub fn try_update<'s, E: IntoExpr<Scalar = T>>(
        &'s mut self,
        build: impl FnOnce(Lazy<T, D, D, Unpacked<T, SharedView<'s, T>>>) -> E,
    ) -> Result<(), Error>
    where
        D: SameDim<E::Rows> + SameDim<E::Cols>,
    {
        let (pack, mut next, mut outcome) = (self.pack(), self.clone(), Ok(()));
        expr_eval::update::<<D as DimTriangle>::Out, U1, _, Error>(
            self.entries.view_mut(),
            |current| {
                // If this is refused, `next` still holds the old value.
                outcome = next.combine::<Assign, D, D, _>(
                    node(build(Lazy::new(unpack(pack, current)))),
                    Mode::SERIAL,
                );
                next.entries
            },
        )?;
        outcome
    }
}

macro_rules! constructors {
    ([$($generics:tt)*] $dim:ty, ($($size:ident)?) => $side:expr) => {
        impl<T: Scalar, $($generics)*, const LOWER: bool> Packed<T, $dim, LOWER> where $dim: DimTriangle {
            /// The triangle whose entry `(i, j)` is `f(i, j)`. `f` is called in storage order.
            #[track_caller]
            pub fn from_fn($($size: usize,)? f: impl FnMut(usize, usize) -> T) -> Self {
                Self::from_side_fn($side, f)
            }

            /// Every entry of the triangle is `value`.
            #[track_caller]
            pub fn filled($($size: usize,)? value: T) -> Self {
                Self::from_sequence($side, || value).or_panic()
            }

            /// Every entry is zero.
            #[track_caller]
            pub fn zeros($($size: usize)?) -> Self {
                Self::filled($($size,)? T::zero())
            }

            /// Ones on the diagonal, and zeros elsewhere.
            #[track_caller]
            pub fn identity($($size: usize)?) -> Self {
                Self::from_fn($($size,)? |i, j| if i == j { T::one() } else { T::zero() })
            }
        }
    };
}

constructors!([L: Length] Fixed<L>, () => L::LEN);
constructors!([D: RunTimeDim] D, (side) => side);

impl<T: Scalar, D: DimTriangle, const LOWER: bool> Destination<T> for Packed<T, D, LOWER> {
    fn extent(&self) -> Shape {
        Shape::new(self.nrows(), self.ncols())
    }

    fn combine<M: Combine<T>, R: Dim, C: Dim, N: Eval<Item = T>>(
        &mut self,
        node: N,
        _: Mode<N>,
    ) -> Result<(), Error> {
        let pack = self.pack();
        Ok(expr_eval::assign_packed::<M, N>(self.as_mut_slice(), pack, node)?)
    }

    fn replace<R: Dim, C: Dim, N: Eval<Item = T>>(
        &mut self,
        node: N,
        mode: Mode<N>,
    ) -> Result<(), Error> {
        if D::FIXED.is_some() || node.shape() == self.extent() {
            return self.combine::<Assign, R, C, N>(node, mode);
        }
        *self = Self::from_node(node)?;
        Ok(())
    }
}

impl<T: Scalar, D: DimTriangle, const LOWER: bool> Index<(usize, usize)> for Packed<T, D, LOWER> {
    type Output = T;

    #[inline]
    #[track_caller]
    fn index(&self, (i, j): (usize, usize)) -> &T {
        self.read(i, j).or_panic()
    }
}

impl<T: Scalar, D: DimTriangle, const LOWER: bool> IndexMut<(usize, usize)>
    for Packed<T, D, LOWER>
{
    #[inline]
    #[track_caller]
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut T {
        let position = self.position(i, j).or_panic();
        &mut self.as_mut_slice()[position]
    }
}

impl<T: Scalar, D: DimTriangle, D2: DimTriangle, const LOWER: bool> PartialEq<Packed<T, D2, LOWER>>
    for Packed<T, D, LOWER>
{
    fn eq(&self, other: &Packed<T, D2, LOWER>) -> bool {
        self.as_slice() == other.as_slice()
    }
}

/// Scales complex entries by a real number.
impl<T: Real, D: DimTriangle, const LOWER: bool> MulAssign<T> for Packed<Complex<T>, D, LOWER> {
    fn mul_assign(&mut self, factor: T) {
        self.as_mut_slice().iter_mut().for_each(|entry| *entry = entry.scale(factor));
    }
}

/// Divides complex entries by a real number.
impl<T: Real, D: DimTriangle, const LOWER: bool> DivAssign<T> for Packed<Complex<T>, D, LOWER> {
    fn div_assign(&mut self, divisor: T) {
        self.as_mut_slice().iter_mut().for_each(|entry| *entry = entry.unscale(divisor));
    }
}

impl<T: Scalar + Eq, D: DimTriangle, const LOWER: bool> Eq for Packed<T, D, LOWER> {}

/// Compares the shapes and the entries, with zeros in the missing half.
impl<T: Scalar, D: DimTriangle, R: Dim, C: Dim, O: Order, const LOWER: bool>
    PartialEq<Matrix<T, R, C, O>> for Packed<T, D, LOWER>
{
    fn eq(&self, other: &Matrix<T, R, C, O>) -> bool {
        let (pack, side) = (self.pack(), self.nrows());
        // Line `k` is a column of `other`, or a row if that follows its memory.
        let line = |(k, line): (usize, &[T])| {
            let (head, tail) = line.split_at(k + usize::from(LOWER == O::ROW_MAJOR));
            let (kept, start, zeros) =
                if LOWER == O::ROW_MAJOR { (head, 0, tail) } else { (tail, k, head) };
            let stored = |i| self.as_slice()[pack.position(i, k)];
            zeros.iter().all(|entry| *entry == T::zero())
                && match O::ROW_MAJOR {
                    true => kept.iter().zip(start..).all(|(entry, i)| stored(i) == *entry),
                    false => self.as_slice()[pack.position(start, k)..].starts_with(kept),
                }
        };
        self.shape() == other.shape()
            && other.as_slice().chunks_exact(side.max(1)).enumerate().all(line)
    }
}

impl<T: Scalar, D: DimTriangle, R: Dim, C: Dim, O: Order, const LOWER: bool>
    PartialEq<Packed<T, D, LOWER>> for Matrix<T, R, C, O>
{
    fn eq(&self, other: &Packed<T, D, LOWER>) -> bool {
        other == self
    }
}

macro_rules! operand {
    ([$($life:tt)*] $type:ty, $column:ty, |$this:ident| $entries:expr) => {
        impl<$($life)* T: Scalar, D: DimTriangle, const LOWER: bool> Sealed for $type {}

        crate::ops::term!(
            [$($life)* T: Scalar, D: DimTriangle, const LOWER: bool] $type
            => D, D, MatrixMode, Unpacked<T, $column>, |this| node(this)
        );

        impl<$($life)* T: Scalar, D: DimTriangle, const LOWER: bool> IntoExpr for $type {
            type Scalar = T;
            type Rows = D;
            type Cols = D;
            type Mode = MatrixMode;
            type Node = Unpacked<T, $column>;

            #[inline(always)]
            fn into_expr(self) -> Lazy<T, D, D, Self::Node> {
                let $this = self;
                Lazy::new(unpack($this.pack(), $entries))
            }
        }
    };
}

operand!([] Packed<T, D, LOWER>, Column<T, D>, |packed| packed.entries);
operand!(['a,] &'a Packed<T, D, LOWER>, View<'a, T>, |packed| packed.entries.view());

impl<T: Scalar, D: DimTriangle, const LOWER: bool> Expr for &Packed<T, D, LOWER> {}
