//! One triangle of `C = alpha·A·Aᵀ + beta·C` on the caller's memory, in [pieces](super::pieces) of
//! whole rows.

use tilerun_runtime::Runtime;
use tilerun_tile_kernels::{MatMut, MatRef, Part, Scalar, Triangle, pass_height};

use super::THIN;
use super::cuts::{cuts, flops};
use super::packing::{by_passes, with_strips};
use super::pieces::Factors;
use crate::tasks::settle_diagonal;
use crate::{Context, Result, Symmetric};

pub(super) fn update<T: Scalar>(
    context: Context,
    (alpha, a, beta): (T, MatRef<T>, T),
    (mut c, form): (MatMut<T>, Symmetric),
) -> Result<()> {
    let runtime = context.in_memory().runtime();
    by_passes(runtime, form.mirror(a), |inner, b| {
        let beta = if inner.start == 0 { beta } else { T::ONE };
        pass(runtime, Factors { alpha, a: a.slice(.., inner), b, beta }, c.view_mut(), form)
    })
}

fn pass<T: Scalar>(
    runtime: &Runtime,
    Factors { alpha, a, b, beta }: Factors<T>,
    mut below: MatMut<T>,
    form: Symmetric,
) -> Result<()> {
    let ((n, k), kernels) = (a.shape(), T::kernels());
    // The pieces differ in size, so each worker needs two, and the largest go first.
    let count = n.div_ceil(pass_height::<T>(k)).max(2 * runtime.workers());
    Ok(runtime.scope(|s| {
        for (i, rows) in cuts::<T>(n, THIN, count).enumerate() {
            let c;
            (c, below) = below.split_at_row(rows.len());
            let (left, rest) = c.split_at_col(rows.start);
            let (mut square, right) = rest.split_at_col(rows.len());
            let (mut beside, cols) = match form.triangle {
                Triangle::Lower => (left, 0..rows.start),
                Triangle::Upper => (right, rows.end..n),
            };
            let cost = flops::<T>([rows.len(), 2 * cols.len() + rows.len(), k]);
            let task = s.task("herk").indices([i]).cost(cost).priority(cols.len() as i32);
            let (own, others) = (b.slice(.., rows.clone()), b.slice(.., cols));
            task.run((), move |()| {
                with_strips(a.slice(rows, ..), |a| {
                    kernels.gemm(alpha, a, others, beta, beside.view_mut(), Part::Full);
                    kernels.gemm(alpha, a, own, beta, square.view_mut(), form.triangle.into());
                });
                settle_diagonal(square, form);
            });
        }
    })?)
}
