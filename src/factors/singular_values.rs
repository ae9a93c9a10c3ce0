//! Singular values, and what they say about a matrix.

use tilerun_algorithms::singular_values;

use crate::{AsMatrix, Context, Real, Result, Scalar, Structure, TileMatrix, dense, global};

/// The singular values of a matrix of any shape. Each is right to a small multiple of ε times the
/// largest. A matrix with a NaN or an infinity is an error.
///
/// ```
/// let singular = tilerun::SingularValues::new(&[[3.0, 4.0], [6.0, 8.0], [0.0, 0.0]])?;
/// assert!(f64::abs(singular.norm() - f64::sqrt(125.0)) < 1e-14);
/// assert_eq!((singular.values().len(), singular.rank()), (2, 1));
/// # Ok::<(), tilerun::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[doc(alias = "svd", alias = "svdvals", alias = "gesvd")]
pub struct SingularValues<R> {
    values: Vec<R>,
    /// The longer side of the matrix.
    longer: usize,
}

impl<R: Real> SingularValues<R> {
    /// Those of `a`.
    pub fn new<T: Scalar<Real = R>>(a: &(impl AsMatrix<T> + ?Sized)) -> Result<Self> {
        Self::with(global(), a)
    }

    /// The same on a runtime of the caller's.
    pub fn with<'r, T: Scalar<Real = R>>(
        context: impl Into<Context<'r>>,
        a: &(impl AsMatrix<T> + ?Sized),
    ) -> Result<Self> {
        let (context, a) = (context.into(), a.as_matrix());
        if context.runtime().shares_memory() && context.runtime().ranks() == 1 {
            let mut values = vec![R::ZERO; a.rows().min(a.cols())];
            dense::svd(context, a, &mut values, None, None)?;
            return Ok(Self::of_shape(values, a.shape()));
        }
        // The transpose has the same values, and a tall matrix gets the layout that suits its QR.
        let tall = if a.rows() < a.cols() { a.transposed() } else { a };
        Self::from_tiles(TileMatrix::from_view(context, tall, Structure::General)?)
    }

    pub(super) fn of_shape(values: Vec<R>, (rows, cols): (usize, usize)) -> Self {
        SingularValues { values, longer: rows.max(cols) }
    }

    /// Those of a [general](Structure::General) tile matrix, which serves as the workspace.
    pub fn from_tiles<T: Scalar<Real = R>>(a: TileMatrix<T>) -> Result<Self> {
        Ok(SingularValues { longer: a.rows().max(a.cols()), values: singular_values(a)? })
    }

    /// The values, largest first. There are as many as the shorter side of the matrix has.
    pub fn values(&self) -> &[R] {
        &self.values
    }

    /// The values, largest first.
    pub fn into_vec(self) -> Vec<R> {
        self.values
    }

    /// The 2-norm, which is the largest value. That of an empty matrix is 0.
    pub fn norm(&self) -> R {
        self.values.first().copied().unwrap_or(R::ZERO)
    }

    /// The condition number in the 2-norm: the largest value over the smallest. It is infinite if
    /// the smallest is 0, and 1 for an empty matrix.
    pub fn condition(&self) -> R {
        match self.values.last() {
            None => R::ONE,
            Some(&smallest) if smallest == R::ZERO => R::from_f64(f64::INFINITY),
            Some(&smallest) => self.norm() / smallest,
        }
    }

    /// The size below which a value cannot be told from 0: `max(rows, cols)·ε` times the largest.
    pub fn tolerance(&self) -> R {
        R::from_f64(self.longer as f64) * R::EPSILON * self.norm()
    }

    /// The numerical rank: how many values are above the [`tolerance`](Self::tolerance).
    pub fn rank(&self) -> usize {
        self.rank_above(self.tolerance())
    }

    /// How many values are above `tolerance`.
    pub fn rank_above(&self, tolerance: R) -> usize {
        self.values.partition_point(|&value| value > tolerance)
    }
}
