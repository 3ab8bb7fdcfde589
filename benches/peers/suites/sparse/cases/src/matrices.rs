//! The matrices: Laplacians, one with a random pattern, and the reference files in `EXPRMAT_DATA`.

use std::path::PathBuf;

use fastrand::Rng;

/// A matrix as its entries, in the order of its rows.
#[derive(Clone)]
pub struct Entries {
    pub rows: usize,
    pub cols: usize,
    pub list: Vec<(usize, usize, f64)>,
}

fn folder() -> Option<PathBuf> {
    std::env::var_os("EXPRMAT_DATA").map(|data| PathBuf::from(data).join("sparse"))
}

/// The name of each matrix.
pub fn names() -> Vec<String> {
    let files = folder().and_then(|folder| folder.read_dir().ok()).into_iter().flatten().flatten();
    let stem = |name: &str| name.strip_suffix(".mtx").map(str::to_owned);
    let mut names: Vec<_> = files.filter_map(|file| stem(file.file_name().to_str()?)).collect();
    names.sort();
    let made = ["laplace2d-100", "laplace2d-1000", "laplace3d-25", "laplace3d-100", "random-50000"];
    names.extend(made.map(str::to_owned));
    names
}

impl Entries {
    pub fn named(name: &str) -> Self {
        match name.split_once('-').and_then(|(kind, side)| Some((kind, side.parse().ok()?))) {
            Some(("laplace2d", side)) => Self::laplacian(side, 2),
            Some(("laplace3d", side)) => Self::laplacian(side, 3),
            Some(("random", n)) => {
                let mut rng = Rng::with_seed(1);
                let list = (0..8 * n).map(|_| (rng.usize(..n), rng.usize(..n), rng.f64() - 0.5));
                Self::new(n, n, list.collect())
            }
            _ => Self::read(name),
        }
    }

    /// Sorts the entries, and keeps the first of any repeats.
    pub fn new(rows: usize, cols: usize, mut list: Vec<(usize, usize, f64)>) -> Self {
        list.sort_by_key(|&(i, j, _)| (i, j));
        list.dedup_by_key(|&mut (i, j, _)| (i, j));
        Self { rows, cols, list }
    }

    fn laplacian(side: usize, axes: u32) -> Self {
        let (n, mut list) = (side.pow(axes), Vec::new());
        for k in 0..n {
            let steps = (0..axes).map(|axis| side.pow(axis));
            let before = steps.clone().rev().filter(|step| k / step % side > 0);
            list.extend(before.map(|step| (k, k - step, -1.0)));
            list.push((k, k, 2.0 * f64::from(axes)));
            let after = steps.filter(|step| k / step % side + 1 < side);
            list.extend(after.map(|step| (k, k + step, -1.0)));
        }
        Self::new(n, n, list)
    }

    /// A real Matrix Market file in coordinate form, which is general or symmetric.
    fn read(name: &str) -> Self {
        let path = folder().expect("EXPRMAT_DATA is set").join(format!("{name}.mtx"));
        let text = std::fs::read_to_string(path).expect("the file is there");
        let is_symmetric = text.lines().next().is_some_and(|banner| banner.contains(" symmetric"));
        let mut lines = text.lines().filter(|line| !line.starts_with('%')).map(|line| {
            let mut numbers = line.split_whitespace().map(|word| word.parse().expect("a number"));
            [(); 3].map(|()| numbers.next().unwrap_or(1.0f64))
        });
        let ([rows, cols, _], mut list) = (lines.next().expect("the sizes"), Vec::new());
        for [i, j, value] in lines {
            let (i, j) = (i as usize - 1, j as usize - 1);
            list.push((i, j, value));
            list.extend(is_symmetric.then_some((j, i, value)));
        }
        Self::new(rows as usize, cols as usize, list)
    }

    pub fn t(&self) -> Self {
        Self::new(self.cols, self.rows, self.list.iter().map(|&(i, j, v)| (j, i, v)).collect())
    }

    pub fn times(&self, x: &[f64]) -> Vec<f64> {
        let mut y = vec![0.0; self.rows];
        self.list.iter().for_each(|&(i, j, value)| y[i] += value * x[j]);
        y
    }

    /// The rows, the columns and the values, apart.
    pub fn unzipped<I: Copy>(&self, index: fn(usize) -> I) -> (Vec<I>, Vec<I>, Vec<f64>) {
        self.list.iter().map(|&(i, j, value)| (index(i), index(j), value)).collect()
    }
}
