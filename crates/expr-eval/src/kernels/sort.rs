//! Sorts floats with a bitonic network, whose comparisons are whole vectors.
//!
//! The entries are padded to a power of two, and laid in rows of one vector. Each lane is sorted down
//! the rows, which needs no shuffle. Neighbouring lanes are then merged until one run is left.

use alloc::vec::Vec;
use core::any::TypeId;
use core::marker::PhantomData;
use core::slice;

use expr_storage::Entry;

use crate::cpu::{Level, SimdLevel};
use crate::runtime::LINE;
use crate::simd::{Bits, Isa, Kernel, Lane, Vector, dispatch_loop};

/// The longest line that is taken. The work grows faster than that of a quicksort.
pub const LONGEST: usize = 1 << 20;
/// The shortest line that repays the padding.
const SHORTEST: usize = 20;
/// The rows that one step keeps in registers.
const GROUP: usize = 8;
/// So many rows stay in the first cache.
const CACHED: usize = 256;

/// Whether [`sort`] takes entries of `T` on this CPU. Vectors of 128 bits do not beat a quicksort.
#[inline]
pub fn suits<T: Entry>() -> bool {
    [TypeId::of::<f32>(), TypeId::of::<f64>()].contains(&TypeId::of::<T>())
        && Level::is_at_least(SimdLevel::Avx2)
}

/// Sorts `line` and returns true. It declines if it would be slow, or if `room` cannot grow. A NaN
/// would leave it in any order.
pub fn sort<T: Entry>(line: &mut [T], room: &mut Vec<T>) -> bool {
    room.clear();
    if !suits::<T>() || !(SHORTEST..=LONGEST).contains(&line.len()) {
        return false;
    }
    let lanes = LINE / size_of::<T>();
    if room.try_reserve_exact(line.len().next_power_of_two().max(GROUP * lanes) + lanes).is_err() {
        return false;
    }
    let rows = room.as_mut_ptr().map_addr(|start| start.next_multiple_of(LINE));
    let (first, len, level) = (line.as_mut_ptr(), line.len(), Level::current());
    // SAFETY: `T` is the float of its size, and `rows` is aligned room for the padded line.
    unsafe {
        if const { size_of::<T>() == 4 } {
            dispatch_loop(level, Sort::<f32> { first: first.cast(), len, rows: rows.cast() })
        } else if const { size_of::<T>() == 8 } {
            dispatch_loop(level, Sort::<f64> { first: first.cast(), len, rows: rows.cast() })
        } else {
            false
        }
    }
}

/// Sorts `len` entries from `first`, which nothing else is using, if the level is wide. `rows` must be
/// aligned to a cache line, with room for a power of two that covers them and [`GROUP`] lines.
struct Sort<T> {
    first: *mut T,
    len: usize,
    rows: *mut T,
}

impl<T: Lane> Kernel for Sort<T> {
    type Output = bool;

    #[inline(always)]
    unsafe fn run<I: Isa>(self) -> bool {
        if const { I::BYTES >= 32 } {
            let (Self { first, len, rows }, lanes) = (self, <T::Vector<I>>::LANES);
            let count = (len.next_power_of_two() / lanes).max(GROUP);
            // SAFETY: there is room for `count` rows, all of which are written before they are read.
            // The CPU has `I`, and a vector is a register of lanes.
            unsafe {
                let vectors = rows.cast::<T::Vector<I>>();
                (len / lanes..count)
                    .for_each(|i| vectors.add(i).write(Vector::splat(T::infinity())));
                rows.copy_from_nonoverlapping(first, len);
                Network::<I, _>(slice::from_raw_parts_mut(vectors, count), PhantomData)
                    .sort(len.div_ceil(lanes));
                // Each lane is now a part of the result.
                unpack::<T::Vector<I>>(rows, count, first, len);
            }
        }
        I::BYTES >= 32
    }
}

/// Writes the first `len` entries of the lanes of `count` rows, lane after lane.
///
/// # Safety
///
/// The CPU must have `V`. The rows must be readable and hold that many entries, and `to` writable.
#[inline(always)]
unsafe fn unpack<V: Vector>(rows: *const V::Lane, count: usize, to: *mut V::Lane, len: usize) {
    let (side, mut lane) = (V::LANES as isize, 0);
    // SAFETY: every lane that is transposed ends by `len`, and `count` is a multiple of the lanes of a half.
    unsafe {
        if const { V::LANES >= 8 } {
            while (lane + <V::Half as Vector>::LANES) * count <= len {
                for i in (0..count).step_by(<V::Half as Vector>::LANES) {
                    V::Half::transpose(
                        rows.add(i * V::LANES + lane),
                        side,
                        to.add(lane * count + i),
                        count as isize,
                    );
                }
                lane += <V::Half as Vector>::LANES;
            }
        }
        while lane * count < len {
            let run = to.add(lane * count);
            (0..count.min(len - lane * count))
                .for_each(|i| run.add(i).write(*rows.add(i * V::LANES + lane)));
            lane += 1;
        }
    }
}

/// Rows of vectors of `I`, which prove that the CPU has it. Their number is a power of two, and at
/// least [`GROUP`].
struct Network<'a, I, V>(&'a mut [V], PhantomData<I>);

impl<I: Isa, V: Bits> Network<'_, I, V> {
    /// Runs `step` on the rows, as a function that is compiled for `I`.
    #[inline(always)]
    fn apply(&mut self, step: impl FnOnce(&mut [V])) {
        struct Step<'a, V, F>(&'a mut [V], F);

        impl<V, F: FnOnce(&mut [V])> Kernel for Step<'_, V, F> {
            type Output = ();

            #[inline(always)]
            unsafe fn run<I: Isa>(self) {
                (self.1)(self.0)
            }
        }

        // SAFETY: the rows prove the CPU, and a step is safe code.
        unsafe { I::enter(Step(self.0, step)) }
    }

    fn parts(&mut self, len: usize) -> impl Iterator<Item = Network<'_, I, V>> {
        self.0.chunks_mut(len).map(|rows| Network(rows, PhantomData))
    }

    /// Leaves one run down the first lane, then the next, and so on. The rows from `live` on hold only
    /// padding.
    fn sort(mut self, live: usize) {
        if self.0.len() == GROUP {
            return self.apply(
                #[inline(always)]
                |rows| sort_in_registers::<V, GROUP>(rows),
            );
        } else if self.0.len() == 2 * GROUP {
            return self.apply(
                #[inline(always)]
                |rows| sort_in_registers::<V, { 2 * GROUP }>(rows),
            );
        }
        self.sort_lanes(live);
        self.merge_lanes::<2>();
        self.merge_lanes::<4>();
        if const { V::LANES >= 8 } {
            self.merge_lanes::<8>();
        }
        if const { V::LANES >= 16 } {
            self.merge_lanes::<16>();
        }
    }

    /// Sorts each lane down the rows.
    fn sort_lanes(&mut self, live: usize) {
        let len = self.0.len();
        if len > CACHED || (len > 4 * GROUP && live <= len / 4 * 3) {
            for (k, mut half) in self.parts(len / 2).enumerate().take(live.div_ceil(len / 2)) {
                half.sort_lanes((live - k * len / 2).min(len / 2));
            }
            if live > len / 2 {
                self.merge(len, true);
            }
            return;
        }
        self.apply(
            #[inline(always)]
            |rows| sort_groups(rows),
        );
        for power in GROUP.ilog2() + 1..=len.ilog2() {
            self.merge(1 << power, true);
        }
    }

    /// Sorts each lane of each block of `span` rows. Those lanes are bitonic, or with `mirrors` they
    /// have two sorted halves.
    fn merge(&mut self, span: usize, mirrors: bool) {
        let steps = (span.ilog2() + 2) % 3 + 1;
        match steps {
            1 => self.apply(
                #[inline(always)]
                move |rows| split::<V, 2>(rows, span, mirrors),
            ),
            2 => self.apply(
                #[inline(always)]
                move |rows| split::<V, 4>(rows, span, mirrors),
            ),
            _ => self.apply(
                #[inline(always)]
                move |rows| split::<V, 8>(rows, span, mirrors),
            ),
        }
        let part = span >> steps;
        if part > 1 {
            self.parts(part.max(CACHED)).for_each(|mut rows| rows.merge(part, false));
        }
    }

    /// Makes one sorted run of each `W` neighbouring lanes, whose two halves are each such a run.
    fn merge_lanes<const W: usize>(&mut self) {
        self.apply(
            #[inline(always)]
            |rows| split_lanes::<V, W>(rows),
        );
        self.merge(self.0.len(), false);
    }
}

/// The lesser and the greater of each pair of lanes. Every value keeps its bits.
#[inline(always)]
fn order<V: Bits>(a: V, b: V) -> (V, V) {
    let least = a.at_most(b);
    (least, a.xor(b).xor(least))
}

/// Stamps out comparisons, so that the rows have constant indices and stay in registers.
macro_rules! network {
    ($rows:ident: $($low:literal $high:literal),*) => {{
        let rows: &mut [V] = &mut $rows[..];
        $((rows[$low], rows[$high]) = order(rows[$low], rows[$high]);)*
    }};
}

/// [`Network::sort`] for `N` rows, which are one group or two.
#[inline(always)]
fn sort_in_registers<V: Bits, const N: usize>(rows: &mut [V]) {
    #[inline(always)]
    fn merge<V: Bits, const N: usize>(held: &mut [V; N], mirrors: bool) {
        if const { N > GROUP } {
            split::<V, 2>(held, N, mirrors);
        }
        split::<V, GROUP>(held, GROUP, false);
    }

    let rows: &mut [V; N] = rows.try_into().expect("there are `N` rows");
    let mut held = *rows;
    sort_groups(&mut held);
    if const { N > GROUP } {
        merge(&mut held, true);
    }
    macro_rules! merge_lanes {
        ($($width:literal)*) => {$(
            if const { V::LANES >= $width } {
                split_lanes::<V, $width>(&mut held);
                merge(&mut held, false);
            }
        )*};
    }
    merge_lanes!(2 4 8 16);
    *rows = held;
}

/// Sorts each lane of each group of rows, by Batcher's odd-even merges.
#[inline(always)]
fn sort_groups<V: Bits>(rows: &mut [V]) {
    for group in rows.as_chunks_mut::<GROUP>().0 {
        network!(group: 0 1, 2 3, 4 5, 6 7, 0 2, 1 3, 4 6, 5 7, 1 2, 5 6);
        network!(group: 0 4, 1 5, 2 6, 3 7, 2 4, 3 5, 1 2, 3 4, 5 6);
    }
}

/// The first steps of a merge, which leave `R` parts of each block in order, and each bitonic.
#[inline(always)]
fn split<V: Bits, const R: usize>(mut rows: &mut [V], span: usize, mirrors: bool) {
    let (part, half) = (span / R, span / 2);
    while let Some((block, rest)) = rows.split_at_mut_checked(span) {
        let first = block.as_mut_ptr();
        for i in 0..part {
            let upper = half + if mirrors { part - 1 - i } else { i };
            // SAFETY: each index is below `R` parts, which make up the block.
            unsafe {
                let mut held = [*first; R];
                for k in 0..R / 2 {
                    held[k] = *first.add(i + k * part);
                    held[R / 2 + k] =
                        *first.add(upper + part * if mirrors { R / 2 - 1 - k } else { k });
                }
                match R {
                    8 => network!(held: 0 4, 1 5, 2 6, 3 7, 0 2, 1 3, 4 6, 5 7, 0 1, 2 3, 4 5, 6 7),
                    4 => network!(held: 0 2, 1 3, 0 1, 2 3),
                    _ => network!(held: 0 1),
                }
                for k in 0..R / 2 {
                    *first.add(i + k * part) = held[k];
                    *first.add(upper + k * part) = held[R / 2 + k];
                }
            }
        }
        rows = rest;
    }
}

/// The steps of a merge of `W` lanes that compare different lanes. Each lane is then bitonic.
#[inline(always)]
fn split_lanes<V: Bits, const W: usize>(rows: &mut [V]) {
    let (low, high) = rows.split_at_mut(rows.len() / 2);
    for (a, b) in low.iter_mut().zip(high.iter_mut().rev()) {
        let (least, most) = order(*a, b.shuffle(*b, W - 1, 0));
        // Entry `l` of `a` is the earlier of its pair if `l` is in the lower half of the `W` lanes.
        *a = least.shuffle(most, 0, W / 2);
        *b = most.shuffle(least, W - 1, W / 2);
        for row in [a, b] {
            if const { W > 8 } {
                *row = order_lanes(*row, 4);
            }
            if const { W > 4 } {
                *row = order_lanes(*row, 2);
            }
            if const { W > 2 } {
                *row = order_lanes(*row, 1);
            }
        }
    }
}

/// Orders the lanes that lie `gap` apart.
#[inline(always)]
fn order_lanes<V: Bits>(row: V, gap: usize) -> V {
    // Of two equal values each lane would pick its own, so zeros keep their signs.
    let other = row.shuffle(row, gap, 0);
    row.at_most(other).shuffle(order(other, row).1, 0, gap)
}
