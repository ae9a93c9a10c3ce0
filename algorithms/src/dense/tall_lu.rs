//! LU of a matrix so tall that its panel is all the work.
//!
//! The rows are cut into slabs, where they lie. The steps are those of the panel kernel, but each
//! pass over the rows is a task for each slab, and a small task between passes picks the pivot.

use tilerun_runtime::write_all;
use tilerun_tile_kernels::{Action, MatMut, Scalar, Side, Triangular, elimination_step};

use super::THIN;
use super::pieces::Factors;
use crate::tiles::evenly;
use crate::{Context, Result};

/// A slab has at least this many rows, so that a pass takes longer than handing it out.
const SLAB_ROWS: usize = 4096;
/// From this ratio of rows to columns on, tiles would wait for their panels.
const TALL: usize = 32;
/// A step with this many columns of L and of C is a product, which pays for a copy of L.
const WIDE: usize = 32;

pub(super) fn suits(m: usize, n: usize) -> bool {
    m >= 2 * SLAB_ROWS && m / TALL >= n && n > 0
}

/// Some whole rows.
struct Slab<'m, T: Scalar> {
    a: MatMut<'m, T>,
    first_row: usize,
    /// The best pivot that it has for the present column: a row of the slab, and its size.
    offer: Option<(usize, T::Real)>,
}

pub(super) fn lu<T: Scalar>(context: Context, mut a: MatMut<T>, pivots: &mut [u32]) -> Result<()> {
    let (m, n) = a.shape();
    context.run([m, n, n], |s| {
        // The top square ends up holding U.
        let (top, mut rest) = a.view_mut().split_at_row(n);
        let (top, pivots, mut slabs) = (s.own(top), s.share(pivots), Vec::new());
        for rows in evenly(n..m, m.div_ceil(s.runtime().workers()).max(SLAB_ROWS)) {
            let a;
            (a, rest) = rest.split_at_row(rows.len());
            slabs.push(s.own(Slab { a, first_row: rows.start, offer: None }));
        }
        for j in 0..=n {
            for (k, slab) in slabs.iter().enumerate() {
                let task = s.task("eliminate").indices([k, j]).worker(k);
                task.run((slab.write(), top.read()), move |(slab, top)| {
                    slab.offer = eliminate(top, slab.a.view_mut(), j);
                });
            }
            if j < n {
                let operands = (top.write(), write_all(slabs.iter().copied()), pivots.write());
                s.task("pivot").indices([j]).run(operands, move |(top, slabs, pivots)| {
                    pivots[j] = pivot(top, slabs, j) as u32;
                    solve_for_u(top, j + 1);
                });
            }
        }
        Ok(())
    })
}

/// Step `j` on `rows`, given the rows of U in `top`. It returns their offer for column `j`.
fn eliminate<T: Scalar>(top: &MatMut<T>, rows: MatMut<T>, j: usize) -> Option<(usize, T::Real)> {
    let (done, next) = elimination_step(j, top.cols());
    let pivot = j.checked_sub(1).map_or(T::ONE, |k| top[(k, k)]);
    let (kernels, depth) = (T::kernels(), done.len());
    let (rows, u) = (rows.slice(.., done.start..next.end), top.view().slice(done, next));
    if depth.min(u.cols()) < WIDE || rows.rows() < THIN {
        return kernels.eliminate(rows, pivot, u);
    }
    // With no column to update, the kernel only divides.
    let (mut l, mut c) = rows.split_at_col(depth);
    kernels.eliminate(l.view_mut(), pivot, u.slice(.., ..0));
    Factors { alpha: -T::ONE, a: l.view(), b: u, beta: T::ONE }.with_a_packed(c.view_mut());
    kernels.largest(c.view().slice(.., ..1))
}

/// Does step `j` in the top square, and exchanges row `j` with the best on offer, which it returns.
fn pivot<'t, 's: 't, T: Scalar>(
    top: &mut MatMut<T>,
    slabs: impl Iterator<Item = &'t mut Slab<'s, T>>,
    j: usize,
) -> usize {
    let (u, mut below) = top.view_mut().split_at_row(j);
    let (mut best, mut owner) = (eliminate(&u, below.view_mut(), j).unwrap_or_default(), None);
    for slab in slabs {
        // Of equal offers, the first is taken.
        if let Some(offer) = slab.offer.filter(|offer| offer.1 > best.1) {
            (best, owner) = (offer, Some(slab));
        }
    }
    let (row, columns) = (best.0, 0..below.cols());
    let Some(slab) = owner else {
        columns.for_each(|k| (below[(0, k)], below[(row, k)]) = (below[(row, k)], below[(0, k)]));
        return j + row;
    };
    columns.for_each(|k| std::mem::swap(&mut below[(0, k)], &mut slab.a[(row, k)]));
    slab.first_row + row
}

/// Finishes the block of U that step `j` multiplies by.
fn solve_for_u<T: Scalar>(top: &mut MatMut<T>, j: usize) {
    let (done, next) = elimination_step(j, top.cols());
    let (l, u) = top.view_mut().slice(done.clone(), done.start..next.end).split_at_col(done.len());
    T::kernels().triangular(Action::Solve, Side::Left, l.view(), Triangular::UNIT_LOWER, u);
}
