//! The way to the lanes of `eigen.cpp`.

use std::ffi::{CString, c_char, c_void};

use cases::{Job, STENCIL, Shape};
use harness::{Lane, Output};

#[repr(C)]
struct Description {
    name: *const c_char,
    is_f32: bool,
    /// Those of `a`, `b` and the result.
    shapes: [Shape; 3],
    a: *const f64,
    b: *const f64,
    stencil: [f64; 2],
}

unsafe extern "C" {
    fn eigen_new(description: &Description) -> *mut c_void;
    fn eigen_run(lane: *mut c_void);
    fn eigen_read(lane: *mut c_void, to: *mut f64);
    fn eigen_free(lane: *mut c_void);
}

/// A live lane, and the number of entries in its result.
struct Handle(*mut c_void, usize);

impl Handle {
    fn read(&self) -> Vec<f64> {
        let mut values = vec![0.0; self.1];
        // SAFETY: the lane is live, and there is room for its result.
        unsafe { eigen_read(self.0, values.as_mut_ptr()) };
        values
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        // SAFETY: nothing uses the lane again.
        unsafe { eigen_free(self.0) }
    }
}

pub fn lane(job @ Job { a, b, out, .. }: &Job) -> Option<Lane> {
    let name = CString::new(format!("{}-{}", job.op, job.variant)).expect("a name has no zero");
    let (shapes, a, b) = ([a.shape, b.shape, *out], a.values.as_ptr(), b.values.as_ptr());
    let description =
        Description { name: name.as_ptr(), is_f32: job.is_f32, shapes, a, b, stencil: STENCIL };
    // SAFETY: the values fill their shapes, and are copied.
    let lane = Some(unsafe { eigen_new(&description) }).filter(|lane| !lane.is_null())?;
    let output = Output(Handle(lane, out.iter().product()), Handle::read);
    // SAFETY: the lane is live.
    Some(Lane::new("Eigen", (), output, |handle, ()| unsafe { eigen_run(handle.0) }))
}
