//! Why the shapes in an expression do not fit.

use core::fmt;

use expr_storage::Shape;

/// The words of a message: "cannot *verb* 3x4 *link* 5x2: *rule*".
#[derive(Debug, PartialEq, Eq)]
pub struct Wording {
    verb: &'static str,
    link: &'static str,
    rule: &'static str,
}

impl Wording {
    /// A message from its three parts.
    pub const fn new(verb: &'static str, link: &'static str, rule: &'static str) -> Self {
        Self { verb, link, rule }
    }

    /// For an operation that needs two equal shapes.
    pub const fn equal(verb: &'static str, link: &'static str) -> Self {
        Self::new(verb, link, "the shapes must be equal")
    }
}

/// Shapes that an operation cannot take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum ShapeError {
    /// Two shapes break a rule.
    Pair { wording: &'static Wording, left: Shape, right: Shape },
    /// The inner sizes of a product differ.
    Product { left: Shape, right: Shape },
    /// One shape breaks a rule: "cannot *verb* 3x4: *rule*".
    Single { verb: &'static str, shape: Shape, rule: &'static str },
}

impl ShapeError {
    /// Checks that two shapes are equal.
    #[inline(always)]
    pub fn check_equal(
        wording: &'static Wording,
        left: Shape,
        right: Shape,
    ) -> Result<Shape, Self> {
        Self::check_pair(left.rows == right.rows && left.cols == right.cols, wording, left, right)
    }

    /// `left` if the rule `holds`, and else the error.
    #[inline(always)]
    pub fn check_pair(
        holds: bool,
        wording: &'static Wording,
        left: Shape,
        right: Shape,
    ) -> Result<Shape, Self> {
        if holds { Ok(left) } else { Err(Self::Pair { wording, left, right }) }
    }

    /// Checks that a shape is square.
    #[inline(always)]
    pub fn check_square(verb: &'static str, shape: Shape) -> Result<Shape, Self> {
        let rule = "it must be square";
        if shape.rows == shape.cols { Ok(shape) } else { Err(Self::Single { verb, shape, rule }) }
    }

    /// Checks that the size of a computed shape has not overflowed.
    #[inline(always)]
    pub fn check_size(shape: Shape) -> Result<Shape, Self> {
        let rule = "its size overflows the address space";
        shape.checked_len().map(|_| shape).ok_or(Self::Single { verb: "form", shape, rule })
    }
}

impl fmt::Display for ShapeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Pair { wording: Wording { verb, link, rule }, left, right } => {
                write!(f, "cannot {verb} {left} {link} {right}: {rule}")
            }
            Self::Product { left, right } => {
                write!(f, "cannot multiply {left} by {right}: ")?;
                write!(f, "inner sizes {} and {} must match", left.cols, right.rows)
            }
            Self::Single { verb, shape, rule } => write!(f, "cannot {verb} {shape}: {rule}"),
        }
    }
}

impl core::error::Error for ShapeError {}
