//! The entries of the operands, and the test that both sides gave the same result.

use std::fmt::Debug;

use exprmat::prelude::*;
use exprmat::{Complex, Entry, Order, Packed};

/// The complex scalar of the sweep.
pub type C64 = Complex<f64>;

/// A result that can be compared with another.
pub trait Same {
    /// Whether they are equal, but for rounding. NaN is the same as NaN.
    fn same(&self, other: &Self) -> bool;
}

/// A type of entry.
pub trait Sample: Entry + Same + PartialEq + Debug {
    /// Its name in the report.
    const NAME: &str;

    /// The entry for a small integer. Sums of those are exact, in any order.
    fn of(value: i8) -> Self;
}

macro_rules! samples {
    ($($type:ty, $name:literal, |$value:ident| $of:expr;)*) => {$(
        impl Sample for $type {
            const NAME: &str = $name;

            fn of($value: i8) -> Self {
                $of
            }
        }
    )*};
}

samples! {
    f64, "f64", |value| value.into();
    f32, "f32", |value| value.into();
    C64, "c64", |value| Complex::new(value.into(), (value % 2).into());
    i64, "i64", |value| value.into();
    i32, "i32", |value| value.into();
    u8, "u8", |value| value.unsigned_abs();
    usize, "usize", |value| value.unsigned_abs().into();
    bool, "bool", |value| value > 0;
}

macro_rules! same {
    ($([$($generics:tt)*] $($type:ty),+: |$x:ident, $y:ident| $same:expr;)*) => {
        $(same!(@each [$($generics)*] |$x, $y| $same, $($type),+);)*
    };
    (@each $generics:tt |$x:ident, $y:ident| $same:expr, $($type:ty),+) => {
        $(same!(@one $generics |$x, $y| $same, $type);)+
    };
    (@one [$($generics:tt)*] |$x:ident, $y:ident| $same:expr, $type:ty) => {
        impl<$($generics)*> Same for $type {
            fn same(&self, $y: &Self) -> bool {
                let $x = self;
                $same
            }
        }
    };
}

same! {
    [] i64, i32, u8, usize, bool, (usize, usize): |x, y| x == y;
    [] f64: |x, y| x == y || (x.is_nan() && y.is_nan()) || (x - y).abs() <= 1e-10 * y.abs().min(1e300);
    [] f32: |x, y| x == y || (x.is_nan() && y.is_nan()) || (x - y).abs() <= 1e-5 * y.abs().min(1e30);
    [] C64: |x, y| (x.re.same(&y.re) && x.im.same(&y.im)) || (x - y).norm() < 1e-10 * y.norm();
    [T: Same] Option<T>: |x, y| x.as_slice().same(y.as_slice());
    [T: Same] Vec<T>: |x, y| x[..].same(y);
    [T: Same] [T]: |x, y| x.len() == y.len() && x.iter().zip(y).all(|(x, y)| x.same(y));
    [T: Sample, R: Dim, C: Dim, O: Order] Matrix<T, R, C, O>: |x, y| x.shape() == y.shape() && x.as_slice().same(y.as_slice());
    [T: Sample + Scalar, const LOWER: bool] Packed<T, Dyn, LOWER>: |x, y| x.as_slice().same(y.as_slice());
}

/// A stream of pseudo-random numbers.
fn random(mut state: u64) -> impl FnMut() -> u64 {
    move || {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        state >> 33
    }
}

/// `len` entries from -3 to 3, without zero, in no order.
pub fn scattered<T: Sample>(len: usize, seed: u64) -> Vec<T> {
    let mut next = random(seed);
    (0..len).map(|_| T::of([-3, -2, -1, 1, 2, 3][(next() % 6) as usize])).collect()
}

/// The numbers below `len`, in no order.
pub fn shuffled(len: usize) -> Vec<usize> {
    let (mut list, mut next) = (Vec::from_iter(0..len), random(len as u64));
    (1..len).rev().for_each(|k| list.swap(k, next() as usize % (k + 1)));
    list
}
