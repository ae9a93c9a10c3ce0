//! LU of a matrix so tall that its panel is all the work.
//!
//! The rows are cut into pieces, where they lie. The steps are those of the panel kernel, but each
//! pass over the rows is a task for each piece, and a small task between passes picks the pivot.

use tilerun_runtime::write_all;
use tilerun_tile_kernels::{
    Action, MatMut, Part, Scalar, Side, Triangular, elimination_step, evenly, kernels,
};

use crate::blas::host::Gemm;
use crate::problem::{Context, Result};
use crate::tuning::bits;

/// Some whole rows.
struct Piece<'m, T: Scalar> {
    a: MatMut<'m, T>,
    first_row: usize,
    /// The best pivot that it has for the present column: a row of the piece, and its size.
    offer: Option<(usize, T::Real)>,
}

pub fn tall_lu<T: Scalar>(context: Context, mut a: MatMut<T>, pivots: &mut [u32]) -> Result<()> {
    let (m, n) = a.shape();
    context.run([m, n, n], |s| {
        // The top square ends up holding U.
        let (top, mut rest) = a.view_mut().split_at_row(n);
        let (top, pivots, mut pieces) = (s.own(top), s.share(pivots), Vec::new());
        for rows in evenly(n..m, m.div_ceil(s.runtime().workers()).max(bits::TALL_LU_ROWS)) {
            let a;
            (a, rest) = rest.split_at_row(rows.len());
            pieces.push(s.own(Piece { a, first_row: rows.start, offer: None }));
        }
        for j in 0..=n {
            for (k, piece) in pieces.iter().enumerate() {
                let task = s.task("eliminate").indices([k, j]).worker(k);
                task.run((piece.write(), top.read()), move |(piece, top)| {
                    piece.offer = eliminate(top, piece.a.view_mut(), j);
                });
            }
            if j < n {
                let operands = (top.write(), write_all(pieces.iter().copied()), pivots.write());
                s.task("pivot").indices([j]).run(operands, move |(top, pieces, pivots)| {
                    pivots[j] = pivot(top, pieces, j) as u32;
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
    let (kernels, depth) = (kernels::<T>(), done.len());
    let (rows, u) = (rows.slice(.., done.start..next.end), top.view().slice(done, next));
    if depth.min(u.cols()) < bits::TALL_LU_PRODUCT || rows.rows() < bits::THIN {
        return kernels.eliminate(rows, pivot, u);
    }
    // With no column to update, the kernel only divides.
    let (mut l, mut c) = rows.split_at_col(depth);
    kernels.eliminate(l.view_mut(), pivot, u.slice(.., ..0));
    Gemm::new(-T::ONE, l.view(), u, T::ONE, Part::Full).with_a_packed(c.view_mut());
    kernels.largest(c.view().slice(.., ..1))
}

/// Does step `j` in the top square, and exchanges row `j` with the best on offer, which it returns.
fn pivot<'t, 's: 't, T: Scalar>(
    top: &mut MatMut<T>,
    pieces: impl Iterator<Item = &'t mut Piece<'s, T>>,
    j: usize,
) -> usize {
    let (u, mut below) = top.view_mut().split_at_row(j);
    let (mut best, mut owner) = (eliminate(&u, below.view_mut(), j).unwrap_or_default(), None);
    for piece in pieces {
        // Of equal offers, the first is taken.
        if let Some(offer) = piece.offer.filter(|offer| offer.1 > best.1) {
            (best, owner) = (offer, Some(piece));
        }
    }
    let Some(piece) = owner else {
        kernels().permute(below, &[best.0 as u32], false);
        return j + best.0;
    };
    kernels().swap_rows(&mut [below, piece.a.view_mut()], &[[(0, 0), (1, best.0)]]);
    piece.first_row + best.0
}

/// Finishes the block of U that step `j` multiplies by.
fn solve_for_u<T: Scalar>(top: &mut MatMut<T>, j: usize) {
    let (done, next) = elimination_step(j, top.cols());
    let (l, u) = top.view_mut().slice(done.clone(), done.start..next.end).split_at_col(done.len());
    kernels().triangular(Action::Solve, Side::Left, l.view(), Triangular::UNIT_LOWER, u);
}
