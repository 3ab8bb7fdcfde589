//! Iterators go column after column, from either end, in every layout.

use crate::harness::{LAYOUTS, SHAPES, Stored};
use crate::table::numbered;

#[test]
fn any_mix_of_steps_matches_a_slice() {
    for ((rows, cols), layout) in SHAPES.into_iter().flat_map(|s| (0..LAYOUTS).map(move |k| (s, k)))
    {
        let table = numbered(rows, cols);
        let stored = Stored::new(&table, layout);
        assert!(stored.view().iter().eq(&table.entries));
        assert!(stored.view().iter().rev().eq(table.entries.iter().rev()));
        for skip in [0, 1, 4, rows, 3 * rows + 2, usize::MAX] {
            let (mut ours, mut wanted) = (stored.view().iter(), table.entries.iter());
            while wanted.len() > 0 {
                assert_eq!(ours.nth(skip), wanted.nth(skip));
                assert_eq!(ours.next_back(), wanted.next_back());
                assert_eq!(ours.clone().count(), wanted.len());
                assert_eq!(ours.clone().last(), wanted.clone().last());
                if wanted.len() < 400 {
                    let mix = |acc: f64, x: &f64| x - acc;
                    assert_eq!(ours.clone().fold(0.0, mix), wanted.clone().fold(0.0, mix));
                }
                assert_eq!(ours.next(), wanted.next());
            }
            assert_eq!((ours.next(), ours.next_back(), ours.nth(1)), (None, None, None));
        }
    }
}
