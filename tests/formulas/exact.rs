//! Integers and users' scalars only share repeats.

use std::ops::{Add, Mul, Sub};

use exprmat::num_traits::{One, Zero};
use exprmat::prelude::*;

use crate::fires;

#[test]
fn integers_are_not_factored_or_distributed() {
    let n = 40;
    let (zero, most) = (DMatrix::<i32>::zeros(n, n), DMatrix::filled(n, n, i32::MAX));
    let (one, twos) = (DMatrix::from_fn(n, n, |i, j| i32::from(i == j)), DMatrix::filled(n, 1, 2));
    // In a debug build, each would overflow and panic if it were rewritten.
    assert_eq!((&zero * &most + &zero * most.t()).eval(), zero);
    assert_eq!(((&most - &one * &most) * &twos).eval(), DMatrix::zeros(n, 1));
    assert_eq!((&zero * &most).sum(), 0);
    assert_eq!((&zero * &most + &zero * &one).explain().products(), 2);
    assert!(!fires(&((&most - &one * &most) * &twos).explain(), "distribute"));

    let p = &one * &most;
    assert_eq!((p - p.t()).explain().products(), 1);
    assert_eq!((p - p.t()).eval(), zero);
}

/// A 2x2 matrix of wrapping integers, whose products do not commute.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Block([u32; 4]);

impl Scalar for Block {}

impl Add for Block {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(std::array::from_fn(|k| self.0[k].wrapping_add(other.0[k])))
    }
}

impl Sub for Block {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(std::array::from_fn(|k| self.0[k].wrapping_sub(other.0[k])))
    }
}

impl Mul for Block {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        let term = |k: usize, l: usize| self.0[(k & 2) + l].wrapping_mul(other.0[2 * l + (k & 1)]);
        Self(std::array::from_fn(|k| term(k, 0).wrapping_add(term(k, 1))))
    }
}

impl Zero for Block {
    fn zero() -> Self {
        Self([0; 4])
    }
    fn is_zero(&self) -> bool {
        *self == Self::zero()
    }
}

impl One for Block {
    fn one() -> Self {
        Self([1, 0, 0, 1])
    }
}

#[test]
fn scalars_of_a_user_are_never_swapped() {
    let make = |seed: usize| {
        DMatrix::from_fn(20, 20, move |i, j| {
            Block([i * j + seed, i + 3, j * seed, i ^ j].map(|x| x as u32))
        })
    };
    let (a, b) = (make(1), make(2));
    let (ab, turned) = ((&a * &b).eval(), (b.t() * a.t()).eval());
    assert_ne!(ab.t().eval(), turned);
    assert_eq!(((&a * &b).t() - b.t() * a.t()).eval(), (ab.t() - &turned).eval());
    assert_eq!(((&a * &b).t() * a.col(0)).eval(), (ab.t() * a.col(0)).eval());
    assert_eq!((&a * &b * (&a * &b) + &a * &b).eval(), (&ab * &ab + &ab).eval());
    assert_eq!((&a * &b * (&a * &b) + &a * &b).explain().products(), 2);
    assert_eq!((a.t() * &a).eval(), (a.t().eval() * &a).eval());
}
