//! Matrices and tensors of random entries.

use expr_storage::{Entry, Fixed, Length, Order};
use rand::Rng;
use rand::distr::{Distribution, StandardUniform};

use crate::{Matrix, RunTimeDim};

macro_rules! constructors {
    ($title:literal [$($generics:tt)*] $r:ty, $c:ty, ($($size:ident),*)) => {
        #[doc = $title]
        ///
        /// These need the feature `rand`. Entries are drawn in storage order. Each panics if a size
        /// is over its bound, or if the matrix is too large.
        impl<T: Entry, $($generics)*, O: Order> Matrix<T, $r, $c, O> {
            /// Every entry is drawn from `distribution`.
            #[track_caller]
            pub fn from_distribution(
                $($size: usize,)*
                distribution: impl Distribution<T>,
                rng: &mut (impl Rng + ?Sized),
            ) -> Self {
                Self::from_fn($($size,)* |_, _| distribution.sample(rng))
            }

            /// Every entry is uniform: in `[0, 1)` for a float, and over all values for an integer.
            #[track_caller]
            pub fn random($($size: usize,)* rng: &mut (impl Rng + ?Sized)) -> Self
            where
                StandardUniform: Distribution<T>,
            {
                Self::from_distribution($($size,)* StandardUniform, rng)
            }
        }
    };
}

constructors!("# A random fixed matrix" [R: Length, C: Length] Fixed<R>, Fixed<C>, ());
constructors!("# A random matrix with fixed columns" [R: RunTimeDim, C: Length] R, Fixed<C>, (rows));
constructors!("# A random matrix with fixed rows" [R: Length, C: RunTimeDim] Fixed<R>, C, (cols));
constructors!("# A random matrix of run-time size" [R: RunTimeDim, C: RunTimeDim] R, C, (rows, cols));

impl<T: Entry, R: Length, C: Length, O: Order> Distribution<Matrix<T, Fixed<R>, Fixed<C>, O>>
    for StandardUniform
where
    Self: Distribution<T>,
{
    fn sample<G: Rng + ?Sized>(&self, rng: &mut G) -> Matrix<T, Fixed<R>, Fixed<C>, O> {
        Matrix::from_shape_fn(R::LEN, C::LEN, |_, _| Distribution::<T>::sample(self, rng))
    }
}

/// # A random tensor
///
/// These need the feature `rand`. Entries are drawn with the last axis fastest. Each panics if the
/// tensor is too large.
#[cfg(feature = "alloc")]
impl<T: Copy, const N: usize> crate::tensor::Tensor<T, N> {
    /// Every entry is drawn from `distribution`.
    #[track_caller]
    pub fn from_distribution(
        shape: [usize; N],
        distribution: impl Distribution<T>,
        rng: &mut (impl Rng + ?Sized),
    ) -> Self {
        Self::from_fn(shape, |_| distribution.sample(rng))
    }

    /// Every entry is uniform: in `[0, 1)` for a float, and over all values for an integer.
    #[track_caller]
    pub fn random(shape: [usize; N], rng: &mut (impl Rng + ?Sized)) -> Self
    where
        StandardUniform: Distribution<T>,
    {
        Self::from_distribution(shape, StandardUniform, rng)
    }
}
