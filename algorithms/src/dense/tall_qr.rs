//! LAPACK's reflectors for a matrix that is one tall panel.
//!
//! Reflectors that span whole columns take several passes over memory for each column, on one
//! thread. Instead, leaves that fit the cache are factored side by side, and their triangles once
//! more. That gives the first columns of Q, and the reflectors are the LU factors of `Q - S`, for
//! signs S. It is three times the
//! arithmetic, in two passes.

use tilerun_runtime::{Buffer, OutOfMemory};
use tilerun_tile_kernels::{
    Action, Layout, MatMut, Part, Reflectors, STACK_TILE, Scalar, Side, Top, Triangular,
    block_factors_len,
};

use super::{form_q, qr};
use crate::tasks::{with_qr_scratch, with_tile};
use crate::tiles::evenly;
use crate::{Context, Result};

/// The elements of a leaf. With its reflectors and scratch, it stays in the second-level cache.
const LEAF: usize = 8 * STACK_TILE * STACK_TILE;
/// With fewer leaves than this, the whole panel is near enough to be factored as it is.
const FEWEST_LEAVES: usize = 8;

pub(super) fn suits(m: usize, n: usize) -> bool {
    (2..=STACK_TILE).contains(&n) && m / (LEAF / n) >= FEWEST_LEAVES
}

/// Some rows of A, the block factors of their reflectors, and their square of the next level.
struct Leaf<'m, T> {
    a: MatMut<'m, T>,
    factors: &'m mut [T],
    square: MatMut<'m, T>,
}

/// The memory for the triangles and their factors. It is taken before anything is written.
pub(super) struct Room<T: Scalar>(Buffer<T>);

impl<T: Scalar> Room<T> {
    pub fn new(m: usize, n: usize) -> Option<Self> {
        Buffer::recycled(m.div_ceil(LEAF / n) * (n * n + block_factors_len(n)) + n * n)
            .ok()
            .map(Room)
    }
}

pub(super) fn factor<T: Scalar>(
    context: Context,
    mut a: MatMut<T>,
    tau: &mut [T],
    mut room: Room<T>,
) -> Result<()> {
    let (kernels, (m, n)) = (T::kernels(), a.shape());
    let count = m.div_ceil(LEAF / n);
    let (triangles, rest) = room.0.split_at_mut(count * n * n);
    let (r, factors) = rest.split_at_mut(n * n);
    let (mut triangles, mut r) =
        (MatMut::from_column_major(triangles, count * n, n)?, MatMut::from_column_major(r, n, n)?);

    for_leaves(
        context,
        "geqrt",
        leaves(a.view_mut(), factors, triangles.view_mut()),
        &factor_leaf,
    )?;
    qr(context, triangles.view_mut(), tau)?;
    kernels.copy(triangles.view().slice(..n, ..), r.view_mut(), Part::Upper);
    form_q(context, triangles.view_mut(), tau)?;

    // The first leaf holds the square whose U turns the rest of Q into reflectors.
    let mut others = leaves(a.view_mut(), factors, triangles.view_mut());
    let mut first = others.remove(0);
    expand_leaf(&mut first)?;
    let (mut top, below) = first.a.split_at_row(n);
    factor_with_signs(top.view_mut(), tau, r.view_mut());
    let divide = |x: MatMut<T>| {
        kernels.triangular(Action::Solve, Side::Right, top.view(), Triangular::UPPER, x)
    };
    divide(below);
    for_leaves(context, "larfb", others, &|leaf| {
        divide(leaf.square.view_mut());
        expand_leaf(leaf)
    })?;
    kernels.copy(r.view(), top, Part::Upper);
    Ok(())
}

fn leaves<'m, T: Scalar>(
    mut a: MatMut<'m, T>,
    factors: &'m mut [T],
    mut squares: MatMut<'m, T>,
) -> Vec<Leaf<'m, T>> {
    let ((m, n), mut leaves) = (a.shape(), Vec::new());
    for (rows, factors) in evenly(0..m, LEAF / n).zip(factors.chunks_mut(block_factors_len(n))) {
        let (leaf, square);
        ((leaf, a), (square, squares)) = (a.split_at_row(rows.len()), squares.split_at_row(n));
        leaves.push(Leaf { a: leaf, factors, square });
    }
    leaves
}

type Work<'w, T> = dyn Fn(&mut Leaf<T>) -> Result<(), OutOfMemory> + Sync + 'w;

fn for_leaves<T: Scalar>(
    context: Context,
    kind: &'static str,
    leaves: Vec<Leaf<T>>,
    work: &Work<T>,
) -> Result<()> {
    context.run([leaves.len(), LEAF, 1], |s| {
        for (k, mut leaf) in leaves.into_iter().enumerate() {
            s.task(kind).indices([k]).try_run((), move |()| work(&mut leaf));
        }
        Ok(())
    })
}

/// Leaves the leaf's reflectors in its rows, and its triangle in its square.
fn factor_leaf<T: Scalar>(leaf: &mut Leaf<T>) -> Result<(), OutOfMemory> {
    with_tile(leaf.a.shape(), Layout::Rows, |tile| {
        let (kernels, mut stack) = (T::kernels(), [tile]);
        kernels.copy(leaf.a.view(), stack[0].view_mut(), Part::Full);
        with_qr_scratch(Top::Full, &mut stack, leaf.factors)?;
        kernels.copy(stack[0].view(), leaf.a.view_mut(), Part::Full);
        kernels.scale(T::ZERO, leaf.square.view_mut(), Part::StrictlyLower);
        kernels.copy(
            stack[0].view().slice(..leaf.square.rows(), ..),
            leaf.square.view_mut(),
            Part::Upper,
        );
        Ok(())
    })?
}

/// Replaces the leaf's reflectors by the first columns of their product, times its square.
fn expand_leaf<T: Scalar>(leaf: &mut Leaf<T>) -> Result<(), OutOfMemory> {
    with_tile(leaf.a.shape(), Layout::Rows, |tile| {
        let (kernels, mut stack) = (T::kernels(), [tile]);
        let (top, below) = stack[0].view_mut().split_at_row(leaf.square.rows());
        kernels.copy(leaf.square.view(), top, Part::Full);
        kernels.scale(T::ZERO, below, Part::Full);
        kernels.reflect(
            &Reflectors { top: Some(leaf.a.view()), below: &[], factors: leaf.factors },
            false,
            &mut stack,
            &[],
        );
        kernels.copy(stack[0].view(), leaf.a.view_mut(), Part::Full);
    })
}

/// Replaces `q` by the LU factors of `Q - S`, and `r` by `S·R`. Each sign is chosen against its
/// pivot, as LAPACK chooses it. So no pivot is smaller than 1, and no row need be exchanged.
fn factor_with_signs<T: Scalar>(mut q: MatMut<T>, tau: &mut [T], mut r: MatMut<T>) {
    let kernels = T::kernels();
    for (j, tau) in tau.iter_mut().enumerate() {
        let sign = if q[(j, j)].re() >= T::Real::ZERO { -T::ONE } else { T::ONE };
        q[(j, j)] -= sign;
        *tau = -sign * q[(j, j)];
        kernels.scale(sign, r.view_mut().slice(j..=j, j..), Part::Full);
        let [pivot, row, mut column, rest] = q.view_mut().slice(j.., j..).split_at(1, 1);
        kernels.scale(T::ONE.quotient(pivot[(0, 0)]), column.view_mut(), Part::Full);
        kernels.gemm(-T::ONE, column.view(), row.view(), T::ONE, rest, Part::Full);
    }
}
