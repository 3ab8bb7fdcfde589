//! Reads the subscripts of an `einsum`, and checks them against the shapes.

use alloc::string::{String, ToString};
use alloc::vec::Vec;
use alloc::{format, vec};

use crate::Error;
use crate::tensor::layout::{Dims, refuse};

/// A letter, by its code in ASCII.
pub type Label = usize;
/// One bit for each label.
pub type Labels = u128;

/// The labels in a set, in rising order.
pub fn each(mut set: Labels) -> impl Iterator<Item = Label> + Clone {
    core::iter::from_fn(move || {
        let label = (set != 0).then_some(set.trailing_zeros() as Label)?;
        set &= set - 1;
        Some(label)
    })
}

#[inline]
pub fn set_of(labels: &[Label]) -> Labels {
    labels.iter().fold(0, |set, label| set | 1 << label)
}

pub struct Subscripts {
    pub inputs: Vec<Vec<Label>>,
    pub output: Vec<Label>,
    /// The length that each label broadcasts to.
    pub lens: [usize; 128],
    /// The shape of the result.
    pub dims: Dims,
}

impl Subscripts {
    /// `rank` is that of the result.
    #[inline]
    pub fn parse(text: &str, shapes: &[Dims], rank: usize) -> Result<Self, Error> {
        Self::read(text, shapes, rank).or_else(|cause| {
            let shapes = shapes.iter().map(Dims::to_string).collect::<Vec<_>>().join(", ");
            let shapes = if shapes.is_empty() { "no operands" } else { &shapes };
            refuse!(Shape, "cannot take the einsum {text:?} of {shapes}: {cause}")
        })
    }

    #[inline]
    fn read(text: &str, shapes: &[Dims], rank: usize) -> Result<Self, String> {
        let (inputs, output) = text.split_once("->").map_or((text, None), |(a, b)| (a, Some(b)));
        let inputs = inputs.split(',').map(labels).collect::<Result<Vec<_>, _>>()?;
        if inputs.len() != shapes.len() {
            return Err(format!("it has subscripts for {} operands", inputs.len()));
        }
        let (mut lens, mut counts) = ([1; 128], [0_usize; 128]);
        for (k, (labels, dims)) in inputs.iter().zip(shapes).enumerate() {
            if labels.len() != dims.len() {
                let (letters, axes) = (labels.len(), dims.len());
                return Err(format!("operand {k} has {axes} axes, but {letters} letters"));
            }
            for (&label, &len) in labels.iter().zip(dims.iter()) {
                // The two axes of a diagonal do not broadcast.
                let own =
                    labels.iter().position(|&other| other == label).map_or(len, |axis| dims[axis]);
                let seen =
                    if own != len || len == 1 || lens[label] == 1 { own } else { lens[label] };
                if seen != len {
                    return Err(format!("`{}` has the lengths {seen} and {len}", letter(label)));
                }
                lens[label] = if len == 1 { lens[label] } else { len };
                counts[label] += 1;
            }
        }
        let once = || Ok((0..128).filter(|&label| counts[label] == 1).collect());
        let output: Vec<Label> = output.map_or_else(once, labels)?;
        for (axis, &label) in output.iter().enumerate() {
            if counts[label] == 0 {
                return Err(format!("`{}` is in the result, but in no operand", letter(label)));
            } else if output[..axis].contains(&label) {
                return Err(format!("`{}` is in the result twice", letter(label)));
            }
        }
        let shape = match output.len() {
            0 => vec![1; rank],
            axes if axes == rank => output.iter().map(|&label| lens[label]).collect(),
            axes => return Err(format!("the result has {axes} axes, but its type has {rank}")),
        };
        Ok(Self { inputs, output, lens, dims: Dims::new(&shape) })
    }
}

#[inline]
fn letter(label: Label) -> char {
    char::from(label as u8)
}

#[inline]
fn labels(text: &str) -> Result<Vec<Label>, String> {
    let label = |c: char| match c {
        _ if c.is_ascii_alphabetic() => Ok(c as Label),
        '.' => Err("`...` is not supported, so give each axis a letter".into()),
        _ => Err(format!("expected a letter, found `{c}`")),
    };
    text.chars().filter(|&c| c != ' ').map(label).collect()
}
