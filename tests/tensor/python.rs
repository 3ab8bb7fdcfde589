//! Seeded cases against NumPy itself.
//!
//! Each case is a folder of operands, results and the NumPy code that should give them, which
//! `compare.py` runs. `PYTHON` names the interpreter, if it is not `python3`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use exprmat::Complex;
use exprmat::io::{Element, read_tensor, write_tensor_to};
use exprmat::prelude::*;
use exprmat::tensor::*;
use fastrand::Rng;

use crate::model::{Operand, permutation, thinned};

/// `write_tensor` would wait for the disk each time.
fn save<T: Element, const N: usize>(path: PathBuf, tensor: TensorRef<'_, T, N>) {
    write_tensor_to(fs::File::create(path).unwrap(), tensor).unwrap();
}

/// Writes results, each with its code.
struct Case<'a>(&'a Path, Vec<String>);

impl Case<'_> {
    fn add<T: Element, const N: usize>(&mut self, code: String, result: Tensor<T, N>) {
        save(self.0.join(format!("{}.npy", self.1.len())), result.view());
        self.1.push(code);
    }
}

/// Writes one case, and gives its number of results and its first operand.
fn write_case(folder: &Path, rng: &mut Rng) -> (usize, Tensor<f64, 4>) {
    let mut a = Operand::<4>::random(rng);
    let (thin, [i, j, ..], axes) =
        (thinned(rng, a.shape), permutation::<4>(rng), permutation::<4>(rng));
    let (b, q, shift) = (Operand::new(rng, thin), rng.f64(), rng.isize(-9..9));
    a.data.iter_mut().for_each(|x| *x += rng.f64());
    let (a, b, mut case) = (a.view(), b.view(), Case(folder, Vec::new()));
    save(folder.join("a.npy"), a);
    save(folder.join("b.npy"), b);
    macro_rules! cases {
        ($($ours:expr => $code:literal;)*) => { $(case.add(format!($code), $ours);)* };
    }
    let z = Tensor::from_fn(a.shape(), |index| Complex::new(a[index], a.reverse(3)[index]));
    cases! {
        (a * b).permute(axes).eval() => "(a * b).transpose({axes:?})";
        a.permute(axes).reshape([a.len()]).eval() => "a.transpose({axes:?}).ravel()";
        a.axes([i, j]).sum().eval() => "a.sum(({i}, {j}), keepdims=True)";
        a.axis(i).sorted().eval() => "np.sort(a, {i})";
        a.axis(i).cumsum().eval() => "a.cumsum({i})";
        a.axis(i).diff().eval() => "np.diff(a, axis={i})";
        a.axis(i).roll(shift).eval() => "np.roll(a, {shift}, {i})";
        a.concat(i, a).eval() => "np.concatenate([a, a], {i})";
        einsum::<f64, 3>("pqrs,pqts->trp", (a, b)).unwrap() => "np.einsum('pqrs,pqts->trp', a, b)";
        z.exp().eval() => "np.exp(z)";
        z.ln().eval() => "np.log(z)";
        z.sqrt().eval() => "np.sqrt(z)";
    }
    if a.shape()[3] == b.shape()[3] && a.shape()[2] < 40 {
        cases! { a.matmul(b.swap_axes(2, 3)).eval() => "a @ b.swapaxes(2, 3)"; }
    }
    if !a.is_empty() {
        let x = a.index_axis(0, 0).matrix([0]);
        cases! {
            a.axis(i).max().eval() => "a.max({i}, keepdims=True)";
            a.axes([i, j]).variance(0).eval() => "a.var(({i}, {j}), keepdims=True)";
            a.axes([i, j]).quantile(q).eval() => "np.quantile(a, {q}, ({i}, {j}), keepdims=True)";
            Tensor::from(&x.covariance()) => "np.atleast_2d(np.cov(a[0, 0].T))";
            Tensor::from(&x.correlation()) => "np.atleast_2d(np.corrcoef(a[0, 0].T))";
        }
    }
    fs::write(folder.join("code.txt"), case.1.join("\n")).unwrap();
    (case.1.len(), a.eval())
}

#[test]
#[ignore = "needs Python with NumPy"]
fn numpy_gives_the_same_results() {
    let root = std::env::temp_dir().join(format!("exprmat-numpy-{}", std::process::id()));
    let write = |seed| {
        let folder = root.join(format!("seed-{seed}"));
        fs::create_dir_all(&folder).unwrap();
        (write_case(&folder, &mut Rng::with_seed(seed)), folder)
    };
    let cases: Vec<_> = (0..50).map(write).collect();
    let python = std::env::var_os("PYTHON").unwrap_or("python3".into());
    let output = Command::new(python).args(["-c", include_str!("compare.py")]).arg(&root).output();
    let output = output.expect("cannot start Python");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let compared: usize = String::from_utf8(output.stdout).unwrap().trim().parse().unwrap();
    assert_eq!(compared, cases.iter().map(|((count, _), _)| count).sum());
    for ((_, a), folder) in cases {
        assert_eq!(read_tensor(folder.join("fortran.npy")).unwrap(), a);
    }
    fs::remove_dir_all(root).unwrap();
}
