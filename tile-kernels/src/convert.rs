//! Copies between single and double precision.

use crate::geometry::{Band, pieces};
use crate::prefetch::prefetch;
use crate::simd::{Simd, enter};
use crate::stack::{STACK_TILE, with_copy};
use crate::{Layout, MatMut, MatRef, Scalar};

/// How far ahead both sides are fetched: two strips of a tile, which are read together.
const LEAD_BYTES: usize = 8192;

pub(crate) fn narrow<T: Scalar, S: Simd<T>>(
    s: S,
    from: MatRef<T>,
    to: MatMut<T::Single>,
    band: Band,
) {
    let turn = to.layout() == Some(Layout::Rows);
    let (from, mut to, band) = if turn {
        (from.transposed(), to.transposed(), band.transposed())
    } else {
        (from, to, band)
    };
    if from.layout() != Some(Layout::Rows) {
        return convert(s, from, to, band);
    }
    for rows in pieces(from.rows(), STACK_TILE) {
        for cols in pieces(from.cols(), STACK_TILE) {
            let band = band.seen_from(rows.start, cols.start);
            let to = to.view_mut().slice(rows.clone(), cols.clone());
            with_copy(s, from.slice(rows.clone(), cols), band, |from| {
                convert(s, from.view(), to, band)
            });
        }
    }
}

pub(crate) fn convert<T: Scalar, S: Simd<T>, A: Scalar, B: Scalar>(
    s: S,
    from: MatRef<A>,
    mut to: MatMut<B>,
    band: Band,
) {
    assert!(from.shape() == to.shape(), "the shapes of a copy do not match");
    enter!(s, {
        let cast = |x: A| if from.conj { x.conj().cast() } else { x.cast() };
        let line = A::STRIP.min(B::STRIP);
        // A tile is read strip by strip, which is the order of its memory.
        let height = if from.raw.rows.jump == 0 { from.rows().max(1) } else { 2 * line };
        for strip in pieces(from.rows(), height) {
            for j in 0..from.cols() {
                let rows = band.rows(j, strip.end);
                let mut rows = rows.start.max(strip.start)..rows.end;
                while !rows.is_empty() {
                    let (from, to) = (from.run(rows.start, j), to.run_mut(rows.start, j));
                    // A loop of constant length becomes a few vector instructions.
                    if from.len().min(to.len()).min(rows.len()) >= line {
                        prefetch(from.as_ptr().wrapping_byte_add(LEAD_BYTES));
                        prefetch(to.as_ptr().wrapping_byte_add(LEAD_BYTES));
                        let mut converted = [B::ZERO; 16];
                        for k in 0..line {
                            converted[k] = cast(from[k]);
                        }
                        to[..line].copy_from_slice(&converted[..line]);
                        rows.start += line;
                    } else {
                        to[0] = cast(from[0]);
                        rows.start += 1;
                    }
                }
            }
        }
    });
}
