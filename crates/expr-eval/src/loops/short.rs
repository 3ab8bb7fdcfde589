//! Computes a [`ShortSum`] term by term, or notes how it would be.

use core::any::TypeId;
use core::mem::MaybeUninit;

use expr_storage::{Entry, Real, Shape, Strided};

use crate::kernels::gemm::{Gemm, Operand};
use crate::kernels::scaled::Scaling;
use crate::plan::{INNER_BYTES, Loop, Note, Part, Plan, Route, ShortSum, ShortTerm};
use crate::runtime::trace::{Ran, record};
use crate::runtime::{Context, Home};

/// Where a sum goes.
pub(crate) struct Destination<'a> {
    pub shape: Shape,
    pub out: Strided<()>,
    /// Whether the sum is added to what is there.
    pub adds: bool,
    pub home: Home,
    /// If there is one, the steps are noted and no memory is touched.
    pub plan: Option<&'a mut Plan>,
}

/// Combines a sum of `T` into its destination and returns true, if it [suits](ShortSum::suits).
///
/// # Safety
///
/// The factors must be valid to read as `T`, and each term must have the destination's shape. That must
/// be writable, apart from them, and initialised if it is added to.
#[inline(always)]
pub(crate) unsafe fn write<T: Entry>(sum: &ShortSum, to: &mut Destination<'_>) -> bool {
    // SAFETY: the duties are the same.
    unsafe {
        match TypeId::of::<T>() {
            id if id == TypeId::of::<f64>() => write_f64(sum, to),
            id if id == TypeId::of::<f32>() => write_f32(sum, to),
            _ => false,
        }
    }
}

#[inline(never)]
unsafe fn write_f64(sum: &ShortSum, to: &mut Destination<'_>) -> bool {
    // SAFETY: the duties are those of `write`.
    unsafe { by_terms::<f64>(sum, to, |scale| scale) }
}

#[inline(never)]
unsafe fn write_f32(sum: &ShortSum, to: &mut Destination<'_>) -> bool {
    // SAFETY: the duties are those of `write`.
    unsafe { by_terms::<f32>(sum, to, |scale| scale as f32) }
}

/// [`write()`], with its duties.
#[inline(always)]
unsafe fn by_terms<T: Real>(
    sum: &ShortSum,
    to: &mut Destination<'_>,
    cast: impl Fn(f64) -> T,
) -> bool {
    if !sum.suits::<T>(to.shape, to.home == Home::Stack) {
        return false;
    }
    let cx = Context { threads: false, ..Context::new(to.home) };
    match &mut to.plan {
        Some(plan) => plan.set_route(Route { how: Loop::Products, level: cx.level }),
        None => record(Ran::Products, None),
    }
    // SAFETY: the duties are the same, and the first term that is written initialises the destination.
    unsafe {
        // The stored term goes first, since the kernels add for nothing.
        if let Some(term) = sum.terms().iter().find(|term| term.len == 1) {
            if to.plan.is_none() {
                let how = Scaling { alpha: cast(term.scale), conj: false, add: to.adds };
                how.put(Operand::stored(term.factors[0].cast()), to.shape, to.out.cast(), cx);
            }
            to.adds = true;
        }
        for term in sum.terms().iter().filter(|term| term.len > 1) {
            let ShortTerm { factors: [a, b, _], cols: [depth, ..], .. } = term;
            match term.len {
                2 => multiply((a, b), *depth, cast(term.scale), to),
                _ => chain(term, cast(term.scale), to),
            }
            to.adds = true;
        }
    }
    true
}

/// Combines a term of three factors into the destination, with the duties of [`write()`].
#[inline(never)]
unsafe fn chain<T: Real>(term: &ShortTerm, alpha: T, to: &mut Destination<'_>) {
    #[repr(align(64))]
    struct Room(#[allow(dead_code)] [u8; INNER_BYTES]);

    let ShortTerm { factors: [a, b, c], cols: [first, second, cols], .. } = term;
    let (rows, mut room) = (to.shape.rows, MaybeUninit::<Room>::uninit());
    let from_right = term.runs_from_right(rows);
    let (pair, depth, shape) = match from_right {
        true => ((b, c), *second, Shape::new(*first, *cols)),
        false => ((a, b), *first, Shape::new(rows, *second)),
    };
    if let Some(plan) = &mut to.plan {
        let (mut brackets, start) = ([(0, 0); _], usize::from(from_right));
        (brackets[start], brackets[start + 1]) = ((1, 0), (0, 1));
        plan.push(Note::Order { brackets, len: 3 });
    }
    let out = Strided::columns(room.as_mut_ptr().cast(), shape.rows);
    let plan = to.plan.as_deref_mut();
    let mut inner = Destination { shape, out, adds: false, home: to.home, plan };
    // SAFETY: the sum suits, so the room holds the inner product. That is written before it is read.
    unsafe {
        multiply(pair, depth, T::one(), &mut inner);
        if let Some(plan) = &mut to.plan {
            plan.push(Note::temporary::<T>(shape, true, "is read more than once"));
        }
        match from_right {
            true => multiply((a, &out), *first, alpha, to),
            false => multiply((&out, c), *second, alpha, to),
        }
    }
}

/// Combines one product into the destination, with the duties of [`write()`].
#[inline(never)]
unsafe fn multiply<T: Real>(
    (left, right): (&Strided<()>, &Strided<()>),
    depth: usize,
    alpha: T,
    to: &mut Destination<'_>,
) {
    let (Shape { rows, cols }, out) = (to.shape, to.out.cast());
    let (left, right) = (Operand::stored(left.cast()), Operand::stored(right.cast()));
    let gemm = Gemm { rows, depth, cols, left, right, alpha };
    let cx = Context { threads: false, ..Context::new(to.home) };
    match &mut to.plan {
        Some(plan) => {
            let (sizes, kernel) = ([rows, depth, cols], { gemm }.describe(out, cx));
            plan.push(Note::Product { sizes, piece: None, kernel, part: Part::Whole })
        }
        // SAFETY: the duties are the same.
        None => unsafe { gemm.run(out, to.adds, cx) },
    }
}
