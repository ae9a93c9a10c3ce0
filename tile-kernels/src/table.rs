//! The table of kernels: what each computes, and what it asks of its caller.

use crate::simd::Simd;
use crate::{
    Action, InOut, MatMut, MatRef, Measure, Part, Product, Reflectors, Scalar, Side, Swap, Top,
    Triangular,
};
use crate::{
    cholesky, convert, copy, eliminate, gemm, gemv, largest, level2, lu, norms, qr, reflect, swap,
    triangular,
};

/// The kernels for one element type on one instruction set.
///
/// They take views of any size and, unless one says otherwise, of any layout. The same operands in
/// the same layouts give the same bits. Shapes that do not match are a bug in the caller, and panic.
pub trait Kernels<T: Scalar>: Sync {
    /// `C = alpha·A·B + beta·C` on `part` of C. If beta is zero, C is not read.
    fn gemm(&self, alpha: T, a: MatRef<T>, b: MatRef<T>, beta: T, c: MatMut<T>, part: Part);

    /// The same on grids of blocks, with those of C given row after row. The next blocks are fetched
    /// while the present ones are multiplied. Cutting a chain into several calls changes no bit.
    fn gemm_grid(&self, product: &Product<T>, c: &mut [MatMut<T>]);

    /// `y += alpha·A·x` for the first pair of columns, and the same with Aᵀ for the second, or with Aᴴ
    /// if the flag is set. A is read once, and the tile `next` is fetched meanwhile.
    fn gemv_both(
        &self,
        alpha: T,
        a: (MatRef<T>, bool),
        pairs: [InOut<T>; 2],
        next: Option<MatRef<T>>,
    );

    /// `y += alpha·A·x`, where the lower triangle of A stands for both. If the flag is set, A is
    /// Hermitian.
    fn symv(&self, alpha: T, a: (MatRef<T>, bool), x: MatRef<T>, y: MatMut<T>);

    /// Replaces X by `A·X` or `A⁻¹·X`, or by `X·A` or `X·A⁻¹`, for a triangular A.
    fn triangular(&self, action: Action, side: Side, a: MatRef<T>, form: Triangular, x: MatMut<T>);

    /// Replaces the lower triangle of a Hermitian A by L, where `A = L·Lᴴ`. The error is the first
    /// column whose pivot is not positive.
    fn potrf(&self, a: MatMut<T>) -> Result<(), usize>;

    /// Replaces a column-major A by L and U, where `P·A = L·U`. Row k was exchanged with row
    /// `pivots[k]`, which is k itself without `search`. A zero pivot does not stop it.
    fn getrf(&self, a: MatMut<T>, pivots: &mut [u32], search: bool);

    /// One pass of LU over some rows, whose column-major `a` is L and then C, where L has a column for
    /// each row of the column-major U. It divides the last column of L by `pivot`, unless that is zero,
    /// computes `C -= L·U`, and gives [`largest`](Self::largest) of the first column of C.
    fn eliminate(&self, a: MatMut<T>, pivot: T, u: MatRef<T>) -> Option<(usize, T::Real)>;

    /// The first row of the column `x` with the largest `|re| + |im|`, and that size. There is none if
    /// every element is zero or NaN. `x` has fewer than 2³² rows.
    fn largest(&self, x: MatRef<T>) -> Option<(usize, T::Real)>;

    /// Exchanges rows among blocks of the same width, in the order given.
    fn swap_rows(&self, blocks: &mut [MatMut<T>], swaps: &[Swap]);

    /// Replaces a stack of blocks by R and the Householder vectors. The first block must hold the
    /// diagonal, and the stack must have [row vectors](crate::has_row_vectors). `factors` has
    /// [`block_factors_len`](crate::block_factors_len) elements. The tiles in `next` are fetched
    /// meanwhile.
    fn qr(&self, top: Top, stack: &mut [MatMut<T>], factors: &mut [T], next: &[MatRef<T>]);

    /// Replaces what [`qr`](Self::qr) made of a [full](Top::Full) stack that is not wide by the first
    /// columns of Q, times the triangle that is now in the place of R.
    fn expand(&self, stack: &mut [MatMut<T>], factors: &[T]);

    /// Replaces a stack C by `Q·C`, or by `Qᴴ·C`. Its blocks have the heights of those of Q.
    /// The tiles in `next` are fetched meanwhile.
    fn reflect(&self, q: &Reflectors<T>, adjoint: bool, c: &mut [MatMut<T>], next: &[MatRef<T>]);

    /// `to = from` on `part`.
    fn copy(&self, from: MatRef<T>, to: MatMut<T>, part: Part);

    /// `to += alpha·from` on `part`.
    fn add(&self, alpha: T, from: MatRef<T>, to: MatMut<T>, part: Part);

    /// `a *= alpha` on `part`. If alpha is zero, A is not read.
    fn scale(&self, alpha: T, a: MatMut<T>, part: Part);

    /// Rounds `part` to single precision.
    fn narrow(&self, from: MatRef<T>, to: MatMut<T::Single>, part: Part);

    /// Copies from single precision.
    fn widen(&self, from: MatRef<T::Single>, to: MatMut<T>);

    /// Extends the measure in each element of the column `sizes` by `part` of that row of A.
    fn measure_rows(&self, measure: Measure, a: MatRef<T>, part: Part, sizes: MatMut<T>);
}

impl<T: Scalar, S: Simd<T>> Kernels<T> for S {
    fn gemm(&self, alpha: T, a: MatRef<T>, b: MatRef<T>, beta: T, c: MatMut<T>, part: Part) {
        gemm::gemm(*self, alpha, (a, b), beta, c, part.into());
    }

    fn gemm_grid(&self, product: &Product<T>, c: &mut [MatMut<T>]) {
        gemm::gemm_grid(*self, product, c);
    }

    fn gemv_both(
        &self,
        alpha: T,
        a: (MatRef<T>, bool),
        pairs: [InOut<T>; 2],
        next: Option<MatRef<T>>,
    ) {
        gemv::gemv_both(*self, alpha, a, pairs, next);
    }

    fn symv(&self, alpha: T, a: (MatRef<T>, bool), x: MatRef<T>, y: MatMut<T>) {
        level2::symv(*self, alpha, a, (x, y));
    }

    fn triangular(&self, action: Action, side: Side, a: MatRef<T>, form: Triangular, x: MatMut<T>) {
        triangular::triangular(*self, action, side, (a, form), x);
    }

    fn potrf(&self, a: MatMut<T>) -> Result<(), usize> {
        cholesky::potrf(*self, a)
    }

    fn getrf(&self, a: MatMut<T>, pivots: &mut [u32], search: bool) {
        lu::getrf(*self, a, pivots, search);
    }

    fn eliminate(&self, mut a: MatMut<T>, pivot: T, u: MatRef<T>) -> Option<(usize, T::Real)> {
        eliminate::eliminate(*self, &mut a, pivot, &u)
    }

    fn largest(&self, x: MatRef<T>) -> Option<(usize, T::Real)> {
        largest::largest(*self, x)
    }

    fn swap_rows(&self, blocks: &mut [MatMut<T>], swaps: &[Swap]) {
        swap::swap_rows(*self, blocks, swaps);
    }

    fn qr(&self, top: Top, stack: &mut [MatMut<T>], factors: &mut [T], next: &[MatRef<T>]) {
        qr::qr(*self, top, stack, factors, next);
    }

    fn expand(&self, stack: &mut [MatMut<T>], factors: &[T]) {
        qr::expand(*self, stack, factors);
    }

    fn reflect(&self, q: &Reflectors<T>, adjoint: bool, c: &mut [MatMut<T>], next: &[MatRef<T>]) {
        reflect::reflect(*self, q, adjoint, c, next);
    }

    fn copy(&self, from: MatRef<T>, to: MatMut<T>, part: Part) {
        copy::copy(*self, from, to, part.into());
    }

    fn add(&self, alpha: T, from: MatRef<T>, to: MatMut<T>, part: Part) {
        copy::add(*self, alpha, from, to, part.into());
    }

    fn scale(&self, alpha: T, a: MatMut<T>, part: Part) {
        copy::scale(*self, alpha, a, part.into());
    }

    fn narrow(&self, from: MatRef<T>, to: MatMut<T::Single>, part: Part) {
        convert::narrow(*self, from, to, part.into());
    }

    fn widen(&self, from: MatRef<T::Single>, to: MatMut<T>) {
        convert::convert(*self, (from, from), to, Part::Full.into());
    }

    fn measure_rows(&self, measure: Measure, a: MatRef<T>, part: Part, sizes: MatMut<T>) {
        norms::measure_rows(*self, measure, a, part.into(), sizes);
    }
}
