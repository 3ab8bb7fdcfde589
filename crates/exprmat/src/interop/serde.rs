//! The stored form of a matrix: a struct of `rows`, `cols`, and `data` row by row.
//!
//! It is the same for every dimension type and storage order, and it must never change. The shape
//! is only a claim, so memory grows with the entries that arrive and never with `rows * cols`.

#[cfg(feature = "alloc")]
use alloc::vec::Vec;
use core::fmt;
use core::marker::PhantomData;

use expr_storage::{Dim, Entry, LayoutError, Order, Shape, View};
use serde::de::{
    self, Deserialize, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Unexpected, Visitor,
};
use serde::ser::{Serialize, SerializeSeq, SerializeStruct, Serializer};

use crate::small::Mat;
use crate::{Matrix, MatrixMut, MatrixRef};

const NAME: &str = "Matrix";
const FIELDS: &[&str] = &["rows", "cols", "data"];

impl<T: Entry + Serialize, R: Dim, C: Dim> Serialize for MatrixRef<'_, T, R, C> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct(NAME, FIELDS.len())?;
        fields.serialize_field("rows", &self.nrows())?;
        fields.serialize_field("cols", &self.ncols())?;
        fields.serialize_field("data", &RowByRow(self.node))?;
        fields.end()
    }
}

impl<T: Entry + Serialize, R: Dim, C: Dim> Serialize for MatrixMut<'_, T, R, C> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.view().serialize(serializer)
    }
}

impl<T: Entry + Serialize, R: Dim, C: Dim, O: Order> Serialize for Matrix<T, R, C, O> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.view().serialize(serializer)
    }
}

impl<T: Entry + Serialize, const R: usize, const C: usize> Serialize for Mat<T, R, C> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.serialize(serializer)
    }
}

/// It is an error unless the stored shape is `R` by `C`.
impl<'de, T, const R: usize, const C: usize> Deserialize<'de> for Mat<T, R, C>
where
    T: Entry + Deserialize<'de>,
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Matrix::deserialize(deserializer).map(Self)
    }
}

struct RowByRow<'a, T>(View<'a, T>);

impl<T: Serialize> Serialize for RowByRow<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut entries = serializer.serialize_seq(Some(self.0.shape().len()))?;
        self.0.t().into_iter().try_for_each(|entry| entries.serialize_element(entry))?;
        entries.end()
    }
}

/// It is an error if the shape does not fit the dimension types, or the data does not fit the shape.
impl<'de, T, R: Dim, C: Dim, O: Order> Deserialize<'de> for Matrix<T, R, C, O>
where
    T: Entry + Deserialize<'de>,
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_struct(NAME, FIELDS, Read::<Self>(PhantomData))
    }
}

/// The visitor that makes a `V`.
pub(super) struct Read<V>(pub PhantomData<V>);

impl<'de, T, R: Dim, C: Dim, O: Order> Visitor<'de> for Read<Matrix<T, R, C, O>>
where
    T: Entry + Deserialize<'de>,
{
    type Value = Matrix<T, R, C, O>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a matrix with the fields `rows`, `cols` and `data`")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut fields: A) -> Result<Self::Value, A::Error> {
        let ends_after = |count| de::Error::invalid_length(count, &self);
        let rows = fields.next_element()?.ok_or_else(|| ends_after(0))?;
        let cols = fields.next_element()?.ok_or_else(|| ends_after(1))?;
        let data: Data<T, R, C> = fields.next_element()?.ok_or_else(|| ends_after(2))?;
        data.to_matrix(rows, cols).map_err(de::Error::custom)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<Self::Value, A::Error> {
        let (mut rows, mut cols, mut data) = (None, None, None::<Data<T, R, C>>);
        while let Some(name) = fields.next_key_seed(Field(FIELDS))? {
            match name {
                "rows" if rows.is_none() => rows = Some(fields.next_value()?),
                "cols" if cols.is_none() => cols = Some(fields.next_value()?),
                "data" if data.is_none() => data = Some(fields.next_value()?),
                _ => return Err(de::Error::duplicate_field(name)),
            }
        }
        let rows = rows.ok_or_else(|| de::Error::missing_field("rows"))?;
        let cols = cols.ok_or_else(|| de::Error::missing_field("cols"))?;
        let data = data.ok_or_else(|| de::Error::missing_field("data"))?;
        data.to_matrix(rows, cols).map_err(de::Error::custom)
    }
}

/// Reads one of these names of fields. Any other is refused, as it might change what the data means.
pub(super) struct Field(pub &'static [&'static str]);

impl<'de> DeserializeSeed<'de> for Field {
    type Value = &'static str;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<&'static str, D::Error> {
        deserializer.deserialize_identifier(self)
    }
}

impl Visitor<'_> for Field {
    type Value = &'static str;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "one of the fields {:?}", self.0)
    }

    fn visit_u64<E: de::Error>(self, index: u64) -> Result<&'static str, E> {
        let name = usize::try_from(index).ok().and_then(|index| self.0.get(index));
        name.copied().ok_or_else(|| E::invalid_value(Unexpected::Unsigned(index), &self))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<&'static str, E> {
        let name = self.0.iter().find(|name| **name == text);
        name.copied().ok_or_else(|| E::unknown_field(text, self.0))
    }

    fn visit_bytes<E: de::Error>(self, bytes: &[u8]) -> Result<&'static str, E> {
        match str::from_utf8(bytes) {
            Ok(text) => self.visit_str(text),
            Err(_) => Err(E::invalid_value(Unexpected::Bytes(bytes), &self)),
        }
    }
}

/// The entries as they arrive, which may be before the shape does.
struct Data<T: Entry, R: Dim, C: Dim> {
    /// How many have arrived, whether or not there was room for them.
    len: usize,
    /// Room for the largest shape that `R` and `C` allow. It is empty if either is `Dyn`.
    inline: Matrix<Option<T>, R, C>,
    #[cfg(feature = "alloc")]
    heap: Vec<T>,
}

impl<T: Entry, R: Dim, C: Dim> Data<T, R, C> {
    #[cfg(feature = "alloc")]
    const INLINE: bool = R::MAX.is_some() && C::MAX.is_some();

    fn push(&mut self, entry: T) -> Result<(), LayoutError> {
        if let Some(slot) = self.inline.as_mut_slice().get_mut(self.len) {
            *slot = Some(entry);
        }
        self.len += 1;
        #[cfg(feature = "alloc")]
        if !Self::INLINE {
            let shape = Shape::new(self.len, 1);
            self.heap.try_reserve(1).map_err(|_| LayoutError::OutOfMemory { shape })?;
            self.heap.push(entry);
        }
        Ok(())
    }

    fn get(&self, index: usize) -> T {
        #[cfg(feature = "alloc")]
        if !Self::INLINE {
            return self.heap[index];
        }
        self.inline.as_slice()[index].expect("every entry of the shape has arrived")
    }

    fn to_matrix<O: Order>(
        &self,
        rows: usize,
        cols: usize,
    ) -> Result<Matrix<T, R, C, O>, crate::Error> {
        LayoutError::check_len(Shape::new(rows, cols), self.len)?;
        Matrix::try_from_shape_fn(rows, cols, |i, j| self.get(i * cols + j))
    }
}

impl<'de, T: Entry + Deserialize<'de>, R: Dim, C: Dim> Deserialize<'de> for Data<T, R, C> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Read::<Self>(PhantomData))
    }
}

impl<'de, T: Entry + Deserialize<'de>, R: Dim, C: Dim> Visitor<'de> for Read<Data<T, R, C>> {
    type Value = Data<T, R, C>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("one list of all the entries, row by row")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut entries: A) -> Result<Self::Value, A::Error> {
        let (rows, cols) = (R::MAX.unwrap_or(0), C::MAX.unwrap_or(0));
        let mut data = Data {
            len: 0,
            inline: Matrix::from_shape_fn(rows, cols, |_, _| None),
            #[cfg(feature = "alloc")]
            heap: Vec::new(),
        };
        while let Some(entry) = entries.next_element()? {
            data.push(entry).map_err(de::Error::custom)?;
        }
        Ok(data)
    }
}
