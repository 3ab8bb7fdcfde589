//! The record of the planner's choices that `explain` returns.

use core::fmt;

use expr_core::ShapeError;
use expr_storage::Shape;

use super::{Loop, Note, Route, Rule, Tiling};
use crate::kernels::square::SIDE;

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
    /// The same, across any strides: for rows, broadcasts, and some transposes that are small
    /// enough for the cache.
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

/// What runs.
#[derive(Clone, Copy, Debug)]
enum Steps {
    Nothing,
    Inline,
    #[cfg(feature = "alloc")]
    Sparse,
    Route(Route),
}

/// How an expression will be computed: its loop, its rewrites, its products in order, and its temporaries.
///
/// Print it to read it. The wording is for people and may change; the methods are for programs.
#[derive(Clone, Debug)]
pub struct Plan {
    pub(crate) shape: Result<Shape, ShapeError>,
    steps: Steps,
    /// The pieces that the destination is cut into, to keep a long broadcast on the stack.
    pub(crate) band: Option<Shape>,
    /// One bit for each rule that has fired.
    rules: u8,
    notes: [Option<Note>; 40],
    lines: usize,
    products: usize,
    multiplications: u128,
    temporaries: usize,
    temporary_bytes: usize,
}

impl Plan {
    /// A plan that computes nothing, yet.
    pub(crate) fn new(shape: Result<Shape, ShapeError>) -> Self {
        Self {
            shape,
            steps: Steps::Nothing,
            band: None,
            rules: 0,
            notes: [None; _],
            lines: 0,
            products: 0,
            multiplications: 0,
            temporaries: 0,
            temporary_bytes: 0,
        }
    }

    pub(crate) fn set_inline(&mut self) {
        self.steps = Steps::Inline;
    }

    #[cfg(feature = "alloc")]
    pub(crate) fn set_sparse(&mut self) {
        self.steps = Steps::Sparse;
    }

    pub(crate) fn set_route(&mut self, route: Route) {
        self.steps = Steps::Route(route);
    }

    pub(crate) fn fired(&mut self, rule: Rule) {
        self.rules |= 1 << rule as u8;
    }

    pub(crate) fn push(&mut self, note: Note) {
        self.multiplications = self.multiplications.saturating_add(note.multiplications());
        match note {
            Note::Product { .. }
            | Note::SparseProduct { .. }
            | Note::Sparse { products: Some(_), .. }
            | Note::Diagonal { .. } => self.products += 1,
            Note::Temporary { bytes, .. } => {
                self.temporaries += 1;
                self.temporary_bytes = self.temporary_bytes.saturating_add(bytes);
            }
            _ => {}
        }
        if let Some(slot) = self.notes.get_mut(self.lines) {
            *slot = Some(note);
        }
        self.lines += 1;
    }

    /// How the entries are gone through.
    pub fn traversal(&self) -> Traversal {
        let route = match self.steps {
            Steps::Nothing => return Traversal::Nothing,
            Steps::Inline => return Traversal::Inline,
            #[cfg(feature = "alloc")]
            Steps::Sparse => return Traversal::Lines,
            Steps::Route(route) => route,
        };
        match route.how {
            Loop::Linear | Loop::Streaming { is_linear: true } => Traversal::Linear,
            Loop::Lines | Loop::Streaming { is_linear: false } => Traversal::Lines,
            Loop::Plain { is_linear: true, .. } => Traversal::Linear,
            Loop::Plain { has_columns: true, .. } => Traversal::Lines,
            Loop::Plain { .. } | Loop::Strided | Loop::Copy { transposes: false } => {
                Traversal::Strided
            }
            Loop::Products => Traversal::Products,
            Loop::OwnWay { is_costly: true } | Loop::Pieces { is_costly: true } => {
                Traversal::Panels
            }
            Loop::Staged { tiling, .. } | Loop::Buffered { tiling } if tiling.is_costly() => {
                Traversal::Panels
            }
            _ => Traversal::Tiles,
        }
    }

    /// The number of matrix products.
    pub fn products(&self) -> usize {
        self.products
    }

    /// The scalar multiplications after rewriting: in products, factorisations and solves.
    ///
    /// A diagonal factor counts as a scaling, and other structural zeros count as entries. What is
    /// inverted counts as a general matrix, unless it is a triangle or a diagonal by its type.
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
        write!(f, "{shape}: ")?;
        match self.steps {
            Steps::Nothing => f.write_str("nothing to compute")?,
            Steps::Inline => f.write_str("inline code")?,
            #[cfg(feature = "alloc")]
            Steps::Sparse => f.write_str("sparse, line after line")?,
            Steps::Route(route) => route.fmt(f)?,
        }
        self.band.map_or(Ok(()), |band| write!(f, ", in bands of {band}"))?;
        f.write_str(if self.temporaries == 0 { ", no temporaries" } else { "" })?;
        for (_, words) in Rule::WORDS.iter().enumerate().filter(|(k, _)| self.rules >> k & 1 == 1) {
            write!(f, "\n  rewrite: {words}")?;
        }
        for note in self.notes.iter().flatten() {
            write!(f, "\n  {note}")?;
            match note.multiplications() {
                0 => {}
                count => write!(f, " ({count} multiplications)")?,
            }
        }
        match self.lines.saturating_sub(self.notes.len()) {
            0 => Ok(()),
            more => write!(f, "\n  and {more} more steps"),
        }
    }
}

impl fmt::Display for Route {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let level = self.level.for_plain_loop().get();
        let tiles = |f: &mut fmt::Formatter<'_>, tiling: Tiling| {
            let kind = if tiling.is_costly() { "panels" } else { "tiles" };
            write!(f, "one pass in {kind} of {} ({} bytes)", tiling.tile, tiling.bytes())
        };
        match self.how {
            Loop::Linear => write!(f, "one linear loop, {level}"),
            Loop::Lines => write!(f, "one loop for each line, {level}"),
            Loop::Streaming { is_linear: true } => {
                write!(f, "one linear loop, {level}, streaming stores")
            }
            Loop::Streaming { .. } => {
                write!(f, "one loop for each line, {level}, streaming stores")
            }
            Loop::Plain { .. } => f.write_str("one scalar loop"),
            Loop::Strided => write!(f, "one strided loop for each line, {level}"),
            Loop::Squares { .. } => {
                write!(f, "one pass in tiles of {SIDE}x{SIDE} (in registers), {level}")
            }
            Loop::Copy { transposes: true } => f.write_str("one copy that transposes in tiles"),
            Loop::Copy { .. } => f.write_str("one strided copy"),
            Loop::Staged { tiling, streams } => {
                tiles(f, tiling)?;
                write!(f, ", {level}{}", if streams { ", streaming stores" } else { "" })
            }
            Loop::Buffered { tiling } => {
                tiles(f, tiling)?;
                f.write_str(", each finished in a buffer")
            }
            Loop::Pieces { .. } => f.write_str("each piece straight into the destination"),
            Loop::OwnWay { .. } => f.write_str("the last operation writes the destination itself"),
            Loop::Products => f.write_str("products straight into the destination"),
        }
    }
}
