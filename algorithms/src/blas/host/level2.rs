//! A matrix and a vector. The matrix is read once, where it lies, and memory gives it fastest in
//! long runs. So it is cut between its runs wherever it can be, and not into tiles.

use std::ops::Range;

use smallvec::SmallVec;
use tilerun_tile_kernels::{Layout, MatMut, MatRef, Part, Scalar, Triangle, kernels, split};

use super::route::{GemvRoute, bytes};
use super::sums::Sum;
use crate::problem::{Context, Result, Symmetric, check};
use crate::stream::{Stream, Sweep};
use crate::submit::{Pieces, volume};
use crate::tiles::take_rows;
use crate::tuning::{bits, speed};

/// `y = alpha·A·x + beta·y`. If beta is zero, y is not read.
///
/// ```
/// # use tilerun::*;
/// let (a, x, mut y) = ([[1.0, 2.0], [3.0, 4.0]], [1.0, 1.0], [0.0; 2]);
/// dense::gemv(global(), 1.0, a.as_matrix(), x.as_matrix(), 0.0, y.as_matrix_mut())?;
/// assert_eq!(y, [3.0, 7.0]);
/// # Ok::<(), tilerun::Error>(())
/// ```
pub fn gemv<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    alpha: T,
    a: MatRef<T>,
    x: MatRef<T>,
    beta: T,
    mut y: MatMut<T>,
) -> Result<()> {
    check::shape("x", x.shape(), (a.cols(), 1))?;
    check::shape("y", y.shape(), (a.rows(), 1))?;
    let (context, (m, n)) = (context.into().streamed(), a.shape());
    let by_rows = a.layout() == Some(Layout::Rows);
    let longest = if by_rows || m == 1 { bits::DOT_TERMS } else { bits::STREAMED_TERMS.1 };
    let with_rows = move |a: MatRef<T>, run: &mut dyn FnMut(Sum<T>) -> Result<()>| {
        let add = &move |cols: Range<usize>, beta, y: MatMut<T>| {
            kernels().gemm(
                alpha,
                a.slice(.., cols.clone()),
                x.slice(cols, ..),
                beta,
                y,
                Part::Full,
            );
            Ok(())
        };
        run(Sum { add, part: Part::Full, longest })
    };
    let stream = |a: MatRef<T>, cols: Range<usize>, beta, y: MatRef<T>| {
        let (x, a) = (x.slice(cols.clone(), ..), a.slice(.., cols));
        Stream::new::<T>([Sweep::read(x), Sweep::read(a), Sweep::update(beta, y)])
    };
    match GemvRoute::of(a) {
        _ if alpha == T::ZERO || a.is_empty() => kernels().scale(beta, y, Part::Full),
        GemvRoute::Kernel if n <= longest => kernels().gemm(alpha, a, x, beta, y, Part::Full),
        GemvRoute::Kernel => with_rows(a, &mut |sum| sum.pairwise(0..n, beta, y.view_mut()))?,
        GemvRoute::ByColumns => with_rows(a, &mut |sum| {
            let parts = column_pieces(n, bytes(a), |share| share, volume([2, m, n]));
            let stream = &|cols, beta, y: MatRef<T>| stream(a, cols, beta, y);
            sum.shared((context.runtime(), "gemv", stream), &parts, beta, y.view_mut())
        })?,
        // No sum is shared, so the pieces may depend on the workers. None is a row on its own, which
        // would be summed in another order.
        GemvRoute::ByRows => {
            let (workers, mut pieces) = (context.runtime().workers(), Pieces::of::<T>("gemv"));
            let most =
                if by_rows { bytes(a) / bits::GEMV_TASK_BYTES } else { 2 * m / bits::GEMV_ROWS };
            let count = workers * (most / workers).clamp(1, bits::GEMV_TASKS);
            let (count, mut rest) = (count.min(m / bits::ALIGN).max(1), y);
            for (k, rows) in split(0..m, count, bits::ALIGN).enumerate() {
                let (mut y, a) = (take_rows(&mut rest, rows.len()), a.slice(rows, ..));
                pieces.describe(context.runtime(), || stream(a, 0..n, beta, y.view()));
                pieces.push([k, 0], volume([2, a.rows(), n]), move || {
                    with_rows(a, &mut |sum| sum.pairwise(0..n, beta, y.view_mut()))
                });
            }
            pieces.run(context.runtime())?;
        }
    }
    Ok(())
}

/// `y = alpha·A·x + beta·y`, where one triangle of A stands for both.
///
/// ```
/// # use tilerun::*;
/// let (a, x, mut y) = ([[1.0, f64::NAN], [3.0, 4.0]], [1.0, 1.0], [0.0; 2]);
/// let form = Symmetric::plain(Triangle::Lower);
/// dense::symv(global(), 1.0, a.as_matrix(), form, x.as_matrix(), 0.0, y.as_matrix_mut())?;
/// assert_eq!(y, [4.0, 7.0]);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[doc(alias = "hemv")]
pub fn symv<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    alpha: T,
    a: MatRef<T>,
    form: Symmetric,
    x: MatRef<T>,
    beta: T,
    y: MatMut<T>,
) -> Result<()> {
    check::square(a.shape())?;
    check::shape("x", x.shape(), (a.cols(), 1))?;
    check::shape("y", y.shape(), (a.rows(), 1))?;
    let by_rows = a.layout() == Some(Layout::Rows);
    let (a, form) = if by_rows { (form.mirror(a), form.transposed()) } else { (a, form) };
    let (n, lower, kernels) = (a.rows(), form.triangle == Triangle::Lower, kernels::<T>());
    let add_piece = |cols: Range<usize>, beta: T, mut y: MatMut<T>| {
        kernels.scale(beta, y.view_mut(), Part::Full);
        if alpha == T::ZERO {
            return;
        }
        let (above, rest) = y.split_at_row(cols.start);
        let (mut y_own, below) = rest.split_at_row(cols.len());
        let (others, y_others) = if lower { (cols.end..n, below) } else { (0..cols.start, above) };
        let (corner, x_own) = (a.slice(cols.clone(), cols.clone()), x.slice(cols.clone(), ..));
        let corner = if lower { corner } else { form.mirror(corner) };
        kernels.symv(alpha, (corner, form.hermitian), x_own, y_own.view_mut());
        let pairs = [(x_own, y_others), (x.slice(others.clone(), ..), y_own)];
        kernels.gemv_both(alpha, (a.slice(others, cols), form.hermitian), pairs, None);
    };
    if alpha == T::ZERO || bytes(a) / 2 <= bits::SHARED_BYTES {
        add_piece(0..n, beta, y);
        return Ok(());
    }
    let edge = if lower { |share: f64| 1.0 - (1.0 - share).sqrt() } else { f64::sqrt };
    let add = &|cols, beta, y: MatMut<T>| {
        add_piece(cols, beta, y);
        Ok(())
    };
    let parts = column_pieces(n, bytes(a) / 2, edge, volume([2, n, n]));
    let sum = Sum { add, part: Part::Full, longest: n };
    let stream = &|cols: Range<usize>, beta, y: MatRef<T>| {
        let stored = move |j: usize| a.slice(if lower { j..n } else { 0..j + 1 }, j..=j);
        let columns = cols.map(stored).map(Sweep::read);
        Stream::new::<T>(columns.chain([Sweep::read(x), Sweep::update(beta, y)]))
    };
    sum.shared((context.into().streamed().runtime(), "symv", stream), &parts, beta, y)
}

/// `A += alpha·x·yᵀ` for a column-major A, with the conjugate of x if the flag is set. There is no sum,
/// so the pieces may depend on the workers.
#[doc(alias = "ger")]
pub fn rank_one<T: Scalar>(
    context: Context,
    alpha: T,
    (x, conj): (&[T], bool),
    y: MatRef<T>,
    mut a: MatMut<T>,
) -> Result<()> {
    check::product((x.len(), 1), (y.cols(), y.rows()), a.shape())?;
    let ((m, n), runtime) = (a.shape(), context.streamed().runtime());
    let (workers, most) = (runtime.workers(), bytes(a.view()) / speed::RANK_ONE_BYTES);
    if most.min(workers) < 2 {
        kernels().rank_one(alpha, x, &y, &mut a, conj);
        return Ok(());
    }
    let rounds = (bytes(a.view()) / bits::GEMV_TASK_BYTES / workers).clamp(1, bits::GEMV_TASKS);
    let count = most.min(workers * rounds);
    let (down, across) = if n >= count * bits::ALIGN { (1, count) } else { (count, 1) };
    let mut pieces = Pieces::of::<T>("ger");
    for (i, rows) in split(0..m, down, bits::ALIGN).enumerate() {
        let (mut right, x) = (take_rows(&mut a, rows.len()).transposed(), &x[rows]);
        for (j, cols) in split(0..n, across, 1).enumerate() {
            let (mut a, y) = (take_rows(&mut right, cols.len()).transposed(), y.slice(cols, ..));
            let operations = volume([2, x.len(), y.rows()]);
            pieces.describe(runtime, || {
                let vectors = [MatRef::from_column(x), y].map(Sweep::read);
                Stream::new::<T>(vectors.into_iter().chain([Sweep::update(T::ONE, a.view())]))
            });
            pieces.push([i, j], operations, move || kernels().rank_one(alpha, x, &y, &mut a, conj));
        }
    }
    pieces.run(runtime)
}

/// Cuts the `n` columns of a matrix of this many `bytes` into pieces of equal work, and gives each its
/// `operations`. `edge` is the share of the columns that holds a share of the work.
fn column_pieces(
    n: usize,
    bytes: usize,
    edge: fn(f64) -> f64,
    operations: f64,
) -> SmallVec<[(Range<usize>, f64); bits::GEMV_TASKS]> {
    let most = (bytes / bits::GEMV_TASK_BYTES).min(n / bits::GEMV_COLS);
    let count = f64::from(1 << most.clamp(2, bits::GEMV_TASKS).ilog2());
    let at = |k: f64| ((edge(k / count) * n as f64) as usize).next_multiple_of(bits::ALIGN).min(n);
    (0..count as u32).map(f64::from).map(|k| (at(k)..at(k + 1.0), operations / count)).collect()
}
