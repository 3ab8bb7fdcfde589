//! Planes with very short columns, such as the channels of an image or the coordinates of points.
//!
//! Such a column fills no vector. So the plane is cut into bands, and each operand that does not lie
//! as one run over a band is first copied to the stack as one. The engine then sees long runs.

use core::cell::Cell;
use core::mem::MaybeUninit;
use core::ops::Range;

use expr_eval::memory::{LINE, TILE_BYTES};
use expr_eval::simd::vectorized;
use expr_storage::{Entry, Shape, Strided};

use super::layout::{MAX_RANK, Strides};
use super::tree::Leaves;
use super::walk::{Plane, Walk, by_halves};
use crate::Error;

/// The longest columns that have kernels of their own.
pub const SHORT: usize = 4;
/// Bands hold a multiple of this many columns. Fewer than twice as many do not repay the copies.
pub const STEP: usize = 16;
/// The stack that the copies take. It leaves room in the first cache for the other operands.
const BYTES: usize = TILE_BYTES / 4;

/// How the operands of a band are to lie.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// As one run, column after column.
    Run,
    /// With each row adjacent.
    Rows,
    /// As one run, which is shown transposed with [`STEP`] columns in each row.
    Folded,
    /// As one run, which is shown with a whole band in each column. An operand must be one run
    /// already, or have one column, which is then repeated for only one band.
    Tiled,
}

impl Form {
    /// Where the copy of a band of at most `width` columns lies.
    #[inline(always)]
    fn layout<T>(self, first: *mut T, rows: usize, width: usize) -> Strided<T> {
        if self == Self::Rows {
            Strided::new(first, width as isize, 1)
        } else {
            Strided::columns(first, rows)
        }
    }

    /// Whether an operand with these strides and so many rows can stay where it is.
    #[inline]
    fn suits(self, (down, across): (isize, isize), rows: usize) -> bool {
        if self == Self::Rows { across == 1 } else { down == 1 && across == rows as isize }
    }
}

/// Planes that lie end to end and are walked as one. A leaf that is copied has one column in each.
#[derive(Clone, Copy)]
struct Joined {
    /// The axis that counts the planes.
    axis: usize,
    /// The columns of each.
    cols: usize,
}

/// The working memory of one band.
pub struct Stage {
    form: Form,
    shape: Shape,
    /// The most columns that a band has.
    width: usize,
    /// How planes are joined, if they are, and the number of the band's first.
    joined: Option<(Joined, usize)>,
    /// Whether the memory still holds the copies for a band before this one.
    is_warm: bool,
    /// Whether the band is only planned, so that nothing is copied.
    is_dry: bool,
    next: Cell<*mut u8>,
}

impl Stage {
    /// The band that starts at `from`, in the stage's form, of a leaf with these `strides`.
    ///
    /// # Safety
    ///
    /// `from` must be readable over the band. This must be called once for each leaf that the bands
    /// were made for, and in their order.
    #[inline(always)]
    pub unsafe fn read<T: Entry>(&self, mut from: Strided<T>, strides: &Strides) -> Strided<T> {
        let (rows, width) = (self.shape.rows, self.width);
        let stays = self.form.suits((from.row_stride, from.col_stride), rows);
        if !stays {
            // SAFETY: the duties are the same.
            let first = unsafe { self.gather(from.ptr, from.row_stride, from.col_stride, strides) };
            from = self.form.layout(first, rows, width);
        }
        match self.form {
            Form::Folded => Strided::new(from.ptr, (rows * STEP) as isize, 1),
            Form::Tiled => Strided::columns(from.ptr, if stays { rows * width } else { 0 }),
            _ => from,
        }
    }

    /// Copies the band of a leaf, with the duties of [`read`](Self::read), and gives its new place.
    #[inline(never)]
    unsafe fn gather<T: Entry>(
        &self,
        from: *mut T,
        down: isize,
        across: isize,
        strides: &Strides,
    ) -> *mut T {
        let first = self.next.get().cast::<T>();
        let end = first.wrapping_add(self.shape.rows * self.width);
        self.next.set(end.cast::<u8>().map_addr(|end| end.next_multiple_of(LINE)));
        if self.is_dry {
            return first;
        } else if let Some((Joined { axis, cols }, plane)) = self.joined {
            let gap = strides[axis % MAX_RANK];
            let columns = Strided::new(from, down, gap).from(0, plane);
            // SAFETY: the band is whole planes, each with one column of this leaf. The room is as below.
            unsafe {
                match self.shape.rows {
                    2 => repeat_each::<T, 2>(columns, first, self.shape.cols, cols),
                    3 => repeat_each::<T, 3>(columns, first, self.shape.cols, cols),
                    _ => repeat_each::<T, SHORT>(columns, first, self.shape.cols, cols),
                }
            }
        } else if !self.is_warm || across != 0 {
            // An operand with one column is the same in every band, and is copied for the first.
            let to = self.form.layout(first, self.shape.rows, self.width);
            // SAFETY: `Bands::new` has left room for this leaf. It is aligned, since each copy before
            // it takes whole cache lines.
            unsafe { copy(Strided::new(from, down, across), to, self.shape) };
        }
        first
    }
}

/// The bands of planes with one shape and one set of strides.
#[derive(Clone, Copy)]
pub struct Bands {
    form: Form,
    /// The most columns in a band: a multiple of [`STEP`], or of the columns of each joined plane. It is
    /// `usize::MAX` if nothing is copied.
    width: usize,
    joined: Option<Joined>,
}

impl Bands {
    /// The bands that bring `leaves` into `form`, if that is worth doing.
    pub fn new(plane: &Plane, form: Form, leaves: Leaves<'_>) -> Option<Self> {
        let (Shape { rows, cols }, [down, across]) = (plane.shape, plane.axes);
        let longest = match form {
            Form::Run | Form::Rows => SHORT,
            Form::Folded => STEP - 1,
            Form::Tiled => 4 * STEP - 1,
        };
        if !(2..=longest).contains(&rows) || cols < 2 * STEP {
            return None;
        }
        let (mut bytes, mut room, mut fits) = (0_usize, BYTES, true);
        leaves(&mut |leaf| {
            if !form.suits((leaf.strides[down], leaf.strides[across]), rows) {
                bytes = bytes.saturating_add(leaf.entry.size().max(1).saturating_mul(rows));
                room = room.saturating_sub(LINE);
                fits &= leaf.entry.align() <= LINE
                    && (form != Form::Tiled || leaf.strides[across] == 0);
            }
        });
        let width = room.checked_div(bytes).map_or(usize::MAX, |width| width / STEP * STEP);
        (fits && width > 0 && (bytes > 0 || form == Form::Folded)).then_some(Self {
            form,
            width,
            joined: None,
        })
    }

    /// The bands for an entrywise pass whose destination is one run, if they are worth having.
    pub fn for_pass(plane: &Plane, leaves: Leaves<'_>) -> Option<Self> {
        /// Columns of this many entries repay their start.
        const TILE: usize = 512;
        let Shape { rows, cols } = plane.shape;
        let tiled = Self::new(plane, Form::Tiled, leaves).map(|bands| Self {
            width: bands.width.min((TILE / rows).next_multiple_of(STEP)),
            ..bands
        });
        tiled
            .filter(|bands| cols >= 4 * bands.width)
            .or_else(|| Self::new(plane, Form::Run, leaves))
    }

    /// Joins the planes of `walk`, so that a band holds several, if they lie end to end in `out` and in
    /// each leaf that does not have one column.
    pub fn join(&mut self, walk: &mut Walk, out: &Strides, leaves: Leaves<'_>) {
        let (Shape { rows, cols }, [down, across]) = (walk.first.shape, walk.first.axes);
        let Some(axis) =
            walk.next_axis().filter(|_| self.form == Form::Run && self.width / 2 >= cols)
        else {
            return;
        };
        let continues = |strides: &Strides| {
            Form::Run.suits((strides[down], strides[across]), rows)
                && strides[axis] == (rows * cols) as isize
        };
        let mut fits = continues(out);
        leaves(&mut |leaf| fits &= leaf.strides[across] == 0 || continues(leaf.strides));
        if fits {
            walk.join_next_axis();
            (self.width, self.joined) = (self.width / cols * cols, Some(Joined { axis, cols }));
        }
    }

    /// Calls `f` with each band of `cols` of `plane`. For [`Form::Folded`], their number must be a
    /// multiple of [`STEP`]. What `f` reads through a band lasts until it returns.
    #[inline]
    pub fn for_each(
        self,
        plane: &Plane,
        cols: Range<usize>,
        f: &mut dyn FnMut(&Plane) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.visit(plane, cols, false, f)
    }

    /// Calls `f` with the first band of `plane`, to plan it. No entry may be read through it.
    #[inline]
    pub fn rehearse<R>(self, plane: &Plane, mut f: impl FnMut(&Plane) -> R) -> R {
        let mut result = None;
        let _ = self.visit(plane, 0..plane.shape.cols, true, &mut |band| {
            result = Some(f(band));
            Ok(())
        });
        result.expect("there is a band")
    }

    #[inline(never)]
    fn visit(
        self,
        plane: &Plane,
        cols: Range<usize>,
        is_dry: bool,
        f: &mut dyn FnMut(&Plane) -> Result<(), Error>,
    ) -> Result<(), Error> {
        #[repr(align(64))]
        struct Room(#[allow(dead_code)] [u8; BYTES]);

        let (mut room, Self { form, width, joined }) = (MaybeUninit::<Room>::uninit(), self);
        let (first, rows, mut start) = (room.as_mut_ptr().cast(), plane.shape.rows, cols.start);
        while start < cols.end {
            let (left, is_warm) = (cols.end - start, start > cols.start);
            let (mut count, mut form) = (left.min(width), form);
            let copied = Shape::new(rows, count);
            let shape = match form {
                Form::Folded => Shape::new(count / STEP, rows * STEP),
                Form::Tiled if left >= width => {
                    count = left / width * width;
                    Shape::new(rows * width, left / width)
                }
                Form::Tiled => {
                    form = Form::Run;
                    copied
                }
                _ => copied,
            };
            let joined = joined.map(|joined| (joined, start / joined.cols));
            let stage = Stage {
                form,
                shape: copied,
                width,
                joined,
                is_warm,
                is_dry,
                next: Cell::new(first),
            };
            let mut band = plane.columns(start..start + count);
            (band.shape, band.stage) = (shape, Some(&stage));
            f(&band)?;
            start = if is_dry { cols.end } else { start + count };
        }
        Ok(())
    }

    /// Merges the results for the bands of the first `cols` columns of `plane`, mostly in pairs.
    ///
    /// # Safety
    ///
    /// Inside `parallel`, it must be sound to run `f` on different bands at once.
    pub unsafe fn fold<R: Send>(
        self,
        plane: &Plane,
        cols: usize,
        f: &dyn Fn(&Plane) -> Result<R, Error>,
        merge: &(dyn Fn(R, R) -> R + Sync),
    ) -> Result<R, Error> {
        /// The bands that share their working memory.
        const TOGETHER: usize = 32;
        let width = self.width.saturating_mul(TOGETHER).min(cols);
        let in_turn = |k: usize| {
            let mut merged = None;
            self.for_each(plane, k * width..cols.min((k + 1) * width), &mut |band| {
                let value = f(band)?;
                merged = Some(match merged.take() {
                    Some(before) => merge(before, value),
                    None => value,
                });
                Ok(())
            })?;
            Ok(merged.expect("there is a band"))
        };
        // SAFETY: the duties are the same.
        unsafe { by_halves(cols.div_ceil(width), (plane.shape.rows * width, 0), &in_turn, merge) }
    }
}

/// Writes `cols` columns of `ROWS` entries as one run, in which each column of `from` comes `times` times.
///
/// # Safety
///
/// `times` must divide `cols`. Those columns must be readable, and the run writable and apart from them.
#[inline]
unsafe fn repeat_each<T: Entry, const ROWS: usize>(
    from: Strided<T>,
    to: *mut T,
    cols: usize,
    times: usize,
) {
    // SAFETY: the duties are the same.
    vectorized(
        #[inline(always)]
        move |_| unsafe {
            let (mut start, mut k) = (0, 0);
            while start < cols {
                let column: [T; ROWS] = core::array::from_fn(|i| *from.at(i, k));
                for j in start..start + times {
                    (0..ROWS).for_each(|i| to.add(j * ROWS + i).write(column[i]));
                }
                (start, k) = (start + times, k + 1);
            }
        },
    )
}

/// Whether [`copy`] beats the engine's copy, for which short columns are a rare case.
pub fn suits<T>(from: Strided<T>, to: Strided<T>, shape: Shape) -> bool {
    let is_short = (2..=SHORT).contains(&shape.rows) && shape.cols >= STEP;
    is_short && (to.row_stride.unsigned_abs() == 1 || from.row_stride.unsigned_abs() == 1)
}

/// Copies short columns.
///
/// # Safety
///
/// Over `shape`, `from` must be valid to read and `to` valid to write, and they must not overlap.
#[inline(always)]
pub unsafe fn copy<T: Entry>(from: Strided<T>, to: Strided<T>, shape: Shape) {
    // SAFETY: the duties are the same, and each kernel is given its own height.
    unsafe {
        match shape.rows {
            2 => copy_columns::<T, 2>(from, to, shape.cols),
            3 => copy_columns::<T, 3>(from, to, shape.cols),
            4 => copy_columns::<T, 4>(from, to, shape.cols),
            rows => {
                for j in 0..shape.cols {
                    (0..rows).for_each(|i| to.at(i, j).write(*from.at(i, j)));
                }
            }
        }
    }
}

/// [`copy`], with its duties, for columns of `ROWS` entries.
#[inline]
unsafe fn copy_columns<T: Entry, const ROWS: usize>(from: Strided<T>, to: Strided<T>, cols: usize) {
    let is_run =
        |entries: Strided<T>| entries.row_stride == 1 && entries.col_stride == ROWS as isize;
    // SAFETY: the duties are the same, and the layouts are those that `turn` takes.
    unsafe {
        if (is_run(to) && matches!(from.col_stride, 0 | 1)) || (is_run(from) && to.col_stride == 1)
        {
            return turn::<T, ROWS>(from, to, cols);
        }
        for j in 0..cols {
            let column: [T; ROWS] = core::array::from_fn(|i| *from.at(i, j));
            (0..ROWS).for_each(|i| to.at(i, j).write(column[i]));
        }
    }
}

/// The same between one run and adjacent rows, or from one column to a run. The constant height lets the
/// compiler use shuffles.
#[inline]
unsafe fn turn<T: Entry, const ROWS: usize>(from: Strided<T>, to: Strided<T>, cols: usize) {
    // SAFETY: entry `(i, j)` is at `j * ROWS + i` in the run, and at `j` in row `i` of the other.
    vectorized(
        #[inline(always)]
        move |_| unsafe {
            if from.col_stride == 0 {
                let column: [T; ROWS] = core::array::from_fn(|i| *from.at(i, 0));
                for j in 0..cols {
                    (0..ROWS).for_each(|i| to.ptr.add(j * ROWS + i).write(column[i]));
                }
            } else if from.col_stride == 1 && from.row_stride == 0 {
                for j in 0..cols {
                    let entry = *from.ptr.add(j);
                    (0..ROWS).for_each(|i| to.ptr.add(j * ROWS + i).write(entry));
                }
            } else if from.col_stride == 1 {
                for j in 0..cols {
                    let column: [T; ROWS] = core::array::from_fn(|i| *from.at(i, 0).add(j));
                    (0..ROWS).for_each(|i| to.ptr.add(j * ROWS + i).write(column[i]));
                }
            } else {
                for j in 0..cols {
                    let column: [T; ROWS] = core::array::from_fn(|i| *from.ptr.add(j * ROWS + i));
                    (0..ROWS).for_each(|i| to.at(i, 0).add(j).write(column[i]));
                }
            }
        },
    )
}
