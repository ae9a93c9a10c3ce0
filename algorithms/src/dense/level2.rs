//! A matrix and a vector. The matrix is read once, where it lies, and memory gives it fastest in
//! long runs. So it is cut between its runs wherever it can be, and not into tiles.

use std::ops::Range;

use tilerun_runtime::with_scratch;
use tilerun_tile_kernels::{Layout, MatMut, MatRef, Part, Scalar, Side, Triangle, Triangular};

use super::cuts::flops;
use super::{trmm, trsm};
use crate::tiles::take_rows;
use crate::{Context, Result, Symmetric, check};

/// A smaller matrix is read before another thread could take a share.
pub(super) const SHARED_BYTES: usize = 256 << 10;

/// The least that a task takes of a matrix that has several tasks for each worker.
const TASK_BYTES: usize = 512 << 10;

/// The most tasks for each worker, or in all where the bits depend on their number. They even out
/// the workers' speeds.
const MAX_TASKS: usize = 16;

/// The fewest columns that pay for a sum of their own.
const NARROWEST: usize = 64;

/// Longer columns can be cut into slabs, which are still long runs.
const LONGEST: usize = 16 << 10;

/// A matrix is cut at multiples of this: on a cache line, and between the groups of columns that a
/// kernel takes.
pub(super) const ALIGN: usize = 16;

pub(super) fn bytes<T: Scalar>(a: MatRef<T>) -> usize {
    a.rows().saturating_mul(a.cols()).saturating_mul(size_of::<T>())
}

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
    // One column is a multiple of a vector, which takes the same bits only if it is not cut.
    if alpha == T::ZERO || n <= 1 || bytes(a) <= SHARED_BYTES {
        T::kernels().gemm(alpha, a, x, beta, y, Part::Full);
        return Ok(());
    }
    let by_rows = a.layout() == Some(Layout::Rows);
    let tallest = if by_rows { NARROWEST } else { LONGEST };
    if m <= tallest && n >= 2 * NARROWEST {
        let strips = Strips { kind: "gemv", len: n, bytes: bytes(a), edge: |share| share };
        return strips.sum(context, beta, y, |cols, beta, y| {
            let (a, x) = (a.slice(.., cols.clone()), x.slice(cols, ..));
            T::kernels().gemm(alpha, a, x, beta, y, Part::Full);
        });
    }
    // No sum is cut, so the slabs may depend on the workers. The last takes the odd rows, since a
    // row on its own would be summed in another order.
    let (workers, blocks) = (context.runtime().workers(), (m / ALIGN).max(1));
    let most = if by_rows { bytes(a) / TASK_BYTES } else { 2 * m / LONGEST };
    let slabs = blocks.min(workers * (most / workers).clamp(1, MAX_TASKS));
    let edge = |slab: usize| if slab == slabs { m } else { slab * blocks / slabs * ALIGN };
    Ok(context.runtime().scope(|s| {
        let mut rest = y;
        for slab in 0..slabs {
            let rows = edge(slab)..edge(slab + 1);
            let (y, a) = (take_rows(&mut rest, rows.len()), a.slice(rows, ..));
            let task = s.task("gemv").indices([slab]).cost(flops::<T>([2, a.rows(), n]));
            task.worker(slab * workers / slabs)
                .run((), move |()| T::kernels().gemm(alpha, a, x, beta, y, Part::Full));
        }
    })?)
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
    let (n, lower, kernels) = (a.rows(), form.triangle == Triangle::Lower, T::kernels());
    let add_strip = |cols: Range<usize>, beta: T, mut y: MatMut<T>| {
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
    if alpha == T::ZERO || bytes(a) / 2 <= SHARED_BYTES {
        add_strip(0..n, beta, y);
        return Ok(());
    }
    let edge = if lower { |share: f64| 1.0 - (1.0 - share).sqrt() } else { f64::sqrt };
    let strips = Strips { kind: "symv", len: n, bytes: bytes(a) / 2, edge };
    strips.sum(context.into().in_memory(), beta, y, add_strip)
}

/// A matrix whose `len` columns are cut into strips of equal work, in a way that depends on it alone.
struct Strips {
    kind: &'static str,
    len: usize,
    bytes: usize,
    /// The share of the columns that holds a share of the work.
    edge: fn(f64) -> f64,
}

impl Strips {
    /// Adds up what `add(columns, beta, y)` adds to `beta·y` for each strip. The first works on y
    /// itself, and each of the others on a vector of its own.
    fn sum<T: Scalar>(
        self,
        context: Context,
        beta: T,
        mut y: MatMut<T>,
        add: impl Fn(Range<usize>, T, MatMut<T>) + Sync,
    ) -> Result<()> {
        let count =
            1 << (self.bytes / TASK_BYTES).min(self.len / NARROWEST).clamp(2, MAX_TASKS).ilog2();
        let edge = |strip: usize| {
            let column = (self.edge)(strip as f64 / count as f64) * self.len as f64;
            (column as usize).next_multiple_of(ALIGN).min(self.len)
        };
        let (m, stride, add) = (y.rows(), y.rows().next_multiple_of(ALIGN), &add);
        let outcome = with_scratch((count - 1) * stride, |parts: &mut [T]| {
            context.runtime().scope(|s| {
                let others = parts
                    .chunks_mut(stride)
                    .map(|part| (T::ZERO, MatMut::from_column(&mut part[..m])));
                for (strip, (beta, y)) in
                    std::iter::once((beta, y.view_mut())).chain(others).enumerate()
                {
                    let cols = edge(strip)..edge(strip + 1);
                    let task =
                        s.task(self.kind).indices([strip]).cost(flops::<T>([2, m, cols.len()]));
                    task.worker(strip * s.runtime().workers() / count)
                        .run((), move |()| add(cols, beta, y));
                }
            })?;
            for part in parts.chunks(stride) {
                T::kernels().add(T::ONE, MatRef::from_column(&part[..m]), y.view_mut(), Part::Full);
            }
            Ok(())
        });
        // With no memory for the sums, the matrix is one strip.
        outcome.unwrap_or_else(|_| {
            add(0..self.len, beta, y);
            Ok(())
        })
    }
}

/// Replaces x by `A·x`, for a triangular A.
///
/// ```
/// # use tilerun::*;
/// let (l, mut x) = ([[2.0, 0.0], [1.0, 2.0]], [1.0, 2.0]);
/// dense::trmv(global(), l.as_matrix(), Triangular::LOWER, x.as_matrix_mut())?;
/// assert_eq!(x, [2.0, 5.0]);
/// # Ok::<(), tilerun::Error>(())
/// ```
pub fn trmv<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    a: MatRef<T>,
    form: Triangular,
    x: MatMut<T>,
) -> Result<()> {
    check::shape("x", x.shape(), (a.cols(), 1))?;
    trmm(context, Side::Left, T::ONE, a, form, x)
}

/// Replaces x by `A⁻¹·x`, for a triangular A. As in the BLAS, a zero on the diagonal gives
/// infinities and no error.
///
/// ```
/// # use tilerun::*;
/// let (l, mut x) = ([[2.0, 0.0], [1.0, 2.0]], [2.0, 5.0]);
/// dense::trsv(global(), l.as_matrix(), Triangular::LOWER, x.as_matrix_mut())?;
/// assert_eq!(x, [1.0, 2.0]);
/// # Ok::<(), tilerun::Error>(())
/// ```
pub fn trsv<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    a: MatRef<T>,
    form: Triangular,
    x: MatMut<T>,
) -> Result<()> {
    check::shape("x", x.shape(), (a.cols(), 1))?;
    trsm(context, Side::Left, T::ONE, a, form, x)
}
