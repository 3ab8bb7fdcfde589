//! A lane is one library's spelling of one case, with its own copy of the operands.

use std::hint::black_box;

/// `f32` or `f64`.
pub trait Float: Copy + Into<f64> + 'static {
    /// The nearest value to `value`.
    fn of(value: f64) -> Self;
}

impl Float for f32 {
    #[inline]
    fn of(value: f64) -> Self {
        value as f32
    }
}

impl Float for f64 {
    #[inline]
    fn of(value: f64) -> Self {
        value
    }
}

/// Collects entries as `f64`, for the check.
pub fn widen<'a, T: Float>(entries: impl IntoIterator<Item = &'a T>) -> Vec<f64> {
    entries.into_iter().map(|&entry| entry.into()).collect()
}

/// A preallocated destination, and the way to read its entries column by column.
pub struct Output<O>(pub O, pub fn(&O) -> Vec<f64>);

pub(crate) trait Runner {
    fn run(&mut self, times: u64);
    fn result(&self) -> Vec<f64>;
}

struct Repeat<I, O, F> {
    inputs: I,
    output: Output<O>,
    body: F,
}

impl<I, O, F: FnMut(&mut O, &I)> Runner for Repeat<I, O, F> {
    fn run(&mut self, times: u64) {
        for _ in 0..times {
            // As in the C++ lanes, the compiler must assume that all of it was read and changed.
            black_box(&mut *self);
            (self.body)(&mut self.output.0, &self.inputs);
        }
    }

    fn result(&self) -> Vec<f64> {
        (self.output.1)(&self.output.0)
    }
}

/// Something to check and then time.
pub struct Lane {
    pub(crate) name: String,
    pub(crate) runner: Box<dyn Runner>,
    pub(crate) memory: Option<usize>,
}

impl Lane {
    /// A lane that runs `body` on `inputs` and `output`, both shown to `black_box` each time.
    /// Temporaries belong in the closure's captures, so that they are allocated once.
    pub fn new<I: 'static, O: 'static>(
        name: &str,
        inputs: I,
        output: Output<O>,
        body: impl FnMut(&mut O, &I) + 'static,
    ) -> Self {
        Self {
            name: name.to_owned(),
            runner: Box::new(Repeat { inputs, output, body }),
            memory: None,
        }
    }

    /// A lane that has its own loop, so that it crosses into another language once for each sample.
    pub fn with_own_loop<O: 'static>(name: &str, output: Output<O>, run: fn(&mut O, u64)) -> Self {
        Self { name: name.to_owned(), runner: Box::new(OwnLoop { output, run }), memory: None }
    }

    /// Notes the most bytes that one run needs beyond its operands, with its results counted.
    pub fn with_memory(self, bytes: usize) -> Self {
        Self { memory: Some(bytes), ..self }
    }
}

struct OwnLoop<O> {
    output: Output<O>,
    run: fn(&mut O, u64),
}

impl<O> Runner for OwnLoop<O> {
    fn run(&mut self, times: u64) {
        (self.run)(&mut self.output.0, times);
    }

    fn result(&self) -> Vec<f64> {
        (self.output.1)(&self.output.0)
    }
}
