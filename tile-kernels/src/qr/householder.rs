//! Makes one block of Householder reflectors, from [`WIDTH`] columns whose rows are vectors.
//!
//! One pass over the rows applies a reflector, and multiplies the next column into all the columns.
//! Those products give its length, its effect on the later columns, and its part of the T
//! factor. No sum runs across a register, and the columns are only scaled at the end.

use std::ops::Range;

use super::reflectors::{Top, WIDTH, packed};
use super::rows::{Row, RowBuffer, RowVectors, registers, row_masks};
use crate::arch::{ALL, MAX_LANES, Mask, Simd, enter};
use crate::matrix::{MatMut, Real, Scalar, squares_are_safe};

/// The sums that are kept side by side, to hide their latency.
const CHAINS: usize = 4;

/// The columns that are being factored.
struct Panel<'a, 'm, T> {
    /// A copy of the square on the diagonal, so that no load of it waits for a masked store.
    head: RowBuffer<T, WIDTH>,
    top: Top,
    blocks: &'a mut [MatMut<'m, T>],
    /// The column of the panel in lane 0, and the lanes of the panel.
    origin: usize,
    lanes: Range<usize>,
}

/// Factors `cols` of the panel from their diagonal down, and forms their T factor `t`.
pub fn factor<T: Scalar, S: Simd<T>>(
    s: S,
    top: Top,
    blocks: &mut [MatMut<T>],
    cols: Range<usize>,
    t: &mut [T],
) {
    enter!(s, {
        let (width, origin) = (cols.len().min(WIDTH), cols.start / S::LANES * S::LANES);
        let lanes = cols.start - origin..cols.end - origin;
        let stored = |i: usize| lanes.start + if top == Top::Full { 0 } else { i }..lanes.end;
        let (first, mut head) = (cols.start, RowBuffer::zeros());
        for i in 0..width {
            let row = RowVectors::new(s, &mut blocks[0], (first + i, origin), stored(i)).load(0);
            head.rows(s, i).store(0, &row);
        }
        let mut panel = Panel { head, top, blocks, origin, lanes: lanes.clone() };
        let factors = panel.reflect_columns(s, t);
        panel.scale_tails(s, &factors);
        for i in 0..width {
            let (mut row, left) = (panel.head.rows(s, i).load(0), row_masks(s, 0..lanes.start + i));
            for r in 0..registers::<T, S>() {
                row[r] =
                    s.select(left[r], s.add_conj_product(s.zero(), factors[r], row[r]), row[r]);
            }
            RowVectors::new(s, &mut panel.blocks[0], (first + i, origin), stored(i)).store(0, &row);
        }
    });
}

impl<T: Scalar> Panel<'_, '_, T> {
    /// Leaves R in the head, and each v below it but for a factor. Returns the factors, conjugated.
    #[inline(always)]
    fn reflect_columns<S: Simd<T>>(&mut self, s: S, t: &mut [T]) -> Row<T, S> {
        let (mut factors, mut t_factor) =
            (RowBuffer::<T, 1>::zeros(), RowBuffer::<T, WIDTH>::zeros());
        let (lanes, mut weights) = (self.lanes.clone(), [s.zero(); WIDTH]);
        for (j, lane) in lanes.clone().enumerate().take(WIDTH) {
            let (mut scale, later) = (None, row_masks(s, lane + 1..lanes.end));
            let (mut row, products, reflector) = loop {
                let (row, products) = self.pass(s, &weights, j);
                let (first, rest) = (self.head.0[j][lane], element(s, &products, lane).re());
                let total = rest + first.modulus_squared();
                if scale.is_some() || are_safe(s, (rest, total), &products, &later) {
                    break (row, products, Reflector::new(first, total.sqrt(), scale));
                }
                (scale, weights) = (self.normalize(s, j), [s.zero(); WIDTH]);
                if scale.is_none() {
                    break (row, weights, Reflector::identity(first));
                }
            };
            let Reflector { beta, tau, factor } = reflector;

            // vᴴ times every column: the later ones for the update, the earlier ones for `t`.
            let (mut dots, diagonal) = (RowBuffer::<T, 1>::zeros(), row_masks(s, lane..lane + 1));
            for r in 0..registers::<T, S>() {
                let dot = s.sub_product(row[r], products[r], -factor.conj());
                let change = s.select(later[r], s.product(dot, tau.conj()), s.zero());
                weights[r] = s.product(change, factor);
                row[r] = s.sub_product(row[r], change, T::ONE);
                row[r] = s.select(diagonal[r], s.splat(T::from_real(beta)), row[r]);
                s.write(&mut dots.0[0][r * S::LANES..], dot);
            }
            self.head.rows(s, j).store(0, &row);
            factors.0[0][lane] = factor.conj();

            let (mut column, corner) = ([s.zero(); WIDTH], row_masks(s, j..j + 1));
            for k in 0..j {
                let (earlier, at) = (t_factor.rows(s, k).load(0), (lanes.start + k) % MAX_LANES);
                let weight = tau * factors.0[0][at] * dots.0[0][at].conj();
                for r in 0..registers::<T, S>() {
                    column[r] = s.sub_product(column[r], earlier[r], weight);
                }
            }
            for r in 0..registers::<T, S>() {
                column[r] = s.select(corner[r], s.splat(tau), column[r]);
            }
            t_factor.rows(s, j).store(0, &column);
            // What this writes beyond the column, the next column writes over.
            t[packed(0, j)..][..WIDTH].copy_from_slice(&t_factor.0[j][..WIDTH]);
        }
        factors.rows(s, 0).load(0)
    }

    /// Calls `f` with the rows below the head, a block at a time.
    #[inline(always)]
    fn for_tails<S: Simd<T>>(&mut self, s: S, mut f: impl FnMut(RowVectors<T, S>)) {
        for k in self.top.first_tail()..self.blocks.len() {
            let first = if k == 0 { self.origin + self.lanes.end } else { 0 };
            f(RowVectors::new(s, &mut self.blocks[k], (first, self.origin), self.lanes.clone()));
        }
    }

    /// From row `j` down, subtracts the column before `j` times `weights`. Returns row `j`, and the
    /// products of what lies below it in column `j` with every column.
    #[inline(always)]
    fn pass<S: Simd<T>>(&mut self, s: S, weights: &Row<T, S>, j: usize) -> (Row<T, S>, Row<T, S>) {
        let lanes = (self.lanes.start + j.saturating_sub(1), self.lanes.start + j);
        let (mut head, mut sums) = (self.head.rows(s, 0), [[s.zero(); WIDTH]; CHAINS]);
        // A weight of zero must leave a -0 as it is, since the sign on the diagonal picks the reflector.
        let mut idle = [0; WIDTH];
        for r in 0..registers::<T, S>() {
            idle[r] = s.equal(s.size(weights[r]), s.zero());
        }
        let row = update::<T, S, true>(s, &mut head, j, (lanes.0, weights, &idle));
        for i in j + 1..if self.top == Top::Full { WIDTH } else { 0 } {
            let below = update::<T, S, true>(s, &mut head, i, (lanes.0, weights, &idle));
            add_products(s, &mut sums[CHAINS - 1], &below, lanes.1);
        }
        self.for_tails(
            s,
            #[inline(always)]
            #[allow(clippy::if_same_then_else)]
            // One of the two is compiled without masks.
            |mut tail| {
                if tail.is_whole() {
                    pass_rows(s, tail, (lanes, weights), &mut sums);
                } else {
                    pass_rows(s, tail, (lanes, weights), &mut sums);
                }
            },
        );
        for r in 0..registers::<T, S>() {
            sums[0][r] = s.add(s.add(sums[0][r], sums[1][r]), s.add(sums[2][r], sums[3][r]));
        }
        (row, sums[0])
    }

    #[inline(always)]
    fn scale_tails<S: Simd<T>>(&mut self, s: S, factors: &Row<T, S>) {
        self.for_tails(
            s,
            #[inline(always)]
            |mut tail| {
                while let Some(mut one) = tail.take(1) {
                    let mut row = one.load(0);
                    for r in 0..registers::<T, S>() {
                        row[r] = s.add_conj_product(s.zero(), factors[r], row[r]);
                    }
                    one.store(0, &row);
                }
            },
        );
    }

    /// Divides column `j`, from the diagonal down, by its largest part, and returns that. There is
    /// none if the column needs no reflector.
    #[cold]
    #[inline(never)]
    fn normalize<S: Simd<T>>(&mut self, s: S, j: usize) -> Option<T::Real> {
        let size = |x: T| x.re().modulus().max_or_nan(x.im().modulus());
        let (lane, mut largest) = (self.lanes.start + j, T::Real::ZERO);
        self.for_column(s, j + 1, lane, &mut |x| largest = largest.max_or_nan(size(*x)));
        let first = self.head.0[j][lane];
        if largest == T::Real::ZERO && first.im() == T::Real::ZERO {
            return None;
        }
        let largest = largest.max_or_nan(size(first));
        self.for_column(s, j, lane, &mut |x| *x = x.divided(largest));
        Some(largest)
    }

    /// Calls `f` with each element in `lane`, from row `i` down.
    fn for_column<S: Simd<T>>(&mut self, s: S, i: usize, lane: usize, f: &mut dyn FnMut(&mut T)) {
        self.head.0[i..].iter_mut().for_each(|row| f(&mut row[lane]));
        self.for_tails(s, |mut tail| {
            while let Some(mut one) = tail.take(1) {
                f(one.at(0, lane));
            }
        });
    }
}

/// Subtracts the element in `lane` of row `i`, times `weights`, from that row. In the head, the
/// `idle` lanes stay as they are.
#[inline(always)]
fn update<T: Scalar, S: Simd<T>, const HEAD: bool>(
    s: S,
    tail: &mut RowVectors<T, S>,
    i: usize,
    (lane, weights, idle): (usize, &Row<T, S>, &[Mask; WIDTH]),
) -> Row<T, S> {
    let (mut row, x) = (tail.load(i), *tail.at(i, lane));
    for r in 0..registers::<T, S>() {
        let new = s.sub_product(row[r], weights[r], x);
        row[r] = if HEAD { s.select(idle[r], row[r], new) } else { new };
    }
    tail.store(i, &row);
    row
}

/// [`Panel::pass`] on the rows of one block.
#[inline(always)]
fn pass_rows<T: Scalar, S: Simd<T>>(
    s: S,
    mut tail: RowVectors<T, S>,
    ((done, next), weights): ((usize, usize), &Row<T, S>),
    sums: &mut [Row<T, S>; CHAINS],
) {
    let chains = CHAINS.div_ceil(registers::<T, S>());
    while let Some(mut rows) = tail.take(chains) {
        for k in 0..chains {
            add_products(
                s,
                &mut sums[k],
                &update::<T, S, false>(s, &mut rows, k, (done, weights, &[0; WIDTH])),
                next,
            );
        }
    }
    while let Some(mut one) = tail.take(1) {
        add_products(
            s,
            &mut sums[0],
            &update::<T, S, false>(s, &mut one, 0, (done, weights, &[0; WIDTH])),
            next,
        );
    }
}

/// `sums += conj(x)·row`, where x is in `lane` of the row.
#[inline(always)]
fn add_products<T: Scalar, S: Simd<T>>(s: S, sums: &mut Row<T, S>, row: &Row<T, S>, lane: usize) {
    let (re, im) = spread(s, row, lane);
    for r in 0..registers::<T, S>() {
        sums[r] = s.pin(s.mul_add(re, row[r], sums[r]));
        if T::COMPLEX {
            sums[r] = s.mul_add(im, s.turn(row[r], s.turning(true)), sums[r]);
        }
    }
}

/// The two parts of the element in `lane`, each in a whole register.
#[inline(always)]
fn spread<T: Scalar, S: Simd<T>>(s: S, row: &Row<T, S>, lane: usize) -> (S::V, S::V) {
    let (mut holder, real) = (row[0], lane % S::LANES * S::PARTS);
    for r in 1..registers::<T, S>() {
        holder = s.select(if lane / S::LANES == r { ALL } else { 0 }, row[r], holder);
    }
    (s.spread(holder, real), s.spread(holder, real + S::PARTS - 1))
}

#[inline(always)]
fn element<T: Scalar, S: Simd<T>>(s: S, row: &Row<T, S>, lane: usize) -> T {
    s.to_array(spread(s, row, lane).0)[0]
}

/// Whether the sums of squares, and the `later` products, lost nothing to overflow or underflow.
#[inline(always)]
fn are_safe<T: Scalar, S: Simd<T>>(
    s: S,
    (rest, total): (T::Real, T::Real),
    products: &Row<T, S>,
    later: &[Mask; WIDTH],
) -> bool {
    // With a column that is not small, a product underflows only if the other all but does.
    let small = rest < T::Real::EPSILON;
    let least = if small { T::Real::MIN_POSITIVE / T::Real::EPSILON } else { T::Real::ZERO };
    let (least, most, mut outside) = (s.splat_real(least), s.splat_real(T::Real::MAX), 0);
    for r in 0..registers::<T, S>() {
        let size = s.size(products[r]);
        outside |=
            later[r] & !(s.equal(s.max(size, least), size) & s.equal(s.max(size, most), most));
    }
    outside == 0 && squares_are_safe(rest) && squares_are_safe(total)
}

/// The reflector that takes a vector x to `beta` times the first unit vector.
pub(super) struct Reflector<T: Scalar> {
    pub beta: T::Real,
    pub tau: T,
    /// What turns the rest of x into the rest of v.
    pub factor: T,
}

impl<T: Scalar> Reflector<T> {
    /// For an x of this `length` that starts with `first`, once it has been divided by `scale`.
    #[inline(always)]
    pub fn new(first: T, length: T::Real, scale: Option<T::Real>) -> Self {
        let beta = if first.re().to_f64().is_sign_positive() { -length } else { length };
        let difference = first - T::from_real(beta);
        let (factor, tau) = (T::ONE.quotient(difference), -difference.divided(beta));
        Reflector { beta: scale.map_or(beta, |scale| beta * scale), tau, factor }
    }

    #[inline(always)]
    fn identity(first: T) -> Self {
        Reflector { beta: first.re(), tau: T::ZERO, factor: T::ONE }
    }
}
