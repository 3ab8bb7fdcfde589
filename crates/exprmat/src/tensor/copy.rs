//! Copies stored entries between any two layouts.

use core::alloc::Layout;
use core::mem::MaybeUninit;

use expr_eval::Assign;
use expr_eval::cpu::Level;
use expr_eval::memory::TILE_BYTES;
use expr_storage::{Entry, Shape, Strided};

use super::driver;
use super::layout::{Dims, Raw};
use super::memory::Context;
use super::narrow::{self, SHORT, STEP};
use super::tree::Stored;
use super::walk::{Plane, Walk};
use crate::Error;

/// Copies `from` to `out`.
///
/// # Safety
///
/// As for [`combine`], with `from` readable over `dims` if `cx` runs.
pub(super) unsafe fn copy<T: Entry>(
    from: Raw<T>,
    dims: &Dims,
    out: Raw<T>,
    is_fresh: bool,
    cx: &Context,
) -> Result<(), Error> {
    let Some((route, walk)) = cx.runs().then(|| route(from, dims, out)).flatten() else {
        return Ok(());
    };
    // SAFETY: the planes are disjoint parts of `out`, which is apart from `from`.
    unsafe {
        match route {
            Route::Channels { across, count } if const { has_channels::<T>() } => {
                reverse_channels(from, &walk, (across, count), out)
            }
            Route::Channels { .. } => unreachable!("the size of an entry rules this out"),
            Route::Short => walk.for_each_part(0, &|part| {
                narrow::copy(part.of(&from), part.of(&out), part.shape);
                Ok(())
            }),
            Route::Engine => walk.for_each(0, &|plane| {
                Ok(expr_eval::assign_raw::<Assign, _>(plane.of(&out), plane.read(&from), is_fresh)?)
            }),
        }
    }
}

/// How a copy is done.
pub(super) enum Route {
    /// `count` channels lie side by side along the axis `across` of the source, and each becomes a
    /// plane of its own. That is so where an image is transposed.
    Channels { across: usize, count: usize },
    /// By the kernel for short columns.
    Short,
    /// Each plane is an assignment of matrices.
    Engine,
}

const fn has_channels<T>() -> bool {
    matches!(size_of::<T>(), 4 | 8)
}

/// The route of a copy and its planes, unless it is empty. No entry is read.
pub(super) fn route<T: Entry>(from: Raw<T>, dims: &Dims, out: Raw<T>) -> Option<(Route, Walk)> {
    let leaf = |f: &mut dyn FnMut(Stored<'_>)| {
        f(Stored { strides: &from.strides, entry: Layout::new::<T>(), shared: None });
    };
    let mut walk = driver::walk(&leaf, dims, &out.strides)?;
    let Plane { axes: [down, across], shape: Shape { rows, cols: count }, .. } = walk.first;
    if has_channels::<T>()
        && (out.strides[down], from.strides[across]) == (1, 1)
        && (2..=SHORT).contains(&count)
        && rows >= STEP
        && let Some(walk) =
            walk.with_cols(|run| from.strides[run.axis] == count as isize && run.len >= STEP)
    {
        return Some((Route::Channels { across, count }, walk));
    }
    let suits = |plane: &Plane| narrow::suits(plane.of(&from), plane.of(&out), plane.shape);
    let short = [walk.first, walk.first.t()].into_iter().find(suits);
    walk.first = short.unwrap_or(walk.first);
    Some((if short.is_some() { Route::Short } else { Route::Engine }, walk))
}

/// [`copy`], with its duties, by [`Route::Channels`]. All are transposed at once, through the stack.
unsafe fn reverse_channels<T: Entry>(
    from: Raw<T>,
    walk: &Walk,
    (across, channels): (usize, usize),
    out: Raw<T>,
) -> Result<(), Error> {
    #[repr(align(64))]
    struct Room(#[allow(dead_code)] [u8; TILE_BYTES / 2]);

    let rows = walk.first.shape.rows;
    let height = 256 / size_of::<T>();
    let width = size_of::<Room>() / 256 / channels;
    let transpose = |plane: &Plane| {
        let (source, target, mut room) =
            (plane.of(&from), plane.of(&out), MaybeUninit::<Room>::uninit());
        let tile = Strided::columns(room.as_mut_ptr().cast::<T>(), height);
        for left in (0..plane.shape.cols).step_by(width) {
            for top in (0..rows).step_by(height) {
                let (rows, cols) = (height.min(rows - top), width.min(plane.shape.cols - left));
                let source = Strided::new(source.at(top, left), source.row_stride, 1);
                // SAFETY: the tile holds `height` rows of every channel of `width` columns. Those lie
                // in `from`, and each goes to its own part of a column of `out`.
                unsafe {
                    expr_eval::copy(
                        source,
                        tile,
                        Shape::new(rows, cols * channels),
                        Level::current(),
                    );
                    for k in 0..channels {
                        let target = Strided {
                            ptr: target.ptr.offset(k as isize * out.strides[across]),
                            ..target
                        };
                        for j in 0..cols {
                            target
                                .at(top, left + j)
                                .copy_from_nonoverlapping(tile.at(0, j * channels + k), rows);
                        }
                    }
                }
            }
        }
        Ok(())
    };
    // SAFETY: the parts are disjoint parts of `out`.
    unsafe { walk.for_each_part(0, &transpose) }
}
