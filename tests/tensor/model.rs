//! Random shapes and layouts, and references that work one index at a time.

use exprmat::tensor::*;
use fastrand::Rng;

/// Runs `f` so many times at every SIMD level, each time from its own seed.
pub fn seeded(trials: u64, f: impl Fn(&mut Rng)) {
    exprmat_tests::at_every_level(|level| {
        for seed in (0..trials).map(|trial| trial + 1000 * level as u64) {
            println!("seed {seed}");
            f(&mut Rng::with_seed(seed));
        }
    });
}

/// A shape of at most a few thousand entries. Many have a short last axis, and a few are empty.
pub fn shape<const N: usize>(rng: &mut Rng) -> [usize; N] {
    loop {
        let mut shape =
            [0; N].map(|_| rng.choice([1, 1, 2, 2, 3, 3, 4, 5, 8, 17, 37, 70, 131]).unwrap());
        if N > 1 && rng.u8(..3) == 0 {
            shape[N - 1] = rng.usize(2..=4);
        }
        if shape.iter().product::<usize>() <= 2500 {
            shape[rng.usize(..N)] *= usize::from(rng.u8(..20) > 0);
            return shape;
        }
    }
}

/// `shape`, with length 1 on some axes.
pub fn thinned<const N: usize>(rng: &mut Rng, shape: [usize; N]) -> [usize; N] {
    shape.map(|len| if rng.u8(..3) == 0 { 1 } else { len })
}

pub fn permutation<const N: usize>(rng: &mut Rng) -> [usize; N] {
    let mut axes = std::array::from_fn(|axis| axis);
    rng.shuffle(&mut axes);
    axes
}

/// Every index of `shape`, with the last axis fastest.
pub fn indices(shape: &[usize]) -> impl Iterator<Item = Vec<usize>> {
    (0..shape.iter().product()).map(move |mut place: usize| {
        let mut index = shape.to_vec();
        for i in index.iter_mut().rev() {
            (*i, place) = (place % *i, place / *i);
        }
        index
    })
}

/// Small whole numbers, whose sums and products are exact, in any layout.
#[derive(Clone, Debug)]
pub struct Operand<const N: usize> {
    pub shape: [usize; N],
    offset: usize,
    strides: [isize; N],
    pub data: Vec<f64>,
}

impl<const N: usize> Operand<N> {
    /// Half are contiguous. The others have permuted axes, gaps, steps and reversals.
    pub fn new(rng: &mut Rng, shape: [usize; N]) -> Self {
        let is_plain = rng.bool();
        let order = if is_plain || rng.bool() {
            std::array::from_fn(|axis| axis)
        } else {
            permutation::<N>(rng)
        };
        let (mut strides, mut offset, mut len) = ([0; N], 0, 1);
        for &axis in order.iter().rev() {
            let mut rarely = || !is_plain && rng.u8(..N as u8 + 2) == 0;
            let stride = len * if rarely() { 2 } else { 1 };
            strides[axis] = if rarely() { -(stride as isize) } else { stride as isize };
            offset += if strides[axis] < 0 { stride * shape[axis].saturating_sub(1) } else { 0 };
            len = stride * shape[axis].max(1) + usize::from(rarely());
        }
        Self { shape, offset, strides, data: (0..len).map(|_| rng.i8(-9..=9).into()).collect() }
    }

    pub fn random(rng: &mut Rng) -> Self {
        let shape = shape(rng);
        Self::new(rng, shape)
    }

    pub fn view(&self) -> TensorRef<'_, f64, N> {
        TensorRef::from_strided(self.shape, self.offset, self.strides, &self.data).unwrap()
    }

    pub fn view_mut(&mut self) -> TensorMut<'_, f64, N> {
        TensorMut::from_strided(self.shape, self.offset, self.strides, &mut self.data).unwrap()
    }

    /// The place of an entry in `data`. An axis of length 1 broadcasts.
    fn place(&self, index: &[usize]) -> usize {
        let step = |axis: usize| (index[axis] % self.shape[axis]) as isize * self.strides[axis];
        self.offset.strict_add_signed((0..N).map(step).sum())
    }

    pub fn at(&self, index: &[usize]) -> f64 {
        self.data[self.place(index)]
    }

    /// Checks that `write` sets each entry to `wanted`, and touches no gap between them.
    #[track_caller]
    pub fn check_write(
        &self,
        write: impl FnOnce(TensorMut<'_, f64, N>),
        wanted: &dyn Fn(&[usize]) -> f64,
    ) {
        let (mut written, mut expected) = (self.clone(), self.data.clone());
        write(written.view_mut());
        indices(&self.shape).for_each(|index| expected[self.place(&index)] = wanted(&index));
        assert_same(&written.data, &expected);
    }

    /// The entries along `axes` through `index`, with the last axis fastest.
    pub fn line(&self, index: &[usize], axes: &[usize]) -> Vec<f64> {
        let lens: [usize; N] =
            std::array::from_fn(|k| if axes.contains(&k) { self.shape[k] } else { 1 });
        let at = |mut along: Vec<usize>| {
            (0..N).filter(|k| !axes.contains(k)).for_each(|k| along[k] = index[k]);
            self.at(&along)
        };
        indices(&lens).map(at).collect()
    }
}

/// The two must be equal to a few roundings, or both NaN.
#[track_caller]
pub fn assert_same(got: &[f64], wanted: &[f64]) {
    let is_same = |x: f64, y: f64| {
        x == y || (x.is_nan() && y.is_nan()) || (x - y).abs() <= 1e-13 * (1.0 + y.abs())
    };
    assert_eq!(got.len(), wanted.len());
    if let Some(k) = (0..got.len()).find(|&k| !is_same(got[k], wanted[k])) {
        panic!("entry {k} is {}, not {}", got[k], wanted[k]);
    }
}

#[track_caller]
pub fn check<const N: usize>(
    got: Tensor<f64, N>,
    shape: [usize; N],
    wanted: &dyn Fn(&[usize]) -> f64,
) {
    assert_eq!(got.shape(), shape);
    assert_same(got.as_slice(), &indices(&shape).map(|index| wanted(&index)).collect::<Vec<_>>());
}

pub fn variance(line: &[f64], ddof: usize) -> f64 {
    let mean = line.iter().sum::<f64>() / line.len() as f64;
    let sum = line.iter().map(|x| (x - mean) * (x - mean)).sum::<f64>();
    if line.len() > ddof { sum / (line.len() - ddof) as f64 } else { f64::NAN }
}

/// The places that sort `line`, with NaN last and ties in order.
pub fn order(line: &[f64]) -> Vec<usize> {
    let mut places: Vec<_> = (0..line.len()).collect();
    places.sort_by(|&a, &b| {
        line[a].partial_cmp(&line[b]).unwrap_or(line[a].is_nan().cmp(&line[b].is_nan()))
    });
    places
}

pub fn quantile(line: &[f64], q: f64) -> f64 {
    if line.is_empty() || line.iter().any(|x| x.is_nan()) {
        return f64::NAN;
    }
    let (order, place) = (order(line), q * (line.len() - 1) as f64);
    let (low, high) = (line[order[place.floor() as usize]], line[order[place.ceil() as usize]]);
    low + (high - low) * place.fract()
}

/// The numbers from 0 in this shape.
pub fn counting<const N: usize>(shape: [usize; N]) -> Tensor<f64, N> {
    Tensor::from_vec(shape, (0..shape.iter().product()).map(|k: usize| k as f64).collect()).unwrap()
}
