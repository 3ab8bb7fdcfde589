//! The nodes that move the entries of each item about.

use super::layout::{Columns, Place};
use super::pack::Pack;
use super::tree::{Entries, Tree, columns};
use crate::Error;

/// Stamps out nodes that read one tree, and may hold a row and a column beside it.
macro_rules! rearranged {
    ($($(#[$doc:meta])* $name:ident($($extra:ident: $type:ty)?), |$inner:ident, $i:pat_param, $j:pat_param| $entry:expr;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub struct $name<N>(pub N $(, pub $type)?);

        impl<P: Pack, N: Entries<P>> Entries<P> for $name<N> {
            #[inline(always)]
            fn get(&self, $i: usize, $j: usize) -> P {
                let Self($inner $(, $extra)?) = self;
                $entry
            }
        }

        impl<T, N: Tree<T>> Tree<T> for $name<N> {
            type Ready<'a, P: Pack<Lane = T>> = $name<N::Ready<'a, P>> where Self: 'a;

            #[inline]
            fn measure(&self, len: &mut Option<usize>) -> Result<(), Error> {
                self.0.measure(len)
            }

            #[inline(always)]
            fn at<P: Pack<Lane = T>>(&self, place: Place) -> Self::Ready<'_, P> {
                let Self(inner $(, $extra)?) = self;
                $name(inner.at(place) $(, *$extra)?)
            }
        }
    )*};
}

rearranged! {
    /// The transpose of each item.
    Transposed(), |inner, i, j| inner.get(j, i);
    /// The one entry of each item, in every place.
    Spread(), |inner, _, _| inner.get(0, 0);
    /// The diagonal of each item, as a column.
    Diagonal(), |inner, i, _| inner.get(i, i);
    /// Each column as the diagonal of a square.
    AsDiagonal(), |inner, i, j| if i == j { inner.get(i, 0) } else { P::zero() };
    /// The block of each item that starts at this row and column.
    Part(corner: (usize, usize)), |inner, i, j| inner.get(corner.0 + i, corner.1 + j);
}

/// The first tree, with the second over its `H` by `W` block at this row and column.
#[derive(Clone, Copy)]
pub struct Overlaid<A, B, const H: usize, const W: usize>(pub A, pub B, pub (usize, usize));

impl<P, A: Entries<P>, B: Entries<P>, const H: usize, const W: usize> Entries<P>
    for Overlaid<A, B, H, W>
{
    #[inline(always)]
    fn get(&self, i: usize, j: usize) -> P {
        let (row, col) = (i.wrapping_sub(self.2.0), j.wrapping_sub(self.2.1));
        if row < H && col < W { self.1.get(row, col) } else { self.0.get(i, j) }
    }
}

impl<T, A: Tree<T>, B: Tree<T>, const H: usize, const W: usize> Tree<T> for Overlaid<A, B, H, W> {
    type Ready<'a, P: Pack<Lane = T>>
        = Overlaid<A::Ready<'a, P>, B::Ready<'a, P>, H, W>
    where
        Self: 'a;

    #[inline]
    fn measure(&self, len: &mut Option<usize>) -> Result<(), Error> {
        self.0.measure(len).and_then(|()| self.1.measure(len))
    }

    #[inline(always)]
    fn at<P: Pack<Lane = T>>(&self, place: Place) -> Self::Ready<'_, P> {
        Overlaid(self.0.at(place), self.1.at(place), self.2)
    }
}

/// Columns of `R` entries, side by side.
pub struct Abreast<N, const R: usize, const C: usize>(pub [N; C]);

impl<T, N: Tree<T>, const R: usize, const C: usize> Tree<T> for Abreast<N, R, C> {
    type Ready<'a, P: Pack<Lane = T>>
        = Columns<P, R, C>
    where
        Self: 'a;

    #[inline]
    fn measure(&self, len: &mut Option<usize>) -> Result<(), Error> {
        self.0.iter().try_for_each(|column| column.measure(len))
    }

    #[inline(always)]
    fn at<P: Pack<Lane = T>>(&self, place: Place) -> Columns<P, R, C> {
        let mut out = [[P::zero(); R]; C];
        for j in 0..C {
            [out[j]] = columns(&self.0[j], place);
        }
        out
    }
}
