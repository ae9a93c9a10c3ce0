//! The condition estimate of Hager and Higham, which needs a few solves and no inverse.

use smallvec::SmallVec;
use tilerun_runtime::without_exceptions;
use tilerun_tile_kernels::{MatMut, MatRef, Measure, Real, STACK_TILE, Scalar, Transpose};

use crate::blas::host;
use crate::problem::{INLINE, Result};

/// The search for the largest column of the inverse stops after this many steps, as LAPACK's does.
const MAX_STEPS: usize = 4;

/// An estimate of `1 / (‖A‖₁·‖A⁻¹‖₁)` for a matrix of order `n` with the 1-norm `norm`.
///
/// `solve` replaces a vector x by `A⁻¹·x` or `A⁻ᴴ·x`. The estimate is never below the true value,
/// up to rounding, and seldom above three times it. It is NaN if the norm is, and 0 if a solve gives
/// anything that is not finite. Since that is an answer, it raises no floating-point exception.
pub fn estimate_rcond<T: Scalar>(
    n: usize,
    norm: T::Real,
    solve: impl FnMut(&mut [T], Transpose) -> Result<()>,
) -> Result<T::Real> {
    rcond_with_witness(n, norm, &mut [], solve)
}

/// The same, and fills `witness` with the largest finite `A⁻¹·x` that it found for a unit x. That
/// is an approximate null vector of A. If it found none, all its elements are 1.
pub(crate) fn rcond_with_witness<T: Scalar>(
    n: usize,
    norm: T::Real,
    witness: &mut [T],
    solve: impl FnMut(&mut [T], Transpose) -> Result<()>,
) -> Result<T::Real> {
    witness.fill(T::ONE);
    without_exceptions(|| estimate(n, norm, witness, solve))
}

fn estimate<T: Scalar>(
    n: usize,
    norm: T::Real,
    witness: &mut [T],
    mut solve: impl FnMut(&mut [T], Transpose) -> Result<()>,
) -> Result<T::Real> {
    let (zero, one) = (T::Real::ZERO, T::Real::ONE);
    if n == 0 {
        return Ok(one);
    }
    if norm == zero || !norm.is_finite() {
        return Ok(if norm.to_f64().is_nan() { norm } else { zero });
    }
    // Vectors of this size, and their solutions, are both far from overflow and underflow.
    let scale = norm.sqrt();
    let mut finite = true;
    let apply = |x: &mut [T], transpose| {
        host::scal(&INLINE, T::from_real(scale), MatMut::from_column(x))?;
        solve(x, transpose)?;
        let size = host::measure(Measure::Sum, MatRef::from_column(x));
        finite &= size.is_finite();
        Ok(size)
    };
    let keep = |x: &[T], size: T::Real| {
        if (size / scale).is_finite() && size > zero {
            witness.iter_mut().zip(x).for_each(|(kept, x)| *kept = x.scaled(one / scale));
        }
    };
    let inverse_norm = estimate_norm(n, apply, keep)?;
    Ok(if finite && inverse_norm > zero { one / inverse_norm / scale } else { zero })
}

/// A lower bound on the 1-norm of the operator that `apply` applies. That returns the 1-norm of
/// its result. `keep` is shown each result that is the best so far, with its norm.
fn estimate_norm<T: Scalar>(
    n: usize,
    mut apply: impl FnMut(&mut [T], Transpose) -> Result<T::Real>,
    mut keep: impl FnMut(&[T], T::Real),
) -> Result<T::Real> {
    let real = |x: f64| T::from_real(Real::from_f64(x));
    let mut x = SmallVec::<[T; STACK_TILE]>::from_elem(real(1.0 / n as f64), n);
    let (mut best, mut tried) = (apply(&mut x, Transpose::No)?, None);
    keep(&x, best);
    if n == 1 {
        return Ok(best);
    }

    // Climbs from one column to the next, along the gradient of the norm.
    for _ in 0..MAX_STEPS {
        x.iter_mut().for_each(|x| *x = sign(*x));
        apply(&mut x, Transpose::Adjoint)?;
        if T::COMPLEX {
            // `iamax` would go by |re| + |im|.
            x.iter_mut().for_each(|x| *x = T::from_real(x.modulus()));
        }
        let steepest = host::iamax(&INLINE, MatRef::from_column(&x))?.unwrap_or(0);
        if tried.is_some_and(|last: usize| x[last].modulus() >= x[steepest].modulus()) {
            break;
        }
        x.fill(T::ZERO);
        (x[steepest], tried) = (T::ONE, Some(steepest));
        let size = apply(&mut x, Transpose::No)?;
        // A step never descends, but for rounding. Of two equals, a column is the better witness.
        keep(&x, size);
        if size <= best {
            break;
        }
        best = size;
    }

    // A vector of alternating signs catches the matrices that are known to fool the climb.
    for (k, x) in x.iter_mut().enumerate() {
        let size = (1.0 + k as f64 / (n - 1) as f64) / (1.5 * n as f64);
        *x = real(if k % 2 == 0 { size } else { -size });
    }
    let size = apply(&mut x, Transpose::No)?;
    if size > best {
        keep(&x, size);
    }
    Ok(best.max_or_nan(size))
}

fn sign<T: Scalar>(x: T) -> T {
    let size = x.modulus();
    if size > T::Real::MIN_POSITIVE { x.divided(size) } else { T::ONE }
}
