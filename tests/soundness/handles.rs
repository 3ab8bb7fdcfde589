//! The handle of `update`, and views that cross threads.

use std::cell::Cell;
use std::thread;

use exprmat::prelude::*;
use exprmat::{Current, Error, Iter, IterMut};
use exprmat_tests::{at_every_level, panic_message};

#[test]
fn a_handle_that_escapes_shows_the_new_entries() {
    let (mut a, mut b, mut kept) =
        (DMatrix::filled(40, 40, 1.0), DMatrix::filled(40, 40, 10.0), None);
    // The product goes through a temporary, which must not take the place of the buffer.
    a.update(|a| *kept.insert(a) * a);
    let handle = kept.unwrap();
    assert!(handle.as_view().is_none());
    b.update(|b| b + handle.t());
    assert_eq!(handle.eval(), DMatrix::filled(40, 40, 40.0));
    assert_eq!(b, DMatrix::filled(40, 40, 50.0));
}

#[test]
fn a_handle_outlasts_a_refusal_and_a_panic() {
    let (mut a, kept) = (dmatrix![1, 2, 3], Cell::new(None));
    let refused = a.try_update(|a| {
        kept.set(Some(a));
        a.t()
    });
    assert!(refused.is_err() && kept.get().unwrap().sum() == 6);

    let (mut a, kept) = (dmatrix![1, 2, 3], Cell::new(None));
    let (destination, keep) = (&mut a, |a| kept.set(Some(a)));
    panic_message(move || {
        { destination }.update(|a| {
            keep(a);
            a / 0
        })
    });
    assert_eq!(kept.get().unwrap().sum(), 6);
}

#[test]
fn a_handle_that_reaches_a_closure_through_a_thread_local_reads_whole_entries() {
    type Handle = Current<'static, f64, Dyn, Dyn>;
    thread_local! {
        static SMUGGLED: Cell<Option<Handle>> = const { Cell::new(None) };
    }
    // A `static` keeps the leak reachable, so that a sanitizer does not report it.
    static LEAKED: std::sync::Mutex<Vec<usize>> = std::sync::Mutex::new(Vec::new());

    at_every_level(|_| {
        let a = Box::leak(Box::new(DMatrix::filled(70, 70, 1.0)));
        LEAKED.lock().unwrap().push(std::ptr::from_mut(a).expose_provenance());
        let peek = |value: f64| {
            let handle = SMUGGLED.get().unwrap();
            assert!(
                [handle.entry(0, 0), handle.entry(69, 69)].iter().all(|v| [1.0, 2.0].contains(v))
            );
            value + 1.0
        };
        a.update(|a| {
            SMUGGLED.set(Some(a));
            a.map(peek)
        });
        assert_eq!(SMUGGLED.get().unwrap().sum(), 2.0 * 4900.0);
    });
}

#[test]
fn updates_of_two_halves_can_nest() {
    let mut m = dmatrix![1, 2; 3, 4];
    let (mut top, mut bottom) = m.split_at_row_mut(1);
    top.update(|top| {
        bottom.update(|bottom| bottom + top.reverse_cols());
        top * 10
    });
    assert_eq!(m, matrix![10, 20; 5, 5]);
}

#[test]
fn views_and_errors_cross_threads() {
    fn crosses<T: Send + Sync>(value: T) {
        thread::scope(|scope| drop(scope.spawn(move || drop(value))));
    }
    let mut m = dmatrix![1.0];
    crosses::<MatrixRef<f64>>(m.view());
    crosses::<MatrixMut<f64>>(m.view_mut());
    crosses::<Iter<f64>>(m.iter());
    crosses::<IterMut<f64>>(m.iter_mut());
    crosses((&m * &m + m.t()).map(f64::abs));
    crosses::<Error>(m.try_block(1, 1, 1, 1).unwrap_err());
    crosses(m);
}

/// A kernel that loaded a whole vector and stored it back would undo a neighbour's write.
#[test]
fn threads_that_write_adjacent_rows_lose_nothing() {
    const ROUNDS: usize = 150;
    at_every_level(|_| {
        let mut m = DMatrix::<f32>::zeros(3 + 11, 9);
        let (top, bottom) = m.split_at_row_mut(3);
        thread::scope(|scope| {
            for mut part in [top, bottom] {
                scope.spawn(move || {
                    let (x, y) = (DMatrix::ones(part.nrows(), 1), DMatrix::ones(1, 9));
                    for _ in 0..ROUNDS {
                        part += &x * &y;
                        part.update(|part| part.map(|v| v + 1.0));
                    }
                });
            }
        });
        assert_eq!(m, DMatrix::filled(14, 9, 2.0 * ROUNDS as f32));
    });
}
