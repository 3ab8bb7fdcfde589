//! Cuts a tensor into planes, each of which is one assignment or one fold for the matrix engine.
//!
//! Axes are sorted by stride, and those that are adjacent in every operand become one. Two of the
//! rest span a plane, and the others count the planes.

use core::ops::Range;

use expr_eval::threads::{is_parallel, is_worth_sharing, join};
use expr_storage::{Entry, Shape, Strided, View};

use super::layout::{Dims, MAX_RANK, Raw, Strides, distance};
use super::narrow::{Bands, Stage};
use super::tree::Leaves;
use crate::Error;

/// Calls its argument with the strides of each operand.
pub type Operands<'a> = &'a dyn Fn(&mut dyn FnMut(&Strides));

/// An index on every axis.
pub type Index = [usize; MAX_RANK];

/// A matrix inside a tensor. Where axes were merged, the fastest counts for them all.
#[derive(Clone, Copy)]
pub struct Plane<'a> {
    /// The index of its first entry is this, which may end early, moved on by `step` and `part`.
    /// Most planes need only those two, and so are quick to set up.
    base: &'a [usize],
    /// An axis, and a place along it.
    step: (usize, usize),
    /// The same, for some of the columns of a plane.
    part: (usize, usize),
    /// The axes along which the row and the column grow.
    pub axes: [usize; 2],
    pub shape: Shape,
    /// Set for a band of a narrow plane.
    pub stage: Option<&'a Stage>,
}

impl Plane<'_> {
    /// The one column that a [`Walk`] would find, if the leaves and `out` all lie in order with no
    /// gaps, and are not empty. This test is much quicker.
    #[inline]
    pub fn linear(leaves: Leaves<'_>, dims: &Dims, out: Option<&Strides>) -> Option<Self> {
        let (mut is_linear, mut len, mut fastest) = (true, 1, 0);
        let mut test = |strides: &Strides| {
            len = 1;
            for (axis, &own) in dims.iter().enumerate().rev().filter(|&(_, &own)| own != 1) {
                is_linear &= strides[axis] == len as isize;
                (fastest, len) = (if len == 1 { axis } else { fastest }, len * own);
            }
        };
        out.inspect(|out| test(out));
        leaves(&mut |leaf| test(leaf.strides));
        let (axes, shape) = ([fastest, 0], Shape::new(len, 1));
        (is_linear && len > 1).then_some(Self {
            base: &[],
            step: (0, 0),
            part: (0, 0),
            axes,
            shape,
            stage: None,
        })
    }

    /// The address of the first entry in `raw`.
    #[inline(always)]
    pub fn start<T>(&self, raw: &Raw<T>) -> *mut T {
        let along = |axis: usize, i: usize| raw.strides[axis % MAX_RANK].wrapping_mul(i as isize);
        let near = along(self.step.0, self.step.1).wrapping_add(along(self.part.0, self.part.1));
        let first = raw.ptr.wrapping_offset(near);
        if self.base.is_empty() { first } else { first.wrapping_offset(self.far(&raw.strides)) }
    }

    #[inline(never)]
    fn far(&self, strides: &Strides) -> isize {
        distance(self.base, strides)
    }

    /// This plane of `raw`.
    #[inline(always)]
    pub fn of<T>(&self, raw: &Raw<T>) -> Strided<T> {
        let [down, across] = self.axes;
        Strided::new(self.start(raw), raw.strides[down % MAX_RANK], raw.strides[across % MAX_RANK])
    }

    /// This plane or band of the destination of an entrywise pass.
    #[inline(always)]
    pub fn of_destination<T>(&self, raw: &Raw<T>) -> Strided<T> {
        let out = self.of(raw);
        if self.stage.is_some() { Strided::columns(out.ptr, self.shape.rows) } else { out }
    }

    /// This plane of a leaf, which a band may first copy.
    ///
    /// # Safety
    ///
    /// The plane must be readable. For a band, the duties are those of [`Stage::read`].
    #[inline(always)]
    pub unsafe fn read<'v, T: Entry>(&self, raw: &Raw<T>) -> View<'v, T> {
        let mut from = self.of(raw);
        // SAFETY: the duties are the same, and a stage gives entries with the band's shape.
        unsafe {
            if let Some(stage) = self.stage {
                from = stage.read(from, &raw.strides);
            }
            View::from_raw(from, self.shape)
        }
    }

    /// The transpose, of a plane that is not a band.
    #[inline]
    pub fn t(&self) -> Self {
        Self { axes: [self.axes[1], self.axes[0]], shape: self.shape.t(), ..*self }
    }

    /// Some of the columns.
    #[inline]
    pub fn columns(&self, cols: Range<usize>) -> Self {
        assert_eq!(self.part.1, 0, "a plane is cut once");
        Self {
            part: (self.axes[1], cols.start),
            shape: Shape::new(self.shape.rows, cols.len()),
            ..*self
        }
    }

    /// The index of the first entry.
    #[inline]
    pub fn index(&self) -> Index {
        let mut index = [0; _];
        index[..self.base.len()].copy_from_slice(self.base);
        index[self.step.0] += self.step.1;
        index[self.part.0] += self.part.1;
        index
    }
}

/// One or more axes that act as one, with the stride of the fastest.
#[derive(Clone, Copy)]
pub struct Run {
    pub axis: usize,
    pub len: usize,
    /// One bit for each of the axes.
    pub mask: u8,
}

impl Run {
    pub const SINGLE: Self = Self { axis: 0, len: 1, mask: 0 };
}

/// Runs that are longer than 1, from the fastest to the slowest.
#[derive(Clone, Copy)]
pub struct Runs {
    runs: [Run; MAX_RANK],
    count: usize,
}

impl core::ops::Deref for Runs {
    type Target = [Run];

    #[inline]
    fn deref(&self) -> &[Run] {
        &self.runs[..self.count]
    }
}

/// The steps of work in one part of a plane that threads share.
const PART: usize = 1 << 17;

/// A plane with fewer entries than this does not repay its setting up.
const SMALL_PLANE: usize = 128;

impl Runs {
    const NONE: Self = Self { runs: [Run::SINGLE; _], count: 0 };

    /// The axes of `dims` in `mask`, in the memory order of `lead`, or else from the last.
    pub fn new(dims: &Dims, mask: u8, lead: Option<&Strides>, operands: Operands<'_>) -> Self {
        let mut sorted = Self::NONE;
        for axis in (0..dims.len()).rev().filter(|&axis| mask >> axis & 1 == 1 && dims[axis] > 1) {
            sorted.push(Run { axis, len: dims[axis], mask: 1 << axis });
        }
        if sorted.count <= 1 {
            return sorted;
        } else if let Some(lead) = lead {
            // An axis that is broadcast comes last.
            let key = |run: &Run| (lead[run.axis].unsigned_abs().wrapping_sub(1), !run.axis);
            if !sorted.is_sorted_by_key(key) {
                sorted.runs[..sorted.count].sort_unstable_by_key(key);
            }
        }
        let mut gaps = 1_u16;
        operands(&mut |strides| {
            for (k, pair) in sorted.windows(2).enumerate() {
                let end = strides[pair[0].axis].wrapping_mul(pair[0].len as isize);
                gaps |= u16::from(strides[pair[1].axis] != end) << (k + 1);
            }
        });
        let mut merged = Self::NONE;
        for (k, &run) in sorted.iter().enumerate() {
            match gaps >> k & 1 {
                1 => merged.push(run),
                _ => {
                    let last = &mut merged.runs[merged.count - 1];
                    (last.len, last.mask) = (last.len * run.len, last.mask | run.mask);
                }
            }
        }
        merged
    }

    fn push(&mut self, run: Run) {
        self.runs[self.count] = run;
        self.count += 1;
    }

    /// Takes out run `k`, or gives a run of one entry if there is none.
    pub fn take(&mut self, k: usize) -> Run {
        let Some(&run) = self.get(k) else { return Run::SINGLE };
        (k + 1..self.count).for_each(|next| self.runs.swap(next - 1, next));
        self.count -= 1;
        run
    }

    /// Takes out the run that best spans a plane with `rows`: the fastest, unless that is small.
    pub fn take_beside(&mut self, rows: Run) -> Run {
        let repays = self.iter().position(|run| run.len * rows.len >= SMALL_PLANE);
        let longest = || (0..self.count).rev().max_by_key(|&k| self[k].len);
        self.take(repays.or_else(longest).unwrap_or(0))
    }
}

/// The planes that cover a tensor.
pub struct Walk {
    /// The first plane, but for `origin`.
    pub first: Plane<'static>,
    /// The index from which the walk starts, if that is not all zeros.
    pub origin: Option<Index>,
    outer: Runs,
}

impl Walk {
    pub fn new(rows: Run, cols: Run, outer: Runs) -> Self {
        let (axes, shape) = ([rows.axis, cols.axis], Shape::new(rows.len, cols.len));
        let first = Plane { base: &[], step: (0, 0), part: (0, 0), axes, shape, stage: None };
        Self { first, origin: None, outer }
    }

    /// Planes that go through `runs` in order.
    #[inline]
    pub fn in_order(mut runs: Runs) -> Self {
        Self::new(runs.take(0), runs.take(0), runs)
    }

    /// One entry at a time.
    #[inline]
    pub fn by_entry(runs: Runs) -> Self {
        Self::new(Run::SINGLE, Run::SINGLE, runs)
    }

    /// Planes whose columns are the first run. If another is the fastest of an operand, the rows
    /// follow that, so that the engine transposes it in tiles.
    pub fn for_speed(mut runs: Runs, operands: Operands<'_>) -> Self {
        let mut across = None;
        if runs.count > 2 {
            operands(&mut |strides| {
                let stride = |&k: &usize| strides[runs[k].axis].unsigned_abs();
                let fastest = (0..runs.count).filter(|k| stride(k) != 0).min_by_key(stride);
                across = across.or(fastest.filter(|&k| k > 0 && stride(&0) != 0));
            });
        }
        let rows = runs.take(0);
        let cols = match across {
            Some(k) if runs[k - 1].len * rows.len >= SMALL_PLANE / 2 => runs.take(k - 1),
            _ => runs.take_beside(rows),
        };
        Self::new(rows, cols, runs)
    }

    /// The walk with the same rows, whose columns are the first outer run that `suits`. It leaves out
    /// the old columns.
    #[inline]
    pub fn with_cols(&self, suits: impl Fn(&Run) -> bool) -> Option<Self> {
        let (mut outer, k) = (self.outer, self.outer.iter().position(suits)?);
        let rows = Run { axis: self.first.axes[0], len: self.first.shape.rows, mask: 0 };
        Some(Self::new(rows, outer.take(k), outer))
    }

    /// The fastest of the axes that count the planes.
    #[inline]
    pub fn next_axis(&self) -> Option<usize> {
        self.outer.first().map(|run| run.axis)
    }

    /// Makes one plane of all those along that axis, for bands that know where their columns lie.
    #[inline]
    pub fn join_next_axis(&mut self) {
        self.first.shape.cols *= self.outer.take(0).len;
    }

    /// The number of planes.
    pub fn planes(&self) -> usize {
        self.outer.iter().map(|run| run.len).product()
    }

    /// Calls `f` with plane `k`, counting from 0.
    #[inline]
    pub fn at<R>(&self, mut k: usize, f: impl FnOnce(&Plane) -> R) -> R {
        if self.outer.len() <= 1 && self.origin.is_none() {
            return f(&Plane {
                step: (self.outer.first().map_or(0, |run| run.axis), k),
                ..self.first
            });
        }
        let mut base = self.origin.unwrap_or_default();
        for run in self.outer.iter() {
            (base[run.axis], k) = (k % run.len, k / run.len);
        }
        f(&Plane { base: &base, ..self.first })
    }

    /// Calls `f` with each plane in turn, on this thread.
    #[inline]
    pub fn in_turn<E>(&self, mut f: impl FnMut(&Plane) -> Result<(), E>) -> Result<(), E> {
        let Run { axis, len, .. } = self.outer.first().copied().unwrap_or(Run::SINGLE);
        let (mut first, count) = (0, self.planes());
        while first < count {
            self.at(first, |plane| {
                let mut plane = *plane;
                (0..len).try_for_each(|k| {
                    plane.step = (axis, k);
                    f(&plane)
                })
            })?;
            first += len;
        }
        Ok(())
    }

    /// Calls `f` with each plane, every entry of which takes `depth` operations.
    ///
    /// # Safety
    ///
    /// Inside `parallel`, it must be sound to run `f` on different planes at once.
    pub unsafe fn for_each(
        &self,
        depth: usize,
        f: &dyn Fn(&Plane) -> Result<(), Error>,
    ) -> Result<(), Error> {
        if is_parallel() {
            // SAFETY: the duties are the same.
            return unsafe { self.fold(depth, f, &|(), ()| ()) };
        }
        self.in_turn(f)
    }

    /// Calls `f` with each band of each plane, with the duties of [`for_each`](Self::for_each).
    pub unsafe fn for_each_band(
        &self,
        bands: Bands,
        f: &dyn Fn(&Plane) -> Result<(), Error>,
    ) -> Result<(), Error> {
        if !is_parallel() {
            return self
                .in_turn(|plane| bands.for_each(plane, 0..plane.shape.cols, &mut |band| f(band)));
        }
        // SAFETY: the duties are the same.
        unsafe { self.for_each(0, &|plane| bands.fold(plane, plane.shape.cols, f, &|(), ()| ())) }
    }

    /// [`for_each`](Self::for_each), with its duties, for an `f` that starts no threads of its own.
    /// Inside `parallel`, a large plane is cut into groups of columns.
    pub unsafe fn for_each_part(
        &self,
        depth: usize,
        f: &dyn Fn(&Plane) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let Shape { rows, cols } = self.first.shape;
        let steps = rows.saturating_mul(depth / 8 + 1).max(1);
        let width = if is_parallel() { (PART / steps).clamp(1, cols) } else { cols };
        let in_parts = |plane: &Plane| {
            let part = |k: usize| f(&plane.columns(k * width..cols.min((k + 1) * width)));
            // SAFETY: the parts are disjoint.
            unsafe { by_halves(cols.div_ceil(width), (rows * width, depth), &part, &|(), ()| ()) }
        };
        // SAFETY: the duties are the same.
        unsafe { self.for_each(depth, if width == cols { f } else { &in_parts }) }
    }

    /// Merges the results for the planes in pairs, on a tree that depends on their number alone.
    ///
    /// # Safety
    ///
    /// As for [`for_each`](Self::for_each).
    pub unsafe fn fold<R: Send>(
        &self,
        depth: usize,
        f: &dyn Fn(&Plane) -> Result<R, Error>,
        merge: &(dyn Fn(R, R) -> R + Sync),
    ) -> Result<R, Error> {
        let each = (self.first.shape.len(), depth);
        // SAFETY: the duties are the same.
        unsafe { by_halves(self.planes(), each, &|k| self.at(k, f), merge) }
    }
}

/// Merges `f` of each number below `count`, which is not zero, in pairs. A call covers `len` entries,
/// each of which takes `depth` operations.
///
/// # Safety
///
/// Inside `parallel`, it must be sound to run `f` for different numbers at once.
pub unsafe fn by_halves<R: Send>(
    count: usize,
    (len, depth): (usize, usize),
    f: &dyn Fn(usize) -> Result<R, Error>,
    merge: &(dyn Fn(R, R) -> R + Sync),
) -> Result<R, Error> {
    Halves { len, depth, f, merge }.run(0..count)
}

struct Halves<'a, R> {
    len: usize,
    depth: usize,
    f: &'a dyn Fn(usize) -> Result<R, Error>,
    merge: &'a (dyn Fn(R, R) -> R + Sync),
}

// SAFETY: the caller of `by_halves` vouches for `f`, and all else is `Sync`.
unsafe impl<R> Sync for Halves<'_, R> {}

impl<R: Send> Halves<'_, R> {
    fn run(&self, range: Range<usize>) -> Result<R, Error> {
        if range.len() == 1 {
            return (self.f)(range.start);
        }
        let middle = range.start + range.len() / 2;
        let (first, second) = (|| self.run(range.start..middle), || self.run(middle..range.end));
        let is_large = is_worth_sharing(Shape::new(self.len, range.len()), self.depth);
        let (first, second) = if is_large { join(first, second) } else { (first(), second()) };
        Ok((self.merge)(first?, second?))
    }
}
