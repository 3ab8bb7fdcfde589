//! Working memory for safe code.

use expr_storage::Entry;

use crate::memory::{Arena, Home, with_temporaries};

/// Lends `f` a slice of `len` copies of `value`.
pub fn with_slice<T: Entry>(len: usize, value: T, home: Home, f: &mut dyn FnMut(&mut [T])) {
    with_temporaries(Arena::bytes_for::<T>(len), home, |mut arena| {
        let first = arena.take::<T>(len);
        // SAFETY: the arena lends aligned room for `len` entries until this closure returns, and
        // each is written before the slice is made.
        unsafe {
            (0..len).for_each(|index| first.add(index).write(value));
            f(core::slice::from_raw_parts_mut(first, len));
        }
    });
}
