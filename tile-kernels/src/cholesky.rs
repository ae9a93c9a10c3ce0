//! The Cholesky factorization of one block, by recursion down to a few registers.

use std::cmp::Ordering;

use crate::gemm::gemm;
use crate::geometry::midpoint;
use crate::simd::{MAX_LANES, Simd, enter};
use crate::stack::{STACK_TILE, staged, with_stack};
use crate::triangular::triangular;
use crate::vectors::{Span, sweep};
use crate::{Action, MatMut, Part, Real, Scalar, Side, Triangular};

/// The order at which the recursion ends. Up to here a column waits for the square root before it,
/// and its update costs nothing more. Every cut falls between strips.
const fn base<T: Scalar>() -> usize {
    if T::COMPLEX { 16 } else { MAX_BASE }
}
const MAX_BASE: usize = 32;

pub(crate) fn potrf<T: Scalar, S: Simd<T>>(s: S, a: MatMut<T>) -> Result<(), usize> {
    let n = a.rows();
    assert!(a.cols() == n, "a Cholesky factorization needs a square matrix");
    if n <= STACK_TILE && !a.has_vectors::<S>() {
        return staged(s, a, Part::Lower.into(), |a| potrf(s, a));
    }
    if n <= base::<T>() {
        return if n == 0 { Ok(()) } else { unblocked(s, a) };
    }
    let half = midpoint(n, MAX_LANES);
    let [mut a11, _, mut a21, mut a22] = a.split_at(half, half);
    potrf(s, a11.view_mut())?;
    triangular(
        s,
        Action::Solve,
        Side::Right,
        (a11.view().adjoint(), Triangular::UPPER),
        a21.view_mut(),
    );
    gemm(
        s,
        -T::ONE,
        (a21.view(), a21.view().adjoint()),
        T::ONE,
        a22.view_mut(),
        Part::Lower.into(),
    );
    potrf(s, a22).map_err(|column| half + column)
}

/// Works on whole registers of a copy. What that leaves above the diagonal is never used.
fn unblocked<T: Scalar, S: Simd<T>>(s: S, mut a: MatMut<T>) -> Result<(), usize> {
    let (n, height) = (a.rows(), a.rows().next_multiple_of(S::LANES));
    with_stack(height * n, |l: &mut [T]| {
        enter!(s, {
            let mut a = a.vectors(s);
            for (j, column) in l.chunks_exact_mut(height).enumerate() {
                sweep!(s, span in j..n, { s.write(&mut column[span.index() * S::LANES..], a.load(span, j)) });
            }
            for j in 0..n {
                let (column, rest) = l[j * height..].split_at_mut(height);
                let pivot = column[j].re();
                if pivot.partial_cmp(&T::Real::ZERO) != Some(Ordering::Greater) {
                    return Err(j);
                }
                let root = pivot.sqrt();
                let reciprocal = T::Real::ONE / root;
                for index in j / S::LANES..height / S::LANES {
                    let top = index * S::LANES;
                    let scaled = s.mul(s.read(&column[top..]), s.splat_real(reciprocal));
                    let reached = column[j + 1..n.min(top + S::LANES)].iter();
                    for (later, factor) in rest.chunks_exact_mut(height).zip(reached) {
                        let updated = s.sub_product(
                            s.read(&later[top..]),
                            scaled,
                            factor.conj().scaled(reciprocal),
                        );
                        s.write(&mut later[top..], updated);
                    }
                    let diagonal = s.mask(&(j..j + 1), top);
                    a.store(
                        Span::clipped(s, index, &(j..n)),
                        j,
                        s.select(diagonal, s.splat(T::from_real(root)), scaled),
                    );
                }
            }
            Ok(())
        })
    })
}
