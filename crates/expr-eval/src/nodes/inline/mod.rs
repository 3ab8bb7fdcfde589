//! Products of small fixed sizes, as inline code with no plan at run time.

mod chain;
mod write;

use core::any::TypeId;
use core::cell::Cell;
use core::marker::PhantomData;
use core::mem::MaybeUninit;

pub(crate) use chain::reordered;
use expr_core::Band;
use expr_storage::{Buffer, Dim, Rect, Scalar, Shape, Strided, Vacant};
pub(crate) use write::{write, write_fresh, write_shared};

use crate::kernels::fixed::{Sizes, multiply};
use crate::kernels::quad;
use crate::nodes::Eval;
use crate::plan::formula::Failure;
use crate::source::{Entries, write_entries};

/// The first failure of an inverse in inline code.
#[derive(Default)]
pub struct Outcome(Cell<Option<Failure>>);

impl Outcome {
    #[inline(always)]
    pub(super) fn record(&self, outcome: Result<(), Failure>) {
        if let Err(failure) = outcome {
            self.0.set(self.0.get().or(Some(failure)));
        }
    }

    /// Whether the inline form of `N` that was made with it may be read.
    #[inline(always)]
    pub(crate) fn check<N: Eval>(&self) -> Result<(), Failure> {
        if const { N::PROFILE.inverses == 0 } { Ok(()) } else { self.0.get().map_or(Ok(()), Err) }
    }
}

struct FixedSizes<R, K, C, const BORROWED: bool>(PhantomData<(R, K, C)>);

const fn fixed<D: Dim>() -> usize {
    match D::FIXED {
        Some(size) => size,
        None => 0,
    }
}

impl<R: Dim, K: Dim, C: Dim, const BORROWED: bool> Sizes for FixedSizes<R, K, C, BORROWED> {
    const BORROWED: bool = BORROWED;
    const ROWS: usize = fixed::<R>();
    const DEPTH: usize = fixed::<K>();
    const COLS: usize = fixed::<C>();
}

/// Room for a matrix whose dimensions are fixed.
#[inline(always)]
pub(super) fn vacant<T: Scalar, R: Dim, C: Dim>() -> Vacant<T, R, C> {
    Vacant::new_or_panic(Shape::new(fixed::<R>(), fixed::<C>()))
}

/// Writes all of `entries`. A 4x4 of `f32` whose layout is the other one is turned in registers.
///
/// # Safety
///
/// The entries must be live and of that shape, and `out` valid to write over it and apart from them.
#[inline(always)]
pub(super) unsafe fn write_whole<R: Dim, C: Dim, E: Entries>(
    entries: &E,
    shape: Shape,
    out: Strided<E::Item>,
) {
    // SAFETY: the duties are the same, and linear entries of this shape are 16 adjacent `f32`.
    unsafe {
        if const { matches!((R::FIXED, C::FIXED, size_of::<E::Item>()), (Some(4), Some(4), 4)) }
            && TypeId::of::<E::Item>() == TypeId::of::<f32>()
            && let Some(from) = entries.stored()
            && from.t().is_linear(shape)
            && out.is_linear(shape)
        {
            *out.ptr.cast() = quad::transpose::<f32>(*from.ptr.cast());
        } else {
            write_entries(entries, Rect::whole(shape), out)
        }
    }
}

/// Writes all of `node` to `slot`, column after column.
///
/// # Safety
///
/// The gate must have passed, the profile must say `inline`, and `slot` must have room.
#[inline(always)]
pub(crate) unsafe fn whole_factor<N: Eval>(
    node: &N,
    slot: *mut N::Item,
    outcome: &Outcome,
) -> (Strided<N::Item>, Band) {
    let shape = node.shape();
    let out = Strided::columns(slot, shape.rows);
    // SAFETY: the duties are the same.
    unsafe { write_entries(&node.direct(outcome), Rect::whole(shape), out) };
    (out, node.band())
}

/// The entries of an `R` by `C` operand in memory: where they lie, or else computed into `slot`.
///
/// # Safety
///
/// The entries must be live and of that shape.
#[inline(always)]
pub(super) unsafe fn in_memory<E: Entries<Item: Scalar>, R: Dim, C: Dim>(
    entries: &E,
    slot: &mut Vacant<E::Item, R, C>,
    usable: impl FnOnce(Strided<E::Item>) -> bool,
) -> Strided<E::Item> {
    match entries.stored() {
        Some(stored) if usable(stored) => stored,
        _ => {
            let out = slot.strided();
            // SAFETY: the slot has the shape of the entries.
            unsafe { write_whole::<R, C, E>(entries, slot.shape(), out) };
            out
        }
    }
}

/// `left * right`. Each entry of an operand is computed once.
///
/// # Safety
///
/// Both must have passed the gate and be `inline`, with the fixed shapes `R x K` and `K x C`.
#[inline(always)]
pub(crate) unsafe fn product<
    T: Scalar,
    R: Dim,
    K: Dim,
    C: Dim,
    A: Eval<Item = T>,
    B: Eval<Item = T>,
>(
    left: &A,
    right: &B,
    outcome: &Outcome,
) -> Buffer<T, R, C> {
    let (mut left_slot, mut right_slot, mut out) =
        (vacant::<T, R, K>(), vacant::<T, K, C>(), vacant::<T, R, C>());
    let shape = left_slot.shape();
    // SAFETY: the operands have the shapes of their slots, and the kernel writes all of `out`.
    unsafe {
        let (a, b) = (left.direct(outcome), right.direct(outcome));
        let a = in_memory(&a, &mut left_slot, |stored| stored.is_linear(shape));
        let b = in_memory(&b, &mut right_slot, |_| true);
        let (bands, to) = ([left.band(), right.band()], out.strided().ptr);
        if const { B::BORROWED } {
            multiply::<T, FixedSizes<R, K, C, true>>(a.ptr, b, bands, to);
        } else {
            multiply::<T, FixedSizes<R, K, C, false>>(a.ptr, b, bands, to);
        }
        out.assume_init()
    }
}

/// Room for one factor or intermediate product of a chain.
type Slot<T, const LEN: usize> = MaybeUninit<[T; LEN]>;
