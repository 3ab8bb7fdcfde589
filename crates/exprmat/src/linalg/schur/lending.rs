//! Lending workspace and working matrices to a closure.
//!
//! In a debug build each `?` on a fixed matrix leaves several copies of it on the stack. These
//! leave one.

use expr_eval::blocks::try_with_slice;
use expr_eval::memory::Home;
use expr_storage::Entry;

use crate::{Error, ErrorKind};

/// Lends `f` a list of `len` copies of `value`.
pub fn with_list<T: Entry, R>(
    len: usize,
    value: T,
    home: Home,
    f: impl FnOnce(&mut [T]) -> Result<R, Error>,
) -> Result<R, Error> {
    let (mut f, mut result) = (Some(f), None);
    try_with_slice(len, value, home, &mut |list| result = f.take().map(|f| f(list)))?;
    result.expect("the list has been lent")
}

/// Lends `f` what `make` gives.
#[inline]
pub fn with_value<X, R>(
    make: impl FnOnce() -> Result<X, Error>,
    f: impl FnOnce(&mut X) -> Result<R, Error>,
) -> Result<R, Error> {
    match &mut make() {
        Ok(value) => f(value),
        Err(error) => Err(core::mem::replace(error, Error::plain(ErrorKind::TooLarge, ""))),
    }
}

/// What `make` gives, after `f` has worked on it.
#[inline]
pub fn worked<X>(
    make: impl FnOnce() -> Result<X, Error>,
    f: impl FnOnce(&mut X) -> Result<(), Error>,
) -> Result<X, Error> {
    let mut result = make();
    if let Ok(value) = &mut result {
        f(value)?;
    }
    result
}
