//! Getting items in and out.

use exprmat::batch::{Batch, Element};
use exprmat::prelude::*;

use crate::common::{everywhere, random};

fn copies<T: Element, const R: usize, const C: usize>() {
    everywhere(|len| {
        let (items, others) = (random::<T, R, C>(len, 1), random::<T, R, C>(len, 2));
        let mut batch = Batch::from_slice(&items);
        assert_eq!((batch.len(), batch.get(len)), (len, None));
        assert!(batch.iter().eq(items.iter().copied()));
        assert_eq!(batch.to_vec(), items);

        batch.copy_from_slice(&others);
        assert_eq!(batch, others.iter().copied().collect());
        let mut out = random(len + 2, 3);
        let ends = (out[0], out[len + 1]);
        batch.copy_to_slice(&mut out[1..=len]);
        assert_eq!((&out[1..=len], (out[0], out[len + 1])), (&others[..], ends));
    });
}

#[test]
fn copies_keep_every_entry_whatever_tiles_the_shape_takes() {
    copies::<f32, 0, 2>();
    copies::<f32, 1, 1>();
    copies::<f32, 2, 1>();
    copies::<f32, 3, 1>();
    copies::<f32, 3, 3>();
    copies::<f32, 6, 5>();
    copies::<f64, 3, 1>();
    copies::<f64, 3, 5>();
}

#[test]
fn a_batch_grows_and_shrinks_like_a_vector() {
    let items = random::<f32, 2, 3>(40, 1);
    let mut batch = Batch::filled(20, items[0]);
    batch.set(17, items[1]);
    batch.truncate(18);
    batch.extend(items.iter().copied());
    let expected = [&[items[0]; 17][..], &items[1..2], &items].concat();
    assert_eq!(batch.to_vec(), expected);
    assert!(batch.iter().rev().eq(expected.iter().rev().copied()));
    assert_eq!((batch.iter().len(), batch.iter().nth(18)), (58, Some(items[0])));

    batch.truncate(1);
    assert_eq!(batch, Batch::from_slice(&items[..1]));
    assert_ne!(batch, Batch::zeros(1));
    assert_eq!(format!("{batch:?}"), format!("{:?}", &items[..1]));
    batch.clear();
    assert!(batch.is_empty() && batch == Batch::default());
    assert_eq!(Batch::<f64, 1, 1>::zeros(9).get(8), Some(matrix![0.0]));
}
