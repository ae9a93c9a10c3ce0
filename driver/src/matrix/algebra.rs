//! Products and norms of a large matrix in tiles, with thin matrices that are held whole.

use crate::number::Number;
use tilerun::{
    AsMatrix, Context, Matrix, Norm, Part, Real, Result, Side, Structure, Symmetric, TileMatrix,
    Transpose, Triangular, graph,
};

pub fn to_tiles<T: Number>(context: Context, thin: &Matrix<T>) -> Result<TileMatrix<T>> {
    TileMatrix::from_view(context, thin.as_matrix(), Structure::General)
}

/// What `change` makes of `thin`, in tiles.
pub fn changed<T: Number>(
    context: Context,
    thin: &Matrix<T>,
    change: impl FnOnce(&mut TileMatrix<T>) -> Result<()>,
) -> Result<Matrix<T>> {
    let mut tiles = to_tiles(context, thin)?;
    change(&mut tiles)?;
    Matrix::from_tiles(&tiles)
}

pub fn cast<T: Number, U: Number>(thin: &Matrix<T>) -> Result<Matrix<U>> {
    Matrix::from_fn(thin.rows(), thin.cols(), |i, j| thin[(i, j)].cast())
}

/// `op(A)·X`, for a general or Hermitian A.
pub fn product<T: Number>(a: &TileMatrix<T>, op: Transpose, x: &Matrix<T>) -> Result<Matrix<T>> {
    let (context, rows) = (a.context(), if op == Transpose::No { a.rows() } else { a.cols() });
    let (x, mut y) =
        (to_tiles(context, x)?, TileMatrix::zeros(context, rows, x.cols(), Structure::General)?);
    context.run([a.rows(), a.cols(), x.cols()], |s| {
        let (shared, x, y) = (a.share_ref(s), x.share_ref(s), y.share(s));
        match a.structure() {
            Structure::Hermitian(triangle) => {
                let (a, form) = (shared.tiles(), Symmetric::hermitian(triangle));
                graph::symm(Side::Left, T::ONE, a, form, x.tiles(), T::ZERO, y.tiles())
            }
            _ => graph::gemm(T::ONE, shared.tiles().op(op), x.tiles(), T::ZERO, y.tiles()),
        }
    })?;
    Matrix::from_tiles(&y)
}

/// A·ones, which stands in for a B that is not given.
pub fn row_totals<T: Number>(a: &TileMatrix<T>) -> Result<Matrix<T>> {
    product(a, Transpose::No, &Matrix::from_fn(a.cols(), 1, |_, _| T::ONE)?)
}

/// Replaces X by `op(A)·X`, where `form` says how to read `op(A)` as a triangle.
pub fn multiply_triangle<T: Number>(
    a: &TileMatrix<T>,
    op: Transpose,
    form: Triangular,
    x: &mut TileMatrix<T>,
) -> Result<()> {
    a.context().run([a.rows(), a.cols(), x.cols()], |s| {
        graph::trmm(Side::Left, T::ONE, a.share_ref(s).tiles().op(op), form, x.share(s).tiles())
    })
}

/// The `part` of the first `rows` rows of A, in a matrix of the given structure.
pub fn copy<T: Number>(
    a: &TileMatrix<T>,
    rows: usize,
    part: Part,
    structure: Structure,
) -> Result<TileMatrix<T>> {
    let mut copy = TileMatrix::zeros(a.context(), rows, a.cols(), structure)?;
    a.context().run([rows, a.cols(), 1], |s| {
        graph::copy(a.share_ref(s).tiles(), copy.share(s).tiles(), part)
    })?;
    Ok(copy)
}

pub fn column_norms<T: Number>(context: Context, norm: Norm, thin: &Matrix<T>) -> Result<Vec<f64>> {
    let tiles = to_tiles(context, thin)?;
    let sizes = context.run([thin.rows(), thin.cols(), 1], |s| {
        graph::column_norms(norm, tiles.share_ref(s).tiles(), Part::Full)
    })?;
    Ok(sizes.into_iter().map(Real::to_f64).collect())
}
