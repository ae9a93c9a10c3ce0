//! A panel whose rows are cut into pieces, with the pivots and the bits of the whole.
//!
//! For each column, every piece takes a step of the [elimination](super::elimination) and *offers*
//! its best row. One task picks the pivot, which joins the top square of the panel, and answers with
//! a *verdict*: the row that takes the pivot's place, and what the next step needs of U.

use std::slice::from_mut;

use tilerun_runtime::{Handle, read_all};
use tilerun_tile_kernels::{MatMut, MatRef, Part, Scalar, chunks, elimination_step, kernels};

use super::elimination::{Found, better, eliminate, eliminate_below, factors_of_step, solve_for_u};
use super::numbered::{number, tag};
use crate::submit::{Tasks, volume};
use crate::tiles::Tiles;
use crate::tuning::speed;
use crate::workspace::staggered;

/// Which rows of the matrix a piece has: those of every `step`th tile row from `first` on.
#[derive(Clone, Copy)]
struct Rows {
    first: u32,
    step: u32,
    tile: u32,
    /// Its first rows may belong to the top square, and are then left alone.
    skipped: u32,
}

impl Rows {
    fn in_matrix(self, row: usize) -> usize {
        let [first, step, tile] = [self.first, self.step, self.tile].map(|x| x as usize);
        (first + row / tile * step) * tile + row % tile
    }

    /// Where a row of the matrix would be, if the piece were long enough.
    fn in_piece(self, row: usize) -> Option<usize> {
        let [first, step, tile] = [self.first, self.step, self.tile].map(|x| x as usize);
        let below = (row / tile).checked_sub(first).filter(|below| below % step == 0)?;
        Some(below / step * tile + row % tile)
    }
}

/// A column-major copy of the first rows of some tiles.
#[derive(Clone, Copy)]
struct Columns<'s, T> {
    data: Handle<'s, [T]>,
    shape: (usize, usize),
}

struct Piece<'a, 's, T: Scalar> {
    tiles: Tiles<'a, 's, T>,
    rows: Rows,
    /// There is none of a tile that is column-major itself.
    copy: Option<Columns<'s, T>>,
    /// A [numbered](super::numbered) row.
    offer: Handle<'s, [T]>,
}

impl Tasks {
    /// Factors the tall tile column `panel`, which starts at tile row `k`. Each of `cuts` is a piece,
    /// with its first tile row in the panel and the step to its next. The first starts at the top.
    pub(super) fn getrf_in_pieces<'a, 's, T: Scalar>(
        self,
        (panel, k): (Tiles<'a, 's, T>, usize),
        cuts: impl Iterator<Item = (Tiles<'a, 's, T>, [usize; 2])>,
        pivots: Handle<'s, [u32]>,
    ) {
        let (s, n, corner) = (panel.scope(), panel.shape().1, panel.at(0, 0));
        let top = self.copy_to_columns(corner, n);
        let piece = |(p, (tiles, [first, step])): (usize, (Tiles<'a, 's, T>, [usize; 2]))| {
            let [first, step, tile, skipped] =
                [k + first, step, panel.tile_size(), if p == 0 { n } else { 0 }].map(|x| x as u32);
            let copy = (tiles.rows() > 1 || !tiles.is_column_major())
                .then(|| self.at(p).copy_to_columns(tiles, tiles.shape().0));
            let offer = s.temporary(n + 1, tiles.home());
            Piece { tiles, rows: Rows { first, step, tile, skipped }, copy, offer }
        };
        let pieces: Vec<_> = cuts.enumerate().map(piece).collect();
        // A verdict is as long as its block of U, whose side is a power of two.
        let verdicts: Vec<Handle<[T]>> = (0..=n.ilog2())
            .map(|log| s.temporary(n + 2 + (1 << (2 * log)), panel.home()))
            .collect();
        let verdict = |j: usize| verdicts[elimination_step(j, n).0.len().max(1).ilog2() as usize];

        for j in 0..=n {
            for (p, piece) in pieces.iter().enumerate() {
                self.at(p).eliminate((piece, p), j, (j > 0).then(|| verdict(j)));
            }
            if j < n {
                let offers = self.best_offers(&pieces, j);
                self.pivot((corner, k), top, offers, (j, pivots), verdict(j + 1));
            }
        }
        for (p, piece) in pieces.iter().enumerate() {
            piece.copy.into_iter().for_each(|copy| self.at(p).copy_to_tiles(copy, piece.tiles));
            s.release(piece.offer);
        }
        self.copy_to_tiles(top, corner);
        verdicts.into_iter().for_each(|verdict| s.release(verdict));
    }

    fn copy_to_columns<'s, T: Scalar>(self, a: Tiles<'_, 's, T>, rows: usize) -> Columns<'s, T> {
        let shape = (rows, a.shape().1);
        // With few sizes, one panel's memory serves the next. A local store has no room to spare.
        let len = staggered::<T>(rows) * shape.1;
        let len = if a.has_small_tasks() { len } else { len.next_power_of_two() };
        let data = a.scope().temporary(len, a.home());
        let (task, tile) = (self.task("copy", 0, volume(shape.into())), a.tile_size());
        task.run_with([a], [a.block(..0, ..)], data.overwrite(), move |[from], _, to| {
            for (from, rows) in from.into_iter().zip(chunks(0..rows, tile)) {
                let from = from.slice(..rows.len(), ..);
                kernels().copy(from, columns(to, shape).slice(rows, ..), Part::Full);
            }
            Ok(())
        });
        Columns { data, shape }
    }

    /// Puts a copy back, and releases it.
    fn copy_to_tiles<'s, T: Scalar>(self, copy: Columns<'s, T>, a: Tiles<'_, 's, T>) {
        let (Columns { data, shape: (m, n) }, tile) = (copy, a.tile_size());
        let task = self.task("copy", 0, volume([m, n])).overwriting(m == a.shape().0);
        task.update([a], data.read(), move |[to], from| {
            let from = MatRef::from_strides(from, m, n, (1, staggered::<T>(m)));
            let from = from.expect("the copy has this shape");
            for (to, rows) in to.into_iter().zip(chunks(0..m, tile)) {
                kernels().copy(
                    from.slice(rows.clone(), ..),
                    to.slice(..rows.len(), ..),
                    Part::Full,
                );
            }
            Ok(())
        });
        a.scope().release(data);
    }

    /// Step `j` of piece number `p`.
    fn eliminate<'s, T: Scalar>(
        self,
        (piece, p): (&Piece<'_, 's, T>, usize),
        j: usize,
        verdict: Option<Handle<'s, [T]>>,
    ) {
        let (&Piece { tiles, rows, copy, offer }, (m, n)) = (piece, piece.tiles.shape());
        let (done, next) = elimination_step(j, n);
        let task = self.task("eliminate", j, volume([m, done.len(), 2 * next.len().max(1)]));
        let others = (offer.overwrite(), verdict.map(Handle::read));
        let Some(Columns { data, shape }) = copy else {
            return task.update([tiles], others, move |[mut a], (offer, verdict)| {
                step((a[0].view_mut(), rows), j, verdict, offer);
                Ok(())
            });
        };
        task.describe(tiles).worker(p).offload((data.write(), others), move |(a, others)| {
            step((columns(a, shape), rows), j, others.1, others.0);
        });
    }

    /// As few offers as one task can take. The best of each group replaces its first.
    fn best_offers<'s, T: Scalar>(
        self,
        pieces: &[Piece<'_, 's, T>],
        j: usize,
    ) -> impl Iterator<Item = Handle<'s, [T]>> {
        let mut apart = 1;
        while pieces.len() > apart * speed::OFFERS {
            for group in pieces.chunks(apart * speed::OFFERS) {
                let rest = read_all(group.iter().step_by(apart).skip(1).map(|piece| piece.offer));
                let task = self.task("pivot", j, 0.0).describe(group[0].tiles);
                task.offload((group[0].offer.write(), rest), move |(first, rest)| {
                    if let Some(best) = best_offer(offered(first, j), rest, j) {
                        first.copy_from_slice(best);
                    }
                });
            }
            apart *= speed::OFFERS;
        }
        pieces.iter().step_by(apart).map(|piece| piece.offer)
    }

    /// Takes step `j` in the top square, whose tile row is `k`, and picks the pivot.
    fn pivot<'s, T: Scalar>(
        self,
        (corner, k): (Tiles<'_, 's, T>, usize),
        Columns { data, shape }: Columns<'s, T>,
        offers: impl Iterator<Item = Handle<'s, [T]>>,
        (j, pivots): (usize, Handle<'s, [u32]>),
        verdict: Handle<'s, [T]>,
    ) {
        let (first, n) = (k * corner.tile_size(), shape.1);
        let (depth, pivots) = (
            elimination_step(j + 1, n).0.len(),
            if j == 0 { pivots.overwrite() } else { pivots.write() },
        );
        let task = self.task("pivot", j, volume([2 * n - j, depth, depth])).describe(corner);
        let operands = (data.write(), pivots, verdict.overwrite(), read_all(offers));
        task.offload(operands, move |(top, pivots, verdict, offers)| {
            let mut top = columns(top, shape);
            let own = eliminate_below(&mut top, j).map(|(row, size)| (first + row, size));
            let (displaced, rest) = verdict.split_at_mut(n + 1);
            let mut row = own.map_or(first + j, |(row, _)| row);
            if let Some(best) = best_offer(own, offers, j) {
                displaced.copy_from_slice(best);
                displaced
                    .iter_mut()
                    .zip(0..n)
                    .for_each(|(x, k)| std::mem::swap(x, &mut top[(j, k)]));
                row = number(best[n]).expect("the best offer is a row");
            } else {
                displaced[n] = tag(None);
                kernels().swap_rows(from_mut(&mut top), &[[(0, j), (0, row - first)]]);
            }
            pivots[j] = row as u32;
            solve_for_u(&mut top, j + 1);
            let (pivot, u) = factors_of_step(top.view(), j + 1);
            rest[0] = pivot;
            for (k, column) in rest[1..].chunks_mut(u.rows()).take(u.cols()).enumerate() {
                column.copy_from_slice(u.run(0, k));
            }
        });
    }
}

fn columns<T: Scalar>(data: &mut [T], (m, n): (usize, usize)) -> MatMut<'_, T> {
    MatMut::from_strides(data, m, n, (1, staggered::<T>(m))).expect("the copy has this shape")
}

/// Follows the `verdict` on column `j - 1`, takes step `j`, and makes an offer.
fn step<T: Scalar>(
    (mut a, rows): (MatMut<T>, Rows),
    j: usize,
    verdict: Option<&[T]>,
    offer: &mut [T],
) {
    let ((m, n), skipped) = (a.shape(), rows.skipped as usize);
    let (mut pivot, mut u) = (T::ONE, &[][..]);
    if let Some(verdict) = verdict {
        if let Some(i) = number(verdict[n]).and_then(|row| rows.in_piece(row)).filter(|&i| i < m) {
            (0..n).for_each(|k| a[(i, k)] = verdict[k]);
        }
        (pivot, u) = (verdict[n + 1], &verdict[n + 2..]);
    }
    let (done, next) = elimination_step(j, n);
    let u = MatRef::from_column_major(u, done.len(), next.len()).expect("the verdict holds U");
    let found = eliminate(a.view_mut().slice(skipped.., ..), j, (pivot, u));
    let found = found.map(|(i, _)| skipped + i);
    found.into_iter().for_each(|i| (0..n).for_each(|k| offer[k] = a[(i, k)]));
    offer[n] = tag(found.map(|i| rows.in_matrix(i)));
}

/// What an offer has for column `j`.
fn offered<T: Scalar>(offer: &[T], j: usize) -> Found<T> {
    let row = number(offer[offer.len() - 1])?;
    Some((row, offer[j].re().modulus() + offer[j].im().modulus()))
}

/// The best of `offers` for column `j`, if it is better than `found`.
fn best_offer<'o, T: Scalar>(
    mut found: Found<T>,
    offers: impl Iterator<Item = &'o [T]>,
    j: usize,
) -> Option<&'o [T]> {
    let improves = |offer: &&[T]| {
        let before = found;
        found = better::<T>(found, offered(offer, j));
        found != before
    };
    offers.filter(improves).last()
}
