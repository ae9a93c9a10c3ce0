//! Knowing when not to be trusted.
//!
//! A small `rcond` may only say that rows or columns are in different units. So a matrix is refused
//! only if it is also near to singular once it is equilibrated.

use std::sync::OnceLock;

use tilerun_algorithms::scaling::Scaling;
use tilerun_algorithms::{LEAST_NOISE, estimate_rcond};

use crate::{Error, Real, Result, Scalar, Transpose};

/// What is known of how near to singular a factored matrix is.
#[derive(Debug)]
pub(super) struct Health<T: Scalar> {
    /// The 1-norm of the matrix.
    pub norm: T::Real,
    pub pivots: Vec<T>,
    /// The `rcond` that rounding alone may give to a singular matrix.
    pub noise: T::Real,
    rcond: OnceLock<T::Real>,
    equilibrated: OnceLock<T::Real>,
}

impl<T: Scalar> Health<T> {
    pub fn new(norm: T::Real, pivots: Vec<T>) -> Result<Self> {
        if !norm.is_finite() || !pivots.iter().all(|pivot| pivot.is_finite()) {
            return Err(Error::NotFinite);
        }
        let (rcond, equilibrated) = (OnceLock::new(), OnceLock::new());
        Ok(Health { norm, pivots, noise: T::Real::EPSILON, rcond, equilibrated })
    }

    pub fn zero_pivot(&self) -> Option<usize> {
        self.pivots.iter().position(|&pivot| pivot == T::ZERO)
    }

    pub fn regular(&self) -> Result<()> {
        self.zero_pivot().map_or(Ok(()), |column| Err(Error::Singular { column }))
    }

    /// Whether a pivot is below this share of the norm.
    pub fn has_pivot_below(&self, share: T::Real) -> bool {
        self.pivots.iter().any(|pivot| pivot.modulus() <= self.norm * share)
    }

    /// Whether a pivot has lost half of the digits, so that the condition is worth estimating.
    pub fn is_suspect(&self) -> bool {
        self.has_pivot_below(self.noise.sqrt())
    }

    /// Runs the full `check` only if a pivot is suspect.
    pub fn screen(&self, check: impl FnOnce() -> Result<()>) -> Result<()> {
        if self.is_suspect() { check() } else { Ok(()) }
    }

    /// Refuses a matrix with this `rcond`, unless that or the `equilibrated` one is above the noise.
    pub fn check(
        &self,
        rcond: T::Real,
        equilibrated: impl FnOnce() -> Result<T::Real>,
    ) -> Result<()> {
        self.regular()?;
        // Without a margin, a well scaled singular matrix would just have a second chance.
        let least = self.noise.max_or_nan(T::Real::EPSILON * Real::from_f64(LEAST_NOISE));
        if rcond >= self.noise || once(&self.equilibrated, equilibrated)? >= least {
            Ok(())
        } else {
            Err(Error::IllConditioned { rcond: rcond.to_f64() })
        }
    }

    /// The reciprocal condition number, estimated once. `solve` applies the inverse or its adjoint.
    pub fn rcond(&self, solve: impl Fn(&mut [T], Transpose) -> Result<()>) -> Result<T::Real> {
        once(&self.rcond, || match self.zero_pivot() {
            Some(_) => Ok(T::Real::ZERO),
            None => estimate_rcond(self.pivots.len(), self.norm, solve),
        })
    }

    /// The logarithm of the absolute value of the product of the pivots.
    pub fn log_product(&self) -> T::Real {
        Real::from_f64(self.pivots.iter().map(|pivot| pivot.modulus().to_f64().ln()).sum())
    }
}

fn once<R: Copy>(cell: &OnceLock<R>, find: impl FnOnce() -> Result<R>) -> Result<R> {
    let value = cell.get().copied().map_or_else(find, Ok)?;
    Ok(*cell.get_or_init(|| value))
}

/// An estimate of the ∞-norm of `diag(rows)·M·diag(cols)`. `apply` replaces a vector by M or Mᴴ
/// times it, in a slice that is long enough for both.
pub(super) fn scaled_norm<T: Scalar>(
    [rows, cols]: [&[T::Real]; 2],
    apply: impl Fn(&mut [T], Transpose) -> Result<()>,
) -> Result<T::Real> {
    let scale = |x: &mut [T], factors: &[T::Real]| {
        x.iter_mut().zip(factors).for_each(|(x, &factor)| *x = x.scaled(factor));
        x[factors.len()..].fill(T::ZERO);
    };
    // The estimator finds the 1-norm, so it is given the adjoint.
    let reciprocal = estimate_rcond(rows.len().max(cols.len()), T::Real::ONE, |x, transpose| {
        let (before, op, after) = match transpose {
            Transpose::No => (rows, Transpose::Adjoint, cols),
            _ => (cols, Transpose::No, rows),
        };
        scale(x, before);
        apply(x, op).map(|()| scale(x, after))
    })?;
    Ok(T::Real::ONE / reciprocal)
}

/// The reciprocal condition number of a scaled matrix, given its `norm`. `solve` applies the inverse
/// of the matrix as it was, or the adjoint of that.
pub(super) fn scaled_rcond<T: Scalar>(
    Scaling { rows, cols }: &Scaling<T::Real>,
    norm: T::Real,
    solve: impl Fn(&mut [T], Transpose) -> Result<()>,
) -> Result<T::Real> {
    Ok(T::Real::ONE / norm / scaled_norm([&reciprocals(cols), &reciprocals(rows)], solve)?)
}

pub(super) fn reciprocals<R: Real>(values: &[R]) -> Vec<R> {
    values.iter().map(|&value| R::ONE / value).collect()
}
