//! The singular value decomposition, and what it solves.

use super::{SingularValues, weighted_product};
use crate::{
    AsMatrix, AsMatrixMut, Context, Error, MatRef, Matrix, Result, Runtime, Scalar, Side,
    Transpose, dense, global,
};

/// How many singular vectors an [`Svd`] has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Extent {
    /// U and V have a column for each value.
    #[default]
    Thin,
    /// U and V are square.
    Full,
}

/// The decomposition `A = U·diag(values)·Vᴴ` of any matrix. It solves least-squares problems of any
/// shape and rank. A matrix with a NaN or an infinity is an error.
///
/// ```
/// // The second column is redundant, so the smallest of the best fits shares the weight.
/// let svd = tilerun::Svd::new(&[[1.0, 1.0], [2.0, 2.0], [2.0, 2.0]])?;
/// let x = svd.solve(&[2.0, 4.0, 4.0])?;
/// assert!(svd.rank() == 1 && f64::abs(x[(0, 0)] - 1.0) < 1e-14 && f64::abs(x[(1, 0)] - 1.0) < 1e-14);
/// assert_eq!(svd.null_space()?.shape(), (2, 1));
/// # Ok::<(), tilerun::Error>(())
/// ```
#[derive(Debug)]
#[doc(alias = "gesdd", alias = "pca")]
pub struct Svd<T: Scalar> {
    u: Matrix<T>,
    values: SingularValues<T::Real>,
    v: Matrix<T>,
    rank: usize,
    runtime: Runtime,
}

impl<T: Scalar> Svd<T> {
    /// The thin decomposition of `a`.
    pub fn new(a: &(impl AsMatrix<T> + ?Sized)) -> Result<Self> {
        Self::with(global(), a, Extent::Thin)
    }

    /// The same on a runtime of the caller's, thin or full.
    pub fn with<'r>(
        context: impl Into<Context<'r>>,
        a: &(impl AsMatrix<T> + ?Sized),
        extent: Extent,
    ) -> Result<Self> {
        let (context, a) = (context.into(), a.as_matrix());
        let count = a.rows().min(a.cols());
        let room = |rows| Matrix::zeros(rows, if extent == Extent::Full { rows } else { count });
        let (mut u, mut v, mut values) =
            (room(a.rows())?, room(a.cols())?, vec![T::Real::ZERO; count]);
        dense::svd(context, a, &mut values, Some(u.as_matrix_mut()), Some(v.as_matrix_mut()))?;
        let values = SingularValues::of_shape(values, a.shape());
        Ok(Svd { u, v, rank: values.rank(), values, runtime: context.runtime().clone() })
    }

    /// The left singular vectors, as columns.
    pub fn u(&self) -> &Matrix<T> {
        &self.u
    }

    /// The singular values, largest first.
    pub fn values(&self) -> &[T::Real] {
        self.values.values()
    }

    /// The right singular vectors, as columns. NumPy gives their adjoint.
    pub fn v(&self) -> &Matrix<T> {
        &self.v
    }

    /// The values, with the norm and the condition number.
    pub fn singular_values(&self) -> &SingularValues<T::Real> {
        &self.values
    }

    /// U, the values, and V.
    pub fn into_parts(self) -> (Matrix<T>, Vec<T::Real>, Matrix<T>) {
        (self.u, self.values.into_vec(), self.v)
    }

    /// How many values count in the methods below. At first, those above [`SingularValues::tolerance`].
    pub fn rank(&self) -> usize {
        self.rank
    }

    /// Lets a value of at most `tolerance` times the largest count as zero.
    pub fn with_tolerance(mut self, tolerance: T::Real) -> Result<Self> {
        if tolerance >= T::Real::ZERO {
            self.rank = self.values.rank_above(tolerance * self.values.norm());
            return Ok(self);
        }
        Err(Error::Invalid("the tolerance is negative, or NaN"))
    }

    /// The smallest X that minimises `‖A·X - B‖`. For one B, [`dense::minimum_norm`] costs less.
    #[doc(alias = "lstsq")]
    pub fn solve(&self, b: &(impl AsMatrix<T> + ?Sized)) -> Result<Matrix<T>> {
        let (b, u) = (b.as_matrix(), self.u.as_matrix().slice(.., ..self.rank));
        let mut projected = Matrix::zeros(self.rank, b.cols())?;
        dense::gemm(&self.runtime, T::ONE, u.adjoint(), b, T::ZERO, projected.as_matrix_mut())?;
        self.divided_into_v(projected.as_matrix())
    }

    /// The Moore-Penrose inverse.
    #[doc(alias = "pinv")]
    pub fn pseudo_inverse(&self) -> Result<Matrix<T>> {
        self.divided_into_v(self.u.as_matrix().slice(.., ..self.rank).adjoint())
    }

    /// `V·diag(values)⁻¹·X`, over the values that count.
    fn divided_into_v(&self, x: MatRef<T>) -> Result<Matrix<T>> {
        let reciprocal = |&value: &T::Real| T::from_real(T::Real::ONE / value);
        let weights: Vec<_> = self.values()[..self.rank].iter().map(reciprocal).collect();
        weighted_product(&self.runtime, self.v.as_matrix().slice(.., ..self.rank), &weights, x)
    }

    /// Orthonormal columns that span the x with `A·x = 0`.
    #[doc(alias = "kernel")]
    pub fn null_space(&self) -> Result<Matrix<T>> {
        let (n, rank, v) = (self.v.rows(), self.rank, self.v.as_matrix());
        if v.cols() == n {
            return Matrix::from_view(v.slice(.., rank..));
        }
        // The thin V of a wide matrix lacks some of them, which the Q of its other columns has.
        let (mut both, mut tau) = (Matrix::from_view(v.slice(.., ..rank))?, vec![T::ZERO; rank]);
        dense::qr(&self.runtime, both.as_matrix_mut(), &mut tau)?;
        let mut rest =
            Matrix::from_fn(n, n - rank, |i, j| if i == rank + j { T::ONE } else { T::ZERO })?;
        dense::apply_q(
            &self.runtime,
            Side::Left,
            Transpose::No,
            both.as_matrix(),
            &tau,
            rest.as_matrix_mut(),
        )?;
        Ok(rest)
    }
}
