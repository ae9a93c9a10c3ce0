//! The first steps of `A = Q·T·Qᴴ` for a matrix that is too large for the cache. A step only reads the
//! rest of A, which halves its traffic, and the updates of a panel are made as one product.

use tilerun_tile_kernels::{MatMut, MatRef, Real, Scalar, Side, Triangle};

use super::condensed::Condensed;
use super::reflector::Reflector;
use super::work::Work;
use crate::blas::host;
use crate::problem::{Context, Result, Symmetric};
use crate::tuning::bits;
use crate::workspace::filled;

/// Reduces the first `count` columns, which are whole panels, and updates the rest.
pub(super) fn reduce_panels<T: Scalar>(
    context: Context,
    a: &mut Work<T>,
    count: usize,
    (t, taus): (&mut Condensed, &mut [T]),
) -> Result<()> {
    let (n, width, form) =
        (a.view().rows(), bits::REDUCED_PANEL, Symmetric::hermitian(Triangle::Lower));
    let (mut w, mut y, mut few) =
        (Work::new(n, width)?, filled(n, T::ZERO)?, [T::ZERO; bits::REDUCED_PANEL]);
    for first in (0..count).step_by(width) {
        for (j, k) in (first..first + width).enumerate() {
            // The update that is due is `A -= V·Wᴴ + W·Vᴴ`.
            let (left, right) = a.view_mut().slice(k.., first..).split_at_col(j);
            let (mut column, rest) = right.split_at_col(1);
            let (vs, ws) = (left.view(), w.view().slice(k.., ..j));
            for (x, z) in [(vs, ws), (ws, vs)] {
                host::gemm(
                    context,
                    -T::ONE,
                    x,
                    z.slice(..1, ..).adjoint(),
                    T::ONE,
                    column.view_mut(),
                )?;
            }
            t.diagonal[k] = column[(0, 0)].re().to_f64();
            let reflector = Reflector::new(column.run_mut(1, 0));
            (t.beside[k], taus[k]) = (reflector.beta, reflector.tau);

            let (v, y) = (&*column.run_mut(1, 0), &mut y[k + 1..]);
            let (vs, ws, rest) = (vs.slice(1.., ..), ws.slice(1.., ..), rest.view().slice(1.., ..));
            let vector = MatRef::from_column(v);
            host::symm(
                context,
                Side::Left,
                T::ONE,
                rest,
                form,
                vector,
                T::ZERO,
                MatMut::from_column(y),
            )?;
            for (x, z) in [(vs, ws), (ws, vs)] {
                let mut few = MatMut::from_column(&mut few[..j]);
                host::gemm(context, T::ONE, z.adjoint(), vector, T::ZERO, few.view_mut())?;
                host::gemm(context, -T::ONE, x, few.view(), T::ONE, MatMut::from_column(y))?;
            }
            reflector.partner(v, y, &mut w.column(j)[k + 1..n]);
        }
        let (vs, rest) = a.view_mut().slice(first + width.., first..).split_at_col(width);
        host::syr2k(
            context,
            -T::ONE,
            vs.view(),
            w.view().slice(first + width.., ..),
            T::ONE,
            rest,
            form,
        )?;
    }
    // The passes want both triangles of the squares on the diagonal.
    let mut a = a.view_mut();
    for j in count..n {
        (j / T::STRIP * T::STRIP..j).for_each(|i| a[(i, j)] = a[(j, i)].conj());
    }
    Ok(())
}
