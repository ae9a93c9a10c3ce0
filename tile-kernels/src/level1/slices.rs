//! Level 1 on plain slices, for algorithms that take many short steps.

use crate::access::{STACK_TILE, Whole, read_from, registers_of, write_to};
use crate::arch::{Simd, enter, inlined, unrolled};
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
    enter!(s, x, y, conj, {
        assert!(x.len() == y.len());
        let add = inlined(
            #[inline(always)]
            |sum, x, y| s.add_conj_product(sum, conjugated_if(s, x, !conj), y),
        );
        let (mut x, mut y, mut sum) = (x, y, s.zero());
        if x.len() >= 4 * S::LANES {
            let mut sums = [s.zero(); 4];
            while x.len() >= 4 * S::LANES && y.len() >= 4 * S::LANES {
                for k in 0..4 {
                    sums[k] = add(sums[k], s.read(&x[k * S::LANES..]), s.read(&y[k * S::LANES..]));
                }
                (x, y) = (&x[4 * S::LANES..], &y[4 * S::LANES..]);
            }
            sum = s.add(s.add(sums[0], sums[1]), s.add(sums[2], sums[3]));
        }
        while x.len() >= S::LANES && y.len() >= S::LANES {
            sum = add(sum, s.read(x), s.read(y));
            (x, y) = (&x[S::LANES..], &y[S::LANES..]);
        }
        if !x.is_empty() {
            sum = add(sum, read_from(s, x, 0), read_from(s, y, 0));
        }
        s.total(sum)
    })
}

/// `y += alpha·x`, with the conjugate of x if the flag is set.
#[inline(always)]
pub fn axpy<T: Scalar, S: Simd<T>>(s: S, alpha: T, (x, conj): (&[T], bool), y: &mut [T]) {
    let factor = (alpha, conj);
    enter!(s, x, y, factor, add_multiple(s, factor.0, (x, factor.1), y));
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
    // A register at an end overlaps others, and so is read first. A mask would be slower, since a load
    // waits for any store whose register reaches into it.
    let (tail, len) = (add(s.read(&y[last..]), s.read(&x[last..])), y.len());
    let to_boundary = y.as_ptr().addr().wrapping_neg() % S::BYTES / size_of::<T>();
    if len >= S::ALIGNED_REGISTERS * S::LANES && to_boundary > 0 {
        let head = add(s.read(y), s.read(x));
        add_whole(s, add, &x[to_boundary..], &mut y[to_boundary..]);
        s.write(y, head);
    } else {
        add_whole(s, add, x, y);
    }
    s.write(&mut y[last..], tail);
}

/// `y = add(y, x)` on the whole registers of two slices of one length.
#[inline(always)]
fn add_whole<T: Scalar, S: Simd<T>>(s: S, add: impl Fn(S::V, S::V) -> S::V, x: &[T], y: &mut [T]) {
    let whole = y.len() / (4 * S::LANES) * (4 * S::LANES);
    let ((x, x_rest), (y, y_rest)) = (x[..y.len()].split_at(whole), y.split_at_mut(whole));
    for (x, y) in x.chunks_exact(4 * S::LANES).zip(y.chunks_exact_mut(4 * S::LANES)) {
        for k in 0..4 {
            let sum = add(s.read(&y[k * S::LANES..]), s.read(&x[k * S::LANES..]));
            s.write(&mut y[k * S::LANES..], sum);
        }
    }
    unrolled!(k in 0..3, {
        if y_rest.len() < (k + 1) * S::LANES {
            return;
        }
        let sum = add(s.read(&y_rest[k * S::LANES..]), s.read(&x_rest[k * S::LANES..]));
        s.write(&mut y_rest[k * S::LANES..], sum);
    });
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
