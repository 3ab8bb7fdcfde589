//! Small fixed sizes run as inline code, apart from the loops. They keep their sizes in their
//! types, and never allocate.

use exprmat::generate;
use exprmat::prelude::*;
use exprmat_tests::count_allocations;

const M: SMatrix<i32, 2, 3> = matrix![1, 2, 3; 4, 5, 6];

#[track_caller]
fn without_allocating(f: fn()) {
    assert_eq!(count_allocations(f), 0);
}

#[test]
fn parts() {
    without_allocating(|| {
        let block: Matrix<i32, UpTo<2>, UpTo<3>> = (M * 2).block(0, 1, 2, 2).eval();
        assert_eq!(block, matrix![4, 6; 10, 12]);
        let row: RowVector3<i32> = M.row(1).eval();
        assert_eq!(row.tail(2), matrix![5, 6]);
        assert_eq!(M.minor(0, 1).eval(), matrix![4, 6]);
        assert_eq!((M * M.t()).diagonal().eval(), vector![14, 77]);
        assert_eq!(M.diagonal_at(1), vector![2, 6]);
        let mut m = M;
        m.col_mut(0).add_assign(M.col(2));
        m.minor_mut(1, 0).fill(0);
        assert_eq!(m, matrix![4, 0, 0; 10, 5, 6]);
        let diagonal: Vector2<i32> = m.fixed_cols_mut::<2>(0).diagonal().eval();
        assert_eq!(diagonal, vector![4, 5]);
    });
}

#[test]
fn rearrangements() {
    without_allocating(|| {
        let reshaped: SMatrix<i32, 3, 2> = M.fixed_reshape().eval();
        assert_eq!(reshaped, matrix![1, 5; 4, 3; 2, 6]);
        let tiled: SMatrix<i32, 2, 2> = M.col(0).fixed_replicate::<1, 2>().eval();
        assert_eq!(tiled, matrix![1, 1; 4, 4]);
        let blocks: Matrix3<i32> = block![M; matrix![7], matrix![8, 9]].eval();
        assert_eq!(blocks, matrix![1, 2, 3; 4, 5, 6; 7, 8, 9]);
        let kronecker: SMatrix<i32, 2, 6> = matrix![1, -1].kronecker(M).eval();
        assert_eq!(kronecker, matrix![1, 2, 3, -1, -2, -3; 4, 5, 6, -4, -5, -6]);
        assert_eq!(vector![1, 2].outer(vector![3, 4]).eval(), matrix![3, 4; 6, 8]);
        assert_eq!((M - generate::identity(2, 3)).reverse().eval(), matrix![6, 4, 4; 3, 2, 0]);
    });
}

#[test]
fn arrays_and_reductions() {
    without_allocating(|| {
        assert_eq!((M.array() - 3).abs().clamp_max(2).eval(), matrix![2, 1, 0; 1, 2, 2]);
        assert_eq!((M.sum(), M.product(), M.max(), M.argmin()), (21, 720, Some(6), Some((0, 0))));
        assert_eq!(M.rowwise().argmax().eval(), vector![2, 2]);
        assert_eq!((M.rowwise() - M.colwise().sum()).eval(), matrix![-4, -5, -6; -1, -2, -3]);
        assert_eq!(vector![0.0f32, -0.0].array().exp().eval(), vector![1.0, 1.0]);
        assert_eq!((vector![3f32, 4.0] * 2f32.powi(100)).normalize().unwrap(), vector![0.6, 0.8]);
        assert_eq!(((M.array() - 2).sign().eval(), (M * 2).len()), (matrix![-1, 0, 1; 1, 1, 1], 6));
        assert_eq!(M.col_iter().sum::<Vector2<i32>>(), vector![6, 15]);
        assert_eq!(SVector::<i32, 0>::zeros().min(), None);
    });
}

#[test]
fn structure() {
    without_allocating(|| {
        let (m, x) = (matrix![2.0, f64::NAN; 3.0, 4.0], vector![1.0, f64::INFINITY]);
        assert_eq!((m.lower() * x).eval(), vector![2.0, f64::INFINITY]);
        assert_eq!((m.diagonal().as_diagonal() * x).eval(), vector![2.0, f64::INFINITY]);
        assert_eq!(
            (m.self_adjoint_lower() + m.t().unit_upper()).eval(),
            matrix![3.0, 6.0; 3.0, 5.0]
        );
    });
}
