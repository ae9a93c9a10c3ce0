//! Copies between single and double precision.

use super::staging::with_copy;
use crate::access::STACK_TILE;
use crate::arch::{Simd, enter, prefetch};
use crate::matrix::{Layout, MatMut, MatRef, Region, Scalar, chunks};

pub fn narrow<T: Scalar, S: Simd<T>>(s: S, from: MatRef<T>, to: MatMut<T::Single>, region: Region) {
    assert!(from.shape() == to.shape(), "the shapes of a copy do not match");
    let turn = to.layout() == Some(Layout::Rows);
    let (from, mut to, region) = if turn {
        (from.transposed(), to.transposed(), region.transposed())
    } else {
        (from, to, region)
    };
    if from.layout() != Some(Layout::Rows) {
        return convert(s, (from, from), to, region);
    }
    for rows in chunks(0..from.rows(), STACK_TILE) {
        for cols in chunks(0..from.cols(), STACK_TILE) {
            let region = region.seen_from(rows.start, cols.start);
            let to = to.view_mut().slice(rows.clone(), cols.clone());
            let from = from.slice(rows.clone(), cols);
            with_copy(s, from, region, |copy| {
                convert(s, (copy.view(), from.transposed()), to, region)
            });
        }
    }
}

/// `to = from` on `region`. Meanwhile it fetches what follows the columns of `source`, which is `from`
/// or what that is a copy of.
pub fn convert<T: Scalar, S: Simd<T>, A: Scalar, B: Scalar>(
    s: S,
    (from, source): (MatRef<A>, MatRef<A>),
    mut to: MatMut<B>,
    region: Region,
) {
    assert!(from.shape() == to.shape(), "the shapes of a copy do not match");
    let in_place = source.raw.rows.jump == 0;
    let lead = if in_place { source.rows() * size_of::<A>() } else { S::LEAD_BYTES };
    enter!(s, {
        let cast = |x: A| if from.conj { x.conj().cast() } else { x.cast() };
        let ((m, n), line) = (from.shape(), A::STRIP.min(B::STRIP));
        // Two lines of double precision are one of single.
        for rows in chunks(0..m, 2 * line) {
            let tops = [rows.start, rows.start + line];
            let adjacent = |i| from.run(i, 0).len() >= line && to.view().run(i, 0).len() >= line;
            let whole = n > 0 && rows.len() == 2 * line && tops.into_iter().all(adjacent);
            for j in 0..n {
                if !(whole && region.covers(rows.clone(), j..j + 1)) {
                    let inside = region.rows(j, rows.end);
                    (inside.start.max(rows.start)..inside.end)
                        .for_each(|i| to.set(i, j, from.at(i, j).cast()));
                    continue;
                }
                prefetch(to.raw.at(rows.start, j).wrapping_byte_add(S::LEAD_BYTES));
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
