//! Copies stored entries between any two layouts.

use core::mem::MaybeUninit;

use expr_eval::Assign;
use expr_eval::cpu::Level;
use expr_eval::memory::TILE_BYTES;
use expr_storage::{Entry, Shape, Strided};

use super::driver::planes;
use super::layout::{Dims, Raw};
use super::memory::Context;
use super::narrow::{self, SHORT, STEP};
use super::tree::{Leaf, Tree};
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
    // SAFETY: the caller vouches for `from`.
    let leaf = unsafe { Leaf::new(from) };
    let Some((mut walk, _)) = planes(&|f| leaf.leaves(f), dims, &out.strides).filter(|_| cx.runs())
    else {
        return Ok(());
    };
    let suits = |plane: &Plane| narrow::suits(plane.of(&from), plane.of(&out), plane.shape);
    // SAFETY: the planes are disjoint parts of `out`, which is apart from `from`. A leaf is always ready.
    unsafe {
        if const { matches!(size_of::<T>(), 4 | 8) }
            && let Some(result) = reverse_channels(from, &walk, out)
        {
            return result;
        }
        if let Some(plane) = [walk.first, walk.first.t()].into_iter().find(suits) {
            walk.first = plane;
            return walk.for_each_part(0, &|part| {
                narrow::copy(part.of(&from), part.of(&out), part.shape);
                Ok(())
            });
        }
        walk.for_each(0, &|plane| {
            Ok(expr_eval::assign_raw::<Assign, _>(plane.of(&out), leaf.plane(plane), is_fresh)?)
        })
    }
}

/// [`copy`], with its duties, if the planes of `walk` are a few columns that lie side by side in
/// `from`, and the next plane's follow on. That is so where an image is transposed to one plane for
/// each channel. Many planes are then transposed at once, through the stack.
unsafe fn reverse_channels<T: Entry>(
    from: Raw<T>,
    walk: &Walk,
    out: Raw<T>,
) -> Option<Result<(), Error>> {
    #[repr(align(64))]
    struct Room(#[allow(dead_code)] [u8; TILE_BYTES / 2]);

    let Plane { axes: [down, across], shape: Shape { rows, cols: channels }, .. } = walk.first;
    let suits =
        out.strides[down] == 1 && from.strides[across] == 1 && (2..=SHORT).contains(&channels);
    if !suits || rows < STEP {
        return None;
    }
    let walk =
        walk.with_cols(|run| from.strides[run.axis] == channels as isize && run.len >= STEP)?;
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
    Some(unsafe { walk.for_each_part(0, &transpose) })
}
