//! Approximate comparison, entry by entry. Matrices of different shapes are never close.
//!
//! nalgebra, ndarray and glam use approx 0.5, and a new project gets 0.7, so both are served.

use expr_storage::{Dim, Entry, Order, View};

use crate::{Matrix, MatrixMut, MatrixRef};

/// A matrix or a view, of any dimensions and layout.
pub trait InMemory<T> {
    fn entries(&self) -> View<'_, T>;
}

fn all_pairs<T>(
    left: &impl InMemory<T>,
    right: &impl InMemory<T>,
    close: impl Fn(&T, &T) -> bool,
) -> bool {
    let (left, right) = (left.entries(), right.entries());
    left.shape() == right.shape() && left.into_iter().zip(right).all(|(a, b)| close(a, b))
}

macro_rules! compared {
    ([$($generics:tt)*] $type:ty) => {
        impl<T: Entry, $($generics)*> InMemory<T> for $type {
            fn entries(&self) -> View<'_, T> {
                self.view().node
            }
        }

        compared!(approx, [$($generics)*] $type, {});
        compared!(approx07, [$($generics)*] $type, {
            fn default_relative_epsilon() -> T::Epsilon {
                T::default_relative_epsilon()
            }
        });
    };
    ($approx:ident, [$($generics:tt)*] $type:ty, {$($relative:item)?}) => {
        impl<T, Rhs: InMemory<T>, $($generics)*> ::$approx::AbsDiffEq<Rhs> for $type
        where
            T: Entry + ::$approx::AbsDiffEq<Epsilon: Clone>,
            Self: PartialEq<Rhs>,
        {
            type Epsilon = T::Epsilon;

            fn default_epsilon() -> T::Epsilon {
                T::default_epsilon()
            }

            fn abs_diff_eq(&self, other: &Rhs, epsilon: T::Epsilon) -> bool {
                all_pairs(self, other, |a, b| a.abs_diff_eq(b, epsilon.clone()))
            }
        }

        impl<T, Rhs: InMemory<T>, $($generics)*> ::$approx::RelativeEq<Rhs> for $type
        where
            T: Entry + ::$approx::RelativeEq<Epsilon: Clone>,
            Self: PartialEq<Rhs>,
        {
            $($relative)?

            fn default_max_relative() -> T::Epsilon {
                T::default_max_relative()
            }

            fn relative_eq(&self, other: &Rhs, epsilon: T::Epsilon, max: T::Epsilon) -> bool {
                all_pairs(self, other, |a, b| a.relative_eq(b, epsilon.clone(), max.clone()))
            }
        }

        impl<T, Rhs: InMemory<T>, $($generics)*> ::$approx::UlpsEq<Rhs> for $type
        where
            T: Entry + ::$approx::UlpsEq<Epsilon: Clone>,
            Self: PartialEq<Rhs>,
        {
            fn default_max_ulps() -> u32 {
                T::default_max_ulps()
            }

            fn ulps_eq(&self, other: &Rhs, epsilon: T::Epsilon, max_ulps: u32) -> bool {
                all_pairs(self, other, |a, b| a.ulps_eq(b, epsilon.clone(), max_ulps))
            }
        }
    };
}

compared!([R: Dim, C: Dim, O: Order] Matrix<T, R, C, O>);
compared!([R: Dim, C: Dim] MatrixRef<'_, T, R, C>);
compared!([R: Dim, C: Dim] MatrixMut<'_, T, R, C>);
