//! Operations on vectors, which are views of one column.
//!
//! A long vector is cut into chunks that depend on its length alone, and their results are combined
//! in a fixed order. So the bits are the same on any number of workers.

use std::ops::Range;

use smallvec::{SmallVec, smallvec};
use tilerun_runtime::backend::Mode;
use tilerun_tile_kernels::{MatMut, MatRef, Measure, Part, Scalar, kernels};

use crate::problem::{Context, Result, check};
use crate::stream::{Stream, Sweep};
use crate::submit::{Pieces, volume};
use crate::tiles::take_rows;
use crate::tuning::{bits, speed};

/// The results of `work` on each chunk of `0..len`, with those rows of `output` if it has any. It
/// reads those rows of `inputs`, and uses the output in this `mode`.
#[inline]
fn in_chunks<T: Scalar, R: Copy + Default + Send>(
    context: Context,
    (kind, inputs, mode): (&'static str, &[MatRef<T>], Mode),
    (len, output): (usize, MatMut<T>),
    work: impl Fn(Range<usize>, MatMut<T>) -> R + Copy + Send,
) -> Result<SmallVec<[R; 2]>> {
    let bytes = len.saturating_mul(size_of::<T>());
    let (least, few) = bits::SHARED_CHUNKS;
    if bytes < 2 * least {
        return Ok(smallvec![work(0..len, output)]);
    }
    let count = (bytes / (2 * least)).min(few).max(bytes / bits::VECTOR_CHUNK_BYTES);
    let chunk = len.div_ceil(count.max(2).next_power_of_two()).next_multiple_of(bits::ALIGN);
    let mut results = smallvec![R::default(); len.div_ceil(chunk)];
    let (runtime, mut pieces) = (context.streamed().runtime(), Pieces::of::<T>(kind));
    let workers = runtime.workers();
    let rounds = (bytes / bits::VECTOR_CHUNK_BYTES / workers).clamp(1, speed::VECTOR_TASKS);
    let (batch, mut rest) = (results.len().div_ceil(rounds * workers), output);
    for (results, first) in results.chunks_mut(batch).zip((0..).step_by(batch * chunk)) {
        let mut output = take_rows(&mut rest, batch * chunk);
        let rows = first..len.min(first + batch * chunk);
        let operations = volume([2, rows.len()]);
        pieces.describe(runtime, || {
            let reads = inputs.iter().map(|x| Sweep::read(x.slice(rows.clone(), ..)));
            Stream::new::<T>(reads.chain([Sweep::Pass(output.view().into(), mode)]))
        });
        pieces.push([first / chunk, 0], operations, move || {
            for (result, first) in results.iter_mut().zip((first..).step_by(chunk)) {
                *result = work(first..len.min(first + chunk), take_rows(&mut output, chunk));
            }
        });
    }
    pieces.run(runtime)?;
    Ok(results)
}

/// Some `rows` of a vector as a slice, if they are one.
#[inline]
fn adjacent<'a, T: Scalar>(x: MatRef<'a, T>, rows: &Range<usize>) -> Option<&'a [T]> {
    let is_slice = x.is_column_major() && !x.is_conjugated() && !rows.is_empty();
    is_slice.then(|| &x.run(rows.start, 0)[..rows.len()])
}

/// Checks that x is a vector, and stands for a pass over it that writes nothing.
#[inline]
fn reading<T: Scalar>(x: MatRef<T>) -> Result<(usize, MatMut<'static, T>)> {
    check::vector("x", x.shape())?;
    Ok((x.rows(), MatMut::from_column(&mut [])))
}

/// `x *= alpha`. If alpha is zero, x is not read, so a NaN in it is overwritten.
///
/// ```
/// # use tilerun::*;
/// let mut x = [1.0, 2.0];
/// dense::scal(global(), 3.0, x.as_matrix_mut())?;
/// assert_eq!(x, [3.0, 6.0]);
/// # Ok::<(), tilerun::Error>(())
/// ```
pub fn scal<'r, T: Scalar>(context: impl Into<Context<'r>>, alpha: T, x: MatMut<T>) -> Result<()> {
    check::vector("x", x.shape())?;
    let scale = |_, x: MatMut<T>| kernels().scale(alpha, x, Part::Full);
    in_chunks(context.into(), ("scal", &[], Mode::Write), (x.rows(), x), scale).map(drop)
}

/// `y = x`.
///
/// ```
/// # use tilerun::*;
/// let (a, mut y) = ([[1.0, 2.0], [3.0, 4.0]], [0.0; 2]);
/// dense::copy(global(), a.as_matrix().slice(.., 1..), y.as_matrix_mut())?;
/// assert_eq!(y, [2.0, 4.0]);
/// # Ok::<(), tilerun::Error>(())
/// ```
pub fn copy<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    x: MatRef<T>,
    y: MatMut<T>,
) -> Result<()> {
    check::vector("x", x.shape())?;
    check::shape("y", y.shape(), x.shape())?;
    let copy = |rows, y: MatMut<T>| kernels().copy(x.slice(rows, ..), y, Part::Full);
    in_chunks(context.into(), ("copy", &[x], Mode::Overwrite), (x.rows(), y), copy).map(drop)
}

/// `y += alpha·x`. If alpha is zero, x is not read.
///
/// ```
/// # use tilerun::*;
/// let mut y = [10.0, 20.0];
/// dense::axpy(global(), 2.0, [1.0, 2.0].as_matrix(), y.as_matrix_mut())?;
/// assert_eq!(y, [12.0, 24.0]);
/// # Ok::<(), tilerun::Error>(())
/// ```
pub fn axpy<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    alpha: T,
    x: MatRef<T>,
    y: MatMut<T>,
) -> Result<()> {
    check::vector("x", x.shape())?;
    check::shape("y", y.shape(), x.shape())?;
    if alpha == T::ZERO {
        return Ok(());
    }
    let add = move |rows: Range<usize>, mut y: MatMut<T>| match adjacent(x, &rows) {
        Some(x) if y.is_column_major() => kernels().axpy(alpha, x, y.run_mut(0, 0), false),
        _ => kernels().add(alpha, x.slice(rows, ..), y, Part::Full),
    };
    in_chunks(context.into(), ("axpy", &[x], Mode::Write), (x.rows(), y), add).map(drop)
}

/// `xᵀ·y`. For `xᴴ·y`, pass [`x.conjugated()`](MatRef::conjugated).
///
/// ```
/// # use tilerun::*;
/// assert_eq!(dense::dot(global(), [1.0, 2.0].as_matrix(), [3.0, 4.0].as_matrix())?, 11.0);
/// # Ok::<(), tilerun::Error>(())
/// ```
#[doc(alias = "dotu", alias = "dotc")]
pub fn dot<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    x: MatRef<T>,
    y: MatRef<T>,
) -> Result<T> {
    let pass = reading(x)?;
    check::shape("y", y.shape(), x.shape())?;
    let sums = in_chunks(context.into(), ("dot", &[x, y], Mode::Read), pass, move |rows, _| {
        if let (Some(x), Some(y)) = (adjacent(x, &rows), adjacent(y, &rows)) {
            return kernels().dot(x, y, false);
        }
        let (x, y, mut sum) = (x.slice(rows.clone(), ..), y.slice(rows, ..), [T::ZERO]);
        let into = MatMut::from_column(&mut sum);
        kernels().gemm(T::ONE, x.transposed(), y, T::ONE, into, Part::Full);
        sum[0]
    })?;
    Ok(total(&sums))
}

/// The pairwise sum of at least one number.
fn total<T: Scalar>(numbers: &[T]) -> T {
    let (first, second) = numbers.split_at(numbers.len() / 2);
    if first.is_empty() { second[0] } else { total(first) + total(second) }
}

/// The Euclidean length of x. It is NaN if an element is, and overflows or underflows only if its
/// true value does.
///
/// ```
/// # use tilerun::*;
/// assert_eq!(dense::nrm2(global(), [3.0, 4.0].as_matrix())?, 5.0);
/// # Ok::<(), tilerun::Error>(())
/// ```
pub fn nrm2<'r, T: Scalar>(context: impl Into<Context<'r>>, x: MatRef<T>) -> Result<T::Real> {
    let lengths = in_chunks(context.into(), ("nrm2", &[x], Mode::Read), reading(x)?, |rows, _| {
        measure(Measure::Length, x.slice(rows, ..))
    })?;
    Ok(Measure::Length.of(lengths.iter().copied()))
}

/// A measure of x, taken on this thread.
pub fn measure<T: Scalar>(measure: Measure, x: MatRef<T>) -> T::Real {
    let mut size = [T::ZERO];
    kernels().measure_rows(measure, x.transposed(), Part::Full, MatMut::from_column(&mut size));
    size[0].re()
}

/// The first index, from 0, of the largest `|re| + |im|` in x, unless x is empty. A NaN counts as
/// zero.
///
/// ```
/// # use tilerun::*;
/// assert_eq!(dense::iamax(global(), [1.0, -7.0, 7.0].as_matrix())?, Some(1));
/// # Ok::<(), tilerun::Error>(())
/// ```
pub fn iamax<'r, T: Scalar>(
    context: impl Into<Context<'r>>,
    x: MatRef<T>,
) -> Result<Option<usize>> {
    let found = in_chunks(context.into(), ("iamax", &[x], Mode::Read), reading(x)?, |rows, _| {
        let (index, size) = kernels().largest(x.slice(rows.clone(), ..)).unwrap_or_default();
        (rows.start + index, size)
    })?;
    let best = found.into_iter().reduce(|best, next| if next.1 > best.1 { next } else { best });
    Ok(best.filter(|_| !x.is_empty()).map(|(index, _)| index))
}
