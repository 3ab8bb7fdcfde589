//! The stored forms of rotations and transforms, which are all tuples. They must never change.
//!
//! | Type | Tuple |
//! | --- | --- |
//! | `UnitQuaternion` | `(x, y, z, w)` |
//! | `Rotation2` | `(cos, sin)` |
//! | `Rigid` | `(rotation, translation)` |
//! | `Affine` | `(linear, translation)` |

use serde::de::{self, Deserialize, Deserializer};
use serde::ser::{Serialize, Serializer};

use crate::Real;
use crate::geometry::{Affine, Rigid, Rotation, Rotation2, UnitQuaternion};

macro_rules! rotations {
    ($($type:ident $components:ident),*) => {$(
        impl<T: Real + Serialize> Serialize for $type<T> {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                self.$components().serialize(serializer)
            }
        }

        /// It is an error unless the length is 1, to within 0.001.
        impl<'de, T: Real + Deserialize<'de>> Deserialize<'de> for $type<T> {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                Self::restore(Deserialize::deserialize(deserializer)?).map_err(de::Error::custom)
            }
        }
    )*};
}

rotations!(UnitQuaternion to_xyzw, Rotation2 to_cos_sin);

macro_rules! transforms {
    ($($type:ty, $first:ident $(, $rotation:ident)?;)*) => {$(
        impl<T: Real + Serialize, $($rotation: Rotation<T, N> + Serialize,)? const N: usize> Serialize for $type {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                (self.$first(), self.translation()).serialize(serializer)
            }
        }

        impl<'de, T, $($rotation: Rotation<T, N> + Deserialize<'de>,)? const N: usize> Deserialize<'de> for $type
        where
            T: Real + Deserialize<'de>,
        {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let (first, translation) = Deserialize::deserialize(deserializer)?;
                Ok(Self::new(first, translation))
            }
        }
    )*};
}

transforms! {
    Rigid<T, R, N>, rotation, R;
    Affine<T, N>, linear;
}
