//! LAPACK's drivers for eigenvalues and the SVD, each with the workspace that it asks for.

use harness::{Job, Lane, Output, Size, Spectral, unpack_eigen};

use crate::blas::Matrix;

// The trailing `usize` arguments are the lengths of the flags. A complex entry is two `f64`s.
#[rustfmt::skip]
unsafe extern "C" {
    fn dsyev_(job: &u8, uplo: &u8, n: &i32, a: *mut f64, lda: &i32, w: *mut f64, work: *mut f64,
        lwork: &i32, info: &mut i32, _: usize, _: usize);
    fn dsyevd_(job: &u8, uplo: &u8, n: &i32, a: *mut f64, lda: &i32, w: *mut f64, work: *mut f64,
        lwork: &i32, iwork: *mut i32, liwork: &i32, info: &mut i32, _: usize, _: usize);
    fn dsyevd_2stage_(job: &u8, uplo: &u8, n: &i32, a: *mut f64, lda: &i32, w: *mut f64,
        work: *mut f64, lwork: &i32, iwork: *mut i32, liwork: &i32, info: &mut i32, _: usize, _: usize);
    fn dsyevr_(job: &u8, range: &u8, uplo: &u8, n: &i32, a: *mut f64, lda: &i32, vl: &f64, vu: &f64,
        il: &i32, iu: &i32, tolerance: &f64, found: &mut i32, w: *mut f64, z: *mut f64, ldz: &i32,
        support: *mut i32, work: *mut f64, lwork: &i32, iwork: *mut i32, liwork: &i32,
        info: &mut i32, _: usize, _: usize, _: usize);
    fn zheevd_(job: &u8, uplo: &u8, n: &i32, a: *mut f64, lda: &i32, w: *mut f64, work: *mut f64,
        lwork: &i32, rwork: *mut f64, lrwork: &i32, iwork: *mut i32, liwork: &i32, info: &mut i32,
        _: usize, _: usize);
    fn zheevr_(job: &u8, range: &u8, uplo: &u8, n: &i32, a: *mut f64, lda: &i32, vl: &f64, vu: &f64,
        il: &i32, iu: &i32, tolerance: &f64, found: &mut i32, w: *mut f64, z: *mut f64, ldz: &i32,
        support: *mut i32, work: *mut f64, lwork: &i32, rwork: *mut f64, lrwork: &i32,
        iwork: *mut i32, liwork: &i32, info: &mut i32, _: usize, _: usize, _: usize);
    fn dgesdd_(job: &u8, m: &i32, n: &i32, a: *mut f64, lda: &i32, s: *mut f64, u: *mut f64,
        ldu: &i32, vt: *mut f64, ldvt: &i32, work: *mut f64, lwork: &i32, iwork: *mut i32,
        info: &mut i32, _: usize);
    fn dgeev_(left: &u8, right: &u8, n: &i32, a: *mut f64, lda: &i32, re: *mut f64, im: *mut f64,
        vl: *mut f64, ldvl: &i32, vr: *mut f64, ldvr: &i32, work: *mut f64, lwork: &i32,
        info: &mut i32, _: usize, _: usize);
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Driver {
    Dsyev,
    Dsyevd,
    Dsyevd2Stage,
    Dsyevr,
    Zheevd,
    Zheevr,
    Dgesdd,
    Dgeev,
}

/// All that a driver writes. A buffer that it has no use for is empty.
struct Call {
    driver: Driver,
    vectors: bool,
    size: Size,
    /// The copy of the matrix, which some drivers replace with the vectors.
    a: Matrix<f64>,
    values: Vec<f64>,
    u: Matrix<f64>,
    vt: Matrix<f64>,
    /// Integers whose number is known without asking.
    indices: Vec<i32>,
    work: Matrix<f64>,
    real_work: Vec<f64>,
    int_work: Vec<i32>,
}

impl Call {
    fn new(driver: Driver, vectors: bool, size: Size) -> Self {
        use Driver::*;
        let (Size { m, n, .. }, least) = (size, size.m.min(size.n));
        assert!(m == n || driver == Dgesdd);
        let parts = if matches!(driver, Zheevd | Zheevr) { 2 } else { 1 };
        let (u, vt, indices) = match driver {
            Dsyevr | Zheevr => (parts * n * n, 0, 2 * n),
            Dgesdd => (m * least, least * n, 8 * least),
            Dgeev => (n * n, 0, 0),
            _ => (0, 0, 0),
        };
        let blank = |len| Matrix::filled(len, 1, f64::NAN);
        let [u, vt] = [u, vt].map(|len| blank(if vectors { len } else { 0 }));
        let mut call = Self {
            driver,
            vectors,
            size,
            a: blank(parts * m * n),
            values: vec![f64::NAN; if driver == Dgeev { 2 * n } else { least }],
            u,
            vt,
            indices: vec![0; indices],
            work: blank(2),
            real_work: vec![0.0],
            int_work: vec![0],
        };
        call.run(true);
        call.work = Matrix::filled(parts, call.work[0] as usize, 0.0);
        call.real_work = vec![0.0; call.real_work[0] as usize];
        call.int_work = vec![0; call.int_work[0] as usize];
        call
    }

    /// Decomposes `self.a`, or only has the driver put each workspace's length in its first entry.
    #[rustfmt::skip]
    fn run(&mut self, query: bool) {
        let [m, n] = [self.size.m, self.size.n].map(|len| len as i32);
        let lens = [self.work.shape().1, self.real_work.len(), self.int_work.len()];
        let [lwork, lrwork, liwork] = &lens.map(|len| if query { -1 } else { len as i32 });
        let (least, m, n, info, found) = (&m.min(n), &m, &n, &mut 0, &mut 0);
        let (job, thin) = if self.vectors { (&b'V', &b'S') } else { (&b'N', &b'N') };
        let (a, u, vt) = (self.a.as_mut_ptr(), self.u.as_mut_ptr(), self.vt.as_mut_ptr());
        let (w, indices) = (self.values.as_mut_ptr(), self.indices.as_mut_ptr());
        let (work, rwork) = (self.work.as_mut_ptr(), self.real_work.as_mut_ptr());
        let (iwork, lower) = (self.int_work.as_mut_ptr(), &b'L');
        // SAFETY: `new` gave each buffer the length that this driver documents for this job, and
        // each workspace the length that it asked for. A query writes one entry of each workspace.
        unsafe {
            match self.driver {
                Driver::Dsyev => dsyev_(job, lower, n, a, n, w, work, lwork, info, 1, 1),
                Driver::Dsyevd => dsyevd_(job, lower, n, a, n, w, work, lwork, iwork, liwork, info, 1, 1),
                Driver::Dsyevd2Stage => dsyevd_2stage_(job, lower, n, a, n, w, work, lwork, iwork,
                    liwork, info, 1, 1),
                Driver::Dsyevr => dsyevr_(job, &b'A', lower, n, a, n, &0.0, &0.0, &0, &0, &0.0, found,
                    w, u, n, indices, work, lwork, iwork, liwork, info, 1, 1, 1),
                Driver::Zheevd => zheevd_(job, lower, n, a, n, w, work, lwork, rwork, lrwork, iwork,
                    liwork, info, 1, 1),
                Driver::Zheevr => zheevr_(job, &b'A', lower, n, a, n, &0.0, &0.0, &0, &0, &0.0, found,
                    w, u, n, indices, work, lwork, rwork, lrwork, iwork, liwork, info, 1, 1, 1),
                Driver::Dgesdd => dgesdd_(thin, m, n, a, m, w, u, m, vt, least, work, lwork, indices,
                    info, 1),
                Driver::Dgeev => dgeev_(&b'N', job, n, a, n, w, w.add(self.size.n), vt, &1, u, n,
                    work, lwork, info, 1, 1),
            }
        }
        assert_eq!(*info, 0, "{:?} failed", self.driver);
    }

    fn list(&self) -> Vec<f64> {
        let (values, n) = (&self.values[..], self.size.n);
        match self.driver {
            Driver::Dgeev => unpack_eigen(&values[..n], &values[n..], &self.u),
            _ if !self.vectors => values.to_vec(),
            Driver::Dgesdd => {
                let row = |i| self.vt[i..].iter().step_by(values.len());
                let v = (0..values.len()).flat_map(row);
                values.iter().chain(self.u.iter()).chain(v).copied().collect()
            }
            Driver::Dsyevr | Driver::Zheevr => [values, &self.u].concat(),
            _ => [values, &self.a].concat(),
        }
    }

    fn bytes(&self) -> usize {
        let floats = [&*self.a, &self.values, &self.u, &self.vt, &self.work, &self.real_work];
        let integers = [&self.indices[..], &self.int_work];
        floats.map(size_of_val).into_iter().chain(integers.map(size_of_val)).sum()
    }
}

pub fn lanes(job: &Job, work: Spectral) -> Vec<Lane> {
    use Driver::*;
    let size = job.case.size;
    // Without vectors, the symmetric drivers differ only in how they reach tridiagonal form.
    let (drivers, vectors): (&[Driver], _) = match work {
        Spectral::Symmetric { vectors: false } if size.n < 200 => (&[Dsyevd], false),
        Spectral::Symmetric { vectors: false } => (&[Dsyevd, Dsyevd2Stage], false),
        Spectral::Symmetric { vectors: true } if size.n <= 64 => (&[Dsyevd, Dsyevr, Dsyev], true),
        Spectral::Symmetric { vectors: true } => (&[Dsyevd, Dsyevr], true),
        Spectral::Hermitian { vectors: false } => (&[Zheevd], false),
        Spectral::Hermitian { vectors: true } => (&[Zheevd, Zheevr], true),
        Spectral::Svd { vectors } => (&[Dgesdd], vectors),
        Spectral::General { vectors } => (&[Dgeev], vectors),
        Spectral::Expm => return vec![crate::expm::lane(job)],
    };
    let parts = job.inputs();
    let entry = |at: usize| parts.iter().map(move |part| part.values[at]);
    let entries: Vec<f64> = (0..size.m * size.n).flat_map(entry).collect();
    let lane = |&driver: &Driver| {
        let call = Call::new(driver, vectors, size);
        let (name, bytes) = (format!("{driver:?}").to_lowercase(), call.bytes());
        let body = |call: &mut Call, entries: &Vec<f64>| {
            call.a.copy_from_slice(entries);
            call.run(false);
        };
        Lane::new(&format!("LAPACK {name}"), entries.clone(), Output(call, Call::list), body)
            .with_memory(bytes)
    };
    drivers.iter().map(lane).collect()
}
