//! Picks the pair of terms to contract next.

use alloc::vec::Vec;

use super::subscripts::{Labels, each};
use crate::tensor::layout::MAX_RANK;

/// Up to this many terms, every order is tried. Beyond, the cheapest pair goes first.
const SEARCHED: usize = 5;

/// The labels of terms `i` and `j` that another term or the output has too.
#[inline]
pub fn surviving(terms: &[Labels], (i, j): (usize, usize), output: Labels) -> Labels {
    let others = terms.iter().enumerate().filter(|&(k, _)| k != i && k != j);
    (terms[i] | terms[j]) & others.fold(output, |set, (_, term)| set | term)
}

/// The pair `i < j` to replace by its contraction, and the multiplications that it is judged by.
/// There must be two terms or more.
#[inline]
pub fn best_pair(terms: &[Labels], output: Labels, lens: &[usize; 128]) -> (f64, (usize, usize)) {
    let size = |set| each(set).map(|label| lens[label] as f64).product::<f64>();
    let cost = |(i, j): (usize, usize)| {
        let (own, result) = (size(terms[i] | terms[j]), surviving(terms, (i, j), output));
        if result.count_ones() as usize > MAX_RANK {
            return f64::INFINITY;
        }
        match terms.len() {
            2 => own,
            ..=SEARCHED => {
                let mut rest: Vec<_> = terms.into();
                rest[i] = result;
                rest.remove(j);
                own + best_pair(&rest, output, lens).0
            }
            // A product with no shared label is cheap now and dear later.
            _ if terms[i] & terms[j] == 0 => f64::MAX,
            _ => own,
        }
    };
    let pairs = (0..terms.len()).flat_map(|j| (0..j).map(move |i| (i, j)));
    pairs
        .map(|pair| (cost(pair), pair))
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .expect("there is a pair")
}
