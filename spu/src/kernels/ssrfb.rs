//! Tile QR's update in f32: `[top; C] = Qᵀ·[top; C]`, for the Q that folded a tile into a triangle.
//!
//! Each block of reflectors is `I - [I; V]·T·[I; V]ᵀ`. QR's tiles have their strips along the rows, so
//! all that is written here is on their transposes.

use super::SIDE;
use super::block::{Block, Update};
use super::view::{Scalar, Storage, View};
use crate::generator::{Body, Builder};
use crate::isa::Op;

/// The reflectors in a block.
const WIDTH: usize = 8;
/// The elements of its T factor, which is upper triangular and packed column after column.
const T_FACTOR: usize = WIDTH * (WIDTH + 1) / 2;
pub(super) const T_BYTES: usize = 4 * T_FACTOR * SIDE / WIDTH;
pub(super) const SCRATCH_BYTES: usize = 4 * SIDE * WIDTH;

const TILE: Storage = Storage::tile(Scalar::F32, SIDE);
const W: Storage = Storage::tile(Scalar::F32, WIDTH);
const T: Storage = Storage::plain(T_BYTES / 4);
/// A whole sum stays in registers, so that T can be applied to it there.
const PROJECTION: Block = Block::new(8, WIDTH, SIDE);
const UPDATE: Block = Block::new(32, 4, WIDTH);

/// On the operands V, T, top and C, and scratch for W.
pub(super) fn ssrfb() -> Builder {
    let mut builder = Builder::default();
    let project = builder.routine([0, 1, 2, 3, 4], |body, [v, t, top, c, w]| {
        project(body, [TILE.from(v), T.from(t), TILE.from(top), TILE.from(c), W.from(w)]);
    });
    let update = UPDATE.routine(&mut builder, [4, 0, 3], [W, TILE, TILE], Update::Subtract);
    for k in (0..SIDE).step_by(WIDTH) {
        let (v, t) = (TILE.at(k, 0), T.at(k / WIDTH * T_FACTOR, 0));
        let rows = (0..SIDE).step_by(PROJECTION.rows);
        builder.call(project, rows.map(|i| [v, t, TILE.at(i, k), TILE.at(i, 0), W.at(i, 0)]));
        let blocks = UPDATE.within(Block::new(SIDE, SIDE, WIDTH));
        builder.call(update, blocks.map(|[i, j, _]| [W.at(i, 0), TILE.at(k, j), TILE.at(i, j)]));
    }
    builder
}

/// `W = (top + C·Vᵀ)·T` and `top -= W`, for some rows.
fn project(body: &mut Body, [v, t, top, c, w]: [View; 5]) {
    let old = PROJECTION.load(body, top, false);
    let mut sums = old.clone();
    PROJECTION.multiply(body, [c, v.transposed()], &mut sums, false);
    let mut products = Vec::new();
    for &((i, j), _) in &sums {
        let mut product = None;
        for &((_, k), sum) in sums.iter().filter(|((row, k), _)| *row == i && *k <= j) {
            let factor = t.splat(body, j * (j + 1) / 2 + k, 0).re;
            product = Some(match product {
                None => body.compute(Op::Fm, &[sum.re, factor]),
                Some(product) => body.compute(Op::Fma, &[sum.re, factor, product]),
            });
        }
        products.extend(product);
    }
    for (((i, j), old), product) in old.into_iter().zip(products) {
        let new = body.compute(Op::Fs, &[old.re, product]);
        w.store(body, i, j, product.into());
        top.store(body, i, j, new.into());
    }
}
