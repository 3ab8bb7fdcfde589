//! The steps that the hand-written loops share.

/// `a * b + c`, fused where that is one instruction.
#[inline(always)]
pub fn mul_add<T: num_traits::Float>(a: T, b: T, c: T) -> T {
    if cfg!(any(target_feature = "fma", target_arch = "aarch64")) {
        a.mul_add(b, c)
    } else {
        a * b + c
    }
}

/// `y += x * factor`
#[inline(always)]
pub fn axpy<T: num_traits::Float>(y: &mut [T], x: &[T], factor: T) {
    y.iter_mut().zip(x).for_each(|(y, &x)| *y = mul_add(x, factor, *y));
}

#[inline(always)]
pub fn dot(x: &[f64], y: &[f64]) -> f64 {
    x.iter().zip(y).map(|(x, y)| x * y).sum()
}
