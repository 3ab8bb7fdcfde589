//! Short sums of products of stored real matrices, such as `a * x + b` or `f * p * f.t() + q`.
//!
//! At small sizes, lowering and planning such a tree takes longer than its arithmetic. So it lists its
//! terms here instead, and each becomes one or two calls of a kernel.

use expr_core::Profile;
use expr_storage::{Real, Shape, Strided};

use super::formula::is_tame;
use crate::runtime::TILE_BYTES;

/// The most terms in a sum, and the most factors in a term.
const MOST: usize = 3;
/// Above this many multiplications, the general path costs little more, and the planner may save some.
const MOST_WORK: usize = 70_000;
/// The room for the inner product of a chain.
pub(crate) const INNER_BYTES: usize = TILE_BYTES / 4;

/// A scaled product of one to three matrices.
#[derive(Clone, Copy)]
pub(crate) struct ShortTerm {
    pub scale: f64,
    pub len: usize,
    pub factors: [Strided<()>; MOST],
    /// The columns of each factor.
    pub cols: [usize; MOST],
}

impl ShortTerm {
    /// The multiplications of a chain of three with `rows` rows, and the shape of its inner product,
    /// if that is of the last two factors or else of the first two.
    #[inline(always)]
    fn chain(&self, rows: usize, from_right: bool) -> (usize, Shape) {
        let [first, second, cols] = self.cols;
        match from_right {
            true => (first * cols * (second + rows), Shape::new(first, cols)),
            false => (rows * second * (first + cols), Shape::new(rows, second)),
        }
    }

    /// Whether a chain of three is cheaper from the right.
    #[inline(always)]
    pub fn runs_from_right(&self, rows: usize) -> bool {
        self.chain(rows, true).0 < self.chain(rows, false).0
    }
}

/// The terms of a tree, in the order written.
pub struct ShortSum {
    terms: [ShortTerm; MOST],
    len: usize,
}

impl ShortSum {
    #[inline(always)]
    pub(crate) fn new() -> Self {
        let none = Strided::new(core::ptr::null_mut(), 0, 0);
        let term = ShortTerm { scale: 0.0, len: 0, factors: [none; MOST], cols: [0; MOST] };
        Self { terms: [term; MOST], len: 0 }
    }

    #[inline(always)]
    pub(crate) fn terms(&self) -> &[ShortTerm] {
        &self.terms[..self.len]
    }

    /// Starts a term, if there is room.
    #[inline(always)]
    pub(crate) fn open(&mut self, scale: f64) -> Option<()> {
        self.terms.get_mut(self.len)?.scale = scale;
        self.len += 1;
        Some(())
    }

    /// Scales the last term.
    #[inline(always)]
    pub(crate) fn scale(&mut self, scale: f64) {
        self.terms[self.len - 1].scale *= scale;
    }

    /// Multiplies the last term by a matrix of `cols` columns, if there is room.
    #[inline(always)]
    pub(crate) fn times(&mut self, entries: Strided<()>, cols: usize) -> Option<()> {
        let term = &mut self.terms[self.len - 1];
        *term.factors.get_mut(term.len)? = entries;
        (term.cols[term.len], term.len) = (cols, term.len + 1);
        Some(())
    }

    /// Whether to compute the sum, of `shape`, term by term. With `holds_copies`, operands at
    /// different addresses may be the same.
    #[inline(always)]
    pub(crate) fn suits<T: Real>(&self, shape: Shape, holds_copies: bool) -> bool {
        let terms = self.terms();
        let sides = || terms.iter().flat_map(|term| term.cols).chain([shape.rows]);
        let longest = sides().fold(0, usize::max);
        // Stored terms that nearly cancel must meet each other first. The bound keeps counts in range.
        let is_stored = |term: &&ShortTerm| term.len == 1;
        if longest > 1024 || shape.is_empty() || terms.iter().filter(is_stored).count() > 1 {
            return false;
        }
        let mut work = 0;
        for term in terms {
            let (count, inner) = match term.len {
                1 => (0, Shape::new(0, 0)),
                2 => (shape.len() * term.cols[0], Shape::new(0, 0)),
                _ => term.chain(shape.rows, term.runs_from_right(shape.rows)),
            };
            if count > MOST_WORK
                || inner.len() * size_of::<T>() > INNER_BYTES
                || !is_tame(term.scale.into(), T::KIND.class())
            {
                return false;
            }
            work += count;
        }
        // Above the inline sizes, only the planner makes a symmetric formula exactly so.
        let is_large_square =
            shape.rows == shape.cols && shape.rows > 1 && longest > Profile::INLINE_SIDE;
        work.max(shape.len()) <= MOST_WORK
            && !(is_large_square && (holds_copies || self.may_be_symmetric()))
    }

    /// Whether some product starts with the matrix that one ends with.
    fn may_be_symmetric(&self) -> bool {
        let products = || self.terms().iter().filter(|term| term.len > 1);
        products().any(|a| products().any(|b| a.factors[0].ptr == b.factors[b.len - 1].ptr))
    }
}
