//! Every family of matrices, in every float type, on both sides of each change of method.

use std::any::type_name;

use exprmat::Complex;
use exprmat::linalg::Spectral;
use exprmat::prelude::*;
use exprmat_tests::at_every_level;
use fastrand::Rng;

use crate::checks::check_all;
use crate::families::{C64, FAMILIES, Family};

fn run<T: Field<Real: Spectral>>(families: &[Family], sizes: &[usize], seed: u64) {
    for &n in sizes {
        for &family in families {
            let a = family.make::<T>(n, &mut Rng::with_seed(seed << 16 | n as u64));
            check_all(&a, &format!("{family:?} {} of side {n}, seed {seed}", type_name::<T>()));
        }
    }
}

fn run_in_all_types(families: &[Family], sizes: &[usize], seed: u64) {
    run::<f64>(families, sizes, seed);
    run::<f32>(families, sizes, seed);
    run::<C64>(families, sizes, seed);
    run::<Complex<f32>>(families, sizes, seed);
}

#[test]
fn small_matrices() {
    run_in_all_types(FAMILIES, &[0, 1, 2, 3, 4, 5, 9], 1);
}

#[test]
fn eigenvectors_in_one_panel_and_in_two() {
    run::<f64>(FAMILIES, &[26], 2);
    run_in_all_types(&[Family::Random, Family::Jordan, Family::RepeatedPairs], &[24, 25], 2);
}

#[test]
fn single_bulges_and_chains() {
    run::<f64>(&[Family::Random], &[64, 65], 3);
    run::<f32>(&[Family::Cycle, Family::Parity], &[70], 3);
    run::<Complex<f32>>(&[Family::Random], &[66], 3);
}

#[test]
fn reduction_in_panels() {
    run::<f64>(&[Family::Random], &[97], 4);
    run::<f32>(&[Family::Reducible], &[120], 4);
}

#[test]
fn every_simd_level() {
    at_every_level(|_| run::<f64>(&[Family::Random], &[21], 5));
}

/// Checks each `step`th 4x4 matrix of -1, 0 and 1, and returns how many that is.
fn sign_patterns<T: Field<Real: Spectral> + From<f32>>(step: usize) -> usize {
    let check = |&code: &u32| {
        let sign = |i, j| (code / 3u32.pow((4 * i + j) as u32) % 3) as f32 - 1.0;
        let a = DMatrix::<T>::from_fn(4, 4, |i, j| sign(i, j).into());
        check_all(&a, &format!("pattern {code} in {}", type_name::<T>()));
    };
    (0..3u32.pow(16)).step_by(step).inspect(check).count()
}

#[test]
fn some_sign_patterns() {
    assert_eq!(sign_patterns::<f64>(200_003), 216);
}

#[test]
#[ignore = "long"]
fn long_run_of_sign_patterns() {
    assert_eq!(sign_patterns::<f64>(7), 6_149_532);
    assert_eq!(sign_patterns::<f32>(23), 1_871_597);
    assert_eq!(sign_patterns::<Complex<f32>>(23), 1_871_597);
}

#[test]
#[ignore = "long"]
fn long_run_of_small_matrices() {
    (0..100).for_each(|seed| run_in_all_types(FAMILIES, &[2, 3, 4, 5, 6, 7, 8, 11, 16], seed));
    run_in_all_types(FAMILIES, &Vec::from_iter(17..70), 100);
}

#[test]
#[ignore = "long"]
fn long_run_of_large_matrices() {
    run_in_all_types(FAMILIES, &[80, 96, 97, 129, 149, 150, 200], 101);
    run::<f64>(FAMILIES, &[299, 300], 102);
    run::<f32>(FAMILIES, &[310], 102);
    run::<f64>(&[Family::Random, Family::Cycle, Family::Parity, Family::Grcar], &[599, 610], 103);
    run::<C64>(&[Family::Random], &[610], 103);
    run::<f32>(&[Family::Random], &[1500], 103);
}
