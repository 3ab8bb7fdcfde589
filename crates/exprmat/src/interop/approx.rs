//! Approximate comparison, entry by entry. Matrices of different shapes are never close.
//!
//! nalgebra, ndarray and glam use approx 0.5, and a new project gets 0.7, so both are served.

use expr_storage::{Dim, Entry, Order, Real, View};

use crate::geometry::{Affine, Rigid, Rigid2, Rigid3, Rotation, Rotation2, UnitQuaternion};
use crate::small::Mat;
use crate::{Matrix, MatrixMut, MatrixRef};

/// A matrix or a view, of any dimensions and layout.
pub trait InMemory<T> {
    fn entries(&self) -> View<'_, T>;
}

fn all_entries<T>(
    left: &impl InMemory<T>,
    right: &impl InMemory<T>,
    close: impl Fn(&T, &T) -> bool,
) -> bool {
    let (left, right) = (left.entries(), right.entries());
    left.shape() == right.shape() && left.into_iter().zip(right).all(|(a, b)| close(a, b))
}

/// A small value, a rotation or a transform, which is compared with its own type.
pub trait Components<T> {
    fn all_close(&self, other: &Self, close: impl Fn(&T, &T) -> bool) -> bool;
}

impl<T: Entry, const R: usize, const C: usize> Components<T> for Mat<T, R, C> {
    fn all_close(&self, other: &Self, close: impl Fn(&T, &T) -> bool) -> bool {
        all_entries(&self.0, &other.0, close)
    }
}

/// A quaternion and its negative are the same rotation.
impl<T: Real> Components<T> for UnitQuaternion<T> {
    fn all_close(&self, other: &Self, close: impl Fn(&T, &T) -> bool) -> bool {
        let (left, right) = (self.to_xyzw(), other.to_xyzw());
        let matches = |right: [T; 4]| left.iter().zip(&right).all(|(a, b)| close(a, b));
        matches(right) || matches(right.map(|component| -component))
    }
}

impl<T: Real> Components<T> for Rotation2<T> {
    fn all_close(&self, other: &Self, close: impl Fn(&T, &T) -> bool) -> bool {
        all_entries(&self.to_matrix(), &other.to_matrix(), close)
    }
}

impl<T: Real, R: Rotation<T, N> + Components<T>, const N: usize> Components<T> for Rigid<T, R, N> {
    fn all_close(&self, other: &Self, close: impl Fn(&T, &T) -> bool) -> bool {
        self.rotation().all_close(&other.rotation(), &close)
            && all_entries(&self.translation(), &other.translation(), &close)
    }
}

impl<T: Real, const N: usize> Components<T> for Affine<T, N> {
    fn all_close(&self, other: &Self, close: impl Fn(&T, &T) -> bool) -> bool {
        all_entries(&self.linear(), &other.linear(), &close)
            && all_entries(&self.translation(), &other.translation(), &close)
    }
}

/// Stamps out the three traits of both versions, where `$all` pairs up the components.
macro_rules! compared {
    ($generics:tt $type:ty, $rhs:ty, $all:path) => {
        compared!(@version approx $generics $type, $rhs, $all, {});
        compared!(@version approx07 $generics $type, $rhs, $all, {
            fn default_relative_epsilon() -> T::Epsilon {
                T::default_relative_epsilon()
            }
        });
    };
    (@version $approx:ident [$($generics:tt)*] $type:ty, $rhs:ty, $all:path, {$($relative:item)?}) => {
        impl<$($generics)*> ::$approx::AbsDiffEq<$rhs> for $type
        where
            T: ::$approx::AbsDiffEq<Epsilon: Clone>,
            Self: PartialEq<$rhs>,
        {
            type Epsilon = T::Epsilon;

            fn default_epsilon() -> T::Epsilon {
                T::default_epsilon()
            }

            fn abs_diff_eq(&self, other: &$rhs, epsilon: T::Epsilon) -> bool {
                $all(self, other, |a, b| a.abs_diff_eq(b, epsilon.clone()))
            }
        }

        impl<$($generics)*> ::$approx::RelativeEq<$rhs> for $type
        where
            T: ::$approx::RelativeEq<Epsilon: Clone>,
            Self: PartialEq<$rhs>,
        {
            $($relative)?

            fn default_max_relative() -> T::Epsilon {
                T::default_max_relative()
            }

            fn relative_eq(&self, other: &$rhs, epsilon: T::Epsilon, max: T::Epsilon) -> bool {
                $all(self, other, |a, b| a.relative_eq(b, epsilon.clone(), max.clone()))
            }
        }

        impl<$($generics)*> ::$approx::UlpsEq<$rhs> for $type
        where
            T: ::$approx::UlpsEq<Epsilon: Clone>,
            Self: PartialEq<$rhs>,
        {
            fn default_max_ulps() -> u32 {
                T::default_max_ulps()
            }

            fn ulps_eq(&self, other: &$rhs, epsilon: T::Epsilon, max_ulps: u32) -> bool {
                $all(self, other, |a, b| a.ulps_eq(b, epsilon.clone(), max_ulps))
            }
        }
    };
}

macro_rules! in_memory {
    ($type:ty $(, $order:ident)?) => {
        impl<T: Entry, R: Dim, C: Dim $(, $order: Order)?> InMemory<T> for $type {
            fn entries(&self) -> View<'_, T> {
                self.view().node
            }
        }

        compared!([T: Entry, R: Dim, C: Dim, Rhs: InMemory<T> $(, $order: Order)?] $type, Rhs, all_entries);
    };
}

in_memory!(Matrix<T, R, C, O>, O);
in_memory!(MatrixRef<'_, T, R, C>);
in_memory!(MatrixMut<'_, T, R, C>);
compared!([T: Entry, const R: usize, const C: usize] Mat<T, R, C>, Self, Components::all_close);
compared!([T: Real] UnitQuaternion<T>, Self, Components::all_close);
compared!([T: Real] Rotation2<T>, Self, Components::all_close);
compared!([T: Real] Rigid2<T>, Self, Components::all_close);
compared!([T: Real] Rigid3<T>, Self, Components::all_close);
compared!([T: Real, const N: usize] Affine<T, N>, Self, Components::all_close);
