use exprmat::Complex;
use exprmat::prelude::*;

macro_rules! with_version {
    ($test:ident, $approx:ident) => {
        #[test]
        fn $test() {
            use $approx::{abs_diff_eq, relative_eq, ulps_eq};

            let a = matrix![1.0, 2.0; 3.0, 1e6];
            let mut near = a.into_dyn().eval_as::<RowMajor>();
            near[(1, 1)] = 1e6_f64.next_up().next_up();
            assert!(abs_diff_eq!(a, near, epsilon = 1e-9) && !abs_diff_eq!(a, near));
            assert!(relative_eq!(near.view(), a, max_relative = 1e-15));
            assert!(!relative_eq!(near.view(), a, max_relative = 1e-16));
            assert!(ulps_eq!(near.view_mut(), a.view(), max_ulps = 2));
            assert!(!ulps_eq!(near.view_mut(), a.view(), max_ulps = 1));

            let (row, column) = (dmatrix![1.0, 2.0], dmatrix![1.0; 2.0]);
            assert!(!abs_diff_eq!(row, column, epsilon = 9.0));
            assert!(!abs_diff_eq!(dmatrix![1.0], column, epsilon = 9.0));
            assert!(!relative_eq!(vector![f64::NAN], vector![f64::NAN]));

            let z = |im: f32| vector![Complex::new(1.0, im)];
            assert!(abs_diff_eq!(z(2.0), z(2.001), epsilon = 0.01));
            assert!(!abs_diff_eq!(z(2.0), z(2.1), epsilon = 0.01));
        }
    };
}

with_version!(version_0_5, approx);
with_version!(version_0_7, approx07);
