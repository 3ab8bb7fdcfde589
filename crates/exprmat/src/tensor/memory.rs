//! The one allocation behind a tensor, and the temporaries of a statement.

use alloc::vec::Vec;
use core::mem::MaybeUninit;
use core::ops::Range;
use core::{ptr, slice};

use expr_eval::memory::{LINE, TILE_BYTES};
use expr_storage::{Entry, prefer_huge_pages};

use super::layout::{Dims, Raw, refuse};
use crate::Error;

/// Room for `len` entries, which starts on a cache line where it can.
pub struct Memory<T> {
    /// It is empty: the entries lie in its spare capacity, from `start`.
    room: Vec<T>,
    start: usize,
    len: usize,
}

impl<T: Copy> Memory<T> {
    /// Uninitialised room for the entries of `dims`.
    pub fn new(dims: &Dims) -> Result<Self, Error> {
        let (len, size) = (dims.checked_count()?, size_of::<T>());
        let spare = if len > 0 && size.is_power_of_two() { (LINE - 1) / size } else { 0 };
        if (len + spare).checked_mul(size).is_none_or(|bytes| isize::try_from(bytes).is_err()) {
            return Err(dims.overflow());
        }
        let mut room = Vec::<T>::new();
        if room.try_reserve_exact(len + spare).is_err() {
            refuse!(TooLarge, "out of memory for a {dims} tensor");
        }
        prefer_huge_pages(room.spare_capacity_mut());
        let start = (room.as_ptr().addr().wrapping_neg() % LINE / size.max(1)).min(spare);
        Ok(Self { room, start, len })
    }

    /// The memory of `vec`, all of which is initialised.
    pub fn from_vec(mut vec: Vec<T>) -> Self {
        let len = vec.len();
        // SAFETY: no entries need be initialised for a length of zero. They stay where they are.
        unsafe { vec.set_len(0) };
        Self { room: vec, start: 0, len }
    }

    #[inline]
    pub fn as_ptr(&self) -> *const T {
        self.room.as_ptr().wrapping_add(self.start)
    }

    #[inline]
    pub fn as_mut_ptr(&mut self) -> *mut T {
        self.room.as_mut_ptr().wrapping_add(self.start)
    }

    /// # Safety
    ///
    /// All of the entries must be initialised.
    #[inline]
    pub unsafe fn as_slice(&self) -> &[T] {
        // SAFETY: they lie in the capacity, and the caller vouches for their values.
        unsafe { slice::from_raw_parts(self.as_ptr(), self.len) }
    }

    /// # Safety
    ///
    /// All of the entries must be initialised.
    #[inline]
    pub unsafe fn as_mut_slice(&mut self) -> &mut [T] {
        // SAFETY: as for `as_slice`, and `self` stays borrowed mutably.
        unsafe { slice::from_raw_parts_mut(self.as_mut_ptr(), self.len) }
    }

    /// # Safety
    ///
    /// All of the entries must be initialised.
    pub unsafe fn into_vec(mut self) -> Vec<T> {
        let first = self.room.as_mut_ptr();
        // SAFETY: both ranges lie in the capacity, and the first `len` entries are then initialised.
        unsafe {
            ptr::copy(first.add(self.start), first, self.len);
            self.room.set_len(self.len);
        }
        self.room
    }
}

/// What one statement keeps until it ends.
#[derive(Default)]
pub struct Context {
    temporaries: Vec<Vec<u8>>,
    /// The free bytes of the stack's room, which small temporaries take first.
    stack: Option<Range<*mut u8>>,
    /// Set for `explain`, which takes the same path but allocates and computes no entries.
    pub record: Option<Vec<Step>>,
}

/// Something that a statement does besides its entrywise pass.
#[derive(Clone, Copy, Debug)]
pub enum Step {
    Temporary { dims: Dims, bytes: usize },
    Job { name: &'static str, dims: Dims },
}

impl Context {
    /// Calls `f` with a context that has room on the stack.
    #[inline]
    pub fn with_stack<R>(f: impl FnOnce(&mut Self) -> R) -> R {
        #[repr(align(64))]
        struct Room(#[allow(dead_code)] [u8; TILE_BYTES / 8]);

        let mut room = MaybeUninit::<Room>::uninit();
        let first = room.as_mut_ptr();
        f(&mut Self { stack: Some(first.cast()..first.wrapping_add(1).cast()), ..Self::default() })
    }

    /// Whether entries are to be computed.
    #[inline]
    pub fn runs(&self) -> bool {
        self.record.is_none()
    }

    #[inline]
    pub fn note(&mut self, step: Step) {
        if let Some(record) = &mut self.record {
            record.push(step);
        }
    }

    /// Uninitialised room for `dims`, which lasts as long as `self`. It dangles unless this runs.
    pub fn temporary<T: Entry>(&mut self, dims: &Dims) -> Result<Raw<T>, Error> {
        let bytes = dims.checked_count()?.saturating_mul(size_of::<T>());
        if !self.runs() {
            self.note(Step::Temporary { dims: *dims, bytes });
            return Ok(Raw::dense(ptr::dangling(), dims));
        }
        let (mut room, align) = (Vec::<u8>::new(), align_of::<T>().max(LINE));
        if let Some(free) = &mut self.stack {
            let gap = free.start.addr().wrapping_neg() % align;
            if gap.saturating_add(bytes) <= free.end.addr() - free.start.addr() {
                let first = free.start.wrapping_add(gap);
                free.start = first.wrapping_add(bytes);
                return Ok(Raw::dense(first.cast(), dims));
            }
        }
        if room
            .try_reserve_exact(bytes.saturating_add(align))
            .and(self.temporaries.try_reserve(1))
            .is_err()
        {
            refuse!(TooLarge, "out of memory for a temporary {dims} tensor");
        }
        prefer_huge_pages(room.spare_capacity_mut());
        let first = room.as_mut_ptr().map_addr(|start| start.next_multiple_of(align));
        self.temporaries.push(room);
        Ok(Raw::dense(first.cast(), dims))
    }
}
