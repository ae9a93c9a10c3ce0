//! SYRK, TRSM and POTRF in f32. They touch nothing above a diagonal.

use super::SIDE;
use super::block::{Block, Update, offsets};
use super::view::{Scalar, Storage, View};
use crate::generator::{Body, Builder, Value};
use crate::isa::Op;

const TILE: Storage = Storage::tile(Scalar::F32, SIDE);
const LANES: usize = 4;
/// The side of the blocks on a diagonal. With fewer columns, splats would outnumber products.
const WIDTH: usize = 8;

/// The lower triangle of `C -= A·Aᵀ`, on the operands A and C.
pub(super) fn syrk() -> Builder {
    let (mut builder, block) = (Builder::default(), Block::new(WIDTH, WIDTH, SIDE / 2));
    let subtract = gram_routines(&mut builder, block, [0, 1]);
    subtract(&mut builder, block.within(Block::new(SIDE, SIDE, SIDE)).collect());
    builder
}

/// Makes the loops for `C -= A·Aᵀ`. The result calls them on those blocks that reach the lower triangle.
fn gram_routines(
    builder: &mut Builder,
    block: Block,
    [a, c]: [u8; 2],
) -> impl Fn(&mut Builder, Vec<[usize; 3]>) + use<> {
    let abc = [TILE, TILE.transposed(), TILE];
    let below = block.routine(builder, [a, a, c], abc, Update::Subtract);
    let diagonal = builder.routine([a, c], |body, [a, c]| {
        let a = TILE.from(a);
        block.update(body, [a, a.transposed(), TILE.from(c)], Update::SubtractLower);
    });
    move |builder, blocks| {
        builder.call(below, blocks.iter().copied().filter(|[i, j, _]| i > j).map(offsets(abc)));
        let on_diagonal = blocks.iter().filter(|[i, j, _]| i == j);
        builder.call(diagonal, on_diagonal.map(|&[i, _, k]| [TILE.at(i, k), TILE.at(i, i)]));
    }
}

/// `B = B·L⁻ᵀ`, on the operands L, or its transpose, and B.
pub(super) fn trsm(transposed: bool, unit: bool) -> Builder {
    const ROWS: usize = 16;
    let (mut builder, l) = (Builder::default(), TILE.transposed_if(transposed));
    let (block, abc) = (Block::new(32, 4, WIDTH), [TILE, l.transposed(), TILE]);
    let solve =
        builder.routine([0, 1], |body, [p, b]| divide(body, (l.from(p), unit), TILE.from(b), ROWS));
    let update = block.routine(&mut builder, [1, 0, 1], abc, Update::Subtract);
    for k in (0..SIDE).step_by(WIDTH) {
        builder.call(solve, (0..SIDE).step_by(ROWS).map(|i| [l.at(k, k), TILE.at(i, k)]));
        let right = block.within(Block::new(SIDE, SIDE, WIDTH)).filter(|&[_, j, _]| j >= k + WIDTH);
        builder.call(update, right.map(|[i, j, _]| [i, j, k]).map(offsets(abc)));
    }
    builder
}

/// `A = L·Lᵀ`, right-looking. A pivot that is not positive leaves an element of the diagonal that is not.
pub(super) fn potrf() -> Builder {
    let (mut builder, block) = (Builder::default(), Block::new(WIDTH, WIDTH, WIDTH));
    let corner = builder.routine([0], |body, [a]| factor(body, TILE.from(a)));
    let solve = builder
        .routine([0, 0], |body, [l, b]| divide(body, (TILE.from(l), false), TILE.from(b), WIDTH));
    let subtract = gram_routines(&mut builder, block, [0, 0]);
    for k in (0..SIDE).step_by(WIDTH) {
        builder.call(corner, [[TILE.at(k, k)]]);
        builder
            .call(solve, (k + WIDTH..SIDE).step_by(WIDTH).map(|i| [TILE.at(k, k), TILE.at(i, k)]));
        let right = block.within(Block::new(SIDE, SIDE, WIDTH)).filter(|&[_, j, _]| j > k);
        subtract(&mut builder, right.map(|[i, j, _]| [i, j, k]).collect());
    }
    builder
}

/// Replaces some `rows` of B by those of `B·L⁻ᵀ`, for one block L of the diagonal.
fn divide(body: &mut Body, (l, unit): (View, bool), b: View, rows: usize) {
    let mut x = Block::new(rows, WIDTH, 0).load(body, b, false);
    let groups = (0..if unit { 0 } else { WIDTH }).step_by(LANES);
    let inverses: Vec<Value> = groups.map(|k| inverse_diagonal(body, l, k)).collect();
    for k in 0..WIDTH {
        let (column, later) = x[k * rows / LANES..].split_at_mut(rows / LANES);
        if let Some(&inverses) = inverses.get(k / LANES) {
            let inverse = splat(body, inverses, k);
            column.iter_mut().for_each(|(_, x)| x.re = body.compute(Op::Fm, &[x.re, inverse]));
        }
        for ((i, j), sum) in later {
            let factors = [column[*i / LANES].1, l.splat(body, *j, k)];
            *sum = Scalar::F32.multiply_add(body, *sum, factors, true);
        }
    }
    x.into_iter().for_each(|((i, j), x)| b.store(body, i, j, x));
}

/// Factors one block of the diagonal, in registers.
fn factor(body: &mut Body, a: View) {
    let old = Block::new(WIDTH, WIDTH, 0).load(body, a, true);
    let mut new = old.clone();
    for k in 0..WIDTH {
        let mut column = [Value::default(); WIDTH / LANES];
        let mut scale = None;
        for ((i, j), x) in new.iter_mut().filter(|((_, j), _)| *j >= k) {
            if *j == k {
                let scale = *scale.get_or_insert_with(|| {
                    let pivot = splat(body, x.re, k);
                    reciprocal_root(body, pivot)
                });
                x.re = body.compute(Op::Fm, &[x.re, scale]);
                column[*i / LANES] = x.re;
            } else {
                let element = splat(body, column[*j / LANES], *j);
                x.re = body.compute(Op::Fnms, &[column[*i / LANES], element, x.re]);
            }
        }
    }
    old.into_iter()
        .zip(new)
        .for_each(|((place, old), (_, new))| a.store_lower(body, place, old, new));
}

/// The element of `vector` that lies in `row`, in every lane.
fn splat(body: &mut Body, vector: Value, row: usize) -> Value {
    Scalar::F32.pick(body, [vector; 2], |_| row % LANES)
}

/// The reciprocals of four elements of the diagonal, from the `first` on: an estimate, and a Newton step.
fn inverse_diagonal(body: &mut Body, l: View, first: usize) -> Value {
    let [a, b, c, d] = std::array::from_fn(|k| l.quadword(body, first + k, first + k));
    let [ab, cd] = [[a, b], [c, d]].map(|[x, y]| body.shuffle(x, y, [0, 5, 2, 7]));
    let x = body.shuffle(ab, cd, [0, 1, 6, 7]);
    let (y, one) = (estimate(body, Op::Frest, x), number(body, 1.0));
    let error = body.compute(Op::Fnms, &[x, y, one]);
    body.compute(Op::Fma, &[error, y, y])
}

fn reciprocal_root(body: &mut Body, x: Value) -> Value {
    let (y, one, half) = (estimate(body, Op::Frsqest, x), number(body, 1.0), number(body, 0.5));
    let [root, half_y] = [x, half].map(|factor| body.compute(Op::Fm, &[factor, y]));
    let error = body.compute(Op::Fnms, &[root, y, one]);
    body.compute(Op::Fma, &[error, half_y, y])
}

fn estimate(body: &mut Body, op: Op, x: Value) -> Value {
    let line = body.compute(op, &[x]);
    body.compute(Op::Fi, &[x, line])
}

fn number(body: &mut Body, x: f32) -> Value {
    body.constant([x.to_bits(); LANES])
}
