//! `par_assign` runs in the caller's pool, and gives the same bits for any number of threads.

use std::collections::HashSet;
use std::sync::Mutex;
use std::thread;

use exprmat::prelude::*;
use exprmat_tests::property::Trial;
use exprmat_tests::{at_widest_level, check, panic_message};
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::pattern;

fn pool(threads: usize) -> ThreadPool {
    ThreadPoolBuilder::new().num_threads(threads).build().unwrap()
}

#[test]
fn shared_work_matches_the_model() {
    // A pool allocates for its queues.
    let trial = |sizes, cases| Trial::new(sizes, cases).allocating(usize::MAX);
    let small = trial([0..=20, 0..=20, 0..=20, 0..=0], 10);
    for trial in [small.clone(), trial([700..=800, 760..=800, 0..=0, 0..=0], 1)] {
        check!(f32, trial, [out[M, N], a[M, N], b[N, M]], {
            out.par_assign(a * 2.0 - b.t());
        });
    }
    for trial in [small, trial([170..=190, 170..=190, 160..=180, 0..=0], 1)] {
        check!(f32, trial, [out[M, N], a[M, K], b[K, N], c[M, N]], {
            out.par_assign((a * b).cwise_mul(c));
        });
    }
}

#[test]
fn the_bits_do_not_depend_on_the_number_of_threads() {
    let rough = |rows, cols| DMatrix::from_fn(rows, cols, |i, j| ((i * 31 + j * 17) as f32).sin());
    let (a, b, x) = (rough(300, 170), rough(170, 180), rough(180, 180));
    let (long, flat) = (rough(4300, 1000), rough(1000, 1));
    let results = |threads| {
        let [mut sum, mut chain, mut thin] = [(); 3].map(|_| DMatrix::zeros(0, 0));
        pool(threads).install(|| {
            sum.par_assign(&a * &b * 0.3);
            chain.par_assign((&a * &b * &x).map(f32::abs));
            thin.par_assign(&long * &flat);
        });
        [sum, chain, thin].map(|m| m.map(f32::to_bits).eval())
    };
    at_widest_level(|| {
        let alone = results(1);
        assert!(results(2) == alone && results(5) == alone);
    });
}

#[test]
fn only_large_work_leaves_the_calling_thread_and_only_for_the_callers_pool() {
    let seen = Mutex::new(HashSet::new());
    let note = |value: f32| {
        if value == 3.0 {
            seen.lock().unwrap().insert(thread::current().id());
        }
        value
    };
    let threads = |work: &mut dyn FnMut()| {
        work();
        std::mem::take(&mut *seen.lock().unwrap())
    };
    let (small, large, mut c) = (pattern::<f32>(40, 40), pattern::<f32>(800, 800), pattern(0, 0));
    let (caller, own) = (HashSet::from([thread::current().id()]), pool(2));
    let members = HashSet::from_iter(own.broadcast(|_| thread::current().id()));

    assert_eq!(threads(&mut || c.assign(large.map(note))), caller);
    assert_eq!(threads(&mut || c.par_assign(small.map(note) * &small)), caller);
    assert!(threads(&mut || c.par_assign(large.map(note))).is_disjoint(&caller));
    assert!(threads(&mut || own.install(|| c.par_assign(large.map(note)))).is_subset(&members));
    assert_eq!(c, large);
}

#[test]
fn a_panic_in_one_piece_reaches_the_caller() {
    let (mut a, mut c) = (DMatrix::filled(800, 800, 1.0f32), DMatrix::filled(800, 800, 9.0));
    a[(700, 700)] = -1.0;
    let check = |value: f32| {
        if value < 0.0 { std::panic::resume_unwind(Box::new("negative")) } else { value }
    };
    let own = pool(2);
    assert_eq!(panic_message(|| own.install(|| c.par_assign(a.map(check)))), "negative");
    assert!(c.as_slice().iter().all(|&entry| entry == 1.0 || entry == 9.0));
}
