//! The stored form of a rotation: the tuple `(x, y, z, w)`. It must never change.

use serde::de::{self, Deserialize, Deserializer};
use serde::ser::{Serialize, Serializer};

use crate::Real;
use crate::geometry::UnitQuaternion;

impl<T: Real + Serialize> Serialize for UnitQuaternion<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.to_xyzw().serialize(serializer)
    }
}

/// It is an error unless the length is 1, to within 0.001.
impl<'de, T: Real + Deserialize<'de>> Deserialize<'de> for UnitQuaternion<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::restore(Deserialize::deserialize(deserializer)?).map_err(de::Error::custom)
    }
}
