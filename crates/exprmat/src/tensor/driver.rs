//! Runs the matrix engine over each plane of a tensor expression.

use expr_eval::threads::alone;
use expr_eval::{Assign, Combine};
use expr_storage::{Dyn, ViewMut};

use super::copy::copy;
use super::kept::with_plane;
use super::layout::{Dims, Raw, Strides};
use super::memory::Context;
use super::narrow::Bands;
use super::tree::{Leaves, Tree};
use super::walk::{Operands, Plane, Runs, Walk};
use crate::Error;

/// The planes for writing `leaves` to a destination with the strides `out`, unless it is empty.
pub(super) fn walk(leaves: Leaves<'_>, dims: &Dims, out: &Strides) -> Option<Walk> {
    let operands: Operands<'_> = &|f| leaves(&mut |leaf| f(leaf.strides));
    let with_out = |f: &mut dyn FnMut(&Strides)| {
        f(out);
        operands(f);
    };
    let runs = (dims.count() > 0).then(|| Runs::new(dims, !0, Some(out), &with_out))?;
    Some(Walk::for_speed(runs, operands))
}

/// The same, and their bands if they are narrow. They must then be read through those.
pub(super) fn planes(
    leaves: Leaves<'_>,
    dims: &Dims,
    out: &Strides,
) -> Option<(Walk, Option<Bands>)> {
    let mut walk = walk(leaves, dims, out)?;
    let Plane { axes: [down, across], shape, .. } = walk.first;
    let is_run = out[down] == 1 && out[across] == shape.rows as isize;
    let mut bands = is_run.then(|| Bands::for_pass(&walk.first, leaves)).flatten();
    if let Some(bands) = &mut bands {
        bands.join(&mut walk, out, leaves);
    }
    Some((walk, bands))
}

/// Calls `f` with each of those planes or bands, if `cx` runs.
///
/// # Safety
///
/// As for [`Walk::for_each`].
unsafe fn for_each(
    leaves: Leaves<'_>,
    (dims, out): (&Dims, &Strides),
    cx: &Context,
    f: &dyn Fn(&Plane) -> Result<(), Error>,
) -> Result<(), Error> {
    if let Some(plane) = Plane::linear(leaves, dims, Some(out)).filter(|_| cx.runs()) {
        return f(&plane);
    }
    // SAFETY: the duties are the same.
    unsafe {
        match &planes(leaves, dims, out) {
            Some((walk, Some(bands))) if cx.runs() => walk.for_each_band(*bands, f),
            Some((walk, None)) if cx.runs() => walk.for_each(0, f),
            _ => Ok(()),
        }
    }
}

/// Combines `tree` into `out` in one pass, if `cx` runs. `is_fresh` says that `out` is new.
///
/// # Safety
///
/// The tree must be ready for `dims`. If `cx` runs, `out` must be valid to write over `dims`, with
/// distinct entries that nothing else is using, and initialised if `M` reads it.
pub(super) unsafe fn combine<M: Combine<E::Item>, E: Tree>(
    tree: &E,
    dims: &Dims,
    out: Raw<E::Item>,
    is_fresh: bool,
    cx: &Context,
) -> Result<(), Error> {
    // SAFETY: the planes are disjoint parts of `out`. They only read the tree, whose functions are
    // `Sync`, and whose leaves nothing writes meanwhile.
    unsafe {
        for_each(&|f| tree.leaves(f), (dims, &out.strides), cx, &|plane| {
            let out = plane.of_destination(&out);
            with_plane!(tree, plane, |node| Ok(expr_eval::assign_raw::<M, _>(out, node, is_fresh)?))
        })
    }
}

/// Prepares `tree` and writes it to `out`.
///
/// # Safety
///
/// As for [`Tree::prepare`], with a wrapper that broadcasts to `dims`, and for `out` as for
/// [`combine`].
pub(super) unsafe fn write<E: Tree>(
    tree: &mut E,
    dims: &Dims,
    out: Raw<E::Item>,
    is_fresh: bool,
    cx: &mut Context,
) -> Result<(), Error> {
    // SAFETY: the duties are the same. A job that declines to write itself has done nothing.
    unsafe {
        if tree.write_itself(dims, out, cx)? {
            return Ok(());
        }
        tree.prepare(dims, cx)?;
        match tree.stored() {
            Some(from) if const { E::IS_LEAF } => copy(from, dims, out, is_fresh, cx),
            _ => combine::<Assign, E>(tree, dims, out, is_fresh, cx),
        }
    }
}

/// Whether the entrywise pass of `tree` reads an entry of `out` other than the one it is writing.
pub(super) fn is_out_of_step<E: Tree>(tree: &E, out: &Raw<E::Item>) -> bool {
    let (mut found, first) = (false, out.ptr.cast_const().cast());
    tree.leaves(&mut |leaf| {
        found |= leaf.shared.is_some_and(|ptr| ptr != first || *leaf.strides != out.strides);
    });
    found
}

/// Prepares `tree` and writes it over `out`, which it may read.
///
/// # Safety
///
/// As for [`write`], except that `out` is initialised, and shared leaves on this thread may reach it.
pub(super) unsafe fn update<E: Tree>(
    tree: &mut E,
    dims: &Dims,
    out: Raw<E::Item>,
    cx: &mut Context,
) -> Result<(), Error> {
    // SAFETY: every job ends before `out` is written. That is then either copied from a finished
    // value, or each plane reads only itself. No thread writes behind a shared leaf.
    unsafe {
        tree.prepare(dims, cx)?;
        if is_out_of_step(tree, &out) {
            let value = cx.temporary(dims)?;
            combine::<Assign, E>(tree, dims, value, true, cx)?;
            return alone(|| copy(value, dims, out, false, cx));
        }
        alone(|| {
            for_each(&|f| tree.leaves(f), (dims, &out.strides), cx, &|plane| {
                let out = ViewMut::from_raw(plane.of_destination(&out), plane.shape);
                with_plane!(tree, plane, |node| expr_eval::update::<Dyn, Dyn, _, Error>(
                    out,
                    |_| node
                ))
            })
        })
    }
}
