//! Stored entries as nodes.

use expr_storage::{Buffer, Dim, Entry, Order, Shape, SharedView, View};

use crate::sealed::Sealed;
use crate::{Node, Profile, ShapeError};

macro_rules! leaf {
    ([$($generics:tt)*] $type:ty, shared: $shared:literal) => {
        impl<T: Entry, $($generics)*> Sealed for $type {}

        impl<T: Entry, $($generics)*> Node for $type {
            type Item = T;
            const PROFILE: Profile = Profile { shared: $shared, ..Profile::LEAF };

            #[inline(always)]
            fn shape(&self) -> Shape {
                <$type>::shape(self)
            }

            #[inline(always)]
            fn check(&self) -> Result<Shape, ShapeError> {
                Ok(<$type>::shape(self))
            }
        }
    };
}

leaf!([] View<'_, T>, shared: false);
leaf!([] SharedView<'_, T>, shared: true);
leaf!([R: Dim, C: Dim, O: Order] Buffer<T, R, C, O>, shared: false);
