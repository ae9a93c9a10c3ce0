//! The factors of a square matrix whose method the library has chosen, and so must answer for.

use tilerun_algorithms::scaling::Scaling;
use tilerun_algorithms::{LU_CORRECTIONS, Source, residual, rounding_noise};

use super::health::Health;
use super::{irregular, is_finite, to_tiles};
use crate::{
    AsMatrix, Cholesky, Error, Lu, MatRef, Matrix, Pivoting, Qr, Real, Result, Scalar, Structure,
    TileMatrix, Transpose,
};

#[derive(Debug)]
pub(crate) enum Square<T: Scalar> {
    Cholesky(Cholesky<T>),
    Lu(Lu<T>),
    Qr(Box<Qr<T>>),
}

impl<T: Scalar> Square<T> {
    /// Cholesky for a Hermitian matrix. For a general one LU, or QR if LU is unstable on it.
    pub fn new(a: Source<T>) -> Result<Self> {
        if a.structure() != Structure::General {
            return Cholesky::from_tiles(a.to_tiles()?).map(Square::Cholesky);
        }
        match Lu::from_tiles(a.to_tiles()?, Pivoting::Partial) {
            Ok(lu) if !lu.is_unstable() => return Ok(Square::Lu(lu)),
            Ok(_) | Err(Error::NotFinite) => {}
            Err(error) => return Err(error),
        }
        Self::by_qr(a)
    }

    fn by_qr(a: Source<T>) -> Result<Self> {
        Qr::from_tiles(a.to_tiles()?).map(|qr| Square::Qr(qr.into()))
    }

    pub(super) fn health(&self) -> &Health<T> {
        match self {
            Square::Cholesky(cholesky) => &cholesky.health,
            Square::Lu(lu) => &lu.health,
            Square::Qr(qr) => &qr.health,
        }
    }

    pub fn rcond(&self) -> Result<T::Real> {
        match self {
            Square::Cholesky(cholesky) => cholesky.rcond(),
            Square::Lu(lu) => lu.rcond(),
            Square::Qr(qr) => qr.rcond(),
        }
    }

    pub fn check_condition(&self) -> Result<()> {
        match self {
            Square::Cholesky(cholesky) => cholesky.check_condition(),
            Square::Lu(lu) => lu.check_condition(),
            Square::Qr(qr) => qr.check_condition(),
        }
    }

    /// Replaces B by `A⁻¹·B`, with no check.
    pub fn solve_tiles(&self, b: &mut TileMatrix<T>) -> Result<()> {
        match self {
            Square::Cholesky(cholesky) => cholesky.solve_tiles(b),
            Square::Lu(lu) => lu.solve_tiles(Transpose::No, b),
            Square::Qr(qr) => qr.solve_tiles_regardless(b.try_clone()?).map(|x| *b = x),
        }
    }

    /// An X with a small residual, however ill-conditioned A is. Cholesky and QR always give one.
    /// If LU does not, even after refinement, QR takes its place.
    pub fn solve(&mut self, a: Source<T>, b: MatRef<T>) -> Result<Matrix<T>> {
        let mut x = self.solved(to_tiles(a.context(), b)?)?;
        let Square::Lu(lu) = self else { return Ok(x) };
        // The residual of a light row can be small and yet too large for the unknown that it decides.
        if (lu.scaling.is_none() && is_solved(a, lu, &x, b)?) || !is_finite(b) {
            return Ok(x);
        }
        for _ in 0..LU_CORRECTIONS {
            let mut r = residual_of(a, x.as_matrix(), b)?;
            lu.solve_tiles(Transpose::No, &mut r)?;
            let correction = Matrix::from_tiles(&r)?;
            x.as_mut_slice().iter_mut().zip(correction.into_vec()).for_each(|(x, step)| *x += step);
            if is_solved(a, lu, &x, b)? {
                return Ok(x);
            }
        }
        *self = Self::by_qr(a)?;
        self.solved(to_tiles(a.context(), b)?)
    }

    fn solved(&self, mut b: TileMatrix<T>) -> Result<Matrix<T>> {
        self.solve_tiles(&mut b)?;
        Matrix::from_tiles(&b)
    }
}

fn residual_of<T: Scalar>(a: Source<T>, x: MatRef<T>, b: MatRef<T>) -> Result<TileMatrix<T>> {
    let (x, b) = (to_tiles(a.context(), x)?, to_tiles(a.context(), b)?);
    let mut r = TileMatrix::unspecified(a.context(), b.rows(), b.cols(), Structure::General)?;
    residual(a, (&x, &b), &mut r).map(|()| r)
}

/// Whether the backward error of X is that of rounding, in the scaling that `lu` has.
///
/// The columns are added up in irregular shares, so one pass over A serves any number of them.
fn is_solved<T: Scalar>(a: Source<T>, lu: &Lu<T>, x: &Matrix<T>, b: MatRef<T>) -> Result<bool> {
    let ((n, count), one, least) = (x.shape(), T::Real::ONE, T::Real::MIN_POSITIVE);
    let unscaled = Scaling { rows: vec![one; n], cols: vec![one; n] };
    let Scaling { rows, cols } = lu.scaling.as_ref().unwrap_or(&unscaled);
    let (mut x_sum, mut b_sum) = (vec![T::ZERO; n], vec![T::ZERO; n]);
    for (j, x) in x.as_slice().chunks(n.max(1)).enumerate() {
        let size = x.iter().zip(cols).fold(least, |sum, (x, &c)| sum + x.modulus() / c);
        let share = irregular::<T::Real>(j) / size;
        for i in 0..n {
            x_sum[i] += x[i].scaled(share);
            b_sum[i] += b.at(i, j).scaled(share);
        }
    }
    let r = Matrix::from_tiles(&residual_of(a, x_sum.as_matrix(), b_sum.as_matrix())?)?;
    let sizes = r.as_slice().iter().zip(rows).map(|(r, &factor)| r.modulus() * factor);
    // Of an equilibrated matrix the largest element is known, and of any other the 1-norm.
    let error = match lu.scaling {
        Some(_) => sizes.fold(T::Real::ZERO, Real::max_or_nan),
        None => sizes.fold(T::Real::ZERO, |sum, size| sum + size) / lu.norm().max_or_nan(least),
    };
    Ok(error <= rounding_noise::<T::Real>(n) * Real::from_f64((count as f64).sqrt()))
}
