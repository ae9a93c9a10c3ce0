//! Level 1 on plain slices, for algorithms that take many short steps.

use crate::access::{Whole, read_from, registers_of, write_to};
use crate::arch::{Simd, enter, inlined};
use crate::matrix::Scalar;

/// The elements of a register, or their conjugates.
#[inline(always)]
pub fn conjugated_if<T: Scalar, S: Simd<T>>(s: S, x: S::V, conj: bool) -> S::V {
    if T::COMPLEX { s.flip(x, s.signs(false, conj)) } else { x }
}

/// `xᵀ·y`, or `xᴴ·y` if the flag is set.
#[inline(always)]
pub fn inner_product<T: Scalar, S: Simd<T>>(s: S, (x, conj): (&[T], bool), y: &[T]) -> T {
    enter!(s, {
        assert!(x.len() == y.len());
        let add = inlined(
            #[inline(always)]
            |sum, x, y| s.add_conj_product(sum, conjugated_if(s, x, !conj), y),
        );
        let (mut sums, step) = ([s.zero(); 4], 4 * S::LANES);
        for (x, y) in x.chunks_exact(step).zip(y.chunks_exact(step)) {
            for k in 0..4 {
                sums[k] = add(sums[k], s.read(&x[k * S::LANES..]), s.read(&y[k * S::LANES..]));
            }
        }
        let mut sum = s.add(s.add(sums[0], sums[1]), s.add(sums[2], sums[3]));
        let done = x.len() / step * step;
        let (x, y) = (x[done..].chunks_exact(S::LANES), y[done..].chunks_exact(S::LANES));
        let rest = (x.remainder(), y.remainder());
        for (x, y) in x.zip(y) {
            sum = add(sum, s.read(x), s.read(y));
        }
        if !rest.0.is_empty() {
            sum = add(sum, read_from(s, rest.0, 0), read_from(s, rest.1, 0));
        }
        s.total(sum)
    })
}

/// `y += alpha·x`, with the conjugate of x if the flag is set.
#[inline(always)]
pub fn axpy<T: Scalar, S: Simd<T>>(s: S, alpha: T, x: (&[T], bool), y: &mut [T]) {
    enter!(s, add_multiple(s, alpha, x, y));
}

/// The same within another kernel.
#[inline(always)]
pub fn add_multiple<T: Scalar, S: Simd<T>>(s: S, alpha: T, (x, conj): (&[T], bool), y: &mut [T]) {
    assert!(x.len() == y.len());
    let add = inlined(
        #[inline(always)]
        |y, x| s.sub_product(y, conjugated_if(s, x, conj), -alpha),
    );
    let to_boundary = y.as_ptr().addr().wrapping_neg() % S::BYTES / size_of::<T>();
    let first = if y.len() >= S::ALIGNED_REGISTERS * S::LANES { to_boundary } else { 0 };
    let ((x_head, x), (y_head, y)) = (x.split_at(first), y.split_at_mut(first));
    let whole = y.len() / S::LANES * S::LANES;
    for at in registers_of::<T, S>(whole) {
        let sum = add(s.get(&y[..whole], at), s.get(&x[..whole], at));
        s.set(&mut y[..whole], at, sum);
    }
    // The head comes late, since a load waits for a store whose register reaches into it.
    if first > 0 {
        write_to(s, y_head, 0, add(read_from(s, y_head, 0), read_from(s, x_head, 0)));
    }
    if whole < y.len() {
        write_to(s, y, whole, add(read_from(s, y, whole), read_from(s, x, whole)));
    }
}

/// Replaces each pair `(x, y)` by its product with a real 2×2 matrix, given row after row.
pub fn rotate<T: Scalar, S: Simd<T>>(s: S, h: [[T::Real; 2]; 2], x: &mut [T], y: &mut [T]) {
    assert!(x.len() == y.len());
    enter!(s, {
        let row = inlined(
            #[inline(always)]
            |k: usize, x, y| s.mul_add(s.splat_real(h[k][0]), x, s.mul(s.splat_real(h[k][1]), y)),
        );
        let whole = y.len() / S::LANES * S::LANES;
        for at in registers_of::<T, S>(whole) {
            let old = (s.get(&x[..whole], at), s.get(&y[..whole], at));
            s.set(&mut x[..whole], at, row(0, old.0, old.1));
            s.set(&mut y[..whole], at, row(1, old.0, old.1));
        }
        if whole < y.len() {
            let old = (read_from(s, x, whole), read_from(s, y, whole));
            write_to(s, x, whole, row(0, old.0, old.1));
            write_to(s, y, whole, row(1, old.0, old.1));
        }
    });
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
