//! The eigenvalues and vectors of a diagonal matrix plus `z * z.t()`, from its secular equation.
//!
//! A root is held as its distance from the nearest pole, so that its distance from every pole is
//! accurate. The vectors are those of a `z` for which the computed roots are exact, as Gu and
//! Eisenstat show, and so they are orthogonal. All of this is in `f64`, whose range it needs.

use expr_eval::simd::vectorized;
#[allow(unused_imports)]
use num_traits::Float;

use super::{NoConvergence, Outcome};

/// The steps for one root. About three are usual, and a nearly double root can take sixty.
const MOST_STEPS: usize = 400;

const LANES: usize = 4;

/// `1 + sum(z[j]² / (pole[j] - x)) = 0`.
pub struct Secular<'a> {
    /// The poles, or their square roots. They rise strictly.
    pub d: &'a mut [f64],
    /// No entry is zero.
    pub z: &'a mut [f64],
    /// Whether the poles and roots are the squares of `d` and of the values.
    squared: bool,
    /// For each root, the entry of `d` that is nearest, and its distance from that pole.
    origins: &'a mut [f64],
    offsets: &'a mut [f64],
    scratch: &'a mut [f64],
    products: &'a mut [f64],
}

/// The pole of `d` less that of `origin`.
#[inline(always)]
fn gap(squared: bool, d: f64, origin: f64) -> f64 {
    (d - origin) * if squared { d + origin } else { 1.0 }
}

/// The sum of the terms of the equation at `x`, and its derivative.
#[inline(always)]
fn sums(poles: &[f64], z: &[f64], x: f64) -> (f64, f64) {
    let ((poles, odd_poles), (z, odd_z)) = (poles.as_chunks::<LANES>(), z.as_chunks::<LANES>());
    let (mut values, mut slopes) = ([0.0; LANES], [0.0; LANES]);
    for (poles, z) in poles.iter().zip(z) {
        for l in 0..LANES {
            let ratio = z[l] / (poles[l] - x);
            values[l] += ratio * z[l];
            slopes[l] += ratio * ratio;
        }
    }
    let [values, slopes] = core::hint::black_box([values, slopes]);
    let total = |[a, b, c, d]: [f64; LANES]| (a + c) + (b + d);
    let (mut value, mut slope) = (0.0, 0.0);
    for (pole, z) in odd_poles.iter().zip(odd_z) {
        let ratio = z / (pole - x);
        (value, slope) = (value + ratio * z, slope + ratio * ratio);
    }
    (value + total(values), slope + total(slopes))
}

/// The root of `constant - near / x + far / (other - x)`: between the poles, or else above both.
#[inline(always)]
fn model_root(constant: f64, near: f64, far: f64, other: f64, is_between: bool) -> f64 {
    let (scaled, product) = (constant * other, 2.0 * near * other);
    let (middle, skew) = (scaled + near + far, scaled - near + far);
    let root = (skew * skew + 4.0 * near * far).sqrt();
    let root = if is_between { root } else { -root };
    if (middle > 0.0) == is_between {
        product / (middle + root)
    } else {
        (middle - root) / (2.0 * constant)
    }
}

impl<'a> Secular<'a> {
    /// The entries of working memory for each pole.
    pub const ROOM: usize = 6;

    /// An equation of `len` poles, whose `d` and `z` have yet to be written.
    pub fn new(mut room: &'a mut [f64], len: usize, squared: bool) -> Self {
        let [d, z, origins, offsets, scratch, products] =
            [(); Self::ROOM].map(|()| room.split_off_mut(..len).expect("there is room"));
        Self { d, z, squared, origins, offsets, scratch, products }
    }

    /// Finds every root, and replaces `z` with the vector for which they are exact.
    #[inline]
    pub fn solve(&mut self) -> Outcome {
        vectorized(
            #[inline(always)]
            |_| {
                let (len, squared) = (self.d.len(), self.squared);
                self.products.fill(1.0);
                for i in 0..len {
                    let offset = self.find_root(i)?;
                    let (d, poles, own) = (&self.d[..len], &self.scratch[..len], self.products[i]);
                    for (j, product) in self.products[..len].iter_mut().enumerate() {
                        *product *= (poles[j] - offset) / gap(squared, d[j], d[i]);
                    }
                    (self.products[i], self.offsets[i]) = (own * (poles[i] - offset), offset);
                }
                for (z, product) in self.z.iter_mut().zip(&*self.products) {
                    *z = product.abs().sqrt().copysign(*z);
                }
                Ok(())
            },
        )
    }

    /// Measures the poles from pole `origin` for root `i`, into `scratch`.
    #[inline(always)]
    fn set_origin(&mut self, i: usize, origin: usize) {
        let (squared, origin) = (self.squared, self.d[origin]);
        self.origins[i] = origin;
        for (pole, &d) in self.scratch.iter_mut().zip(&*self.d) {
            *pole = gap(squared, d, origin);
        }
    }

    /// The offset of the root above pole `i`.
    ///
    /// Each step solves a model with two poles that matches the value and the slope. Bisection
    /// takes over from a step that leaves the bracket.
    #[inline(always)]
    fn find_root(&mut self, i: usize) -> Result<f64, NoConvergence> {
        let len = self.d.len();
        self.set_origin(i, i);
        if len == 1 {
            return Ok(self.z[0] * self.z[0]);
        }
        // The model's poles are the two around `split`.
        let (is_between, split) = (i + 1 < len, (i + 1).min(len - 1));
        let (mut origin, mut other) = (i, if is_between { i + 1 } else { i - 1 });
        let mut x = match is_between {
            true => 0.5 * self.scratch[other],
            false => self.z.iter().map(|z| z * z).sum(),
        };
        let (mut low, mut high) = (0.0, 2.0 * x);
        for step in 0..MOST_STEPS {
            let below = sums(&self.scratch[..split], &self.z[..split], x);
            let above = sums(&self.scratch[split..], &self.z[split..], x);
            let value = 1.0 + below.0 + above.0;
            if value.abs() <= 2.0 * f64::EPSILON * (1.0 + below.0.abs() + above.0.abs()) {
                return Ok(x);
            }
            if step == 0 && is_between && value < 0.0 {
                (origin, other, x, high) = (other, origin, -x, 0.0);
                self.set_origin(i, origin);
            }
            *(if value < 0.0 { &mut low } else { &mut high }) = x;
            let pole = self.scratch[other];
            let (near, far) = if origin < other { (below.1, above.1) } else { (above.1, below.1) };
            // At first the two poles keep their own weights. Then each takes the slope of its side.
            let distance = pole - x;
            let (near, far) = match step {
                0 => (self.z[origin] * self.z[origin], self.z[other] * self.z[other]),
                _ => (near * x * x, far * distance * distance),
            };
            let next = model_root(value + near / x - far / distance, near, far, pole, is_between);
            // The error after a step is about the square of its relative size.
            if step > 0 && (next - x).abs() <= 4e-9 * x.abs() {
                return Ok(next);
            }
            if high - low <= 4.0 * f64::EPSILON * x.abs() {
                return Ok(x);
            }
            x = if low < next && next < high { next } else { 0.5 * (low + high) };
        }
        Err(NoConvergence)
    }

    /// Root `i`, or its square root.
    #[inline]
    pub fn value(&self, i: usize) -> f64 {
        let (origin, offset) = (self.origins[i], self.offsets[i]);
        if self.squared { (origin * origin + offset).sqrt() } else { origin + offset }
    }

    /// The eigenvector of root `i` and the reciprocal of its norm. With `is_left`, it is the left
    /// singular vector of the matrix with the first row `z` and the diagonal `d`, where `d[0]` is
    /// zero.
    #[inline]
    pub fn vector(&mut self, i: usize, is_left: bool) -> (&[f64], f64) {
        let (squared, origin, offset) = (self.squared, self.origins[i], self.offsets[i]);
        let (out, d, z) = (&mut *self.scratch, &*self.d, &*self.z);
        let square = vectorized(
            #[inline(always)]
            |_| {
                for ((out, &d), &z) in out.iter_mut().zip(d).zip(z) {
                    *out = if is_left { z * d } else { z } / (gap(squared, d, origin) - offset);
                }
                if is_left {
                    out[0] = -1.0;
                }
                expr_eval::reflect::dot(out, out)
            },
        );
        (self.scratch, square.sqrt().recip())
    }
}
