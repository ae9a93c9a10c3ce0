//! One system, by the method that suits it.

use tilerun_algorithms::Source;

use crate::factors::{Square, is_finite};
use crate::{AsMatrix, Error, Lq, MatRef, Matrix, Qr, Result, Scalar, Structure, Triangle, global};

/// A factorization.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// [`Cholesky`](crate::Cholesky), for a positive definite matrix.
    Cholesky,
    /// [`Lu`](crate::Lu), for any other square matrix.
    Lu,
    /// [`Qr`], for a tall matrix, or a square one on which LU is unstable.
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
    /// An estimate of the reciprocal condition number. Up to about `log10(1 / rcond)` digits may be
    /// lost, and far fewer if it is small only because of the scaling.
    pub rcond: T::Real,
}

/// Solves `A·X = B`: by least squares if A is tall, and with the smallest X if it is wide.
///
/// A Hermitian matrix is tried with Cholesky first. The residual of LU is checked, and if refinement
/// does not make it small, QR takes over. The condition number is always estimated, and a matrix
/// that is singular to working precision, even once it is equilibrated, is an error.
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
    let (a, b) = (a.as_matrix(), b.as_matrix());
    let solution = if a.rows() > a.cols() {
        let qr = Qr::new(&a)?;
        let x = qr.solve_regardless(&b)?;
        qr.check_condition()?;
        Solution { x, method: Method::Qr, rcond: qr.rcond()? }
    } else if a.rows() < a.cols() {
        let lq = Lq::new(&a)?;
        let x = lq.solve_regardless(&b)?;
        lq.check_condition()?;
        Solution { x, method: Method::Lq, rcond: lq.rcond()? }
    } else {
        match is_hermitian(a).then(|| solve_square(a, Structure::Hermitian(Triangle::Lower), b)) {
            None | Some(Err(Error::NotPositiveDefinite { .. })) => {
                solve_square(a, Structure::General, b)?
            }
            Some(solution) => solution?,
        }
    };
    let overflowed = !solution.x.as_slice().iter().all(|x| x.is_finite()) && is_finite(b);
    if overflowed { Err(Error::NotFinite) } else { Ok(solution) }
}

fn solve_square<T: Scalar>(
    a: MatRef<T>,
    structure: Structure,
    b: MatRef<T>,
) -> Result<Solution<T>> {
    let a = Source::View(a, structure, global().into());
    let mut factors = Square::new(a)?;
    let x = factors.solve(a, b)?;
    factors.check_condition()?;
    let method = match factors {
        Square::Cholesky(_) => Method::Cholesky,
        Square::Lu(_) => Method::Lu,
        Square::Qr(_) => Method::Qr,
    };
    Ok(Solution { x, method, rcond: factors.rcond()? })
}

fn is_hermitian<T: Scalar>(a: MatRef<T>) -> bool {
    /// Rows are compared with columns this many at a time, so that each cache line of a row is read once.
    const WIDTH: usize = 16;
    let n = a.rows();
    (0..n).step_by(WIDTH).all(|left| {
        (left..n).all(|i| (left..n.min(left + WIDTH)).all(|j| a.at(i, j) == a.at(j, i).conj()))
    })
}
