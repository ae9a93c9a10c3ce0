//! The table of kernels: what each computes, and what it asks of its caller.

use std::any::Any;

use crate::arch::{Isa, PerIsa, Simd, per_isa};
use crate::cholesky::potrf;
use crate::gemm::{Plain, Product, Start, gemm_grid, is_streamed, single, small_gemm};
use crate::level1::{
    Measure, axpy, combination, combine, convert, copy, inner_product, largest, largest_part,
    measure_rows, narrow, pairwise_product, rotate, scale,
};
use crate::level2::{InOut, gemv_both, rank_one, short_gemv, symv};
use crate::lu::{Swap, eliminate, getrf, permute, swap_rows};
use crate::matrix::{Action, C32, C64, MatMut, MatRef, Operator, Part, Scalar, Side, Triangular};
use crate::qr::{Reflectors, Top, expand, qr, reflect, small_qr};
use crate::reduction::{Pass, RankTwo, Reflection, general_pass, hermitian_pass};
use crate::trsm::triangular;

/// The kernels for [`Isa::current`].
#[inline(always)]
pub fn kernels<T: Scalar>() -> &'static dyn Kernels<T> {
    table().current()
}

/// The kernels for one instruction set, if the processor has it.
pub fn kernels_for<T: Scalar>(isa: Isa) -> Option<&'static dyn Kernels<T>> {
    table().get(isa)
}

#[inline(always)]
fn table<T: Scalar>() -> &'static PerIsa<dyn Kernels<T>> {
    let table: &dyn Any = match (T::COMPLEX, size_of::<T::Real>()) {
        (false, 4) => &SINGLE,
        (false, _) => &DOUBLE,
        (true, 4) => &SINGLE_COMPLEX,
        (true, _) => &DOUBLE_COMPLEX,
    };
    table.downcast_ref().expect("there are four types of element")
}

// These are statics so that the kernels are compiled here, and not in every caller.
static SINGLE: PerIsa<dyn Kernels<f32>> = per_isa!();
static DOUBLE: PerIsa<dyn Kernels<f64>> = per_isa!();
static SINGLE_COMPLEX: PerIsa<dyn Kernels<C32>> = per_isa!();
static DOUBLE_COMPLEX: PerIsa<dyn Kernels<C64>> = per_isa!();

/// The kernels for one element type on one instruction set.
///
/// They take views of any size and, unless one says otherwise, of any layout. The same operands in
/// the same layouts give the same bits. Shapes that do not match are a bug in the caller, and panic.
pub trait Kernels<T: Scalar>: Sync {
    /// `C = alpha·A·B + beta·C` on `part` of C. If beta is zero, C is not read. The sums start from
    /// zero, a few hundred terms at a time, and round in the direction of the calling thread.
    fn gemm(&self, alpha: T, a: MatRef<T>, b: MatRef<T>, beta: T, c: MatMut<T>, part: Part);

    /// The same with no time lost, and the same bits. It does nothing and says so if the calling
    /// thread rounds in a direction.
    fn small_gemm(&self, product: &mut Plain<T>) -> bool;

    /// The same on grids of blocks, with those of C given row after row. The next blocks are fetched
    /// while the present ones are multiplied. Cutting a chain into several calls changes no bit.
    fn gemm_grid(&self, product: &Product<T>, c: &mut [MatMut<T>]);

    /// The most products of a sum that [`gemm`](Self::gemm) takes at once: BLIS's kc.
    fn depth(&self) -> usize;

    /// The rows of A that stay in cache in a product of this `depth`: BLIS's mc. It changes no bit.
    fn height(&self, depth: usize) -> usize;

    /// Whether a product of `n` columns takes A to come from memory, a few whole columns at a time.
    fn is_streamed(&self, a: &MatRef<T>, n: usize) -> bool;

    /// `y += alpha·A·x` for the first pair of columns, and the same with Aᵀ for the second, or with Aᴴ
    /// if the flag is set. A is read once, and the tile `next` is fetched meanwhile.
    fn gemv_both(&self, alpha: T, a: (MatRef<T>, bool), v: [InOut<T>; 2], next: Option<MatRef<T>>);

    /// `y += alpha·A·x`, where the lower triangle of A stands for both. If the flag is set, A is
    /// Hermitian.
    fn symv(&self, alpha: T, a: (MatRef<T>, bool), x: MatRef<T>, y: MatMut<T>);

    /// Replaces X by `A·X` or `A⁻¹·X`, or by `X·A` or `X·A⁻¹`, for a triangular A.
    fn triangular(&self, action: Action, side: Side, a: MatRef<T>, form: Triangular, x: MatMut<T>);

    /// Replaces the lower triangle of a Hermitian A by L, where `A = L·Lᴴ`. The error is the first
    /// column whose pivot is not positive.
    fn potrf(&self, a: MatMut<T>) -> Result<(), usize>;

    /// Replaces A by L and U, where `P·A = L·U`. Row k was exchanged with row
    /// `pivots[k]`, which is k itself without `search`. A zero pivot does not stop it. Unless A is
    /// column-major, it has at most `2 * STACK_TILE` rows.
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

    /// Exchanges each row k of A with row `pivots[k]`, or undoes that.
    fn permute(&self, a: MatMut<T>, pivots: &[u32], undo: bool);

    /// Replaces a panel, given as blocks, by R and the Householder vectors. The first block must
    /// hold the diagonal, and all must have [row vectors](crate::has_row_vectors). `t_factors` has
    /// [`t_factors_len`](crate::t_factors_len) elements. The tiles in `next` are fetched
    /// meanwhile.
    fn qr(&self, top: Top, panel: &mut [MatMut<T>], t_factors: &mut [T], next: &[MatRef<T>]);

    /// Replaces A by R and the Householder vectors, and says whether it did. It touches only `tau` if A
    /// is wide, has over a few dozen rows, is not column-major, or has a column that needs scaling.
    fn small_qr(&self, a: MatMut<T>, tau: &mut [T]) -> bool;

    /// Replaces what [`qr`](Self::qr) made of a [full](Top::Full) panel that is not wide by the first
    /// columns of Q, times the triangle that is now in the place of R.
    fn expand(&self, panel: &mut [MatMut<T>], t_factors: &[T]);

    /// Replaces a panel C by `Q·C`, or by `Qᴴ·C`. Its blocks have the heights of those of Q.
    /// The tiles in `next` are fetched meanwhile.
    fn reflect(&self, q: &Reflectors<T>, adjoint: bool, c: &mut [MatMut<T>], next: &[MatRef<T>]);

    /// Makes `update` in some columns of the lower triangle of a Hermitian A, and multiplies by them.
    fn hermitian_pass(&self, pass: Pass<T>, update: RankTwo<T>);

    /// Makes `update` in some columns, finds their reflection, and multiplies them by its first row.
    fn general_pass(&self, pass: Pass<T>, update: RankTwo<T>, reflection: Reflection<T>);

    /// `xᴴ·y`, for short slices.
    fn inner_product(&self, x: &[T], y: &[T]) -> T;

    /// The same if `conj`, and otherwise `xᵀ·y`, for slices of any length.
    fn dot(&self, x: &[T], y: &[T], conj: bool) -> T;

    /// `y += alpha·x`, with the conjugate of x if `conj`.
    fn axpy(&self, alpha: T, x: &[T], y: &mut [T], conj: bool);

    /// Replaces each pair `(x, y)` by its product with a real 2×2 matrix, given row after row.
    fn rotate(&self, h: [[T::Real; 2]; 2], x: &mut [T], y: &mut [T]);

    /// `y = alpha·A·x + beta·y` for short rows, where A or its transpose is column-major. If beta is
    /// zero, y is not read.
    fn short_gemv(&self, alpha: T, a: &MatRef<T>, x: &[T], beta: T, y: &mut [T]);

    /// `A += alpha·x·yᵀ` for a column-major A, with the conjugate of x if `conj`.
    fn rank_one(&self, alpha: T, x: &[T], y: &MatRef<T>, a: &mut MatMut<T>, conj: bool);

    /// `y = beta·y + Σ alpha·x`. If beta is zero, y is not read.
    fn combination(&self, beta: T, y: &mut [T], terms: &[(T, &[T])]);

    /// The largest absolute value of a real or imaginary part. It is not finite unless all are.
    fn largest_part(&self, x: &[T]) -> T::Real;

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
    fn gemm(&self, alpha: T, a: MatRef<T>, b: MatRef<T>, beta: T, mut c: MatMut<T>, part: Part) {
        single(*self, (alpha, Start::Adding), (&a, &b), beta, &mut c, part.into());
    }

    fn small_gemm(&self, product: &mut Plain<T>) -> bool {
        small_gemm(*self, product)
    }

    fn gemm_grid(&self, product: &Product<T>, c: &mut [MatMut<T>]) {
        gemm_grid(*self, product, c);
    }

    fn depth(&self) -> usize {
        S::DEPTH
    }

    fn height(&self, depth: usize) -> usize {
        S::height(depth)
    }

    fn is_streamed(&self, a: &MatRef<T>, n: usize) -> bool {
        is_streamed::<T, S>(a, n)
    }

    fn gemv_both(&self, alpha: T, a: (MatRef<T>, bool), v: [InOut<T>; 2], next: Option<MatRef<T>>) {
        gemv_both(*self, alpha, a, v, next);
    }

    fn symv(&self, alpha: T, a: (MatRef<T>, bool), x: MatRef<T>, y: MatMut<T>) {
        symv(*self, alpha, a, (x, y));
    }

    fn triangular(&self, action: Action, side: Side, a: MatRef<T>, form: Triangular, x: MatMut<T>) {
        triangular(*self, side, Operator { action, a, form }, x);
    }

    fn potrf(&self, a: MatMut<T>) -> Result<(), usize> {
        potrf(*self, a)
    }

    fn getrf(&self, a: MatMut<T>, pivots: &mut [u32], search: bool) {
        getrf(*self, a, pivots, search);
    }

    fn eliminate(&self, mut a: MatMut<T>, pivot: T, u: MatRef<T>) -> Option<(usize, T::Real)> {
        eliminate(*self, &mut a, pivot, &u)
    }

    fn largest(&self, x: MatRef<T>) -> Option<(usize, T::Real)> {
        largest(*self, x)
    }

    fn swap_rows(&self, blocks: &mut [MatMut<T>], swaps: &[Swap]) {
        swap_rows(*self, blocks, swaps.iter().copied());
    }

    fn permute(&self, a: MatMut<T>, pivots: &[u32], undo: bool) {
        permute(*self, a, pivots, undo);
    }

    fn qr(&self, top: Top, panel: &mut [MatMut<T>], t_factors: &mut [T], next: &[MatRef<T>]) {
        qr(*self, top, panel, t_factors, next);
    }

    fn small_qr(&self, a: MatMut<T>, tau: &mut [T]) -> bool {
        small_qr(*self, a, tau)
    }

    fn expand(&self, panel: &mut [MatMut<T>], t_factors: &[T]) {
        expand(*self, panel, t_factors);
    }

    fn reflect(&self, q: &Reflectors<T>, adjoint: bool, c: &mut [MatMut<T>], next: &[MatRef<T>]) {
        reflect(*self, q, adjoint, c, next);
    }

    fn hermitian_pass(&self, pass: Pass<T>, update: RankTwo<T>) {
        hermitian_pass(*self, pass, update);
    }

    fn general_pass(&self, pass: Pass<T>, update: RankTwo<T>, reflection: Reflection<T>) {
        general_pass(*self, pass, update, reflection);
    }

    fn inner_product(&self, x: &[T], y: &[T]) -> T {
        inner_product(*self, (x, true), y)
    }

    fn dot(&self, x: &[T], y: &[T], conj: bool) -> T {
        pairwise_product(*self, (x, conj), y)
    }

    fn axpy(&self, alpha: T, x: &[T], y: &mut [T], conj: bool) {
        axpy(*self, alpha, (x, conj), y);
    }

    fn rotate(&self, h: [[T::Real; 2]; 2], x: &mut [T], y: &mut [T]) {
        rotate(*self, h, x, y);
    }

    fn short_gemv(&self, alpha: T, a: &MatRef<T>, x: &[T], beta: T, y: &mut [T]) {
        short_gemv(*self, alpha, (a, x), beta, y);
    }

    fn rank_one(&self, alpha: T, x: &[T], y: &MatRef<T>, a: &mut MatMut<T>, conj: bool) {
        rank_one(*self, alpha, (x, conj), y, a);
    }

    fn combination(&self, beta: T, y: &mut [T], terms: &[(T, &[T])]) {
        combination(*self, beta, y, terms);
    }

    fn largest_part(&self, x: &[T]) -> T::Real {
        largest_part(*self, x)
    }

    fn copy(&self, from: MatRef<T>, to: MatMut<T>, part: Part) {
        copy(*self, from, to, part.into());
    }

    fn add(&self, alpha: T, from: MatRef<T>, to: MatMut<T>, part: Part) {
        combine::<T, S, true>(*self, alpha, from, to, part.into());
    }

    fn scale(&self, alpha: T, a: MatMut<T>, part: Part) {
        scale(*self, alpha, a, part.into());
    }

    fn narrow(&self, from: MatRef<T>, to: MatMut<T::Single>, part: Part) {
        narrow(*self, from, to, part.into());
    }

    fn widen(&self, from: MatRef<T::Single>, to: MatMut<T>) {
        convert(*self, (from, from), to, Part::Full.into());
    }

    fn measure_rows(&self, measure: Measure, a: MatRef<T>, part: Part, sizes: MatMut<T>) {
        measure_rows(*self, measure, a, part.into(), sizes);
    }
}
