//! The Cholesky factorization of one block, by recursion down to a few registers.

use crate::copy::copy;
use crate::gemm::gemm;
use crate::geometry::midpoint;
use crate::simd::{Simd, enter};
use crate::stack::{STACK_TILE, staged};
use crate::triangular::triangular;
use crate::{Action, MatMut, MatRef, Part, Real, Scalar, Side, Triangular};

/// The tallest strip. The recursion ends at one strip, so that every cut falls between registers.
const MAX_BASE: usize = 16;

const fn base<T: Scalar>() -> usize {
    if T::STRIP > 8 { T::STRIP } else { 8 }
}

pub(crate) fn potrf<T: Scalar, S: Simd<T>>(s: S, a: MatMut<T>) -> Result<(), usize> {
    let n = a.rows();
    assert!(a.cols() == n, "a Cholesky factorization needs a square matrix");
    if n <= base::<T>() {
        return unblocked(s, a);
    }
    if n <= STACK_TILE && !a.has_vectors::<S>() {
        return staged(s, a, Part::Lower.into(), |a| potrf(s, a));
    }
    let half = midpoint(n, base::<T>());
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

/// Works on whole columns of a copy. What that leaves above the diagonal is never used.
fn unblocked<T: Scalar, S: Simd<T>>(s: S, a: MatMut<T>) -> Result<(), usize> {
    #[repr(align(64))]
    struct Square<T>([T; MAX_BASE * MAX_BASE]);

    let (n, height) = (a.rows(), base::<T>());
    let mut square = Square([T::ZERO; MAX_BASE * MAX_BASE]);
    let l = &mut square.0[..height * height];
    copy(
        s,
        a.view(),
        MatMut::from_strides(l, n, n, (1, height)).expect("it fits"),
        Part::Lower.into(),
    );
    let columns = &mut *l;
    let outcome = enter!(s, {
        let (height, mut roots) = (base::<T>(), [T::Real::ZERO; MAX_BASE]);
        let mut done = 0;
        while done < n.min(height) {
            let (column, rest) = columns[done * height..].split_at_mut(height);
            let pivot = column[done].re();
            if pivot.partial_cmp(&T::Real::ZERO) != Some(std::cmp::Ordering::Greater) {
                break;
            }
            roots[done] = pivot.sqrt();
            let reciprocal = s.splat_real(T::Real::ONE / roots[done]);
            for i in (0..height).step_by(S::LANES) {
                let scaled = s.mul(s.read(&column[i..]), reciprocal);
                s.write(&mut column[i..], scaled);
            }
            for (later, factor) in rest.chunks_exact_mut(height).zip(&column[done + 1..n]) {
                for i in (0..height).step_by(S::LANES) {
                    let updated =
                        s.sub_product(s.read(&later[i..]), s.read(&column[i..]), factor.conj());
                    s.write(&mut later[i..], updated);
                }
            }
            done += 1;
        }
        for k in 0..done {
            columns[k * height + k] = T::from_real(roots[k]);
        }
        if done == n { Ok(()) } else { Err(done) }
    });
    copy(s, MatRef::from_strides(l, n, n, (1, height)).expect("it fits"), a, Part::Lower.into());
    outcome
}
