//! The two row-major products of Alvaro, Kurzak and Dongarra, with the blocks that they chose. Their
//! times were measured on a Cell, so they test the pipeline. All here is on the transposes.

use std::array::from_fn;

use super::SIDE;
use super::block::{Block, Update, offsets};
use super::view::{Storage, View};
use crate::generator::{Body, Builder, Value};
use crate::isa::Op;

const MATRIX: Storage = Storage::plain(SIDE);
const WHOLE: Block = Block::new(SIDE, SIDE, SIDE);

/// `C -= A·B`, on the block that the paper calls 4×32×8.
pub(super) fn ab() -> Builder {
    let (mut builder, block) = (Builder::default(), Block::new(32, 4, 8));
    let product = block.routine(&mut builder, [1, 0, 2], [MATRIX; 3], Update::Subtract);
    builder.call(product, block.within(WHOLE).map(offsets([MATRIX; 3])));
    builder
}

/// `C -= A·Bᵀ`, on the block 4×4×64. Vectors run along the sums, so each ends with one across lanes.
pub(super) fn abt() -> Builder {
    let mut builder = Builder::default();
    let product =
        builder.routine([1, 0, 2], |body, pointers| dots(body, pointers.map(|p| MATRIX.from(p))));
    let storages = [MATRIX.transposed(), MATRIX, MATRIX];
    builder.call(product, Block::new(4, 4, SIDE).within(WHOLE).map(offsets(storages)));
    builder
}

/// Subtracts from 4×4 elements of `c` the dot products of four columns of `x` with four of `y`.
fn dots(body: &mut Body, [x, y, c]: [View; 3]) {
    let mut sums = [[Value::default(); 4]; 4];
    for k in (0..SIDE).step_by(4) {
        for (j, sums) in sums.iter_mut().enumerate() {
            for (i, sum) in sums.iter_mut().enumerate() {
                let (x, y) = (x.quadword(body, k, i), y.quadword(body, k, j));
                *sum = body.compute(if k == 0 { Op::Fm } else { Op::Fma }, &[x, y, *sum]);
            }
        }
    }
    for (j, sums) in sums.into_iter().enumerate() {
        let [p, q, r, s] = transpose(body, sums);
        let halves = [[p, q], [r, s]].map(|pair| body.compute(Op::Fa, &pair));
        let (old, total) = (c.quadword(body, 0, j), body.compute(Op::Fa, &halves));
        let new = body.compute(Op::Fs, &[old, total]);
        c.store(body, 0, j, new.into());
    }
}

fn transpose(body: &mut Body, rows: [Value; 4]) -> [Value; 4] {
    let halves = [[0, 4, 1, 5], [2, 6, 3, 7]];
    let mut interleave =
        |x: [Value; 4]| from_fn(|k| body.shuffle(x[k / 2], x[k / 2 + 2], halves[k % 2]));
    let once = interleave(rows);
    interleave(once)
}
