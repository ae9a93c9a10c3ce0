//! One system, by the method that suits it.

use crate::factors::trusted;
use crate::{AsMatrix, Cholesky, Error, Lq, Lu, MatRef, Matrix, Qr, Result, Scalar};

/// A factorization.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// [`Cholesky`], for a positive definite matrix.
    Cholesky,
    /// [`Lu`], for any other square matrix.
    Lu,
    /// [`Qr`], for a tall matrix.
    Qr,
    /// [`Lq`], for a wide matrix.
    Lq,
}

/// What [`solve`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution<T: Scalar> {
    /// The solution.
    pub x: Matrix<T>,
    /// How it was found.
    pub method: Method,
    /// An estimate of the reciprocal condition number. About `log10(1 / rcond)` digits may be lost.
    pub rcond: T::Real,
}

/// Solves `A·X = B`: by least squares if A is tall, and with the smallest X if it is wide.
///
/// A Hermitian matrix is tried with Cholesky first. The condition number is always estimated, and a
/// matrix that is singular to working precision is an error.
///
/// ```
/// let solution = tilerun::solve(&[[0.0, 2.0], [1.0, 1.0]], &[4.0, 3.0])?;
/// assert_eq!(solution.x.as_slice(), [1.0, 2.0]);
/// assert_eq!(solution.method, tilerun::Method::Lu);
///
/// let singular = [[2.0, 3.0, 4.0], [5.0, 6.0, 7.0], [8.0, 9.0, 10.0]];
/// assert!(tilerun::solve(&singular, &[1.0, 1.0, 1.0]).is_err());
/// # Ok::<(), tilerun::Error>(())
/// ```
pub fn solve<T: Scalar>(
    a: &(impl AsMatrix<T> + ?Sized),
    b: &(impl AsMatrix<T> + ?Sized),
) -> Result<Solution<T>> {
    let a = a.as_matrix();
    let solution = |method, x: Result<Matrix<T>>, rcond: Result<T::Real>| {
        Ok(Solution { x: x?, method, rcond: trusted(rcond?)? })
    };
    if a.rows() > a.cols() {
        let qr = Qr::new(&a)?;
        return solution(Method::Qr, qr.solve(b), qr.rcond());
    }
    if a.rows() < a.cols() {
        let lq = Lq::new(&a)?;
        return solution(Method::Lq, lq.solve(b), lq.rcond());
    }
    match is_hermitian(a).then(|| Cholesky::new(&a)) {
        Some(Ok(cholesky)) => solution(Method::Cholesky, cholesky.solve(b), cholesky.rcond()),
        None | Some(Err(Error::NotPositiveDefinite { .. })) => {
            let lu = Lu::new(&a)?;
            solution(Method::Lu, lu.solve(b), lu.rcond())
        }
        Some(Err(error)) => Err(error),
    }
}

fn is_hermitian<T: Scalar>(a: MatRef<T>) -> bool {
    /// Rows are compared with columns this many at a time, so that each cache line of a row is read once.
    const WIDTH: usize = 16;
    let n = a.rows();
    (0..n).step_by(WIDTH).all(|left| {
        (left..n).all(|i| (left..n.min(left + WIDTH)).all(|j| a.at(i, j) == a.at(j, i).conj()))
    })
}
