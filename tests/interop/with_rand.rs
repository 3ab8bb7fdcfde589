use exprmat::prelude::*;
use rand::distr::{Distribution, StandardUniform, Uniform};
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};

fn rng() -> SmallRng {
    SmallRng::seed_from_u64(7)
}

#[test]
fn entries_are_the_generators_draws_in_storage_order() {
    let draws: Vec<f64> = StandardUniform.sample_iter(rng()).take(6).collect();
    assert_eq!(DMatrix::<f64>::random(2, 3, &mut rng()).as_slice(), draws);
    assert_eq!(DVector::<f64>::random(6, &mut rng()).as_slice(), draws);
    assert_eq!(DRowVector::<f64>::random(6, &mut rng()).as_slice(), draws);
    assert_eq!(Matrix::<f64, U2, U3, RowMajor>::random(&mut rng()).as_slice(), draws);
    assert_eq!(rng().random::<SMatrix<f64, 3, 2>>().as_slice(), draws);
}

#[test]
fn any_distribution_serves() {
    let die = Uniform::new_inclusive(1, 6).unwrap();
    let throws = DMatrix::from_distribution(4, 5, die, &mut rng());
    assert_eq!(throws.shape(), (4, 5));
    assert_eq!(throws.as_slice(), die.sample_iter(rng()).take(20).collect::<Vec<i32>>());
}
