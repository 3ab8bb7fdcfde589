//! Reaches the lanes in `eigen.cpp`.

use std::ffi::{CString, c_char, c_void};

use cases::{ITERATIONS, Job, Work};
use harness::{Lane, Output};

#[repr(C)]
struct Entries {
    sizes: [usize; 3],
    places: [*const i32; 2],
    values: *const f64,
}

unsafe extern "C" {
    fn eigen_new(
        spelling: *const c_char,
        a: &Entries,
        b: &Entries,
        x: *const f64,
        count: i32,
        transposed: bool,
    ) -> *mut c_void;
    fn eigen_run(lane: *mut c_void, times: u64);
    fn eigen_result(lane: *mut c_void, len: &mut usize) -> *const f64;
    fn eigen_free(lane: *mut c_void);
}

/// A lane that `eigen_new` has made.
struct Handle(*mut c_void);

impl Handle {
    fn run(&mut self, times: u64) {
        // SAFETY: the lane is live.
        unsafe { eigen_run(self.0, times) }
    }

    fn result(&self) -> Vec<f64> {
        let mut len = 0;
        // SAFETY: the lane is live, and keeps `len` entries at the pointer until it is next asked.
        unsafe { std::slice::from_raw_parts(eigen_result(self.0, &mut len), len).to_vec() }
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        // SAFETY: the lane is live, and is not used again.
        unsafe { eigen_free(self.0) }
    }
}

pub fn lanes(job: &Job) -> Vec<Lane> {
    let is_sorted = job.a.list.is_sorted_by_key(|&(i, j, _)| (i, j));
    let (spellings, count, transposed): (&[&str], _, _) = match job.work {
        Work::Dense { transposed: false, columns: 1, .. } => (&["vector", "vector, CSC"], 1, false),
        Work::Dense { transposed, columns: 1, .. } => (&["vector"], 1, transposed),
        Work::Dense { transposed, columns, row_major: false } => (&["thin"], columns, transposed),
        Work::Dense { transposed, columns, .. } => (&["thin rows"], columns, transposed),
        Work::Assemble if is_sorted => (&["triplets", "sorted triplets"], 1, false),
        Work::Assemble => (&["triplets"], 1, false),
        Work::Sum => (&["sum"], 1, false),
        Work::Product => (&["product"], 1, false),
        Work::Cg => (&["cg", "cg, one triangle"], ITERATIONS, false),
    };
    let arrays = [&job.a, &job.b].map(|a| (a, a.unzipped(|index| index as i32)));
    let [a, b] = arrays.each_ref().map(|(a, (i, j, values))| Entries {
        sizes: [a.rows, a.cols, values.len()],
        places: [i.as_ptr(), j.as_ptr()],
        values: values.as_ptr(),
    });
    let lane = |spelling: &&str| {
        let (name, x) = (CString::new(*spelling).expect("it has no NUL"), job.x.as_ptr());
        // SAFETY: the arrays have the stated lengths, `x` fits the work, and all of them are copied.
        let handle =
            Handle(unsafe { eigen_new(name.as_ptr(), &a, &b, x, count as i32, transposed) });
        let output = Output(handle, Handle::result);
        Lane::with_own_loop(&format!("Eigen ({spelling})"), output, Handle::run)
    };
    spellings.iter().map(lane).collect()
}
