//! The comments of Octave's `save`, which say what the numbers below them mean.
//!
//! A sparse matrix is saved as triplets, a range as its ends and its step, and several variables
//! one under another. Each looks like a table, and would be read as the wrong one.

use std::format;
use std::prelude::rust_2024::*;

use crate::io::problem::{Problem, Result, quote};
use crate::io::spelling;

/// What the comments have said so far.
#[derive(Clone, Copy, Default)]
pub(super) struct Notes {
    /// Whether the file says that Octave wrote it.
    signed: bool,
    /// The line of the last `# name:`.
    name_line: Option<u64>,
    /// Whether a variable with numbers has begun.
    open: bool,
    rows: Option<usize>,
    /// The shape of the variable, and the line that completed it.
    shape: Option<((usize, usize), u64)>,
    /// Whether the entries stand under their sizes, one on each line and column after column.
    pub by_columns: bool,
}

impl Notes {
    /// Takes note of a line, and refuses what is not one plain matrix.
    #[inline]
    pub fn see(&mut self, text: &str, line: u64) -> Result<()> {
        let Some(comment) = text.strip_prefix("# ") else { return Ok(()) };
        self.signed |= comment.starts_with("Created by Octave");
        let Some((key, value)) = comment.split_once(':') else { return Ok(()) };
        let value = value.trim();
        match key {
            "name" => self.name_line = Some(line),
            "type" if self.name_line == Some(line - 1) => {
                self.begin(value).map_err(|problem| problem.at(line, 1))?;
            }
            "rows" if self.open => self.rows = spelling::size(value),
            "columns" if self.open => {
                self.shape = self.rows.zip(spelling::size(value)).map(|shape| (shape, line));
            }
            "ndims" if self.open && value == "2" => self.by_columns = true,
            "ndims" if self.open => {
                let message = format!("expected two dimensions, found {}", quote(value));
                return Err(Problem::malformed(message).hint("reshape it in Octave").at(line, 1));
            }
            _ => {}
        }
        Ok(())
    }

    /// Starts a variable of this type. A type that Octave lacks is someone's own comment.
    #[inline]
    fn begin(&mut self, kind: &str) -> Result<()> {
        const ENTRY_WORDS: &[&str] = &["global", "float", "complex", "bool"];
        let is_entry_word = |word: &&str| {
            let bits = word.trim_start_matches('u').strip_prefix("int");
            ENTRY_WORDS.contains(word) || matches!(bits, Some("8" | "16" | "32" | "64"))
        };
        let mut words = kind.split(' ').filter(|word| !is_entry_word(word));
        let hint = match (words.next(), words.next()) {
            // These only wrap the variables that follow.
            (Some("cell" | "lazy_index"), None) => return Ok(()),
            (None | Some("matrix" | "scalar" | "null_matrix"), None) => {
                if std::mem::replace(&mut self.open, true) {
                    let message = "expected one matrix, found a second variable saved by Octave";
                    return Err(Problem::malformed(message).hint("save each in its own file"));
                }
                return Ok(());
            }
            (Some("sparse" | "diagonal" | "permutation"), Some("matrix")) => {
                "save `full(x)`, or use `save -ascii`"
            }
            (Some("range" | "double_range"), None) => "use `save -ascii`",
            _ if self.signed => "save one matrix by itself",
            _ => return Ok(()),
        };
        let message = format!("expected the entries of a matrix, found Octave's {}", quote(kind));
        Err(Problem::malformed(message).hint(hint))
    }

    #[inline]
    pub fn shape(&self) -> Option<(usize, usize)> {
        self.shape.map(|(shape, _)| shape)
    }

    /// Refuses a table that is not of the shape that was noted.
    #[inline]
    pub fn check_shape(&self, rows: usize, cols: usize) -> Result<()> {
        let Some(((r, c), line)) = self.shape.filter(|&(shape, _)| shape != (rows, cols)) else {
            return Ok(());
        };
        let message =
            format!("expected the {r}x{c} numbers that Octave saved, found {rows}x{cols}");
        Err(Problem::malformed(message).at(line, 1))
    }
}
