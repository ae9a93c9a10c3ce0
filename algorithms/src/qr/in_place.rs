//! Applies LAPACK's reflectors to a column-major matrix where it lies, with little more memory.
//!
//! One task packs a block of reflectors as the two factors of `I - Y·Vᴴ`, with `Y = V·T`. Others
//! multiply pieces of C by that, while the next block is packed.

use std::ops::Range;

use tilerun_runtime::{LibraryFault, with_scratch};
use tilerun_tile_kernels::{
    Action, Layout, MatMut, MatRef, Part, Scalar, Side, TileShape, Triangle, Triangular, chunks,
    kernels, split,
};

use super::panel::multiply_by_t;
use crate::blas::host;
use crate::problem::{Context, Failure, Result, Symmetric};
use crate::submit::{costed, in_order, volume};
use crate::tiles::take_rows;
use crate::tuning::{bits, speed};
use crate::workspace::with_tile;

/// Replaces C by `Q·C` or `Qᴴ·C`. Both matrices are column-major, and V has a column for each `tau`.
pub fn reflect_in_place<T: Scalar>(
    context: Context,
    (v, tau): (MatRef<T>, &[T]),
    adjoint: bool,
    mut c: MatMut<T>,
) -> Result<()> {
    let ((m, n), count) = (c.shape(), tau.len());
    if n <= bits::UNBLOCKED_COLS || count == 0 {
        one_by_one((v, tau), adjoint, c);
        return Ok(());
    }
    let (fewest, most) = bits::REFLECTOR_BLOCK;
    let width = (count.min(n) / 16).next_power_of_two().clamp(fewest, most).min(count);
    let len: usize = shapes(m, width).iter().map(|shape| shape.storage::<T>()).sum();
    with_scratch(speed::REFLECTOR_BLOCKS * len, |packed: &mut [T]| {
        context.in_memory().run([m, n, count], |s| {
            let (packed, workers) = (s.share_chunks(packed, len), s.runtime().workers());
            let pieces =
                n.div_ceil(speed::REFLECTED_COLS).next_multiple_of(workers).min(n / bits::THIN);
            let mut rest = c.view_mut().transposed();
            let piece = |cols: Range<usize>| s.own(take_rows(&mut rest, cols.len()).transposed());
            let pieces: Vec<_> = split(0..n, pieces.max(1), bits::ALIGN).map(piece).collect();
            for (cols, &block) in
                in_order(chunks(0..count, width), adjoint).zip(packed.iter().cycle())
            {
                let (k, v, tau) = (cols.start, v.slice(cols.start.., cols.clone()), &tau[cols]);
                let task = costed::<T>(s, "larft", volume([2, m - k, tau.len(), tau.len()]));
                task.indices([k])
                    .priority(1)
                    .try_run(block.write(), move |block| pack((v, tau), adjoint, block));
                for (j, piece) in pieces.iter().enumerate() {
                    let task =
                        costed::<T>(s, "unmqr", volume([4, m - k, tau.len(), n / pieces.len()]));
                    let task = task.indices([k, j]).worker(j * workers / pieces.len());
                    task.try_run((piece.write(), block.read()), move |(c, block)| {
                        multiply(block, tau.len(), c.view_mut().slice(k.., ..))
                    });
                }
            }
            Ok(())
        })
    })?
}

/// Those of Y and of Vᴴ.
fn shapes(rows: usize, cols: usize) -> [TileShape; 2] {
    [(rows, cols), (cols, rows)].map(|(rows, cols)| TileShape {
        rows,
        cols,
        layout: Layout::Columns,
    })
}

fn pack<T: Scalar>(
    (v, tau): (MatRef<T>, &[T]),
    adjoint: bool,
    block: &mut [T],
) -> Result<(), LibraryFault> {
    let ((m, n), kernels) = (v.shape(), kernels::<T>());
    let (y, vh) = block.split_at_mut(shapes(m, n)[0].storage::<T>());
    let (mut y, mut vh) =
        (MatMut::from_tile(y, shapes(m, n)[0]), MatMut::from_tile(vh, shapes(m, n)[1]));
    kernels.scale(T::ZERO, y.view_mut().slice(..n, ..), Part::Full);
    kernels.copy(v, y.view_mut(), Part::StrictlyLower);
    (0..n).for_each(|k| y[(k, k)] = T::ONE);
    kernels.copy(y.view().adjoint(), vh.view_mut(), Part::Full);
    let form = if adjoint { Triangular::LOWER } else { Triangular::UPPER };
    let formed = with_tile((n, 2 * n), Layout::Rows, |mut both| {
        kernels.scale(T::ZERO, both.view_mut(), Part::Full);
        // The transpose of Vᴴ·V has its vectors where this layout does.
        let (gram, part) = (both.view_mut().slice(.., ..n).transposed(), form.part().transposed());
        kernels.gemm(T::ONE, vh.view().conjugated(), y.view().conjugated(), T::ZERO, gram, part);
        (0..n).for_each(|k| both[(k, n + k)] = T::ONE);
        multiply_by_t(MatRef::from_column(tau), adjoint, both.view_mut());
        kernels.triangular(Action::Multiply, Side::Right, both.view().slice(.., n..), form, y);
    });
    formed.map_err(|error| Failure::from(error).0)
}

/// `C -= Y·Vᴴ·C`.
fn multiply<T: Scalar>(block: &[T], width: usize, mut c: MatMut<T>) -> Result<(), LibraryFault> {
    let ([y, vh], n, kernels) = (shapes(c.rows(), width), c.cols(), kernels::<T>());
    let (y, vh) = (MatRef::from_tile(block, y), MatRef::from_tile(&block[y.storage::<T>()..], vh));
    let multiplied = with_scratch(width * n, |w| {
        let mut w = MatMut::from_column_major(w, width, n).expect("W fits");
        kernels.gemm(T::ONE, vh, c.view(), T::ZERO, w.view_mut(), Part::Full);
        kernels.gemm(-T::ONE, y, w.view(), T::ONE, c.view_mut(), Part::Full);
    });
    multiplied.map_err(|error| Failure::from(error).0)
}

fn one_by_one<T: Scalar>((v, tau): (MatRef<T>, &[T]), adjoint: bool, mut c: MatMut<T>) {
    for k in in_order(0..tau.len(), adjoint) {
        let (tail, tau) = (&v.run(k, k)[1..], if adjoint { tau[k].conj() } else { tau[k] });
        for j in 0..c.cols() {
            let (first, rest) = c.run_mut(k, j).split_at_mut(1);
            let weight = -tau * (first[0] + kernels().inner_product(tail, rest));
            first[0] += weight;
            kernels().combination(T::ONE, rest, &[(weight, tail)]);
        }
    }
}

/// Replaces C by `Q·C`, where C has zeros below its first square, and V is tall. All the reflectors
/// make one block, so those zeros are never multiplied. V gets its ones and zeros written out.
pub fn reflect_square<T: Scalar>(
    context: Context,
    (mut v, tau): (MatMut<T>, &[T]),
    mut c: MatMut<T>,
) -> Result<()> {
    let n = tau.len();
    kernels().scale(T::ZERO, v.view_mut().slice(..n, ..), Part::Upper);
    (0..n).for_each(|k| v[(k, k)] = T::ONE);
    let v = v.view();
    with_tile((n, n + c.cols()), Layout::Rows, |mut both| {
        kernels().scale(T::ZERO, both.view_mut(), Part::Full);
        let (gram, w) = both.view_mut().split_at_col(n);
        host::syrk(
            context,
            T::ONE,
            v.adjoint(),
            T::ZERO,
            gram,
            Symmetric::hermitian(Triangle::Upper),
        )?;
        host::gemm(
            context,
            T::ONE,
            v.slice(..n, ..).adjoint(),
            c.view().slice(..n, ..),
            T::ZERO,
            w,
        )?;
        multiply_by_t(MatRef::from_column(tau), false, both.view_mut());
        let (w, (top, rest)) = (both.view().slice(.., n..), c.view_mut().split_at_row(n));
        host::gemm(context, -T::ONE, v.slice(..n, ..), w, T::ONE, top)?;
        host::gemm(context, -T::ONE, v.slice(n.., ..), w, T::ZERO, rest)
    })?
}
