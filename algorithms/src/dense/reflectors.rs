//! Applies LAPACK's reflectors to a small matrix, with no tasks and all workspace on the stack.

use tilerun_tile_kernels::{Action, MatMut, MatRef, Part, Scalar, Side, Triangular};

use crate::Result;
use crate::tasks::with_room;

/// Reflectors that are applied together: enough to fill the kernel's registers, and few enough that
/// their products with each other cost little.
const BLOCK: usize = 16;

/// Replaces C by `Q·C` or `Qᴴ·C`. V has one column for each element of the column `tau`.
pub(super) fn apply<T: Scalar>(
    v: MatRef<T>,
    tau: MatRef<T>,
    adjoint: bool,
    mut c: MatMut<T>,
) -> Result<()> {
    let (count, blocks) = (tau.rows(), tau.rows().div_ceil(BLOCK));
    with_room(room_for(count, c.shape()), |room| {
        (0..blocks).try_for_each(|step| {
            let k = BLOCK * if adjoint { step } else { blocks - 1 - step };
            let cols = k..count.min(k + BLOCK);
            let (v, room) = write_out(v.slice(k.., cols.clone()), room)?;
            reflect(v, tau.slice(cols, ..), adjoint, c.view_mut().slice(k.., ..), room)
        })
    })?
}

/// Replaces A, whose first columns hold the reflectors, by as many columns of Q as it has.
pub(super) fn form<T: Scalar>(mut a: MatMut<T>, tau: MatRef<T>) -> Result<()> {
    let set_to_identity = |mut a: MatMut<T>, first: usize| {
        T::kernels().scale(T::ZERO, a.view_mut(), Part::Full);
        (0..a.cols()).for_each(|j| a[(first + j, j)] = T::ONE);
    };
    let count = tau.rows();
    set_to_identity(a.view_mut().slice(.., count..), count);
    with_room(room_for(count, a.shape()), |room| {
        (0..count).step_by(BLOCK).rev().try_for_each(|k| {
            let cols = k..count.min(k + BLOCK);
            let (v, room) = write_out(a.view().slice(k.., cols.clone()), room)?;
            set_to_identity(a.view_mut().slice(.., cols.clone()), k);
            reflect(v, tau.slice(cols, ..), false, a.view_mut().slice(k.., k..), room)
        })
    })?
}

/// The elements of V, of `Vᴴ·V` and of `Vᴴ·C`, for one block of `count` reflectors.
fn room_for(count: usize, (rows, cols): (usize, usize)) -> usize {
    count.min(BLOCK) * (rows + count.min(BLOCK) + cols)
}

/// Copies reflectors, with their ones and zeros, to the start of `room`. Returns the rest too.
fn write_out<'a, T: Scalar>(
    v: MatRef<T>,
    room: &'a mut [T],
) -> Result<(MatRef<'a, T>, &'a mut [T])> {
    let (whole, rest) = room.split_at_mut(v.rows() * v.cols());
    whole.fill(T::ZERO);
    let mut whole = MatMut::from_column_major(whole, v.rows(), v.cols())?;
    T::kernels().copy(v, whole.view_mut(), Part::StrictlyLower);
    (0..v.cols()).for_each(|k| whole[(k, k)] = T::ONE);
    Ok((whole.into_view(), rest))
}

/// Multiplies C by `I - V·T·Vᴴ` or its adjoint. With D = diag(tau), and S the part of `Vᴴ·V` above
/// the diagonal, `T = (I + D·S)⁻¹·D`. For the adjoint, D is conjugated and S is the part below.
fn reflect<T: Scalar>(
    v: MatRef<T>,
    tau: MatRef<T>,
    adjoint: bool,
    c: MatMut<T>,
    room: &mut [T],
) -> Result<()> {
    let (kernels, count) = (T::kernels(), v.cols());
    let (tau, form) = if adjoint {
        (tau.conjugated(), Triangular::UNIT_LOWER)
    } else {
        (tau, Triangular::UNIT_UPPER)
    };
    let room = &mut room[..count * (count + c.cols())];
    let (s, w) = MatMut::from_column_major(room, count, count + c.cols())?.split_at_col(count);
    kernels.gemm(T::ONE, v.adjoint(), v, T::ZERO, s, Part::Full);
    kernels.gemm(T::ONE, v.adjoint(), c.view(), T::ZERO, w, Part::Full);
    let d: [T; BLOCK] = std::array::from_fn(|k| tau.at(k.min(count - 1), 0));
    for column in room.chunks_exact_mut(count) {
        column.iter_mut().zip(d).for_each(|(x, d)| *x *= d);
    }
    let (s, mut w) = MatMut::from_column_major(room, count, count + c.cols())?.split_at_col(count);
    kernels.triangular(Action::Solve, Side::Left, s.view(), form, w.view_mut());
    kernels.gemm(-T::ONE, v, w.view(), T::ONE, c, Part::Full);
    Ok(())
}
