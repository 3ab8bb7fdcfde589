//! Trains a dense network with one hidden layer to tell three interleaved spirals apart.
//!
//! Each column of a batch is one sample. The program checks itself: backpropagation must agree
//! with a finite difference, and the network must classify points that it was not trained on.

use std::f64::consts::TAU;

use exprmat::prelude::*;

const CLASSES: usize = 3;
const HIDDEN: usize = 16;

/// An affine layer, or the gradient of the loss with respect to one.
#[derive(Clone, Default)]
struct Layer {
    weights: DMatrix<f64>,
    bias: DVector<f64>,
}

impl Layer {
    /// Weights that are spread over -1 to 1 in no pattern, so that the units differ.
    fn new(outputs: usize, inputs: usize) -> Self {
        let spread = |i: usize, j: usize| ((1 + i * inputs + j).pow(2) as f64).sin();
        Self { weights: DMatrix::from_fn(outputs, inputs, spread), bias: DVector::zeros(outputs) }
    }

    /// Stays lazy, so that the activation joins the same pass.
    fn apply(&self, input: &DMatrix<f64>) -> impl Expr<Scalar = f64, Rows = Dyn, Cols = Dyn> {
        (&self.weights * input).colwise() + &self.bias
    }

    /// Becomes the gradient for a layer that saw `input`, and whose output has this `error`.
    fn set_gradient(&mut self, error: &DMatrix<f64>, input: &DMatrix<f64>) {
        self.weights.assign(error * input.t());
        self.bias.assign(error.rowwise().sum());
    }

    fn descend(&mut self, gradient: &Self, rate: f64) {
        self.weights -= &gradient.weights * rate;
        self.bias -= &gradient.bias * rate;
    }
}

/// Points, and for each a column that is one at its class and zero elsewhere.
struct Batch {
    points: DMatrix<f64>,
    targets: DMatrix<f64>,
}

impl Batch {
    /// `len` points along the spirals. `offset` shifts them by a part of their spacing.
    fn spirals(len: usize, offset: f64) -> Self {
        let coordinate = |axis: usize, k: usize| {
            let radius = 0.3 + 1.7 * (k as f64 + offset) / len as f64;
            let angle = 2.0 * radius + TAU * (k % CLASSES) as f64 / CLASSES as f64;
            radius * [angle.cos(), angle.sin()][axis]
        };
        Self {
            points: DMatrix::from_fn(2, len, coordinate),
            targets: DMatrix::from_fn(CLASSES, len, |class, k| f64::from(k % CLASSES == class)),
        }
    }
}

/// The layers, and buffers that `assign` sizes on first use and then reuses.
#[derive(Clone, Default)]
struct Network {
    layers: [Layer; 2],
    gradients: [Layer; 2],
    hidden: DMatrix<f64>,
    output: DMatrix<f64>,
}

impl Network {
    /// Leaves the probability of each class in `output`, and returns the mean cross-entropy.
    fn forward(&mut self, batch: &Batch) -> f64 {
        self.hidden.assign(self.layers[0].apply(&batch.points).array().tanh());
        self.output.assign(self.layers[1].apply(&self.hidden));
        // Softmax. Taking off the largest score keeps `exp` from overflowing.
        self.output.update(|z| (z.rowwise() - z.colwise().max()).array().exp());
        self.output.update(|e| e.rowwise() / e.colwise().sum());
        -self.output.colwise().dot(&batch.targets).array().ln().mean()
    }

    /// Finds the gradients of the last forward pass, and overwrites its buffers with their errors.
    fn backward(&mut self, batch: &Batch) {
        self.output.update(|p| (p - &batch.targets) / batch.points.ncols() as f64);
        self.gradients[1].set_gradient(&self.output, &self.hidden);
        let passed_back = self.layers[1].weights.t() * &self.output;
        self.hidden.update(|h| passed_back.array() * (1.0 - h.array().square()));
        self.gradients[0].set_gradient(&self.hidden, &batch.points);
    }

    /// Moves the layers against their gradients.
    fn descend(&mut self, rate: f64) {
        self.layers.iter_mut().zip(&self.gradients).for_each(|(layer, g)| layer.descend(g, rate));
    }

    fn accuracy(&mut self, batch: &Batch) -> f64 {
        self.forward(batch);
        let (guesses, truth) = (self.output.colwise().argmax(), batch.targets.colwise().argmax());
        guesses.array().eq(truth.array()).count() as f64 / batch.points.ncols() as f64
    }
}

/// Along the gradient, the slope of the loss must be the gradient's squared length.
fn check_gradient(network: &Network, batch: &Batch) {
    const STEP: f64 = 1e-5;
    let [before, after] = [-STEP, STEP].map(|rate| {
        let mut moved = network.clone();
        moved.descend(rate);
        moved.forward(batch)
    });
    let squared = |layer: &Layer| layer.weights.norm_squared() + layer.bias.norm_squared();
    let wanted: f64 = network.gradients.iter().map(squared).sum();
    let slope = (before - after) / (2.0 * STEP);
    assert!((slope / wanted - 1.0).abs() < 1e-6, "the slope {slope} should be {wanted}");
}

fn main() {
    let (training, unseen) = (Batch::spirals(120, 0.0), Batch::spirals(100, 0.37));
    let layers = [Layer::new(HIDDEN, 2), Layer::new(CLASSES, HIDDEN)];
    let mut network = Network { layers, ..Network::default() };
    let untrained = network.accuracy(&unseen);

    for epoch in 0..=600 {
        let loss = network.forward(&training);
        network.backward(&training);
        if epoch % 150 == 0 {
            check_gradient(&network, &training);
            println!("epoch {epoch:3}: loss {loss:.4}");
        }
        network.descend(0.5);
    }

    let trained = network.accuracy(&unseen);
    println!("accuracy on unseen points: {untrained:.2} before, {trained:.2} after");
    assert!(untrained < 0.6 && trained >= 0.97, "training should teach the network the spirals");
}
