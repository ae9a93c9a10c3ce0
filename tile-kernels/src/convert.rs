//! Copies between single and double precision.

use crate::geometry::{Band, pieces};
use crate::prefetch::prefetch;
use crate::simd::{Simd, enter};
use crate::stack::{STACK_TILE, with_copy};
use crate::{Layout, MatMut, MatRef, Scalar};

/// How far ahead a tile is fetched: two strips, which are read together.
const LEAD_BYTES: usize = 8192;

pub(crate) fn narrow<T: Scalar, S: Simd<T>>(
    s: S,
    from: MatRef<T>,
    to: MatMut<T::Single>,
    band: Band,
) {
    assert!(from.shape() == to.shape(), "the shapes of a copy do not match");
    let turn = to.layout() == Some(Layout::Rows);
    let (from, mut to, band) = if turn {
        (from.transposed(), to.transposed(), band.transposed())
    } else {
        (from, to, band)
    };
    if from.layout() != Some(Layout::Rows) {
        return convert(s, (from, from), to, band);
    }
    for rows in pieces(from.rows(), STACK_TILE) {
        for cols in pieces(from.cols(), STACK_TILE) {
            let band = band.seen_from(rows.start, cols.start);
            let to = to.view_mut().slice(rows.clone(), cols.clone());
            let from = from.slice(rows.clone(), cols);
            with_copy(s, from, band, |copy| convert(s, (copy.view(), from.transposed()), to, band));
        }
    }
}

/// `to = from` on `band`. Meanwhile it fetches what follows the columns of `source`, which is `from`
/// or what that is a copy of.
pub(crate) fn convert<T: Scalar, S: Simd<T>, A: Scalar, B: Scalar>(
    s: S,
    (from, source): (MatRef<A>, MatRef<A>),
    mut to: MatMut<B>,
    band: Band,
) {
    assert!(from.shape() == to.shape(), "the shapes of a copy do not match");
    let in_place = source.raw.rows.jump == 0;
    let lead = if in_place { source.rows() * size_of::<A>() } else { LEAD_BYTES };
    enter!(s, {
        let cast = |x: A| if from.conj { x.conj().cast() } else { x.cast() };
        let ((m, n), line) = (from.shape(), A::STRIP.min(B::STRIP));
        // Two lines of double precision are one of single.
        for rows in pieces(m, 2 * line) {
            let tops = [rows.start, rows.start + line];
            let adjacent = |i| from.run(i, 0).len() >= line && to.view().run(i, 0).len() >= line;
            let whole = n > 0 && rows.len() == 2 * line && tops.into_iter().all(adjacent);
            for j in 0..n {
                if !(whole && band.covers(rows.clone(), j..j + 1)) {
                    let inside = band.rows(j, rows.end);
                    (inside.start.max(rows.start)..inside.end)
                        .for_each(|i| to.set(i, j, from.at(i, j).cast()));
                    continue;
                }
                prefetch(to.raw.at(rows.start, j).wrapping_byte_add(LEAD_BYTES));
                for i in tops {
                    prefetch(source.raw.at(i, j).wrapping_byte_add(lead));
                    // A loop of constant length becomes a few vector instructions.
                    let (from, mut converted) = (&from.run(i, j)[..line], [B::ZERO; 16]);
                    for k in 0..line {
                        converted[k] = cast(from[k]);
                    }
                    to.run_mut(i, j)[..line].copy_from_slice(&converted[..line]);
                }
            }
        }
    });
}
