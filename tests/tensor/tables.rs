//! The tables of statistics and tensors in `docs/guide.md`. Each cell of the exprmat column is
//! compiled, and must give the numbers that NumPy gives for its row.

use exprmat::Error;
use exprmat::prelude::*;
use exprmat::tensor::*;
use exprmat_tests::guide::{assert_prints, cells, without_spaces};

#[test]
fn each_cell_gives_what_numpy_gives() -> Result<(), Error> {
    let x = dmatrix![4.0, -1.0, 3.0; 2.0, 9.0, 0.0; -5.0, 1.0, 8.0; 7.0, 6.0, -2.0];
    let (y, data) = (dvector![2.5, -0.5, 1.5, 0.25], [1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
    let entries = [3, -1, 4, 1, -5, 9, 2, 6, -7, 8, 0, -2].map(f64::from);
    let (t, mut compiled) = (Tensor::from_vec([2, 3, 2], entries.into())?, Vec::new());

    macro_rules! cells {
        ($($cell:expr => $wanted:literal;)*) => {$(
            assert_prints(stringify!($cell), &format!("{:?}", $cell), $wanted);
            compiled.push(without_spaces(stringify!($cell)));
        )*};
    }
    cells! {
        x.variance(1) => "18.60606";
        x.colwise().std_dev(0) => "4.41588 3.960745 3.76663";
        x.median() => "2.5";
        x.rowwise().quantile(0.25) => "1 1 -2 2";
        x.covariance() => "26 7 -20 7 20.91667 -13.58333 -20 -13.58333 18.91667";
        x.rowwise().correlation() => "1 -0.9197548 -0.1452278 -0.2298642 -0.9197548 1 -0.2547585 0.5934024 -0.1452278 -0.2547585 1 -0.9295222 -0.2298642 0.5934024 -0.9295222 1";
        x.colwise().sorted() => "-5 -1 -2 2 1 0 4 6 3 7 9 8";
        y.argsort() => "1 3 2 0";
        x.colwise().cumsum() => "4 -1 3 6 8 3 1 9 11 8 15 9";
        y.cumprod() => "2.5 -1.25 -1.875 -0.46875";
        x.rowwise().diff() => "-5 4 7 -9 6 7 -1 -8";
        y.roll(1) => "0.25 2.5 -0.5 1.5";
        y.array().gt(0.0).indices() => "0 2 3";
        y.outer_sub(&y) => "0 3 1 2.25 -3 0 -2 -0.75 -1 2 0 1.25 -2.25 0.75 -1.25 0";
        y.array().erf() => "0.999593 -0.5204999 0.9661051 0.2763264";
        y.array().ln_gamma() => "0.2846829 1.265512 -0.1207822 1.288023";
        y.to_complex().array().sqrt().imag() => "0 0.7071068 0 0";
        Tensor::<f64, 3>::zeros([1, 2, 3]) => "0 0 0 0 0 0";
        Tensor::from_fn([2, 1, 2], |[i, j, k]| i + j + k) => "0 1 1 2";
        TensorRef::from_slice([1, 3, 2], &data)? => "1 2 3 4 5 6";
        t[[1, 2, 0]] => "0";
        t.slice((1.., .., ..1)) => "2 -7 0";
        t.index_axis(1, 2) => "-5 9 0 -2";
        t.step_by(1, 2).reverse(0) => "2 6 0 -2 3 -1 -5 9";
        t.permute([2, 0, 1]) => "3 4 -5 2 -7 0 -1 1 9 6 8 -2";
        t.insert_axis(1).shape() => "2 1 3 2";
        t.reshape([4, 3]).eval() => "3 -1 4 1 -5 9 2 6 -7 8 0 -2";
        t.concat(2, &t).eval() => "3 -1 3 -1 4 1 4 1 -5 9 -5 9 2 6 2 6 -7 8 -7 8 0 -2 0 -2";
        stack(3, [&t, &t])? => "3 3 -1 -1 4 4 1 1 -5 -5 9 9 2 2 6 6 -7 -7 8 8 0 0 -2 -2";
        (&t * t.slice((..1, .., ..))).eval() => "9 1 16 1 25 81 6 -6 -28 8 -0 -18";
        t.gt(0.0).select(&t, 0.0).eval() => "3 0 4 1 0 9 2 6 0 8 0 0";
        t.axis(1).sum().squeeze(1).eval() => "2 9 -5 12";
        t.axes([0, 2]).mean().eval() => "2.5 1.5 0.5";
        (&t - t.axis(2).max()).eval() => "0 -4 0 -3 -14 0 -4 0 -15 0 0 -2";
        t.argmax() => "0 2 1";
        t.axis(1).variance(0).eval() => "16.22222 18.66667 14.88889 18.66667";
        t.axis(1).sorted().eval() => "-5 -1 3 1 4 9 -7 -2 0 6 2 8";
        t.axis(1).roll(-1).eval() => "4 1 -5 9 3 -1 -7 8 0 -2 2 6";
        t.gt(0.0).indices() => "0 0 0 0 1 0 0 1 1 0 2 1 1 0 0 1 0 1 1 1 1";
        t.matmul(t.swap_axes(1, 2)).eval() => "10 11 -24 11 17 -11 -24 -11 106 40 34 -12 34 113 -16 -12 -16 4";
        einsum::<f64, 2>("bij,bik->jk", (&t, &t))? => "103 -88 -88 187";
        t.matrix([1]).t() => "2 -7 0 6 8 -2";
    }
    assert_eq!(
        compiled,
        cells("### Statistics", None),
        "the guide and this test must hold the same cells"
    );
    Ok(())
}
