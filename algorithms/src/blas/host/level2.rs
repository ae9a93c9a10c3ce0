//! A matrix and a vector. The matrix is read once, where it lies, and memory gives it fastest in
//! long runs. So it is cut between its runs wherever it can be, and not into tiles.

use std::ops::Range;

use tilerun_runtime::with_scratch;
use tilerun_tile_kernels::{Layout, MatMut, MatRef, Part, Scalar, Triangle, kernels, split};

use super::route::{GemvRoute, bytes};
use crate::problem::{Context, Result, Symmetric, check};
use crate::submit::{costed, volume};
use crate::tiles::take_rows;
use crate::tuning::bits;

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
    y: MatMut<T>,
) -> Result<()> {
    check::shape("x", x.shape(), (a.cols(), 1))?;
    check::shape("y", y.shape(), (a.rows(), 1))?;
    let (context, (m, n)) = (context.into().in_memory(), a.shape());
    match if alpha == T::ZERO { GemvRoute::Kernel } else { GemvRoute::of(a) } {
        GemvRoute::Kernel => kernels().gemm(alpha, a, x, beta, y, Part::Full),
        GemvRoute::ByColumns => {
            let sums = PartialSums { kind: "gemv", len: n, bytes: bytes(a), edge: |share| share };
            sums.add_up(context, beta, y, |cols, beta, y| {
                let (a, x) = (a.slice(.., cols.clone()), x.slice(cols, ..));
                kernels().gemm(alpha, a, x, beta, y, Part::Full);
            })?;
        }
        // No sum is cut, so the pieces may depend on the workers. None is a row on its own, which
        // would be summed in another order.
        GemvRoute::ByRows => context.runtime().scope(|s| {
            let (workers, by_rows) = (s.runtime().workers(), a.layout() == Some(Layout::Rows));
            let most =
                if by_rows { bytes(a) / bits::GEMV_TASK_BYTES } else { 2 * m / bits::GEMV_ROWS };
            let count = workers * (most / workers).clamp(1, bits::GEMV_TASKS);
            let (count, mut rest) = (count.min(m / bits::ALIGN).max(1), y);
            for (k, rows) in split(0..m, count, bits::ALIGN).enumerate() {
                let (y, a) = (take_rows(&mut rest, rows.len()), a.slice(rows, ..));
                let task = costed::<T>(s, "gemv", volume([2, a.rows(), n])).indices([k]);
                task.worker(k * workers / count)
                    .run((), move |()| kernels().gemm(alpha, a, x, beta, y, Part::Full));
            }
        })?,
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
    let sums = PartialSums { kind: "symv", len: n, bytes: bytes(a) / 2, edge };
    sums.add_up(context.into().in_memory(), beta, y, add_piece)
}

/// A matrix whose `len` columns are cut into pieces of equal work, in a way that depends on it alone.
struct PartialSums {
    kind: &'static str,
    len: usize,
    bytes: usize,
    /// The share of the columns that holds a share of the work.
    edge: fn(f64) -> f64,
}

impl PartialSums {
    /// Adds up what `add(columns, beta, y)` adds to `beta·y` for each piece. The first works on y
    /// itself, and each of the others on a vector of its own.
    fn add_up<T: Scalar>(
        self,
        context: Context,
        beta: T,
        mut y: MatMut<T>,
        add: impl Fn(Range<usize>, T, MatMut<T>) + Sync,
    ) -> Result<()> {
        let most = (self.bytes / bits::GEMV_TASK_BYTES).min(self.len / bits::GEMV_COLS);
        let count = 1 << most.clamp(2, bits::GEMV_TASKS).ilog2();
        let edge = |piece: usize| {
            let column = (self.edge)(piece as f64 / count as f64) * self.len as f64;
            (column as usize).next_multiple_of(bits::ALIGN).min(self.len)
        };
        let (m, stride, add) = (y.rows(), y.rows().next_multiple_of(bits::ALIGN), &add);
        let outcome = with_scratch((count - 1) * stride, |parts: &mut [T]| {
            context.runtime().scope(|s| {
                let others = parts.chunks_mut(stride).map(|y| MatMut::from_column(&mut y[..m]));
                let sums =
                    std::iter::once((beta, y.view_mut())).chain(others.map(|y| (T::ZERO, y)));
                for (piece, (beta, y)) in sums.enumerate() {
                    let cols = edge(piece)..edge(piece + 1);
                    let task =
                        costed::<T>(s, self.kind, volume([2, m, cols.len()])).indices([piece]);
                    task.worker(piece * s.runtime().workers() / count)
                        .run((), move |()| add(cols, beta, y));
                }
            })?;
            for part in parts.chunks(stride) {
                kernels().add(T::ONE, MatRef::from_column(&part[..m]), y.view_mut(), Part::Full);
            }
            Ok(())
        });
        // With no memory for the sums, the matrix is one piece.
        outcome.unwrap_or_else(|_| {
            add(0..self.len, beta, y);
            Ok(())
        })
    }
}
