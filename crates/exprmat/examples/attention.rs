//! Multi-head self-attention with a causal mask, as in a transformer.
//!
//! The program checks every output against plain loops that take one query at a time.

use exprmat::Error;
use exprmat::tensor::*;

const BATCH: usize = 2;
const TOKENS: usize = 24;
const HEADS: usize = 4;
/// The width of one head, and of all of them.
const DEPTH: usize = 8;
const WIDTH: usize = HEADS * DEPTH;

struct Layer {
    /// The projections to queries, keys and values, each with the axes (width, head, depth).
    inputs: [Tensor<f32, 3>; 3],
    /// The axes are (head, depth, width).
    output: Tensor<f32, 3>,
}

impl Layer {
    /// `x` and the result have the axes (batch, token, width).
    fn apply(&self, x: &Tensor<f32, 3>) -> Result<Tensor<f32, 3>, Error> {
        let project = |k: usize| einsum::<_, 4>("btw,whd->bhtd", (x, &self.inputs[k]));
        let (queries, keys, values) = (project(0)?, project(1)?, project(2)?);

        // A token sees no later one. The mask broadcasts over the batch and the heads.
        let hidden =
            |[.., query, key]: [usize; 4]| if key > query { f32::NEG_INFINITY } else { 0.0 };
        let mask = Tensor::from_fn([1, 1, TOKENS, TOKENS], hidden);
        let mut weights =
            (queries.matmul(keys.swap_axes(2, 3)) / (DEPTH as f32).sqrt() + mask).eval();

        // Softmax. Each fold is computed once, and then broadcast.
        weights.update(|w| (w - w.axis(3).max()).exp());
        weights.update(|w| w / w.axis(3).sum());
        einsum("bhtd,hdw->btw", (weights.matmul(&values), &self.output))
    }

    /// The output for one token, by plain loops.
    fn by_loops(&self, x: &Tensor<f32, 3>, batch: usize, token: usize) -> [f32; WIDTH] {
        let mut output = [0.0; WIDTH];
        for head in 0..HEADS {
            let project = |k: usize, t, d| -> f32 {
                (0..WIDTH).map(|w| x[[batch, t, w]] * self.inputs[k][[w, head, d]]).sum()
            };
            let score =
                |t| (0..DEPTH).map(|d| project(0, token, d) * project(1, t, d)).sum::<f32>();
            let weights: Vec<_> =
                (0..=token).map(|t| (score(t) / (DEPTH as f32).sqrt()).exp()).collect();
            let total: f32 = weights.iter().sum();
            for d in 0..DEPTH {
                let mixed: f32 = (0..=token).map(|t| weights[t] / total * project(2, t, d)).sum();
                (0..WIDTH).for_each(|w| output[w] += mixed * self.output[[head, d, w]]);
            }
        }
        output
    }
}

/// Entries that look random, from -`size` to `size`.
fn noise(shape: [usize; 3], seed: usize, size: f32) -> Tensor<f32, 3> {
    Tensor::from_fn(shape, |[i, j, k]| {
        (((seed + 7 * i + 13 * j + 29 * k).pow(2) % 1009) as f32).sin() * size
    })
}

fn main() -> Result<(), Error> {
    let inputs = [1, 2, 3].map(|seed| noise([WIDTH, HEADS, DEPTH], 100 * seed, 0.4));
    let layer = Layer { inputs, output: noise([HEADS, DEPTH, WIDTH], 4, 0.4) };
    let x = noise([BATCH, TOKENS, WIDTH], 5, 1.0);
    let y = layer.apply(&x)?;
    println!("the first token gives {:.3}", y.slice((..1, ..1, ..6)));

    let rows = (0..BATCH * TOKENS).flat_map(|k| layer.by_loops(&x, k / TOKENS, k % TOKENS));
    let error = (&y - Tensor::from_vec(y.shape(), rows.collect())?).norm_max();
    println!("the largest output is {:.3}, and the loops differ by {error:.1e}", y.norm_max());
    assert!(error < 1e-5 * y.norm_max(), "the tensors and the loops should agree");
    Ok(())
}
