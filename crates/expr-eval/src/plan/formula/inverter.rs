//! How a graph, which is not generic, reaches typed code: the solvers, and the loops of each scalar.

use core::any::TypeId;
use core::fmt;
use core::mem::MaybeUninit;

use expr_core::Band;
use expr_storage::{Class, LayoutError, Rect, Strided, View, ViewMut, Window};

use super::{Graph, Ref};
use crate::kernels::gemm::Description;
use crate::runtime::Context;

/// Why a tree with sound shapes was not computed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    /// There is no memory for a temporary.
    Layout(LayoutError),
    /// The pivot at this index of an inverted matrix is zero, or is lost to rounding.
    Singular(usize),
    /// An inverted matrix holds an infinity or a NaN.
    NonFinite,
    /// A solve has turned finite entries into others.
    Overflow,
}

impl From<LayoutError> for Failure {
    #[inline(always)]
    fn from(error: LayoutError) -> Self {
        Self::Layout(error)
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Self::Layout(error) = self {
            return error.fmt(f);
        }
        f.write_str("cannot solve with the matrix: ")?;
        match self {
            Self::Singular(pivot) => {
                write!(f, "it is singular (pivot {pivot} is zero or lost to rounding)")
            }
            Self::NonFinite => f.write_str("an entry is infinite or NaN"),
            _ => f.write_str("the result overflows"),
        }
    }
}

/// One of a matrix, its transpose, its conjugate and its adjoint.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Turn {
    /// Whether it is transposed.
    pub t: bool,
    /// Whether it is conjugated.
    pub conj: bool,
}

/// The factors of an invertible matrix `A`.
pub trait Factors<T> {
    /// Replaces `b` with the inverse of that turn of `A` times `b`.
    ///
    /// With `half`, if the factors [are Cholesky's](Self::is_cholesky), it solves with their lower
    /// triangle alone. That turn of `A` must then be self-adjoint.
    fn solve(&self, b: ViewMut<'_, T>, turn: Turn, half: bool) -> Result<(), Failure>;

    /// Whether they are `A = L Lᴴ`.
    fn is_cholesky(&self) -> bool;

    /// Writes the inverse of `A`.
    fn write_inverse(&self, out: ViewMut<'_, T>) -> Result<(), Failure>;
}

/// The solvers for matrices of side `D`. They live in `exprmat`, which comes after this crate.
pub trait Inverter<T, D>: 'static {
    /// Lends `f` the factors of `a`. If `band` lies within the main diagonal, `a` is that diagonal as
    /// a column. If it is a triangle, `a` may hold anything outside it.
    fn with_factors(
        a: View<'_, T>,
        band: Band,
        f: &mut dyn FnMut(&dyn Factors<T>),
    ) -> Result<(), Failure>;

    /// Solves with a small square `a` in the caller's code, which must hold zeros outside `band`.
    fn solve_inline(a: View<'_, T>, band: Band, b: ViewMut<'_, T>) -> Result<(), Failure>;

    /// Writes the inverse of such a matrix.
    fn invert_inline(a: View<'_, T>, band: Band, out: ViewMut<'_, T>) -> Result<(), Failure>;
}

/// The type of [`Inverter::with_factors`].
pub(crate) type WithFactors<T> =
    fn(View<'_, T>, Band, &mut dyn FnMut(&dyn Factors<T>)) -> Result<(), Failure>;

/// A reference or a function pointer whose type has been forgotten.
#[derive(Clone, Copy)]
pub(crate) struct Erased(MaybeUninit<[*const (); 2]>);

impl Erased {
    pub const NONE: Self = Self(MaybeUninit::uninit());

    #[inline(always)]
    pub fn new<P: Copy>(pointer: P) -> Self {
        const { assert!(size_of::<P>() <= size_of::<Self>() && align_of::<P>() <= align_of::<Self>()) };
        let mut erased = Self::NONE;
        // SAFETY: there is room, with the alignment.
        unsafe { erased.0.as_mut_ptr().cast::<P>().write(pointer) };
        erased
    }

    /// # Safety
    ///
    /// It must have been made from a `P`, and what that borrows must still be there.
    #[inline(always)]
    pub unsafe fn get<P: Copy>(self) -> P {
        // SAFETY: the caller vouches that these are the bytes of a `P`.
        unsafe { self.0.as_ptr().cast::<P>().read() }
    }
}

/// What the rest of a statement does, once a matrix has been factored.
pub(crate) type Rest<'a> = &'a mut dyn FnMut() -> Result<(), Failure>;

/// One type of entry, and the loops that were compiled for it.
///
/// Each function needs a scheduled graph whose earlier steps have run, a node of this type, and
/// memory that is writable over the node's shape, or over the rectangle.
#[allow(clippy::type_complexity)]
pub(crate) struct Scalars {
    pub id: TypeId,
    pub class: Class,
    pub size: usize,
    /// Whether equal bytes mean equal entries, with no padding.
    pub is_number: fn() -> bool,
    /// `Arena::bytes_for` and `Arena::take` of the type.
    pub bytes_for: fn(usize) -> usize,
    pub take: fn(&mut crate::runtime::Arena, usize) -> *mut (),
    /// Computes a step into its temporary.
    pub compute: unsafe fn(&Graph<'_>, Ref, Context) -> Result<(), Failure>,
    /// Factors a matrix, and runs the rest of the statement.
    pub factor: unsafe fn(&Graph<'_>, Ref, Rest<'_>) -> Result<(), Failure>,
    /// Writes a rectangle of a scaled value, or adds it.
    pub write: unsafe fn(&Graph<'_>, super::Term, Rect, (Strided<()>, bool), Context),
    /// The kernel of a multiplication that is written within a band, or else inline. No memory is
    /// read.
    pub describe: fn(&Graph<'_>, Ref, Option<(Strided<()>, Band)>, Context) -> Description,
    /// Whether the entries of a square of this side, which must be valid to read within the band,
    /// equal their adjoint. The band is dense or the main diagonal.
    pub is_self_adjoint: unsafe fn(Strided<()>, usize, Band) -> bool,
}

impl Scalars {
    #[inline]
    pub fn is_float(&self) -> bool {
        self.class.is_float()
    }

    #[inline]
    pub fn is_complex(&self) -> bool {
        matches!(self.class, Class::C32 | Class::C64)
    }

    /// What `window` shows of `entries`.
    pub fn through(&self, entries: Strided<()>, window: Window) -> Strided<()> {
        let bytes = Strided::new(entries.ptr.cast::<u8>(), entries.row_stride, entries.col_stride);
        let shown = bytes.through(window);
        let skipped = shown.ptr.addr().wrapping_sub(bytes.ptr.addr()).wrapping_mul(self.size);
        Strided { ptr: bytes.ptr.wrapping_add(skipped), ..shown }.cast()
    }

    /// The turn that gives the adjoint.
    #[inline]
    pub fn adjoint(&self) -> Turn {
        Turn { t: true, conj: self.is_complex() }
    }

    /// The turns that differ for this type.
    #[inline]
    pub fn turns(&self) -> &'static [Turn] {
        const fn turn(t: bool, conj: bool) -> Turn {
            Turn { t, conj }
        }
        const ALL: [Turn; 4] =
            [turn(false, false), turn(true, false), turn(false, true), turn(true, true)];
        if self.is_complex() { &ALL } else { &ALL[..2] }
    }
}
