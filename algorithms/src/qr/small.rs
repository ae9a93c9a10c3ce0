//! Applies LAPACK's reflectors to a small matrix, with no tasks and all workspace on the stack.

use tilerun_tile_kernels::{MatMut, MatRef, Part, Scalar, chunks, kernels};

use super::panel::multiply_by_t;
use crate::problem::Result;
use crate::submit::in_order;
use crate::tuning::bits;
use crate::workspace::with_workspace;

/// Replaces C by `Q·C` or `Qᴴ·C`. V has one column for each element of the column `tau`.
pub fn apply<T: Scalar>(
    v: MatRef<T>,
    tau: MatRef<T>,
    adjoint: bool,
    mut c: MatMut<T>,
) -> Result<()> {
    with_workspace(workspace_for(tau.rows(), c.shape()), |workspace| {
        in_order(chunks(0..tau.rows(), bits::SMALL_QR_BLOCK), adjoint).try_for_each(|cols| {
            let k = cols.start;
            let (v, workspace) = write_out(v.slice(k.., cols.clone()), workspace)?;
            reflect(v, tau.slice(cols, ..), adjoint, c.view_mut().slice(k.., ..), workspace)
        })
    })?
}

/// Replaces A, whose first columns hold the reflectors, by as many columns of Q as it has.
pub fn form<T: Scalar>(mut a: MatMut<T>, tau: MatRef<T>) -> Result<()> {
    let set_to_identity = |mut a: MatMut<T>, first: usize| {
        kernels().scale(T::ZERO, a.view_mut(), Part::Full);
        (0..a.cols()).for_each(|j| a[(first + j, j)] = T::ONE);
    };
    let count = tau.rows();
    set_to_identity(a.view_mut().slice(.., count..), count);
    with_workspace(workspace_for(count, a.shape()), |workspace| {
        chunks(0..count, bits::SMALL_QR_BLOCK).rev().try_for_each(|cols| {
            let k = cols.start;
            let (v, workspace) = write_out(a.view().slice(k.., cols.clone()), workspace)?;
            set_to_identity(a.view_mut().slice(.., cols.clone()), k);
            reflect(v, tau.slice(cols, ..), false, a.view_mut().slice(k.., k..), workspace)
        })
    })?
}

/// The elements of V, of `Vᴴ·V` and of `Vᴴ·C`, for one block of `count` reflectors.
fn workspace_for(count: usize, (rows, cols): (usize, usize)) -> usize {
    count.min(bits::SMALL_QR_BLOCK) * (rows + count.min(bits::SMALL_QR_BLOCK) + cols)
}

/// Copies reflectors, with their ones and zeros, to the start of `workspace`. Returns the rest too.
fn write_out<'a, T: Scalar>(
    v: MatRef<T>,
    workspace: &'a mut [T],
) -> Result<(MatRef<'a, T>, &'a mut [T])> {
    let (whole, rest) = workspace.split_at_mut(v.rows() * v.cols());
    whole.fill(T::ZERO);
    let mut whole = MatMut::from_column_major(whole, v.rows(), v.cols())?;
    kernels().copy(v, whole.view_mut(), Part::StrictlyLower);
    (0..v.cols()).for_each(|k| whole[(k, k)] = T::ONE);
    Ok((whole.into_view(), rest))
}

/// Multiplies C by `I - V·T·Vᴴ` or its adjoint.
fn reflect<T: Scalar>(
    v: MatRef<T>,
    tau: MatRef<T>,
    adjoint: bool,
    c: MatMut<T>,
    workspace: &mut [T],
) -> Result<()> {
    let (kernels, count) = (kernels::<T>(), v.cols());
    let mut both = MatMut::from_column_major(workspace, count, count + c.cols())?;
    let (gram, w) = both.view_mut().split_at_col(count);
    kernels.gemm(T::ONE, v.adjoint(), v, T::ZERO, gram, Part::Full);
    kernels.gemm(T::ONE, v.adjoint(), c.view(), T::ZERO, w, Part::Full);
    multiply_by_t(tau, adjoint, both.view_mut());
    kernels.gemm(-T::ONE, v, both.view().slice(.., count..), T::ONE, c, Part::Full);
    Ok(())
}
