//! The stored form of a sparse matrix: a tuple of the rows, the columns, and a sequence of
//! `(row, column, value)` for each stored entry.
//!
//! It is the same for both layouts, and it must never change. Entries are read in any order.

use alloc::vec::Vec;
use core::fmt;
use core::marker::PhantomData;

use serde::de::{self, Deserialize, Deserializer, SeqAccess, Visitor};
use serde::ser::{Serialize, SerializeSeq, Serializer};

use crate::sparse::{SparseMatrix, SparseRef};
use crate::{Order, Scalar};

impl<T: Scalar + Serialize, O: Order> Serialize for SparseRef<'_, T, O> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (self.nrows(), self.ncols(), Written(*self)).serialize(serializer)
    }
}

impl<T: Scalar + Serialize, O: Order> Serialize for SparseMatrix<T, O> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.view().serialize(serializer)
    }
}

struct Written<'a, T, O>(SparseRef<'a, T, O>);

impl<T: Scalar + Serialize, O: Order> Serialize for Written<'_, T, O> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut entries = serializer.serialize_seq(Some(self.0.nnz()))?;
        self.0.triplets().try_for_each(|entry| entries.serialize_element(&entry))?;
        entries.end()
    }
}

impl<'de, T: Scalar + Deserialize<'de>, O: Order> Deserialize<'de> for SparseMatrix<T, O> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (rows, cols, Listed(entries)) = Deserialize::deserialize(deserializer)?;
        let mut has_repeats = false;
        let matrix = Self::from_triplets_with(rows, cols, entries, |first, _| {
            has_repeats = true;
            first
        });
        match has_repeats {
            true => Err(de::Error::custom("an entry of a sparse matrix is given twice")),
            false => matrix.map_err(de::Error::custom),
        }
    }
}

/// Entries whose memory grows as they arrive, whatever length is claimed.
struct Listed<T>(Vec<(usize, usize, T)>);

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Listed<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Lister(PhantomData))
    }
}

struct Lister<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for Lister<T> {
    type Value = Listed<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a sequence of (row, column, value)")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut seq: A) -> Result<Listed<T>, A::Error> {
        let mut entries = Vec::new();
        while let Some(entry) = seq.next_element()? {
            entries.try_reserve(1).map_err(de::Error::custom)?;
            entries.push(entry);
        }
        Ok(Listed(entries))
    }
}
