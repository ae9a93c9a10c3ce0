//! Level 1 on plain slices, for algorithms that take many short steps.

use crate::access::{STACK_TILE, Whole, read_from, registers_of, write_to};
use crate::arch::{Simd, enter, inlined};
use crate::matrix::{Scalar, midpoint};

/// The elements of a register, or their conjugates.
#[inline(always)]
pub fn conjugated_if<T: Scalar, S: Simd<T>>(s: S, x: S::V, conj: bool) -> S::V {
    if T::COMPLEX { s.flip(x, s.signs(false, conj)) } else { x }
}

/// `xᵀ·y`, or `xᴴ·y` if the flag is set. A long sum is halved, so no chain of roundings gets long.
#[inline(always)]
pub fn pairwise_product<T: Scalar, S: Simd<T>>(s: S, x: (&[T], bool), y: &[T]) -> T {
    #[inline(never)]
    fn by_halves<T: Scalar, S: Simd<T>>(s: S, (x, conj): (&[T], bool), y: &[T]) -> T {
        let half = midpoint(x.len(), STACK_TILE);
        let ((x1, x2), (y1, y2)) = (x.split_at(half), y.split_at(half));
        pairwise_product(s, (x1, conj), y1) + pairwise_product(s, (x2, conj), y2)
    }
    if y.len() > S::DOT_TERMS { by_halves(s, x, y) } else { inner_product(s, x, y) }
}

/// The same in one chain for each lane of four registers.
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
    let Some(last) = y.len().checked_sub(S::LANES) else {
        return write_to(s, y, 0, add(read_from(s, y, 0), read_from(s, x, 0)));
    };
    // The registers at the ends overlap the others, and so are read first. Masks would be slower, since
    // a load waits for any store whose register reaches into it.
    let ends = [add(s.read(y), s.read(x)), add(s.read(&y[last..]), s.read(&x[last..]))];
    let is_long = y.len() >= S::ALIGNED_REGISTERS * S::LANES;
    let skew = if is_long { y.as_ptr().addr() % S::BYTES / size_of::<T>() } else { 0 };
    let first = S::LANES - skew;
    let between = first..first + last.saturating_sub(first).next_multiple_of(S::LANES);
    let (x, middle) = (&x[between.clone()], &mut y[between]);
    for at in registers_of::<T, S>(middle.len()) {
        let sum = add(s.get(middle, at), s.get(x, at));
        s.set(middle, at, sum);
    }
    s.write(y, ends[0]);
    s.write(&mut y[last..], ends[1]);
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
