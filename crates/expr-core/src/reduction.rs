//! Folds of many entries into one value.

use expr_storage::{Class, Entry, Field, Kind, Real, Scalar};
use num_traits::{Float, NumCast, Zero};

use crate::op::{Binary, Closure, Extreme, Op, Plain};

/// A fold whose state is the plain sum of its entries, and so a product with ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Total {
    /// The result is that sum.
    Sum,
    /// The result is that sum over the count.
    Mean,
}

/// A fold over entries. It starts from the first entry, so it needs no neutral value.
pub trait Reduction<T>: Op {
    /// The running state.
    type Acc: Entry;
    /// The result.
    type Out: Entry;
    /// Whether entries may be taken in any order and grouping. The result may then round differently.
    const REORDER: bool;
    /// Whether they may, or else order and grouping make no difference. If not, entries are taken one by
    /// one, column after column, and [`merge`](Self::merge) is never called.
    const ANY_ORDER: bool = Self::REORDER;
    /// Whether a state can be [settled](Self::is_settled).
    const STOPS: bool = false;
    /// Whether zeros may be left out, as long as one entry is taken and all are counted.
    const IGNORES_ZEROS: bool = false;
    /// The kind of the state, if merging is its `+` and the result is of the same type.
    const SUM: Option<Kind<Self::Acc>> = None;
    /// Whether it is a sum whose terms have [`factors`](Self::factors).
    const PRODUCTS: bool = false;
    /// Set if the state and the result have the type of an entry, and the state is their sum.
    const TOTAL: Option<Total> = None;

    /// Set if the state is the greatest entry, or with `false` the least, and its kind.
    const EXTREME: Option<(bool, Kind<Self::Acc>)> = None;

    /// Whether most entries leave the state as it is, but for [`skip`](Self::skip).
    const SKIPS: bool = false;
    /// The kind of the result, if a plain sum of [`rough`](Self::rough) terms usually gives it.
    const ROUGH: Option<Kind<Self::Out>> = None;

    /// Whether no further entry can change the result.
    #[inline(always)]
    fn is_settled(&self, _acc: &Self::Acc) -> bool {
        false
    }

    /// Whether `value` needs a [`step`](Self::step), where the fold skips.
    #[inline(always)]
    fn heeds(&self, _acc: &Self::Acc, _value: &T) -> bool {
        true
    }
    /// The state after `count` entries that it does not heed.
    #[inline(always)]
    fn skip(&self, acc: Self::Acc, _count: usize) -> Self::Acc {
        acc
    }
    /// A term of the rough sum, if there is one.
    fn rough(&self, _value: T) -> Self::Out {
        unreachable!("the fold has no rough sum")
    }
    /// The result from the rough sum, if that can be trusted.
    fn refine(&self, _sum: Self::Out) -> Option<Self::Out> {
        None
    }
    /// The sum of two rough terms.
    fn add_rough(&self, _left: Self::Out, _right: Self::Out) -> Self::Out {
        unreachable!("the fold has no rough sum")
    }

    /// Two numbers whose product is the [`first`](Self::first) state of `value`.
    fn factors(&self, _value: T) -> [Self::Acc; 2] {
        unreachable!("the fold is no sum of products")
    }

    /// The state after one entry.
    fn first(&self, value: T) -> Self::Acc;
    /// The state after one more entry.
    #[inline(always)]
    fn step(&self, acc: Self::Acc, value: T) -> Self::Acc {
        self.merge(acc, self.first(value))
    }
    /// The state after a few entries, at least one.
    #[inline(always)]
    fn of_few<const N: usize>(&self, values: [T; N]) -> Self::Acc
    where
        T: Copy,
    {
        values[1..].iter().fold(self.first(values[0]), |acc, &value| self.step(acc, value))
    }
    /// The state after the entries of both.
    fn merge(&self, left: Self::Acc, right: Self::Acc) -> Self::Acc;
    /// The result for `count` entries, at least one.
    fn finish(&self, acc: Self::Acc, count: usize) -> Self::Out;
    /// The result for no entries, if there is one.
    fn empty(&self) -> Option<Self::Out>;
}

/// Stamps out a reduction whose state is a plain value, from one expression for each method.
macro_rules! reduction {
    (
        $(#[$doc:meta])* $name:ident [$($generics:tt)*] $item:ty => $acc:ty, reorder: $reorder:expr,
        $(any_order: $any_order:literal,)? $(settled_by: $settled:literal,)?
        $(ignores_zeros: $ignores:literal,)? $(sum: $summed:ty,)? $(total: $total:ident,)?
        $(factors if $products:expr => |$y:pat_param| $factors:expr,)?
        first: |$x:pat_param| $first:expr, merge: |$a:ident, $b:ident| $merge:expr,
        finish: |$sum:ident, $count:pat_param| $finish:expr, empty: $empty:expr
    ) => {
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub struct $name;

        impl Plain for $name {}

        impl<$($generics)*> Reduction<$item> for $name {
            type Acc = $acc;
            type Out = $acc;
            const REORDER: bool = $reorder;
            $(const ANY_ORDER: bool = $any_order;)?
            $(const IGNORES_ZEROS: bool = $ignores;)?
            $(
                const STOPS: bool = true;
                #[inline(always)]
                fn is_settled(&self, acc: &$acc) -> bool { *acc == $settled }
            )?
            $(const SUM: Option<Kind<$acc>> = Some(<$summed as Scalar>::KIND);)?
            $(const TOTAL: Option<Total> = Some(Total::$total);)?
            $(
                const PRODUCTS: bool = $products;
                #[inline(always)]
                fn factors(&self, $y: $item) -> [$acc; 2] { $factors }
            )?

            #[inline(always)]
            fn first(&self, $x: $item) -> $acc { $first }
            #[inline(always)]
            fn merge(&self, $a: $acc, $b: $acc) -> $acc { $merge }
            #[inline(always)]
            fn finish(&self, $sum: $acc, $count: usize) -> $acc { $finish }
            #[inline(always)]
            fn empty(&self) -> Option<$acc> { Some($empty) }
        }
    };
}

/// Integers keep their order, so that they overflow exactly where a plain loop would.
const fn is_float<T: Scalar>() -> bool {
    T::KIND.class().is_float()
}

/// `count` as a real number.
#[inline(always)]
pub fn real_count<T: Real>(count: usize) -> T {
    NumCast::from(count).unwrap_or_else(T::infinity)
}

reduction! {
    /// The sum.
    Sum [T: Scalar] T => T, reorder: is_float::<T>(), ignores_zeros: true, sum: T, total: Sum,
    first: |x| x, merge: |a, b| a + b, finish: |sum, _| sum, empty: T::zero()
}

reduction! {
    /// The product. It keeps its order, since regrouping can overflow where the plain loop does not.
    Prod [T: Scalar] T => T, reorder: false,
    first: |x| x, merge: |a, b| a * b, finish: |product, _| product, empty: T::one()
}

reduction! {
    /// The sum over the count.
    Mean [T: Field] T => T, reorder: true, ignores_zeros: true, sum: T, total: Mean,
    first: |x| x, merge: |a, b| a + b,
    finish: |sum, count| sum.over_real(real_count(count)), empty: T::from_real(Float::nan())
}

reduction! {
    /// The sum of the conjugate of each left entry times the right one.
    Dot [T: Scalar] (T, T) => T, reorder: is_float::<T>(), sum: T,
    factors if true => |(left, right)| [left.conjugate(), right],
    first: |(left, right)| left.conjugate() * right, merge: |a, b| a + b,
    finish: |sum, _| sum, empty: T::zero()
}

reduction! {
    /// The sum of the squared moduli.
    SumOfSquares [T: Field] T => T::Real, reorder: true, ignores_zeros: true, sum: T::Real,
    factors if !T::IS_COMPLEX => |x| [x.real_part(); 2],
    first: |x| x.modulus_squared(), merge: |a, b| a + b, finish: |sum, _| sum, empty: Zero::zero()
}

reduction! {
    /// The sum of the moduli.
    SumOfModuli [T: Field] T => T::Real, reorder: true, ignores_zeros: true, sum: T::Real,
    first: |x| x.modulus(), merge: |a, b| a + b, finish: |sum, _| sum, empty: Zero::zero()
}

reduction! {
    /// The greatest modulus.
    MaxModulus [T: Field] T => T::Real, reorder: true, ignores_zeros: true,
    first: |x| x.modulus(), merge: |a, b| Extreme::<true>.apply(a, b),
    finish: |max, _| max, empty: Zero::zero()
}

reduction! {
    /// The number of entries that are true.
    Count [] bool => usize, reorder: false, any_order: true,
    first: |x| x as usize, merge: |a, b| a + b, finish: |count, _| count, empty: 0
}

reduction! {
    /// Whether every entry is true.
    All [] bool => bool, reorder: false, any_order: true, settled_by: false,
    first: |x| x, merge: |a, b| a & b, finish: |all, _| all, empty: true
}

reduction! {
    /// Whether any entry is true.
    Any [] bool => bool, reorder: false, any_order: true, settled_by: true,
    first: |x| x, merge: |a, b| a | b, finish: |any, _| any, empty: false
}

impl<T: Scalar + PartialOrd, const MAX: bool> Reduction<T> for Extreme<MAX> {
    type Acc = T;
    type Out = T;
    const REORDER: bool = is_float::<T>();
    const ANY_ORDER: bool = !matches!(T::KIND.class(), Class::Other);
    const EXTREME: Option<(bool, Kind<T>)> = Some((MAX, T::KIND));

    #[inline(always)]
    fn of_few<const N: usize>(&self, values: [T; N]) -> T {
        if const { !T::KIND.class().is_real_float() } {
            return values[1..].iter().fold(values[0], |held, &new| self.apply(held, new));
        }
        // This comparison is one instruction, but keeps only a NaN that comes last. One more finds a
        // NaN in either of two other entries.
        let further = |held: T, &new: &T| {
            if (MAX && held > new) || (!MAX && held < new) { held } else { new }
        };
        let mut far = values[1..].iter().fold(values[0], further);
        for k in 0..N / 2 {
            let (a, b) = (values[2 * k], values[2 * k + 1]);
            far = if a.partial_cmp(&b).is_none() { a + b } else { far };
        }
        far
    }

    #[inline(always)]
    fn first(&self, value: T) -> T {
        value
    }

    #[inline(always)]
    fn merge(&self, left: T, right: T) -> T {
        self.apply(left, right)
    }

    #[inline(always)]
    fn finish(&self, acc: T, _count: usize) -> T {
        acc
    }

    fn empty(&self) -> Option<T> {
        None
    }
}

/// The position of the first least entry, or with `MAX` the first greatest. The first NaN wins.
#[derive(Clone, Copy)]
pub struct Position<const MAX: bool>;

impl<const MAX: bool> Plain for Position<MAX> {}

impl<T: Scalar + PartialOrd, const MAX: bool> Reduction<T> for Position<MAX> {
    /// The best value, its position, and the number of entries seen.
    type Acc = (T, usize, usize);
    type Out = usize;
    const REORDER: bool = false;
    const SKIPS: bool = true;

    #[inline(always)]
    fn heeds(&self, acc: &Self::Acc, value: &T) -> bool {
        Extreme::<MAX>::prefers(acc.0, *value)
    }

    #[inline(always)]
    fn skip(&self, (held, at, seen): Self::Acc, count: usize) -> Self::Acc {
        (held, at, seen + count)
    }

    #[inline(always)]
    fn first(&self, value: T) -> Self::Acc {
        (value, 0, 1)
    }

    #[inline(always)]
    #[allow(clippy::eq_op)]
    fn merge(&self, (held, at, seen): Self::Acc, (new, new_at, more): Self::Acc) -> Self::Acc {
        if Extreme::<MAX>::prefers(held, new) && held == held {
            (new, seen + new_at, seen + more)
        } else {
            (held, at, seen + more)
        }
    }

    fn finish(&self, (_, at, _): Self::Acc, _count: usize) -> usize {
        at
    }

    fn empty(&self) -> Option<usize> {
        None
    }
}

/// A user's fold: a starting value and a function.
impl<T, Acc: Entry, F: Fn(Acc, T) -> Acc + Sync> Reduction<T> for Closure<(Acc, F)> {
    type Acc = Acc;
    type Out = Acc;
    const REORDER: bool = false;

    #[inline(always)]
    fn first(&self, value: T) -> Acc {
        self.step(self.0.0, value)
    }

    #[inline(always)]
    fn step(&self, acc: Acc, value: T) -> Acc {
        (self.0.1)(acc, value)
    }

    fn merge(&self, _left: Acc, _right: Acc) -> Acc {
        unreachable!("a fold that keeps its order is never merged")
    }

    #[inline(always)]
    fn finish(&self, acc: Acc, _count: usize) -> Acc {
        acc
    }

    fn empty(&self) -> Option<Acc> {
        Some(self.0.0)
    }
}

/// The Euclidean norm in one pass, with no overflow or underflow.
///
/// This is Blue's method: small, ordinary and large parts are squared into three sums, the outer
/// two after scaling by a power of two.
#[derive(Clone, Copy)]
pub struct Norm;

impl Plain for Norm {}

impl Norm {
    /// Below this, a square underflows.
    #[inline(always)]
    fn small<T: Real>() -> T {
        T::min_positive_value().sqrt()
    }

    /// The factor on large parts. Small parts are divided by it.
    #[inline(always)]
    fn shrink<T: Real>() -> T {
        Self::small::<T>() * T::epsilon()
    }

    #[inline(always)]
    fn squares<T: Real>(part: T) -> [T; 3] {
        let (size, zero) = (part.abs(), T::zero());
        let (small, large) = (size < Self::small(), size > T::epsilon() / Self::small());
        // Choosing before multiplying keeps subnormals, which are slow, out of the unused sums.
        let low = (if small { size } else { zero }) * Self::shrink::<T>().recip();
        let high = (if large { size } else { zero }) * Self::shrink();
        let middle = if small | large { zero } else { size };
        [low * low, middle * middle, high * high]
    }

    /// Whether a plain sum of squares lost nothing to overflow or underflow.
    #[inline(always)]
    pub fn can_trust<T: Real>(sum: T) -> bool {
        sum >= Self::small::<T>() && sum <= T::max_value()
    }
}

impl<T: Field> Reduction<T> for Norm {
    type Acc = [T::Real; 3];
    type Out = T::Real;
    const REORDER: bool = true;
    const IGNORES_ZEROS: bool = true;
    const ROUGH: Option<Kind<T::Real>> = Some(<T::Real as Scalar>::KIND);

    #[inline(always)]
    fn rough(&self, value: T) -> T::Real {
        value.modulus_squared()
    }

    #[inline(always)]
    fn add_rough(&self, left: T::Real, right: T::Real) -> T::Real {
        left + right
    }

    #[inline(always)]
    fn refine(&self, sum: T::Real) -> Option<T::Real> {
        Self::can_trust(sum).then(|| sum.sqrt())
    }

    #[inline(always)]
    fn first(&self, value: T) -> Self::Acc {
        let real = Self::squares(value.real_part());
        if T::IS_COMPLEX {
            Reduction::<T>::merge(self, real, Self::squares(value.imag_part()))
        } else {
            real
        }
    }

    #[inline(always)]
    fn merge(&self, a: Self::Acc, b: Self::Acc) -> Self::Acc {
        [a[0] + b[0], a[1] + b[1], a[2] + b[2]]
    }

    #[inline]
    fn finish(&self, [low, middle, high]: Self::Acc, _count: usize) -> T::Real {
        let (shrink, zero) = (Self::shrink::<T::Real>(), Zero::zero());
        if high > zero {
            (high + middle * shrink * shrink).sqrt() / shrink
        } else if low > zero {
            middle.sqrt().hypot(low.sqrt() * shrink)
        } else {
            middle.sqrt()
        }
    }

    fn empty(&self) -> Option<T::Real> {
        Some(Zero::zero())
    }
}

/// The rough sum of a fold that has one.
pub struct Rough<'a, F>(pub &'a F);

impl<T, F: Reduction<T>> Reduction<T> for Closure<Rough<'_, F>> {
    type Acc = F::Out;
    type Out = F::Out;
    const REORDER: bool = true;
    const SUM: Option<Kind<F::Out>> = F::ROUGH;

    #[inline(always)]
    fn first(&self, value: T) -> F::Out {
        self.0.0.rough(value)
    }

    #[inline(always)]
    fn merge(&self, left: F::Out, right: F::Out) -> F::Out {
        self.0.0.add_rough(left, right)
    }

    #[inline(always)]
    fn finish(&self, sum: F::Out, _count: usize) -> F::Out {
        sum
    }

    fn empty(&self) -> Option<F::Out> {
        self.0.0.empty()
    }
}

/// The `p`-norm for a finite `p`. Powers are taken relative to the greatest modulus so far, so
/// they neither overflow nor underflow.
#[derive(Clone, Copy)]
pub struct PowerNorm<T>(pub T);

impl<T: Real> Plain for PowerNorm<T> {}

impl<T: Field> Reduction<T> for PowerNorm<T::Real> {
    /// The greatest modulus, and the sum of the powers of each modulus over it.
    type Acc = (T::Real, T::Real);
    type Out = T::Real;
    const REORDER: bool = true;

    #[inline(always)]
    fn first(&self, value: T) -> Self::Acc {
        (value.modulus(), num_traits::one())
    }

    #[inline]
    fn merge(&self, a: Self::Acc, b: Self::Acc) -> Self::Acc {
        let (large, small) = if Extreme::<true>::prefers(a.0, b.0) { (b, a) } else { (a, b) };
        let weight =
            if large.0 == small.0 { small.1 } else { (small.0 / large.0).powf(self.0) * small.1 };
        (large.0, large.1 + weight)
    }

    fn finish(&self, (scale, sum): Self::Acc, _count: usize) -> T::Real {
        // The root can overflow for a small order, and must not turn a zero into NaN.
        if scale.is_zero() { scale } else { scale * sum.powf(self.0.recip()) }
    }

    fn empty(&self) -> Option<T::Real> {
        Some(Zero::zero())
    }
}
