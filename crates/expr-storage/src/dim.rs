//! Dimensions as types: fixed, bounded or dynamic.

use core::fmt::Debug;
use core::marker::PhantomData;

use generic_array::{ArrayLength, GenericArray};
use typenum::{Bit, ToUInt, UInt, UTerm, Unsigned};

use crate::Entry;
use crate::heap::Heap;
use crate::sealed::Sealed;
use crate::store::{Inline, Store};

/// A length known to the compiler: [`Len<N>`] or a typenum.
pub trait Length: Sealed + Copy + Debug + Send + Sync + 'static {
    /// The length as a number.
    const LEN: usize;
    /// A type laid out as `[T; LEN]`.
    #[doc(hidden)]
    type Array<T>;
}

/// The const-generic length `N`.
#[derive(Clone, Copy, Debug)]
pub enum Len<const N: usize> {}

impl<const N: usize> Sealed for Len<N> {}
impl Sealed for UTerm {}
impl<U, B> Sealed for UInt<U, B> {}

impl<const N: usize> Length for Len<N> {
    const LEN: usize = N;
    type Array<T> = [T; N];
}

impl Length for UTerm {
    const LEN: usize = 0;
    type Array<T> = GenericArray<T, Self>;
}

impl<U: Length + Unsigned, B: Bit + Debug + Send + Sync> Length for UInt<U, B>
where
    Self: ArrayLength,
{
    const LEN: usize = Self::USIZE;
    type Array<T> = GenericArray<T, Self>;
}

/// Holds for two lengths of the same value, however each is spelled.
#[diagnostic::on_unimplemented(
    message = "matrix dimensions do not match: {Self} against {Other}",
    label = "these fixed sizes disagree",
    note = "sums and assignments need equal shapes; in `a * b`, `a` needs as many columns as `b` has rows"
)]
pub trait SameLen<Other>: Sealed {}

#[diagnostic::do_not_recommend]
impl<L: Length> SameLen<L> for L {}
#[diagnostic::do_not_recommend]
impl SameLen<UTerm> for Len<0> {}
#[diagnostic::do_not_recommend]
impl SameLen<Len<0>> for UTerm {}
#[diagnostic::do_not_recommend]
impl<const N: usize, U, B> SameLen<UInt<U, B>> for Len<N> where
    typenum::Const<N>: ToUInt<Output = UInt<U, B>>
{
}
#[diagnostic::do_not_recommend]
impl<const N: usize, U, B> SameLen<Len<N>> for UInt<U, B> where
    typenum::Const<N>: ToUInt<Output = UInt<U, B>>
{
}

/// Holds for two dimensions that can be equal. What the compiler cannot tell is checked at run
/// time.
#[diagnostic::on_unimplemented(
    message = "matrix dimensions do not match: {Self} against {Other}",
    label = "these sizes may disagree",
    note = "give both operands the same dimension type, or call `into_dyn()` on one to check at run time"
)]
pub trait SameDim<Other>: Sealed {
    /// Whichever of the two says more about the size.
    type Out: Dim;
}

/// The number of rows or of columns, as a type: [`Const<N>`], [`Fixed<L>`], [`UpTo<N>`] or
/// [`Dyn`].
pub trait Dim:
    Copy
    + Debug
    + Send
    + Sync
    + 'static
    + SameDim<Self, Out = Self>
    + SameDim<Dyn, Out = Self>
    + SameDim<Self::Part, Out = Self>
{
    /// The size, if the type fixes it.
    const FIXED: Option<usize>;
    /// The largest size that the type allows, if it has one.
    const MAX: Option<usize>;
    /// The dimension of a part whose size is set at run time: `UpTo<N>` for `Const<N>`.
    type Part: Dim + SameDim<Self, Out = Self>;

    /// The memory of a `Self` by `Other` matrix.
    #[doc(hidden)]
    type Store<T: Entry, Other: Dim>: Store<T>;
    /// The memory of a matrix whose other dimension is at most `L`.
    #[doc(hidden)]
    type StoreBy<T: Entry, L: Length>: Store<T>;

    #[doc(hidden)]
    fn from_size(size: usize) -> Option<Self>;
    #[doc(hidden)]
    fn size(self) -> usize;
}

/// A dimension fixed at the length `L`, which may be a typenum.
#[derive(Clone, Copy, Debug)]
pub struct Fixed<L>(PhantomData<L>);

/// A dimension set at run time, up to the length `L`, which may be a typenum.
#[derive(Clone, Copy, Debug)]
pub struct Bounded<L>(usize, PhantomData<L>);

/// A dimension set at run time. A matrix that has one keeps its entries on the heap.
#[derive(Clone, Copy, Debug)]
pub struct Dyn(usize);

/// A dimension fixed at `N`.
pub type Const<const N: usize> = Fixed<Len<N>>;

/// A dimension set at run time, up to `N`. It needs no heap.
pub type UpTo<const N: usize> = Bounded<Len<N>>;

impl<L> Fixed<L> {
    pub(crate) const VALUE: Self = Self(PhantomData);
}

impl<L> Sealed for Fixed<L> {}
impl<L> Sealed for Bounded<L> {}
impl Sealed for Dyn {}

impl<L: Length> Dim for Fixed<L> {
    const FIXED: Option<usize> = Some(L::LEN);
    const MAX: Option<usize> = Some(L::LEN);
    type Part = Bounded<L>;
    type Store<T: Entry, Other: Dim> = Other::StoreBy<T, L>;
    type StoreBy<T: Entry, M: Length> = Inline<T, M, L>;

    #[inline(always)]
    fn from_size(size: usize) -> Option<Self> {
        if size == L::LEN { Some(Self(PhantomData)) } else { None }
    }

    #[inline(always)]
    fn size(self) -> usize {
        L::LEN
    }
}

impl<L: Length> Dim for Bounded<L> {
    const FIXED: Option<usize> = None;
    const MAX: Option<usize> = Some(L::LEN);
    type Part = Self;
    type Store<T: Entry, Other: Dim> = Other::StoreBy<T, L>;
    type StoreBy<T: Entry, M: Length> = Inline<T, M, L>;

    #[inline(always)]
    fn from_size(size: usize) -> Option<Self> {
        if size <= L::LEN { Some(Self(size, PhantomData)) } else { None }
    }

    #[inline(always)]
    fn size(self) -> usize {
        // Never changes the value, but tells the optimiser how long a loop can be.
        if self.0 < L::LEN { self.0 } else { L::LEN }
    }
}

impl Dim for Dyn {
    const FIXED: Option<usize> = None;
    const MAX: Option<usize> = None;
    type Part = Self;
    type Store<T: Entry, Other: Dim> = Heap<T>;
    type StoreBy<T: Entry, M: Length> = Heap<T>;

    #[inline(always)]
    fn from_size(size: usize) -> Option<Self> {
        Some(Self(size))
    }

    #[inline(always)]
    fn size(self) -> usize {
        self.0
    }
}

impl<A: Length + SameLen<B>, B: Length> SameDim<Fixed<B>> for Fixed<A> {
    type Out = Self;
}

impl<A: Length, B: Length> SameDim<Bounded<B>> for Fixed<A> {
    type Out = Self;
}

impl<A: Length> SameDim<Dyn> for Fixed<A> {
    type Out = Self;
}

impl<A: Length, B: Length> SameDim<Fixed<B>> for Bounded<A> {
    type Out = Fixed<B>;
}

impl<A: Length, B: Length> SameDim<Bounded<B>> for Bounded<A> {
    type Out = Self;
}

impl<A: Length> SameDim<Dyn> for Bounded<A> {
    type Out = Self;
}

impl<D: Dim> SameDim<D> for Dyn {
    type Out = D;
}
