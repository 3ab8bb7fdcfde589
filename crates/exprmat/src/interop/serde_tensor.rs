//! The stored form of a tensor: a struct of the lists `shape`, and `data` with the last axis fastest.
//!
//! It must never change. The shape is only a claim, so memory grows with the entries that arrive.

use alloc::vec::Vec;
use core::fmt;
use core::marker::PhantomData;

use expr_storage::Entry;
use serde::de::{self, Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde::ser::{Serialize, SerializeStruct, Serializer};

use super::serde::{Field, Read};
use crate::tensor::layout::Tuple;
use crate::tensor::{Tensor, TensorMut, TensorRef};

const NAME: &str = "Tensor";
const FIELDS: &[&str] = &["shape", "data"];

/// The items of an iterator, as a list.
struct Items<I>(I);

impl<I: Iterator<Item: Serialize> + Clone> Serialize for Items<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.clone())
    }
}

fn store<S: Serializer>(
    shape: &[usize],
    data: impl Iterator<Item: Serialize> + Clone,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let mut fields = serializer.serialize_struct(NAME, FIELDS.len())?;
    fields.serialize_field("shape", shape)?;
    fields.serialize_field("data", &Items(data))?;
    fields.end()
}

impl<T: Copy + Serialize, const N: usize> Serialize for Tensor<T, N> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        store(&self.shape(), self.iter(), serializer)
    }
}

impl<T: Entry + Serialize, const N: usize> Serialize for TensorRef<'_, T, N> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        store(&self.shape(), self.iter(), serializer)
    }
}

impl<T: Entry + Serialize, const N: usize> Serialize for TensorMut<'_, T, N> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.view().serialize(serializer)
    }
}

/// It is an error unless the shape has `N` lengths, and the data fits it.
impl<'de, T: Copy + Deserialize<'de>, const N: usize> Deserialize<'de> for Tensor<T, N> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_struct(NAME, FIELDS, Read::<Self>(PhantomData))
    }
}

fn restore<T: Copy, const N: usize, E: de::Error>(
    List(shape): List<usize>,
    List(data): List<T>,
) -> Result<Tensor<T, N>, E> {
    let wrong_rank =
        |_| E::custom(format_args!("expected {N} axes, found the shape {}", Tuple(&shape)));
    Tensor::from_vec(shape[..].try_into().map_err(wrong_rank)?, data).map_err(E::custom)
}

impl<'de, T: Copy + Deserialize<'de>, const N: usize> Visitor<'de> for Read<Tensor<T, N>> {
    type Value = Tensor<T, N>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a tensor with the fields `shape` and `data`")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut fields: A) -> Result<Self::Value, A::Error> {
        let shape = fields.next_element()?.ok_or_else(|| de::Error::invalid_length(0, &self))?;
        restore(shape, fields.next_element()?.ok_or_else(|| de::Error::invalid_length(1, &self))?)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<Self::Value, A::Error> {
        let (mut shape, mut data) = (None, None);
        while let Some(name) = fields.next_key_seed(Field(FIELDS))? {
            match name {
                "shape" if shape.is_none() => shape = Some(fields.next_value()?),
                "data" if data.is_none() => data = Some(fields.next_value()?),
                _ => return Err(de::Error::duplicate_field(name)),
            }
        }
        let shape = shape.ok_or_else(|| de::Error::missing_field("shape"))?;
        restore(shape, data.ok_or_else(|| de::Error::missing_field("data"))?)
    }
}

/// A list for which running out of memory is an error.
struct List<T>(Vec<T>);

impl<'de, T: Deserialize<'de>> Deserialize<'de> for List<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Read::<Self>(PhantomData))
    }
}

impl<'de, T: Deserialize<'de>> Visitor<'de> for Read<List<T>> {
    type Value = List<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("one flat list")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<List<T>, A::Error> {
        let mut list = Vec::new();
        while let Some(item) = items.next_element()? {
            list.try_reserve(1).map_err(|_| de::Error::custom("out of memory for a tensor"))?;
            list.push(item);
        }
        expr_storage::shrink_if_possible(&mut list);
        Ok(List(list))
    }
}
