//! Sorts primitive numbers with a bitonic network, whose comparisons are whole vectors.
//!
//! The entries are padded to a power of two, and laid in rows of one cache line. Each lane is sorted
//! down the rows, which needs no shuffle. Neighbouring lanes are then merged until one run is left.

use alloc::vec::Vec;
use core::any::Any;

use expr_eval::memory::LINE;
use expr_eval::simd::vectorized;
use expr_storage::Entry;

/// The longest line that is taken. The work grows faster than that of a quicksort.
pub const LONGEST: usize = 1 << 20;
/// The shortest line that repays the padding.
const SHORTEST: usize = 24;
/// The rows that one step keeps in registers.
const GROUP: usize = 8;
/// So many rows stay in the first cache.
const CACHED: usize = 256;

/// The value that pads a line, if `T` is a type that the network takes.
#[inline]
pub fn padding<T: Entry>() -> Option<T> {
    let greatest: [&dyn Any; _] =
        [&f32::INFINITY, &f64::INFINITY, &i32::MAX, &i64::MAX, &u32::MAX, &u64::MAX, &usize::MAX];
    greatest.into_iter().find_map(|value| value.downcast_ref().copied())
}

/// Sorts `line`, which has no NaN, and returns true. It declines if it would be slow, or if `room`
/// cannot grow.
pub fn sort<T: Entry + PartialOrd>(line: &mut [T], room: &mut Vec<T>) -> bool {
    match padding::<T>().filter(|_| (SHORTEST..=LONGEST).contains(&line.len())) {
        Some(pad) if const { size_of::<T>() == 4 } => in_rows::<T, 16>(line, pad, room),
        Some(pad) if const { size_of::<T>() == 8 } => in_rows::<T, 8>(line, pad, room),
        _ => false,
    }
}

fn in_rows<T: Entry + PartialOrd, const L: usize>(
    line: &mut [T],
    pad: T,
    room: &mut Vec<T>,
) -> bool {
    let padded = line.len().next_power_of_two().max(GROUP * L);
    room.clear();
    if room.try_reserve_exact(padded + L).is_err() {
        return false;
    }
    let start = room.as_ptr().addr().wrapping_neg() % LINE / size_of::<T>();
    room.resize(start, pad);
    room.extend_from_slice(line);
    room.resize(start + padded, pad);
    let rows = room[start..].as_chunks_mut::<L>().0;
    sort_lanes(rows, line.len().div_ceil(L));
    merge_lanes::<T, L, 2>(rows);
    merge_lanes::<T, L, 4>(rows);
    merge_lanes::<T, L, 8>(rows);
    if const { L > 8 } {
        merge_lanes::<T, L, L>(rows);
    }
    for (lane, run) in line.chunks_mut(rows.len()).enumerate() {
        run.iter_mut().zip(&*rows).for_each(|(entry, row)| *entry = row[lane % L]);
    }
    true
}

/// Sorts each lane down the rows. Those from row `live` on hold only padding.
fn sort_lanes<T: Entry + PartialOrd, const L: usize>(rows: &mut [[T; L]], live: usize) {
    let len = rows.len();
    if len > GROUP && (len > CACHED || live <= len / 4 * 3) {
        let (low, high) = rows.split_at_mut(len / 2);
        sort_lanes(low, live.min(len / 2));
        if live > len / 2 {
            sort_lanes(high, live - len / 2);
            merge(rows, len, true);
        }
        return;
    }
    sort_groups(rows);
    for power in GROUP.ilog2() + 1..=len.ilog2() {
        merge(rows, 1 << power, true);
    }
}

/// Sorts each lane of each block of `span` rows. Those lanes are bitonic, or with `mirrors` they have
/// two sorted halves.
fn merge<T: Entry + PartialOrd, const L: usize>(rows: &mut [[T; L]], span: usize, mirrors: bool) {
    let radix = [8, 2, 4][span.ilog2() as usize % 3];
    match radix {
        2 => split::<T, L, 2>(rows, span, mirrors),
        4 => split::<T, L, 4>(rows, span, mirrors),
        _ => split::<T, L, 8>(rows, span, mirrors),
    }
    let part = span / radix;
    if part > 1 {
        rows.chunks_mut(part.max(CACHED)).for_each(|rows| merge(rows, part, false));
    }
}

/// Puts the lesser of each pair of entries of two rows in row `low`.
#[cfg_attr(not(debug_assertions), inline(always))]
fn order<T: Entry + PartialOrd, const L: usize>(rows: &mut [[T; L]], low: usize, high: usize) {
    let (a, b) = (rows[low], rows[high]);
    for l in 0..L {
        rows[low][l] = if b[l] < a[l] { b[l] } else { a[l] };
        rows[high][l] = if b[l] < a[l] { a[l] } else { b[l] };
    }
}

/// Stamps out comparisons, so that the rows have constant indices and stay in registers.
macro_rules! network {
    ($rows:ident: $($low:literal $high:literal),*) => { $(order(&mut $rows, $low, $high);)* };
}

/// Sorts each lane of each group of rows, by Batcher's odd-even merges.
#[inline(never)]
fn sort_groups<T: Entry + PartialOrd, const L: usize>(rows: &mut [[T; L]]) {
    vectorized(
        #[inline(always)]
        |_| {
            for group in rows.as_chunks_mut::<GROUP>().0 {
                let mut held = *group;
                network!(held: 0 1, 2 3, 4 5, 6 7, 0 2, 1 3, 4 6, 5 7, 1 2, 5 6);
                network!(held: 0 4, 1 5, 2 6, 3 7, 2 4, 3 5, 1 2, 3 4, 5 6);
                *group = held;
            }
        },
    )
}

/// The first steps of [`merge`], which leave `R` parts of each block in order, and each bitonic.
#[inline(never)]
fn split<T: Entry + PartialOrd, const L: usize, const R: usize>(
    rows: &mut [[T; L]],
    span: usize,
    mirrors: bool,
) {
    let part = span / R;
    vectorized(
        #[inline(always)]
        |_| {
            for block in rows.chunks_exact_mut(span) {
                for i in 0..part {
                    let mut held = [block[0]; R];
                    let across = if mirrors { part - 1 - i } else { i };
                    for k in 0..R / 2 {
                        let low = i + k * part;
                        held[k] = block[low];
                        held[R / 2 + k] =
                            block[if mirrors { span - 1 - low } else { low + span / 2 }];
                    }
                    if const { R == 8 } {
                        network!(held: 0 4, 1 5, 2 6, 3 7, 0 2, 1 3, 4 6, 5 7, 0 1, 2 3, 4 5, 6 7);
                    } else if const { R == 4 } {
                        network!(held: 0 2, 1 3, 0 1, 2 3);
                    } else {
                        network!(held: 0 1);
                    }
                    for k in 0..R / 2 {
                        block[i + k * part] = held[k];
                        block[span / 2 + across + k * part] = held[R / 2 + k];
                    }
                }
            }
        },
    )
}

/// Compares lane `l` of `own` with lane `l ^ mask` of `other`. It keeps the greater if `l` has `bit`.
#[cfg_attr(not(debug_assertions), inline(always))]
fn exchange<T: Entry + PartialOrd, const L: usize>(
    mut own: [T; L],
    other: [T; L],
    mask: usize,
    bit: usize,
) -> [T; L] {
    for l in 0..L {
        let (mine, theirs) = (own[l], other[(l ^ mask) % L]);
        let takes = if l & bit == 0 { theirs < mine } else { mine < theirs };
        own[l] = if takes { theirs } else { mine };
    }
    own
}

/// Makes one sorted run of each `W` neighbouring lanes, whose two halves are each such a run.
#[inline(never)]
fn merge_lanes<T: Entry + PartialOrd, const L: usize, const W: usize>(rows: &mut [[T; L]]) {
    let (low, high) = rows.split_at_mut(rows.len() / 2);
    vectorized(
        #[inline(always)]
        |_| {
            for (a, b) in low.iter_mut().zip(high.iter_mut().rev()) {
                (*a, *b) = (exchange(*a, *b, W - 1, W / 2), exchange(*b, *a, W - 1, W / 2));
            }
        },
    );
    if const { W > 8 } {
        split_lanes::<T, L, 4>(rows);
    }
    if const { W > 4 } {
        split_lanes::<T, L, 2>(rows);
    }
    if const { W > 2 } {
        split_lanes::<T, L, 1>(rows);
    }
    merge(rows, rows.len(), false);
}

/// Orders the lanes of each row that lie `GAP` apart.
#[inline(never)]
fn split_lanes<T: Entry + PartialOrd, const L: usize, const GAP: usize>(rows: &mut [[T; L]]) {
    vectorized(
        #[inline(always)]
        |_| {
            for row in rows {
                *row = exchange(*row, *row, GAP, GAP);
            }
        },
    )
}
