//! Whether the zeros of a matrix allow it full rank, whatever its other entries are.
//!
//! If they do not, faer's QR may panic, and its LU has a pivot that is rounding error alone. No sum of
//! the entries cancels in that pivot, so a condition estimate may take it for bad scaling.

use expr_eval::sparse::{filled, filtered, room};
use expr_storage::{Compressed, LayoutError, Rect};

use crate::Scalar;
use crate::sparse::read::entry;

/// No line has this number, since a side is at most `u32::MAX`.
const NONE: u32 = u32::MAX;

/// Whether each column of `a`, which is in columns, has a row of its own in which it is not zero.
pub(super) fn has_full_structural_rank<T: Scalar>(
    a: Compressed<'_, T>,
) -> Result<bool, LayoutError> {
    if (0..a.shape().cols).all(|k| !entry(a, k, k).is_zero()) {
        return Ok(true);
    }
    is_matched(filtered(a, Rect::whole(a.shape()), |_, _, value| !value.is_zero())?.view())
}

/// Whether each column can have a stored entry in a row of its own.
///
/// It searches in depth for augmenting paths, after Pothen and Fan. The searches of one round share
/// their marks, so a round reads each entry about once.
fn is_matched<T>(a: Compressed<'_, T>) -> Result<bool, LayoutError> {
    let (shape, rows_of) = (a.shape(), |col: u32| a.line(col as usize).0);
    // For each row, the column that has it and the last round that has passed through it.
    let (mut owner, mut seen) =
        (filled(shape.rows, NONE, shape)?, filled(shape.rows, NONE, shape)?);
    // For each column, how many of its rows are known to be taken.
    let mut taken = filled(shape.cols, 0, shape)?;
    // Each column of a path, and how many of its rows have been tried.
    let (mut path, mut open) = (room::<(u32, usize)>(shape.cols, shape)?, room(shape.cols, shape)?);
    open.extend(0..shape.cols as u32);
    for round in 0.. {
        // Rounds take turns in the direction of their searches, which keeps them few.
        let nth = |rows: &[u32], k: usize| {
            rows[if round % 2 == 0 { k } else { rows.len() - 1 - k }] as usize
        };
        let before = open.len();
        open.retain(|&start| {
            path.push((start, 0));
            while let Some((col, tried)) = path.last_mut() {
                let (rows, taken) = (rows_of(*col), &mut taken[*col as usize]);
                *taken += rows[*taken..].iter().take_while(|&&i| owner[i as usize] != NONE).count();
                if let Some(&free) = rows.get(*taken) {
                    owner[free as usize] = *col;
                    path.pop();
                    path.drain(..).for_each(|(col, k)| owner[nth(rows_of(col), k - 1)] = col);
                    return false;
                } else if *tried == rows.len() {
                    path.pop();
                    continue;
                }
                let (row, col) = (nth(rows, *tried), *col);
                *tried += 1;
                if core::mem::replace(&mut seen[row], round) != round && owner[row] != col {
                    path.push((owner[row], 0));
                }
            }
            true
        });
        if open.is_empty() || open.len() == before {
            break;
        }
    }
    Ok(open.is_empty())
}
