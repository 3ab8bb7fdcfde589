//! Wraps the lanes written in `../eigen/`.

use std::ffi::{CStr, CString, c_char, c_void};

use harness::{Form, Job, Lane, Output, Precision, Size};

/// Mirrors `Job` in `lane.h`.
#[repr(C)]
struct RawJob {
    work: *const c_char,
    single: bool,
    fixed: bool,
    chain: bool,
    m: usize,
    k: usize,
    n: usize,
    count: usize,
    operands: usize,
    inputs: *const *const f64,
    shapes: *const usize,
    rows: usize,
    cols: usize,
}

type Found = Vec<(*mut c_void, String)>;
type Take = unsafe extern "C" fn(*mut c_void, *mut c_void, *const c_char);

unsafe extern "C" {
    safe fn eigen_about() -> *const c_char;
    fn eigen_lanes(job: &RawJob, context: *mut c_void, take: Take);
    fn eigen_run(lane: *mut c_void, times: u64);
    fn eigen_read(lane: *const c_void, entries: *mut f64);
    fn eigen_free(lane: *mut c_void);
}

/// Owns a live C++ lane, whose result has `len` entries.
struct Handle {
    lane: *mut c_void,
    len: usize,
}

impl Handle {
    fn run(&mut self, times: u64) {
        // SAFETY: the lane is live until `drop`.
        unsafe { eigen_run(self.lane, times) }
    }

    fn read(&self) -> Vec<f64> {
        let mut entries = vec![f64::NAN; self.len];
        // SAFETY: the lane is live, and writes the `len` entries of its job's result.
        unsafe { eigen_read(self.lane, entries.as_mut_ptr()) };
        entries
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        // SAFETY: this handle is the lane's only owner.
        unsafe { eigen_free(self.lane) }
    }
}

/// # Safety
/// - `found` points to a `Found` that nothing else borrows.
/// - `name` is a C string.
unsafe extern "C" fn take(found: *mut c_void, lane: *mut c_void, name: *const c_char) {
    // SAFETY: both are the caller's duties.
    let (found, name) = unsafe { (&mut *found.cast::<Found>(), CStr::from_ptr(name)) };
    found.push((lane, name.to_string_lossy().into_owned()));
}

pub fn about() -> String {
    // SAFETY: `eigen_about` returns a static C string.
    unsafe { CStr::from_ptr(eigen_about()) }.to_string_lossy().into_owned()
}

pub fn lanes(job: &Job) -> Vec<Lane> {
    let work = CString::new(job.case.work.name()).expect("names have no NUL");
    let inputs: Vec<_> = job.sets.iter().flatten().map(|data| data.values.as_ptr()).collect();
    let shapes: Vec<_> = job.inputs().iter().flat_map(|data| [data.rows, data.cols]).collect();
    let (rows, cols) = job.case.output_shape();
    let Size { m, k, n } = job.case.size;
    let raw = RawJob {
        work: work.as_ptr(),
        single: job.case.precision == Precision::F32,
        fixed: job.case.form != Form::Dynamic,
        chain: job.case.form == Form::Chain,
        m,
        k,
        n,
        count: job.sets.len(),
        operands: job.inputs().len(),
        inputs: inputs.as_ptr(),
        shapes: shapes.as_ptr(),
        rows,
        cols,
    };
    let mut found = Found::new();
    // SAFETY: the operands have the shapes of `Case::input_shapes`, which the lanes copy before the
    // call returns. `take` gets `found` and a string literal.
    unsafe { eigen_lanes(&raw, (&raw mut found).cast(), take) };
    let len = job.blank().values.len();
    let wrap = |(lane, name): (_, String)| {
        Lane::with_own_loop(&name, Output(Handle { lane, len }, Handle::read), Handle::run)
    };
    found.into_iter().map(wrap).collect()
}
