//! Eigenvalues and eigenvectors of Hermitian matrices.

use tilerun_algorithms::{Tridiagonalized, hermitian_values, reduce_pencil, restore_vectors};

use super::weighted_product;
use crate::{
    AsMatrix, AsMatrixMut, Context, Error, Matrix, Pencil, Result, Runtime, Scalar, Spectrum,
    TileMatrix, Triangle, dense, global,
};

/// The decomposition `A = V·diag(values)·Vᴴ` of a Hermitian matrix, or a part of it. Each value is right
/// to a small multiple of ε times the largest. A matrix with a NaN or an infinity is an error.
///
/// ```
/// let eigen = tilerun::HermitianEigen::new(&[[5.0, 4.0], [4.0, 5.0]])?;
/// assert!(f64::abs(eigen.values()[0] - 1.0) < 1e-14);
/// let root = eigen.function(f64::sqrt)?;
/// assert!(f64::abs(root[(0, 0)] - 2.0) < 1e-14 && f64::abs(root[(0, 1)] - 1.0) < 1e-14);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[derive(Debug)]
#[doc(alias = "eigh", alias = "syevd", alias = "SymmetricEigen")]
pub struct HermitianEigen<T: Scalar> {
    values: Vec<T::Real>,
    vectors: Matrix<T>,
    runtime: Runtime,
}

impl<T: Scalar> HermitianEigen<T> {
    /// Decomposes the Hermitian matrix that has the lower triangle of `a`.
    pub fn new(a: &(impl AsMatrix<T> + ?Sized)) -> Result<Self> {
        Self::with(global(), a, Triangle::Lower, Spectrum::All)
    }

    /// The same on a runtime of the caller's, from either triangle, and for a part of the spectrum.
    pub fn with<'r>(
        context: impl Into<Context<'r>>,
        a: &(impl AsMatrix<T> + ?Sized),
        triangle: Triangle,
        spectrum: Spectrum,
    ) -> Result<Self> {
        let (context, a) = (context.into(), a.as_matrix());
        let reduced = Tridiagonalized::new(context, a, triangle)?;
        let (values, vectors) = pairs(context, &reduced, &spectrum)?;
        Ok(HermitianEigen { values, vectors, runtime: context.runtime().clone() })
    }

    /// The values that [`new`](Self::new) would find, at a fraction of the cost.
    #[doc(alias = "eigvalsh")]
    pub fn values_of(a: &(impl AsMatrix<T> + ?Sized)) -> Result<Vec<T::Real>> {
        Self::values_with(global(), a, Triangle::Lower, Spectrum::All)
    }

    /// Likewise, those of [`with`](Self::with).
    pub fn values_with<'r>(
        context: impl Into<Context<'r>>,
        a: &(impl AsMatrix<T> + ?Sized),
        triangle: Triangle,
        spectrum: Spectrum,
    ) -> Result<Vec<T::Real>> {
        let context = context.into();
        let reduced = Tridiagonalized::new(context, a.as_matrix(), triangle)?;
        found(context, &reduced, &spectrum, None)
    }

    /// All the values of a Hermitian tile matrix, or of the lower triangle of a general one. Ranks share
    /// the reduction to a band, in the [domains](Context::with_qr_domains) of its context. That takes a
    /// second matrix of tiles, and in one process longer than [`values_with`](Self::values_with).
    pub fn values_from_tiles(a: &TileMatrix<T>) -> Result<Vec<T::Real>> {
        hermitian_values(a)
    }

    /// The eigenvalues, least first.
    pub fn values(&self) -> &[T::Real] {
        &self.values
    }

    /// V, which has an orthonormal column for each value.
    pub fn vectors(&self) -> &Matrix<T> {
        &self.vectors
    }

    /// The values, and V.
    pub fn into_parts(self) -> (Vec<T::Real>, Matrix<T>) {
        (self.values, self.vectors)
    }

    /// The matrix `f(A) = V·diag(f(values))·Vᴴ`. It is an error if `f` gives a NaN or an infinity, as a
    /// root does where rounding has left a value just below 0: write `|x| x.max(0.0).sqrt()` then.
    #[doc(alias = "sqrtm", alias = "expm", alias = "logm")]
    pub fn function(&self, f: impl FnMut(T::Real) -> T) -> Result<Matrix<T>> {
        let weights: Vec<_> = self.values.iter().copied().map(f).collect();
        if !weights.iter().all(|weight| weight.is_finite()) {
            return Err(Error::Invalid("the function is not finite at an eigenvalue"));
        }
        let v = self.vectors.as_matrix();
        weighted_product(&self.runtime, v, &weights, v.adjoint())
    }
}

/// The eigenvalues and eigenvectors of a [`Pencil`]: a Hermitian A, and a positive definite B.
///
/// ```
/// let (stiffness, mass) = ([[8.0, 0.0], [0.0, 3.0]], [[4.0, 0.0], [0.0, 1.0]]);
/// assert_eq!(tilerun::DefiniteEigen::new(&stiffness, &mass)?.values(), [2.0, 3.0]);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[derive(Debug)]
#[doc(alias = "sygvd", alias = "GeneralizedEigen")]
pub struct DefiniteEigen<T: Scalar> {
    values: Vec<T::Real>,
    vectors: Matrix<T>,
}

impl<T: Scalar> DefiniteEigen<T> {
    /// Solves `A·x = λ·B·x`, given the lower triangles.
    pub fn new(a: &(impl AsMatrix<T> + ?Sized), b: &(impl AsMatrix<T> + ?Sized)) -> Result<Self> {
        Self::with(global(), Pencil::Quotient, a, b, Triangle::Lower, Spectrum::All)
    }

    /// The same on a runtime of the caller's, for any pencil, triangle and part of the spectrum.
    pub fn with<'r>(
        context: impl Into<Context<'r>>,
        pencil: Pencil,
        a: &(impl AsMatrix<T> + ?Sized),
        b: &(impl AsMatrix<T> + ?Sized),
        triangle: Triangle,
        spectrum: Spectrum,
    ) -> Result<Self> {
        let (context, mut factor) = (context.into(), Matrix::from_view(b.as_matrix())?);
        dense::cholesky(context, factor.as_matrix_mut(), triangle)?;
        let factor = factor.as_matrix();
        let reduced = reduce_pencil(context, pencil, a.as_matrix(), factor, triangle)?;
        let (values, mut vectors) = pairs(context, &reduced, &spectrum)?;
        restore_vectors(context, pencil, factor, triangle, vectors.as_matrix_mut())?;
        Ok(DefiniteEigen { values, vectors })
    }

    /// The eigenvalues, least first.
    pub fn values(&self) -> &[T::Real] {
        &self.values
    }

    /// A column for each value, with the length that the [`Pencil`] states.
    pub fn vectors(&self) -> &Matrix<T> {
        &self.vectors
    }

    /// The values, and their vectors.
    pub fn into_parts(self) -> (Vec<T::Real>, Matrix<T>) {
        (self.values, self.vectors)
    }
}

/// The values in `spectrum`, and their vectors.
fn pairs<T: Scalar>(
    context: Context,
    a: &Tridiagonalized<T>,
    spectrum: &Spectrum,
) -> Result<(Vec<T::Real>, Matrix<T>)> {
    let mut vectors = Matrix::zeros(a.order(), a.indices(spectrum)?.len())?;
    Ok((found(context, a, spectrum, Some(&mut vectors))?, vectors))
}

fn found<T: Scalar>(
    context: Context,
    a: &Tridiagonalized<T>,
    spectrum: &Spectrum,
    vectors: Option<&mut Matrix<T>>,
) -> Result<Vec<T::Real>> {
    let indices = a.indices(spectrum)?;
    let mut values = vec![T::Real::ZERO; indices.len()];
    a.solve(context, indices.start, &mut values, vectors.map(Matrix::as_matrix_mut))?;
    Ok(values)
}
