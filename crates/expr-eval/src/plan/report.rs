//! The record of the planner's choices that `explain` returns.

use core::fmt;

use expr_core::ShapeError;
use expr_core::order::{MAX_FACTORS, Order};
use expr_storage::Shape;

use crate::cpu::SimdLevel;

/// How an assignment goes through its entries.
///
/// Which one an expression gets may change between releases.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Traversal {
    /// Not at all: there are no entries, or the shapes do not fit.
    Nothing,
    /// As inline code, for small fixed or bounded sizes.
    Inline,
    /// In one loop over the whole buffer.
    Linear,
    /// In one loop for each column, or for each row of a row-major destination.
    Lines,
    /// The same, across any strides: for rows, broadcasts, some transposes that are small enough
    /// for the cache, and an `update` in place.
    Strided,
    /// In tiles. Operands that are transposed, strided or computed are turned in registers, or
    /// first copied to the stack, a tile at a time.
    Tiles,
    /// In panels: each product is summed over its whole depth in scratch memory, and the rest of
    /// the expression is applied while the panel is in cache.
    Panels,
    /// By product kernels that write, or add, straight into the destination.
    Products,
}

/// One line of a plan.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Note {
    /// The order of a chain: how many brackets open before, and close after, each factor.
    Order {
        brackets: [(u8, u8); MAX_FACTORS],
        len: usize,
    },
    Product {
        sizes: [usize; 3],
        kernel: &'static str,
    },
    Diagonal {
        len: usize,
        depth: usize,
    },
    Fold {
        lines: usize,
        len: usize,
        across: bool,
    },
    Temporary {
        shape: Shape,
        bytes: usize,
        inline: bool,
        reason: &'static str,
    },
}

impl Note {
    pub(crate) fn order(order: &Order) -> Self {
        let mut brackets = [(0, 0); MAX_FACTORS];
        for step in &order.steps[..order.len - 1] {
            brackets[step.first].0 += 1;
            brackets[step.end - 1].1 += 1;
        }
        Self::Order { brackets, len: order.len + 1 }
    }

    pub(crate) fn temporary<T>(shape: Shape, inline: bool, reason: &'static str) -> Self {
        let bytes = shape.rows.saturating_mul(shape.cols).saturating_mul(size_of::<T>());
        Self::Temporary { shape, bytes, inline, reason }
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Order { brackets, len } => {
                f.write_str("order: ")?;
                for ((open, close), name) in brackets[..len].iter().zip('A'..) {
                    f.write_str(if name == 'A' { "" } else { " * " })?;
                    write!(f, "{:(<1$}{name}", "", usize::from(*open))?;
                    write!(f, "{:)<1$}", "", usize::from(*close))?;
                }
                Ok(())
            }
            Self::Product { sizes: [rows, depth, cols], kernel } => {
                write!(f, "product: {rows}x{depth} by {depth}x{cols}, {kernel}")
            }
            Self::Diagonal { len, depth } => {
                write!(f, "diagonal of a product: {len} dot products of length {depth}")
            }
            Self::Fold { lines, len, across } => {
                let how = if across { "side by side" } else { "one after another" };
                write!(f, "fold: {lines} lines of {len} entries, {how}")
            }
            Self::Temporary { shape, bytes, inline, reason } => {
                let place = if inline { "on the stack" } else { "in working memory" };
                write!(f, "temporary: {shape}, {bytes} bytes {place}, for a result that {reason}")
            }
        }
    }
}

/// How an expression will be computed: its loop, its products in order, and its temporaries.
///
/// Print it to read it. The wording is for people and may change; the methods are for programs.
#[derive(Clone, Debug)]
pub struct Plan {
    pub(crate) shape: Result<Shape, ShapeError>,
    pub(crate) traversal: Traversal,
    pub(crate) level: SimdLevel,
    /// The tile, and the working memory that it takes.
    pub(crate) tile: Option<(Shape, usize)>,
    pub(crate) streams: bool,
    notes: [Option<Note>; 40],
    lines: usize,
    products: usize,
    multiplications: u128,
    temporaries: usize,
    temporary_bytes: usize,
}

impl Plan {
    pub(crate) fn new(
        shape: Result<Shape, ShapeError>,
        traversal: Traversal,
        level: SimdLevel,
    ) -> Self {
        Self {
            shape,
            traversal,
            level,
            tile: None,
            streams: false,
            notes: [None; _],
            lines: 0,
            products: 0,
            multiplications: 0,
            temporaries: 0,
            temporary_bytes: 0,
        }
    }

    pub(crate) fn push(&mut self, note: Note) {
        let mut multiply = |entries: u128, depth: usize| {
            self.products += 1;
            self.multiplications =
                self.multiplications.saturating_add(entries.saturating_mul(depth as u128));
        };
        match note {
            Note::Product { sizes: [rows, depth, cols], .. } => {
                multiply(rows as u128 * cols as u128, depth)
            }
            Note::Diagonal { len, depth } => multiply(len as u128, depth),
            Note::Temporary { bytes, .. } => {
                self.temporaries += 1;
                self.temporary_bytes = self.temporary_bytes.saturating_add(bytes);
            }
            Note::Order { .. } | Note::Fold { .. } => {}
        }
        if let Some(slot) = self.notes.get_mut(self.lines) {
            *slot = Some(note);
        }
        self.lines += 1;
    }

    /// How the entries are gone through.
    pub fn traversal(&self) -> Traversal {
        self.traversal
    }

    /// The number of matrix products.
    pub fn products(&self) -> usize {
        self.products
    }

    /// The scalar multiplications in those products, counting structural zeros.
    pub fn multiplications(&self) -> u128 {
        self.multiplications
    }

    /// The number of temporary matrices. Tiles and panels, whose size is bounded, do not count.
    pub fn temporaries(&self) -> usize {
        self.temporaries
    }

    /// The size of all temporary matrices in bytes.
    pub fn temporary_bytes(&self) -> usize {
        self.temporary_bytes
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shape = match self.shape {
            Ok(shape) => shape,
            Err(error) => return write!(f, "no plan: {error}"),
        };
        let how = match self.traversal {
            Traversal::Nothing => "nothing to compute",
            Traversal::Inline => "inline code",
            Traversal::Linear => "one linear loop",
            Traversal::Lines => "one loop for each line",
            Traversal::Strided => "one strided loop for each line",
            Traversal::Tiles => "one pass in tiles",
            Traversal::Panels => "one pass in panels",
            Traversal::Products => "products straight into the destination",
        };
        write!(f, "{shape}: {how}")?;
        match self.tile {
            Some((tile, 0)) => write!(f, " of {tile} (in registers)")?,
            Some((tile, bytes)) => write!(f, " of {tile} ({bytes} bytes)")?,
            None => {}
        }
        if !matches!(self.traversal, Traversal::Nothing | Traversal::Inline) {
            write!(f, ", {}", self.level)?;
        }
        f.write_str(if self.streams { ", streaming stores" } else { "" })?;
        f.write_str(if self.temporaries == 0 { ", no temporaries" } else { "" })?;
        self.notes.iter().flatten().try_for_each(|note| write!(f, "\n  {note}"))?;
        match self.lines.saturating_sub(self.notes.len()) {
            0 => Ok(()),
            more => write!(f, "\n  and {more} more steps"),
        }
    }
}
