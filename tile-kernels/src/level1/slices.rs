//! Level 1 on plain slices, for algorithms that take many short steps.

use crate::access::{Whole, read_from, registers_of};
use crate::arch::{Simd, enter, inlined};
use crate::matrix::Scalar;

/// `xᴴ·y`.
pub fn inner_product<T: Scalar, S: Simd<T>>(s: S, x: &[T], y: &[T]) -> T {
    assert!(x.len() == y.len());
    enter!(s, {
        let (mut sums, step) = ([s.zero(); 4], 4 * S::LANES);
        for (x, y) in x.chunks_exact(step).zip(y.chunks_exact(step)) {
            for k in 0..4 {
                sums[k] = s.add_conj_product(
                    sums[k],
                    s.read(&x[k * S::LANES..]),
                    s.read(&y[k * S::LANES..]),
                );
            }
        }
        let mut sum = s.add(s.add(sums[0], sums[1]), s.add(sums[2], sums[3]));
        for i in (x.len() / step * step..x.len()).step_by(S::LANES) {
            sum = s.add_conj_product(sum, read_from(s, x, i), read_from(s, y, i));
        }
        s.total(sum)
    })
}

/// `y = beta·y + Σ alpha·x`. If beta is zero, y is not read.
pub fn combination<T: Scalar, S: Simd<T>>(s: S, beta: T, y: &mut [T], terms: &[(T, &[T])]) {
    assert!(terms.iter().all(|(_, x)| x.len() == y.len()));
    enter!(s, {
        let whole = y.len() / S::LANES * S::LANES;
        for at in registers_of::<T, S>(whole) {
            let mut sum =
                if beta == T::ZERO { s.zero() } else { s.product(s.get(&y[..whole], at), beta) };
            for &(alpha, x) in terms {
                sum = s.sub_product(sum, s.get(&x[..whole], at), -alpha);
            }
            s.set(&mut y[..whole], at, sum);
        }
        for i in whole..y.len() {
            let old = if beta == T::ZERO { T::ZERO } else { beta * y[i] };
            y[i] = terms.iter().fold(old, |sum, &(alpha, x)| sum + alpha * x[i]);
        }
    });
}

/// The largest absolute value of a real or imaginary part. It is not finite unless all are.
pub fn largest_part<T: Scalar, S: Simd<T>>(s: S, x: &[T]) -> T::Real {
    enter!(s, {
        let (mut largest, mut finite, whole) = (s.zero(), s.zero(), x.len() / S::LANES * S::LANES);
        let mut meet = inlined(
            #[inline(always)]
            |x: S::V| (largest, finite) = (s.max(s.abs(x), largest), s.add(finite, s.sub(x, x))),
        );
        for at in registers_of::<T, S>(whole) {
            meet(s.get(&x[..whole], at));
        }
        meet(read_from(s, x, whole));
        let zero = s.total(finite);
        s.largest(s.max(largest, s.swap_parts(largest))) + zero.re() + zero.im()
    })
}
