//! nalgebra's lanes.

use cases::{FACTOR, Item, Job, each};
use harness::{Float, Lane, widen};
use nalgebra::{
    Const, DimMin, Isometry3, Matrix3, Matrix4, Quaternion, RealField, Rotation3, SMatrix, SVector,
    Unit, UnitQuaternion as Quat, Vector3, Vector4,
};

use crate::Peer;
use crate::guards::{self, drift, in_range, is_guarded, trusted};

pub trait Number: RealField + Float + Item<Peer> {}

impl<T: RealField + Float + Item<Peer>> Number for T {}

impl<T: Number, const R: usize, const C: usize> Item<Peer> for SMatrix<T, R, C> {
    fn read(entries: &[f64]) -> Self {
        Self::from_fn(|i, j| T::of(entries[i + j * R]))
    }

    fn entries(&self) -> Vec<f64> {
        widen(self)
    }
}

impl<T: Number> Item<Peer> for Quat<T> {
    fn read(entries: &[f64]) -> Self {
        Self::new_unchecked(Quaternion::from(Vector4::read(entries)))
    }

    fn entries(&self) -> Vec<f64> {
        widen(self.to_rotation_matrix().matrix())
    }
}

impl<T: Number> Item<Peer> for Isometry3<T> {
    fn read(entries: &[f64]) -> Self {
        Self::from_parts(Vector3::read(&entries[4..]).into(), Item::read(entries))
    }

    fn entries(&self) -> Vec<f64> {
        widen(&self.to_homogeneous().fixed_rows::<3>(0))
    }
}

/// `u`, the diagonal of `s`, and `vᵀ`, which are checked as their product.
#[derive(Clone, Copy)]
struct Factors<T>(Matrix3<T>, Vector3<T>, Matrix3<T>);

impl<T: Number> Item<Peer> for Factors<T> {
    fn read(entries: &[f64]) -> Self {
        Self(Item::read(entries), Item::read(entries), Item::read(entries))
    }

    fn entries(&self) -> Vec<f64> {
        widen(&(self.0 * Matrix3::from_diagonal(&self.1) * self.2))
    }
}

fn one<A: Item<Peer>, B: Item<Peer>, X: Item<Peer>>(
    job: &Job,
    body: impl Fn(&A, &B) -> X + 'static,
) -> Option<Lane> {
    Some(each(job, "nalgebra", body))
}

fn vector<T: Number, const N: usize>(job: &Job) -> Option<Lane> {
    macro_rules! lane {
        (|$a:pat_param, $b:pat_param| $body:expr) => {
            one(job, |$a: &SVector<T, N>, $b: &SVector<T, N>| $body)
        };
    }
    match (job.op.as_str(), is_guarded(job)) {
        ("add", _) => lane!(|a, b| a + b),
        ("scale", _) => lane!(|a, _| a * T::of(FACTOR)),
        ("axpy", _) => lane!(|a, b| a + b * T::of(FACTOR)),
        ("neg", _) => lane!(|a, _| -a),
        ("lerp", _) => lane!(|a, b| a.lerp(b, T::of(FACTOR))),
        ("cwise-mul", _) => lane!(|a, b| a.component_mul(b)),
        ("dot", _) => lane!(|a, b| a.dot(b)),
        ("norm", false) => lane!(|a, _| a.norm()),
        ("norm", true) => lane!(|a, _| in_range(a.norm_squared()).sqrt()),
        ("distance", false) => lane!(|a, b| (a - b).norm()),
        ("distance", true) => lane!(|a, b| in_range((a - b).norm_squared()).sqrt()),
        ("normalize", false) => lane!(|a, _| a.normalize()),
        ("normalize", true) => lane!(|a, _| a / in_range(a.norm_squared()).sqrt()),
        ("outer", _) => lane!(|a, b| a * b.transpose()),
        _ => None,
    }
}

#[inline(always)]
fn checked<T: Number, const N: usize>(a: &SMatrix<T, N, N>) -> T
where
    Const<N>: DimMin<Const<N>, Output = Const<N>>,
{
    trusted(a.determinant(), (0..N).map(|j| a.column(j).norm_squared()))
}

fn matrix<T: Number, const N: usize>(job: &Job) -> Option<Lane>
where
    Const<N>: DimMin<Const<N>, Output = Const<N>>,
{
    macro_rules! lane {
        ($cols:tt, |$a:pat_param, $b:pat_param| $body:expr) => {
            one(job, |$a: &SMatrix<T, N, N>, $b: &SMatrix<T, N, $cols>| $body)
        };
    }
    match (job.op.as_str(), is_guarded(job)) {
        ("add", _) => lane!(N, |a, b| a + b),
        ("scale", _) => lane!(N, |a, _| a * T::of(FACTOR)),
        ("transpose", _) => lane!(N, |a, _| a.transpose()),
        ("mul", _) => lane!(N, |a, b| a * b),
        ("mul-vec", _) => lane!(1, |a, b| a * b),
        ("shared-mul-vec", _) => {
            let a = SMatrix::<T, N, N>::read(&job.a[0]);
            one(job, move |_: &T, b: &SVector<T, N>| a * b)
        }
        ("t-mul-vec", _) => lane!(1, |a, b| a.tr_mul(b)),
        ("fpf", _) => lane!(N, |a, b| a * b * a.transpose()),
        ("determinant", false) => lane!(N, |a, _| a.determinant()),
        ("determinant", true) => lane!(N, |a, _| checked(a)),
        ("inverse", false) => lane!(N, |a, _| a.try_inverse().unwrap()),
        ("inverse", true) => lane!(N, |a, _| {
            checked(a);
            a.try_inverse().unwrap()
        }),
        ("solve", _) => lane!(1, |a, b| a.lu().solve(b).unwrap()),
        ("cholesky-solve", _) => lane!(1, |a, b| a.cholesky().unwrap().solve(b)),
        _ => None,
    }
}

#[inline(always)]
fn corrected<T: Number>(q: Quat<T>) -> Quat<T> {
    Quat::new_unchecked(q.into_inner() * drift(q.norm_squared()))
}

fn geometry<T: Number>(job: &Job) -> Option<Lane> {
    type Rigid<T> = Isometry3<T>;
    let rotation =
        |a: &Matrix3<T>| Quat::from_rotation_matrix(&Rotation3::from_matrix_unchecked(*a));
    match (job.op.as_str(), job.kind.as_str(), is_guarded(job)) {
        ("mul", "quat", false) => one(job, |a: &Quat<T>, b: &Quat<T>| a * b),
        ("mul", "quat", true) => one(job, |a: &Quat<T>, b: &Quat<T>| corrected(a * b)),
        ("rotate", ..) => one(job, |a: &Quat<T>, b: &Vector3<T>| a * b),
        ("inverse", "quat", _) => one(job, |a: &Quat<T>, _: &T| a.inverse()),
        ("axis-angle", ..) => {
            one(job, |&a: &Vector3<T>, &b: &T| Quat::from_axis_angle(&Unit::new_normalize(a), b))
        }
        ("rotation-vector", ..) => one(job, |&a: &Vector3<T>, _: &T| Quat::from_scaled_axis(a)),
        ("to-matrix", ..) => one(job, |a: &Quat<T>, _: &T| a.to_rotation_matrix().into_inner()),
        ("from-matrix", _, false) => one(job, move |a: &Matrix3<T>, _: &T| rotation(a)),
        ("from-matrix", _, true) => one(job, move |a: &Matrix3<T>, _: &T| {
            guards::rotation(|i, j| a.column(i).dot(&a.column(j)), a.determinant());
            Quat::new_normalize(rotation(a).into_inner())
        }),
        ("slerp", ..) => one(job, |a: &Quat<T>, b: &Quat<T>| a.slerp(b, T::of(FACTOR))),
        ("mul", "rigid3", false) => one(job, |a: &Rigid<T>, b: &Rigid<T>| a * b),
        ("mul", "rigid3", true) => one(job, |a: &Rigid<T>, b: &Rigid<T>| {
            let product = a * b;
            Rigid::from_parts(product.translation, corrected(product.rotation))
        }),
        ("point", "rigid3", _) => {
            one(job, |a: &Rigid<T>, &b: &Vector3<T>| a.transform_point(&b.into()).coords)
        }
        ("inverse", "rigid3", _) => one(job, |a: &Rigid<T>, _: &T| a.inverse()),
        _ => None,
    }
}

pub fn lane<T: Number>(job: &Job) -> Option<Lane> {
    match (job.op.as_str(), job.kind.as_str()) {
        ("cross", _) => one(job, |a: &Vector3<T>, b: &Vector3<T>| a.cross(b)),
        ("eigen", _) => one(job, |a: &Matrix3<T>, _: &T| {
            let eigen = a.symmetric_eigen();
            Factors(eigen.eigenvectors, eigen.eigenvalues, eigen.eigenvectors.transpose())
        }),
        ("svd", _) => one(job, |a: &Matrix3<T>, _: &T| {
            let svd = a.svd(true, true);
            Factors(svd.u.unwrap(), svd.singular_values, svd.v_t.unwrap())
        }),
        ("point", "mat4") => {
            one(job, |a: &Matrix4<T>, &b: &Vector3<T>| a.transform_point(&b.into()).coords)
        }
        ("vector", _) => one(job, |a: &Matrix4<T>, b: &Vector3<T>| a.fixed_view::<3, 3>(0, 0) * b),
        (_, "vec2") => vector::<T, 2>(job),
        (_, "vec3") => vector::<T, 3>(job),
        (_, "vec4") => vector::<T, 4>(job),
        (_, "mat2") => matrix::<T, 2>(job),
        (_, "mat3") => matrix::<T, 3>(job),
        (_, "mat4") => matrix::<T, 4>(job),
        (_, "mat6") => matrix::<T, 6>(job),
        _ => geometry::<T>(job),
    }
}
